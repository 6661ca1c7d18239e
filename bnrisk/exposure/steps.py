"""A quantity that holds each value until the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bnrisk.core.arrays import Bools, Floats, Ints
from bnrisk.core.files import sha256

# Two instants: a start, and an end that is not included.
Span = tuple[int, int]


def within(instants: Ints, spans: Sequence[Span]) -> Bools:
    """Which of these sorted instants lie in any of the spans."""
    inside = np.zeros(len(instants), dtype=bool)
    for start, end in spans:
        inside[slice(*instants.searchsorted((start, end)))] = True
    return inside


@dataclass(frozen=True, eq=False)
class Steps:
    """`values[i]` holds from `edges[i]` to `edges[i + 1]`, and is NaN where nothing is known."""

    edges: Ints
    values: Floats

    @classmethod
    def constant(cls, value: float, start: int, end: int) -> Steps:
        return cls(np.array([start, end], dtype=np.int64), np.array([value], dtype=np.float64))

    @classmethod
    def held(cls, times: Ints, values: Floats, longest: int) -> Steps:
        """Hold each of the sorted readings until the next, for at most `longest`.

        Equal neighbours become one.
        """
        if not times.size:
            return cls.constant(np.nan, 0, 1)
        gaps = (times[1:] - times[:-1] > longest).nonzero()[0]
        end = times[-1] + longest
        if gaps.size:
            times = np.insert(times, gaps + 1, times[gaps] + longest)
            values = np.insert(values, gaps + 1, np.nan)
        changes = np.ones(len(values) + 1, dtype=bool)
        np.not_equal(values[1:], values[:-1], out=changes[1:-1])
        if (unknown := np.isnan(values)).any():
            changes[1:-1] &= ~(unknown[1:] & unknown[:-1])
        kept = changes.nonzero()[0]
        edges = times.take(kept, mode="clip")
        edges[-1] = end
        return cls(edges, values.take(kept[:-1]))

    def between(self, start: int, end: int) -> Steps:
        """The same quantity from `start` to `end` exactly, unknown where this one does not reach."""
        if start == self.edges[0] and end == self.edges[-1]:
            return self
        first = int(self.edges.searchsorted(start, "right"))
        last = int(self.edges.searchsorted(end))
        edges = np.empty(last - first + 2, np.int64)
        edges[0], edges[1:-1], edges[-1] = start, self.edges[first:last], end
        values = self.values[max(first - 1, 0) : last]
        if first == 0 or last == len(self.edges):
            values = np.concatenate([[np.nan] * (first == 0), values, [np.nan] * (last == len(self.edges))])
        return Steps(edges, values)

    def then(self, later: Steps) -> Steps:
        """Joined to steps that start where these end."""
        joined = Steps.held(
            np.concatenate([self.edges[:-1], later.edges[:-1]]),
            np.concatenate([self.values, later.values]),
            int(later.edges[-1] - self.edges[0]),
        )
        return joined.between(int(self.edges[0]), int(later.edges[-1]))

    def at(self, instants: Ints) -> Floats:
        """The values at instants that lie within the edges."""
        return self.values[self.edges.searchsorted(instants, "right") - 1]

    @cached_property
    def lengths(self) -> Ints:
        return self.edges[1:] - self.edges[:-1]

    @cached_property
    def coverage(self) -> float:
        """The share of the time with a known value, from 0 to 1: 1 − unknown time / whole time (ours).

        >>> Steps(np.array([0, 30, 40]), np.array([300.0, np.nan])).coverage
        0.75
        """
        unknown = int(self.lengths[np.isnan(self.values)].sum())
        return 1 - unknown / int(self.edges[-1] - self.edges[0]) if unknown else 1.0

    @cached_property
    def mean(self) -> float:
        """Over the known time. It is NaN if there is none.

        >>> Steps(np.array([0, 30, 40, 50]), np.array([1.0, 5.0, np.nan])).mean
        2.0
        """
        known = ~np.isnan(self.values)
        lengths = self.lengths[known]
        return float(self.values[known] @ lengths / lengths.sum()) if lengths.size else np.nan

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The lowest and the highest known value."""
        return float(np.fmin.reduce(self.values)), float(np.fmax.reduce(self.values))

    @cached_property
    def content(self) -> bytes:
        """The first edge, each step's length, then the values: little-endian, 8 bytes each."""
        lengths = self.lengths.astype("<i8", copy=False)
        parts = self.edges[:1].astype("<i8"), lengths, np.ascontiguousarray(self.values, "<f8")
        return b"".join([part.data for part in parts])

    @classmethod
    def from_bytes(cls, content: bytes) -> Steps:
        count = len(content) // 16
        edges = np.cumsum(np.frombuffer(content, dtype="<i8", count=count + 1))
        return cls(edges, np.frombuffer(content, dtype="<f8", offset=8 * (count + 1)))

    @cached_property
    def sha256(self) -> str:
        return sha256(self.content)
