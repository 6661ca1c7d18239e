"""A plant with `units: us`, through the commands and pages; and the terminal's width."""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from fastapi.testclient import TestClient
from sites import item

import bnrisk
from bnrisk.cli.output import print_table, wrapped
from bnrisk.core.display import METRIC, US
from bnrisk.report.html import asset
from bnrisk.report.pages import page_of
from bnrisk.web.app import create_app
from bnrisk.web.guards import Access
from bnrisk.web.site import Site

WALLS = Path(__file__).parent.parent / "examples" / "walls"
METRIC_UNIT = re.compile(r"°C|\b(mm|MPa|kPa|kg|m/s|m²|\w+_mpa)(?!\w)")
SOME = ["--item", "E-8", "--item", "L-14"]
COMMANDS = {
    "check": ["--detail", "--period", "2024Q4"],
    "iow": ["--from", "2024-12-01", "--to", "2024-12-08"],
    "whatif": ["--shift", "temperature=18 °F", "--sweep", "temperature=400 °F:600 °F:3", "--tornado", *SOME],
    "limit": ["temperature", "--step", "20 °F", *SOME],
    "circuit": ["--item", "E-8"],
    "backtest": [],
}
# Each is of the plant file's metric figure, converted by hand.
EXPECTED = {
    "check": ["302 to 482 °F", "design 5 mpy", "PIPE-10, 10.000 in"],
    "iow": ["≤ 489.2 °F", "Cost, mils"],
    "whatif": ["±18 °F", "temperature, °F", "allowance of 0.087 inches"],
    "limit": ["temperature, °F", "steps of 20."],
    "circuit": ["0.433"],
    "backtest": ["in inches"],
}


@pytest.fixture(scope="module")
def us_example(example, tmp_path_factory):
    path = shutil.copytree(example[0], tmp_path_factory.mktemp("us") / "plant") / "plant.yaml"
    path.write_text(path.read_text(encoding="utf-8") + "units: US\n", encoding="utf-8")
    return path


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_fits_100_columns_and_shows_nothing_metric(us_example, run, command):
    ran = run(command, us_example, *COMMANDS[command])
    # A path is never broken.
    lines = [line for line in ran.lines if not line.startswith("Report: ")]
    assert ran.status in (0, 1) and max(map(len, lines)) <= 100
    # How each file was read is told in the file's own units.
    shown = re.sub(r"(?m)^  (Columns|Units|Note): .*(\n {11}.*)*", "", "\n".join(lines))
    assert not METRIC_UNIT.findall(shown)
    assert [words for words in EXPECTED[command] if words not in " ".join(shown.split())] == []


@pytest.mark.parametrize(
    "arguments",
    [
        ["network", "show", "sulfidation"],
        ["network", "show", "hcl", "--units", "us"],
        ["thickness", WALLS / "survey.csv", "--required", "3"],
        ["tank", WALLS / "tanks.csv"],
    ],
)
def test_other_commands_fit_100_columns(run, arguments):
    ran = run(*arguments)
    assert ran.status == 0 and max(map(len, ran.lines)) <= 100


def test_a_table_in_parts_loses_no_cell_and_names_its_rows_in_each(capsys):
    rows = [["E-1", place, *(f"{place}-{at:08d}" for at in range(12))] for place in ("top", "end")]
    print_table(["Item", "Location", *map(str, range(12))], rows)
    lines = [line.split() for line in capsys.readouterr().out.splitlines() if line.startswith("E-1")]
    assert len(lines) == 4
    for row in rows:
        assert [cell for line in lines if line[:2] == row[:2] for cell in line[2:]] == row[2:]


def test_what_is_to_be_typed_stays_on_one_line():
    assert wrapped("word " * 17 + "`required_mm: 0.2 in`").endswith("word\n`required_mm: 0.2 in`")


def test_the_key_changes_no_result_and_no_json(site, run):
    def documents():
        commands = [["update", "--no-report"], ["check"], ["whatif", "--shift", "temperature=10"]]
        return [json.loads(run(name, site.path, *rest, "--json").out) for name, *rest in commands]

    metric = documents()
    site.path.write_text(site.path.read_text(encoding="utf-8") + "units: us\n", encoding="utf-8")
    assert documents() == metric
    result = bnrisk.history(site.path, revisions=True)
    assert result.display.system == "us" and {each.revision for each in result.revisions} == {1}


def test_an_unknown_system_is_refused(site, run):
    ran = run("check", site.plant(item(), units="imperial").path)
    assert ran.status == 2 and "Choose from: metric, us" in ran.err


def test_an_error_gives_both_units_as_a_bare_number_is_metric(site, run):
    ran = run("update", site.plant(item(nominal_mm=0.5, required_mm="0.25 in"), units="us").path)
    assert "0.250 in (6.35 mm) is not below the nominal 0.020 in (0.5 mm)" in ran.err


def test_a_frozen_reading_takes_the_unit_of_its_tag(us_example):
    stored = (
        "L-17: TI-060 may be frozen: it reads 50 for 9 days. AI-061 may be frozen: it reads 6 for 9 days."
    )
    assert bnrisk.history(us_example).display.text(stored) == stored.replace("50", "122 °F")


def test_a_limit_in_fahrenheit_reaches_the_date_and_the_next_step_does_not(us_example):
    found = bnrisk.limit(us_example, "temperature.shift", step="7 °F", items=["L-14"])
    shift = float(re.search(r" is (-?[\d.]+);", page_of(found).summary)[1])
    scenarios = [{"name": str(more), "temperature": {"shift": f"{shift + more} °F"}} for more in (0, 7)]
    tried = bnrisk.whatif(us_example, scenarios, items=["L-14"]).scenarios[1:]
    assert [each.forward[0].end_date >= found.date for each in tried] == [True, False]


def test_the_pages_script_rounds_as_python_does(page):
    values = [0, 4.5e-7, 0.0412, 0.127, 9.525, 137.9, 315.556, 61234.5, -17.7]
    page.add_script_tag(content=str(asset("units.js")))
    script = (
        "([kinds, all]) => Object.values(unitsFrom(kinds)).map((unit) => all.map((one) => unit.text(one)))"
    )
    for display in (METRIC, US):
        kinds = display.to_dict()
        expected = [[getattr(display, kind).text(one).replace("-", "−") for one in values] for kind in kinds]
        assert page.evaluate(script, [kinds, values]) == expected


def test_the_slider_moves_in_fahrenheit(us_example):
    client = TestClient(create_app(Site(us_example, None, None), Access()), base_url="http://127.0.0.1")
    form = client.get("/whatif").text
    assert 'data-input="temperature" data-unit="°F" data-converted min="-90.0" max="90.0" step="1.0"' in form


def test_the_circuits_workbook_gains_columns_in_inches(us_example, tmp_path):
    shutil.copy(us_example.parent / "results" / "ledger.sqlite", tmp_path)
    bnrisk.circuit(us_example, item=["E-8"], out=tmp_path)
    sheets = pd.read_excel(tmp_path / "circuit.xlsx", None, engine="calamine")
    assert list(sheets["Locations"].required_in) == pytest.approx([11 / 25.4] * 3)
    assert list(sheets["Readings"]["in"] * 25.4) == pytest.approx(list(sheets["Readings"].mm))
    assert "required_in" not in pd.read_csv(tmp_path / "circuit.csv")
