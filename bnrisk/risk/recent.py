"""The last four quarters, from which every life is carried on. All of this is ours."""

from collections.abc import Iterable, Sequence
from statistics import fmean

from bnrisk.core.periods import RECENT_QUARTERS


def known(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None]


def filled(rates: Sequence[float | None]) -> list[float]:
    """A quarter with no rate counts at the higher of the mean and the last known one. Empty if none is known.

    >>> filled([None, 1.0, None, 3.0, None])
    [2.0, 1.0, 2.0, 3.0, 3.0]
    """
    given = known(rates)
    if len(given) in (0, len(rates)):
        return given
    found, mean = [], sum(given) / len(given)
    latest = mean
    for rate in rates:
        latest = latest if rate is None else rate
        found.append(max(latest, mean) if rate is None else rate)
    return found


def recent_mean(rates: Sequence[float | None]) -> float | None:
    recent = filled(rates)[-RECENT_QUARTERS:]
    return fmean(recent) if recent else None


def supposed(as_run: Sequence[float | None], tried: Sequence[float | None]) -> list[float | None]:
    """A history whose last quarters have the `tried` figures in place of their own.

    A quarter that could not be tried rises as the others do on average. It never falls with them.

    >>> supposed([1.0, 1.0, None, 1.0], [None, 3.0]), supposed([1.0, 1.0, 2.0, 1.0], [None, 0.5])
    ([1.0, 1.0, 3.0, 3.0], [1.0, 1.0, 2.0, 0.5])
    """
    start = len(as_run) - len(tried)
    before = filled(as_run)[start:]
    rises = [new - old for old, new in zip(before, tried, strict=False) if new is not None]
    rise = fmean(rises or [0])
    return [
        *as_run[:start],
        *(
            new if new is not None else before[at] + rise if rise > 0 else as_run[start + at]
            for at, new in enumerate(tried)
        ),
    ]
