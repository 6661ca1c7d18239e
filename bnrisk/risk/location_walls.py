"""Every location of a wall, where an item's result has only the worst."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import islice
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np

from bnrisk.core.arrays import Floats
from bnrisk.core.circuit_results import JudgedReading, LocationWall, MarkKind, Unmeasured
from bnrisk.core.ids import location_key
from bnrisk.core.periods import years_between
from bnrisk.core.results import ItemResult, Quantiles
from bnrisk.core.wall_reading import WallReading
from bnrisk.risk.calibrated_walls import CalibratedWalls
from bnrisk.risk.case import Case
from bnrisk.risk.cautions import DOUBTFUL_READINGS
from bnrisk.risk.harshest_wall import harshest_wall, of_both_sides
from bnrisk.risk.item_walls import calibrated_sides
from bnrisk.risk.joining import JoinedExposure
from bnrisk.risk.measure_next import LIKELY, REASONS
from bnrisk.risk.mechanism import Side
from bnrisk.risk.rules import Rules
from bnrisk.risk.subsets import case_and_subsets, with_figures
from bnrisk.risk.wall_state import WallState, as_quantiles, states_of
from bnrisk.wall.api510 import Life
from bnrisk.wall.estimate import LEAST_CHANCE, QUANTILES, WallEstimate
from bnrisk.wall.roots import quantiles
from bnrisk.wall.tracks import MeasuredWall, Track

# Each further year costs as much as all the walls of today.
AHEAD_YEARS = (5.0, 20.0)


class _TrackFigures(NamedTuple):
    track: Track
    side: Side
    thickness_mm: list[float]
    life_years: list[float] | None
    ahead_mm: list[list[float]]
    # Padded at the front.
    chances_wrong: list[float]

    @property
    def order(self) -> tuple[float, float]:
        return self.life_years[0] if self.life_years else math.inf, self.thickness_mm[0]


class _SideFigures(NamedTuple):
    state: WallState
    tracks: list[_TrackFigures]
    thinnest_mm: list[float]
    estimate: WallEstimate


class WholeWall(NamedTuple):
    state: WallState
    thinnest_mm: Quantiles
    locations: list[LocationWall]
    unmeasured: Unmeasured | None


def whole_walls(
    cases: Sequence[Case],
    results: Sequence[ItemResult],
    readings: Sequence[Sequence[WallReading]],
    rules: Rules,
) -> list[WholeWall]:
    """Every case needs a wall. `readings` are each one's as they were typed."""
    pairs = [
        pair
        for case, result in zip(cases, results, strict=True)
        for pair in with_figures(case_and_subsets(case), result)
    ]
    exposures = [JoinedExposure([], result.table_rate_mm_y, result.metal) for _, result in pairs]
    sides: list[list[_SideFigures]] = [[] for _ in pairs]
    for chosen, walls in calibrated_sides([part for part, _ in pairs], exposures, rules):
        for at, side in zip(chosen, _figures(walls), strict=True):
            sides[at].append(side)
    in_turn = iter(sides)
    return [
        _whole(case, list(islice(in_turn, 1 + len(case.item.subsets))), typed, rules)
        for case, typed in zip(cases, readings, strict=True)
    ]


def _figures(walls: CalibratedWalls) -> Iterator[_SideFigures]:
    estimate = walls.estimate
    now, *later = (estimate.thickness_mm(np.array(years)) for years in (0.0, *AHEAD_YEARS))
    ceilings = np.array([[[track.ceiling_mm] for track in case.wall.tracks] for case in walls.cases])
    now = now.clip(0, ceilings)
    ahead = np.minimum(np.stack(later, axis=2), ceilings[..., None])
    lives = estimate.life_years(walls.required_mm, QUANTILES[:, None]).transpose(1, 2, 0)
    # Each is solved apart, and the thinnest must not come out thicker than a location.
    thinnest = np.minimum(estimate.thinnest_mm(), now.min(axis=1)).clip(0).tolist()
    columns = now, lives, ahead, _chances_wrong(walls)
    for at, (case, state) in enumerate(zip(walls.cases, states_of(walls), strict=True)):
        rows = zip(case.wall.tracks, *(column[at].tolist() for column in columns), strict=True)
        tracks = [
            _TrackFigures(track, case.side, mm, None if track.required_mm is None else life, later_mm, wrong)
            for track, mm, life, later_mm, wrong in rows
        ]
        yield _SideFigures(state, tracks, thinnest[at], estimate)


def _chances_wrong(walls: CalibratedWalls) -> Floats:
    """The model passes over the only reading of a wall that has been replaced, so that keeps the prior."""
    starts = np.array([case.wall.marks.starts for case in walls.cases])
    chances = walls.estimate.chances_wrong.clip(LEAST_CHANCE, 1)
    chances[..., :-1][starts[..., :-1] & starts[..., 1:]] = walls.settings.gross_error_share
    return chances


def _thinnest_mm(sides: Sequence[_SideFigures]) -> list[float]:
    """A wall with two sides is never in a batch, so each estimate is then of it alone."""
    if len(sides) == 1:
        return sides[0].thinnest_mm

    def chance_under(limit_mm: Floats) -> Floats:
        holds = [1 - side.estimate.chance_under(limit_mm[:, None, None], 0) for side in sides]
        return np.asarray(1 - np.concatenate(holds, axis=-1).prod(axis=(1, 2)))

    most = np.min([side.thinnest_mm for side in sides], axis=0)
    return list(quantiles(chance_under, QUANTILES, 0 * most, most, 9).tolist())


def _by_location(wall: MeasuredWall, sides: Iterable[_SideFigures]) -> dict[str | None, list[_TrackFigures]]:
    found: dict[str | None, list[_TrackFigures]] = {track.location: [] for track in wall.tracks}
    for figures in (figures for side in sides for figures in side.tracks):
        found[figures.track.location].append(figures)
    return found


def _harshest(by_part: Sequence[Sequence[_TrackFigures]]) -> _TrackFigures:
    """Of one location. Each figure is the least that the whole item or any of its subsets gives."""
    worst = [min(tracks, key=attrgetter("order")) for tracks in by_part]
    if len(worst) == 1:
        return worst[0]
    lives = [each.life_years for each in worst if each.life_years]
    return min(worst, key=attrgetter("order"))._replace(
        thickness_mm=np.min([each.thickness_mm for each in worst], axis=0).tolist(),
        life_years=np.min(lives, axis=0).tolist() if lives else None,
        ahead_mm=np.min([each.ahead_mm for each in worst], axis=0).tolist(),
    )


def _whole(
    case: Case, parts: Sequence[Sequence[_SideFigures]], typed: Sequence[WallReading], rules: Rules
) -> WholeWall:
    """`parts` has the sides of the whole item, and then those of each of its subsets."""
    assert case.wall is not None
    states = [of_both_sides([side.state for side in sides]) for sides in parts]
    state = harshest_wall(list(zip([case.item, *case.item.subsets], states, strict=True)), rules)
    by_part = [_by_location(case.wall, sides) for sides in parts]
    by_location = by_part[0]
    worst_at = {name: _harshest([part[name] for part in by_part]) for name in by_location}
    lives = {life.location.cml: life for life in case.wall.lives}
    code_years, locations = _code_years(case.wall, case.quarter.end), []
    for name, tracks in by_location.items():
        if name is None:
            continue
        worst, why = worst_at[name], state.why_measure.get(name)
        marks = [*_judged_marks(tracks, lives.get(name)), *_slips(lives.get(name), typed)]
        marks.sort(key=itemgetter("date"))
        locations.append(
            LocationWall(
                cml=name,
                side=worst.side,
                required_mm=worst.track.required_mm,
                thickness_mm=as_quantiles(worst.thickness_mm),
                life_years=as_quantiles(worst.life_years),
                readings=[mark for mark in marks if mark["kind"] != "nominal"],
                nominals=[mark for mark in marks if mark["kind"] == "nominal"],
                code_rate_mm_y=case.wall.rates_mm_y.get(name) or None,
                code_life_years=code_years.get(name),
                why_measure=REASONS[why] if why else None,
                _ahead_mm=worst.ahead_mm,
            )
        )
    unmeasured = _unmeasured(worst_at[None]) if None in worst_at else None
    thinnest_mm = np.min(list(map(_thinnest_mm, parts)), axis=0).tolist()
    return WholeWall(state, as_quantiles(thinnest_mm), locations, unmeasured)


def _unmeasured(figures: _TrackFigures) -> Unmeasured:
    return {
        "components": figures.track.places,
        "required_mm": figures.track.required_mm,
        "thickness_mm": as_quantiles(figures.thickness_mm),
        "life_years": as_quantiles(figures.life_years),
    }


def _judged_marks(tracks: Sequence[_TrackFigures], life: Life | None) -> Iterator[JudgedReading]:
    flagged = {(point.day, point.value): code for code, point in life.location.doubted} if life else {}
    for figures in tracks:
        marks = figures.track.marks
        for at, (mark, chance) in enumerate(zip(marks, figures.chances_wrong[-len(marks) :], strict=True)):
            kind: MarkKind = (
                "nominal" if not mark.measured else "new wall" if at and mark.starts else "measured"
            )
            code = flagged.get((mark.day, mark.mm))
            doubt = DOUBTFUL_READINGS[code] if code else "likely wrong" if chance > LIKELY else None
            yield {
                "date": mark.day.isoformat(),
                "mm": mark.mm,
                "chance_wrong": chance,
                "kind": kind,
                "doubt": doubt,
            }


def _slips(life: Life | None, typed: Sequence[WallReading]) -> list[JudgedReading]:
    """Readings too thick to be real never reach the model as they were typed."""
    if life is None or not (days := {slip.day for run in life.location.runs for slip in run.slips}):
        return []
    key = location_key(life.location.cml)
    rows = [row for row in typed if row.day in days and row.value > 0 and location_key(row.cml) == key]
    thickest = {row.day: row.value for row in sorted(rows, key=lambda row: row.value)}
    return [
        {"date": str(day), "mm": mm, "chance_wrong": 1.0, "kind": "typing slip", "doubt": "typing slip"}
        for day, mm in thickest.items()
    ]


def _code_years(wall: MeasuredWall, now: date) -> Mapping[str, float]:
    """By location: what is left of the shortest life that the code gives it."""
    lives = [(life.location.cml, life.day, life.years) for life in wall.lives]
    lives += [(life.location, life.day, life.years) for life in wall.code_lives]
    left = defaultdict(list)
    for name, day, years in lives:
        if day and years is not None:
            left[name].append(max(years - years_between(day, now), 0.0))
    return {name: min(years) for name, years in left.items()}
