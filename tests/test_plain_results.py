"""Summaries and messages that must not read safer than the results behind them. The data are simulated."""

import re

import openpyxl
import pytest
from sites import errors_of, item, q3, said
from test_web_quarter import save, text_of

import bnrisk
from bnrisk.report.pages import page_of

WALLS = "item,cml,date,thickness\nE-1,tee,2020-08-01,10\n"
WEEK = ["--from", "2023-08-01", "--to", "2023-08-08"]


def overhead(site, **keys):
    rows = [f"{line},4.5,60" for line in q3(60).splitlines()[1:]]
    site.write("process.csv", "\n".join(["time,TI-1,AI-1,AI-2", *rows]))
    tags = {"temperature": "TI-1", "ph": "AI-1", "chloride": "AI-2"}
    return site.plant(item(network="hcl", tags=tags), **keys)


def summary_of(site, **changes):
    result = bnrisk.whatif(site.path, {"scenarios": [{"name": "trial", **changes}]})
    return result, page_of(result).summary


def test_a_scenario_shows_its_metal_loss_when_the_days_stay_the_same(site):
    site.write("process.csv", q3(330))
    result, summary = summary_of(site.plant(item(corrosion_allowance_mm=0.6)), temperature={"shift": 15})
    was, now = (scenario.items[0] for scenario in result.scenarios)
    assert was.consumed_days == now.consumed_days and now.table_loss_mm > was.table_loss_mm
    lives = " → ".join(f"{scenario.forward[0].life_years:.1f}" for scenario in result.scenarios)
    assert summary.startswith(f"Under 'trial', life is shorter for E-1 ({lives} years). In the quarter, the")
    assert "take more metal from E-1" in summary


@pytest.mark.parametrize(
    ("shift", "life", "metal"),
    [(-30, "life is longer for E-1", "less metal"), (0, "no known life", "same metal")],
)
def test_a_milder_or_unchanged_scenario_says_so(site, shift, life, metal):
    _, summary = summary_of(site, temperature={"shift": shift})
    assert life in summary and metal in summary


def test_only_inputs_that_move_a_rate_have_sliders(site, serve):
    overhead(site)
    hot = item("H-1", network="oxidation", tags={"metal_temperature": "TI-1"})
    site.plant(item(network="hcl", tags={"temperature": "TI-1", "ph": "AI-1", "chloride": "AI-2"}), hot)
    labels = re.findall(r'"heading">([^<]+) <output></output>', serve(site.path).get("/whatif").text)
    assert sorted(labels) == ["Metal temperature", "Temperature", "pH"]


def test_an_excursion_that_no_table_can_price_is_not_free(site):
    overhead(site, iows=[{"id": "pH", "tag": "AI-1", "low": 5.5}, {"id": "Cl", "tag": "AI-2", "high": 40}])
    acid, chloride = bnrisk.iow(site.path, start="2023-08-01", end="2023-08-08").windows
    assert (
        acid.cost_mm > 0 and chloride.is_exceeded and (chloride.cost_mm, chloride.cost_days) == (None, None)
    )


def test_a_long_summary_of_windows_keeps_its_worst_clause_on_the_first_line(site, run):
    windows = [
        {"id": "Overhead water pH", "tag": "AI-1", "low": 5.5, "level": "critical"},
        {"id": "Overhead water chloride", "tag": "AI-2", "high": 40},
    ]
    assert run("iow", overhead(site, iows=windows).path, *WEEK).lines[:2] == [
        "CRITICAL: Unit: critical limit exceeded on Overhead water pH;",
        "    standard limit exceeded on Overhead water chloride; 2 excursions",
    ]


def test_the_allowance_warning_gives_the_days_at_their_real_pace_too(site):
    """At six days per day, 3650 - 552 days last 8.5 years by the calendar, and 1.4 in truth."""
    site.write("process.csv", q3(330))
    result = site.plant(item(corrosion_allowance_mm=2)).result()
    assert "(8.5 years at the normal pace, but 1.4 at the recent one)" in said(result, "allowance_ends_first")


def test_a_new_item_with_a_misspelt_material_is_refused_after_an_update_too(site, serve):
    site.write("walls.csv", WALLS)
    site.plant(data={"thickness": "walls.csv"}).update()
    client, before = serve(site.path), site.path.read_bytes()
    answer = save(client, None, {"id": "E-2", "material": "carbn stel"})
    assert "'carbn stel' is not known" in answer and "carbon_steel" in answer
    assert site.path.read_bytes() == before
    assert "is saved" in save(client, None, {"id": "E-3", "material": "admiralty brass"})
    site.plant(item(), {"id": "E-2", "material": "carbn stel"}, data={"thickness": "walls.csv"})
    assert "'carbn stel' is not known" in errors_of(site.update)


def test_an_item_of_a_rare_material_outlives_its_survey_file(site):
    site.write("walls.csv", WALLS + "Z-1,a,2020-08-01,10\nZ-1,a,2023-08-01,9\n")
    site.plant(
        item(), {"id": "Z-1", "material": "unobtainium", "required_mm": 5}, data={"thickness": "walls.csv"}
    )
    life = site.update().periods[0].item("Z-1").outlook["life_years"]
    site.write("walls.csv", WALLS)
    assert life and site.update().periods[0].item("Z-1").outlook["life_years"] == life


def test_a_mechanism_has_one_name_for_people(site, run):
    shown = run("update", overhead(site).path).out
    book = openpyxl.load_workbook(site.folder / "results" / "results.xlsx")
    assert "hydrochloric" in shown and not re.search(r"\bhcl\b", shown)
    for sheet in ("Summary", "Inspection plan"):
        assert any("hydrochloric acid corrosion" in row for row in book[sheet].values)


def test_the_approver_sees_what_is_overdue_or_short_of_life(site, serve):
    site.write("process.csv", q3(330))
    site.write("inspections.csv", "item,due,done\nE-1,2023-08-15,\n")
    site.plant(turnaround="2027-04-01").update()
    client = serve(site.path)
    assert "Overdue Will not reach the turnaround" in text_of(client.get("/approve"))
    site.write("inspections.csv", "item,due,done\nE-1,2023-08-15,2023-08-10\n")
    site.plant(turnaround="2023-12-01").update()
    assert not re.search("Overdue|Will not", text_of(client.get("/approve")))


def test_the_approver_is_told_of_an_item_whose_life_is_not_known(site, serve):
    site.plant(item(tags={}, design={"temperature": 120}), turnaround="2027-04-01").update("2023Q3")
    assert "May not reach the turnaround" in text_of(serve(site.path).get("/approve"))


def test_an_update_in_the_app_says_which_approval_it_undid(site, serve):
    site.update()
    bnrisk.approve(site.path, period="2023Q3", by="Unit inspector")
    client = serve(site.plant(item(material="5Cr")).path)
    key = client.post("/api/uploads", files={"process": ("process.csv", q3(250))}).json()["id"]
    assert (
        "2023Q3 has changed since it was approved"
        in client.post(f"/new-quarter/{key}/update?replace=true").text
    )


def test_a_calculator_names_the_field_that_is_wrong(serve):
    client, typed = (
        serve(),
        {"text": "2.1\n2.2\n2.0\n2.3\n2.1", "nominal": "2.7", "renewal": "1", "start": "600"},
    )
    assert "Start of operation: '600'" in text_of(client.post("/calculators/eva", data=typed))
    assert client.post("/api/eva", data=typed).json()["problems"][0]["place"] == "start"


def test_calculators_in_inches_give_rates_in_mpy_and_no_negative_life():
    """0.120 in of loss in 20 years is 6 mpy."""
    floor = bnrisk.tank(original="0.25 in", years=20, top_depth=0.06, bottom_depth=0.12, repair_to=0.19)
    sides = page_of(floor).tables[1]
    assert sides.rows[1][sides.headers.index("Linear rate")] == "6.00" and "in mpy" in sides.note
    walls = [0.070, 0.071, 0.077, 0.066, 0.075, 0.072, 0.074, 0.078, 0.064, 0.073]
    dates = {"start": "2015-01-01", "inspected": "2025-01-01"}
    bounds = page_of(bnrisk.eva(walls, nominal=0.083, renewal=0.06, tubes=600, unit="in", **dates)).tables[0]
    row = dict(zip(bounds.headers, bounds.rows[0], strict=True))
    assert float(row["Rate, mpy"]) == pytest.approx((0.083 - float(row["Thickness, in"])) * 100, abs=0.02)
    assert row["Life, years"] == "none left"
