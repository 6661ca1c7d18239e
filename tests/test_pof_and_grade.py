"""API 581's POF with no base and no reading, and the grade of inspection that it calls for."""

import math
from datetime import date
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sites import codes, errors_of, item, q3, said, series

import bnrisk
from bnrisk.plant.configs import shipped_api581
from bnrisk.risk.damage import Attack, Damage, Place
from bnrisk.risk.inspection_grade import grade_plan
from bnrisk.risk.thinning import Strength

# A flow stress of 360.25 MPa.
STEEL = {"yield_mpa": 240, "tensile_mpa": 415, "pressure_mpa": 2, "diameter_mm": 202.7}
LIKELIHOODS = {"A": (0.9, 0.09, 0.01), "B": (0.7, 0.2, 0.1), "C": (0.5, 0.3, 0.2), "D": (0.4, 0.33, 0.27)}
NOW = date(2023, 10, 1)


def by_hand(thickness, loss, grades=""):
    """The base damage factor of API RP 581, Part 2, for STEEL."""
    weights, ratio = [0.5, 0.3, 0.2], 2 * 202.7 / (2 * 360.25 * thickness)
    for grade in grades:
        weights = [
            weight * likelihood for weight, likelihood in zip(weights, LIKELIHOODS[grade], strict=True)
        ]
    factor = 0
    for weight, d in zip(weights, (multiple * loss / thickness for multiple in (1, 2, 4)), strict=True):
        beta = (1 - d - ratio) / math.sqrt((0.2 * d) ** 2 + (0.2 * (1 - d)) ** 2 + (0.05 * ratio) ** 2)
        factor += weight / sum(weights) * math.erfc(beta / math.sqrt(2)) / 2 / 1.56e-4
    return factor


def damage(inside, outside, rates=(0, 0), had=({}, {}), is_local=False, **keys):
    strength = Strength(**STEEL | keys, figures=shipped_api581())
    attack = Attack(strength, {"internal": had[0], "external": had[1]}, (), True, is_local)
    return Damage(
        attack,
        [Place("", 8.18, 0)],
        lambda years: ((inside + rates[0] * years)[None], (outside + rates[1] * years)[None]),
    )


def line(rate=0.1, **keys):
    """Twelve years old at the quarter's end."""
    stated = {"mechanisms": ["stated_rate"], "tags": {}, "design": {"rate": rate}, "base_pof_per_year": None}
    return item(**stated | {"nominal_mm": 8.18, "in_service": "2011-10-01", "api581": STEEL} | keys)


# Worked out with the api581-engine package 0.1.4.
@pytest.mark.parametrize(
    ("inside", "outside", "outside_had", "is_local", "by_inside", "by_outside", "by_standard"),
    [
        (2.0, 4.0, {}, False, 763.8784246, 2416.193379, 3180.071804),
        (2.0, 4.0, {}, True, 763.8784246, 2416.193379, 2416.193379),
        (2.0, 3.0, {}, False, 763.8784246, 1427.212185, 2191.09061),
        (2.0, 1.0, {}, False, 763.8784246, 1.16161947, 765.0400441),
        (2.0, 1.0, {"B": 1}, True, 763.8784246, 0.2848489943, 763.8784246),
        (2.0, 0.0, {}, False, 763.8784246, 0.01036463272, 763.8887893),
        (0.6, 3.6, {"A": 1}, True, 0.1, 167.9008572, 167.9008572),
        (1.2, 1.2, {}, False, 10.58257592, 10.58257592, 21.16515184),
    ],
)
def test_the_sides_combine_as_the_standard_says_but_never_below_one_wall(
    inside, outside, outside_had, is_local, by_inside, by_outside, by_standard
):
    found = damage(inside, outside, had=({}, outside_had), is_local=is_local).factors(np.zeros(1))
    assert (found.thinning[0], found.external[0]) == pytest.approx((by_inside, by_outside), rel=1e-6)
    expected = by_standard if is_local else max(by_standard, by_hand(8.18, inside + outside))
    assert found.total[0] == pytest.approx(expected, rel=1e-6)


def test_an_item_with_no_base_and_no_reading_gets_a_pof_and_a_cell(site):
    result = site.plant(line()).result("2023Q3")
    assert result.wall is None and result.base_matrix_cell is None
    assert result.pof_per_year == pytest.approx(3.06e-5 * 10.58257592, rel=1e-6)
    assert (result.matrix_cell, result.api581["thickness_from"]) == ("3D", "nominal")


@pytest.mark.parametrize(("base", "pof"), [(0.02, 0.25 * 0.02), (1e-4, 3.06e-5 * 10.58257592)])
def test_with_a_base_too_the_higher_stands(site, base, pof):
    assert site.plant(line(base_pof_per_year=base)).result("2023Q3").pof_per_year == pytest.approx(pof)


@pytest.mark.parametrize(
    ("looked_for", "inside_had", "outside_had"),
    [("", "A", ""), ("CUI", "", "A"), ("cui; stated_rate", "A", "A")],
)
def test_an_inspection_counts_for_the_side_that_it_looked_at(site, looked_for, inside_had, outside_had):
    both = {"mechanisms": ["stated_rate", "cui"], "tags": {"temperature": "TI-1"}}
    site.plant(line(**both, api581=STEEL | {"pattern": "local"})).write("process.csv", q3(32))
    site.write("inspections.csv", f"item,due,done,effectiveness,mechanism\nE-1,,2023-08-10,A,{looked_for}\n")
    found = site.result().api581
    assert found["external_loss_mm"] > 1
    by_sides = by_hand(8.18, 1.2, inside_had), by_hand(8.18, found["external_loss_mm"], outside_had)
    assert (found["thinning_factor"], found["external_factor"]) == pytest.approx(by_sides, rel=1e-6)
    assert found["damage_factor"] == pytest.approx(max(by_sides), rel=1e-6)


def test_one_general_mechanism_keeps_the_damage_general(site):
    def pattern(*inside):
        design = {"ph": 6, "temperature": 60} | ({"rate": 0.1} if inside[1:] else {})
        site.plant(line(mechanisms=[*inside, "external"], design=design, tags={}))
        return site.result("2023Q3").api581["pattern"]

    assert (pattern("hcl"), pattern("hcl", "stated_rate")) == ("local", "general")


@pytest.mark.parametrize("lacking", ["nominal_mm", "in_service"])
def test_what_the_pof_lacks_is_named(site, lacking):
    result = site.plant(line(**{lacking: None})).result("2023Q3")
    assert (result.pof_per_year, result.matrix_cell) == (None, None)
    assert lacking in said(result, "no_api581_pof")
    site.plant(line(base_pof_per_year=1e-3, **{lacking: None}))
    (forward,) = bnrisk.whatif(site.path, base="2023Q3").scenarios[0].forward
    assert site.result("2023Q3").pof_per_year == forward.pof_per_year == 1e-3


def test_a_table_that_says_nothing_does_not_give_a_new_wall(site):
    cold = item(base_pof_per_year=None, nominal_mm=8.18, in_service="2011-10-01", api581=STEEL)
    site.plant(cold).write("process.csv", q3(120))
    result = site.result()
    assert {"no_mechanism", "pof_in_doubt"} <= set(codes(result))
    assert result.pof_per_year == pytest.approx(3.06e-5 * by_hand(8.18, 12 * 0.1))


def test_a_wall_that_may_be_misread_is_not_put_low_on_the_matrix(site):
    result = site.plant(line(0.01, required_mm=0.2, api581={})).result("2023Q3")
    assert "required_doubtful" in codes(result) and result.matrix_cell is None


def test_a_changed_nominal_wall_revises_the_result(site):
    site.plant(line()).update("2023Q3")
    (revision,) = site.plant(line(nominal_mm=7)).update("2023Q3").revisions
    assert revision.reason == "the item's settings (nominal_mm from 8.18 to 7)"
    assert revision.result.pof_per_year == pytest.approx(3.06e-5 * by_hand(7, 1.2))


@pytest.mark.parametrize(
    ("target", "grade"), [(1.3e-2, "D"), (9e-3, "C"), (5e-3, "B"), (1e-3, "A"), (1e-4, None)]
)
def test_the_grade_by_hand(site, target, grade):
    # It is overdue, and so inspected now: 8.18 − 12 × 0.14 = 6.5 mm is found, and 1.4 mm goes in ten years.
    site.write("inspections.csv", "item,due,done\nE-1,2023-08-15,\n")
    updated = site.plant(line(0.14), settings={"target_pof_per_year": target}).update("2023Q3")
    enough = [each for each in "DCBA" if 3.06e-5 * by_hand(6.5, 1.4, each) <= target]
    (entry,) = updated.plan.items
    assert entry.grade == grade == next(iter(enough), None)
    assert (entry.action, entry.mechanism) == ("inspect" if grade else "repair", "stated_rate")
    last = updated.periods[0].items[0].api581["plan"]["forecast"][-1]
    assert last["date"] == "2033-10-01"
    assert last["with"] == pytest.approx(3.06e-5 * by_hand(6.5, 1.4, grade or "A"), rel=2e-3)
    assert last["without"] == pytest.approx(3.06e-5 * by_hand(8.18, 22 * 0.14), rel=2e-3)
    if not grade:
        years = (date.fromisoformat(entry.repair_by) - NOW).days / 365.25
        assert 3.06e-5 * by_hand(6.5, 0.14 * years, "A") == pytest.approx(target, rel=0.02)
        assert "repair, replacement or milder service" in entry.why


def test_the_inspection_is_due_when_the_pof_passes_its_target(site):
    outlook = site.plant(line(), settings={"target_pof_per_year": 3e-3}).result("2023Q3").outlook
    years = (date.fromisoformat(outlook["next_inspection"]) - NOW).days / 365.25
    assert outlook["inspection_reason"] == "the risk target"
    assert 3.06e-5 * by_hand(8.18, 0.1 * (12 + years)) == pytest.approx(3e-3, rel=0.005)


def test_a_wall_at_its_limit_needs_repair_whatever_the_grade(site):
    site.write("thickness.csv", "item,cml,date,thickness\nE-1,elbow,2019-07-01,8\nE-1,elbow,2023-07-01,5.9\n")
    (entry,) = site.plant(item(required_mm=6), data={"thickness": "thickness.csv"}).update().plan.items
    assert (entry.action, entry.repair_by, entry.locations) == ("repair", str(NOW), ["elbow"])


losses, rates = st.floats(0, 3), st.floats(0, 0.4)
grades = st.dictionaries(st.sampled_from("ABCD"), st.integers(1, 3))


@given(losses, losses, st.tuples(rates, rates), st.tuples(grades, grades), st.booleans(), st.floats(0, 9))
def test_a_better_grade_never_raises_the_pof_at_the_plans_end(inside, outside, rates, had, is_local, wait):
    before = damage(inside, outside, rates, had, is_local)
    pofs = [before.inspected(wait, grade).pof(10 - wait) for grade in "DCBA"]
    # Once the wall is gone in every state, the standard's own formula wavers in its fourth digit.
    assert all(better <= worse * (1 + 3e-4 * (worse > 0.19) + 1e-12) for worse, better in pairwise(pofs))
    plan = grade_plan(before, NOW, date(2026, 1, 1), 10, 1e-3)
    assert (plan["forecast"][-1]["with"] <= 1e-3) == (plan["grade"] is not None)


@given(losses, losses, st.tuples(grades, grades))
def test_rust_outside_never_lowers_the_factor(inside, outside, had):
    with_rust, without = (damage(inside, each, had=had).factors(np.zeros(1)).total for each in (outside, 0))
    assert with_rust >= without * (1 - 3e-4)


def test_the_whatif_gives_the_plans_pof_at_its_horizon(site):
    (forward,) = (
        bnrisk.whatif(site.plant(line()).path, base="2023Q3", horizon="2031-10-01").scenarios[0].forward
    )
    assert (forward.pof_per_year, forward.matrix_cell) == (pytest.approx(3.06e-5 * 763.8784246), "4D")


def test_work_goes_in_the_last_turnaround_before_its_date(site):
    dues = {"A": "2024-01-01", "B": "2025-04-01", "C": "2029-03-31", "D": "2029-06-01"}
    rows = "".join(f"{name},2023-08-01,2023-08-01\n{name},{due},\n" for name, due in dues.items())
    site.write("inspections.csv", "item,due,done\n" + rows)
    items = [item(name, reference_life_days=20000) for name in dues]
    plan = site.plant(*items, turnaround=["2029-04-01", "2021-04-01", "2025-04-01"]).update().plan
    assert plan.turnaround == "2025-04-01"
    assert [(work.turnaround, work.items) for work in plan.work] == [
        (None, ["A"]),
        ("2025-04-01", ["B", "C"]),
        ("2029-04-01", ["D"]),
    ]
    assert "turnaround" in errors_of(site.plant(turnaround=["soon"]).update)


def surveyed(site, thickness_mm, **keys):
    """Read on the quarter's last day."""
    site.write("thickness.csv", f"item,date,thickness\nE-1,2023-09-30,{thickness_mm}\n")
    return site.plant(line(**keys), data={"thickness": "thickness.csv"}).result("2023Q3")


def test_a_reading_does_not_take_the_pof_from_an_item_with_only_an_allowance(site):
    result = surveyed(site, 6.98, corrosion_allowance_mm=3, api581={})
    assert result.api581["required_mm"] == pytest.approx(5.18) and result.matrix_cell


@pytest.mark.parametrize(("thickness_mm", "years"), [(5.78, 3), (5, 0)])
def test_readings_that_use_up_the_allowance_end_its_life(site, thickness_mm, years):
    # The table would leave it 288 years. 2.4 mm in twelve years leaves 0.6 mm, at 0.2 mm/y.
    result = surveyed(site, thickness_mm, rate=0.01, corrosion_allowance_mm=3)
    assert result.outlook["life_years"] == pytest.approx(years, abs=0.01)


def test_measured_cladding_adds_no_strength(site):
    result = surveyed(site, 11.18, cladding={"material": "410", "thickness_mm": 3, "rate": 0})
    assert result.api581["thickness_mm"] == pytest.approx(8.18)


def test_inspections_of_an_earlier_wall_do_not_count(site):
    site.write("inspections.csv", "item,due,done,effectiveness\nE-1,,2009-08-10,A\nE-1,,2023-08-10,C\n")
    assert site.plant(line()).result("2023Q3").api581["damage_factor"] == pytest.approx(
        by_hand(8.18, 1.2, "C")
    )


@pytest.mark.parametrize(
    ("keys", "first", "then", "loss_mm"),
    [
        ({"in_service": "2023-07-01"}, 225, 343, 0.51 * 92 / 365.25),
        (
            {"in_service": "2023-01-01", "remaining_as_of": "2023-07-01"},
            343,
            225,
            (0.51 * 181 + 0.03 * 92) / 365.25,
        ),
    ],
)
def test_the_loss_is_that_of_the_quarters_which_the_wall_has_seen(site, keys, first, then, loss_mm):
    site.write("process.csv", series(("2023-01-01", "2023-06-30", first), ("2023-07-01", "2023-09-30", then)))
    result = site.plant(item(nominal_mm=8.18, api581=STEEL, **keys)).result()
    assert result.api581["internal_loss_mm"] == pytest.approx(loss_mm)


def test_an_item_whose_data_have_never_come_is_not_put_low_on_the_matrix(site):
    site.plant(item(base_pof_per_year=None, nominal_mm=12, in_service="2011-10-01", api581=STEEL))
    site.write("process.csv", series(("2023-07-01", "2023-07-10", 330), ("2023-10-01", "2023-12-31", 330)))
    cells = [period.items[0].matrix_cell for period in site.update("2023Q3..2024Q1").periods]
    assert cells == [None, "5D", "5D"]


def test_another_material_has_its_own_strengths(site):
    strong = STEEL | {"yield_mpa": 450, "tensile_mpa": 600}
    site.plant(item(nominal_mm=8.18, in_service="2011-10-01", api581=strong))
    found = bnrisk.whatif(site.path, [{"name": "5Cr", "material": "5Cr"}]).scenarios[1].items[0].api581
    # ASTM A335 P5.
    assert (found["yield_mpa"], found["tensile_mpa"]) == (205, 415)


def test_the_actions_keep_the_plans_repair_for_an_item_with_no_life(site):
    updated = site.plant(line(0.14, corrosion_allowance_mm=1), settings={"target_pof_per_year": 1e-4}).update(
        "2023Q3"
    )
    assert (updated.plan.items[0].action, updated.actions[0].action) == ("repair", "Measure the wall")
    assert updated.actions[0].also[0].startswith("Repair")
