"""Learns each location's rate factor from its readings: true loss = factor × table loss × a yearly scatter.

For each factor on a grid, a Kalman filter follows the wall through the readings. That gives the factor's
likelihood, and a normal belief about the wall if that factor is the true one. Time is in years.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from bnrisk.arrays import Floats
from bnrisk.periods import DAYS_PER_YEAR
from bnrisk.settings import Settings
from bnrisk.wall.tracks import Track

LOG_FACTORS: Floats = np.arange(-100, 121, dtype=np.float64) * 0.05
FACTORS = np.exp(LOG_FACTORS)
QUANTILES = np.array([0.05, 0.5, 0.95])
# (share, sigma) of the exceptions: a location that is a hot spot, and an item that the table does not
# describe.
_HOT_SPOT = (0.05, 1.2)
_OTHER_MECHANISM = (0.02, 2.0)
_NEGLIGIBLE = 1e-9
_LIFE_YEARS = np.geomspace(0.01, 1e5, 90)
_LEVELS = np.linspace(-3.6, 3.6, 19)


def years_of(day: date) -> float:
    return day.toordinal() / DAYS_PER_YEAR


class TableLoss:
    """The table's loss up to any time. Before the record it runs at the record's mean rate."""

    def __init__(self, days: Sequence[date], rates_mm_y: Sequence[float], recent_rate_mm_y: float) -> None:
        times, rates = np.array([years_of(day) for day in days]), np.array(rates_mm_y)
        self.now, self.future_rate = float(times[-1]), recent_rate_mm_y
        self.last_rate = float(rates[-1])
        self.mean_rate = float(np.diff(times) @ rates / (times[-1] - times[0]))
        self._times = np.concatenate([[times[0] - 1000], times])
        spans, rates = np.diff(self._times), np.concatenate([[self.mean_rate], rates])
        self._loss, self._squares = (
            np.concatenate([[0], np.cumsum(spans * own)]) for own in (rates, rates**2)
        )

    def until(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """The integrals of the rate and of its square, from far in the past."""
        own = np.asarray(times, dtype=np.float64)
        return np.asarray(np.interp(own, self._times, self._loss)), np.asarray(
            np.interp(own, self._times, self._squares)
        )


def _mixture(offsets: Floats, sigma: float, exception: tuple[float, float]) -> Floats:
    share, wide = exception
    return np.asarray(
        (1 - share) * np.exp(-0.5 * (offsets / sigma) ** 2) / sigma
        + share * np.exp(-0.5 * (offsets / wide) ** 2) / wide
    )


@lru_cache(maxsize=8)
def _priors(sigma: float, location_sigma: float) -> tuple[Floats, Floats]:
    """The item's prior on the grid, and each location's given the item's (a row for each)."""
    item = _mixture(LOG_FACTORS, np.sqrt(sigma**2 - location_sigma**2), _OTHER_MECHANISM)
    local = _mixture(LOG_FACTORS - LOG_FACTORS[:, None], max(location_sigma, 1e-3), _HOT_SPOT)
    return item / item.sum(), local / local.sum(axis=1, keepdims=True)


def _at_probabilities(probabilities: ArrayLike, cumulative: Floats, values: Floats) -> Floats:
    """Interpolates a distribution function on the probit scale, where it is nearly straight."""
    scores = ndtri(np.minimum(np.maximum(cumulative, 1e-15), 1 - 1e-15))
    return np.asarray(np.interp(ndtri(probabilities), scores, values))


@dataclass(frozen=True)
class Belief:
    """Arrays are by location and factor: its probability, and the wall now if it is the true one.

    The wall then falls by `loss` a year, and its variance grows by `spread` a year.
    """

    weights: Floats
    mean: Floats
    variance: Floats
    loss: Floats
    spread: Floats
    # Per location, the largest surprise among its readings at its likeliest factor, in standard deviations.
    surprise: Floats

    def chance_under(self, required: Floats, years: float) -> Floats:
        """By location."""
        scores = (required[:, None] - self.mean + self.loss * years) / np.sqrt(
            self.variance + self.spread * years
        )
        return np.asarray(np.einsum("lf,lf->l", self.weights, ndtr(scores)))

    def _parts(self, location: int) -> tuple[Floats, ...]:
        kept = self.weights[location] > _NEGLIGIBLE
        return tuple(
            own[kept]
            for own in (
                self.weights[location],
                self.mean[location],
                self.variance[location],
                self.loss,
                self.spread,
            )
        )

    def chance_by(self, location: int, required: float, years: Floats) -> Floats:
        weights, mean, variance, loss, spread = self._parts(location)
        ahead = years[:, None]
        return np.asarray(
            ndtr((required - mean + loss * ahead) / np.sqrt(variance + spread * ahead)) @ weights
        )

    def life(self, location: int, required: float, probabilities: ArrayLike = QUANTILES) -> Floats:
        """The years by which the required thickness is reached with each probability."""
        chances = np.maximum.accumulate(self.chance_by(location, required, _LIFE_YEARS))
        years = np.exp(_at_probabilities(probabilities, chances, np.log(_LIFE_YEARS)))
        return np.where(np.asarray(probabilities) <= chances[0], 0.0, years)

    def thickness(self, location: int, years: Floats) -> Floats:
        """The quantiles, a row for each time ahead."""
        weights, mean, variance, loss, spread = self._parts(location)
        means, deviations = mean - loss * years[:, None], np.sqrt(variance + spread * years[:, None])
        likely = np.minimum(np.searchsorted(np.cumsum(weights), ndtr(-_LEVELS)), len(weights) - 1)
        trials = np.sort(means[:, likely] + _LEVELS * deviations[:, likely])
        chances = ndtr((trials[:, :, None] - means[:, None]) / deviations[:, None]) @ weights
        return np.array([_at_probabilities(QUANTILES, *row) for row in zip(chances, trials, strict=True)])

    def factor(self, location: int) -> Floats:
        step = LOG_FACTORS[1] - LOG_FACTORS[0]
        return np.exp(_at_probabilities(QUANTILES, np.cumsum(self.weights[location]), LOG_FACTORS + step / 2))


def calibrate(tracks: Sequence[Track], table: TableLoss, sigma: float, settings: Settings) -> Belief:
    scatter = settings.scatter_sigma**2
    drift, noise = FACTORS * np.exp(scatter / 2), FACTORS**2 * np.exp(scatter) * np.expm1(scatter)
    longest = max(len(track.marks) for track in tracks)
    # A shorter track is padded with its first mark, which starts the wall each time and so says nothing.
    padded = [[track.marks[0]] * (longest - len(track.marks)) + track.marks for track in tracks]
    times, values, errors, starts = np.array(
        [[(years_of(own.day), own.mm, own.error_mm**2, own.starts) for own in row] for row in padded]
    ).T
    lost, squares = (
        np.diff(own, axis=0)[..., None]
        for own in table.until(np.vstack([times, np.full(len(tracks), table.now)]))
    )
    mean, variance = values[0][:, None], errors[0][:, None]
    cost, surprise = np.zeros((2, len(tracks), len(FACTORS)))
    for at in range(1, longest):
        mean, variance = mean - drift * lost[at - 1], variance + noise * squares[at - 1]
        value, error, goes_on = values[at][:, None], errors[at][:, None], starts[at][:, None] == 0
        total = variance + error
        miss = (value - mean) ** 2 / total * goes_on
        cost += miss + np.log(total) * goes_on
        np.maximum(surprise, miss, out=surprise)
        kept = error / total * goes_on
        mean, variance = value + (mean - value) * kept, error * (1 - kept)
    weights = _shared(_relative(-0.5 * cost), sigma, settings.location_sigma)
    return Belief(
        weights,
        mean - drift * lost[-1],
        variance + noise * squares[-1],
        drift * table.future_rate,
        noise * table.future_rate**2,
        np.sqrt(surprise[np.arange(len(tracks)), weights.argmax(axis=1)]),
    )


def _relative(logs: Floats) -> Floats:
    """Each row over its largest. The floor avoids subnormal numbers, on which processors are very slow."""
    return np.asarray(np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -300)))


def _shared(likelihoods: Floats, sigma: float, location_sigma: float) -> Floats:
    """Each location's posterior, with a prior that has learnt from all of the others."""
    item, local = _priors(sigma, location_sigma)
    logs = np.log(likelihoods @ local.T + 1e-300)
    others = logs.sum(axis=0) - logs
    posterior = ((item * _relative(others)) @ local) * likelihoods
    return np.asarray(posterior / posterior.sum(axis=1, keepdims=True))
