"""What adding a mechanism cannot make safer, on simulated quarters with upsets and bad readings."""

from itertools import pairwise

import numpy as np
import pytest
from sites import codes, item, said
from test_several_mechanisms import CUI, coated, daily, probe, rate

CHOICES = [
    "sulfidation",
    "hcl",
    "oxidation",
    CUI,
    coated("2018-08-20"),
    "external",
    probe("CR"),
    probe("CR", "external"),
]
TAGS = {"temperature": "TI-1", "ph": "AI-1", "metal_temperature": "TI-2"}
VALUES = {
    "TI_1": (20, 70, 110, 250, 330),
    "AI_1": (3, 5, 6.5, 8),
    "TI_2": (400, 560, 640),
    "CR": (0, 0.2, 2),
}
# The date of each survey, and the years in service by then.
SURVEYS = [("2016-01-01", 1), ("2019-07-01", 4.5), ("2023-01-01", 8)]


def growing_lists(rng):
    """Items in families of five, each with one mechanism more than the one before."""
    orders = [[CHOICES[at] for at in rng.permutation(len(CHOICES))] for _ in range(5)]
    return [
        [item(f"E-{at}-{count}", mechanisms=order[:count], tags={}) for count in range(1, 6)]
        for at, order in enumerate(orders)
    ]


def before_and_after(site, rng, families, usual, **plant):
    def wandering(*values):
        spells = rng.choice([*values, np.nan], 23, p=[*[0.85 / len(values)] * len(values), 0.15])
        return np.where(np.isnan(spells), "Bad", spells.astype(str)).repeat(4)

    site.write("process.csv", daily(**{tag: wandering(*values) for tag, values in VALUES.items()}))
    items = [each for family in families for each in family]
    site.plant(*items, defaults=usual | {"intermittent": True, "tags": TAGS}, **plant)
    results = site.update("2023Q3").periods[0].items
    return [pair for pair in pairwise(results) if len(pair[1].mechanisms) > 1]


def assert_no_later(fewer, more):
    assert more.outlook["life_years"] <= fewer.outlook["life_years"] + 1e-9
    assert more.outlook["next_inspection"] <= fewer.outlook["next_inspection"]


@pytest.mark.parametrize("seed", range(6))
def test_adding_a_mechanism_never_makes_an_item_safer(site, seed):
    rng = np.random.default_rng(seed)
    usual = {"in_service": "2021-01-01", "corrosion_allowance_mm": 6}
    for fewer, more in before_and_after(site, rng, growing_lists(rng), usual):
        assert more.consumed_days >= fewer.consumed_days - 1e-9
        assert (more.table_loss_mm or 0) >= (fewer.table_loss_mm or 0) - 1e-12
        # An item to which no mechanism applies has no credit and no life to lose.
        if "no_mechanism" not in codes(fewer) and fewer.assessed:
            assert more.pof_per_year >= fewer.pof_per_year - 1e-12
            assert_no_later(fewer, more)


@pytest.mark.parametrize("seed", range(6))
def test_adding_a_mechanism_never_explains_away_a_measured_loss(site, seed):
    rng = np.random.default_rng(seed)
    families, rows = growing_lists(rng), ["item,cml,date,thickness"]
    for family in families:
        mm_y, surveys = rng.choice([0.02, 0.1, 0.3, 0.6]), SURVEYS[rng.integers(3) :]
        readings = [
            f"{cml},{day},{14 - mm_y * (1 + cml / 10) * years + rng.normal(0, 0.1):.2f}"
            for cml in range(3)
            for day, years in surveys
        ]
        rows += [f"{each['id']},{reading}" for each in family for reading in readings]
    site.write("thickness.csv", "\n".join(rows))
    usual = {"in_service": "2015-01-01", "nominal_mm": 14, "required_mm": 6}
    for fewer, more in before_and_after(site, rng, families, usual, data={"thickness": "thickness.csv"}):
        assert more.outlook["code_years"] <= fewer.outlook["code_years"] + 1e-9
        assert more.outlook["code_due"] <= fewer.outlook["code_due"]
        # The first internal one takes the place of the wide prior by which the readings were judged.
        sides = [entry["side"] for entry in more.mechanisms]
        if sides[-1] == "external" or "internal" in sides[:-1]:
            assert more.consumed_days >= fewer.consumed_days - 1e-9
            assert more.pof_per_year >= fewer.pof_per_year - 1e-12 or "no_mechanism" in codes(fewer)
            assert_no_later(fewer, more)


@pytest.mark.parametrize(
    ("inside", "outside", "read_outside", "is_spent"),
    [
        # The allowance is 3 mm. The line has ten years of service, and its inside was read after nine.
        (0.32, 0, None, True),
        (0.32, 0.1, None, True),
        (0.2, 0.2, None, True),
        (0.2, 0.05, None, False),
        (0.34, 0.1, None, False),
        (0.34, 0.31, None, True),
        (0.2, 0.2, "2022-10-01", False),
        (0.2, 0.2, "2018-10-01", True),
        (0.2, 0.12, "2022-10-01", True),
    ],
)
def test_a_reading_overrules_only_the_loss_that_it_can_show(site, inside, outside, read_outside, is_spent):
    rows = ["item,cml,date,thickness,side", "E-1,1,2022-10-01,19.5,"]
    site.write(
        "thickness.csv", "\n".join(rows + [f"E-1,2,{read_outside},19.5,external"] * bool(read_outside))
    )
    mechanisms = [rate(inside), *([rate(outside, "external")] if outside else [])]
    wall = {"in_service": "2013-10-01", "nominal_mm": 20, "required_mm": 6, "corrosion_allowance_mm": 3}
    site.plant(item(mechanisms=mechanisms, tags={}, **wall), data={"thickness": "thickness.csv"})
    result = site.result()
    assert ("allowance_used_up" in codes(result), result.pof_per_year >= 0.005) == (is_spent, is_spent)
    if is_spent and outside:
        assert f"{10 * outside:.2g} mm on the outside" in said(result, "allowance_used_up")
