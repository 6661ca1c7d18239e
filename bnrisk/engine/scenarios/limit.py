"""The most of one input at which every chosen item still reaches a date."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from typing import Any

import pandas as pd

from bnrisk.core.calculation import Calculation
from bnrisk.core.display import Displayed, Unit
from bnrisk.core.notices import Notice
from bnrisk.engine.scenarios.axes import Axis
from bnrisk.engine.scenarios.base_case import BaseCase
from bnrisk.engine.scenarios.forward import Forward


@dataclass(frozen=True)
class Limit:
    """`value` is the top of the lowest of the `ranges` that reach the date, or None if there is none.

    `binding` fails first one step above it; `scenario` is the value as a scenario file would have it.
    Where less is harsher, `value` is the bottom of the highest range, and `binding` fails one step under it.
    """

    value: float | None
    binding: str | None
    ranges: list[tuple[float, float]]
    scenario: dict[str, Any] | None
    items: list[str]


@dataclass(frozen=True)
class Overall:
    """The stricter of the limit by life and the critical windows. `binding` is an item's id or a window's."""

    value: float | None
    binding: str | None
    _is_window: bool = field(default=False, repr=False)


@dataclass(frozen=True)
class LimitResult(Calculation, Displayed):
    """`overall` is the answer. `by_life` judges each item by the life that governs it, and has the `ranges`.

    Items that are `already_short` of the date as they run now set no limit, unless all of them are.
    `by_days` is of the items whose days can govern, and `by_metal` of those with readings or an allowance.
    `curve` has, for each value tried, the first date on which any item's days or metal end.
    `less_is_harsher` holds for a pH, and then each limit is the least value and not the most.
    """

    plant: str
    base: str
    date: date
    of: str
    step: float
    by_days: Limit
    by_metal: Limit | None
    ranges: list[tuple[float, float]]
    curve: list[dict[str, Any]]
    warnings: list[Notice]
    less_is_harsher: bool = False
    by_life: Limit = field(kw_only=True)
    # The items that have no known life at the limit, which therefore says nothing of them.
    no_known_life: list[str] = field(default_factory=list, kw_only=True)
    overall: Overall = field(kw_only=True)
    already_short: list[str] = field(default_factory=list, kw_only=True)
    _shown: tuple[str, Unit] | None = field(default=None, repr=False, compare=False, kw_only=True)

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.curve)


def life_end(forward: Forward) -> date | None:
    return forward.end_date


def days_end(forward: Forward) -> date | None:
    return forward.days_end_date


def metal_end(forward: Forward) -> date | None:
    return forward.metal_end_date


def is_less_harsher(axis: Axis, cases: Sequence[BaseCase]) -> bool:
    """An acid is harshest at a middle strength, so the side on which the items run decides."""
    if (harshest := axis.quantity.harshest) is None:
        return axis.quantity.harsh == "low"
    values = [
        value
        for base in cases
        if (evidence := base.case.evidence)
        for key in base.item.keys_of(axis.name)
        for value in evidence.traces[key].steps.values.tolist()
    ]
    return sum(value > harshest for value in values) > sum(value <= harshest for value in values)


def find_limit(
    axis: Axis,
    values: list[float],
    rows: list[list[Forward]],
    day: date,
    ends: Callable[[Forward], date | None],
) -> Limit:
    """`values` run from the mild end to the harsh one."""
    if not rows[0]:
        return Limit(values[-1], None, [(min(values), max(values))], axis.as_scenario(values[-1]), [])
    firsts = [min(row, key=lambda forward: ends(forward) or date.max) for row in rows]
    reaches = [(ends(first) or date.max) >= day for first in firsts]
    runs = [list(run) for is_safe, run in groupby(range(len(values)), reaches.__getitem__) if is_safe]
    ids = [forward.id for forward in rows[0]]
    if not runs:
        return Limit(None, max(firsts, key=lambda first: ends(first) or date.max).id, [], None, ids)
    top = runs[0][-1]
    binding = firsts[top + 1].id if top + 1 < len(values) else None
    return Limit(
        values[top],
        binding,
        sorted((min(pair), max(pair)) for pair in ((values[run[0]], values[run[-1]]) for run in runs)),
        axis.as_scenario(values[top]),
        ids,
    )
