"""Everything measured on one item, in mm, in the form in which the ledger keeps it."""

import json
import math
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from operator import attrgetter
from typing import Any

import orjson

from bnrisk.core.files import sha256
from bnrisk.core.pipe import Pipe
from bnrisk.core.plain import plain
from bnrisk.core.wall_reading import WallReading
from bnrisk.wall.tank_bottom import Bottom

_KEPT = (
    "cml",
    "day",
    "value",
    "event",
    "nominal",
    "required",
    "in_service",
    "piping_class",
    "stratum",
    "tubes",
)
# These and the pipe are stored only for a reading that has them, so that every other reading keeps its hash.
_KEPT_IF_UNCERTAIN = ("censored", "mildest", "doubtful")
_KEPT_OF_FLOORS = (
    "original",
    "years",
    "minimum",
    "repair_to",
    "top_depth",
    "bottom_depth",
    "scan_threshold",
    "coating_life",
    "cathodic_protection",
    "cause_removed",
)

_plain_row, _uncertain_row = attrgetter(*_KEPT), attrgetter(*_KEPT, *_KEPT_IF_UNCERTAIN)


def _row(reading: WallReading) -> Any:
    if reading.pipe:
        return *_uncertain_row(reading), tuple(reading.pipe)
    return (_uncertain_row if reading.censored or reading.doubtful else _plain_row)(reading)


@dataclass(frozen=True)
class FloorInspection:
    day: date
    bottom: Bottom


@dataclass(frozen=True, eq=False)
class Measurements:
    thickness: list[WallReading] = field(default_factory=list)
    tubes: list[WallReading] = field(default_factory=list)
    floors: list[FloorInspection] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.thickness) + len(self.tubes) + len(self.floors)

    @cached_property
    def days(self) -> list[date]:
        rows: list[Any] = [*self.thickness, *self.tubes, *self.floors]
        return sorted({row.day for row in rows})

    def before(self, end: date) -> Measurements:
        if not self.days or self.days[-1] < end:
            return self
        return replace(
            self,
            thickness=[reading for reading in self.thickness if reading.day and reading.day < end],
            tubes=[reading for reading in self.tubes if reading.day and reading.day < end],
            floors=[floor for floor in self.floors if floor.day < end],
        )

    @cached_property
    def content(self) -> bytes:
        def rows(readings: list[WallReading]) -> bytes:
            # Sorted, so that the order of a file's rows revises nothing.
            encoded = [orjson.dumps(_row(reading), option=orjson.OPT_SERIALIZE_NUMPY) for reading in readings]
            return b"[%b]" % b",".join(sorted(encoded))

        inspections = [
            {"day": floor.day, "bottom": {key: getattr(floor.bottom, key) for key in _KEPT_OF_FLOORS}}
            for floor in sorted(self.floors, key=attrgetter("day"))
        ]
        floors = json.dumps(plain(inspections)).encode()
        return b'{"thickness":%b,"tubes":%b,"floors":%b}' % (rows(self.thickness), rows(self.tubes), floors)

    @cached_property
    def sha256(self) -> str:
        return sha256(self.content)

    @classmethod
    def from_bytes(cls, content: bytes, item: str, files: dict[str, str]) -> Measurements:
        def reading(row: list[Any]) -> WallReading:
            kept = dict(zip((*_KEPT, *_KEPT_IF_UNCERTAIN, "pipe"), row, strict=False))
            kept |= {key: kept[key] and date.fromisoformat(kept[key]) for key in ("day", "in_service")}
            kept["value"] = math.nan if kept["value"] is None else kept["value"]
            if pipe := kept.get("pipe"):
                kept["pipe"] = Pipe._make([*pipe[:-1], tuple(pipe[-1])])
            return WallReading(item=item, place="the ledger", **kept)

        stored = json.loads(content)
        floors = [
            FloorInspection(date.fromisoformat(floor["day"]), Bottom(**floor["bottom"]))
            for floor in stored["floors"]
        ]
        return cls(
            list(map(reading, stored["thickness"])), list(map(reading, stored["tubes"])), floors, files
        )
