"""Finds the stretches in which a quantity was outside a limit."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from bnrisk.core.arrays import Ints, tidy
from bnrisk.core.periods import HOUR
from bnrisk.exposure.steps import Steps
from bnrisk.exposure.traces import Record
from bnrisk.plant.windows import Window

Side = Literal["high", "low"]


@dataclass(frozen=True)
class Stretch:
    """`outside` is the time truly beyond the limit, within the window that was asked about."""

    side: Side
    start: int
    end: int
    peak: float
    outside: int
    is_ongoing: bool


def rolling_mean(steps: Steps, times: Ints, length: int) -> Steps:
    """At each reading, the mean over the known time in the `length` before it. Unknown time stays unknown."""
    edges = np.union1d(steps.edges, times)
    values = steps.at(edges[:-1])
    known = np.diff(edges) * ~np.isnan(values)
    since_start = edges - edges[0]
    area, time = (np.concatenate([[0], np.cumsum(parts)]) for parts in (np.nan_to_num(values) * known, known))
    area, time = (
        running[:-1] - np.interp(since_start[:-1] - length, since_start, running) for running in (area, time)
    )
    means = np.divide(area, time, out=values.copy(), where=time > 0.5)
    return Steps(edges, np.where(np.isnan(values), np.nan, means))


def stretches(
    steps: Steps, side: Side, limit: float, start: int, *, deadband: float, shortest: int, bridge: int
) -> list[Stretch]:
    """Those that reach past `start`, with their true beginnings. `steps` must end at the window's end.

    A stretch lasts until the value is back inside by `deadband`. A gap in the data up to `bridge` long does
    not split it, so that one bad reading cannot turn a long excursion into two short ones.
    """
    sign = 1 if side == "high" else -1
    excess = tidy(sign * (steps.values - limit))
    lengths, unknown = np.diff(steps.edges), np.isnan(excess)
    beyond = excess > 0
    decides = beyond | (excess <= -deadband) | (unknown & (lengths > bridge))
    decides[0] = True
    active = beyond[np.maximum.accumulate(np.where(decides, np.arange(len(excess)), 0))]
    turns = np.flatnonzero(np.diff(active, prepend=False, append=False)).reshape(-1, 2)
    found = []
    for first, stop in turns[steps.edges[turns[:, 1]] > start].tolist():
        is_ongoing = stop == len(excess)
        while unknown[stop - 1]:
            stop -= 1
        edges = steps.edges[first : stop + 1]
        if edges[-1] - edges[0] >= shortest and edges[-1] > start:
            outside = int(np.diff(np.maximum(edges, start)) @ beyond[first:stop])
            peak = float(steps.values[first + int(np.nanargmax(excess[first:stop]))])
            found.append(Stretch(side, int(edges[0]), int(edges[-1]), peak, outside, is_ongoing))
    return found


def stretches_outside(window: Window, record: Record, steps: Steps, start: int, end: int) -> list[Stretch]:
    """On either side, in order of time. `steps` are the record's values, or a scenario's in their place."""
    if window.rolling_mean:
        steps = rolling_mean(steps, record.readings.times, round(window.rolling_mean * HOUR))
    steps = steps.between(min(int(steps.edges[0]), start), end)
    limits: dict[Side, float | None] = {"high": window.high, "low": window.low}
    found = [
        stretch
        for side, limit in limits.items()
        if limit is not None
        for stretch in stretches(
            steps,
            side,
            limit,
            start,
            deadband=window.deadband,
            shortest=round(window.min_duration * HOUR),
            bridge=record.hold,
        )
    ]
    return sorted(found, key=lambda stretch: stretch.start)


def breaches_of(window: Window, found: list[Stretch]) -> list[str]:
    """With no allowance set, any excursion is a breach."""
    longest = max(((stretch.end - stretch.start) / HOUR for stretch in found), default=0)
    hours_outside = sum(stretch.outside for stretch in found) / HOUR
    allowances = [
        (window.max_excursion, longest, f"An excursion lasted {longest:.4g} h"),
        (window.max_total, hours_outside, f"It was outside for {hours_outside:.4g} h"),
        (window.max_count, len(found), f"There were {len(found)} excursions"),
    ]
    if all(most is None for most, _, _ in allowances):
        return [f"{allowances[1][2]}."] if found else []
    return [
        f"{text}; {most:g} is allowed."
        for most, count, text in allowances
        if most is not None and count > most
    ]
