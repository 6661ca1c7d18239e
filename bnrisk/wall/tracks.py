"""Surveys, tube samples and tank floors, all turned into one thing: a thickness at a place, with
its error.
"""

import math
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise, zip_longest
from statistics import fmean, pstdev

from bnrisk.core.errors import refuse
from bnrisk.core.notices import Code, Notice
from bnrisk.core.periods import DAYS_PER_YEAR, years_after
from bnrisk.core.settings import Settings
from bnrisk.core.wall_reading import Survey, WallReading
from bnrisk.wall.api510 import Life, governing_life, life_of
from bnrisk.wall.campaigns import campaigns
from bnrisk.wall.codes import Codes
from bnrisk.wall.gauge_errors import GaugeErrors
from bnrisk.wall.locations import Assumed, Location, Point, Run
from bnrisk.wall.marks import Mark, Marks
from bnrisk.wall.measurements import FloorInspection, Measurements
from bnrisk.wall.screening import JUMP_GAUGES, locate
from bnrisk.wall.sensors import is_confirmed, without_rises
from bnrisk.wall.tank_bottom import intervals
from bnrisk.wall.uncertain import for_highest_rates, weigh_doubtful, without_doubtful

# The normal score with 5 % above it.
_Z_95 = 1.6449
# A rise that lasts is a new wall that nobody recorded, if it is more than this and than noise [ours].
_LEAST_JUMP_MM = 1.0
UNMEASURED = "the unmeasured components"
# Ends the name of the track that a location gains when its thickness jumps up.
SINCE_JUMP = " since its jump"


@dataclass(frozen=True)
class Track:
    """One location's thicknesses in order of time, as the statistical model takes them."""

    name: str
    marks: list[Mark]
    required_mm: float | None
    # No estimate of the wall may be above this.
    ceiling_mm: float = math.inf
    # Only a tank floor has one: its minimum thickness plus its corrosion allowance.
    floor_mm: float | None = None
    # How many places it stands for. It is the thinnest of them that counts.
    places: int = 1

    @cached_property
    def location(self) -> str | None:
        """The place on the item that it is of. The unmeasured components are no one place."""
        if self.name == UNMEASURED:
            return None
        return "" if self.name == SINCE_JUMP.strip() else self.name.removesuffix(SINCE_JUMP)


@dataclass(frozen=True)
class CodeLife:
    """What the method that an inspector would use says, by itself. `years` count from `day`."""

    method: str
    day: date
    years: float | None
    due: date | None
    location: str


@dataclass
class MeasuredWall:
    tracks: list[Track] = field(default_factory=list)
    code_lives: list[CodeLife] = field(default_factory=list)
    # What the inspection code makes of each surveyed location.
    lives: list[Life] = field(default_factory=list)
    # The rate that the inspection code takes from the readings, by track.
    rates_mm_y: dict[str, float] = field(default_factory=dict)
    # By location: its last reading, and the larger of API 510's long- and short-term rates.
    code_trends: dict[str, tuple[Point, float]] = field(default_factory=dict)
    flags: list[Notice] = field(default_factory=list)
    # The names of the locations that have each kind of flag, by its code.
    flagged: dict[Code, list[str]] = field(default_factory=dict)
    replacements: list[date | None] = field(default_factory=list)
    survey_days: float = 1

    @property
    def replaced(self) -> date | None:
        """When the last of it was replaced, if all of it has been."""
        return None if None in self.replacements else max(filter(None, self.replacements), default=None)

    @cached_property
    def marks(self) -> Marks:
        return Marks.of([track.marks for track in self.tracks], self.survey_days)

    @cached_property
    def required_mm(self) -> list[float]:
        """By track, and minus infinity where there is none."""
        return [-math.inf if track.required_mm is None else track.required_mm for track in self.tracks]

    @cached_property
    def last_measured(self) -> date:
        return max(track.marks[-1].day for track in self.tracks)


@dataclass(frozen=True)
class WallSpec:
    """What the plant file says of an item's wall."""

    assumed: Assumed
    gauge_error_mm: float
    nominal_error: float
    tubes: int | None = None
    tube_method: str = "eva"
    is_tank_floor: bool = False
    stated_allowance_mm: float | None = None
    components: int | None = None

    def floor_mm(self, minimum_mm: float | None, original_mm: float | None) -> float | None:
        """A floor's minimum plus its allowance, which is the original less the minimum unless stated."""
        allowance = self.stated_allowance_mm
        return minimum_mm + allowance if minimum_mm and allowance else original_mm

    def first_errors(self, settings: Settings) -> GaugeErrors:
        """Before anything is learnt."""
        return GaugeErrors(self.gauge_error_mm, settings.survey_error_mm)

    def nominal_mark(self, day: date, mm: float) -> Mark:
        """A nominal thickness counts as a vague reading."""
        return Mark(day, mm, self.nominal_error * mm, measured=False, source="nominal")

    def gauge_mark(self, point: Point) -> Mark:
        return Mark(point.day, point.value, self.gauge_error_mm, source="gauge")


def measured_wall(measurements: Measurements, spec: WallSpec, codes: Codes) -> MeasuredWall:
    wall = MeasuredWall(survey_days=codes.least_interval_days)
    if measurements.thickness:
        _add_surveys(wall, measurements.thickness, spec, codes)
    if measurements.tubes:
        _add_tubes(wall, measurements.tubes, spec, codes)
    if measurements.floors:
        _add_floor(wall, max(measurements.floors, key=lambda floor: floor.day), spec, codes)
    return wall


def _add_surveys(wall: MeasuredWall, readings: list[WallReading], spec: WallSpec, codes: Codes) -> None:
    readings = for_highest_rates(weigh_doubtful(readings)[0], spec.assumed.nominal, wall.flags)
    if not spec.assumed.piping_class and {row.piping_class for row in readings} == {"", "1"}:
        # A class that is written beside only some rows is the whole circuit's.
        spec = replace(spec, assumed=replace(spec.assumed, piping_class="1"))
    lives = wall.lives = _lives(readings, spec, codes)
    for life in lives:
        location = life.location
        for flag in (*life.rates.flags, *location.flags):
            wall.flags.append(flag.about(location.cml))
            wall.flagged.setdefault(flag.code, []).append(location.cml)
        if marks := _marks(location, spec):
            floor_mm = spec.floor_mm(location.required, location.nominal) if spec.is_tank_floor else None
            if spec.is_tank_floor and floor_mm is None:
                raise refuse(
                    readings[0].place, "for a tank floor's damage factor, the item needs `nominal_mm`."
                )
            wall.tracks.append(Track(location.cml, marks, location.required, floor_mm=floor_mm))
            wall.replacements.append(location.current.replaced)
            if rest := [
                spec.gauge_mark(point) for point in location.current.points if point.day > marks[-1].day
            ]:
                # The readings since a jump agree among themselves, and still tell of the rate.
                name = (location.cml + SINCE_JUMP).strip()
                wall.tracks.append(Track(name, _as_new_wall(rest), location.required, floor_mm=floor_mm))
            wall.rates_mm_y[location.cml] = life.rates.governing or 0
            if points := location.current.points:
                rate = max(life.rates.long_term or 0, life.rates.short_term or 0)
                wall.code_trends[location.cml] = points[-1], rate
    unmeasured = (spec.components or 0) - sum(bool(life.location.current.points) for life in lives)
    if wall.tracks and unmeasured > 0:
        wall.tracks.append(_unmeasured(wall.tracks, unmeasured))
    worst, locations = governing_life(lives, codes)[0], [life.location for life in lives]
    dues = _dues(lives, codes)
    if any(reading.doubtful for reading in readings):
        # A doubtful reading may bring the inspection forward, but not put it off.
        dues += _dues(_lives(without_doubtful(readings), spec, codes), codes)
    has_class = spec.assumed.piping_class or any(row.piping_class for row in readings)
    is_piping = has_class or spec.assumed.is_injection_point
    if day := worst.day or max(filter(None, (location.last_seen for location in locations)), default=None):
        method, due = "API 570" if is_piping else "API 510", min(filter(None, dues), default=None)
        wall.code_lives.append(CodeLife(method, day, worst.years, due, worst.location.cml))
        wall.code_lives += [
            CodeLife(method, thin_day, life.years, None, life.location.cml)
            for life in lives
            if life.years is not None and (thin_day := _day_before_jump(life.location, spec))
        ]


def _day_before_jump(location: Location, spec: WallSpec) -> date | None:
    """If a thin reading was a real pit that later ones missed, it has gone on corroding since its own day."""
    if not (points := location.current.points):
        return None
    thinnest = min(points, key=lambda point: point.value)
    return thinnest.day if points[-1].value > thinnest.value + JUMP_GAUGES * spec.gauge_error_mm else None


def _lives(readings: list[WallReading], spec: WallSpec, codes: Codes) -> list[Life]:
    locations = locate(readings, spec.assumed, spec.gauge_error_mm, codes.least_interval_days)
    return [life_of(location, "larger", codes, spec.gauge_error_mm) for location in locations]


def _dues(lives: list[Life], codes: Codes) -> list[date | None]:
    return [governing_life(lives, codes)[2], *(_longest_due(life.location, codes) for life in lives)]


def _longest_due(location: Location, codes: Codes) -> date | None:
    years = codes.interval_years(None, location.is_class_1, location.is_injection_point)
    return location.last_seen and years_after(location.last_seen, years)


def _as_new_wall(marks: list[Mark]) -> list[Mark]:
    return [marks[0]._replace(starts=True), *marks[1:]] if marks else []


def _marks(location: Location, spec: WallSpec) -> list[Mark]:
    marks: list[Mark] = []
    for run in location.runs:
        of_run = []
        if run.baseline:
            of_run.append(spec.nominal_mark(run.baseline.day, run.baseline.value))
        elif not run.points and run.replaced and marks:
            # With no word on the new wall, it is taken to be like the old one when first seen.
            of_run.append(spec.nominal_mark(run.replaced, marks[0].mm))
        marks += _as_new_wall(sorted(_until_jump(of_run, run, spec), key=lambda mark: mark.day))
    return marks


def _until_jump(start: list[Mark], run: Run, spec: WallSpec) -> list[Mark]:
    """The run's marks, up to a rise that lasts. That is an unrecorded replacement, and would flatter the
    rate.

    One odd reading, thin or thick, is left for the model to judge.
    """
    marks, rise = list(start), max(JUMP_GAUGES * spec.gauge_error_mm, _LEAST_JUMP_MM)
    points = sorted([*without_rises(run.points), *run.slips], key=lambda point: point.day)
    thinnest = sorted(mark.mm for mark in marks)
    for point, following in zip_longest(points, points[1:]):
        if thinnest[1:] and following and min(point.value, following.value) > thinnest[1] + rise:
            break
        if point not in run.slips or (thinnest and point.value < thinnest[0]):
            marks.append(spec.gauge_mark(point)._replace(is_confirmed=is_confirmed(point, points)))
            thinnest = sorted([*thinnest, point.value])[:2]
    return marks


def _unmeasured(tracks: list[Track], count: int) -> Track:
    """They start like the measured ones that have the least to lose, and as widely spread."""
    starts = [([mark for mark in track.marks if mark.starts][-1], track.required_mm) for track in tracks]
    model, required = min(starts, key=lambda start: start[0].mm - (start[1] or 0))
    alike = [mark for mark, limit in starts if limit == required and mark.measured == model.measured]
    walls = [mark.mm for mark in alike]
    error = math.hypot(model.error_mm, pstdev(walls) if model.measured else 0)
    day, mm = min(mark.day for mark, _ in starts), fmean(walls) if model.measured else model.mm
    return Track(UNMEASURED, [Mark(day, mm, error, starts=True, measured=False)], required, places=count)


def _add_tubes(wall: MeasuredWall, readings: list[WallReading], spec: WallSpec, codes: Codes) -> None:
    from bnrisk.wall.fit_tests import about_rejected_fit
    from bnrisk.wall.tube_samples import strata_of
    from bnrisk.wall.tubes import Bundle, deepest

    nominal, renewal, since = spec.assumed.nominal, spec.assumed.required, spec.assumed.in_service
    if nominal is None or renewal is None or since is None:
        raise refuse(
            readings[0].place,
            "for tube results, the item needs `nominal_mm`, `required_mm` and `in_service`.",
        )
    renewal = max(renewal, *(reading.required or 0 for reading in readings))
    retubed = sorted({row.day for row in readings if row.event == "replaced" and row.day and not row.cml})
    inspections = campaigns([row for row in readings if row.event != "replaced"], codes.least_interval_days)
    marks = []
    for start, end in pairwise([since, *retubed, date.max]):
        marks.append(spec.nominal_mark(start, nominal)._replace(starts=True, source="other"))
        # A new bundle has no life yet, but the longest interval runs from the day it went in.
        ceiling, last_day, years, strata = math.inf, start, None, []
        for inspection in inspections:
            if not (inspection.day and start < inspection.day <= end):
                continue
            last_day = inspection.day
            strata = strata_of(inspection.readings, Survey("mm"), nominal, spec.tubes, "mle", wall.flags)
            likely, bound = deepest(strata, 0.5)[1], deepest(strata, 0.95)[1]
            error = math.hypot((bound - likely) / _Z_95, spec.gauge_error_mm / 2)
            marks.append(Mark(last_day, nominal - likely, error))
            ceiling = min(ceiling, nominal - max(float(stratum.losses[-1]) for stratum in strata))
            years = Bundle(nominal, renewal, start, last_day).bound(bound).life_years
    wall.tracks.append(Track("thinnest tube", marks, renewal, ceiling))
    due = years_after(last_day, codes.interval_years(years))
    wall.flags += (rejected := about_rejected_fit(strata))
    lives = [
        CodeLife(
            "thinnest-tube bound" + ", not holding" * bool(rejected), last_day, years, due, "thinnest tube"
        )
    ]
    if marks[-1].measured and spec.tube_method == "cnn":
        from bnrisk.wall.cnn.in_plant import with_network

        bundle = Bundle(nominal, renewal, since, last_day)
        lives = with_network(lives[0], readings, bundle, spec, codes, wall.flags)
    wall.code_lives += lives
    wall.replacements.append(max(retubed, default=None))


def _add_floor(wall: MeasuredWall, floor: FloorInspection, spec: WallSpec, codes: Codes) -> None:
    """Each side's deepest pit gives its rate, and starts again from the thickness after repairs."""
    tank = replace(floor.bottom, minimum=max(floor.bottom.minimum, spec.assumed.required or 0))
    if tank.minimum > floor.bottom.minimum:
        wall.flagged.setdefault("required_differs", []).append("the floor")
    found = intervals(tank, codes.tank_longest_years)
    laid = floor.day - timedelta(days=round(tank.years * DAYS_PER_YEAR))
    new = Mark(laid, tank.original, spec.gauge_error_mm, starts=True, measured=False)
    sides = {"top side": found.top, "bottom side": found.bottom}
    corroded = {name: side for name, side in sides.items() if side.depth} or {"top side": found.top}
    for name, side in corroded.items():
        marks = [new, Mark(floor.day, tank.original - side.depth, spec.gauge_error_mm)]
        if side.after_repair > marks[-1].mm + 1e-9:
            marks.append(Mark(floor.day, side.after_repair, spec.gauge_error_mm, starts=True))
        floor_mm = spec.floor_mm(tank.minimum, tank.original)
        wall.tracks.append(Track(name, marks, tank.minimum, floor_mm=floor_mm))
        wall.rates_mm_y[name] = side.linear_rate
    worst = min(sides, key=lambda name: sides[name].linear_years)
    years = sides[worst].linear_years if math.isfinite(sides[worst].linear_years) else None
    due = years_after(floor.day, found.recommended_years)
    wall.code_lives.append(CodeLife("API 653, at the linear rate", floor.day, years, due, worst))
    wall.replacements.append(None)
