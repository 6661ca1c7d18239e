"""Losses, ranges and doubtful readings, made safe to take rates and lives from."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from statistics import median
from typing import NamedTuple

from bnrisk.core.errors import Problems, refuse
from bnrisk.core.ids import id_key, location_key
from bnrisk.core.notices import Notice
from bnrisk.core.periods import years_after
from bnrisk.core.wall_reading import Measure, Survey, WallReading
from bnrisk.wall.api510 import Life
from bnrisk.wall.campaigns import check_dated, loss_of
from bnrisk.wall.codes import Codes


def walls_of(survey: Survey, nominal: float | None) -> list[WallReading]:
    """The readings as remaining thickness."""
    if not survey.readings:
        raise refuse(survey.files[0].name, "has no readings.")
    if survey.measure == "thickness":
        check_dated(survey)
        return survey.readings
    if not all(reading.nominal or nominal for reading in survey.readings if not math.isnan(reading.value)):
        raise refuse(
            survey.files[0].name,
            "gives loss, where remaining thickness is needed. Add a `thickness` column, or give --nominal.",
        )
    check_dated(survey)
    problems = Problems()
    walls = [as_wall(reading, survey, nominal, problems) for reading in survey.readings]
    problems.raise_any()
    return [reading._replace(value=round(reading.value, 12)) for reading in walls]


def as_wall(reading: WallReading, survey: Survey, nominal: float | None, problems: Problems) -> WallReading:
    """A reading of loss, as the thickness that is left."""

    def wall(loss: float) -> float:
        if math.isnan(loss):
            return loss
        lost = loss_of(reading._replace(value=loss), survey, nominal, problems, needs_nominal=True)
        return (reading.nominal or nominal or 0) - lost

    value = wall(reading.value)
    return reading._replace(value=value, mildest=None if reading.mildest is None else wall(reading.mildest))


def for_highest_rates(
    readings: list[WallReading], nominal: float | None, warnings: list[Notice]
) -> list[WallReading]:
    """A range counts at its thin end if it is the latest reading, and else at its thick end."""
    ranges = [reading for reading in readings if reading.censored]
    if not ranges:
        return readings
    latest: dict[tuple[str, str], date] = {}
    for reading in sorted(readings, key=lambda reading: reading.day or date.min):
        if reading.day and not math.isnan(reading.value):
            latest[reading.item, location_key(reading.cml)] = reading.day
    unbounded = []

    def settled(reading: WallReading) -> WallReading:
        last_day = latest.get((reading.item, location_key(reading.cml)), date.min)
        if not reading.censored or (reading.day or date.min) >= last_day:
            return reading
        thickest = reading.nominal or nominal if reading.mildest is None else reading.mildest
        if thickest is None:
            unbounded.append(reading)
        return reading if thickest is None or thickest <= reading.value else reading._replace(value=thickest)

    found = list(map(settled, readings))
    warnings.append(
        Notice(
            "censored_readings",
            f"Some readings give only a limit or a range ({len(ranges)}, first at {ranges[0].place}). "
            "Each is taken at the end that gives the shortest life.",
        )
    )
    if unbounded := [reading for reading in unbounded if reading.censored == "milder"]:
        raise refuse(
            unbounded[0].place,
            "says only that the wall was at least so thick, so the rate since then may be much higher. "
            "Give the nominal wall (--nominal, `nominal_mm` or a column), as the most that it can have been.",
        )
    return found


def without_doubtful(readings: Sequence[WallReading]) -> list[WallReading]:
    return [
        reading._replace(value=math.nan, remark="") if reading.doubtful else reading for reading in readings
    ]


def harsher(life: Life, sound: Life, codes: Codes) -> Life:
    """A location's life with its doubtful readings, but no better than from its sound ones alone."""
    points = life.location.current.points
    if points == sound.location.current.points:
        return life
    longest = codes.interval_years(math.inf, life.location.is_class_1)
    due = sound.next_inspection or years_after(sound.day or points[0].day, longest)
    if not (life.next_inspection and due and life.next_inspection > due):
        return life
    if sound.years is None and (life.years or 0) > 2 * longest:
        # Only doubtful readings say that this wall will last.
        return sound._replace(location=life.location, next_inspection=due)
    return life._replace(next_inspection=due)


def weigh_doubtful(
    readings: list[WallReading], measure: Measure = "thickness"
) -> tuple[list[WallReading], list[WallReading]]:
    """The readings, with the value taken out of each doubtful one that would help the wall; and those."""
    if not any(reading.doubtful for reading in readings):
        return readings, []
    sign = 1 if measure == "thickness" else -1
    sound: dict[tuple[str, str], list[tuple[date, float]]] = defaultdict(list)
    renewed = {id_key(reading.item) for reading in readings if reading.event == "replaced"}
    starts = [reading for reading in readings if reading.event == "replaced" and reading.day]

    def key(reading: WallReading) -> tuple[str, str]:
        if reading.day is None:
            # An undated sample has no history, so its readings are judged against each other.
            return id_key(reading.item), reading.stratum
        place = location_key(reading.cml)
        run = id_key(reading.item) in renewed and sum(
            start.item == reading.item
            and (start.day or date.min) <= reading.day
            and (not start.cml or f"{place} at ".startswith(f"{location_key(start.cml)} at "))
            for start in starts
        )
        return id_key(reading.item), f"{place} {int(run)}"

    for reading in readings:
        if not (reading.doubtful or math.isnan(reading.value) or reading.event == "nominal"):
            sound[key(reading)].append((reading.day or date.min, sign * reading.value))
    histories = {name: _History.of(points) for name, points in sound.items()}
    kept, aside = [], []
    for reading in readings:
        if reading.doubtful and _helps(reading, sign, histories.get(key(reading))):
            aside.append(reading)
            reading = reading._replace(value=math.nan, censored="", mildest=None, remark="")
        kept.append(reading)
    return kept, aside


class _History(NamedTuple):
    """A location's sound readings. `ends` are those of its first day and last two, which give its rates."""

    ends: list[tuple[date, float]]
    thinnest: float
    usual: float

    @classmethod
    def of(cls, points: Sequence[tuple[date, float]]) -> _History:
        days, walls = sorted({day for day, _ in points}), [wall for _, wall in points]
        ends = {days[0], *days[-2:]}
        return cls(sorted(point for point in points if point[0] in ends), min(walls), median(walls))


def _helps(reading: WallReading, sign: int, sound: _History | None) -> bool:
    wall = sign * reading.value
    if reading.censored == "undetected":
        return True
    if not sound or math.isnan(wall):
        return False
    if reading.day is None:
        return wall > sound.usual
    if sign > 0 and wall <= (reading.required or 0):
        return False
    rate = _rate(sound.ends)
    expected = sound.thinnest - rate * max((reading.day - sound.ends[-1][0]).days, 0)
    return wall >= expected and _rate([*sound.ends, (reading.day, wall)]) <= rate


def _rate(points: Sequence[tuple[date, float]]) -> float:
    """The larger of the long- and short-term rates, per day."""
    thinnest = list(dict(sorted(points, reverse=True)).items())
    (last_day, last), earlier = thinnest[0], thinnest[1:]
    return max([0.0, *((wall - last) / (last_day - day).days for day, wall in earlier[:1] + earlier[-1:])])
