"""One quantity's readings from any number of files, with the bad ones set apart."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnrisk.arrays import Floats, Ints
from bnrisk.readers.source import FileSummary
from bnrisk.units import alternatives, convert

Reasons = NDArray[np.object_]
CONFLICT = "conflicting duplicate"


@dataclass(frozen=True)
class Quantity:
    """What a reading measures: its unit, the values that it can take, and those that it usually does."""

    unit: str | None = None
    possible: tuple[float, float] = (-1e15, 1e15)
    usual: tuple[float, float] | None = None
    # Possible, but more often the mark of a failed sensor.
    suspect_up_to: float | None = None

    def impossible(self, values: Floats) -> NDArray[np.bool_]:
        low, high = self.possible
        return (values < low) | (values > high)

    @property
    def limits(self) -> str:
        return f"{self.possible[0]:g} to {self.possible[1]:g} {self.unit or ''}".strip()

    def other_unit(self, values: Floats) -> str | None:
        """A sentence of doubt, if the values are unusual as read but would be usual in another unit."""
        known = values[:: max(1, len(values) // 500)]
        known = known[np.isfinite(known)]
        if self.usual is None or self.unit is None or not known.size:
            return None
        low, high = self.usual
        typical = float(np.median(known))
        if low <= typical <= high:
            return None
        # A dead sensor's huge number fits no unit at all, and is reported as a bad reading instead.
        for unit in alternatives(self.unit):
            if low <= convert(typical, unit, self.unit) <= high:
                return (
                    f"values near {typical:.4g} are read as {self.unit}, but make more sense in {unit}. "
                    "If so, put the unit in the header or set `units`."
                )
        return None


@dataclass
class Readings:
    """`values` is NaN at each bad reading; `reasons` has, for each, a text or the impossible number."""

    times: Ints
    values: Floats
    reasons: Reasons
    # Each file with the first and last instant that it gave.
    files: list[tuple[FileSummary, int, int]] = field(default_factory=list)

    @cached_property
    def _bad_times(self) -> Ints:
        return self.times[np.isnan(self.values)]

    def bad_between(self, start: int, end: int) -> Counter[str]:
        """How many bad readings there are for each reason."""
        if not self.reasons.size:
            return Counter()
        reasons = self.reasons[slice(*self._bad_times.searchsorted((start, end)))]
        first = next((reason for reason in reasons if not isinstance(reason, str)), 0)
        return Counter(
            reason if isinstance(reason, str) else f"impossible value, such as {first:.7g}"
            for reason in reasons
        )


def screen(
    times: Ints, values: Floats, bad: dict[int, str], quantity: Quantity, file: FileSummary
) -> Readings:
    """One file's readings.

    `bad` gives reasons by position; any other NaN is a blank, and no reading at all.
    """
    impossible = quantity.impossible(values)
    reasons: Any = np.empty(0, dtype=object)
    if bad or impossible.any():
        why: dict[int, Any] = {at: values[at] for at in np.flatnonzero(impossible).tolist()} | bad
        positions = sorted(why)
        reasons = np.array([why[at] for at in positions], dtype=object)
        keep, rows = ~np.isnan(values), np.array(positions)
        if keep[rows].any():
            values = values.copy()
            values[rows] = np.nan
        keep[rows] = True
        if not keep.all():
            times, values = times[keep], values[keep]
    elif (blank := np.isnan(values)).any():
        times, values = times[~blank], values[~blank]
    return Readings(
        times, values, reasons, [(file, int(times.min()), int(times.max()))] if times.size else []
    )


def merge(pieces: Sequence[Readings], tolerance: float = 1e-6) -> Readings:
    """Sort by time and keep one reading per instant: a number outranks a status text, and two that
    differ cancel.
    """
    files = [file for piece in pieces for file in piece.files]
    if len(pieces) == 1:
        times, values, reasons = pieces[0].times, pieces[0].values, pieces[0].reasons
    else:
        times = np.concatenate([piece.times for piece in pieces])
        values = np.concatenate([piece.values for piece in pieces])
        reasons = np.concatenate([piece.reasons for piece in pieces])
    if np.all(times[1:] > times[:-1]):
        return Readings(times, values, reasons, files)
    why = np.full(len(times), CONFLICT, dtype=object)
    why[np.isnan(values)] = reasons
    order = np.argsort(times, kind="stable")
    times, values, why = times[order], values[order], why[order]
    starts = np.flatnonzero(np.diff(times, prepend=times[0] - 1))
    low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    clash = high - low > tolerance * np.maximum(np.abs(high), np.abs(low))
    merged = np.where(clash, np.nan, high)
    return Readings(times[starts], merged, np.where(clash, CONFLICT, why[starts])[np.isnan(merged)], files)
