"""An item's life, cell, dates and action follow from each other."""

import json
from datetime import date

import numpy as np
import pytest
from lines import NOW, SURVEYS, at_rate, line, logged, readings, unit
from pytest import approx
from sites import codes, errors_of, item, said, series

import bnrisk
from bnrisk.report.pages import page_of

SWEET = {"sulphur": 0.8, "tan": 0.3}
REPAIR = "Repair, replace or ease the service"


def verdict(update, item_id="P-1"):
    (entry,) = [entry for entry in update.plan.items if entry.id == item_id]
    (action,) = [action for action in update.actions if action.item == item_id]
    return update.periods[-1].item(item_id), entry, action


def tasks(action):
    return [f"{action.action} by {action.by}", *action.also]


@pytest.mark.parametrize("api581", [None, True, {"monitoring": "process"}])
@pytest.mark.parametrize("grade", ["A", "C"])
def test_a_line_with_no_wall_left_is_in_the_top_row_and_needs_repair_now(site, api581, grade):
    # By 2026 it has lost 13.6 years of 0.585 mm/y, which is all of its 7.93 mm.
    worn = line(
        mechanisms=[at_rate(0.585)], nominal_mm=11.13, required_mm=3.2, consequence="E", api581=api581
    )
    result, entry, action = verdict(
        unit(site, worn, walls=readings(worn, 0.585), log=logged(worn, grade)).update()
    )
    assert (result.outlook["life_years"], result.matrix_cell, result.out_of_life) == (0, "5E", True)
    assert result.pof_per_year >= result.wall["forecast"][1]["chance_at_required"] > 0.9
    assert (entry.action, entry.repair_by, entry.grade) == ("repair", str(NOW), None)
    assert (action.action, action.urgency) == ("Repair or replace", "now")
    assert "Grade" not in entry.why + action.why
    if api581:
        assert result.api581["pof_per_year"] < 0.0306
        assert result.api581["plan"]["until"] <= str(NOW)


def test_no_repair_is_planned_for_after_the_end_of_the_life(site):
    thin = line(mechanisms=[at_rate(0.2)], nominal_mm=5.54, required_mm=1.8, consequence="B")
    result, entry, _ = verdict(unit(site, thin, log=logged(thin, days=SURVEYS[2:3])).update())
    # 3.74 mm at 0.2 mm/y last 18.7 years from June 2012.
    assert entry.end_date[:7] == "2031-02"
    assert result.api581["plan"]["repair_by"] == entry.repair_by == entry.end_date
    assert result.api581["plan"]["until"] <= entry.end_date
    assert entry.measure_by == "2027-10-01"


class TestLastChance:
    def ending(self, site, mm_y, **keys):
        pipe = line(design=SWEET)
        return verdict(unit(site, pipe, walls=readings(pipe, mm_y), **keys).update())

    def test_a_life_that_ends_between_two_turnarounds_is_repaired_in_the_first(self, site):
        # 5.1 mm at 0.28 mm/y last until August 2030.
        _, entry, action = self.ending(site, 0.28)
        assert "2027-10-01" < entry.end_date < "2030-09"
        assert (entry.action, entry.repair_by, entry.reaches_turnaround) == ("repair", "2027-10-01", True)
        assert f"{REPAIR} by 2027-10-01" in tasks(action) and action.urgency != "planned"

    def test_one_that_ends_sooner_is_repaired_by_its_end(self, site):
        _, entry, _ = self.ending(site, 0.28, turnaround=["2031-01-01", "2035-01-01"])
        assert entry.repair_by == entry.end_date and entry.reaches_turnaround is False

    def test_one_that_passes_both_is_only_inspected(self, site):
        _, entry, _ = self.ending(site, 0.1)
        assert entry.end_date > "2031-10-01"
        assert (entry.action, entry.repair_by, entry.measure_by) == ("inspect", None, None)

    def test_an_unmeasured_wall_is_measured_by_then(self, site):
        # 5.1 mm at 0.3 mm/y last until June 2029.
        _, entry, action = verdict(
            unit(site, line(mechanisms=[at_rate(0.3)], api581=None, base_pof_per_year=1e-3)).update()
        )
        assert (entry.end_date[:4], entry.action, entry.measure_by) == ("2029", "inspect", "2027-10-01")
        assert any(task.startswith("Measure the wall by") for task in tasks(action))


class TestLossOutside:
    def insulated(self, site, driver, outside_log=""):
        pipe = line(
            mechanisms=[at_rate(0.1), {"name": "cui", "options": {"driver": driver}}],
            nominal_mm=7.11,
            required_mm=2.8,
        )
        log = logged(pipe) + outside_log
        return unit(site, pipe, temperature=80, walls=readings(pipe, 0.1), log=log)

    def test_a_good_look_with_readings_starts_it_again(self, site):
        result, entry, _ = verdict(self.insulated(site, "mild", "P-1,2025-09-10,2025-09-10,A,CUI\n").update())
        # The last reading is 5.78. In 16 weeks go 0.03 mm inside, and 0.04 outside at 0.127 mm/y.
        assert result.wall["thickness_mm"]["p50"] == approx(5.71, abs=0.04)
        assert result.wall["outside_estimate"]["since"] == "2025-09-10"
        assert result.wall["outside_estimate"]["loss_mm"] == approx(0.04, abs=0.01)
        # 2.91 mm at 0.227 mm/y are 12.8 years.
        assert result.wall["life_years"]["p50"] == approx(12.8, rel=0.1)
        assert entry.action == "inspect"

    @pytest.mark.parametrize("look", ["2025-09-10,2025-09-10,C", "2025-06-01,2025-06-01,A"])
    def test_a_poor_look_or_one_with_no_readings_near_it_does_not(self, site, look):
        result = self.insulated(site, "mild", f"P-1,{look},CUI\n").result()
        assert result.wall["outside_estimate"]["since"] == "2012-06-01"
        assert result.wall["thickness_mm"]["p50"] < 4.2

    def test_unseen_it_is_an_estimate_that_calls_for_a_look_and_never_for_repair(self, site):
        result, entry, action = verdict(self.insulated(site, "severe").update())
        assert result.outlook["life_years"] == 0 and result.outlook["readings_years"] > 15
        assert result.wall["outside_estimate"]["measured_mm"]["p50"] == approx(5.75, abs=0.05)
        assert action.action.startswith("Inspect under the insulation") and action.urgency == "now"
        assert (entry.action, entry.repair_by) == ("inspect", None)
        assert "estimate of loss outside" in action.why and "estimate" in result.outlook["why"]
        assert "outside_estimated" in [warning.code for warning in bnrisk.circuit(site.path).warnings]
        assert not any("epair" in text for text in [*tasks(action), entry.why, *result.warnings])

    def test_a_wall_that_its_readings_end_within_a_year_is_repaired_all_the_same(self, site):
        pipe = line(mechanisms=[at_rate(0.3), "cui"], nominal_mm=7.11, required_mm=2.8)
        # 4.31 mm at 0.3 mm/y last until October 2026.
        result, _, action = verdict(unit(site, pipe, temperature=80, walls=readings(pipe, 0.3)).update())
        assert result.out_of_life and 0 < result.outlook["readings_years"] < 1
        assert action.action == REPAIR and "By its readings alone" in action.why


class TestCriticalWindow:
    def hot(self, site, level="critical"):
        keys = {"network": "h2s_h2", "options": {"hydrocarbon": "gas_oil"}, "design": {"h2s": 1}}
        pipe = line(nominal_mm=21.44, required_mm=11.5, **keys)
        apart = line("P-2", mechanisms=[at_rate(0.05)], tags=None)
        window = {"id": "Nelson", "tag": "TI-1", "level": level, "high": 230}
        return unit(site, pipe, apart, walls=readings(pipe, 0.15), iows=[window])

    def test_a_breach_is_an_action_at_once_for_the_items_on_its_tag(self, site):
        updated = self.hot(site).update()
        action = verdict(updated)[2]
        assert (action.action, action.by, action.urgency) == (
            "Act on the critical window Nelson",
            str(NOW),
            "now",
        )
        assert "Nelson" not in " ".join(tasks(verdict(updated, "P-2")[2]))
        assert site.history().actions == updated.actions

    def test_it_sets_the_limit(self, site):
        self.hot(site).update()
        found = bnrisk.limit(site.path, "temperature", until="2031-10-01")
        assert found.to_dict()["overall"] == {"value": 230, "binding": "Nelson"}
        assert found.by_life.value > 300 and "window Nelson is 230." in page_of(found).summary

    def test_it_leads_an_overdue_inspection(self, site):
        self.hot(site).write("inspections.csv", "item,due,done\nP-1,2025-01-01,\n")
        action = verdict(site.update())[2]
        assert "against a limit of 230" in action.why and action.also[0].endswith("by 2025-01-01")

    def test_one_that_no_item_is_on_is_a_warning(self, site):
        window = {"id": "Wash", "tag": "TI-1", "level": "critical", "low": 300, "response": "Open the valve."}
        updated = unit(site, line(mechanisms=[at_rate(0.05)], tags=None), iows=[window]).update()
        (warning,) = [each for each in updated.warnings if each.code == "window_breached"]
        assert "Wash" in warning and "Open the valve." in warning

    @pytest.mark.parametrize(("to", "is_breached"), [(229, False), (231, True)])
    def test_a_whatif_says_if_it_breaches_it(self, site, to, is_breached):
        tried = bnrisk.whatif(self.hot(site).path, [{"temperature": {"set": to}}])
        assert ("critical window Nelson" in page_of(tried).summary) == is_breached

    def test_a_failed_sensor_does_not_lift_it(self, site):
        pipe = line(design=SWEET | {"temperature": 280})
        window = {"id": "Hot", "tag": "TI-1", "level": "critical", "high": 290}
        unit(site, pipe, walls=readings(pipe, 0.1), iows=[window])
        site.write("process.csv", series(("2025-10-01", "2025-12-31", "Bad")))
        site.update("2025Q4")
        found = bnrisk.limit(site.path, "temperature.shift", until="2031-10-01")
        assert (found.overall.value, found.overall.binding) == (290 - 280, "Hot")
        tried = bnrisk.whatif(site.path, [{"temperature": {"shift": 11}}])
        assert "window_breached" in [warning.code for warning in tried.warnings]

    def test_a_recorded_breach_stands_when_its_export_is_gone(self, site):
        before = self.hot(site).update().actions
        (site.folder / "process.csv").unlink()
        assert site.update("2025Q4").actions == before and "Nelson" in before[0].action

    def test_a_standard_window_does_neither(self, site):
        assert "Nelson" not in " ".join(tasks(verdict(self.hot(site, "standard").update())[2]))
        found = bnrisk.limit(site.path, "temperature", until="2031-10-01")
        assert found.overall.value == found.by_life.value > 300


def test_an_item_that_misses_the_date_as_it_is_leaves_the_limit_to_the_others(site):
    worn, sound = line(design=SWEET), line("P-2", design=SWEET)
    unit(site, worn, sound, walls=readings(worn, 0.34) + readings(sound, 0.15)).update()
    found = bnrisk.limit(site.path, "temperature", until="2031-10-01")
    alone = bnrisk.limit(site.path, "temperature", until="2031-10-01", items=["P-2"])
    assert (found.already_short, alone.already_short) == (["P-1"], [])
    assert found.overall == alone.overall and found.overall.value > 280
    assert "P-1" in page_of(found).summary


class TestTreatedStream:
    FEED = "date,sulphur,tan\n2025-10-01,1.2,0.3\n2025-11-01,1.21,0.3\n2025-12-01,1.2,0.31\n"

    def diesel(self, site, streams=None, **keys):
        pipe = line(design={"sulphur": 0.001, "tan": 0.01}, **keys)
        return unit(site, pipe, feed=self.FEED, **({"streams": streams} if streams else {}))

    def test_a_feed_far_above_the_design_value_is_used_and_pointed_out(self, site):
        result = self.diesel(site).result()
        assert result.provenance["inputs"]["sulphur"]["source"] == "feed"
        assert "fixed composition" in said(result, "feed_outranks_design")

    def test_a_stream_of_fixed_composition_takes_the_feeds_place(self, site):
        sour = self.diesel(site).result()
        streams = {"Treated diesel": {"sulphur": "10 ppm", "tan": 0}}
        updated = self.diesel(site, streams, stream="Treated diesel").update()
        treated = updated.periods[-1].items[0]
        assert treated.provenance["inputs"]["sulphur"]["value"] == approx(0.001)
        # API 581 gives 7 mpy for the sweetest carbon steel at 288 °C, and 3 at 260.
        assert 3 * 0.0254 / 4 < treated.table_loss_mm < 7 * 0.0254 / 4 < sour.table_loss_mm
        assert "feed_outranks_design" not in codes(treated)
        assert "stream.sulphur from none to 0.001" in updated.revisions[0].reason


class TestOwnInterval:
    def valve(self, site, **keys):
        valve = {"id": "PSV-1", "material": "CS", "network": "none", "consequence": "D"}
        valve |= {"in_service": "2012-06-01", "base_pof_per_year": 0.01, **keys}
        other = line(mechanisms=[at_rate(0.05)])
        return unit(site, valve, other, log=logged(other) + "PSV-1,2024-04-18,2024-04-18,A,\n")

    @pytest.mark.parametrize("interval", ["5 years", "60 months", 5])
    def test_a_valve_is_assessed_by_it(self, site, run, interval):
        ran = run("update", self.valve(site, interval=interval).path, "--json", "--no-report")
        (entry,) = [each for each in json.loads(ran.out)["plan"]["items"] if each["id"] == "PSV-1"]
        assert (ran.status, entry["next_inspection"], entry["reason"]) == (
            0,
            "2029-04-18",
            "its own interval",
        )
        result = site.history().periods[-1].item("PSV-1")
        assert (result.pof_per_year, result.warnings) == (0.01, [])

    def test_without_one_it_is_not_assessed_and_is_told_of_the_key(self, site, run):
        ran = run("update", self.valve(site).path, "--no-report")
        assert ran.status == 1 and "`interval`" in ran.err

    def test_it_shortens_any_items_interval_and_lengthens_none(self, site):
        def due_with(**keys):
            return unit(site, line(mechanisms=[at_rate(0.05)], **keys)).result().outlook["next_inspection"]

        # It was last inspected on 2024-04-15.
        assert due_with(interval="2 years") == "2026-04-15" < due_with() == due_with(interval="30 years")

    @pytest.mark.parametrize(
        ("header", "cell", "due"),
        [
            ("Interval", "5", "2028-08-10"),
            ("Interval (months)", "6", "2024-02-08"),
            ("Interval (years)", "12", "2033-08-10"),
            ("Interval", "24 months", "2025-08-10"),
            ("Interval", "60", None),
            ("Interval (cycles)", "5", None),
            ("Interval", "next TA", None),
            ("Internal", "5", None),
        ],
    )
    def test_a_register_gives_it_or_warns_and_is_never_refused_for_it(self, site, header, cell, due):
        site.write(
            "register.csv", f"id,material,network,base_pof_per_year,{header}\nE-1,CS,none,0.01,{cell}\n"
        )
        site.write("plant.yaml", "data: {inspections: inspections.csv}\nitems: register.csv\n")
        updated = site.update("2023Q3")
        result = updated.periods[0].items[0]
        assert result.assessed == bool(due)
        assert result.outlook["next_inspection"] == due or any(header in text for text in updated.warnings)

    @pytest.mark.parametrize("interval", ["often", "0 years", 60])
    def test_a_doubtful_one_is_refused(self, site, interval):
        assert "interval" in errors_of(self.valve(site, interval=interval).update)


class TestTheExample:
    def test_no_date_of_any_quarter_lies_after_an_end_of_life(self, example):
        plans = [
            (result.api581["plan"], result.outlook["end_date"])
            for period in example[1].periods
            for result in period.items
            if result.api581 and result.outlook["end_date"]
        ]
        assert plans and all(max(plan["until"], plan["repair_by"] or "") <= end for plan, end in plans)
        _, entry, _ = verdict(example[1], "L-16")
        assert entry.end_date[:4] == "2027" and "2031" not in entry.why

    @pytest.mark.parametrize(("name", "material"), [("F-1", "9Cr"), ("E-8", "2.25Cr")])
    def test_a_better_steel_does_not_shorten_a_life(self, example, name, material):
        base, better = bnrisk.whatif(
            example[0] / "plant.yaml", [{"material": material}], items=[name]
        ).scenarios
        assert better.forward[0].life_years > base.forward[0].life_years

    def test_items_whose_tables_lack_the_material_are_named_and_left(self, example):
        tried = bnrisk.whatif(example[0] / "plant.yaml", [{"name": "9Cr", "material": "9Cr"}])
        base, changed = ({each.id: each.life_years for each in one.forward} for one in tried.scenarios)
        left = tried.scenarios[1].not_judged
        assert {"L-17", "V-1", "E-20"} <= set(left) and "E-5" not in left
        assert changed["E-5"] > 10 > base["E-5"] and changed["L-17"] == base["L-17"]
        assert any("L-17" in text and "no 9Cr" in text for text in tried.warnings)
        # F-2 is of a stainless steel, and so 9Cr is worse for it.
        assert all(word in page_of(tried).summary for word in ("longer", "shorter"))

    def test_a_quarter_shows_no_deferral_that_came_later(self, example):
        deferrals = {
            period.period: period.item("L-30").outlook.get("deferral") for period in example[1].periods
        }
        assert deferrals["2023Q1"] is None and deferrals["2024Q4"]["to"] == "2025-03-14"

    def test_an_overdue_item_says_what_clears_it(self, example):
        assert "To clear it, add new thickness readings" in verdict(example[1], "E-5")[2].why
        assert "log that row as done" in verdict(example[1], "L-14")[2].why

    def test_the_only_high_risk_has_a_line_on_the_first_page(self, example, page):
        page.goto((example[0] / "results" / "report.html").as_uri())
        assert "Review the risk" in page.inner_text("#first-page tr:has(a[data-item='F-1'])")


class TestRejectedTubeFit:
    # Most tubes have lost a little, and a few a great deal, which no one Gumbel distribution gives.
    MIXED = [*np.linspace(2.3, 2.4, 34).round(3), 1.9, 1.85, 1.8, 1.75, 1.7, 1.65]
    GUMBEL = (2.4 + 0.05 * np.log(-np.log((np.arange(40) + 0.5) / 40))).round(3)

    def bundle(self, site, walls):
        site.write("tubes.csv", "item,date,thickness\n" + "".join(f"E-1,2023-07-01,{mm}\n" for mm in walls))
        keys = {"tubes": 900, "nominal_mm": 2.5, "required_mm": 0.5, "in_service": "2015-01-01"}
        return verdict(site.plant(item(**keys), data={"tubes": "tubes.csv"}).update(), "E-1")

    def test_its_bound_does_not_hold_earns_no_credit_and_calls_for_more_tubes(self, site):
        result, entry, action = self.bundle(site, self.MIXED)
        assert "fit_rejected" in codes(result) and result.pof_per_year >= 0.005
        assert (entry.life_basis, action.action) == ("tube bound, not holding", "Test more tubes")
        assert "95 %" not in result.outlook["why"] and "5 % chance" not in result.outlook["why"]

    def test_a_sample_that_fits_keeps_its_credit(self, site):
        result, entry, _ = self.bundle(site, self.GUMBEL)
        assert "fit_rejected" not in codes(result) and result.pof_per_year < 0.005
        assert "not holding" not in entry.life_basis

    def test_the_calculator_says_so_too(self):
        found = bnrisk.eva(
            self.MIXED, nominal=2.5, renewal=0.5, start="2015-01-01", inspected=date(2023, 7, 1), tubes=900
        )
        summary = page_of(found).summary
        assert "does not hold" in summary and "Test more tubes" in summary and "95 %" not in summary
