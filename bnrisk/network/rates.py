"""A corrosion rate at any conditions, interpolated in a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from bnrisk.core.arrays import STEP, Floats, Ints, tidy

RATE_UNIT = "mm/y"


@dataclass(frozen=True)
class TableAxis:
    """`has_above` adds one more column, for every value past the last point.

    The column after each point in `jumps` holds from just above that point, with no interpolation.
    """

    node: str
    points: Floats
    has_above: bool = False
    zero_up_to: float | None = None
    zero_from: float | None = None
    jumps: tuple[float, ...] = ()

    @cached_property
    def knots(self) -> tuple[Floats, Ints]:
        """The values between which the position in the table is linear, and the position at each."""
        values = np.union1d(self.points, tidy(np.array(self.jumps) + STEP))
        return values, self.points.searchsorted(values)

    def locate(self, values: Floats) -> tuple[Ints, Floats]:
        """The column at or below each value, and how far it lies towards the next; held at the ends."""
        position = np.interp(values, *self.knots)
        if self.has_above:
            position[values > self.points[-1]] = len(self.points)
        index = position.astype(np.int64)
        return index, position - index


@dataclass(frozen=True)
class Curve:
    """A factor on the rate, linear in one node between its points and held at the ends."""

    node: str
    points: Floats
    factors: Floats

    @classmethod
    def through(cls, node: str, pairs: Sequence[tuple[float, float]], at_least: float = 0) -> Curve:
        """A value that stands twice is a jump, and its first factor holds at the value itself.

        >>> curve = Curve.through("v", [(0, 0), (4, 2), (4, 5)], at_least=1)
        >>> np.interp([1, 3, 4, 4.1], curve.points, curve.factors).tolist()
        [1.0, 1.5, 2.0, 5.0]
        """
        found = [pairs[0]]
        for (start, first), (end, last) in pairwise(pairs):
            if start < end and min(first, last) < at_least < max(first, last):
                found.append((start + (end - start) * (at_least - first) / (last - first), at_least))
            found.append((end + STEP * (start == end), last))
        points, factors = np.array(found, dtype=np.float64).T
        return cls(node, tidy(points), np.maximum(factors, at_least))


@dataclass(frozen=True)
class Handover:
    """Below a value of one node, another surface gives the rate, unless its rate is lower.

    `sources` has, for each of that surface's nodes, one of this network's nodes or a fixed value.
    """

    node: str
    below: float
    surface: RateSurface
    sources: Mapping[str, str | float]


@dataclass(frozen=True, eq=False)
class RateSurface:
    """One material's part of a rate table, in mm/y, with the factors of the item's options in it."""

    axes: Sequence[TableAxis]
    rates_mm_y: Floats
    curves: Sequence[Curve] = ()
    handover: Handover | None = None
    times: float = 1
    # The highest rate that the table prints, which stands for "at least".
    ceiling_mm_y: float = np.inf

    @cached_property
    def _rates(self) -> Floats:
        # Repeating each axis's last column lets "the next column" always exist.
        return (
            np.pad(self.rates_mm_y, [(0, 1)] * len(self.axes), mode="edge") if self.axes else self.rates_mm_y
        )

    def rate(self, conditions: Mapping[str, Floats]) -> Floats:
        """The table rate in mm/y, by linear interpolation along each axis in turn.

            r = r0 + (r1 − r0) × (x − x0) / (x1 − x0)

        x0 and x1 are the table's points on either side of x, in the node's unit. Beyond an axis's first
        or last point the rate at that point holds, unless the axis has an `above` column. The rate is zero
        up to `zero_up_to` and from `zero_from`, and is multiplied by each curve's factor.
        `conditions` holds equally long arrays, by node.

        Source: the rates are the table's, which the network file credits. The interpolation is ours.

        Midway in temperature the two columns give 0.2 and 0.4. A quarter of the way between them is 0.25:

        >>> axes = [TableAxis("T", np.array([300.0, 340.0])), TableAxis("S", np.array([1.0, 3.0]))]
        >>> surface = RateSurface(axes, np.array([[0.1, 0.2], [0.3, 0.6]]))
        >>> surface.rate({"T": np.array([320.0, 400.0]), "S": np.array([1.5, 3.0])}).round(9).tolist()
        [0.25, 0.6]
        """
        values = {node: tidy(column) for node, column in conditions.items()}
        strides = [stride // self._rates.itemsize for stride in self._rates.strides]
        located = [axis.locate(values[axis.node]) for axis in self.axes]
        offsets = np.zeros(1, dtype=np.int64)
        for stride in reversed(strides):
            offsets = np.concatenate([offsets, offsets + stride])
        origin = np.zeros(len(next(iter(values.values()))), dtype=np.int64)
        for (index, _), stride in zip(located, strides, strict=True):
            origin += index * stride
        corners = self._rates.ravel()[offsets[:, None] + origin]
        for _, fraction in located:
            low, high = corners[: len(corners) // 2], corners[len(corners) // 2 :]
            corners = low + (high - low) * fraction
        rates: Floats = corners[0]
        for axis in self.axes:
            if axis.zero_up_to is not None:
                rates[values[axis.node] <= axis.zero_up_to] = 0
            if axis.zero_from is not None:
                rates[values[axis.node] >= axis.zero_from] = 0
        for curve in self.curves:
            rates *= np.interp(values[curve.node], curve.points, curve.factors)
        if (other := self.handover) and (taken := values[other.node] < other.below).any():
            handed = other.surface.rate(
                {
                    node: values[source][taken] if isinstance(source, str) else np.full(taken.sum(), source)
                    for node, source in other.sources.items()
                }
            )
            rates[taken] = np.maximum(rates[taken], handed)
        return rates * self.times

    @cached_property
    def capped(self) -> RateSurface | None:
        """A surface that is above zero wherever a cell at the ceiling has a part in the rate."""
        cells, other = self.rates_mm_y >= self.ceiling_mm_y, self.handover
        other = replace(other, surface=other.surface.capped) if other and other.surface.capped else None
        if not (other or cells.any()):
            return None
        return replace(self, rates_mm_y=np.asarray(cells, dtype=np.float64), handover=other)

    def acts_at(self, design: Mapping[str, float]) -> bool:
        """Whether design values, by node, reach the range in which the mechanism acts.

        A node that bounds the range must have one.
        """
        return all(
            (axis.zero_up_to is None or design.get(axis.node, -np.inf) > axis.zero_up_to)
            and (axis.zero_from is None or design.get(axis.node, np.inf) < axis.zero_from)
            for axis in self.axes
        )

    def rows(self, node: str) -> Floats:
        """The values of this input at which the table prints a rate."""
        return next((axis.points for axis in self.axes if axis.node == node), np.zeros(0))

    def breaks(self, node: str) -> list[float]:
        """The values between which the rate is linear in this input; none if it does not depend on it.

        A value on a break belongs to the stretch below it.
        """
        found: list[float] = []
        for axis in [axis for axis in self.axes if axis.node == node]:
            found += axis.knots[0].tolist()
            found += [] if axis.zero_up_to is None else [axis.zero_up_to]
            found += [] if axis.zero_from is None else [axis.zero_from - STEP]
        for curve in self.curves:
            found += curve.points.tolist() if curve.node == node else []
        if other := self.handover:
            found += [other.below - STEP] if other.node == node else []
            for its_node, source in other.sources.items():
                found += other.surface.breaks(its_node) if source == node else []
        return found

    @cached_property
    def ends(self) -> dict[str, float]:
        """By node, the value above which the table has nothing more to say."""
        return {
            axis.node: float(axis.points[-1])
            for axis in self.axes
            if not axis.has_above and axis.zero_from is None and axis.points[-2:][0] not in axis.jumps
        }

    @cached_property
    def starts(self) -> dict[str, float]:
        """By node, the value below which the table has nothing more to say."""
        starts = {
            axis.node: float(axis.points[0])
            for axis in self.axes
            if axis.zero_up_to is None and axis.points[0] not in axis.jumps
        }
        if other := self.handover:
            starts.pop(other.node, None)
            for node, start in other.surface.starts.items():
                if other.sources[node] == other.node:
                    starts[other.node] = start
        return starts
