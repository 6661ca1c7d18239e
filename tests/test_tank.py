import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from sites import errors_of, warned

import bnrisk

MYERS = {"original": 250, "years": 20, "repair_to": 200, "minimum": 100, "unit": "mils"}


def tank(**keys):
    return bnrisk.tank(**MYERS | keys).tanks[0]


@pytest.mark.parametrize(
    ("depth", "bounded", "recommended", "rates"),
    [(50, 40, 20, (2.5, 2.5, 2.5)), (175, 22.86, 11.43, (8.75, 2.5, 4.38))],
)
def test_myers_examples_1_and_2(depth, bounded, recommended, rates):
    found = tank(top_depth=depth)
    assert (found.api653_years, found.bounded_years, found.recommended_years) == approx(
        (40, bounded, recommended), abs=0.005
    )
    assert (found.top.linear_rate, found.top.api653_rate, found.top.bounded_rate) == approx(rates, abs=0.0051)
    assert warned(found, "hole through") == (depth == 175) and warned(found, "bottom side was left out")


def test_repaired_as_new_api_653_has_no_limit():
    result = bnrisk.tank(**MYERS | {"repair_to": 250, "top_depth": 175})
    (found,) = result.to_dict()["tanks"]
    assert (found["api653_years"], found["bounded_years"]) == (None, approx(28.57, abs=0.005))
    assert warned(result.tanks[0], "only with a coating")


def test_with_both_sides_the_combined_formula_can_be_the_shortest():
    found = tank(repair_to=170, top_depth=80, bottom_depth=80)
    assert (found.bounded_years, found.recommended_years) == approx(
        (70 / 4, 70 / 8)
    ) and "combined" in found.governed_by


def test_with_the_cause_removed_the_linear_time_does_not_count():
    assert tank(
        top_depth=175, cause_removed=True, codes={"tank_longest_years": 30}
    ).recommended_years == approx(22.857, abs=1e-3)


@pytest.mark.parametrize(("coating", "years"), [(5, 100 / 8.75), (15, 15), (25, 20)])
def test_a_coating_counts_only_for_as_long_as_it_lasts(coating, years):
    assert tank(top_depth=175, coating_life=coating).recommended_years == approx(years)


def test_a_floor_scans_threshold_caps_the_bottom_side_unless_it_is_protected():
    assert tank(bottom_depth=20, scan_threshold=160).api653_years == approx(60 / 4.5)
    assert tank(bottom_depth=20, scan_threshold=160, cathodic_protection=True).api653_years == math.inf


def test_the_minimum_comes_from_the_code_in_the_users_unit():
    metric = {"original": 6.35, "years": 20, "repair_to": "200 mils", "top_depth": 4.445}
    assert bnrisk.tank(**metric).tanks[0].recommended_years == approx(100 / 8.75)
    assert bnrisk.tank(**metric, leak_protection=True).tanks[0].recommended_years == approx(150 / 8.75)
    assert warned(tank(top_depth=50, minimum=50), "under API 653's 100 mils")


def test_a_depth_in_per_cent_and_a_year_typed_as_the_age():
    assert tank(top_depth="70%").recommended_years == approx(100 / 8.75)
    assert "not a number of years" in errors_of(tank, top_depth=175, years=2004)


def test_the_repair_needed_for_an_interval():
    assert tank(top_depth=175, wanted=15).repair_to_needed == approx(100 + 15 * 8.75)
    assert tank(top_depth=10, wanted=15).repair_to_needed == 0
    assert tank(top_depth=175, wanted=18).repair_to_needed is None


def test_a_farm_from_a_file(site):
    farm = (
        "Tank No;Original (mm);Age;Repair to (mils);Top side depth "
        "(mm);CP\n007;6,35;20;200;4,445;yes\n<b>;6,35;20;;1,27;\n"
    )
    frame = bnrisk.tank(site.write("farm.csv", farm)).to_frame()
    assert frame.id.tolist() == ["007", "<b>"] and frame.recommended_years.tolist() == approx(
        [100 / 8.75, 20]
    )
    wrong = errors_of(
        bnrisk.tank,
        site.write("farm.csv", "tank,original,years,top_depth,botom_depth\nA,6,20,7,1\nB,6,0,1,1\n"),
    )
    assert (
        "Did you mean 'bottom_depth'?" in wrong
        and "row 2, column 'top_depth'" in wrong
        and "row 3, column 'years'" in wrong
    )


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({}, "deepest corrosion"),
        ({"top_depth": 300}, "more than the original"),
        ({"top_depth": 5, "minimum": 250}, "not below the original"),
        ({"top_depth": -5}, "zero or more"),
        ({"top_depth": 5, "unit": None, "minimum": None}, "State the unit"),
    ],
)
def test_impossible_input(keys, cause):
    assert cause in errors_of(tank, **keys)


@given(st.integers(0, 250), st.integers(0, 250), st.integers(100, 250), st.booleans())
def test_no_interval_passes_hole_through_and_deeper_is_never_longer(top, bottom, repair_to, cause_removed):
    keys = {"bottom_depth": bottom, "repair_to": repair_to, "cause_removed": cause_removed}
    found = tank(top_depth=top, **keys)
    assert 0 <= found.recommended_years <= found.bounded_years <= found.hole_through_years * (1 + 1e-12)
    assert tank(top_depth=min(top + 20, 250), **keys).recommended_years <= found.recommended_years * (
        1 + 1e-12
    )
