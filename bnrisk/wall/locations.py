"""A measured place on an item, with its readings in order."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from bnrisk.core.notices import Code, Notice
from bnrisk.wall.piping import Piping

# A size and a nominal wall. Only locations of one kind are compared.
Kind = tuple[float | None, float | None]


class Point(NamedTuple):
    day: date
    value: float
    place: str
    # How many readings of a fixed sensor it is the median of.
    condensed: int = 0

    @property
    def is_sensor(self) -> bool:
        return self.condensed > 0


@dataclass
class Run:
    """One component's readings, one a day: from its start or a replacement until the next."""

    points: list[Point] = field(default_factory=list)
    baseline: Point | None = None
    replaced: date | None = None
    # Readings that are too thick to be real, at the value that was probably meant.
    slips: list[Point] = field(default_factory=list)


@dataclass
class Location:
    item: str
    cml: str
    runs: list[Run]
    required: float | None
    nominal: float | None
    is_class_1: bool
    flags: list[Notice]
    is_injection_point: bool = False
    # The NPS of its pipe.
    size: float | None = None
    # The readings that some flag doubts, each with the flag's code.
    doubted: list[tuple[Code, Point]] = field(default_factory=list)

    @property
    def kind(self) -> Kind:
        return self.size, self.nominal

    @property
    def current(self) -> Run:
        return self.runs[-1]

    @property
    def last_seen(self) -> date | None:
        """The day of its last reading, or of its replacement if it has had none since."""
        run = self.current
        return run.points[-1].day if run.points else run.replaced or (run.baseline and run.baseline.day)


@dataclass(frozen=True)
class Assumed:
    """What the plant file or the command says of every location.

    Where a survey gives another limit or class, the stricter holds. Its nominal wall and date are obeyed.
    """

    required: float | None = None
    nominal: float | None = None
    in_service: date | None = None
    piping_class: str = ""
    is_injection_point: bool = False
    # `required` is only what is stated. What the pipe's design gives is worked out for each location.
    piping: Piping | None = None
