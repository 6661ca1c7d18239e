"""One mechanism must not hide another. Figures are by hand, or those of an item that lists it alone."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from sites import codes, errors_of, item, said
from test_several_mechanisms import probe, rate

import bnrisk
from bnrisk.risk.item import Item


def by_quarter(site, **columns):
    """Daily readings from 2023Q1 on. None is a dead tag; the others waver too little to change a result."""
    count = len(next(iter(columns.values())))
    days = pd.date_range("2023-01-01", pd.Timestamp("2023-01-01") + pd.DateOffset(months=3 * count))[:-1]
    waver, quarter = 1e-6 * (np.arange(len(days)) % 2), (days.year - 2023) * 4 + days.quarter - 1
    values = {tag: np.array(each, dtype=float)[quarter] + waver for tag, each in columns.items()}
    site.write("process.csv", pd.DataFrame(values, days.rename("time")).to_csv(na_rep="Bad"))


class TestAnOverstatedRate:
    """The wall lost 0.1 mm/y while its probe read 0.02. That then rises fivefold, to a stated 0.1 mm/y."""

    @pytest.fixture
    def plant(self, site):
        by_quarter(site, CR=[0.02] * 4 + [0.1] * 2)
        wall = {"in_service": "2014-01-01", "nominal_mm": 10, "required_mm": 7.5}
        rows = [
            f"{name},{cml},{year}-01-01,{10 - 0.1 * (year - 2014):.1f}"
            for name in ("alone", "both")
            for cml in (1, 2)
            for year in (2016, 2020, 2024)
        ]
        site.write("thickness.csv", "\n".join(["item,cml,date,thickness", *rows]))
        return site.plant(
            item("alone", mechanisms=[probe("CR")], tags={}, **wall),
            item("both", mechanisms=[probe("CR"), rate(0.1)], tags={}, **wall),
            data={"thickness": "thickness.csv"},
            iows=[{"id": "probe", "tag": "CR", "level": "standard", "high": 0.04}],
        )

    def test_it_does_not_hide_the_rise(self, plant):
        alone, both = plant.update().periods[-1].items
        assert both.wall["life_years"] == approx(alone.wall["life_years"])
        assert both.wall["rate_mm_y"] == approx(alone.wall["rate_mm_y"])
        assert (both.wall["charged_to"], "charged_to" in alone.wall) == (["stated_rate"], False)
        assert "due to stated_rate alone" in both.outlook["why"]
        # The factor still compares the readings with the whole item's table rate.
        assert both.wall["rate_factor"]["p50"] == approx(1, rel=0.25)
        rates = {tuple(each["names"]): each["table_rate_mm_y"] for each in both.subsets}
        assert rates == approx({("stated_rate",): 0.1, ("stated_rate_2",): 0.1}, rel=1e-4)

    def test_the_median_is_bounded_too(self, plant):
        """Under a stated 1 mm/y the 5 % life is the whole item's, as the factor may return to its prior."""
        plant.write("plant.yaml", plant.path.read_text(encoding="utf-8").replace("rate: 0.1", "rate: 1"))
        alone, both = (each.wall for each in plant.update().periods[-1].items)
        assert both["life_years"]["p05"] < alone["life_years"]["p05"] and "charged_to" not in both
        assert both["life_years"]["p50"] == approx(alone["life_years"]["p50"])
        assert both["forecast"][3]["p50"] == approx(alone["forecast"][3]["p50"])

    def test_the_ledger_gives_it_back_and_a_quarter_at_a_time_is_the_same(self, plant):
        at_once = plant.result()
        assert plant.history().periods[-1].items[0] == at_once and not plant.update().revisions
        expected = plant.update().periods[-1].item("both")
        for period in ("2023Q1..2023Q4", "2024Q1", "2024Q2"):
            found = plant.update(period, out=plant.folder / "in turn").periods[-1].item("both")
        assert found.wall["life_years"] == approx(expected.wall["life_years"])

    def test_a_ledger_without_subsets_gains_them_from_its_own_readings(self, plant, monkeypatch):
        expected = plant.update(out=plant.folder / "new").periods[-1].item("both").wall["life_years"]
        with monkeypatch.context() as earlier:
            earlier.setattr(Item, "subsets", [])
            hidden = plant.update().periods[-1].item("both").wall["life_years"]
        lines = (plant.folder / "process.csv").read_text(encoding="utf-8").splitlines()
        plant.write("process.csv", "\n".join([lines[0], *lines[-91:]]))
        assert hidden["p05"] > expected["p05"] + 1
        assert plant.update("2024Q2").periods[-1].item("both").wall["life_years"] == approx(expected)

    def test_what_if_follows(self, plant):
        updated = plant.update().periods[-1].item("both")
        scenarios = [{"name": "same", "rate": {"shift": 0}}, {"name": "worse", "rate": {"scale": 2}}]
        _, same, worse = bnrisk.whatif(plant.path, scenarios).scenarios
        assert same.items[1].outlook["life_years"] == approx(updated.outlook["life_years"])
        alone, both = worse.forward
        assert both.life_years == approx(alone.life_years) and both.life_years < updated.outlook["life_years"]
        assert both.pof_per_year >= alone.pof_per_year * (1 - 1e-9)

    def test_the_circuit_follows(self, plant):
        alone, both = bnrisk.circuit(plant.path).items
        assert both.locations[0].life_years == approx(alone.locations[0].life_years)
        assert both.thinnest_mm["p05"] == approx(alone.thinnest_mm["p05"])

    def test_an_excursion_under_it_still_costs_metal(self, plant):
        factor = plant.result("2023Q1..2024Q1").wall["rate_factor"]["p50"]
        [window] = bnrisk.iow(plant.path, start="2024-05-01", end="2024-05-11").to_dict()["windows"]
        costs = [cost["mm"] for cost in window["excursions"][0]["costs"]]
        assert costs == approx([factor * (0.1 - 0.04) * 10 / 365.25] * 2, rel=1e-4)

    def test_a_new_material_leaves_no_old_wall(self, plant, site):
        by_quarter(site, CR=[0.1] * 4, **{"TI-1": [330] * 4})
        keys = {"in_service": "2014-01-01", "corrosion_allowance_mm": 3}
        site.plant(item(mechanisms=["sulfidation", probe("CR")], **keys))
        _, upgraded = bnrisk.whatif(site.path, [{"name": "new", "material": "316L"}]).scenarios
        assert upgraded.items[0].outlook["allowance_years"] == approx(3 / 0.1 - 92 / 365.25, rel=1e-3)


class TestAGap:
    """A probe that reads 0.4 mm/y is dead for three quarters, in which only a mild mechanism is known."""

    @pytest.mark.parametrize("side", ["internal", "external"])
    def test_the_mild_rate_does_not_fill_it(self, site, side):
        by_quarter(site, CR=[None, None, None, 0.4])
        keys = {"in_service": "2019-01-01", "corrosion_allowance_mm": 3, "reference_life_days": 36500}
        site.plant(item(mechanisms=[probe("CR", side), rate(0.01, side)], tags={}, **keys))
        outlook = site.result().outlook
        assert outlook["life_years"] == approx((3 - 5 * 0.4) / 0.4, rel=1e-3)
        assert "for stated_rate alone" in outlook["why"]

    def test_nor_does_it_in_a_new_material(self, site):
        by_quarter(site, CR=[None, None, None, 0.4], **{"TI-1": [330] * 4})
        keys = {"in_service": "2023-01-01", "corrosion_allowance_mm": 3, "reference_life_days": 36500}
        site.plant(item(mechanisms=[probe("CR"), "sulfidation"], **keys))
        _, upgraded = bnrisk.whatif(site.path, [{"name": "new", "material": "316L"}]).scenarios
        assert upgraded.forward[0].life_years == approx(3 / 0.4 - 92 / 365.25, rel=1e-3)

    def test_one_before_the_account_opens_loses_no_other_mechanisms_history(self, site):
        by_quarter(site, A=[0.8] * 4 + [0.1] * 2, B=[None] * 4 + [0.01] * 2)
        keys = {"in_service": "2020-01-01", "remaining_as_of": "2024-01-01", "corrosion_allowance_mm": 3}
        result = site.plant(item(mechanisms=[probe("A"), probe("B")], tags={}, **keys)).update()
        lost_mm = (365 * 0.8 + 182 * 0.1) / 547 * 4.5
        assert result.periods[-1].items[0].outlook["life_years"] == approx((3 - lost_mm) / 0.45, rel=5e-3)
        assert result.all_assessed

    def test_nor_does_it_save_the_cladding(self, site):
        by_quarter(site, CR=[None, None, None, 0.4])
        keys = {"in_service": "2019-01-01", "cladding": {"material": "316L", "thickness_mm": 3}}
        result = site.plant(item(mechanisms=[probe("CR"), rate(0.01)], tags={}, **keys)).result()
        assert result.metal["cladding_left_mm"] == approx(3 - 5 * 0.4, rel=1e-3)

    def test_gaps_in_turn_keep_the_pace_of_what_was_known(self, site):
        """0.6 mm/y uses 6 days a day. No quarter has both probes."""
        by_quarter(site, A=[0.6, None], B=[None, 0.01])
        result = site.plant(item(mechanisms=[probe("A"), probe("B")], tags={})).result()
        assert (result.assessed, result.consumed_days) == (False, approx(6 * 91))

    def test_what_was_never_known_is_not_said_not_to_apply(self, site):
        by_quarter(site, CR=[None], **{"TI-1": [100]})
        result = site.plant(item(mechanisms=["sulfidation", probe("CR")])).result()
        assert "no_mechanism" not in codes(result) and result.outlook["life_years"] is not None

    def test_the_notice_names_what_used_up_the_allowance(self, site):
        by_quarter(site, CR=[None, None, None, 0.4])
        keys = {"in_service": "2019-01-01", "corrosion_allowance_mm": 1.5}
        result = site.plant(item(mechanisms=[probe("CR"), rate(0.01)], tags={}, **keys)).result()
        assert "by stated_rate alone" in said(result, "allowance_used_up") and result.out_of_life


def test_too_many_mechanisms_are_refused(site):
    site.plant(item(mechanisms=[rate(0.01 * at) for at in range(1, 14)], tags={}))
    assert "13 are listed, and an item can have at most 12" in errors_of(site.update)


@pytest.mark.slow
def test_ten_mechanisms_on_a_measured_item_have_a_pof_by_api581(site):
    site.write("walls.csv", "item,date,thickness\nE-1,2019-07-01,11\nE-1,2023-07-01,10.6\n")
    keys = {"tags": {}, "in_service": "2015-07-01", "nominal_mm": 11.4, "required_mm": 5, "api581": True}
    items = (item(mechanisms=[rate(0.1)] * count, **keys) for count in (1, 10))
    one, ten = (
        site.plant(each, data={"thickness": "walls.csv"}).result(out=site.folder / str(at))
        for at, each in enumerate(items)
    )
    assert ten.api581["damage_factor"] == approx(one.api581["damage_factor"])
