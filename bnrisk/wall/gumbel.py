"""Gumbel fits of many samples at once, and the sampling behaviour that bounds and tests rest on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyval
from scipy.special import ndtri

from bnrisk.core.arrays import Floats
from bnrisk.core.build import program_sha256
from bnrisk.core.cache import read_cached, write_cached
from bnrisk.core.files import content_hash
from bnrisk.wall.gev import SCALE_PER_DEVIATION, Gev, gumbel_sf
from bnrisk.wall.roots import quantiles

Method = Literal["mle", "moments", "least_squares"]
METHODS: tuple[Method, ...] = ("mle", "moments", "least_squares")
SEED = 2006
_GRINGORTEN_OFFSET = 0.44
# Of 1, y and y², in the variance of a return level (Wang 2006).
_VARIANCE_COEFFICIENTS = (1.109, 0.514, 0.608)
# A simulation draws about this many values, in no fewer and no more samples than these [ours].
_SIMULATED_VALUES, _FEWEST_SAMPLES, _MOST_SAMPLES = 600_000, 500, 30_000
# Where a prediction factor is sought. The halvings narrow that to 0.01, before the solver's last steps.
_FACTOR_RANGE, _FACTOR_HALVINGS = (-5.0, 1e4), 20


def plotting_positions(count: int) -> Floats:
    """F = (rank − 0.44) / (count + 0.12), which is close to unbiased for the Gumbel.

    Source: Gringorten (1963), A Plotting Rule for Extreme Probability Paper.

    >>> plotting_positions(3).round(3).tolist()  # 0.56, 1.56 and 2.56 over 3.12
    [0.179, 0.5, 0.821]
    """
    return (np.arange(1, count + 1) - _GRINGORTEN_OFFSET) / (count + (1 - 2 * _GRINGORTEN_OFFSET))


def fit_rows(ordered: Floats, method: Method = "mle") -> tuple[Floats, Floats]:
    """Location λ and scale δ of each sorted row, in its unit. A row's values must not all be equal.

    - Moments: δ = s √6 / π and λ = mean − 0.5772 δ.
    - Least squares: the line x = λ + δ y through the variates y of the plotting positions.
    - Likelihood: δ = mean − Σ x w / Σ w with w = exp(−x / δ), by Newton's method; λ = −δ ln(mean of w).
      NaN marks a search that did not converge.

    Source: Gumbel, Statistics of Extremes.

    >>> np.round(fit_rows(np.array([1.0, 2, 3]), "moments"), 3).tolist()  # s = 1
    [1.55, 0.78]
    """
    mean = ordered.mean(axis=-1, keepdims=True)
    scale = ordered.std(axis=-1, ddof=1, keepdims=True) * SCALE_PER_DEVIATION
    if method == "moments":
        return (mean - np.euler_gamma * scale)[..., 0], scale[..., 0]
    if method == "least_squares":
        variate = -np.log(-np.log(plotting_positions(ordered.shape[-1])))
        slope = (ordered - mean) @ (variate - variate.mean()) / (variate.var() * len(variate))
        return mean[..., 0] - slope * variate.mean(), slope
    above = ordered - ordered[..., :1]
    excess, squares = above.mean(axis=-1, keepdims=True), above**2
    for _ in range(50):
        weights = np.exp(-above / scale)
        total = weights.sum(axis=-1, keepdims=True)
        first = np.einsum("...i,...i", weights, above)[..., None] / total
        second = np.einsum("...i,...i", weights, squares)[..., None] / total
        step = (scale - excess + first) / (1 + (second - first**2) / scale**2)
        if (settled := np.abs(step) < 1e-9 * scale).all():
            break
        scale = np.maximum(scale - step, scale / 4)
    location = ordered[..., :1] - scale * np.log(total / ordered.shape[-1])
    return np.where(settled, location, np.nan)[..., 0], scale[..., 0]


def fit_gumbel(values: Floats, method: Method = "mle") -> Gev:
    return Gev(*map(float, fit_rows(np.sort(values), method)))


@dataclass(frozen=True)
class Replicates:
    """Sorted standard Gumbel samples, and their fits.

    Any Gumbel's behave the same, but for location and scale.
    """

    samples: Floats
    locations: Floats
    scales: Floats


@lru_cache(maxsize=16)
def replicates(count: int, method: Method = "mle") -> Replicates:
    rows = int(np.clip(_SIMULATED_VALUES // count, _FEWEST_SAMPLES, _MOST_SAMPLES))
    samples = np.sort(np.random.default_rng(SEED).gumbel(size=(rows, count)))
    return Replicates(samples, *fit_rows(samples, method))


def return_variate(tubes: int) -> float:
    """y = −ln(−ln(1 − 1 / N)): the Gumbel variate that one of N ≥ 2 tubes passes, on average (Wang 2006).

    >>> round(return_variate(1000), 3)  # −ln(0.0010005)
    6.907
    """
    return float(-np.log(-np.log1p(-1 / tubes)))


def return_level_error(scale: float, sampled: int, tubes: int) -> float:
    """The return level's standard error, δ √((1.109 + 0.514 y + 0.608 y²) / n), in the unit of the scale δ.

    It holds for a likelihood fit to a large sample of n tubes. Source: Wang (2006), Extreme value analysis
    of heat exchanger tube inspection data.

    >>> round(return_level_error(1, sampled=20, tubes=1000), 3)  # √((1.109 + 3.550 + 29.008) / 20)
    1.297
    """
    variate = return_variate(tubes)
    return float(scale * np.sqrt(polyval(variate, _VARIANCE_COEFFICIENTS) / sampled))


@lru_cache(maxsize=1024)
def prediction_factor(sampled: int, tubes: int, confidence: float, method: Method = "mle") -> float:
    """The k for which max(location + k × scale, the deepest measured) covers every tube with this confidence.

    Ours. The law of (deepest − fitted location) / fitted scale depends only on the two counts, so it is
    simulated. k is −∞ where the deepest measured loss alone is that likely to be the deepest of all.

    >>> round(prediction_factor(20, 1000, 0.95))  # A plain simulation of whole bundles gives 12.0.
    12
    """
    if sampled / tubes >= confidence:
        return -np.inf
    # Each size of sample takes its own simulation, and a plant has many.
    entry = f"{content_hash([sampled, tubes, confidence, method])}.factor"
    made_by = f"{program_sha256()} {np.__version__}"
    if stored := read_cached(entry, made_by):
        return float(stored)
    factor = _simulated_factor(sampled, tubes, confidence, method)
    write_cached(entry, repr(factor).encode(), made_by)
    return factor


def _simulated_factor(sampled: int, tubes: int, confidence: float, method: Method) -> float:
    simulated = replicates(sampled, method)

    def chance_covered(factor: Floats) -> Floats:
        bounds = np.maximum(simulated.locations + factor * simulated.scales, simulated.samples[:, -1])
        return np.asarray(1 - gumbel_sf(bounds - np.log(tubes - sampled)).mean())

    least, most = map(np.array, _FACTOR_RANGE)
    if chance_covered(least) >= confidence:
        return -np.inf
    return float(quantiles(chance_covered, np.array(confidence), least, most, _FACTOR_HALVINGS))


def chance_beyond(standard: float, sampled: int, method: Method = "mle") -> float:
    """The chance that an unmeasured tube is deeper than location + standard × scale, allowing for
    the fit's error.
    """
    simulated = replicates(sampled, method)
    return float(gumbel_sf(simulated.locations + standard * simulated.scales).mean())


def profile_interval(
    log_likelihood: Callable[[Gev], float], best: Gev, tubes: int, confidence: float
) -> tuple[float, float]:
    """The two-sided profile-likelihood interval of the return level.

    It holds the levels whose best log-likelihood is within z² / 2 of the greatest, with z the normal score
    of the confidence. Source: Coles, An Introduction to Statistical Modeling of Extreme Values.

    If the location and scale are independent and normal, each with an error of 0.1, the interval for 100
    tubes is 4.600 ± 1.96 × 0.1 × √(1 + 4.600²), or 4.600 ± 0.923:

    >>> def normal(fit):
    ...     return -(fit.location**2 + (fit.scale - 1) ** 2) / (2 * 0.1**2)
    >>> [round(end, 2) for end in profile_interval(normal, Gev(0, 1), tubes=100, confidence=0.95)]
    [3.68, 5.52]
    """
    variate = return_variate(tubes)
    floor = log_likelihood(best) - ndtri((1 + confidence) / 2) ** 2 / 2

    def above_floor(level: float) -> float:
        def cost(log_scale: float) -> float:
            scale = float(np.exp(log_scale))
            fit = Gev(best.location + best.scale * (level - scale * variate), best.scale * scale)
            return min(-log_likelihood(fit), 1e100)

        # Far from its best the likelihood is zero, where a search has no slope to follow.
        start = min(np.linspace(-4, 6, 21), key=cost)
        found = scipy.optimize.minimize_scalar(
            cost, bounds=(start - 0.5, start + 0.5), options={"xatol": 1e-6}
        )
        return float(-found.fun - floor)

    def end(direction: int) -> float:
        reach = 1.0
        while above_floor(variate + direction * reach) > 0:
            reach *= 2
        return float(
            best.at_variate(
                scipy.optimize.brentq(above_floor, variate, variate + direction * reach, xtol=1e-7)
            )
        )

    return end(-1), end(1)
