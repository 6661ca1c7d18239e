"""Straight lines between a compressed tag's readings, as steps too small to matter."""

import numpy as np

from bnrisk.core.arrays import Bools, Floats, Ints
from bnrisk.core.periods import HOUR, SECOND

# A step is this share of the value, which is 0.1 °C at 330 °C, unless that would make it too short.
_STEP_HEIGHT = 3e-4
_SHORTEST_STEP = 60 * SECOND
# Under this, holding a value and drawing a line from it come to much the same.
_LONG_GAP = HOUR
# Gaps are uneven if the longest is this many times the shortest.
_UNEVEN = 4
# A gap within this share of the median gap is on a steady schedule.
_STEADY_WITHIN = 0.05
# A long gap is also this many times the lower quartile of the gaps.
_LONG_RATIO = 1.5
# Readings that are usually further apart than this are samples, taken by hand.
_SAMPLED = 9 * HOUR


def ramped(times: Ints, values: Floats, starts_line: Bools) -> tuple[Ints, Floats]:
    """The readings, with steps up or down to the next from each that `starts_line`.

    Each step has the line's value at its middle, so the mean is the line's and each reading keeps its value.

    >>> ramped(np.array([0, 120]) * SECOND, np.array([10.0, 20.0]), np.array([True]))[1].tolist()
    [10.0, 15.0, 20.0, 20.0]
    """
    gaps, rises = np.diff(times), np.diff(values)
    lines = np.flatnonzero(starts_line & (np.abs(rises) > 0))
    size = np.maximum(np.abs(values[lines]), np.abs(values[lines + 1]))
    steps = np.ceil(np.minimum(gaps[lines] / _SHORTEST_STEP, np.abs(rises[lines]) / size / _STEP_HEIGHT))
    counts = steps.astype(np.int64)
    line, count = lines.repeat(counts), counts.repeat(counts)
    number = np.arange(1, len(line) + 1) - (counts.cumsum() - counts).repeat(counts)
    step_times = times[line] + np.ceil(gaps[line] * (number - 0.5) / count).astype(np.int64)
    step_values = values[line + 1] - rises[line] * (1 - number / count)
    return np.insert(times, line + 1, step_times), np.insert(values, line + 1, step_values)


def looks_compressed(times: Ints, values: Floats) -> bool:
    """Whether readings come at uneven times within the day, with the value moving over the long gaps.

    A steady export with some rows missing does not count, and nor do samples taken now and then.
    """
    gaps = np.abs(np.diff(times))
    if len(gaps) < 2 or gaps.max() < _LONG_GAP or gaps.max() < _UNEVEN * gaps.min():
        return False
    if not (times[1:] > times[:-1]).all():
        times, firsts = np.unique(times, return_index=True)
        return looks_compressed(times, values[firsts])
    usual = np.median(gaps)
    is_steady = 2 * np.count_nonzero(np.abs(gaps - usual) <= _STEADY_WITHIN * usual) > len(gaps)
    long_gap = max(_LONG_GAP, _LONG_RATIO * np.quantile(gaps, 0.25))
    moving = gaps[(gaps >= long_gap) & (np.abs(np.diff(values)) > 0)]
    if usual >= _SAMPLED or not moving.size:
        return False
    return not is_steady or bool(len(moving) > 2 and 2 * moving.sum() > gaps.sum())
