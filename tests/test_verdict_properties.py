"""What must hold for every item of any plant. The plants are simulated, from fixed seeds."""

import random
import re
from datetime import timedelta

import openpyxl
import pytest
from lines import NOW, SURVEYS, TURNAROUNDS, at_rate, line, logged, readings, unit
from pytest import approx
from sites import Site

import bnrisk
from bnrisk.core.plan import life_text

ITEMS = 30
DATE = re.compile(r"\d{4}-\d\d-\d\d")


def some_line(draw, name):
    """Its entry, its readings and its log. Its wall is anything from sound to used up."""
    nominal = draw.uniform(6, 20)
    required = nominal * draw.uniform(0.35, 0.7)
    mm_y = (nominal - required) / draw.choice([12.5, 13.7, 14.3, 15, 17, 19, 25, 40, 90])
    inside = draw.choice(["sulfidation", at_rate(round(mm_y * draw.uniform(0.5, 2), 3))])
    outside = {"name": "cui", "options": {"driver": draw.choice(["dry", "mild", "severe"])}}
    api581 = draw.choice([None, True, {"monitoring": "process"}])
    pipe = line(
        name,
        mechanisms=[inside, *[outside] * (draw.random() < 0.3)],
        design={"sulphur": draw.choice([0.2, 1, 2.5]), "tan": 0.3} if inside == "sulfidation" else None,
        nominal_mm=round(nominal, 2),
        required_mm=round(required, 2),
        consequence=draw.choice("ABCDE"),
        api581=api581,
        base_pof_per_year=draw.choice([1e-4, 5e-3, 0.05, *[None] * bool(api581)]),
        interval=draw.choice([None, None, "3 years"]),
    )
    surveys = draw.choice([[], SURVEYS, SURVEYS, SURVEYS[:3], SURVEYS[-1:]])
    log = logged(pipe, draw.choice("ABCD"), days=SURVEYS[: draw.randrange(1, 4)])
    if len(pipe["mechanisms"]) > 1 and draw.random() < 0.5:
        log += logged(pipe, draw.choice("AC"), "CUI", SURVEYS[-1:])
    return pipe, readings(pipe, mm_y, surveys), log


@pytest.fixture(scope="module", params=[(1, 80), (2, 290), (3, 250)], ids=str)
def plant(request, tmp_path_factory):
    seed, temperature = request.param
    draw, site = random.Random(seed), Site(tmp_path_factory.mktemp("generated"))
    items, walls, logs = zip(*(some_line(draw, f"P-{at}") for at in range(ITEMS)), strict=True)
    turnarounds = TURNAROUNDS[: 1 + seed % 2]
    unit(
        site, *items, temperature=temperature, walls="".join(walls), log="".join(logs), turnaround=turnarounds
    )
    site.updated = site.update(report=True)
    site.results = {result.id: result for result in site.updated.periods[-1].items}
    return site


def test_no_date_lies_after_an_end_of_life(plant):
    actions = {action.item: action for action in plant.updated.actions}
    ending = [entry for entry in plant.updated.plan.items if entry.end_date]
    assert sum(entry.end_date < "2032" for entry in ending) > 5
    for entry in ending:
        action, by_api581 = actions[entry.id], plant.results[entry.id].api581
        days = [entry.next_inspection, entry.repair_by, entry.measure_by, action.by]
        days += [by_api581["plan"][key] for key in ("date", "until", "repair_by")] if by_api581 else []
        days += DATE.findall(" ".join([entry.why, action.why, *action.also]))
        assert max(filter(None, days)) <= entry.end_date, entry.id


def test_under_a_year_of_life_by_the_readings_is_the_top_row_and_a_repair(plant):
    short = [entry for entry in plant.updated.plan.items if _by_readings(plant.results[entry.id]) < 1]
    assert short
    for entry in short:
        result = plant.results[entry.id]
        assert (result.matrix_cell[0], entry.action, entry.grade) == ("5", "repair", None), entry.id
        assert result.pof_per_year >= result.wall["forecast"][1]["chance_at_required"] * (1 - 1e-6)


def _by_readings(result):
    """From the two lives themselves, where no estimate of loss outside is in them."""
    is_estimate = result.wall and "outside_estimate" in result.wall
    lives = result.outlook["code_years"], None if is_estimate else result.outlook["wall_years"]
    return min((years for years in lives if years is not None), default=100)


def test_the_history_and_the_api_give_the_updates_verdicts(plant, serve):
    served = serve(plant.path).get("/api/history").json()
    for document in (plant.history().to_dict(), served):
        assert all(document[key] == plant.updated.to_dict()[key] for key in ("plan", "actions"))
        cells = {each["id"]: each["matrix_cell"] for each in document["periods"][-1]["items"]}
        assert cells == {name: result.matrix_cell for name, result in plant.results.items()}


def test_a_whatif_that_changes_nothing_gives_them_too(plant):
    for scenario in bnrisk.whatif(plant.path, [{"temperature": {"shift": 0}}]).scenarios:
        for tried, forward in zip(scenario.items, scenario.forward, strict=True):
            result = plant.results[tried.id]
            assert (tried.matrix_cell, tried.pof_per_year) == (
                result.matrix_cell,
                approx(result.pof_per_year),
            )
            assert forward.life_years == approx(result.outlook["life_years"], abs=1e-6)
            assert str(forward.end_date) == str(result.outlook["end_date"])
            assert tried.outlook["next_inspection"] == result.outlook["next_inspection"]
            if _by_readings(result) < 1:
                assert forward.matrix_cell[0] == "5"


def test_the_limit_sets_aside_just_those_that_the_plan_ends_before_its_date(plant):
    day = str(NOW + timedelta(days=1500))
    found = bnrisk.limit(plant.path, "temperature", until=day, step=50)
    short = {entry.id for entry in plant.updated.plan.items if (entry.end_date or day) < day}
    moved = {name for name, result in plant.results.items() if "temperature" in result.provenance["inputs"]}
    assert set(found.already_short) == short & moved != set()


def test_the_workbook_gives_them(plant):
    sheet = openpyxl.load_workbook(plant.folder / "results" / "results.xlsx")["Inspection plan"]
    headings, *body = ([cell.value for cell in row] for row in sheet[sheet.auto_filter.ref])
    rows = {row[headings.index("Item")]: dict(zip(headings, row, strict=True)) for row in body}
    for entry in plant.updated.plan.items:
        row = rows[entry.id]
        due, repair = (
            row[key] and str(row[key].date()) for key in ("Inspection due", "Repair or replace by")
        )
        assert (due, repair) == (entry.next_inspection, entry.repair_by)
        assert row["Matrix cell"] == plant.results[entry.id].matrix_cell
        assert row["Remaining life, years"] == (
            "Not known" if entry.life_years is None else approx(entry.life_years)
        )


def test_the_report_the_web_page_and_the_terminal_give_them(plant, serve, run):
    pages = plant.updated.reports[0].read_text(encoding="utf-8"), serve(plant.path).get("/").text
    printed = run("update", plant.path, "--no-report").out.partition("Items, the worst first")[2]
    for entry in plant.updated.plan.items:
        rows = [re.search(rf'(?s)<tr data-item="{entry.id}".*?</tr>', page)[0] for page in pages]
        life = life_text(entry.life_years, "")
        shown = [plant.results[entry.id].matrix_cell or "", entry.next_inspection]
        for row in rows:
            assert all(text in row for text in [*shown, f"<b>{life}", entry.repair_by or ""]), entry.id
        row = re.search(rf"(?m)^{entry.id} .*", printed)[0]
        life = "NO LIFE LEFT" if entry.life_years == 0 else life.partition(" ")[0]
        assert all(text in row for text in [*shown, life]), row


@pytest.mark.parametrize("material", ["carbon steel", "9Cr"])
def test_a_material_whose_rate_is_nowhere_higher_never_shortens_a_life(plant, material):
    base, tried = bnrisk.whatif(plant.path, [{"material": material}]).scenarios
    lives = [
        (old.life_years, new.life_years)
        for old, new in zip(base.forward, tried.forward, strict=True)
        if old.life_years is not None
    ]
    assert all(new >= old - 1e-9 for old, new in lives)
    assert material == "carbon steel" or any(new > old + 1 for old, new in lives)
