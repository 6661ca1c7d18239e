"""Sorts a survey into locations, and finds what is doubtful in each before any rate is taken from it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from operator import attrgetter
from statistics import median

from bnrisk.core.ids import location_key
from bnrisk.core.notices import Code, Notice
from bnrisk.core.pipe import Pipe
from bnrisk.core.wall_reading import WallReading
from bnrisk.wall.locations import Assumed, Kind, Location, Point, Run
from bnrisk.wall.required import MM_PER_INCH, at_least_by_design, pipes_of, stated_required
from bnrisk.wall.sensors import condensed_series
from bnrisk.wall.succession import follow_up

_SLIP_FACTORS = (10, MM_PER_INCH, 100, 1000, 10_000)
_SLIP_TOLERANCE = 1.6
# A rise of this many gauge errors is more than noise.
JUMP_GAUGES = 4
# A normal sample's standard deviation over its median absolute deviation.
_DEVIATION_PER_MAD = 1.4826
# An outlier is thinner than its peers by this many deviations, and by this share of their wall [ours].
_OUTLIER_DEVIATIONS, _OUTLIER_SHARE = 5, 0.2
_FEWEST_PEERS = 4
# It takes this many readings to tell which of them is a slip.
_FEWEST_VALUES = 3
_VALUE, _DAY = attrgetter("value"), attrgetter("day")


def locate(
    readings: Sequence[WallReading], assumed: Assumed, gauge_error: float, survey_days: float
) -> list[Location]:
    """Every reading needs a date. A replacement with no location, or no position, holds for all of them.

    Readings less than `survey_days` apart belong to one survey.
    """
    by_item: dict[str, dict[str, list[WallReading]]] = defaultdict(lambda: defaultdict(list))
    for reading in condensed_series(readings):
        by_item[reading.item][location_key(reading.cml)].append(reading)
    locations = []
    for by_cml in by_item.values():
        measured = {
            cml: rows
            for cml, rows in by_cml.items()
            if not rows[0].event or len(by_cml) == 1 or not all(map(_is_only_event, rows))
        }
        general = {cml: rows for cml, rows in by_cml.items() if cml not in measured}
        item_locations, like_values = [], _values_of_like(measured, assumed)
        for cml, rows in measured.items():
            shared = [
                row
                for name, events in general.items()
                if not name or cml.startswith(f"{name} at ")
                for row in events
            ]
            item_locations.append(_location([*rows, *shared], like_values[cml], assumed, gauge_error))
        _flag_thin_among_peers(item_locations, gauge_error)
        follow_up(item_locations, survey_days)
        locations += item_locations
    return locations


def _is_only_event(row: WallReading) -> bool:
    return bool(row.event) and math.isnan(row.value)


def _values_of_like(by_cml: dict[str, list[WallReading]], assumed: Assumed) -> dict[str, list[float]]:
    """For each location, the readings of all that have its size and nominal wall.

    Where those are too few, a usual wall of such a pipe stands in for them.
    """
    kinds: dict[str, Kind] = {}
    values: dict[Kind, list[float]] = defaultdict(list)
    for cml, rows in by_cml.items():
        size = nominal = None
        for row in rows:
            size, nominal = (row.pipe and row.pipe.size) or size, row.nominal or nominal
        kinds[cml] = size, nominal
        values[size, nominal] += [row.value for row in rows if row.value > 0]
    for size, nominal in [kind for kind in values if len(values) > 1 and len(values[kind]) < _FEWEST_VALUES]:
        usual = nominal or (assumed.piping.nominal(Pipe(size, "XS")) if size and assumed.piping else None)
        others = [value for alike in values.values() for value in alike]
        values[size, nominal] = [usual] * _FEWEST_VALUES if usual else [] if size else others
    return {cml: values[kind] for cml, kind in kinds.items()}


def _location(
    rows: list[WallReading], like_values: list[float], assumed: Assumed, gauge_error: float
) -> Location:
    first, flags, doubted = rows[0], list[Notice](), list[tuple[Code, Point]]()

    def flag(code: Code, text: str) -> None:
        flags.append(Notice(code, text))

    rows = sorted(rows, key=_DAY)
    starts = sorted({row.day for row in rows if row.event == "replaced" and row.day})
    runs = [Run(replaced=day) for day in (None, *starts)]
    typical = _typical([row.value for row in rows if row.value > 0], like_values)
    # The readings of each day that has several.
    repeats: dict[tuple[int, date], list[Point]] = {}
    since = starts[-1] if starts else date.min
    pipes = pipes_of(rows, since, assumed)
    size = pipes[-1].size if pipes else None
    # The item's nominal wall says nothing of a branch of another size.
    is_branch = size and assumed.piping and assumed.piping.pipe.size not in (None, size)
    nominals = [None if is_branch else assumed.nominal] * len(runs)
    in_service, is_class_1 = assumed.in_service, assumed.piping_class == "1"
    for row in rows:
        assert row.day is not None
        in_service, is_class_1 = row.in_service or in_service, is_class_1 or row.piping_class == "1"
        index = _run_index(row, rows, starts, nominals[-1], gauge_error) if starts else 0
        if row.nominal or starts:
            nominals[index:] = [row.nominal or nominals[index]] * (len(runs) - index)
        point = Point(row.day, row.value, row.place, row.condensed)
        if row.remark and row.condensed:
            flag("sensor_readings", f"sensor: {row.remark}. Each month's median is used. Check the sensor.")
        elif row.remark:
            flag(
                "marked_reading",
                f"marked: {row.value:g} ({row.place}) is marked '{row.remark}'. "
                "It is kept, and needs a second look.",
            )
        if math.isnan(row.value):
            if not row.event:
                flag("not_measured", f"not measured: no reading on {row.day} ({row.place}).")
        elif row.event == "nominal":
            runs[index].baseline = point
        elif (factor := slip_factor(row.value, typical)) > 1:
            flag(
                "typing_slip",
                f"typing slip: {row.value:g} ({row.place}) is about {factor:g} times the other readings. "
                f"It is left out, or read as {row.value / factor:.4g} if that shortens the life.",
            )
            doubted.append(("typing_slip", point))
            runs[index].slips.append(point._replace(value=row.value / factor))
        else:
            if factor < 1:
                text = f"typing slip: {row.value:g} ({row.place}) may be one, but it is thin, so it is kept."
                flag("typing_slip", text)
                doubted.append(("typing_slip", point))
            if (points := runs[index].points) and points[-1].day == point.day:
                repeats.setdefault((index, point.day), [points[-1]]).append(point)
                point = min(points.pop(), point, key=_VALUE)
            points.append(point)
    for points in repeats.values():
        flags += (said := list(_about_repeats(points, gauge_error)))
        doubted += [("outlier", min(points, key=_VALUE)) for each in said if each.code == "outlier"]
    for run, nominal in zip(runs, nominals, strict=True):
        new = run.replaced or in_service
        if run.baseline is None and nominal and new and not (run.points and run.points[0].day <= new):
            run.baseline = Point(new, nominal, "the nominal thickness")
    if starts:
        runs = [run for run in runs[:-1] if run.points] + runs[-1:]
        flag("replaced", f"replaced on {since}: rates start again from there.")
    required = stated_required(rows, since, assumed.required, flags)
    if pipes and assumed.piping:
        required = at_least_by_design(required, pipes, assumed.piping, first.place, flags)
    is_injection = assumed.is_injection_point
    return Location(
        first.item, first.cml, runs, required, nominals[-1], is_class_1, flags, is_injection, size, doubted
    )


def _about_repeats(points: list[Point], gauge_error: float) -> Iterator[Notice]:
    thinnest, values = min(points, key=_VALUE), sorted(point.value for point in points)
    yield Notice(
        "repeat_readings",
        f"repeat readings: {len(values)} on {thinnest.day}, from {values[0]:g} to {values[-1]:g}. "
        "The thinnest is used.",
    )
    yield from _second_look(thinnest, values[1:], gauge_error, "that day's other readings")


def _run_index(
    row: WallReading, rows: list[WallReading], starts: list[date], nominal: float | None, gauge_error: float
) -> int:
    """On the day of a replacement, a reading that does not look like the new wall is the old
    component's last.
    """
    day = row.day or date.min
    index = sum(start <= day for start in starts)
    if day not in starts or row.event:
        return index
    jump = JUMP_GAUGES * gauge_error
    stated = [row.value for row in rows if row.day == day and row.event and row.value > 0]
    if new_wall := max(stated, default=None) or row.nominal or nominal:
        return index - (row.value < new_wall - jump)
    before = [row.value for row in rows if (row.day or date.min) < day and row.value > 0]
    return index - bool(before and row.value <= before[-1] + jump)


def _typical(values: list[float], like_values: list[float]) -> float | None:
    """The location's usual reading.

    Of two that disagree, a thick first one is doubted only if its like say so.
    """
    if len(values) >= _FEWEST_VALUES:
        return median(values)
    if len(like_values) >= _FEWEST_VALUES and (len(values) < 2 or max(values) > 5 * min(values)):
        usual = median(like_values)
        return min(values, key=lambda value: abs(math.log(value / usual))) if len(values) == 2 else usual
    return values[0] if values else None


def slip_factor(value: float, typical: float | None) -> float:
    """The misplaced point or mistaken unit that would explain the value; 1 if there is none."""
    if not typical or value <= 0 or typical / 2 < value < typical * 2:
        return 1
    factors = (1, *_SLIP_FACTORS, *(1 / slip for slip in _SLIP_FACTORS))
    misses = {factor: abs(math.log(value / typical / factor)) for factor in factors}
    nearest = min(misses, key=misses.__getitem__)
    return nearest if misses[nearest] < math.log(_SLIP_TOLERANCE) else 1


def _second_look(point: Point, others: Sequence[float], gauge_error: float, whom: str) -> Iterator[Notice]:
    usual = median(others)
    spread = _DEVIATION_PER_MAD * median(abs(value - usual) for value in others)
    tolerance = max(_OUTLIER_DEVIATIONS * spread, JUMP_GAUGES * gauge_error, _OUTLIER_SHARE * usual)
    if usual - point.value > tolerance:
        yield Notice(
            "outlier",
            f"outlier: {point.value:g} ({point.place}) is far thinner than {whom}, near {usual:g}. "
            "It is kept, and needs a second look.",
        )


def _was_built_thinner(location: Location, usual: float) -> bool:
    """With no word on its kind, a location that has been thin in every survey may be a smaller pipe."""
    first, *later = location.current.points
    is_steady = bool(later) and later[-1].value >= (1 - _OUTLIER_SHARE) * first.value
    return location.kind == (None, None) and is_steady and first.value < (1 - _OUTLIER_SHARE) * usual


def _flag_thin_among_peers(locations: list[Location], gauge_error: float) -> None:
    peers: dict[Kind, list[Location]] = defaultdict(list)
    for location in locations:
        if location.current.points:
            peers[location.kind].append(location)
    for group in [group for group in peers.values() if len(group) >= _FEWEST_PEERS]:
        latest = [location.current.points[-1].value for location in group]
        usual = median(latest)
        for location in group:
            point = location.current.points[-1]
            if point.value < (1 - _OUTLIER_SHARE) * usual and not _was_built_thinner(location, usual):
                for flag in _second_look(point, latest, gauge_error, "the item's other locations"):
                    location.flags.append(flag)
                    location.doubted.append((flag.code, point))
