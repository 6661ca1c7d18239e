"""Learns how far a plant's readings err: each by itself, and a whole survey together.

No rate table is needed. Three readings of a location should lie on a line, and their bend is noise. What an
item's locations have in common is the survey's offset, and the rest is the gauge. All of this is ours.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from bnrisk.core.arrays import Floats, Ints
from bnrisk.core.ids import location_key
from bnrisk.core.wall_reading import WallReading
from bnrisk.wall.marks import survey_numbers
from bnrisk.wall.sensors import condensed_series

_SIZES_MM = np.geomspace(0.01, 2, 56)
# The sigmas of the logarithm of an error's size: the plant's about where it starts, and an item's about that.
_PLANT_SIGMA, _ITEM_SIGMA = 0.6, 0.3
# An item has an error of its own only if that is this many times the plant's.
_ROUGHER = 1.3
# Readings that were copied forward, or rounded, must not make the gauge look perfect.
_LEAST_SHARE_OF_START = 1 / 3
# The shares of bends that may have a gross error in one of their three readings, and what that adds to them.
_GROSS_SHARES, _GROSS_MM = np.array([[0.02], [0.1], [0.35]]), 1.3
# As shares of the loss: how an item's rate varies between intervals, and one location's beside it; and how
# much the locations' rates differ.
_ITEM_VARIES, _LOCATION_VARIES, _LOCATIONS_DIFFER = 0.25, 0.1, 0.4
# With two surveys, more loss than this hides the gauge behind the differences in rate.
_MOST_LOSS_OF_A_PAIR_MM = 0.75
_FEWEST_FOR_A_MEDIAN = 4
_NEVER = date.max.toordinal()


class GaugeErrors(NamedTuple):
    """Standard deviations: of a reading, and of the offset that a survey's readings of an item share."""

    reading_mm: float
    survey_mm: float


class _Sample(NamedTuple):
    """What some `locations` of an item show in the same two or three surveys.

    Each of `apart` has the variance reading² + `apart_extra`, and `common` has survey² + reading² / locations
    + `common_extra`. The sample holds from one day's ordinal until another's.
    """

    since: int
    until: int
    locations: int
    apart: list[float]
    apart_extra: float
    common: float
    common_extra: float
    is_pair: bool = False

    @property
    def is_weak(self) -> bool:
        """Two surveys, or one location, cannot show that the gauge is better than it was thought to be."""
        return self.is_pair or self.locations == 1


def _runs(readings: Sequence[WallReading], survey_days: float) -> Iterator[list[tuple[int, int, float]]]:
    """For each location and wall, its readings in order: the survey's number, the day's ordinal, and mm."""
    replaced = sorted({row.day for row in readings if row.event == "replaced" and row.day})
    sound = [
        row
        for row in condensed_series(readings)
        if row.value > 0 and not (row.event or row.doubtful or row.censored)
    ]
    surveys = survey_numbers((row.day for row in sound if row.day), survey_days)
    runs: dict[tuple[str, int], dict[int, tuple[float, int]]] = defaultdict(dict)
    for row in sound:
        assert row.day is not None
        run = runs[location_key(row.cml), sum(day <= row.day for day in replaced)]
        reading = row.value, row.day.toordinal()
        run[surveys[row.day]] = min(reading, run.get(surveys[row.day], reading))
    for _, run in sorted(runs.items()):
        yield [(survey, day, mm) for survey, (mm, day) in sorted(run.items())]


def _has_slip(*walls_mm: float) -> bool:
    """A typing slip says nothing of the gauge. Later readings have no say, as they were not yet known."""
    usual = median(walls_mm)
    return min(walls_mm) <= usual / 2 or max(walls_mm) >= usual * 2


def _apart(values: list[float]) -> list[float]:
    """Without what they share, each with the variance of one of them."""
    if len(values) < _FEWEST_FOR_A_MEDIAN:
        return [(second - first) / math.sqrt(2) for first, second in pairwise(values)]
    middle, scale = median(values), math.sqrt(1 - (2 - math.pi / 2) / len(values))
    return [(value - middle) / scale for value in values]


def _samples(readings: Sequence[WallReading], survey_days: float) -> list[_Sample]:
    """A positive `common` is a last survey that reads thick."""
    groups: dict[tuple[int, ...], list[tuple[int, float, float]]] = defaultdict(list)
    for run in _runs(readings, survey_days):
        for (first, _, old), (second, day, new) in pairwise(run[:2]):
            if not _has_slip(old, new):
                groups[first, second].append((day, (new - old) / math.sqrt(2), (old - new) / math.sqrt(2)))
        for (first, start, old), (second, middle, mid), (third, end, new) in zip(
            run, run[1:], run[2:], strict=False
        ):
            if _has_slip(old, mid, new):
                continue
            ratio = (end - middle) / (middle - start)
            scale = math.hypot(ratio, 1 + ratio, 1)
            loss = (old - new) * (end - middle) / (end - start) * math.sqrt(2)
            groups[first, second, third].append(
                (end, (new - mid - ratio * (mid - old)) / scale, loss / scale)
            )
    known = {surveys: max(day for day, _, _ in rows) for surveys, rows in groups.items()}
    first_bend = min((day for surveys, day in known.items() if len(surveys) == 3), default=_NEVER)
    found = []
    for surveys, rows in groups.items():
        values, loss = [value for _, value, _ in rows], max(median(loss for _, _, loss in rows), 0)
        since, count, apart, common = known[surveys], len(rows), _apart(values), median(values)
        if len(surveys) == 3:
            extras = (_LOCATION_VARIES * loss) ** 2, (_ITEM_VARIES * loss) ** 2
            found.append(_Sample(since, _NEVER, count, apart, extras[0], common, extras[1]))
        elif loss * math.sqrt(2) <= _MOST_LOSS_OF_A_PAIR_MM:
            found.append(
                _Sample(since, first_bend, count, apart, (_LOCATIONS_DIFFER * loss) ** 2, common, 0, True)
            )
    return found


def _log_likelihood(values: Floats, variances: Floats) -> Floats:
    """By value, share of gross errors and size. `variances` are by size, or by value and size."""

    def density(variance: Floats) -> Floats:
        scores = np.minimum(values[:, None] ** 2 / variance, 200)
        return np.asarray(np.exp(-0.5 * scores) / np.sqrt(variance))[:, None]

    sound, gross = density(variances), density(variances + _GROSS_MM**2)
    return np.asarray(np.log(sound + _GROSS_SHARES * (gross - sound)))


def _sizes(logs: Floats, centre_mm: float, sigma: float) -> Floats:
    """The posterior's geometric mean, along the last axis."""
    logs = logs - 0.5 * (np.log(_SIZES_MM / centre_mm) / sigma) ** 2
    weights = np.exp(np.maximum(logs - logs.max(axis=-1, keepdims=True), -200))
    return np.asarray(np.exp(weights @ np.log(_SIZES_MM) / weights.sum(axis=-1)))


def _rounded(mm: float) -> float:
    """To two digits, so that one more reading seldom changes every item's result."""
    return float(f"{mm:.2g}")


class _Crew:
    """The items whose gauge error starts from one value."""

    def __init__(self, samples: Mapping[str, list[_Sample]], start: GaugeErrors) -> None:
        self.items, self.start = list(samples), start
        self.samples = [sample for of_item in samples.values() for sample in of_item]
        self._owners = np.repeat(np.arange(len(samples)), [len(of_item) for of_item in samples.values()])
        self._of_gauge = np.array([self._gauge_logs(sample) for sample in self.samples]).reshape(
            -1, len(_GROSS_SHARES), len(_SIZES_MM)
        )

    def _gauge_logs(self, sample: _Sample) -> Floats:
        values, extra = sample.apart, sample.apart_extra
        if sample.locations == 1 and not sample.is_pair:
            values, extra = [sample.common], sample.common_extra
        sizes = np.maximum(_SIZES_MM, self.start.reading_mm) if sample.is_weak else _SIZES_MM
        return np.asarray(_log_likelihood(np.array(values), sizes**2 + extra).sum(axis=0))

    def _learnt(self, logs: Floats, owners: Ints, start: float, least: float) -> list[float]:
        """The crew's, and then each item's."""
        # With the share of gross errors that fits best.
        logs = logs[:, logs.sum(axis=0).max(axis=-1).argmax()]
        learnt = max(float(_sizes(logs.sum(axis=0), start, _PLANT_SIGMA)), start * least)
        usual = _rounded(learnt) if len(logs) else start
        by_item = np.zeros((len(self.items), len(_SIZES_MM)))
        np.add.at(by_item, owners, logs)
        sizes = _sizes(by_item, usual, _ITEM_SIGMA).tolist()
        return [usual, *(_rounded(size) if size > _ROUGHER * usual else usual for size in sizes)]

    def before(self, day: int) -> list[GaugeErrors]:
        """The crew's, and then each item's."""
        held = [at for at, sample in enumerate(self.samples) if sample.since < day <= sample.until]
        logs = self._of_gauge[held]
        least = 1 if all(self.samples[at].is_weak for at in held) else _LEAST_SHARE_OF_START
        gauges = self._learnt(logs, self._owners[held], self.start.reading_mm, least)
        # A survey that reads thin may be right, and must not make offsets look usual. They go both ways
        # alike, so the thick ones tell their size.
        held = [at for at in held if self.samples[at].common >= 0]
        owners, shown = self._owners[held], [self.samples[at] for at in held]
        commons = np.array([sample.common for sample in shown])
        # The variance of a median of three or more is about π / 2 times that of their mean.
        extras = np.array(
            [
                sample.common_extra
                + gauges[owner + 1] ** 2 / sample.locations * (math.pi / 2 if sample.locations > 2 else 1)
                for sample, owner in zip(shown, owners, strict=True)
            ]
        )
        logs = _log_likelihood(commons, _SIZES_MM**2 + extras[:, None])
        offsets = self._learnt(logs, owners, self.start.survey_mm, _LEAST_SHARE_OF_START)
        return list(map(GaugeErrors, gauges, offsets, strict=True))


class PlantErrors:
    """`readings` has each item's, with the errors from which learning starts."""

    def __init__(
        self, readings: Mapping[str, tuple[Sequence[WallReading], GaugeErrors]], survey_days: float
    ) -> None:
        by_start: dict[GaugeErrors, dict[str, list[_Sample]]] = defaultdict(dict)
        for item, (rows, start) in sorted(readings.items()):
            by_start[start][item] = _samples(rows, survey_days)
        self._crews = [_Crew(samples, start) for start, samples in by_start.items()]
        self._days = np.unique([sample.since for crew in self._crews for sample in crew.samples])
        self._found: dict[int, dict[str | None, GaugeErrors]] = {}

    def before(self, end: date) -> Mapping[str | None, GaugeErrors]:
        """By item, from the readings before this day. None has the errors that most items have."""
        if (known := int(self._days.searchsorted(end.toordinal()))) not in self._found:
            found = self._found[known] = {}
            for crew in sorted(self._crews, key=lambda crew: len(crew.items)):
                found.update(zip([None, *crew.items], crew.before(end.toordinal()), strict=True))
        return self._found[known]
