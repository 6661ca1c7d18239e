"""Other distributions for a sample of losses, set beside the Gumbel."""

from dataclasses import dataclass

import numpy as np

from bnrisk.arrays import Floats
from bnrisk.wall.fit_tests import gev_p_values, gumbel_p_values
from bnrisk.wall.gev import fit_gev
from bnrisk.wall.gumbel import fit_gumbel, return_variate


@dataclass(frozen=True)
class Alternative:
    """A lower AIC is better, and a difference under 4 means little."""

    name: str
    parameters: dict[str, float]
    aic: float
    ks_p: float
    ad_p: float
    return_level: float


def compare(losses: Floats, tubes: int) -> list[Alternative]:
    """All by maximum likelihood. The Weibull is left out if some tube shows no loss."""
    variate, found = return_variate(tubes), []
    for name, fit, tests in (
        ("Gumbel", fit_gumbel(losses), gumbel_p_values(losses)),
        ("GEV", fit_gev(losses)[0], gev_p_values(losses)),
    ):
        parameters = {"location": fit.location, "scale": fit.scale} | (
            {"shape": fit.shape} if name == "GEV" else {}
        )
        aic = 2 * len(parameters) - 2 * float(fit.log_density(losses).sum())
        found.append(Alternative(name, parameters, aic, tests.ks, tests.ad, float(fit.at_variate(variate))))
    if losses.min() > 0:
        # Minus the logarithm of a Weibull variable is Gumbel, so the same fit and tests serve.
        mirrored = -np.log(losses)
        fit, tests = fit_gumbel(mirrored), gumbel_p_values(mirrored)
        aic = 4 - 2 * float((fit.log_density(mirrored) + mirrored).sum())
        parameters = {"scale": float(np.exp(-fit.location)), "shape": 1 / fit.scale}
        found.append(
            Alternative("Weibull", parameters, aic, tests.ks, tests.ad, float(np.exp(-fit.ppf(1 / tubes))))
        )
    return found
