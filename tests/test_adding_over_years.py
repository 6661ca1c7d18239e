"""A further mechanism never makes an item safer, on simulated years with upsets, gaps and frozen tags."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from sites import codes, item
from test_several_mechanisms import CUI, probe, rate

INSIDE = ["sulfidation", "hcl", probe("CR"), rate(0.01), rate(0.3), rate(1.5)]
OUTSIDE = [CUI, "external", probe("CR-2", "external"), rate(0.4, "external")]
TAGS = {"temperature": "TI-1", "ph": "AI-1"}
VALUES = {"TI-1": (70, 110, 250, 330), "AI-1": (3, 5, 6.5, 8), "CR": (0, 0.05, 0.2, 2), "CR-2": (0, 0.1, 0.5)}
SURVEYS = ["2016-01-01", "2019-07-01", "2023-02-01", "2024-02-01"]
MEASURED = {
    "plain": {"required_mm": 6},
    "allowance": {"corrosion_allowance_mm": 3},
    "both limits": {"required_mm": 8, "corrosion_allowance_mm": 2},
    "api581": {"required_mm": 6, "api581": {"monitoring": "probes"}},
    "clad": {"required_mm": 9, "nominal_mm": 12, "cladding": {"material": "316L", "thickness_mm": 2}},
    "read outside": {"required_mm": 6, "corrosion_allowance_mm": 3, "external_locations": ["2"]},
}
WALLS = MEASURED | {
    "days alone": {},
    "unread allowance": {"corrosion_allowance_mm": 8},
    "unread api581": {"required_mm": 4, "api581": {"monitoring": "probes"}, "base_pof_per_year": 1e-6},
    "unread clad": {"required_mm": 6, "nominal_mm": 12, "cladding": {"material": "316L", "thickness_mm": 3}},
}
# Each of these once found a fault.
TELLING_SEEDS = [17, 24, 109, 118, 184, 314, 409]


def process(rng):
    """Six quarters. Each has a usual value of its own, with spells of others and of bad readings."""
    days = pd.date_range("2023-01-01", "2024-06-30", name="time")
    quarter, columns = (days.year - 2023) * 4 + days.quarter - 1, {}
    for tag, values in VALUES.items():
        spells = rng.choice([*values, np.nan], len(days) // 4 + 1).repeat(4)[: len(days)]
        is_usual = (rng.random(len(days) // 4 + 1) < 0.7).repeat(4)[: len(days)]
        chosen = np.where(is_usual, rng.choice(values, 6)[quarter], spells)
        columns[tag] = np.where(np.isnan(chosen), "Bad", chosen.astype(str))
    return pd.DataFrame(columns, days).to_csv()


def readings(rng):
    mm_y, first = rng.choice([0.02, 0.1, 0.3, 0.6]), rng.integers(3)
    return [
        f"{cml},{day},{14 - mm_y * (1 + cml / 10) * years + rng.normal(0, 0.1):.2f}"
        for day in SURVEYS[first : first + rng.integers(1, 5)]
        for years in [(pd.Timestamp(day) - pd.Timestamp("2015-01-01")).days / 365.25]
        for cml in range(3)
    ]


def family(site, rng, wall, is_measured):
    """Items that differ only in which of four mechanisms they list. Gives each one's, by number."""
    outside = 2 if "external_locations" in wall else rng.integers(1, 3)
    pool = [INSIDE[at] for at in rng.permutation(len(INSIDE))[: 4 - outside]]
    pool += [OUTSIDE[at] for at in rng.permutation(len(OUTSIDE))[:outside]]
    # The first mechanism of a side is no addition where it takes the place of a prior or of a pattern.
    needed = [range(4 - outside)] * (is_measured or "required_mm" in wall)
    needed += [range(4 - outside, 4)] * ("external_locations" in wall)
    lists = [
        chosen
        for count in range(1, 5)
        for chosen in combinations(range(4), count)
        if all(set(side).intersection(chosen) for side in needed)
    ]
    items = [
        item(f"L-{at}", mechanisms=[pool[n] for n in each], tags={}, **wall) for at, each in enumerate(lists)
    ]
    rows = [f"{each['id']},{row}" for row in readings(rng) for each in items]
    site.write("process.csv", process(rng))
    site.write("thickness.csv", "\n".join(["item,cml,date,thickness", *rows]))
    usual = {"in_service": "2015-01-01", "nominal_mm": 14, "intermittent": True, "tags": TAGS}
    site.plant(*items, defaults=usual, data={"thickness": "thickness.csv" if is_measured else None})
    return list(map(set, lists))


def gains(fewer, more):
    """The ways in which `more` looks safer."""

    def rises(before, after):
        return before is not None and (after is None or after > before * (1 + 1e-6) + 1e-9)

    def falls(before, after):
        return rises(after or 0, before or 0)

    # An item to which no mechanism applies is in doubt, and has no credit to lose.
    is_doubted = "no_mechanism" in codes(fewer)
    is_due_for_doubt = is_doubted and fewer.api581 and not fewer.wall
    knows_inside = (more.metal["internal_mm_y"] if more.metal else more.table_rate_mm_y) is not None
    is_safer = {
        "days": falls(fewer.consumed_days, more.consumed_days),
        "loss": (more.assessed or knows_inside) and falls(fewer.table_loss_mm, more.table_loss_mm),
        "wall's life": fewer.wall
        and any(map(rises, *(each.wall["life_years"].values() for each in (fewer, more)), strict=True)),
        "wall's POF": fewer.wall and falls(fewer.wall["pof_per_year"], more.wall["pof_per_year"]),
        "life": rises(fewer.outlook["life_years"], more.outlook["life_years"]),
        "due date": not is_due_for_doubt
        and more.outlook["next_inspection"] > fewer.outlook["next_inspection"],
        "out of life": fewer.out_of_life and not more.out_of_life,
        "POF": not is_doubted and falls(fewer.pof_per_year, more.pof_per_year),
    }
    return [name for name, holds in is_safer.items() if holds]


@pytest.mark.parametrize(
    "seed",
    [*range(10), *TELLING_SEEDS, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(30, 70))],
)
def test_adding_a_mechanism_never_makes_an_item_safer(site, seed):
    assert_no_gains(site, seed)


@pytest.mark.parametrize("seed", [0, 3, 4, 7, 8, 76, 110, 188])
def test_nor_does_it_where_the_account_opens_inside_the_record(site, seed):
    assert_no_gains(site, seed, remaining_as_of="2023-08-20")


def assert_no_gains(site, seed, **keys):
    name = list(WALLS)[seed % len(WALLS)]
    lists = family(site, np.random.default_rng(seed), WALLS[name] | keys, name in MEASURED)
    pairs = [
        (period.period, fewer.id, more.id, gains(fewer, more))
        for period in site.update().periods
        if all(each.charged for each in period.items) and period.items
        for (few, fewer), (many, more) in combinations(zip(lists, period.items, strict=True), 2)
        if few < many and (fewer.wall or name not in MEASURED)
    ]
    assert len(pairs) >= 16
    assert [pair for pair in pairs if pair[-1]] == []
