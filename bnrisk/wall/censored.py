"""The Gumbel fit of losses that are known only to lie under a limit, or in a class.

How such a fit errs depends on where the limits fall, so no one simulated factor gives a bound. Instead, every
location and scale is weighed by its likelihood, times 1 / scale. For exact losses this gives a prediction
bound of exactly its stated confidence; benchmarks/tubes.py measures it for limits and classes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
import scipy

from bnrisk.core.arrays import Bools, Floats, FloatsLike
from bnrisk.wall.gev import Gev, gumbel_cdf, gumbel_sf, simplex_at

# Weights this far under the greatest, in logarithms, are left off the grid.
_NEGLIGIBLE = 16
_SCALE_POINTS, _LEVEL_POINTS = 80, 48
# Scales are tried from this share of the nominal wall up to all of it.
_LEAST_SCALE = 1e-5


class Distribution(Protocol):
    def sf(self, values: FloatsLike, /) -> Floats: ...
    def log_density(self, values: FloatsLike, /) -> Floats: ...


@dataclass(frozen=True)
class LossRanges:
    """Each tube's loss is from `least` to `most`. They are equal if it is exact; `least` may be −∞."""

    least: Floats
    most: Floats

    @property
    def is_exact(self) -> Bools:
        return np.asarray(self.least == self.most)

    @property
    def sized(self) -> int:
        """How many tubes have a value or a class, and not only a limit."""
        return int(np.isfinite(self.least).sum())

    @property
    def has_best_fit(self) -> bool:
        """If one loss suits every tube, the likelihood only grows as the scale shrinks."""
        return bool(self.least.max() - self.most.min() > 1e-9 * np.abs(self.most).max())

    @property
    def shows_spread(self) -> bool:
        """Two classes that touch have no best fit, but do limit the scale."""
        return self.has_best_fit or (
            not self.is_exact.any() and math.isclose(self.least.max(), self.most.min(), rel_tol=1e-9)
        )

    @cached_property
    def groups(self) -> tuple[Floats, Floats, Floats]:
        """The distinct limits and classes: their two ends, and the tubes in each."""
        inexact = np.stack([self.least, self.most])[:, ~self.is_exact]
        ends, counts = np.unique(inexact, axis=1, return_counts=True)
        return ends[0], ends[1], counts.astype(np.float64)

    def stretched(self) -> LossRanges:
        """The deepest tube at the deep end of its class, and the shallowest at the shallow end."""
        least, most = self.least.copy(), self.most.copy()
        shallowest, *_, deepest = np.lexsort([least, most])
        least[deepest] = most[deepest]
        if np.isfinite(least[shallowest]):
            most[shallowest] = least[shallowest]
        return LossRanges(least, most)

    def log_likelihood(self, distribution: Distribution) -> float:
        """Σ ln f(loss) over the exact losses, plus Σ ln(F(most) − F(least)) over the limits and classes.

        >>> one_limit_one_exact = LossRanges(np.array([-np.inf, 0]), np.array([0.0, 0]))
        >>> round(one_limit_one_exact.log_likelihood(Gev(0, 1)), 9)  # F(0) = f(0) = 1 / e
        -2.0
        """
        least, most, counts = self.groups
        with np.errstate(divide="ignore", over="ignore"):
            grouped = counts @ np.log(np.maximum(distribution.sf(least) - distribution.sf(most), 0))
            return float(grouped + distribution.log_density(self.most[self.is_exact]).sum())

    def completed(self, fit: Gev, rng: np.random.Generator) -> Floats:
        """A sample with each unknown loss drawn from the fit, within its range."""
        beyond = rng.uniform(fit.sf(self.most), fit.sf(self.least)).clip(1e-300, 1 - 1e-16)
        return np.asarray(fit.at_variate(-np.log(-np.log1p(-beyond))).clip(self.least, self.most))


def search(cost: Callable[[Floats], float], start: FloatsLike) -> Floats:
    """Where the cost is least. The parameters should be of the order of one."""
    first = np.asarray(start, dtype=np.float64)
    options = {"xatol": 1e-7, "fatol": 1e-10, "maxfev": 3000, "initial_simplex": simplex_at(first)}
    found = scipy.optimize.minimize(
        lambda at: min(cost(at), 1e100), first, method="Nelder-Mead", options=options
    )
    return np.asarray(found.x)


def _narrowed(grid: Floats, log_weights: Floats) -> Floats:
    """Each row of the grid, spread anew over the part of it that has weight."""
    count = grid.shape[-1]
    counts = log_weights > log_weights.max(axis=-1, keepdims=True) - _NEGLIGIBLE
    ends = np.stack([counts.argmax(axis=-1) - 1, count - counts[..., ::-1].argmax(axis=-1)], axis=-1)
    edges = np.take_along_axis(grid, ends.clip(0, count - 1), axis=-1)
    return np.linspace(edges[..., 0], edges[..., 1], count, axis=-1)


def _weigh_locations(ranges: LossRanges, scales: Floats, copies: float) -> tuple[Floats, Floats]:
    """By scale, a row of locations and their log weights.

    The grid is even in level = log Σ exp(−(most − location) / scale), whose likely values are near the
    logarithm of the tubes' number at any scale.
    """
    origin, scales = ranges.most.min(), scales[:, None]
    log_sum = np.log(np.exp((origin - ranges.most) / scales).sum(axis=1, keepdims=True))
    exact = ranges.most[ranges.is_exact] - origin
    classes = [group for group in zip(*ranges.groups, strict=True) if np.isfinite(group[0])]

    def log_likelihood(levels: Floats) -> Floats:
        total = len(exact) * (levels - log_sum - np.log(scales)) - exact.sum() / scales - np.exp(levels)
        for least, most, count in classes:
            inside = levels - log_sum + (origin - least) / scales + np.log(-np.expm1((least - most) / scales))
            total += count * np.where(inside < -30, inside, np.log(gumbel_sf(-inside.clip(-30, 30))))
        return np.asarray(copies * total)

    levels = np.tile(np.linspace(-20, np.log(len(ranges.most)) + 4, _LEVEL_POINTS), (len(scales), 1))
    for _ in range(3):
        levels = _narrowed(levels, log_likelihood(levels))
    locations = origin + scales * (levels - log_sum)
    return locations, log_likelihood(levels) + np.log(scales * (levels[:, 1:2] - levels[:, :1]))


@dataclass(frozen=True)
class PlausibleFits:
    """Gumbel locations and scales, in order of scale, with weights that sum to one."""

    locations: Floats
    scales: Floats
    weights: Floats

    @classmethod
    def of(cls, ranges: LossRanges, wall: float, copies: float = 1) -> PlausibleFits:
        """`copies` asks what a sample of that many times the tubes, with the same results, would give."""
        log_scales = np.linspace(math.log(_LEAST_SCALE * wall), math.log(wall), _SCALE_POINTS)
        for _ in range(2):
            log_weights = _weigh_locations(ranges, np.exp(log_scales), copies)[1]
            log_scales = _narrowed(log_scales, log_weights.max(axis=1))
        locations, log_weights = _weigh_locations(ranges, np.exp(log_scales), copies)
        weights = np.exp(log_weights - log_weights.max()).ravel()
        return cls(locations.ravel(), np.exp(log_scales).repeat(_LEVEL_POINTS), weights / weights.sum())

    def _median(self, values: Floats) -> float:
        order = values.argsort(kind="stable")
        return float(values[order][np.searchsorted(self.weights[order].cumsum(), 0.5)])

    @property
    def median(self) -> Gev:
        return Gev(self._median(self.locations), self._median(self.scales))

    def deviation(self, variate: float) -> float:
        """The standard deviation of location + variate × scale."""
        levels = self.locations + variate * self.scales
        return float(np.sqrt(self.weights @ (levels - self.weights @ levels) ** 2))

    def draw(self, rng: np.random.Generator) -> Gev:
        at = rng.choice(len(self.weights), p=self.weights)
        return Gev(float(self.locations[at]), float(self.scales[at]))

    def chance_beyond(self, loss: float) -> float:
        return float(self.weights @ gumbel_sf((loss - self.locations) / self.scales))

    def deepest_of(self, tubes: int, confidence: float) -> float:
        """A loss that none of this many other tubes passes, with this confidence."""
        if not tubes:
            return -math.inf
        centres = self.locations + self.scales * np.log(tubes)

        def excess(loss: float) -> float:
            return float(self.weights @ gumbel_cdf((loss - centres) / self.scales)) - confidence

        low, high = (centres - 5 * self.scales).min(), (centres + 30 * self.scales).max()
        return float(scipy.optimize.brentq(excess, low, high, xtol=1e-12 * (high - low)))


def best_fit(ranges: LossRanges, near: Gev) -> Gev:
    """The maximum-likelihood Gumbel. The ranges must have a best fit."""

    def fit_at(step: Floats) -> Gev:
        return Gev(near.location + near.scale * float(step[0]), near.scale * float(np.exp(step[1])))

    return fit_at(search(lambda step: -ranges.log_likelihood(fit_at(step)), [0, 0]))


def level_error(ranges: LossRanges, best: Gev, variate: float) -> float:
    """The standard error of location + variate × scale, in the unit of the losses.

    It is √(g' I⁻¹ g), with g = (1, variate) and I the observed information at the `best` fit: the delta
    method (Coles, An Introduction to Statistical Modeling of Extreme Values).

    For many exact losses it agrees with Wang (2006): √((1.109 + 0.514 × 4 + 0.608 × 4²) / 10,000) = 0.0359.

    >>> losses = -np.log(-np.log((np.arange(10_000) + 0.5) / 10_000))
    >>> round(level_error(LossRanges(losses, losses), Gev(0, 1), variate=4), 4)
    0.0359
    """
    size = 1e-3 * best.scale
    steps = size * np.eye(2)

    def at(step: Floats) -> float:
        return ranges.log_likelihood(Gev(best.location + step[0], best.scale + step[1]))

    def curvature(one: Floats, other: Floats) -> float:
        return at(one - other) + at(other - one) - at(one + other) - at(-one - other)

    information = np.array([[curvature(one, other) for one in steps] for other in steps]) / (2 * size) ** 2
    gradient = np.array([1, variate])
    return float(np.sqrt(gradient @ np.linalg.solve(information, gradient)))
