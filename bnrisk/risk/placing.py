"""An item's probability of failure (POF), and its cell on the risk matrix."""

from typing import NamedTuple

from bnrisk.risk.item import Item
from bnrisk.risk.matrix import RiskMatrix
from bnrisk.risk.rules import Rules

# The chance at which a wall's life is taken to end.
_CHANCE_AT_THE_END = 0.05
_INTO_THE_ROW = 1.1


class Placing(NamedTuple):
    pof_per_year: float | None
    cell: str | None = None
    base_cell: str | None = None
    level: str | None = None
    risk_per_year: float | None = None


def pof_per_year(
    base: float | None, risk_index: float, has_credit: bool, by_wall: float | None
) -> float | None:
    """POF = max(k × base POF, the wall's POF), per year, from 0 to 1.

    k is the risk index, from 0 to 1; without credit it counts as 1. Source: k × base is our reading of Eq. 5
    of the Milazzo paper, and the rest is ours.

    >>> pof_per_year(0.004, 0.25, True, None), pof_per_year(0.004, 0.25, False, None)
    (0.001, 0.004)
    >>> pof_per_year(0.004, 0.25, True, 0.02)
    0.02
    """
    by_base = None if base is None else min(base * (risk_index if has_credit else max(risk_index, 1.0)), 1.0)
    return max((pof for pof in (by_base, by_wall) if pof is not None), default=None)


def short_life_pof(matrix: RiskMatrix) -> float:
    """The least POF of an item with under a year of life by its readings. It lies in the top row [ours]."""
    return min(max(_CHANCE_AT_THE_END, _INTO_THE_ROW * matrix.pof_limits_per_year[-1]), 1.0)


def place(
    item: Item,
    risk_index: float,
    has_credit: bool,
    wall_pof: float | None,
    matrix: RiskMatrix,
    *,
    may_be_far_too_low: bool = False,
) -> Placing:
    """A wall's POF that `may_be_far_too_low` cannot by itself put an item anywhere but in the top row."""
    base, consequence = item.base_pof_per_year, item.consequence
    pof = pof_per_year(base, risk_index, has_credit, wall_pof)
    if consequence is None or pof is None:
        return Placing(pof)
    cell = matrix.cell(pof, consequence.category)
    if base is None and may_be_far_too_low and cell != matrix.cell(1, consequence.category):
        return Placing(pof)
    base_cell = None if base is None else matrix.cell(base, consequence.category)
    risk = consequence.value and pof * consequence.value
    return Placing(pof, cell, base_cell, matrix.level(cell), risk)


def target_pof(item: Item, rules: Rules) -> float:
    """The lower of the plant's POF target and the POF at which the item reaches the risk target."""
    risk, pof = rules.settings.target_risk_per_year, rules.settings.target_pof_per_year
    return min(pof, risk / rules.matrix.typical(item.consequence)) if risk and item.consequence else pof
