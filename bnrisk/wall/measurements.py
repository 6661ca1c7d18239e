"""Everything measured on one item, in mm, in the form in which the ledger keeps it."""

import json
import math
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from operator import attrgetter
from typing import Any

import orjson

from bnrisk.files import sha256
from bnrisk.plain import plain
from bnrisk.readers.surveys import WallReading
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


_kept = attrgetter(*_KEPT)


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

    def before(self, end: date) -> "Measurements":
        if not self.days or self.days[-1] < end:
            return self
        return replace(
            self,
            thickness=[own for own in self.thickness if own.day and own.day < end],
            tubes=[own for own in self.tubes if own.day and own.day < end],
            floors=[own for own in self.floors if own.day < end],
        )

    def with_surveys_of(self, older: "Measurements") -> "Measurements":
        """These, and whichever of the older surveys they do not have at all."""

        def joined(kind: str) -> list[Any]:
            days = {own.day for own in getattr(self, kind)}
            return [*getattr(self, kind), *(own for own in getattr(older, kind) if own.day not in days)]

        whole = Measurements(joined("thickness"), joined("tubes"), joined("floors"), older.files | self.files)
        return whole if len(whole) > len(self) else self

    @cached_property
    def content(self) -> bytes:
        def rows(readings: list[WallReading]) -> bytes:
            # Sorted, so that the order of a file's rows revises nothing.
            encoded = (orjson.dumps(_kept(own), option=orjson.OPT_SERIALIZE_NUMPY) for own in readings)
            return b"[%b]" % b",".join(sorted(encoded))

        floors = json.dumps(plain(sorted(self.floors, key=lambda own: own.day))).encode()
        return b'{"thickness":%b,"tubes":%b,"floors":%b}' % (rows(self.thickness), rows(self.tubes), floors)

    @cached_property
    def sha256(self) -> str:
        return sha256(self.content)

    @classmethod
    def from_bytes(cls, content: bytes, item: str, files: dict[str, str]) -> "Measurements":
        def reading(row: list[Any]) -> WallReading:
            kept = dict(zip(_KEPT, row, strict=True))
            kept |= {key: kept[key] and date.fromisoformat(kept[key]) for key in ("day", "in_service")}
            kept["value"] = math.nan if kept["value"] is None else kept["value"]
            return WallReading(item=item, place="the ledger", **kept)

        stored = json.loads(content)
        floors = [
            FloorInspection(date.fromisoformat(own["day"]), Bottom(**own["bottom"]))
            for own in stored["floors"]
        ]
        return cls(
            list(map(reading, stored["thickness"])), list(map(reading, stored["tubes"])), floors, files
        )
