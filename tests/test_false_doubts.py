"""The lists hold work, and not noise."""

import pandas as pd
import pytest
from lines import SURVEYS, at_rate, line, logged, readings, unit
from sites import codes, item

from bnrisk.core.actions import shared_actions

OUTAGE = {"from": "2023-08-01", "to": "2023-08-20"}


def hot_but_for_august(site, cool_until=OUTAGE["to"]):
    times = pd.date_range("2023-07-01", "2023-09-30 18:00", freq="6h")
    values = pd.Series([250 + at % 3 for at in range(len(times))], times, name="TI-1")
    values[OUTAGE["from"] : cool_until] = 25
    site.write("process.csv", values.to_csv(index_label="time"))
    return site


@pytest.mark.parametrize("is_declared", [True, False])
def test_a_tag_that_is_constant_is_no_doubt_in_a_declared_outage(site, is_declared):
    result = hot_but_for_august(site).plant(**{"outages": [OUTAGE]} if is_declared else {}).result()
    assert any("frozen" in warning for warning in result.warnings) != is_declared


def test_insulation_that_is_cool_only_in_a_short_outage_is_a_notice_and_keeps_its_credit(site):
    bare = hot_but_for_august(site).plant(outages=[OUTAGE]).result()
    insulated = site.plant(item(insulated=True), outages=[OUTAGE]).result()
    assert insulated.pof_per_year == bare.pof_per_year < 0.005
    assert "mechanism_suggested" in codes(insulated) and "mechanism_unassessed" not in codes(insulated)


def test_insulation_that_is_cool_beyond_the_outage_is_a_doubt(site):
    result = hot_but_for_august(site, "2023-09-10").plant(item(insulated=True), outages=[OUTAGE]).result()
    assert "mechanism_unassessed" in codes(result) and result.pof_per_year == 0.005


@pytest.mark.parametrize(("surveys", "is_doubt"), [(SURVEYS, False), (SURVEYS[:1], True)])
def test_a_quiet_log_is_no_doubt_for_an_item_with_a_recent_survey(site, surveys, is_doubt):
    pipe = line(mechanisms=[at_rate(0.05)])
    result = unit(
        site, pipe, walls=readings(pipe, 0.05, surveys), log=logged(pipe, days=SURVEYS[:1])
    ).result()
    assert ("log_stopped" in codes(result)) == is_doubt


class TestOneCause:
    @pytest.fixture
    def amine(self, site):
        lines = [line(f"P-{at}", mechanisms=[at_rate(0.05)], service="amine") for at in range(12)]
        return unit(site, *lines, temperature=50)

    def test_it_is_one_piece_of_work_with_its_items(self, amine):
        ((ids, action),) = shared_actions(amine.update().actions)
        assert (len(ids), action.action) == (12, "Assess or rule out a mechanism")

    def test_the_terminal_gives_it_once(self, amine, run):
        ran = run("update", amine.path, "--no-report")
        assert ran.out.count("Assess or rule out") == ran.err.count("It may suffer") == 1


@pytest.mark.parametrize(("base", "is_said"), [(0.01, True), (1e-7, False)])
def test_no_credit_is_said_only_where_it_changes_the_pof(site, base, is_said):
    pipe = line(mechanisms=[at_rate(0.05)], service="amine", base_pof_per_year=base)
    updated = unit(site, pipe, temperature=50).update(report=True)
    result = updated.periods[-1].items[0]
    assert "mechanism_unassessed" in codes(result) and (result.pof_per_year == base) == is_said
    assert any("no credit" in warning for warning in result.warnings) == is_said
    assert ("No credit on the matrix" in updated.reports[0].read_text(encoding="utf-8")) == is_said


def test_check_puts_its_errors_first_and_its_detail_behind_a_flag(site, run):
    site.write("inspections.csv", "item,due,done\nE-1,2023-08-15,some day\n")
    ran = run("check", site.path)
    assert ran.status == 2 and ran.err.startswith("Error") and "Warning" in ran.err
    assert "comma-separated" not in ran.out and "--detail" in ran.out
    assert "comma-separated" in run("check", site.path, "--detail").out
