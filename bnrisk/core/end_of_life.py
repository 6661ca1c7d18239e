"""What the end of an item's life calls for, and by when. All of this is ours.

A measured wall is repaired at the last chance before its life ends. What is only an estimate is never
repaired, but looked at by then: the wall of an unmeasured item, or an outside that nobody has seen.
"""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from bnrisk.core.periods import RUN_YEARS, years_after

if TYPE_CHECKING:
    from bnrisk.core.results import ItemResult

# With a shorter life by its readings, an item is in the top row, and cannot wait for a turnaround.
SHORT_LIFE_YEARS = 1
# An estimate of outside loss that takes less than this off a life does not change what is to be done.
_SLIGHT_YEARS = 1


class Deadlines(NamedTuple):
    """Dates are text. `is_outside` is whether what must be looked at is the outside."""

    repair_by: str | None = None
    measure_by: str | None = None
    is_outside: bool = False


def last_chance(years: float | None, now: date, turnarounds: Sequence[date]) -> date | None:
    """By when a life of so many years must be dealt with, or None if it can wait for a later turnaround.

    The last listed turnaround is taken to be followed by a run of the usual length.

    >>> stops = [date(2027, 1, 1), date(2031, 1, 1)]
    >>> [str(last_chance(years, date(2025, 1, 1), stops)) for years in (1, 4, 6)]
    ['2026-01-01', '2027-01-01', 'None']
    """
    if years is None or (end := years_after(now, years)) is None:
        return None
    to_come = sorted({day for day in turnarounds if day > now})
    run_ends = next(iter(to_come[1:]), years_after(to_come[0], RUN_YEARS)) if to_come else None
    return min([end, *to_come[:1]]) if years < SHORT_LIFE_YEARS or end < (run_ends or now) else None


def readings_years(item: ItemResult) -> float | None:
    """Its life by its readings alone. An older result says it only through its other lives."""
    outlook = item.outlook
    if "readings_years" in outlook:
        return outlook["readings_years"]
    lives = outlook["code_years"], None if _outside_mm(item) else outlook["wall_years"]
    return min((years for years in lives if years is not None), default=None)


def is_ending(item: ItemResult) -> bool:
    return (years := readings_years(item)) is not None and years < SHORT_LIFE_YEARS


def _outside_mm(item: ItemResult) -> float:
    return item.metal["external_loss_mm"] if item.metal else 0


def deadlines(item: ItemResult, now: date, turnarounds: Sequence[date]) -> Deadlines:
    life, by_readings = item.outlook["life_years"], readings_years(item)
    end, repairs = item.outlook["end_date"] or str(date.max), []
    if item.api581 and (by_pof := item.api581["plan"]["repair_by"]):
        repairs.append(min(by_pof, end))
    if (day := last_chance(by_readings, now, turnarounds)) and (
        str(day) <= end or (by_readings or 0) - (life or 0) <= _SLIGHT_YEARS
    ):
        return Deadlines(min(str(day), end, *repairs))
    day = last_chance(life, now, turnarounds)
    return Deadlines(min(repairs, default=None), str(day) if day else None, bool(day) and _is_outside(item))


def _is_outside(item: ItemResult) -> bool:
    """Whether it is loss outside that ends the life."""
    if item.outlook["governs"] == "wall":
        return any(each["side"] == "external" for each in item.mechanisms)
    return item.metal is not None and _outside_mm(item) > item.metal["base_internal_loss_mm"]
