"""Other distributions for a sample of losses, set beside the Gumbel."""

from dataclasses import asdict, dataclass

import numpy as np

from bnrisk.core.arrays import Floats, FloatsLike
from bnrisk.wall.censored import search
from bnrisk.wall.fit_tests import PValues, gev_p_values, gumbel_p_values
from bnrisk.wall.gev import SHAPE_LIMIT, Gev, fit_gev
from bnrisk.wall.gumbel import fit_gumbel, return_variate
from bnrisk.wall.tubes import CensoredStratum

_FEWEST_DISTINCT = 5


@dataclass(frozen=True)
class Alternative:
    """A lower AIC is better, and a difference under 4 means little. None marks a test that is not made."""

    name: str
    parameters: dict[str, float]
    aic: float
    ks_p: float | None
    ad_p: float | None
    return_level: float


def _alternative(
    name: str, parameters: dict[str, float], log_likelihood: float, tests: PValues | None, level: float
) -> Alternative:
    """AIC = 2 × parameters − 2 × log-likelihood (Akaike, A New Look at the Statistical Model Identification).

    >>> _alternative("Gumbel", {"location": 1, "scale": 1}, -10, None, 0).aic
    24.0
    """
    aic = 2 * len(parameters) - 2 * float(log_likelihood)
    return Alternative(name, parameters, aic, tests.ks if tests else None, tests.ad if tests else None, level)


def compare(losses: Floats, tubes: int) -> list[Alternative]:
    """All by maximum likelihood. The Weibull is left out if some tube shows no loss."""
    gumbel, gev, found = fit_gumbel(losses), fit_gev(losses)[0], []
    for name, fit, parameters, tests in (
        ("Gumbel", gumbel, {"location": gumbel.location, "scale": gumbel.scale}, gumbel_p_values(losses)),
        ("GEV", gev, asdict(gev), gev_p_values(losses)),
    ):
        level = float(fit.at_variate(return_variate(tubes)))
        found.append(_alternative(name, parameters, fit.log_density(losses).sum(), tests, level))
    if losses.min() > 0:
        # Minus the logarithm of a Weibull variable is Gumbel, so the same fit and tests serve.
        mirrored = -np.log(losses)
        fit, tests = fit_gumbel(mirrored), gumbel_p_values(mirrored)
        parameters = {"scale": float(np.exp(-fit.location)), "shape": 1 / fit.scale}
        log_likelihood = (fit.log_density(mirrored) + mirrored).sum()
        level = float(np.exp(-fit.ppf(1 / tubes)))
        found.append(_alternative("Weibull", parameters, log_likelihood, tests, level))
    return found


@dataclass(frozen=True)
class _Weibull:
    scale: float
    shape: float

    def sf(self, values: FloatsLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(-((np.maximum(values, 0) / self.scale) ** self.shape)))

    def log_density(self, values: FloatsLike) -> Floats:
        logs = np.log(values)
        return np.asarray(Gev(-np.log(self.scale), 1 / self.shape).log_density(-logs) - logs)


def compare_censored(stratum: CensoredStratum, tests: PValues) -> list[Alternative]:
    """By the likelihood of the limits and classes. A few distinct results cannot tell distributions apart."""
    ranges, gumbel, variate = stratum.ranges, stratum.fit, return_variate(stratum.tubes)
    parameters = {"location": gumbel.location, "scale": gumbel.scale}
    found = [_alternative("Gumbel", parameters, ranges.log_likelihood(gumbel), tests, stratum.return_level)]
    if len(np.unique(ranges.most)) < _FEWEST_DISTINCT:
        return found

    def gev_at(step: Floats) -> Gev:
        shift, stretch, shape = step.tolist()
        scale = gumbel.scale * float(np.exp(stretch))
        return Gev(gumbel.location + gumbel.scale * shift, scale, SHAPE_LIMIT * float(np.sin(shape)))

    def weibull_at(step: Floats) -> _Weibull:
        return _Weibull(float(ranges.most.mean() * np.exp(step[0])), float(np.exp(step[1])))

    gev = gev_at(search(lambda step: -ranges.log_likelihood(gev_at(step)), [0, 0, 0]))
    found.append(
        _alternative("GEV", asdict(gev), ranges.log_likelihood(gev), None, float(gev.at_variate(variate)))
    )
    if ranges.most.min() > 0:
        weibull = weibull_at(search(lambda step: -ranges.log_likelihood(weibull_at(step)), [0, 0]))
        level = weibull.scale * float(np.log(stratum.tubes)) ** (1 / weibull.shape)
        found.append(_alternative("Weibull", asdict(weibull), ranges.log_likelihood(weibull), None, level))
    return found
