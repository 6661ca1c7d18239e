"""The thinnest tube of a bundle, from a sample of its tubes' deepest losses.

After Wang (2006), Extreme value analysis of heat exchanger tube inspection data, as the Calgary Analytics
slides give it. Each tube's loss is taken to grow linearly from the start of operation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from scipy.special import stdtrit

from bnrisk.core.arrays import Floats
from bnrisk.core.periods import years_after, years_between
from bnrisk.wall import gumbel
from bnrisk.wall.censored import LossRanges, PlausibleFits, best_fit, level_error
from bnrisk.wall.gev import Gev

CONFIDENCES = (0.99, 0.95, 0.9, 0.8)
# Two-sided, as Belonsi et al. (2023) have it.
_MEAN_TUBE_CONFIDENCE = 0.99


@dataclass(frozen=True)
class Bound:
    """A lower bound on thickness, and what follows from it.

    The life is below zero if renewal is already due.
    """

    thickness: float
    rate_per_year: float
    life_years: float | None
    end_date: date | None


@dataclass(frozen=True)
class Bundle:
    """Lengths in any one unit."""

    nominal: float
    renewal: float
    start: date
    inspected: date

    @property
    def age_years(self) -> float:
        return years_between(self.start, self.inspected)

    def bound(self, loss: float) -> Bound:
        """Rate = loss / age; life = (nominal − loss − renewal) / rate, in years from the inspection.

        Source: Wang (2006). There is no life without a loss.

        >>> found = Bundle(3, renewal=1, start=date(2012, 1, 1), inspected=date(2020, 1, 1)).bound(0.8)
        >>> round(found.rate_per_year, 3), round(found.life_years, 1)  # 0.8 / 8, and 1.2 / 0.1
        (0.1, 12.0)
        """
        rate = max(loss, 0) / self.age_years
        life = (self.nominal - loss - self.renewal) / rate if rate else None
        return Bound(self.nominal - loss, rate, life, years_after(self.inspected, life))

    def loss_to_fail_by(self, day: date) -> float:
        """The loss at inspection of a tube that reaches the renewal thickness on this day."""
        return (self.nominal - self.renewal) * self.age_years / years_between(self.start, day)


@dataclass(frozen=True)
class Stratum:
    """Tubes that corrode alike."""

    name: str
    tubes: int
    losses: Floats
    fit: Gev
    method: gumbel.Method

    @classmethod
    def fitted(cls, name: str, tubes: int, losses: Floats, method: gumbel.Method = "mle") -> Stratum:
        for used in (method, "moments"):
            if math.isfinite((fit := gumbel.fit_gumbel(losses, used)).location):
                break
        return cls(name, tubes, np.sort(losses), fit, used)

    @property
    def ranges(self) -> LossRanges:
        return LossRanges(self.losses, self.losses)

    @property
    def return_level(self) -> float:
        return float(self.fit.at_variate(gumbel.return_variate(self.tubes)))

    @property
    def standard_error(self) -> float:
        return gumbel.return_level_error(self.fit.scale, len(self.losses), self.tubes)

    def return_level_bound(self, confidence: float) -> float:
        """The source's: level + t × error, with t two-sided. It bounds a quantile, not the thinnest tube."""
        margin = _two_sided_t(max(self.ranges.sized - 1, 1), confidence) * self.standard_error
        return max(self.return_level + margin, float(self.losses[-1]))

    def prediction_bound(self, confidence: float, sampled: int | None = None) -> float:
        """A loss that no tube passes, with this confidence.

        `sampled` asks what a larger sample with this fit would give.
        """
        # A larger sample would probably find a deeper tube than this one did.
        found = float(self.fit.ppf(0.5 ** (1 / sampled))) if sampled else -math.inf
        unsampled = self._unsampled_bound(confidence, sampled or len(self.losses))
        return max(unsampled, float(self.losses[-1]), found)

    def expected_beyond(self, loss: float) -> float:
        unsampled = self.tubes - len(self.losses)
        return int(np.count_nonzero(self.losses >= loss)) + unsampled * self._chance_beyond(loss)

    def _unsampled_bound(self, confidence: float, sampled: int) -> float:
        factor = gumbel.prediction_factor(sampled, self.tubes, confidence, self.method)
        return self.fit.location + factor * self.fit.scale

    def _chance_beyond(self, loss: float) -> float:
        return gumbel.chance_beyond(float(self.fit.variate(loss)), len(self.losses), self.method)


@dataclass(frozen=True)
class CensoredStratum(Stratum):
    """Some losses are known only as a limit or a class. `losses` holds the deep end of each.

    The `plausible` fits, which give the bound, take the two extreme tubes at their classes' outer ends.
    Otherwise wide classes hide the spread, and a 95 % bound may hold only 85 % of the time.
    Where the likelihood has no greatest value, `fit` is the median of the plausible fits.
    """

    known: LossRanges
    wall: float
    plausible: PlausibleFits

    @classmethod
    def of(cls, name: str, tubes: int, ranges: LossRanges, wall: float) -> CensoredStratum:
        # In one order, so that the order of a file's rows changes no digit.
        order = np.lexsort([ranges.least, ranges.most])
        ranges = LossRanges(ranges.least[order], ranges.most[order])
        plausible = PlausibleFits.of(ranges.stretched(), wall)
        fit = best_fit(ranges, plausible.median) if ranges.has_best_fit else plausible.median
        return cls(name, tubes, ranges.most, fit, "mle", ranges, wall, plausible)

    @property
    def ranges(self) -> LossRanges:
        return self.known

    @property
    def standard_error(self) -> float:
        variate = gumbel.return_variate(self.tubes)
        if self.known.has_best_fit:
            return level_error(self.known, self.fit, variate)
        return self.plausible.deviation(variate)

    def _unsampled_bound(self, confidence: float, sampled: int) -> float:
        copies = sampled / len(self.losses)
        plausible = self.plausible
        if copies != 1:
            plausible = PlausibleFits.of(self.known.stretched(), self.wall, copies)
        return plausible.deepest_of(self.tubes - sampled, confidence)

    def _chance_beyond(self, loss: float) -> float:
        return self.plausible.chance_beyond(loss)


def _two_sided_t(degrees_of_freedom: int, confidence: float) -> float:
    return float(stdtrit(degrees_of_freedom, (1 + confidence) / 2))


def stratum_confidence(confidence: float, strata: int) -> float:
    """Independent strata each need confidence^(1 / strata), for all of them to hold together (ours).

    >>> round(stratum_confidence(0.81, strata=2), 6)
    0.9
    """
    return float(confidence ** (1 / strata))


def deepest(strata: Sequence[Stratum], confidence: float) -> tuple[Stratum, float]:
    """The governing stratum, and a loss that no tube of any stratum passes."""
    bounds = [stratum.prediction_bound(stratum_confidence(confidence, len(strata))) for stratum in strata]
    return strata[int(np.argmax(bounds))], max(bounds)


def mean_tube_loss(mean: float, deviation: float, count: int) -> float:
    """The small-sample bound, mean + t × deviation / √count, in the unit of the mean. It takes two tubes.

    It bounds the *mean* tube, and so never governs. Source: Belonsi et al. (2023), A Methodology Based on
    1D-CNN and Bootstrap Method to Estimate the Remaining Useful Life of Industrial Assets Suffering from
    Generalized Corrosion, Eq. 9.

    >>> round(mean_tube_loss(0, math.sqrt(18), 18), 3)  # The source's t for 18 tubes.
    2.898
    """
    return mean + _two_sided_t(count - 1, _MEAN_TUBE_CONFIDENCE) * deviation / math.sqrt(count)
