"""What the measurements say of an item at the end of a quarter: its wall, its rate factor and its POF."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bnrisk.core.arrays import Floats
from bnrisk.core.errors import listing
from bnrisk.core.notices import Notice
from bnrisk.core.periods import Quarter, years_after
from bnrisk.core.results import Quantiles, WallResult
from bnrisk.core.settings import Settings
from bnrisk.risk.calibrated_walls import CalibratedWalls, FactorShares, WallCase, WallPof
from bnrisk.risk.damage import Damage
from bnrisk.risk.measure_next import HORIZON_YEARS, LIKELY, Why, measure_next, rival_chances
from bnrisk.wall.estimate import LEAST_CHANCE, QUANTILES
from bnrisk.wall.tracks import UNMEASURED

_FORECAST_YEARS = np.array([0.0, 1, 2, 5, 10, 20])
_AT_HORIZON = _FORECAST_YEARS.tolist().index(HORIZON_YEARS)
# A factor this many prior sigmas from 1 gets a warning [ours].
_SIGMAS_UNEXPLAINED = 2
_BY_CHANCE = "chance of reaching the required thickness within a year (the more cautious measure)"
_LOCATIONS_AT_ONCE = 2000


class WallState(NamedTuple):
    """`document` is the result's `wall`; `risk_years` is the time until its POF passes the target."""

    document: WallResult
    factor_shares: FactorShares
    risk_years: float | None
    warnings: list[Notice]
    # By location, the most pressing first.
    why_measure: dict[str, Why]
    damage: Damage | None = None
    # Of being at the required thickness within a year.
    chance: float | None = None
    # The 5 % life with no estimate of loss outside.
    measured_years: float | None = None

    @property
    def measure_next(self) -> list[str]:
        """The few locations whose next reading would tell most."""
        return list(self.why_measure)


class _Figures(NamedTuple):
    """One case's. `factor` is the fastest location's; the rest are the worst's."""

    worst: int
    factor: list[float]
    rate_mm_y: list[float]
    # At each of the quantiles, and then at the target POF.
    lives: list[float]
    thickness_mm: list[list[float]]
    chances: list[float]
    pof: WallPof
    # By location.
    rival_chances: Floats
    # These two are with no estimate of loss outside.
    measured_years: float
    measured_mm: list[float]


def in_batches(
    cases: Mapping[int, WallCase], settings: Settings
) -> Iterator[tuple[list[int], CalibratedWalls]]:
    """Those that can be worked out together, with their keys."""
    by_shape: dict[object, list[int]] = defaultdict(list)
    for at, case in cases.items():
        by_shape[case.shape].append(at)
    for alike in by_shape.values():
        size = math.ceil(_LOCATIONS_AT_ONCE / len(cases[alike[0]].wall.tracks))
        for chosen in (alike[start : start + size] for start in range(0, len(alike), size)):
            yield chosen, CalibratedWalls([cases[at] for at in chosen], settings)


def wall_states(cases: Sequence[WallCase], settings: Settings) -> list[WallState]:
    found: dict[int, WallState] = {}
    for chosen, walls in in_batches(dict(enumerate(cases)), settings):
        found.update(zip(chosen, states_of(walls), strict=True))
    return [found[at] for at in range(len(cases))]


def states_of(walls: CalibratedWalls) -> list[WallState]:
    estimate, cases = walls.estimate, walls.cases
    probabilities = np.array([[*QUANTILES, min(case.target_pof, 0.999)] for case in cases]).T
    worst, lives = estimate.shortest_lives(walls.required_mm, probabilities)
    of_worst, years = estimate.at(worst), _FORECAST_YEARS[:, None, None]
    required = np.take_along_axis(walls.required_mm, worst[:, None], 1)
    ceilings = [[[case.wall.tracks[at].ceiling_mm]] for case, at in zip(cases, worst, strict=True)]
    other_rates = np.array(
        [np.diff(case.other.after(years[:2])[:, 0, 0]) if case.other else [0] for case in cases]
    )
    thickness_mm = of_worst.thickness_mm(years)[:, :, 0].swapaxes(0, 1).clip(0, ceilings)
    measured_years, measured_mm = lives[0], thickness_mm[:, 0]
    if any(case.outside_since for case in cases):
        measured = walls.without_outside().estimate
        measured_years = measured.shortest_lives(walls.required_mm, probabilities[:1])[1][0]
        measured_mm = measured.at(worst).thickness_mm(years[:1])[0].clip(0, ceilings)[:, 0]
    columns = (
        worst.tolist(),
        estimate.at(walls.fastest).factor_quantiles()[:, 0].tolist(),
        (of_worst.factor_quantiles()[:, 0] * walls.calibration.future_rate[:, None] + other_rates).tolist(),
        lives.T.tolist(),
        thickness_mm.tolist(),
        of_worst.chance_under(required, years)[..., 0].T.clip(LEAST_CHANCE, 1).tolist(),
        walls.pofs(),
        rival_chances(estimate, walls.required_mm, worst, thickness_mm[:, _AT_HORIZON, 1]),
        measured_years.tolist(),
        measured_mm.tolist(),
    )
    return [_state(walls, at, _Figures(*row)) for at, row in enumerate(zip(*columns, strict=True))]


def as_quantiles(values: Sequence[float] | None) -> Quantiles:
    low, middle, high = values[:3] if values else (None, None, None)
    return {"p05": low, "p50": middle, "p95": high}


@lru_cache(maxsize=64)
def _forecast_dates(quarter: Quarter) -> list[str]:
    return [str(years_after(quarter.end, years)) for years in _FORECAST_YEARS.tolist()]


def _state(walls: CalibratedWalls, at: int, figures: _Figures) -> WallState:
    case = walls.cases[at]
    has_limit, has_table = case.has_limit, case.mean_known_rate is not None
    tracks = case.wall.tracks
    track, risk_years, damage_factor = tracks[figures.worst], None, None
    if damage := walls.damage(at):
        damage_factor = float(damage.factors(np.zeros(1)).total[0])
        risk_years = damage.years_until(case.target_pof)
    elif has_limit and case.target_pof < 1:
        risk_years = max(figures.lives[3] - 1, 0)
    document: WallResult = {
        "thickness_mm": as_quantiles(figures.thickness_mm[0]),
        "life_years": as_quantiles(figures.lives if has_limit else None),
        "rate_factor": as_quantiles(figures.factor if has_table else None),
        "rate_mm_y": as_quantiles(figures.rate_mm_y),
        "location": track.name,
        "fastest_location": tracks[walls.fastest[at]].name,
        "locations": sum(track.name != UNMEASURED for track in tracks),
        "required_mm": track.required_mm,
        "last_measured": case.wall.last_measured.isoformat(),
        "pof_per_year": figures.pof.pof,
        "pof_basis": _pof_basis(case),
        "damage_factor": damage_factor,
        "readings": [
            {
                "date": mark.day.isoformat(),
                "mm": mark.mm,
                "kind": "new wall" if mark.starts and index else "measured" if mark.measured else "nominal",
            }
            for index, mark in enumerate(track.marks)
        ],
        "forecast": [
            {"date": day, **as_quantiles(mm), "chance_at_required": chance if has_limit else None}
            for day, mm, chance in zip(
                _forecast_dates(case.quarter), figures.thickness_mm, figures.chances, strict=True
            )
        ],
    }
    measured_years = figures.lives[0]
    if case.other and case.outside_since:
        measured_years = max(measured_years, figures.measured_years)
        document["outside_estimate"] = {
            "loss_mm": float(case.other.lost_mm[0, figures.worst]),
            "since": case.outside_since[figures.worst].isoformat(),
            "measured_mm": as_quantiles(figures.measured_mm),
        }
    warnings = (_disagreements(walls, at, figures) if has_table else []) + _doubted_readings(walls, at)
    if lacking := case.wall.required_mm.count(-math.inf):
        cause = f"{lacking} of {len(tracks)} measured locations have no required thickness"
        text = f"{cause}, and so no life{'' if damage else ' or POF'}. Set `required_mm`."
        warnings.append(Notice("no_required_thickness", text))
    to_measure = measure_next(
        case.wall, figures.worst, figures.rival_chances, walls.estimate.chances_wrong[at], case.quarter.end
    )
    shares = walls.factor_shares(at) if has_table else {}
    life = measured_years if has_limit else None
    return WallState(document, shares, risk_years, warnings, to_measure, damage, figures.pof.chance, life)


def _pof_basis(case: WallCase) -> str | None:
    if case.has_damage_factor:
        return "API 581 thinning of a tank floor" if case.is_floor else "API 581 thinning"
    return _BY_CHANCE if case.has_limit else None


def _disagreements(walls: CalibratedWalls, at: int, figures: _Figures) -> list[Notice]:
    def place(location: int) -> str:
        name = walls.cases[at].wall.tracks[location].name
        return f" at {name}" if name else ""

    found, limit = [], math.exp(_SIGMAS_UNEXPLAINED * walls.settings.factor_sigma)
    (low, factor, _), trusts_table = figures.factor, walls.cases[at].trusts_table(walls.settings)
    cause = "Table and measurements disagree by more than the model can explain"
    if factor > limit or (not trusts_table and low > 2):
        if trusts_table:
            how = f"{factor:.1f} times as fast as the table says"
        else:
            rate = factor * walls.calibration.mean_rate[at]
            how = f"at {rate:.2g} mm/y, where the table gives next to nothing"
        found.append(
            f"{cause}: the wall{place(walls.fastest[at])} thins {how}. Look for another damage mechanism, "
            "or a wrong material."
        )
    elif trusts_table and factor < 1 / limit:
        found.append(
            f"{cause}: the wall thins at only {factor:.2g} of the table's rate. Check the material, "
            "and that the readings are at the worst places."
        )
    if walls.estimate.chances_jumped[at] > LIKELY:
        found.append(
            f"{cause}: no one rate factor fits the readings, and the wall now thins faster than it did. "
            "Another damage mechanism may have set in."
        )
    return [Notice("table_disagrees", text) for text in found]


def _doubted_readings(walls: CalibratedWalls, at: int) -> list[Notice]:
    chances, tracks = walls.estimate.chances_wrong[at], walls.cases[at].wall.tracks
    doubted = [
        f"{tracks[location].name or 'the wall'} on {mark.day} "
        f"({mark.mm:.4g} mm{'' if mark.measured else ', nominal'})"
        for location, place in np.argwhere(chances > LIKELY).tolist()
        for mark in [tracks[location].marks[place - chances.shape[1]]]
    ]
    text = (
        f"These are more likely wrong than right: {listing(doubted, 5)}. Measure again. The statistical wall "
        "discounts them, but a thin one may be a real pit, and governs the code's life until it is marked "
        "`rejected`."
    )
    return [Notice("reading_doubted", text)] if doubted else []
