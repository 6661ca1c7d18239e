import io
import json
import os
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest
import typer
from pytest import approx
from sites import codes, item, q3

import bnrisk
from bnrisk.cli.output import print_table
from bnrisk.cli.stand_ins import carried
from bnrisk.core.files import shipped

ITEM_KEYS = {
    "id",
    "assessed",
    "coverage",
    "consumed_days",
    "remaining_days",
    "risk_index",
    "table_loss_mm",
    "pof_per_year",
    "matrix_cell",
    "states",
    "warnings",
    "wall",
}


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_update_and_history_print_the_same_strict_json(site, run):
    site.write("process2.csv", q3("Bad", tag="TI-2"))
    site.plant(item(), item("E-2", tags={"temperature": "TI-2"}))
    update = run("update", site.path, "--json", "--out", site.folder / "out")
    (period,) = strict(update.out)["periods"]
    assert (update.status, period["period"], period["days"]) == (1, "2023Q3", 92)
    assert all(entry.keys() >= ITEM_KEYS for entry in period["items"])
    assert "Not assessed" in update.err
    assert strict(run("history", site.path, "--json", "--out", site.folder / "out").out) == strict(update.out)
    assert {path.name for path in (site.folder / "out").iterdir()} == {
        "ledger.sqlite",
        "report.html",
        "results.csv",
        "results.xlsx",
    }


def test_the_terminal_gives_actions_then_changes_then_one_life_for_each_item(example, run):
    ran = run("update", example[0] / "plant.yaml", "--period", "2024Q4", "--no-report")
    _, actions, changes, items = re.split(r"What to do, the|What changed since 2024Q3|Items, the", ran.out)
    assert re.findall(r"(?m)^(\w+-\d+)  ", actions)[:3] == ["E-5", "L-16", "L-14"]
    assert re.search(r"L-17 +worse +Moved from 3C to 4C", changes)
    rows = re.findall(r"(?m)^(\S+) +(\d[A-E]) +([\d.]+)  ", items)
    assert ran.status == 0 and rows == [
        (each.id, each.matrix_cell, f"{each.outlook['life_years']:.1f}")
        for each in example[1].periods[-1].worst_first()
    ]
    assert ran.err.count("beyond the end of the rate table") == 1
    assert ran.err.count("Warning: ") == ran.err.count("Remedy: ") > 5 and not re.search(r"\d more", ran.err)


@pytest.mark.parametrize("words", [["update"], ["history"], ["history", "--revisions"]])
def test_the_terminal_fits_100_columns_and_names_every_item(site, run, words):
    ids = [f"{at}-12-inch-A1A-crude-transfer-line-from-the-heater" for at in range(8)]
    items = [
        item(name, design={"temperature": 250 + at}, tags={}, remaining_days=50)
        for at, name in enumerate(ids)
    ]
    site.plant(*items, name="A long name " * 12, units="us").update("2023Q3")
    ran = run(
        words[0], site.path, *words[1:], *["--no-report", "--period", "2023Q3"] * (words[0] == "update")
    )
    assert max(map(len, (ran.out + ran.err).splitlines())) <= 100
    designed = ran.err.partition("Design values are used")[2].partition("Remedy")[0]
    assert all(name in designed for name in ids)
    assert "°F" in designed and not re.search(r"°C|\bmm\b", ran.out + ran.err)


def test_users_text_is_not_markup_in_the_terminal(site, run):
    ran = run("update", site.plant(item("[/red]\x1b[2J")).path, "--no-report")
    assert "[/red]?[2J" in ran.out and "\x1b" not in ran.out + ran.err


def test_history_lists_revisions(site, run):
    site.update()
    site.correlated().update()
    ran = run("history", site.path, "--revisions")
    assert "92.0" in ran.out and "158.7" in ran.out and "process or feed data" in ran.out


def test_check_says_how_files_were_understood_and_writes_nothing(site, run):
    site.write(
        "process.csv", q3("482,0", tag="TI-1 [°F]").replace(",", ";").replace(";0\n", ",0\n").encode("cp1252")
    )
    before = set(site.folder.rglob("*"))
    ran = run("check", site.path, "--detail")
    for words in (
        "cp1252, semicolon-separated, decimal comma",
        "°F for TI-1",
        "2023-07-01 00:00 to 2023-09-30",
        "100 %",
    ):
        assert words in ran.out
    assert ran.status == 0 and set(site.folder.rglob("*")) == before
    site.write("process.csv", q3("Bad"))
    assert run("check", site.path).status == 1
    ran = run("check", site.plant(item(material="wood")).path, "--json")
    assert ran.status == 2 and "wood" in strict(ran.out)["problems"][0]["cause"]


def test_init_gives_a_plant_that_works_once_filled_in(tmp_path, run):
    assert run("init", tmp_path).status == 0
    assert "process.csv: has no rows" in run("check", tmp_path / "plant.yaml").err
    (tmp_path / "process.csv").write_text(q3(250, tag="TI-101"))
    with (tmp_path / "feed.csv").open("a") as feed:
        feed.write("2023-07-01,0.2,0.2\n")
    assert strict(run("update", tmp_path / "plant.yaml", "--json").out)["periods"][0]["items"][0][
        "consumed_days"
    ] == approx(92)
    again = run("init", tmp_path)
    assert again.status == 2 and "2023-07-01" in (tmp_path / "feed.csv").read_text()


def test_demo_can_be_run_again(example, run):
    ran = run("demo", example[0])
    assert ran.status == 0 and str(example[0] / "results" / "report.html") in ran.out


def test_the_examples_story(example):
    result = example[1]

    def e8(period):
        return result.period(period).item("E-8")

    assert len(result.periods) == 8 and result.all_assessed
    assert e8("2024Q2").table_loss_mm > 2 * e8("2024Q1").table_loss_mm > 2 * e8("2023Q4").table_loss_mm
    assert result.period("2024Q4").item("L-23").coverage < 0.5
    assert result.period("2024Q4").item("L-14").states["Inspections"]["S3"] == 1


def test_the_examples_other_mechanisms(example):
    def rate(item_id, period):
        return example[1].period(period).item(item_id).table_rate_mm_y

    # The table has 0.124 mm/y at pH 6.4 and 43 °C. In the hot run, at 54 °C, it has 0.225 for twelve days,
    # and 0.88 for the nine days at pH 4.6.
    assert rate("L-17", "2024Q4") == approx((71 * 0.124 + 12 * 0.225 + 9 * 0.88) / 92, rel=0.05)
    # At 112 °C the table has 0.113 mm/y, × 1.25 for mineral wool and × 2 for trapped water.
    assert rate("L-16", "2023Q1") == approx(0.08 + 0.113 * 1.25 * 2, rel=0.03)
    # Under its coating, L-41 loses only its stated rate.
    assert rate("L-41", "2023Q4") == approx(0.05)
    assert rate("L-22", "2024Q2") > 5 * rate("L-22", "2024Q1")
    last = example[1].period("2024Q4")
    assert last.item("F-1-coil").metal["external_mm_y"] == approx(0.03)
    assert 1 < last.item("C-1").metal["cladding_left_mm"] < 3
    unassessed = [entry.id for entry in last.items if "mechanism_unassessed" in codes(entry)]
    assert unassessed == ["V-1"] and "components_unchecked" in codes(last.item("L-14"))
    found = {
        notice["code"] for period in example[1].periods for entry in period.items for notice in entry.notices
    }
    assert not found & {"stream_estimated", "cuts_doubtful", "cuts_above_whole", "sensor_failed"}


@pytest.mark.parametrize(("name", "files"), [("crude_unit", 15), ("walls", 3)])
def test_the_examples_data_come_from_their_scripts(tmp_path, name, files):
    folder = shipped("examples", name)
    subprocess.run([sys.executable, folder / "simulate.py", tmp_path], check=True)
    written = list(tmp_path.rglob("*.csv"))
    assert len(written) == files
    assert all(path.read_bytes() == (folder / path.relative_to(tmp_path)).read_bytes() for path in written)


def test_network_commands(run, tmp_path):
    shown = run("network", "show", "sulfidation", "--material", "P5").out
    assert (
        "sulfidation, 5cr" in shown
        and "[published] The Milazzo paper, Table 3." in shown
        and "[ours]" in shown
    )
    given = ["-g", "Sulphur=3.3", "-g", "TAN=S1", "-g", "Temperature=501 °F", "-g", "InitialCondition=Normal"]
    assert strict(run("network", "query", "sulfidation", *given, "--json").out)["weighted"][
        "ConsumedLife"
    ] == approx(6)
    back = run(
        "network",
        "query",
        "sulfidation",
        "-g",
        "CorrosionRate=Very_Low",
        "-t",
        "Temperature",
        "--shares",
        "Temperature=S0:0.5,S8:0.5",
    )
    assert any("S0" in line and "1.0000" in line for line in back.out.splitlines())
    assert "Did you mean 'RiskIndex'?" in run("network", "query", "sulfidation", "-g", "Risk=High").err
    assert run("network", "export", "sulfidation", "--out", tmp_path / "a.xml").status == 0
    assert "<BIF" in (tmp_path / "a.xml").read_text()


@pytest.mark.parametrize(("words", "shown"), [(["update"], "--period"), ([], "API 653")])
def test_help_loads_no_heavy_library(words, shown):
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "bnrisk", *words, "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.split("|")[-1].strip() for line in ran.stderr.splitlines()}
    assert "typer" in loaded and shown in ran.stdout
    assert not loaded & {"numpy", "pandas", "pgmpy", "scipy", "sqlalchemy", "pyarrow", "plotly", "jinja2"}


def failing(error):
    def fail(*arguments, **keys):
        raise error

    return fail


class Panic(BaseException):
    """As a library written in Rust raises."""


@pytest.mark.parametrize(("command", "status"), [("update", 4), ("iow", 3)])
@pytest.mark.parametrize(
    "error",
    [
        KeyError(1),
        MemoryError(),
        ImportError(),
        EOFError(),
        typer.Abort(),
        SystemExit(0),
        SystemExit(1),
        Panic(),
    ],
    ids=repr,
)
def test_an_internal_error_is_never_taken_for_a_result(site, run, monkeypatch, command, status, error):
    monkeypatch.setattr(bnrisk, command, failing(error))
    ran = run(command, site.path, "--json")
    assert (ran.status, ran.out) == (status, "")
    assert "Traceback" in ran.err and "internal error" in ran.err.splitlines()[-1]


def test_a_wrong_usage_is_no_internal_error(run):
    for command, status in (("update", 2), ("iow", 3)):
        ran = run(command, "--no-such-flag")
        assert (ran.status, "Traceback" in ran.err) == (status, False)


def test_a_broken_installation_is_an_internal_error():
    code = "import sys; sys.modules['typer'] = None; from bnrisk.cli import main; main()"
    ran = subprocess.run([sys.executable, "-c", code, "update"], capture_output=True, text=True)
    assert (ran.returncode, "Install bnrisk again" in ran.stderr) == (4, True)


@pytest.mark.skipif(os.name == "nt", reason="Windows reports a closed pipe in another way")
@pytest.mark.parametrize(("arguments", "status"), [(["--version"], 141), (["iow", "--help"], 3)])
def test_output_that_nobody_reads(arguments, status):
    reader, writer = os.pipe()
    os.close(reader)
    ran = subprocess.run([sys.executable, "-m", "bnrisk", *arguments], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (status, b"")


def test_a_pattern_is_not_expanded_by_the_parser_on_windows(site, run, monkeypatch):
    for year, thickness in ((2010, 10), (2020, 8)):
        site.write(f"survey{year}.csv", f"item,cml,date,thickness (mm)\nE-1,1,{year}-01-01,{thickness}\n")
    for parser in ("typer.core", "click.core"):
        if parser in sys.modules:
            monkeypatch.setattr(sys.modules[parser], "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    ran = run("thickness", site.folder / "survey*.csv", "--required", "5", "--json")
    assert strict(ran.out)["locations"][0]["long_term_mm_y"] == approx(0.2, rel=1e-3)


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_narrow_code_page_gets_stand_ins(run, monkeypatch, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", stream)
    assert run("network", "show", "sulfidation").status == 0
    print_table(["a", "b"], [["≤ 1 → 2", "end"], ["x", "end"]])
    stream.seek(0)
    shown = stream.read()
    assert f"S0 {'≤' if encoding == 'cp437' else '<='} 204" in shown and "?" not in shown
    assert len({line.index("end") for line in shown.splitlines()[-2:]}) == 1


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("1¼Cr", "1 1/4Cr"),
        ("a ≮ b", "a [not less-than] b"),
        ("232–260 ℃", "232-260 degC"),
        ("塔", "[U+5854]"),
    ],
)
def test_a_stand_in_keeps_the_meaning(text, shown):
    assert carried(text, "ascii") == shown


def test_every_character_has_a_stand_in():
    assert "?" not in carried("".join(map(chr, range(0x80, 0x2000))), "ascii")
