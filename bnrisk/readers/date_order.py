"""Day first or month first: decided once for a file, from all of its dates."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from bnrisk.core.errors import refuse
from bnrisk.core.periods import DAY, FIRST_YEAR, LAST_YEAR, SECOND, midnight
from bnrisk.readers.date_text import Stamp, full_year, parse_stamp
from bnrisk.readers.source import DateOrder

_UNIX_DAY = date(1970, 1, 1).toordinal()
# Spacing settles the order only for this many stamps, when the other order's worst gap is this much worse.
_FEWEST_STAMPS = 6
_CLEARLY_WORSE = 8
_EVEN_ENOUGH = 4


@lru_cache(maxsize=65536)
def day_number(numbers: tuple[int, int, int], order: DateOrder | None) -> int | None:
    """Days since 1970, or None if there is no such date. With no order, the numbers are year, month, day."""
    first, second, third = numbers
    year, month, day = {
        None: numbers,
        "year_first": (full_year(first), second, third),
        "day_first": (full_year(third), second, first),
        "month_first": (full_year(third), first, second),
    }[order]
    try:
        return date(year, month, day).toordinal() - _UNIX_DAY
    except ValueError, OverflowError:
        return None


def decide_order(
    stamps: Sequence[Stamp], describe: Callable[[int], tuple[str, str]], *, regular: bool
) -> tuple[DateOrder, str]:
    """The order and the reason for it.

    `describe` gives a stamp's place and text; `regular` lets spacing count.
    """
    days = {
        order: [day_number(stamp.numbers, order) for stamp in stamps]
        for order in ("day_first", "month_first", "year_first")
    }
    day_first, month_first = days["day_first"], days["month_first"]
    pairs = list(enumerate(zip(day_first, month_first, strict=True)))
    needs_day = next((at for at, (day, month) in pairs if day is not None and month is None), None)
    needs_month = next((at for at, (day, month) in pairs if day is None and month is not None), None)
    differs = next((at for at, (day, month) in pairs if day != month), None)
    order: DateOrder
    if needs_day is not None and needs_month is not None:
        (place, text), (other_place, other_text) = describe(needs_day), describe(needs_month)
        raise refuse(
            place,
            f"'{text}' has the day first, but '{other_text}' ({other_place}) has the month first. "
            "Write all dates in one order; if they start with the year, set `date_order: year_first`.",
        )
    if needs_day is not None:
        order, reason = "day_first", f"shown by '{describe(needs_day)[1]}'"
    elif needs_month is not None:
        order, reason = "month_first", f"shown by '{describe(needs_month)[1]}'"
    elif differs is None:
        order, reason = "day_first", "either order gives the same dates"
    else:
        by_day, by_month = _unevenness(day_first, stamps), _unevenness(month_first, stamps)
        best, worst = sorted((by_day, by_month))
        if not regular or best > _EVEN_ENOUGH or worst < _CLEARLY_WORSE * best:
            place, text = describe(differs)
            raise refuse(
                place,
                f"'{text}' could have the day or the month first, and no other row settles it. "
                "Set `date_order: day_first` or `date_order: month_first`.",
            )
        order = "day_first" if by_day < by_month else "month_first"
        reason = "shown by the spacing of the rows"
    if (
        regular
        and None not in days["year_first"]
        and _span(days["year_first"]) * _CLEARLY_WORSE < _span(days[order])
    ):
        place, text = describe(0)
        raise refuse(
            place,
            f"'{text}' may start with the year. Set `date_order` to year_first, day_first or month_first.",
        )
    return order, reason


def _span(days: list[int | None]) -> int:
    known = [day for day in days if day is not None]
    return max(known) - min(known) if known else 0


def _unevenness(days: list[int | None], stamps: Sequence[Stamp]) -> float:
    """The longest gap between days with data, over the usual one; under a day apart counts as a day."""
    instants = {
        day * DAY + stamp.clock.time for day, stamp in zip(days, stamps, strict=True) if day is not None
    }
    if len(instants) < _FEWEST_STAMPS:
        return np.inf
    gaps = np.maximum(np.diff(sorted(instants)), DAY)
    return float(gaps.max() / np.median(gaps))


def parse_day(value: object) -> date:
    """One date in a setting, where no other row can settle its order."""
    stamp = parse_stamp(str(value.date() if isinstance(value, datetime) else value))
    orders: list[DateOrder | None] = ["day_first", "month_first"] if stamp and stamp.is_open else [None]
    days = {day_number(stamp.numbers, order) for order in orders} - {None} if stamp else set()
    # With a two-digit year, any of the three numbers could be the year.
    if not stamp or len(days) != 1 or (stamp.is_open and stamp.numbers[2] < 100):
        raise ValueError(f"'{value}' is not clearly one date. Write it as 2023-07-31.")
    day = date(1970, 1, 1) + timedelta(days=days.pop() or 0)
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(f"'{value}' is outside the years {FIRST_YEAR} to {LAST_YEAR}.")
    return day


def parse_instant(value: object, zone: ZoneInfo) -> int:
    """One moment in a setting. With no zone of its own, it is in `zone`."""
    if not isinstance(value, datetime):
        day, stamp = parse_day(value), parse_stamp(str(value))
        assert stamp is not None
        if stamp.clock.offset is not None:
            return midnight(day, ZoneInfo("UTC")) + stamp.clock.time - stamp.clock.offset
        value = datetime.combine(day, time()) + timedelta(microseconds=stamp.clock.time)
    return round((value if value.tzinfo else value.replace(tzinfo=zone)).timestamp() * SECOND)
