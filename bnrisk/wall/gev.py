"""The generalised extreme value distribution, and fits that do not run away.

F(x) = exp(−(1 + ξ (x − location) / scale)^(−1/ξ)). ξ > 0 is the heavy tail; scipy's `c` is −ξ.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy.special import gamma

from bnrisk.core.arrays import Floats, FloatsLike

# Beyond these the likelihood is irregular, or the variance infinite, and a small sample's fit means nothing.
SHAPE_LIMIT = 0.5
_NEARLY_GUMBEL = 1e-8
# A Gumbel's scale over its standard deviation.
SCALE_PER_DEVIATION = 6**0.5 / np.pi
# Of c and c², in the approximation of the shape by Hosking, Wallis and Wood (1985).
_SHAPE_COEFFICIENTS = (7.8590, 2.9554)
# The likelihood search [ours]: its widest first shape, and the cost of a value outside the support.
_FIRST_SHAPE_LIMIT, _IMPOSSIBLE = 0.35, 1e12
# A fitted scale under this share of the L-moments' is a spike on repeated values [ours].
_SPIKE_SHARE = 0.25


def _away_from_zero(shape: FloatsLike) -> Floats:
    return np.where(np.abs(shape) < _NEARLY_GUMBEL, _NEARLY_GUMBEL, shape)


def reduced(standard: FloatsLike, shape: FloatsLike) -> Floats:
    """The Gumbel variate y = −ln(−ln F) = ln(1 + ξ z) / ξ, of z = (x − location) / scale.

    It is infinite outside the support, where 1 + ξ z ≤ 0.

    >>> round(float(reduced(1, 0.5)), 4)  # ln(1.5) / 0.5
    0.8109
    """
    xi = _away_from_zero(shape)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log1p(np.maximum(xi * np.asarray(standard), -1)) / xi)


def gumbel_cdf(variate: FloatsLike) -> Floats:
    """F = exp(−exp(−y)), for any variate y (Gumbel, Statistics of Extremes).

    >>> round(float(gumbel_cdf(0)), 4)  # 1 / e
    0.3679
    """
    with np.errstate(over="ignore"):
        return np.asarray(np.exp(-np.exp(np.negative(variate))))


def gumbel_sf(variate: FloatsLike) -> Floats:
    """1 − F, with its digits kept in the far tail, where it nears exp(−y).

    >>> f"{gumbel_sf(50):.3e}"
    '1.929e-22'
    """
    with np.errstate(over="ignore"):
        return np.asarray(-np.expm1(-np.exp(np.negative(variate))))


@dataclass(frozen=True)
class Gev:
    """The location and the scale are in the unit of the values, and the scale is above zero.

    The quantile is location + scale × ((−ln F)^−ξ − 1) / ξ. With ξ = 0 it is the Gumbel's.
    Source: Coles, An Introduction to Statistical Modeling of Extreme Values.

    >>> round(float(Gev(1, 0.2, -0.2).ppf(0.99)), 4)  # 1 + (1 − 0.01005^0.2)
    1.6015
    """

    location: float
    scale: float
    shape: float = 0.0

    def variate(self, values: FloatsLike) -> Floats:
        standard = (np.asarray(values, dtype=np.float64) - self.location) / self.scale
        return reduced(standard, self.shape) if self.shape else standard

    def at_variate(self, variate: FloatsLike) -> Floats:
        variates = np.asarray(variate, dtype=np.float64)
        standard = np.expm1(self.shape * variates) / self.shape if self.shape else variates
        return np.asarray(self.location + self.scale * standard)

    def cdf(self, values: FloatsLike) -> Floats:
        return gumbel_cdf(self.variate(values))

    def sf(self, values: FloatsLike) -> Floats:
        return gumbel_sf(self.variate(values))

    def ppf(self, probability: FloatsLike) -> Floats:
        return self.at_variate(-np.log(-np.log(probability)))

    def log_density(self, values: FloatsLike) -> Floats:
        variate = self.variate(values)
        with np.errstate(over="ignore", invalid="ignore"):
            density = -np.log(self.scale) - (1 + self.shape) * variate - np.exp(-variate)
        return np.where(np.isfinite(variate), density, -np.inf)

    @property
    def upper_end(self) -> float | None:
        return self.location - self.scale / self.shape if self.shape < 0 else None


def l_moment_fit(ordered: Floats) -> tuple[Floats, Floats, Floats]:
    """Location, scale and shape of each sorted row of three or more values that are not all equal.

    With b0, b1 and b2 the probability-weighted moments, and c = (2 b1 − b0) / (3 b2 − b0) − ln 2 / ln 3:
    ξ = −(7.8590 c + 2.9554 c²), held within ±0.5; scale = (2 b1 − b0) ξ / (Γ(1 − ξ) (2^ξ − 1));
    location = b0 − scale × (Γ(1 − ξ) − 1) / ξ. Source: Hosking, Wallis and Wood (1985), Estimation of the
    Generalized Extreme-Value Distribution by the Method of Probability-Weighted Moments.

    >>> np.round(l_moment_fit(np.array([0.0, 1, 3])), 2).tolist()  # b = 4/3, 7/6, 1; c = −0.0309
    [0.37, 1.09, 0.24]
    """
    count = ordered.shape[-1]
    rank = np.arange(count)
    mean = ordered.mean(axis=-1)
    first = ordered @ (rank / (count - 1)) / count
    second = ordered @ (rank * (rank - 1) / ((count - 1) * (count - 2))) / count
    spread = 2 * first - mean
    term = spread / (3 * second - mean) - np.log(2) / np.log(3)
    linear, square = _SHAPE_COEFFICIENTS
    shape = _away_from_zero(np.clip(-(linear * term + square * term**2), -SHAPE_LIMIT, SHAPE_LIMIT))
    scale = spread * shape / (gamma(1 - shape) * np.expm1(shape * np.log(2)))
    return mean - scale * (gamma(1 - shape) - 1) / shape, scale, shape


def simplex_at(start: Floats) -> Floats:
    """The first corners of a Nelder–Mead search, for parameters of the order of one."""
    return np.vstack([start, start + 0.1 * np.eye(len(start))])


def fit_gev(values: FloatsLike) -> tuple[Gev, str]:
    """The fit and its method: maximum likelihood on standardised values, started from L-moments.

    The values must not all be equal. If repeated values break the likelihood fit, L-moments are used.
    """
    ordered = np.sort(np.asarray(values, dtype=np.float64))
    centre, spread = float(ordered.mean()), float(ordered.std())
    # Rounding makes the search take the same steps in every unit.
    standard = ((ordered - centre) / spread).round(10)
    start = Gev(*map(float, l_moment_fit(standard)))

    def fit_at(parameters: Floats) -> Gev:
        return Gev(float(parameters[0]), float(np.exp(parameters[1])), float(parameters[2]))

    def cost(parameters: Floats) -> float:
        return min(-float(fit_at(parameters).log_density(standard).mean()), _IMPOSSIBLE)

    shape = start.shape if np.isfinite(start.log_density(standard)).all() else 0.0
    guess = np.array(
        [start.location, np.log(start.scale), np.clip(shape, -_FIRST_SHAPE_LIMIT, _FIRST_SHAPE_LIMIT)]
    )
    if cost(guess) >= _IMPOSSIBLE:
        guess[2] = 0
    bounds = [(-10, 10), (-8, 4), (-SHAPE_LIMIT, SHAPE_LIMIT)]
    options = {"xatol": 1e-7, "fatol": 1e-11, "maxfev": 4000, "initial_simplex": simplex_at(guess)}
    found = scipy.optimize.minimize(cost, guess, method="Nelder-Mead", bounds=bounds, options=options)
    fit, method = fit_at(found.x), "maximum likelihood"
    if not found.success or fit.scale < _SPIKE_SHARE * start.scale:
        fit, method = start, "L-moments"
        if (fit.upper_end or np.inf) <= standard[-1]:
            fit = Gev(-np.euler_gamma * SCALE_PER_DEVIATION, SCALE_PER_DEVIATION)
            method = "moments, with shape 0"
    return Gev(centre + spread * fit.location, spread * fit.scale, fit.shape), method
