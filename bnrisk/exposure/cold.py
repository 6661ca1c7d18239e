"""Tells a shutdown from a failed sensor, where a hot item reads cold."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from bnrisk.core.arrays import Bools, Floats, Ints
from bnrisk.core.notices import Notice
from bnrisk.core.periods import DAY, local_time
from bnrisk.core.readings import Readings
from bnrisk.core.settings import Settings
from bnrisk.core.units import convert
from bnrisk.exposure.steps import Span, Steps, within
from bnrisk.exposure.traces import Record, Trace

_REASON = "cold while the unit ran"
_SENSOR_FAILED = (
    ", while the plant's other hot tags do not. The sensor is taken to have failed, and that time is "
    "unknown. If the item was shut down, list the days under `outages`, or set `intermittent: true`."
)
_SHUTDOWN_UNCONFIRMED = (
    ", and no other hot tag shows whether the unit ran. That counts as a shutdown. If it was one, list it "
    "under `outages`."
)


def _celsius(record: Record, values: Floats) -> Floats:
    return convert(values, record.unit, "°C")


def _long_runs(edges: Ints, counts: Bools, breaks: Bools, longer_than: float) -> list[Span]:
    """The stretches between `breaks` in which the steps that count add up to more than this time."""
    if not (at := counts.nonzero()[0]).size:
        return []
    firsts = np.diff(breaks.cumsum()[at], prepend=-1).nonzero()[0]
    times, lasts = np.add.reduceat(edges[at + 1] - edges[at], firsts), np.append(firsts[1:], at.size) - 1
    return [
        (int(edges[at[first]]), int(edges[at[last] + 1]))
        for first, last in zip(firsts[times > longer_than], lasts[times > longer_than], strict=True)
    ]


def _lasting(edges: Ints, warm: Bools, cold: Bools, longer_than: float) -> Bools:
    """The warm steps that end a cold spell. A loose sensor that comes back for a moment is not mended."""
    return warm & within(edges[:-1], _long_runs(edges, warm, cold, longer_than))


class ColdSpells:
    """`hot_tags` are the tags of the plant's hot items that run whenever the unit does."""

    def __init__(self, hot_tags: Sequence[Record], outages: Sequence[Span], settings: Settings) -> None:
        self._hot_tags, self._outages, self._settings = hot_tags, outages, settings
        self.screened = cache(self._screened)

    @cached_property
    def _cold_counts(self) -> tuple[Ints, Ints, Ints]:
        """Each instant of change, and from then how many hot tags read cold, and how many at all."""
        instants, changes = [np.array([np.iinfo(np.int64).min])], [np.zeros((2, 1), dtype=np.int64)]
        for record in self._hot_tags:
            steps = Steps.held(record.readings.times, self._coldness(record), record.hold)
            states = np.array([steps.values == 1, ~np.isnan(steps.values)], dtype=np.int64)
            instants.append(steps.edges)
            changes.append(np.diff(states, prepend=0, append=0))
        order = (times := np.concatenate(instants)).argsort(kind="stable")
        cold, known = np.concatenate(changes, axis=1)[:, order].cumsum(axis=1)
        return times[order], cold, known

    def _coldness(self, record: Record) -> Floats:
        """1 at each cold reading, 0 at a warmer one, and NaN at a bad one."""
        values = _celsius(record, record.readings.values)
        return np.where(np.isnan(values), np.nan, values <= self._settings.cold_up_to_c)

    def _screened(self, record: Record) -> Record:
        """The record of a hot item's tag, without the readings that no shutdown explains."""
        if not (_celsius(record, record.readings.values) <= self._settings.cold_up_to_c).any():
            return record
        least = self._settings.cold_days * DAY
        coldness = Steps.held(record.readings.times, self._coldness(record), record.hold)
        is_cold = coldness.values == 1
        recovered = _lasting(coldness.edges, coldness.values == 0, is_cold, least)
        if not _long_runs(coldness.edges, is_cold, recovered, least):
            return record
        times, cold, known = self._cold_counts
        edges = np.unique(np.concatenate([coldness.edges, times, np.ravel(self._outages).astype(np.int64)]))
        edges = edges[(edges >= coldness.edges[0]) & (edges <= coldness.edges[-1])]
        state, at = coldness.at(edges[:-1]), times.searchsorted(edges[:-1], "right") - 1
        itself = record in self._hot_tags
        others_cold, others = cold[at] - itself, known[at] - itself
        is_explained = within(edges[:-1], self._outages) | (2 * others_cold > others)
        in_doubt, breaks = (state == 1) & ~is_explained, (state == 0) | ((state == 1) & is_explained)
        alone = in_doubt & (others > 0)
        ends = _lasting(edges, state == 0, state == 1, least) | ((state == 1) & ~alone)
        in_spell = within(edges[:-1], _long_runs(edges, alone, ends, least))
        failed = _long_runs(edges, alone & in_spell, ends | (state == 0), 0)
        has_failed = within(edges[:-1], failed)
        unconfirmed = _long_runs(edges, in_doubt & ~has_failed, breaks | has_failed, least)
        return _Screened(record, failed, unconfirmed) if failed or unconfirmed else record


def _without(readings: Readings, failed: Sequence[Span]) -> Readings:
    was_bad = np.isnan(readings.values)
    is_bad = was_bad | within(readings.times, failed)
    reasons = np.full(len(is_bad), _REASON, dtype=object)
    reasons[was_bad] = readings.reasons
    return replace(readings, values=np.where(is_bad, np.nan, readings.values), reasons=reasons[is_bad])


class _Screened(Record):
    def __init__(self, record: Record, failed: Sequence[Span], unconfirmed: Sequence[Span]) -> None:
        readings = _without(record.readings, failed)
        super().__init__(
            record.source,
            record.name,
            record.quantity,
            readings,
            record.settings,
            record.zone,
            outages=record.outages,
        )
        self._failed, self._unconfirmed = failed, unconfirmed

    def _cut(self, start: int, end: int) -> Trace:
        def clipped(spans: Sequence[Span]) -> list[Span]:
            return [
                (max(first, start), min(last, end)) for first, last in spans if first < end and last > start
            ]

        def opening(spans: Sequence[Span]) -> str:
            days, since = sum(last - first for first, last in spans) / DAY, local_time(spans[0][0], self.zone)
            limit = self.settings.cold_up_to_c
            return f"{self.name} reads {limit:g} °C or less for {days:.3g} days from {since:%Y-%m-%d}"

        trace = super()._cut(start, end)
        failed = clipped(self._failed)
        unconfirmed = clipped(self._unconfirmed)
        notices = []
        if failed:
            notices.append(Notice("sensor_failed", opening(failed) + _SENSOR_FAILED))
        if unconfirmed:
            notices.append(Notice("shutdown_unconfirmed", opening(unconfirmed) + _SHUTDOWN_UNCONFIRMED))
        return replace(trace, warnings=[*notices, *trace.warnings], failed=failed)
