"""What the measurements say of an item at the end of a quarter: its wall, its rate factor and its POF."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bnrisk.arrays import Floats
from bnrisk.periods import RECENT_QUARTERS, Quarter, years_after
from bnrisk.risk.thinning import Strength, thinning
from bnrisk.settings import Settings
from bnrisk.wall.calibration import FACTORS, LOG_FACTORS, QUANTILES, Belief, TableLoss, calibrate, years_of
from bnrisk.wall.tracks import MeasuredWall, Track

_FORECAST_YEARS = np.array([0.0, 1, 2, 5, 10, 20])
_RISK_YEARS = np.concatenate([[0], np.geomspace(0.25, 100, 30)])
_SIGMAS_UNEXPLAINED = 2
_SURPRISE_UNEXPLAINED = 3.5


@dataclass(frozen=True)
class WallState:
    """`document` is the result's `wall`. `factor_weights` is the fastest location's belief, over FACTORS."""

    document: dict[str, Any]
    factor_weights: Floats | None
    risk_years: float | None
    warnings: list[str]

    def factor_shares(self, edges: Sequence[float]) -> Floats | None:
        if self.factor_weights is None:
            return None
        return np.asarray(
            np.bincount(np.searchsorted(edges, FACTORS), self.factor_weights, len(edges) + 1),
            dtype=np.float64,
        )


def table_loss(last: Quarter, rates: Sequence[float | None], settings: Settings) -> tuple[TableLoss, bool]:
    """From the table rate of each quarter up to `last`; and whether the table says enough to be trusted.

    A quarter with no rate counts at the higher of the mean and the last known one.
    """
    known = [rate for rate in rates if rate is not None]
    mean = sum(known) / len(known) if known else settings.unknown_rate_mm_y
    filled, latest = [], mean
    for rate in rates:
        latest = latest if rate is None else rate
        filled.append(max(latest, mean if rate is None else 0, settings.least_table_rate_mm_y))
    days = [(last + step).start for step in range(1 - len(rates), 2)]
    recent = np.average(
        filled[-RECENT_QUARTERS:], weights=np.diff([day.toordinal() for day in days])[-RECENT_QUARTERS:]
    )
    return TableLoss(days, filled, float(recent)), bool(known) and mean >= settings.least_table_rate_mm_y


def _quantiles(values: Floats | None) -> dict[str, float | None]:
    return dict(zip(("p05", "p50", "p95"), [None] * 3 if values is None else values.tolist(), strict=True))


def wall_state(
    wall: MeasuredWall,
    quarter: Quarter,
    rates: Sequence[float | None],
    strength: Strength | None,
    grades: Mapping[str, int],
    target_pof: float,
    settings: Settings,
) -> WallState:
    table, is_trusted = table_loss(quarter, rates, settings)
    has_table, tracks = any(rate is not None for rate in rates), wall.tracks
    belief = calibrate(tracks, table, settings.factor_sigma if is_trusted else settings.wide_sigma, settings)
    required = np.array([-np.inf if track.required_mm is None else track.required_mm for track in tracks])
    fastest = int(np.argmax(belief.weights @ LOG_FACTORS))
    worst, lives = _governing(belief, required, target_pof)
    track, factor = tracks[worst], belief.factor(fastest)
    band = np.clip(belief.thickness(worst, _FORECAST_YEARS), 0, track.ceiling_mm)
    chances = (
        belief.chance_by(worst, required[worst], _FORECAST_YEARS).clip(0, 1).tolist()
        if lives is not None
        else [None] * len(band)
    )
    pof, risk_years, basis, damage_factor = None, None, None, None
    if strength and (strength.pressure_mpa or strength.t_min_mm or lives is not None):
        curve = _damage_factors(wall, belief, table, strength, grades, required)
        damage_factor, basis = float(curve[0]), "API 581 thinning"
        pof = min(damage_factor * strength.pof_per_factor, 1.0)
        if curve[-1] * strength.pof_per_factor > target_pof:
            risk_years = (
                float(np.interp(np.log(target_pof), np.log(curve * strength.pof_per_factor), _RISK_YEARS))
                if pof <= target_pof
                else 0.0
            )
    elif lives is not None:
        pof, basis = (
            min(float(belief.chance_under(required, 1).max()), 1.0),
            "chance of reaching the required thickness within a year (the more cautious measure)",
        )
        risk_years = max(float(lives[3]) - 1, 0) if target_pof < 1 else None
    document = {
        "thickness_mm": _quantiles(band[0]),
        "life_years": _quantiles(None if lives is None else lives[:3]),
        "rate_factor": _quantiles(factor if has_table else None),
        "rate_mm_y": _quantiles(belief.factor(worst) * table.future_rate),
        "location": track.name,
        "fastest_location": tracks[fastest].name,
        "locations": len(tracks),
        "required_mm": track.required_mm,
        "last_measured": max(str(mark.day) for own in tracks for mark in own.marks),
        "pof_per_year": pof,
        "pof_basis": basis,
        "damage_factor": damage_factor,
        "readings": [
            {"date": str(mark.day), "mm": mark.mm, "kind": _kind(mark.measured, mark.starts and at > 0)}
            for at, mark in enumerate(track.marks)
        ],
        "forecast": [
            {"date": str(years_after(quarter.end, years)), **_quantiles(row), "chance_at_required": chance}
            for years, row, chance in zip(_FORECAST_YEARS.tolist(), band, chances, strict=True)
        ],
    }
    warnings = (
        _disagreements(belief, tracks, fastest, factor, table, is_trusted, settings) if has_table else []
    )
    if lacking := sum(own.required_mm is None for own in tracks):
        warnings.append(
            f"{lacking} of {len(tracks)} measured locations have no required thickness, "
            "and so no life or POF. Set `required_mm`."
        )
    return WallState(document, belief.weights[fastest] if has_table else None, risk_years, warnings)


def _kind(is_measured: bool, is_new: bool) -> str:
    return "new wall" if is_new else "measured" if is_measured else "nominal"


def _governing(belief: Belief, required: Floats, target_pof: float) -> tuple[int, Floats | None]:
    """The location with the shortest 5 % life; and its life at each quantile, then at the target's
    probability.
    """
    if not np.isfinite(required).any():
        return int(np.argmin((belief.weights * belief.mean).sum(axis=1))), None
    margins = (belief.weights * belief.mean).sum(axis=1) - required
    worst = int(np.argmin(margins / (belief.weights @ belief.loss)))
    for _ in required:
        lives = belief.life(worst, required[worst], [*QUANTILES, min(target_pof, 0.999)])
        chances = belief.chance_under(required, float(lives[0])) if len(required) > 1 else np.zeros(1)
        if chances.max() <= chances[worst] + 1e-6:
            break
        worst = int(np.argmax(chances))
    return worst, lives


def _damage_factors(
    wall: MeasuredWall,
    belief: Belief,
    table: TableLoss,
    strength: Strength,
    grades: Mapping[str, int],
    required: Floats,
) -> Floats:
    """The highest among the locations, at each of _RISK_YEARS.

    The rate is the model's or API 510's, if that is higher.
    """
    last = [track.marks[-1] for track in wall.tracks]
    since = np.array([years_of(mark.day) for mark in last])
    by_table = (table.until(table.now)[0] - table.until(since)[0])[:, None] + table.future_rate * _RISK_YEARS
    by_readings = np.array([wall.rates_mm_y.get(track.name, 0) for track in wall.tracks])[:, None] * (
        (table.now - since)[:, None] + _RISK_YEARS
    )
    loss = np.maximum(np.exp(belief.weights @ LOG_FACTORS)[:, None] * by_table, by_readings)
    found = thinning(
        strength, np.array([[mark.mm] for mark in last]), loss, grades, np.maximum(required, 0)[:, None]
    )
    return np.asarray(np.maximum.accumulate(found.damage_factor.max(axis=0)))


def _disagreements(
    belief: Belief,
    tracks: Sequence[Track],
    fastest: int,
    factor: Floats,
    table: TableLoss,
    is_trusted: bool,
    settings: Settings,
) -> list[str]:
    def at(index: int) -> str:
        return f" at {tracks[index].name}" if tracks[index].name else ""

    found, limit = [], np.exp(_SIGMAS_UNEXPLAINED * settings.factor_sigma)
    cause = "Table and measurements disagree by more than the model can explain"
    if factor[1] > limit or (not is_trusted and factor[0] > 2):
        how = (
            f"{factor[1]:.1f} times as fast as the table says"
            if is_trusted
            else f"at {factor[1] * table.mean_rate:.2g} mm/y, where the table gives next to nothing"
        )
        found.append(
            f"{cause}: the wall{at(fastest)} thins {how}. Look for another damage mechanism, "
            "or a wrong material."
        )
    elif is_trusted and factor[1] < 1 / limit:
        found.append(
            f"{cause}: the wall thins at only {factor[1]:.2g} of the table's rate. Check the material, "
            "and that the readings are at the worst places."
        )
    if belief.surprise.max() > _SURPRISE_UNEXPLAINED:
        found.append(
            f"{cause}: no one rate factor fits the readings{at(int(belief.surprise.argmax()))}. "
            "A reading may be wrong, "
            "or another damage mechanism may have set in."
        )
    return found
