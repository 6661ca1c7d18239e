"""Calendar quarters. Instants are whole microseconds since 1970, UTC."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property, lru_cache
from zoneinfo import ZoneInfo

from bnrisk.core.errors import refuse

SECOND = 1_000_000
HOUR = 3600 * SECOND
DAY = 24 * HOUR
# The Julian year.
DAYS_PER_YEAR = 365.25
FIRST_YEAR, LAST_YEAR = 1900, 2199
MOST_QUARTERS = 400
# The future runs at the conditions of this many quarters.
RECENT_QUARTERS = 4
# A quarter is whole once the data reach this far into its end.
FINAL_WEEK = timedelta(days=7)
# About one run between turnarounds.
RUN_YEARS = 5

# A time that falls short of a whole day by only rounding error still reaches that day.
_ROUNDING_DAYS = 5e-7
_ROUNDING_YEARS = 5e-10
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@lru_cache(maxsize=4096)
def midnight(day: date, zone: ZoneInfo) -> int:
    return (datetime.combine(day, time(), zone) - _EPOCH) // timedelta(microseconds=1)


def local_time(instant: int, zone: ZoneInfo) -> datetime:
    return (_EPOCH + timedelta(microseconds=int(instant))).astimezone(zone)


def years_between(first: date, last: date) -> float:
    return (last - first).days / DAYS_PER_YEAR


def years_of(day: date) -> float:
    """On a scale that is good only for differences."""
    return day.toordinal() / DAYS_PER_YEAR


@lru_cache(maxsize=4096)
def _anniversary(day: date, years: int) -> date:
    year = day.year + years
    return date(year, day.month, min(day.day, monthrange(year, day.month)[1]))


def years_after(day: date, years: float | None) -> date | None:
    """Whole years end on the anniversary, and other times are rounded down to a whole day.

    None for a time that is unknown, past, or beyond the calendar.

    >>> str(years_after(date(2020, 1, 1), 10)), str(years_after(date(2020, 2, 29), 5))
    ('2030-01-01', '2025-02-28')
    """
    if years is None or not 0 <= years < date.max.year - day.year - 1:
        return None
    if abs(years - round(years)) < _ROUNDING_YEARS:
        return _anniversary(day, round(years))
    return date.fromordinal(day.toordinal() + int(years * DAYS_PER_YEAR + _ROUNDING_DAYS))


@dataclass(frozen=True, order=True)
class Quarter:
    year: int
    number: int

    @classmethod
    def parse(cls, text: str) -> Quarter:
        match = re.fullmatch(r"(\d{4})[- ]?Q([1-4])", text.strip().upper())
        if not match or not FIRST_YEAR <= int(match[1]) <= LAST_YEAR:
            raise refuse(
                "period",
                f"'{text}' is not a quarter from {FIRST_YEAR} to {LAST_YEAR}. "
                "Write 2023Q3 or 2023Q1..2023Q4.",
            )
        return cls(int(match[1]), int(match[2]))

    @classmethod
    def of(cls, day: date) -> Quarter:
        return cls(day.year, (day.month + 2) // 3)

    def __str__(self) -> str:
        return f"{self.year}Q{self.number}"

    def __add__(self, quarters: int) -> Quarter:
        year, index = divmod(self.year * 4 + self.number - 1 + quarters, 4)
        return _quarter(year, index + 1)

    def through(self, last: Quarter) -> list[Quarter]:
        return [self + step for step in range((last.year - self.year) * 4 + last.number - self.number + 1)]

    @cached_property
    def start(self) -> date:
        return date(self.year, self.number * 3 - 2, 1)

    @cached_property
    def end(self) -> date:
        """The first day after the quarter."""
        return (self + 1).start

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    def bounds(self, zone: ZoneInfo) -> tuple[int, int]:
        return midnight(self.start, zone), midnight(self.end, zone)


# Shared, so that each works out its dates once.
_quarter = lru_cache(maxsize=4096)(Quarter)


def parse_periods(text: str) -> list[Quarter]:
    """
    >>> [str(quarter) for quarter in parse_periods("2023Q4..2024Q1")]
    ['2023Q4', '2024Q1']
    """
    first, dots, last = text.partition("..")
    quarters = Quarter.parse(first).through(Quarter.parse(last if dots else first))
    if not quarters:
        raise refuse("period", f"'{text}' ends before it starts.")
    if len(quarters) > MOST_QUARTERS:
        raise refuse("period", f"'{text}' spans {len(quarters)} quarters; the limit is {MOST_QUARTERS}.")
    return quarters
