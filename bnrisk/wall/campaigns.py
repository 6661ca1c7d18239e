"""Readings grouped into surveys, and turned into each location's deepest loss."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from bnrisk.arrays import Floats
from bnrisk.errors import Problems, refuse
from bnrisk.readers.surveys import Survey, WallReading

# Plate and pipe can be well over nominal, but not by half.
_MOST_OVER_NOMINAL = 1.5


@dataclass(frozen=True)
class Campaign:
    """One survey, which may have taken some weeks. `day` is its last."""

    day: date | None
    readings: list[WallReading]


def campaigns(readings: Sequence[WallReading], least_interval_days: float) -> list[Campaign]:
    by_day: dict[date | None, list[WallReading]] = defaultdict(list)
    for reading in readings:
        if not math.isnan(reading.value) and reading.event != "nominal":
            by_day[reading.day].append(reading)
    groups: list[list[date | None]] = []
    for day in sorted(by_day, key=lambda day: day or date.min):
        first = groups[-1][0] if groups else None
        if day and first and (day - first).days < least_interval_days:
            groups[-1].append(day)
        else:
            groups.append([day])
    return [Campaign(days[-1], [reading for day in days for reading in by_day[day]]) for days in groups]


def check_dated(survey: Survey) -> None:
    if undated := next((reading for reading in survey.readings if reading.day is None), None):
        raise refuse(
            undated.place,
            "has no date, and a rate needs one. Add a `date` column, "
            "or head each survey's column with its date.",
        )


def loss_of(
    reading: WallReading,
    survey: Survey,
    nominal: float | None,
    problems: Problems,
    *,
    needs_nominal: bool = False,
) -> float:
    """`nominal` stands in where the reading has none of its own."""
    nominal = reading.nominal or nominal
    if survey.measure == "loss" and not survey.is_percent and (nominal or not needs_nominal):
        loss = reading.value
    elif nominal is None:
        problems.add("nominal", "the nominal thickness is needed, to turn readings into loss.")
        return math.nan
    else:
        loss = reading.value * nominal / 100 if survey.is_percent else nominal - reading.value
    if nominal and not (1 - _MOST_OVER_NOMINAL) * nominal <= loss <= nominal * (1 + 1e-9):
        problems.add(
            reading.place,
            f"{reading.value:g} is impossible on a nominal wall of {nominal:g}. Is it a typing slip, "
            "or in another unit?",
        )
    return round(loss, 12)


def deepest_by_location(
    readings: Sequence[WallReading], losses: Sequence[float], *, whole_cml: bool = False
) -> dict[str, float]:
    """Readings that name no location are each one of their own.

    `whole_cml` joins a location's clock positions.
    """
    deepest: dict[str, float] = {}
    for reading, loss in zip(readings, losses, strict=True):
        name = (reading.cml.partition(" at ")[0] if whole_cml else reading.cml) or reading.place
        deepest[name] = max(loss, deepest.get(name, -math.inf))
    return deepest


def as_array(by_location: dict[str, float]) -> Floats:
    return np.array(list(by_location.values()), dtype=np.float64)
