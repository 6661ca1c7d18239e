"""Credit and due dates as of 2024Q4, by hand. sites.py has the rates and paces that they use."""

import pandas as pd
import pytest
from pytest import approx
from sites import codes, errors_of, item, said, series

import bnrisk

Q4 = ("2024-10-01", "2024-12-31")
STEEL = {"yield_mpa": 240, "tensile_mpa": 415, "pressure_mpa": 2, "diameter_mm": 500}
LONG_LIVED = {"reference_life_days": 36500}


@pytest.fixture
def plant(site):
    """Builds a plant for 2024Q4, whose log is kept up by another item's row."""

    def build(temperature=250, *, log="", readings="", data=None, **keys):
        site.write("process.csv", series((*Q4, temperature)))
        site.write("inspections.csv", f"item,due,done,effectiveness\nOther,2024-06-01,2024-06-01,\n{log}")
        site.write("thickness.csv", f"item,cml,date,thickness\n{readings}")
        return site.plant(
            item(**keys), data=({"thickness": "thickness.csv"} if readings else {}) | (data or {})
        )

    return build


def due(site):
    entry = site.update().plan.items[0]
    return entry.next_inspection, entry.overdue_days


class TestCredit:
    def test_a_line_that_is_always_cool_keeps_its_base_and_gets_no_life(self, plant):
        result = plant(129).result()
        assert (result.pof_per_year, result.matrix_cell) == (0.005, "4D")
        assert (result.outlook["life_years"], result.outlook["end_date"]) == (None, None)
        assert "No mechanism applies" in said(result, "no_mechanism")

    def test_a_hot_design_or_a_hot_past_makes_the_mechanism_apply(self, plant, site):
        assert plant(129, design={"temperature": 210}).result().pof_per_year == approx(0.35 * 0.005)
        plant(129).write("process.csv", series(("2024-07-01", "2024-09-30", 250), (*Q4, 129)))
        assert "no_mechanism" not in codes(site.result(out=site.folder / "again"))

    def test_a_cool_line_that_is_measured_has_a_life_but_no_credit(self, plant):
        result = plant(129, readings="E-1,1,2020-01-01,12\nE-1,1,2024-01-01,11.8\n", required_mm=4).result()
        assert result.pof_per_year == 0.005 and result.outlook["life_years"] > 10

    def test_trying_a_cool_line_hotter_does_not_make_it_safer(self, plant):
        tried = bnrisk.whatif(plant(129).path, [{"name": "hot", "temperature": {"set": 250}}])
        assert [run.items[0].pof_per_year for run in tried.scenarios] == [0.005, 0.005]
        assert [run.forward[0].pof_per_year for run in tried.scenarios] == [0.005, 0.005]

    @pytest.mark.parametrize(("in_service", "index"), [("2013-01-01", 0.5), ("2012-01-01", 1)])
    def test_an_allowance_is_counted_from_the_day_in_service(self, plant, in_service, index):
        # 0.08 mm/y takes 12.5 years to use 1 mm.
        result = plant(260, in_service=in_service, corrosion_allowance_mm=1).result()
        assert result.pof_per_year == approx(index * 0.005)
        assert ("allowance_used_up" in codes(result)) == (index == 1)

    @pytest.mark.parametrize(("read", "is_spent"), [("2024-01-01", True), ("2024-10-01", False)])
    def test_only_a_reading_since_overrules_a_spent_allowance(self, plant, read, is_spent):
        keys = {"in_service": "2012-01-01", "nominal_mm": 12, "required_mm": 6, "corrosion_allowance_mm": 1}
        result = plant(260, readings=f"E-1,1,2016-01-01,12\nE-1,1,{read},11.95\n", **keys).result()
        assert ("allowance_used_up" in codes(result), result.pof_per_year >= 0.005) == (is_spent, is_spent)

    def test_no_network_and_no_measurements(self, site):
        update = site.plant(item(network="none", in_service="2015-01-01"), item("E-2")).update(report=True)
        result = update.periods[0].items[0]
        assert (result.pof_per_year, result.matrix_cell, result.outlook["life_years"]) == (0.005, "4D", None)
        # Ten years from its inspection of 2023-08-10.
        assert result.outlook["next_inspection"] == "2033-08-10"


class TestDueDates:
    @pytest.mark.parametrize(
        "readings", ["E-1,1,2018-01-01,10\n", "E-1,1,2014-01-01,10\nE-1,1,2018-01-01,10\n"]
    )
    def test_a_missing_rate_does_not_lift_the_longest_interval(self, plant, readings):
        site = plant(readings=readings, piping_class=1, required_mm=4)
        assert due(site) == ("2023-01-01", 731)
        assert site.result().outlook["inspection_reason"] == "the code's interval"

    @pytest.mark.parametrize(
        "keys", [{"injection_point": True}, {"api581": STEEL | {"injection_point": True}}]
    )
    def test_an_injection_point(self, plant, keys):
        site = plant(readings="E-1,1,2017-01-01,10.2\nE-1,1,2021-01-01,10\n", required_mm=4, **keys)
        assert due(site) == ("2024-01-01", 366) and site.result().outlook["code_method"] == "API 570"

    def test_reading_one_location_again_does_not_clear_a_circuit(self, plant):
        readings = "E-1,a,2018-01-01,10\nE-1,b,2018-01-01,10\nE-1,a,2024-06-01,9.9\n"
        site = plant(readings=readings, log="E-1,2024-06-01,2024-06-01,A\n", piping_class=1, required_mm=4)
        assert due(site) == ("2023-01-01", 731)

    def test_a_sudden_loss_is_due_at_once_though_another_location_has_a_rate(self, plant):
        readings = "E-1,a,2020-06-01,10\nE-1,a,2024-06-01,9.9\nE-1,b,2024-06-01,10\nE-1,b,2024-06-20,9\n"
        assert due(plant(readings=readings, required_mm=4))[0] == "2024-06-20"

    @pytest.mark.parametrize(
        ("log", "keys", "expected"),
        [
            ("", {"in_service": "2010-01-01"}, ("2020-01-01", 1827)),
            ("", {"in_service": "2018-01-01", "piping_class": 1}, ("2023-01-01", 731)),
            ("", {}, ("2025-01-01", 0)),
            ("E-1,,2021-01-01,\n", {"in_service": "2010-01-01"}, ("2031-01-01", 0)),
            ("E-1,,2021-01-01,E\n", {"in_service": "2010-01-01"}, ("2020-01-01", 1827)),
            ("E-1,,2025-02-01,A\n", {"in_service": "2010-01-01"}, ("2020-01-01", 1827)),
            ("E-1,,2021-01-01,\nE-1,2024-08-15,,\n", {}, ("2024-08-15", 139)),
            ("E-1,,2021-01-01,\nE-1,2026-03-01,,\n", {}, ("2026-03-01", 0)),
        ],
    )
    def test_an_unmeasured_item(self, plant, log, keys, expected):
        assert due(plant(log=log, **LONG_LIVED, **keys)) == expected

    def test_half_of_the_life_as_it_stood_at_the_last_inspection(self, plant):
        # 2,000 days are left, at a day per day, and 1,461 have passed: half of 3,461 days is 1,730.
        site = plant(log="E-1,,2021-01-01,\n", remaining_days=2092)
        assert due(site)[0] == str((pd.Timestamp("2021-01-01") + pd.Timedelta(days=1730)).date())

    def test_a_passed_risk_date_stays_until_the_item_is_inspected(self, plant, site):
        plant(log="E-1,,2024-01-01,\n", base_pof_per_year=0.5, **LONG_LIVED)
        site.write("process.csv", series(("2024-04-01", "2024-12-31", 250)))
        assert due(site) == ("2024-07-01", 184)
        site.write("inspections.csv", "item,due,done\nE-1,,2024-11-01\n")
        assert due(site) == ("2025-01-01", 0)

    def test_the_last_inspection_outlives_its_row(self, plant, site):
        before = due(plant(log="E-1,,2021-01-01,\n", **LONG_LIVED))
        site.write("inspections.csv", "item,due,done\nOther,2024-06-01,2024-06-01\n")
        assert due(site) == before == ("2031-01-01", 0)

    def test_the_report_and_the_terminal_say_how_late(self, plant, site, run):
        ran = run("update", plant(in_service="2010-01-01", **LONG_LIVED).path)
        assert "It is 1,827 days overdue" in ran.out
        assert "Overdue by 1,827 days" in (site.folder / "results" / "report.html").read_text(
            encoding="utf-8"
        )


class TestApi581:
    READINGS = "E-1,1,2012-01-01,12\nE-1,1,2018-01-01,7\n"

    @pytest.mark.parametrize(
        ("network", "temperature", "monitoring", "divisor"),
        [
            ("h2s_h2", 300, "process", 1),
            ("h2s_h2", 300, "coupons", 1),
            ("h2s_h2", 300, "probes", 10),
            ("sulfidation", 300, "process", 10),
            ("sulfidation", 300, "coupons", 2),
            ("sulfidation", 129, "probes", 1),
            ("none", 300, "probes", 1),
        ],
    )
    def test_monitoring_earns_credit_by_mechanism(self, plant, network, temperature, monitoring, divisor):
        keys = (
            {"design": {"h2s": 0.1}, "options": {"hydrocarbon": "naphtha"}, "data": {"feed": None}}
            if network == "h2s_h2"
            else {}
        )

        def factor(monitoring):
            strength = STEEL | {"monitoring": monitoring}
            site = plant(
                temperature, readings=self.READINGS, network=network, required_mm=2, api581=strength, **keys
            )
            return site.result().wall["damage_factor"]

        assert factor("none") > 100 and factor(monitoring) == approx(factor("none") / divisor)

    @pytest.mark.parametrize(("other", "divisor"), [("acid_sour_water", 2), ("hcl", 10), ("cui", 1)])
    def test_several_mechanisms_earn_the_least_credit_of_any(self, plant, other, divisor):
        """Probes divide by 10 against sulphidation and HCl, by 2 against sour water, and by 1 outside."""
        inputs = {"hcl": {"ph": 6}, "acid_sour_water": {"ph": 6, "velocity": 1, "oxygen": 10}, "cui": {}}
        keys = {"mechanisms": ["sulfidation", other], "design": inputs[other], "in_service": "2012-01-01"}

        def factor(monitoring):
            strength = STEEL | {"monitoring": monitoring}
            site = plant(300, readings=self.READINGS, required_mm=2, api581=strength, **keys)
            return site.result().api581["thinning_factor"]

        assert factor("none") > 100 and factor("probes") == approx(factor("none") / divisor)

    def floor(self, plant, site, api581, log="", **keys):
        site.write(
            "floor.csv", "tank,date,original (mm),years,minimum,top_depth\nE-1,2024-10-15,6.35,30,2.54,3.9\n"
        )
        return (
            plant(network="none", log=log, api581=api581, data={"tank_bottoms": "floor.csv"}, **keys)
            .result()
            .wall
        )

    @pytest.mark.parametrize(
        ("api581", "log", "factor"),
        [
            # 78 days at 0.13 mm/y leave 2.422 mm of 6.35. That is 0.6185 lost, between the rows 0.6 and 0.65.
            ({"component": "TANKBOTTOM"}, "", 532.3),
            (STEEL | {"component": "TANKBOTTOM", "monitoring": "probes"}, "", 532.3),
            (STEEL, "", 532.3),
            (STEEL, "E-1,,2024-10-15,B\nE-1,,2020-01-01,D\n", 181.7),
            (
                STEEL | {"riveted": True, "maintained_to_api653": False, "settlement": "not_evaluated"},
                "",
                532.3 * 75,
            ),
        ],
    )
    def test_a_tank_floor_has_its_own_factor(self, plant, site, api581, log, factor):
        wall = self.floor(plant, site, api581, log)
        assert wall["damage_factor"] == approx(factor, rel=2e-3)
        assert wall["pof_per_year"] == approx(min(factor * 7.22e-4, 1), rel=2e-3)

    def test_a_floor_with_a_stated_allowance(self, plant, site):
        # 1 − 2.422 / (2.54 + 2) = 0.4665, a third of the way from row 0.45 to 0.5.
        assert self.floor(plant, site, STEEL, corrosion_allowance_mm=2)["damage_factor"] == approx(
            302.8, rel=2e-3
        )

    def test_a_floor_read_by_gauge(self, plant):
        keys = {"network": "none", "required_mm": 2.54, "api581": {"component": "TANKBOTTOM"}}
        readings = "E-1,1,2024-10-15,2.45\n"
        assert "needs `nominal_mm`" in errors_of(plant(readings=readings, **keys).update)
        site = plant(readings=readings, nominal_mm=6.35, in_service="1994-10-15", **keys)
        assert site.result().wall["damage_factor"] == approx(532.3, rel=2e-3)
