"""What the measurements say of an item at the end of a quarter: its wall, its rate factor and its POF."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import mul
from typing import Any

import numpy as np

from bnrisk.arrays import Floats
from bnrisk.periods import RECENT_QUARTERS, Quarter, years_after
from bnrisk.risk.thinning import Strength, thinning
from bnrisk.settings import Settings
from bnrisk.wall.calibration import FACTORS, LOG_FACTORS, QUANTILES, TableLoss, calibrate, years_of
from bnrisk.wall.tracks import MeasuredWall

_FORECAST_YEARS = np.array([0.0, 1, 2, 5, 10, 20])
_RISK_YEARS = np.concatenate([[0], np.geomspace(0.25, 100, 30)])
_SIGMAS_UNEXPLAINED = 2
_SURPRISE_UNEXPLAINED = 3.5
_BY_CHANCE = "chance of reaching the required thickness within a year (the more cautious measure)"


@dataclass(frozen=True)
class WallState:
    """`document` is the result's `wall`; `risk_years` is the time until its POF passes the target."""

    document: dict[str, Any]
    factor_shares: Floats | None
    risk_years: float | None
    warnings: list[str]


def _table_loss(last: Quarter, rates: Sequence[float | None], settings: Settings) -> TableLoss:
    """A quarter with no table rate counts at the higher of the mean and the last known one."""
    known = [rate for rate in rates if rate is not None]
    mean = sum(known) / len(known) if known else settings.unknown_rate_mm_y
    filled, latest = [], mean
    for rate in rates:
        latest = latest if rate is None else rate
        filled.append(max(latest, mean if rate is None else 0, settings.least_table_rate_mm_y))
    days = [(last + step).start for step in range(1 - len(rates), 2)]
    lengths = [(end - start).days for start, end in pairwise(days)][-RECENT_QUARTERS:]
    return TableLoss(days, filled, sum(map(mul, filled[-RECENT_QUARTERS:], lengths)) / sum(lengths))


def _quantiles(values: Floats | None) -> dict[str, float | None]:
    return dict(zip(("p05", "p50", "p95"), [None] * 3 if values is None else values.tolist(), strict=True))


class CalibratedWall:
    """`rates` has the table's rate for each quarter up to and including `quarter`."""

    def __init__(
        self,
        wall: MeasuredWall,
        quarter: Quarter,
        rates: Sequence[float | None],
        strength: Strength | None,
        grades: Mapping[str, int],
        settings: Settings,
    ) -> None:
        self.tracks, self.quarter, self.rates, self.grades, self.settings = (
            wall.tracks,
            quarter,
            rates,
            grades,
            settings,
        )
        known = [rate for rate in rates if rate is not None]
        self.has_table = bool(known)
        self.trusts_table = bool(known) and sum(known) / len(known) >= settings.least_table_rate_mm_y
        self.table = _table_loss(quarter, rates, settings)
        self.belief = calibrate(
            self.tracks,
            self.table,
            settings.factor_sigma if self.trusts_table else settings.wide_sigma,
            settings,
        )
        self.required = np.array(
            [-np.inf if own.required_mm is None else own.required_mm for own in self.tracks]
        )
        self.has_limit = any(own.required_mm is not None for own in self.tracks)
        self.strength = (
            strength if strength and (strength.pressure_mpa or strength.t_min_mm or self.has_limit) else None
        )
        self._log_factors = self.belief.weights @ LOG_FACTORS
        self.fastest = int(np.argmax(self._log_factors))
        self._since = np.array([years_of(own.marks[-1].day) for own in self.tracks])
        self._code_rates = np.array([wall.rates_mm_y.get(own.name, 0) for own in self.tracks])
        self.future_rate = self.table.future_rate
        self._extra_loss = np.zeros(len(self.tracks))

    def departing(self, rate_mm_y: float | None, *, for_good: bool) -> "CalibratedWall":
        """The same factors, had the table's rate been this one in the last quarter; and with
        `for_good`, from then on.
        """
        if rate_mm_y is None or (rate_mm_y == self.rates[-1] and not for_good):
            return self
        least, days = self.settings.least_table_rate_mm_y, self.quarter.days
        rate, other = max(rate_mm_y, least), copy.copy(self)
        change = rate - self.table.last_rate
        other._extra_loss = change * (self.table.now - np.maximum(self._since, years_of(self.quarter.start)))
        recent_days = (
            self.quarter.end - (self.quarter + (1 - min(len(self.rates), RECENT_QUARTERS))).start
        ).days
        other.future_rate = rate if for_good else self.future_rate + change * days / recent_days
        scale, belief = other.future_rate / self.future_rate, self.belief
        mean = belief.mean - other._extra_loss[:, None] * (belief.loss / self.future_rate)
        other.belief = replace(belief, mean=mean, loss=belief.loss * scale, spread=belief.spread * scale**2)
        return other

    def factor_shares(self, edges: Sequence[float]) -> Floats:
        """The fastest location's belief in each state of the network's node."""
        return np.asarray(
            np.bincount(np.searchsorted(edges, FACTORS), self.belief.weights[self.fastest], len(edges) + 1),
            dtype=np.float64,
        )

    def governing(self, probabilities: Sequence[float]) -> tuple[int, Floats | None]:
        """The location whose life at the first probability is shortest, and its life at each."""
        belief, required = self.belief, self.required
        walls = np.einsum("lf,lf->l", belief.weights, belief.mean)
        if not self.has_limit:
            return int(np.argmin(walls)), None
        worst = int(np.argmin((walls - required) / (belief.weights @ belief.loss)))
        for _ in required:
            lives = belief.life(worst, required[worst], probabilities)
            chances = belief.chance_under(required, float(lives[0])) if len(required) > 1 else np.zeros(1)
            if chances.max() <= chances[worst] + 1e-6:
                break
            worst = int(np.argmax(chances))
        return worst, lives

    def _damage_factors(self, strength: Strength, years: Floats) -> Floats:
        """The highest among the locations. The loss is the model's, or API 510's if that is more."""
        table, since = self.table, self._since
        by_table = (table.until(table.now)[0] - table.until(since)[0] + self._extra_loss)[
            :, None
        ] + self.future_rate * years
        by_readings = self._code_rates[:, None] * ((table.now - since)[:, None] + years)
        loss = np.maximum(np.exp(self._log_factors)[:, None] * by_table, by_readings)
        walls = np.array([[own.marks[-1].mm] for own in self.tracks])
        found = thinning(strength, walls, loss, self.grades, np.maximum(self.required, 0)[:, None])
        return np.asarray(np.maximum.accumulate(found.damage_factor.max(axis=0)))

    def pof(self, years: float = 0) -> float | None:
        """The wall's POF per year, this long from now."""
        if self.strength:
            return min(
                float(self._damage_factors(self.strength, np.array([years]))[0])
                * self.strength.pof_per_factor,
                1.0,
            )
        return (
            min(float(self.belief.chance_under(self.required, years + 1).max()), 1.0)
            if self.has_limit
            else None
        )

    def state(self, target_pof: float, factor_edges: Sequence[float] | None = None) -> WallState:
        belief = self.belief
        worst, lives = self.governing([*QUANTILES, min(target_pof, 0.999)])
        track, factor = self.tracks[worst], belief.factor(self.fastest)
        band = np.clip(belief.thickness(worst, _FORECAST_YEARS), 0, track.ceiling_mm)
        chances = (
            belief.chance_by(worst, self.required[worst], _FORECAST_YEARS).clip(0, 1).tolist()
            if self.has_limit
            else [None] * len(band)
        )
        risk_years, damage_factor = None, None
        if self.strength:
            curve = self._damage_factors(self.strength, _RISK_YEARS)
            damage_factor, passes_at = float(curve[0]), target_pof / self.strength.pof_per_factor
            if curve[-1] > passes_at:
                risk_years = float(np.interp(np.log(passes_at), np.log(curve), _RISK_YEARS))
        elif lives is not None and target_pof < 1:
            risk_years = max(float(lives[3]) - 1, 0)
        document = {
            "thickness_mm": _quantiles(band[0]),
            "life_years": _quantiles(None if lives is None else lives[:3]),
            "rate_factor": _quantiles(factor if self.has_table else None),
            "rate_mm_y": _quantiles(
                (factor if worst == self.fastest else belief.factor(worst)) * self.future_rate
            ),
            "location": track.name,
            "fastest_location": self.tracks[self.fastest].name,
            "locations": len(self.tracks),
            "required_mm": track.required_mm,
            "last_measured": str(max(own.marks[-1].day for own in self.tracks)),
            "pof_per_year": self.pof(),
            "pof_basis": "API 581 thinning" if self.strength else _BY_CHANCE if self.has_limit else None,
            "damage_factor": damage_factor,
            "readings": [
                {
                    "date": str(mark.day),
                    "mm": mark.mm,
                    "kind": "new wall" if mark.starts and at else "measured" if mark.measured else "nominal",
                }
                for at, mark in enumerate(track.marks)
            ],
            "forecast": [
                {
                    "date": str(years_after(self.quarter.end, years)),
                    **_quantiles(row),
                    "chance_at_required": chance,
                }
                for years, row, chance in zip(_FORECAST_YEARS.tolist(), band, chances, strict=True)
            ],
        }
        warnings = self._disagreements(factor) if self.has_table else []
        if lacking := sum(own.required_mm is None for own in self.tracks):
            warnings.append(
                f"{lacking} of {len(self.tracks)} measured locations have no required thickness, "
                "and so no life or POF. Set `required_mm`."
            )
        return WallState(
            document,
            self.factor_shares(factor_edges) if factor_edges and self.has_table else None,
            risk_years,
            warnings,
        )

    def _disagreements(self, factor: Floats) -> list[str]:
        def at(index: int) -> str:
            return f" at {self.tracks[index].name}" if self.tracks[index].name else ""

        found, limit = [], np.exp(_SIGMAS_UNEXPLAINED * self.settings.factor_sigma)
        cause = "Table and measurements disagree by more than the model can explain"
        if factor[1] > limit or (not self.trusts_table and factor[0] > 2):
            how = (
                f"{factor[1]:.1f} times as fast as the table says"
                if self.trusts_table
                else f"at {factor[1] * self.table.mean_rate:.2g} mm/y, where the table gives next to nothing"
            )
            found.append(
                f"{cause}: the wall{at(self.fastest)} thins {how}. Look for another damage mechanism, "
                "or a wrong material."
            )
        elif self.trusts_table and factor[1] < 1 / limit:
            found.append(
                f"{cause}: the wall thins at only {factor[1]:.2g} of the table's rate. Check the material, "
                "and that the readings are at the worst places."
            )
        if self.belief.surprise.max() > _SURPRISE_UNEXPLAINED:
            found.append(
                f"{cause}: no one rate factor fits the readings{at(int(self.belief.surprise.argmax()))}. "
                "A reading may be wrong, "
                "or another damage mechanism may have set in."
            )
        return found
