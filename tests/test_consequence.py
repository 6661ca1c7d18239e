"""The consequence area. The fixtures' cases were computed with api581-engine 0.1.4."""

from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from sites import codes, errors_of, item, said

import bnrisk
from bnrisk.core.errors import Problems
from bnrisk.plant.configs import shipped_matrix
from bnrisk.plant.load import load_plant
from bnrisk.plant.release import ReleaseSpec, build_release, consequence_tables
from bnrisk.risk.matrix import Consequence, RiskMatrix
from bnrisk.risk.placing import target_pof

FIXTURES = Path(__file__).parent / "fixtures"
CASES = pd.read_csv(FIXTURES / "consequence_cases.csv", index_col="case")
HOLES = pd.read_csv(FIXTURES / "consequence_holes.csv", index_col="case")
KEYS = list(ReleaseSpec.model_fields)
# That package gives this line 730.557 m², which is category C.
REFLUX = dict(
    zip(KEYS, ["C6-C8", "liquid", "PIPE-8", 203, 900, 45, 1200, 25000, "C", "C", "none", 0], strict=True)
)
AREA = 730.5567313
MATRIX = RiskMatrix(**shipped_matrix())
TABLES = consequence_tables()


def area_of(typed):
    problems = Problems()
    found = build_release(typed, MATRIX, lambda *keys: ".".join(keys), problems)
    problems.raise_any()
    return found


def m2(typed, **changes):
    return area_of(typed | changes).steps["area_m2"]


def assert_agrees(found, expected):
    for key, value in expected.items():
        is_number = isinstance(value, float)
        assert found[key] == (None if pd.isna(value) else approx(value, rel=1e-6) if is_number else value), (
            key
        )


@pytest.mark.parametrize("name", CASES.index)
def test_a_case_with_every_step(name):
    case = CASES.loc[name]
    steps = area_of(case[KEYS].to_dict()).steps
    assert_agrees(steps, case.drop(KEYS).rename({"consequence_area_m2": "area_m2"}))
    for hole, expected in zip(steps["holes"], HOLES.loc[name].to_dict("records"), strict=True):
        assert_agrees(hole, expected)


@st.composite
def releases(draw):
    fluid, own = draw(st.sampled_from(list(TABLES.fluids))), draw(st.floats(1, 1e5))
    return REFLUX | {
        "fluid": fluid,
        "phase": "gas" if fluid == "Steam" else draw(st.sampled_from(["gas", "liquid"])),
        "component": draw(st.sampled_from(list(TABLES.components))),
        "diameter_mm": draw(st.floats(5, 5000)),
        "pressure_kpa_abs": draw(st.floats(102, 20000)),
        "temperature": draw(st.floats(-40, 600)),
        "component_mass_kg": own,
        "inventory_mass_kg": own * draw(st.floats(1, 100)),
        "detection": draw(st.sampled_from("ABC")),
        "isolation": draw(st.sampled_from("ABC")),
        "h2s_mass_fraction": draw(st.floats(0.01 if fluid == "H2S" else 0, 0.5)),
    }


class TestProperties:
    @given(releases())
    def test_every_hole_has_an_area_and_leaks_no_more_than_there_is(self, release):
        steps = area_of(release).steps
        areas = [hole[steps["governs"]] for hole in steps["holes"]]
        assert 0 < min(areas) * (1 - 1e-9) <= steps["area_m2"] <= max(areas) * (1 + 1e-9)
        assert all(0 < hole["mass_kg"] <= release["inventory_mass_kg"] + 1e-9 for hole in steps["holes"])

    @given(releases(), st.sampled_from(list(TABLES.mitigation)))
    def test_mitigation_never_adds_and_h2s_never_takes_away(self, release, system):
        sourer = m2(release, h2s_mass_fraction=2 * release["h2s_mass_fraction"])
        assert 0.7499 * m2(release) <= m2(release, mitigation=system) <= m2(release) <= sourer

    @given(releases())
    def test_us_units_give_the_same(self, release):
        in_us = {
            "diameter_mm": f"{release['diameter_mm'] / 25.4} in",
            "pressure_kpa_abs": f"{release['pressure_kpa_abs'] / 6.894757293 - 14.695948776} psig",
            "temperature": f"{release['temperature'] * 1.8 + 32} °F",
            **{key: f"{release[key] / 0.45359237} lb" for key in KEYS if key.endswith("_kg")},
        }
        assert m2(release, **in_us) == approx(m2(release), rel=1e-6)

    @given(st.sampled_from(["USD", "m2"]), st.sampled_from("ABCDE") | st.floats(6, 1e9), st.floats(0.1, 1e5))
    def test_an_area_never_lowers_what_the_site_gave(self, unit, typed, area):
        matrix = MATRIX.model_copy(update={"consequence_unit": unit})
        stated, category = matrix.consequence(str(typed)), "ABCDE"[sum(area > 9.29 * 10**n for n in range(4))]
        joined = matrix.with_area(stated, {"area_m2": area, "category": category})
        assert joined.category == max(stated.category, category)
        assert matrix.typical(joined) >= matrix.typical(stated) and (joined.value or 0) >= (stated.value or 0)


@pytest.mark.parametrize(
    ("changes", "lender", "constant"),
    [
        ({"fluid": "C17-C25", "phase": "gas", "temperature": 400}, "C9-C12", 76.98),
        ({"fluid": "C5", "temperature": 350}, "C6-C8", 103.4),
    ],
)
def test_missing_constants_are_borrowed_and_never_zero(changes, lender, constant):
    found = area_of(REFLUX | changes)
    assert found.steps["holes"][0]["flammable"][0]["a"] == constant
    assert f"uses those of {lender}" in found.warnings[0]


def test_a_pyrophoric_fluid_burns_as_hot_kerosene_does():
    assert m2(REFLUX, fluid="pyrophoric") == approx(m2(REFLUX, fluid="kerosene", temperature=300))


def test_blowdown_needs_remote_isolation():
    found = area_of(REFLUX | {"mitigation": "Inventory blowdown"})
    assert found.steps["area_m2"] == approx(AREA) and "Blowdown needs" in found.warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"diameter_mm": 8}, "unusual for a PIPE-8"),
        ({"phase": "vapour"}, "boils at 99 °C"),
    ],
)
def test_what_may_shrink_the_area_is_warned_of(site, changes, words):
    result = site.plant(item(release=REFLUX | changes)).result()
    assert words in said(result, "release_doubtful") + said(result, "release_assumed")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"inventory_mass_kg": None}, "'inventory_mass_kg' is missing"),
        ({"inventory_mass_kg": 100}, "less than the component's own"),
        ({"component_mass_kg": 0}, "greater than 0"),
        ({"pressure_kpa_abs": 9}, "not above the atmosphere"),
        ({"pressure_kpa_abs": "9 °C"}, "cannot be converted"),
        ({"temperature": -300}, "-260"),
        ({"fluid": "Aromatics"}, "Choose from: C1-C2"),
        ({"component": "TANKBOTTOM"}, "not accepted"),
        ({"detection": "D"}, "Choose from: A, B, C"),
        ({"h2s_mass_fraction": None}, "the toxic area depends on it"),
        ({"h2s_mass_fraction": 5}, "less than or equal to 1"),
        ({"h2s_mass_fraction": 0, "fluid": "H2S"}, "the fluid is H2S"),
        ({"phase": "liquid", "fluid": "steam"}, "steam is a gas"),
    ],
)
def test_bad_input_is_refused_with_its_place(site, changes, words):
    error = errors_of(site.plant(item(release=REFLUX | changes)).update)
    assert words in error and f"items[1].release.{next(iter(changes))}" in error


@pytest.mark.parametrize(
    ("unit", "stated", "category", "amount", "for_target"),
    [
        ("USD", None, "C", None, 10**5.5),
        ("USD", "E", "E", None, 10**7.5),
        ("USD", 20_000, "C", 20_000, 10**5.5),
        ("USD", 900_000, "C", 900_000, 900_000),
        ("m2", None, "C", AREA, AREA),
        ("m2", 100, "C", AREA, AREA),
        ("m2", "D", "D", None, 929 * 10**0.5),
    ],
)
def test_the_higher_consequence_stands(site, unit, stated, category, amount, for_target):
    rules = {"matrix": {"consequence_unit": unit}, "settings": {"target_risk_per_year": 1}}
    result = site.plant(item(release=REFLUX, consequence=stated), **rules).result()
    assert (result.matrix_cell[1], result.consequence_area_m2) == (category, approx(AREA))
    assert result.risk_per_year == (amount and approx(amount * result.pof_per_year))
    plant = load_plant(site.path)
    assert target_pof(plant.items[0], plant.rules) == approx(1 / for_target)


def test_a_matrix_in_square_feet():
    limits = {"consequence_unit": "ft2", "consequence_limits": {"ft2": [100, 1000, 10_000, 100_000]}}
    matrix = RiskMatrix(**shipped_matrix() | limits)
    assert matrix.area_limits_m2 == approx([9.29, 92.9, 929, 9290], rel=1e-4)
    assert matrix.with_area(None, area_of(REFLUX).steps) == Consequence("C", approx(7863.6, rel=1e-4))


def test_a_changed_release_revises_the_result(site):
    site.plant(item(release=REFLUX, consequence=None)).update()
    assert not site.update().revisions
    smaller = REFLUX | {"component_mass_kg": 2, "inventory_mass_kg": 2, "pressure_kpa_abs": 102}
    (revision,) = site.plant(item(release=smaller, consequence=None)).update().revisions
    assert revision.reason.startswith("the item's release (pressure_kpa_abs from 900 to 102, ")
    assert "inventory_mass_kg" in said(revision.result, "markedly_safer")
    assert site.history().periods[0].items[0].release == revision.result.release


def test_a_default_with_no_fluid_only_completes(site):
    own = {key: value for key, value in REFLUX.items() if key != "mitigation"}
    site.plant(item(release=own), item("E-2"), defaults={"release": {"mitigation": "foam"}})
    assert [each.consequence_area_m2 for each in site.update().periods[0].items] == [
        approx(0.85 * AREA),
        None,
    ]


class TestRegister:
    WORDS = (
        "Release fluid,Release phase,Release component,Release diameter (in),Release pressure (psig),"
        "Release temperature (°F),Release component mass (lb),Release inventory (t),Release H2S (ppm)"
    )
    CELLS = "Naphtha,Liquid,pipe 8,7.992,115.84,113,2645.5,25,0"

    def plant(self, site, headers=WORDS, cells=CELLS):
        rows = f"id,material,tags.temperature,{headers}\nE-1,CS,TI-1,{cells}\nE-2,CS,TI-1\n"
        site.write("items.csv", rows)
        return site.plant(items="items.csv")

    def test_by_keys_or_in_words(self, site):
        by_keys = ",".join(f"release.{key}" for key in KEYS), ",".join(map(str, REFLUX.values()))
        for columns in (by_keys, ()):
            results = self.plant(site, *columns).update().periods[0].items
            assert [each.consequence_area_m2 for each in results] == [approx(AREA, rel=1e-4), None]

    def test_psi_alone_is_taken_as_gauge(self, site):
        update = self.plant(site, self.WORDS.replace("psig", "psi")).update()
        assert update.periods[0].items[0].consequence_area_m2 == approx(AREA, rel=1e-4)
        assert "unit_assumed" in codes(update)

    @pytest.mark.parametrize(
        ("old", "new", "words"),
        [
            (" (psig)", "", "needs its unit"),
            ("(in)", "(yd)", "row 2"),
            ("H2S", "HS2", "not a key of `release`"),
        ],
    )
    def test_a_doubtful_column_is_refused(self, site, old, new, words):
        assert words in errors_of(self.plant(site, self.WORDS.replace(old, new)).update)


def test_check_the_workbook_and_the_sheet_show_the_steps(site, run, page):
    site.plant(item(release=REFLUX))
    assert "730.6 m²," in run("check", site.path, "--detail").out
    bnrisk.update(site.path)
    (workbook,) = (site.folder / "results").glob("*.xlsx")
    holes = pd.read_excel(workbook, "Release holes", engine="calamine")
    assert list(holes.theoretical_rate_kg_s) == approx([0.64865, 9.8977, 164.76, 652.6], rel=1e-4)
    page.goto((site.folder / "results" / "report.html").as_uri())
    page.click("tr[data-item='E-1']")
    shown = page.inner_text(".release")
    assert "652.6" in shown and "The site's own category, D" in shown
