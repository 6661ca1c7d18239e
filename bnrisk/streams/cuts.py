"""A crude's cuts, and what they bring to a stream, which is a boiling range of the feed."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

# The inputs that an assay gives cut by cut.
CUT_PROPERTIES = ("sulphur", "tan")
# Where the liquid part of a crude starts, and where an open last cut ends. Both are ours.
LIGHTEST_C, HEAVIEST_C = 15.0, 750.0
# No still cuts a crude above this, so a higher start is likely to be in °F.
HIGHEST_CUT_POINT_C = 620


class BoilingRange(NamedTuple):
    start_c: float
    end_c: float

    def __str__(self) -> str:
        if self.end_c >= HEAVIEST_C:
            return f"{self.start_c:.4g} °C and up"
        return f"{self.start_c:.4g} to {self.end_c:.4g} °C"

    @property
    def width(self) -> float:
        return self.end_c - self.start_c

    def part_in(self, other: BoilingRange) -> float:
        """The part of this range that lies inside the other, from 0 to 1.

        >>> BoilingRange(370, 450).part_in(BoilingRange(400, 520))
        0.625
        """
        return max(0.0, min(self.end_c, other.end_c) - max(self.start_c, other.start_c)) / self.width

    def without(self, others: Iterable[BoilingRange]) -> list[BoilingRange]:
        """The stretches of this range that none of the others covers."""
        left, reached = [], self.start_c
        for other in sorted(others):
            left.append(BoilingRange(reached, min(other.start_c, self.end_c)))
            reached = max(reached, other.end_c)
        return [part for part in (*left, BoilingRange(reached, self.end_c)) if part.width > 0]


WHOLE_RANGE = BoilingRange(LIGHTEST_C, HEAVIEST_C)


@dataclass(frozen=True)
class Cut:
    """`yield_pct` is by mass of the crude, or NaN. `estimated` names the properties that no assay states."""

    boiling: BoilingRange
    yield_pct: float
    properties: Mapping[str, float] = field(hash=False)
    estimated: frozenset[str] = frozenset()


class Portion(NamedTuple):
    """What a feed puts into a stream: its mass as a per cent of the feed, and one property of it.

    `estimated` is the part of that mass, from 0 to 1, whose property is an estimate.
    """

    yield_pct: float
    value: float
    estimated: float = 0.0


def portion(cuts: Sequence[Cut], stream: BoilingRange, name: str) -> Portion:
    """What one crude puts into a stream, from cuts that do not overlap.

        mass of a cut = its yield × the part of its range inside the stream's
        value = Σ mass × the cut's value / Σ mass

    Yields are in wt%, and the value is in the property's unit, which must be per unit of mass. It is NaN if
    a cut in the range lacks the property. Source: a mass balance, with each cut spread evenly (ours).

    (10 × 1 + 20 × 0.5 × 4) / 20 = 2.5:

    >>> cuts = [Cut(BoilingRange(300, 400), 10, {"tan": 1}), Cut(BoilingRange(400, 500), 20, {"tan": 4})]
    >>> portion(cuts, BoilingRange(300, 450), "tan")
    Portion(yield_pct=20.0, value=2.5, estimated=0.0)
    """
    return mixed(
        (
            Portion(cut.yield_pct, cut.properties.get(name, math.nan), name in cut.estimated),
            cut.boiling.part_in(stream),
        )
        for cut in cuts
    )


def mixed(shares: Iterable[tuple[Portion, float]]) -> Portion:
    """Portions of one stream, each with its crude's share of the feed by mass, from 0 to 1.

        mass = share × yield;  value = Σ mass × value / Σ mass

    The value is NaN if there is no mass. Source: a mass balance (ours).

    (0.5 × 60 × 1 + 0.5 × 20 × 3) / 40 = 1.5:

    >>> mixed([(Portion(60, 1), 0.5), (Portion(20, 3), 0.5)])
    Portion(yield_pct=40.0, value=1.5, estimated=0.0)
    """
    masses = [(part, part.yield_pct * share) for part, share in shares if share and part.yield_pct]
    if not (total := math.fsum(mass for _, mass in masses)):
        return Portion(0.0, math.nan)
    return Portion(
        total,
        math.fsum(part.value * mass for part, mass in masses) / total,
        math.fsum(part.estimated * mass for part, mass in masses) / total,
    )


def without_overlaps(cuts: Iterable[Cut]) -> list[Cut]:
    """Those cuts that have a yield, lightest first, with no mass counted twice.

    Narrow cuts are kept. What a wider one holds beyond them follows by difference (ours):

        yield = its yield − theirs;  value = (its yield × its value − theirs) / that yield

    (50 × 2 − 20 × 0.5) / 30 = 3:

    >>> residue = Cut(BoilingRange(370, 750), 50, {"s": 2})
    >>> gas_oil = Cut(BoilingRange(370, 550), 20, {"s": 0.5})
    >>> [(str(cut.boiling), cut.yield_pct, cut.properties) for cut in without_overlaps([residue, gas_oil])]
    [('370 to 550 °C', 20, {'s': 0.5}), ('550 °C and up', 30.0, {'s': 3.0})]
    """
    kept: list[Cut] = []
    for cut in sorted((cut for cut in cuts if cut.yield_pct >= 0), key=lambda cut: cut.boiling.width):
        beyond = cut.boiling.without(narrow.boiling for narrow in kept)
        kept += [cut] if beyond == [cut.boiling] else _by_difference(cut, kept, beyond)
    return sorted(kept, key=lambda cut: cut.boiling)


def _by_difference(wide: Cut, narrow: Sequence[Cut], beyond: Sequence[BoilingRange]) -> list[Cut]:
    rest = wide.yield_pct - portion(narrow, wide.boiling, "").yield_pct
    if rest <= 0:
        return []
    properties = {}
    for name, value in wide.properties.items():
        inside = portion(narrow, wide.boiling, name)
        if (amount := wide.yield_pct * value - inside.yield_pct * inside.value) >= 0:
            properties[name] = amount / rest
    width = sum(part.width for part in beyond)
    return [Cut(part, rest * part.width / width, properties) for part in beyond]


def typical_density(boiling: BoilingRange) -> float:
    """A cut's density in kg/m³, for turning a yield by volume into one by mass where the assay gives none.

        density = 1000 × (1.8 × the middle of the range in K) ^ (1/3) / 11.8

    It is a rough figure, for naphtha to residue. Source: the definition of the UOP characterisation factor
    that assays list. Its value of 11.8 is our choice for an ordinary crude.

    >>> round(typical_density(BoilingRange(300, 350)))
    869
    """
    return float(1000 * (1.8 * (sum(boiling) / 2 + 273.15)) ** (1 / 3) / 11.8)
