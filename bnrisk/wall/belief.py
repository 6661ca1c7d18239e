"""The estimate that `calibration` gives, and the forecasts that follow from it.

Each location's wall and factor are a mixture of a few normal components. After the last reading the factor
may be drawn afresh from its prior, at a constant hazard. Only a draw that is faster counts. All of this is
ours.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from bnrisk.core.arrays import Floats, Ints, tidy
from bnrisk.wall.estimate import QUANTILES
from bnrisk.wall.factor_grid import FACTORS, LOG_FACTORS, STEP
from bnrisk.wall.other_loss import OtherLoss
from bnrisk.wall.roots import probit, quantiles

# For each kind, the cumulative chances at which one component ends. They are finest where the wall is
# fastest.
_ENDS = (np.array([0.03, 0.2, 0.55, 0.82, 0.95, 0.992, 0.9995]), np.array([0.6, 0.95]))
_FIRSTS = np.cumsum([0, *(len(ends) + 1 for ends in _ENDS)])
# When a change comes, as shares of its whole chance, with their weights.
_WHEN, _WHEN_WEIGHTS = (np.array(part) / 2 for part in np.polynomial.legendre.leggauss(3))
_WHEN = _WHEN + 0.5
_LOG_LIVES = np.log([0.003, 1e5])
# Another location governs only if its chance is higher by this much.
_SAME_CHANCE = 1e-6
# No 5 % or 95 % point is more deviations from the mean than this (Cantelli's inequality).
_MOST_DEVIATIONS = 4.4


class Components(NamedTuple):
    """By item, location and component. The wall is that at the location's last mark."""

    weight: Floats
    wall: Floats
    wall_variance: Floats
    factor: Floats
    factor_variance: Floats
    covariance: Floats

    def scaled(self, scales: Floats) -> Components:
        """With every factor so many times as large."""
        return self._replace(
            factor=self.factor * scales,
            factor_variance=self.factor_variance * scales**2,
            covariance=self.covariance * scales,
        )


class Future(NamedTuple):
    """By item and location: since its last mark, the table's integrals and the years; then the table's rate.

    A fresh factor is log-normal. `places` is how many the location stands for.
    """

    lost: Floats
    squares: Floats
    years: Floats
    rate: Floats
    fresh_log: Floats
    fresh_sigma: Floats
    places: Floats


def components_of(moments: Floats) -> Components:
    """Joins neighbouring factors of `Posterior.moments`, keeping their means and covariances."""
    chance, wall, square = np.moveaxis(moments, 2, 0)
    passed = chance.cumsum(axis=-1)
    shares = (passed - chance / 2) / passed[..., -1:]
    keys = np.stack(
        [_FIRSTS[kind] + ends.searchsorted(shares[:, :, kind]) for kind, ends in enumerate(_ENDS)], axis=2
    )
    shape = *chance.shape[:2], int(_FIRSTS[-1])
    keys += np.arange(0, np.prod(shape), shape[-1]).reshape(*shape[:2], 1, 1)
    weight, *sums = (
        np.bincount(keys.ravel(), part.ravel(), int(np.prod(shape))).reshape(shape)
        for part in (chance, wall, square, chance * FACTORS, chance * FACTORS**2, wall * FACTORS)
    )
    wall, square, factor, factor_square, product = (total / np.maximum(weight, 1e-300) for total in sums)
    return Components(
        weight / weight.sum(axis=-1, keepdims=True),
        wall,
        np.maximum(square - wall**2, 0),
        np.maximum(factor, FACTORS[0]),
        np.maximum(factor_square - factor**2, 0),
        product - wall * factor,
    )


class _Ahead:
    """The walls some years from now. Arrays end in item and location, or in those and component."""

    def __init__(self, belief: Belief, years: Floats) -> None:
        parts, future = belief.components, belief.future
        self._belief = belief
        lost = (belief.drift * np.maximum(future.lost + future.rate * years, 0))[..., None]
        squares = (belief.drift**2 * np.maximum(future.squares + future.rate**2 * years, 0))[..., None]
        self.mean = parts.wall - parts.factor * lost - belief.other.after(years)[..., None]
        variance = parts.wall_variance + lost * (lost * parts.factor_variance - 2 * parts.covariance)
        variance += belief.scatter * squares * (parts.factor**2 + parts.factor_variance)
        self.deviation = np.sqrt(np.maximum(variance, 1e-12))
        hazard = np.maximum(belief.changes_per_year * (future.years + years), 1e-12)
        self._changes = -np.expm1(-hazard)
        when = -np.log1p(-np.multiply.outer(_WHEN, self._changes)) / hazard
        self._lost_since_change = np.maximum(lost * (1 - when[..., None]), 1e-12)

    def chances(self, limit_mm: Floats) -> tuple[Floats, Floats]:
        """Of a place being under the limit with no change; and if it is not, of being so through one."""
        parts, future = self._belief.components, self._belief.future
        margin = self.mean - limit_mm[..., None]
        holds = parts.weight * scipy.special.ndtr(margin / self.deviation)
        margin = np.maximum(margin, 0)
        by_change = sum(
            weight
            * scipy.special.ndtr(
                (future.fresh_log[..., None] - np.log(parts.factor + margin / lost))
                / future.fresh_sigma[..., None]
            )
            for weight, lost in zip(_WHEN_WEIGHTS, self._lost_since_change, strict=True)
        )
        held = holds.sum(axis=-1)
        return np.maximum(1 - held, 0), self._changes * np.vecdot(holds, by_change) / np.maximum(held, 1e-300)

    def chance_under(self, limit_mm: Floats) -> Floats:
        """Of the thinnest of each location's places."""
        steady, by_change = self.chances(limit_mm)
        return np.asarray(1 - (1 - steady) ** self._belief.future.places * (1 - by_change))

    def bounds(self) -> tuple[Floats, Floats]:
        """Between which each location's quantiles lie."""
        weight, future = self._belief.components.weight, self._belief.future
        mean = np.vecdot(weight, self.mean)
        deviation = np.sqrt(np.vecdot(weight, self.deviation**2 + (self.mean - mean[..., None]) ** 2))
        fresh = np.exp(future.fresh_log + 2 * future.fresh_sigma) * self._lost_since_change[0, ..., 0]
        reach = _MOST_DEVIATIONS * deviation
        return mean - reach * np.sqrt(future.places) - fresh * (
            self._changes > QUANTILES[0] / 10
        ), mean + reach


@dataclass(frozen=True)
class Belief:
    """A `WallEstimate`. `factor_weights` are by item, location and factor on the grid.

    Each item's grid is moved by its `log_scales`.
    """

    factor_weights: Floats
    log_scales: Floats
    components: Components
    future: Future
    other: OtherLoss
    chances_wrong: Floats
    chances_jumped: Floats
    drift: float
    scatter: float
    changes_per_year: float

    def _of(self, items: Ints, locations: Ints | None = None) -> Belief:
        chosen = items if locations is None else (items[:, None], locations[:, None])

        def taken[Arrays: (Components, Future)](arrays: Arrays) -> Arrays:
            return type(arrays)(*(array[chosen] for array in arrays))

        return replace(
            self,
            factor_weights=self.factor_weights[chosen],
            log_scales=self.log_scales[items],
            components=taken(self.components),
            future=taken(self.future),
            other=OtherLoss(
                self.other.lost_mm[chosen], self.other.rates_mm_y[items], self.other.delays[items]
            ),
            chances_wrong=self.chances_wrong[chosen],
            chances_jumped=self.chances_jumped[items],
        )

    def at(self, locations: Ints) -> Belief:
        return self._of(np.arange(len(locations)), locations)

    def with_other_loss(self, other: OtherLoss) -> Belief:
        return replace(self, other=other)

    def with_table_changed(self, extra_loss_mm: Floats, future_rates_mm_y: Floats) -> Belief:
        same = self._of(np.zeros(len(future_rates_mm_y), dtype=np.int64))
        rates = np.broadcast_to(future_rates_mm_y[:, None], extra_loss_mm.shape)
        return replace(same, future=same.future._replace(lost=same.future.lost + extra_loss_mm, rate=rates))

    def renewed(self, walls_mm: Floats, lost_mm: Floats) -> Belief:
        none = np.zeros_like(self.components.wall)
        return replace(
            self,
            components=self.components._replace(
                wall=walls_mm[..., None] + none, wall_variance=none, covariance=none
            ),
            future=self.future._replace(lost=lost_mm, squares=0 * lost_mm),
            chances_wrong=0 * walls_mm[..., None],
        )

    def as_read(self, error_mm: Floats, gross_mm: Floats, gross_share: float) -> Belief:
        parts = self.components
        right = parts._replace(wall_variance=parts.wall_variance + error_mm[..., None] ** 2)
        wrong = right._replace(
            weight=parts.weight * gross_share, wall_variance=right.wall_variance + gross_mm[..., None] ** 2
        )
        right = right._replace(weight=parts.weight * (1 - gross_share))
        both = Components(*(np.concatenate(pair, axis=-1) for pair in zip(right, wrong, strict=True)))
        # A gauge does not stand on the outside's rust.
        return replace(self, components=both, other=self.other._replace(lost_mm=0 * self.other.lost_mm))

    @property
    def mean_log_factors(self) -> Floats:
        return np.asarray(np.vecdot(self.factor_weights, LOG_FACTORS) + self.log_scales[:, None])

    def factor_quantiles(self) -> Floats:
        passed = self.factor_weights.cumsum(axis=-1)
        above = (passed[..., None, :] <= QUANTILES[:, None]).sum(axis=-1).clip(1, len(FACTORS) - 1)
        low, high = (probit(np.take_along_axis(passed, at, -1)) for at in (above - 1, above))
        share = ((probit(QUANTILES) - low) / np.maximum(high - low, 1e-100)).clip(0, 1)
        return np.asarray(np.exp(LOG_FACTORS[above] + (share - 0.5) * STEP + self.log_scales[:, None, None]))

    def factor_shares(self, item: int, location: int, edges: Sequence[float]) -> Floats:
        passed = self.factor_weights[item, location].cumsum()
        under = np.interp(np.log(edges) - self.log_scales[item], LOG_FACTORS + STEP / 2, passed / passed[-1])
        return np.asarray(np.append(under, 1.0) - np.append(0.0, under))

    def chance_under(self, required_mm: Floats, years: float | Floats) -> Floats:
        return _Ahead(self, np.asarray(years)).chance_under(required_mm)

    def thickness_mm(self, years: Floats) -> Floats:
        ahead = _Ahead(self, years)
        low, high = ahead.bounds()
        probabilities = QUANTILES.reshape(-1, *[1] * low.ndim)
        return np.moveaxis(quantiles(ahead.chance_under, probabilities, low[None], high[None], 6), 0, -1)

    def thinnest_mm(self) -> Floats:
        ahead = _Ahead(self, np.zeros(()))
        low, high = (bound.min(axis=-1, keepdims=True) for bound in ahead.bounds())

        def chance_under(limit_mm: Floats) -> Floats:
            steady, by_change = ahead.chances(limit_mm)
            # A change comes to all of an item's places at once.
            holds = ((1 - steady) ** self.future.places).prod(axis=-1) * (1 - by_change.max(axis=-1))
            return np.asarray(1 - holds[..., None])

        return quantiles(chance_under, QUANTILES[:, None, None], (2 * low - high)[None], high[None], 9)[
            ..., 0
        ].T

    def life_years(self, required_mm: Floats, probabilities: Floats) -> Floats:
        def chance_by(log_years: Floats) -> Floats:
            return self.chance_under(required_mm, np.exp(log_years))

        low, high = _LOG_LIVES.reshape(2, 1, 1, 1)
        logs = quantiles(chance_by, probabilities[..., None], low, high, 7)
        return np.where(logs > low, np.exp(logs), 0.0)

    def shortest_lives(self, required_mm: Floats, probabilities: Floats) -> tuple[Ints, Floats]:
        """Starts at the shortest mean life, and moves to any location that is likelier to have ended then."""
        walls = np.vecdot(self.components.weight, _Ahead(self, np.zeros(())).mean)
        margins, factors = walls - required_mm, np.vecdot(self.components.weight, self.components.factor)
        # Of those with no life left, the worst is the furthest under its limit.
        mean_lives = np.where(margins > 0, margins / factors, margins)
        has_limit = np.isfinite(required_mm).any(axis=1, keepdims=True)
        worst = tidy(np.where(has_limit, mean_lives, walls)).argmin(axis=1)
        belief, lives, unsettled = self, np.zeros(probabilities.shape), np.arange(len(worst))
        for tries_left in reversed(range(required_mm.shape[1])):
            tried = np.arange(len(unsettled)), worst[unsettled]
            found = belief.at(worst[unsettled]).life_years(
                required_mm[tried][:, None], probabilities[:, unsettled]
            )
            lives[:, unsettled] = found[..., 0]
            if not tries_left:
                break
            chances = belief.chance_under(required_mm, found[0])
            if not (moves := np.flatnonzero(chances.max(axis=1) > chances[tried] + _SAME_CHANCE)).size:
                break
            belief, required_mm, unsettled = belief._of(moves), required_mm[moves], unsettled[moves]
            worst[unsettled] = tidy(chances[moves]).argmax(axis=1)
        return worst, lives
