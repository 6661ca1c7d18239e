"""A stream's sulphur or TAN over time: its laboratory value while that holds, and otherwise its cut's."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bnrisk.core.arrays import Floats, Ints
from bnrisk.core.files import content_hash
from bnrisk.core.notices import Notice, coded
from bnrisk.core.readings import Readings
from bnrisk.core.settings import Settings
from bnrisk.exposure.conditions import all_edges
from bnrisk.exposure.steps import Steps
from bnrisk.exposure.traces import Record, Samples, Trace
from bnrisk.plant.streams import Stream
from bnrisk.readers.readings import merge
from bnrisk.streams.mixing import Draw


class FeedRow(NamedTuple):
    """What one row of the whole feed gives the stream."""

    at: int
    draw: Draw
    # What the feed files say in this row, apart from any assay: shares by crude, and a laboratory's result.
    stated: Sequence[Any]
    # By crude: its yield of the stream, its value there, and its value as a whole.
    crudes: Mapping[str, Sequence[float | None]]

    def to_dict(self) -> dict[str, Any]:
        return {
            "at": self.at,
            "yield_pct": self.draw.yield_pct,
            "estimates": list(self.draw.estimates),
            "notices": coded(self.draw.doubts),
            "stated": self.stated,
            "crudes": list(self.crudes),
        }

    @classmethod
    def last_in(cls, basis: Mapping[str, Any]) -> FeedRow:
        row = basis["last_row"]
        doubts = [Notice(notice["code"], notice["text"]) for notice in row["notices"]]
        crudes = {name: basis["crudes"][name] for name in row["crudes"]}
        return cls(row["at"], Draw(row["yield_pct"], np.nan, row["estimates"], doubts), row["stated"], crudes)


@dataclass(frozen=True, eq=False, kw_only=True)
class StreamTrace(Trace):
    """`yields` is the stream's per cent of the feed by mass, which a what-if blend needs."""

    yields: Steps
    # What the values were worked out from, as the ledger keeps it.
    basis: Mapping[str, Any]
    # None if it comes from the ledger.
    layers: _Layers | None = field(default=None, repr=False)

    @classmethod
    def restored(cls, trace: Trace, record: Mapping[str, Any], load: Callable[[str], bytes]) -> Trace:
        """A trace from the ledger, with what its record says of its stream if it has one."""
        if (basis := record.get("stream")) is None:
            return trace
        yields = Steps.from_bytes(load(basis["yields_sha256"])).between(*trace.steps.edges[[0, -1]])
        return cls(**vars(trace), yields=yields, basis=basis)

    def after(self, previous: Mapping[str, Any]) -> Trace:
        if self.layers is None or "stream" not in previous:
            return self
        layers = self.layers.after(previous)
        return self if layers is self.layers else layers.joined()

    @property
    def series(self) -> list[Steps]:
        return [self.steps, self.yields]

    def _record(self) -> dict[str, Any]:
        return super()._record() | {"stream": self.basis}


@dataclass(frozen=True)
class _Layers:
    """One stretch of time. `rows` are those behind `cut`, with the one that is carried in."""

    stream: Stream
    name: str
    laboratory: Trace
    cut: Trace
    rows: Sequence[FeedRow]
    settings: Settings

    def after(self, previous: Mapping[str, Any]) -> _Layers:
        """Each layer's last reading holds on by itself."""
        basis, unit = previous["stream"], previous["unit"]
        laboratory = self.laboratory.after(basis["laboratory"] | {"unit": unit})
        cut = self.cut.after({"name": previous["name"], "unit": unit, "samples": basis["feed_samples"]})
        if laboratory is self.laboratory and cut is self.cut:
            return self
        rows, start = self.rows, cut.steps.edges[0]
        if cut.steps is not self.cut.steps and basis["last_row"]:
            rows = [FeedRow.last_in(basis), *(row for row in rows if row.at >= start)]
        return replace(self, laboratory=laboratory, cut=cut, rows=rows)

    def joined(self) -> StreamTrace:
        laboratory, cut, rows = self.laboratory, self.cut, self.rows
        measure = self.stream.properties[self.name]
        instants = np.array([row.at for row in rows], dtype=np.int64)
        edges = all_edges([laboratory.steps, cut.steps])
        edges = np.union1d(edges, instants[instants > edges[0]])
        starts, in_force = edges[:-1], instants.searchsorted(edges[:-1], "right") - 1
        is_cut_known = ~np.isnan(cut.steps.at(starts))
        is_from_cut = is_cut_known & np.isnan(laboratory.steps.at(starts))
        by_row = np.array([*(row.draw.yield_pct for row in rows), measure.typical_yield_pct])
        yields = _condensed(edges, by_row[np.where(is_cut_known, in_force, -1)])
        drawn_on = [rows[at].draw for at in np.unique(in_force[is_from_cut]).tolist() if at >= 0]
        samples, opening = self._samples(is_cut_used=bool(is_from_cut.any()))
        cut_warnings = cut.warnings if laboratory.steps.coverage < 1 else []
        return StreamTrace(
            "feed",
            cut.name,
            cut.unit,
            overlaid(laboratory.steps, cut.steps),
            [*laboratory.warnings, *cut_warnings, *measure.notices(drawn_on)],
            cut.files | laboratory.files,
            samples,
            opening,
            yields=yields,
            basis=self._basis(yields),
            layers=self,
        )

    def _samples(self, *, is_cut_used: bool) -> tuple[Samples, tuple[int | None, int | None]]:
        """Those of the layer that speaks last, unless the cut was used and its feed is stale."""
        laboratory, cut = self.laboratory, self.cut
        is_cut_stale = is_cut_used and cut.samples.is_stale(int(cut.steps.edges[-1]), self.settings)
        ends_measured = not np.isnan(laboratory.steps.values[-1]) or cut.samples.last_at is None
        chosen = laboratory if ends_measured and not is_cut_stale else cut
        return replace(chosen.samples, count=laboratory.samples.count + cut.samples.count), chosen.opening

    def _basis(self, yields: Steps) -> dict[str, Any]:
        laboratory, rows = self.laboratory, self.rows
        return {
            "name": self.stream.name,
            "cut": self.stream.cut,
            "crudes": {name: figures for row in rows for name, figures in row.crudes.items()},
            "feed_sha256": content_hash([laboratory.steps.sha256, [(row.at, row.stated) for row in rows]]),
            "estimates": len({estimate for row in rows for estimate in row.draw.estimates}),
            "yields_sha256": yields.sha256,
            "laboratory": {
                "name": laboratory.name,
                "coverage": laboratory.steps.coverage,
                "samples": dict(vars(laboratory.samples)),
            },
            "feed_samples": dict(vars(self.cut.samples)),
            "last_row": rows[-1].to_dict() if rows else None,
        }


def _condensed(edges: Ints, values: Floats) -> Steps:
    start, end = int(edges[0]), int(edges[-1])
    return Steps.held(edges[:-1], values, end - start).between(start, end)


def overlaid(first: Steps, second: Steps) -> Steps:
    """`first` wherever it is known, and elsewhere `second`. Both cover the same time."""
    edges = all_edges([first, second])
    values = first.at(edges[:-1])
    return _condensed(edges, np.where(np.isnan(values), second.at(edges[:-1]), values))


class StreamRecord(Record):
    """`cut` has a reading for each of `rows`, and `whole` is the feed that they are from."""

    def __init__(
        self, stream: Stream, name: str, laboratory: Record, cut: Record, rows: list[FeedRow], whole: Record
    ) -> None:
        is_open = np.isnan(_widened(laboratory.steps, cut.steps).at(cut.readings.times))
        times, values = cut.readings.times[is_open], cut.readings.values[is_open]
        reasons = cut.readings.reasons[is_open[np.isnan(cut.readings.values)]]
        readings = merge([laboratory.readings, Readings(times, values, reasons, cut.readings.files)])
        super().__init__("feed", cut.name, cut.quantity, readings, cut.settings, cut.zone)
        self.stream, self.whole = stream, whole
        self.measures, self._laboratory, self._from_cut, self._rows = name, laboratory, cut, rows

    @cached_property
    def steps(self) -> Steps:
        laboratory, cut = self._laboratory.steps, self._from_cut.steps
        return overlaid(_widened(laboratory, cut), _widened(cut, laboratory))

    def _cut(self, start: int, end: int) -> Trace:
        times = self._from_cut.readings.times
        first, stop = max(int(times.searchsorted(start, "right")) - 1, 0), int(times.searchsorted(end))
        laboratory, cut = self._laboratory.trace(start, end), self._from_cut.trace(start, end)
        rows = self._rows[first:stop]
        return _Layers(self.stream, self.measures, laboratory, cut, rows, self.settings).joined()


def is_of_other_range(record: Mapping[str, Any], stream: Stream | None, name: str) -> bool:
    """Whether the ledger's record of a feed input is not of the range that the item now has."""
    wanted = stream.cut if stream and name in stream.properties else None
    return bool(record["source"] == "feed" and record.get("stream", {}).get("cut") != wanted)


def has_lost_assays(fresh: Trace, record: Mapping[str, Any], load: Callable[[str], bytes]) -> bool:
    """Whether the same cargoes and range now need more estimates than in the ledger, and come out milder."""
    if not (isinstance(fresh, StreamTrace) and (basis := record.get("stream"))):
        return False
    # An older record does not count its estimates, but says whether it has any.
    is_estimated = any(notice["code"] == "stream_estimated" for notice in record["notices"])
    is_same_feed = all(fresh.basis[key] == basis[key] for key in ("feed_sha256", "cut"))
    before = basis.get("estimates", math.inf if is_estimated else 0)
    if not (is_same_feed and fresh.basis["estimates"] > before):
        return False
    now, then = (
        np.nan_to_num(steps.values) @ steps.lengths
        for steps in (fresh.steps, Steps.from_bytes(load(record["sha256"])))
    )
    return bool(now < then)


def is_cut_from(record: Record, whole: Record) -> bool:
    return isinstance(record, StreamRecord) and record.whole is whole


def _widened(steps: Steps, other: Steps) -> Steps:
    return steps.between(int(min(steps.edges[0], other.edges[0])), int(max(steps.edges[-1], other.edges[-1])))
