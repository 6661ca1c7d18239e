"""Tests of fit that allow for the parameters having been fitted, by parametric bootstrap.

The textbook p-values assume known parameters, and then pass almost anything.
"""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import lru_cache

import numpy as np

from bnrisk.core.arrays import Floats
from bnrisk.core.notices import Notice
from bnrisk.wall.censored import PlausibleFits
from bnrisk.wall.gev import Gev, gumbel_cdf, l_moment_fit, reduced
from bnrisk.wall.gumbel import SEED, Method, fit_rows, replicates
from bnrisk.wall.tubes import CensoredStratum, Stratum

# A lower p rejects a fit.
SIGNIFICANCE = 0.05
_GEV_REPLICATES = 2000
_COMPLETIONS = 41


@dataclass(frozen=True)
class PValues:
    ks: float
    ad: float
    chi_square: float


def distances(probabilities: Floats) -> Floats:
    """Three statistics of each sorted row of n values of F(x), stacked on the first axis. With i the rank:

    - Kolmogorov–Smirnov: the largest of i / n − F(i) and F(i) − (i − 1) / n.
    - Anderson–Darling: −n − Σ (2i − 1) (ln F(i) + ln(1 − F(n + 1 − i))) / n.
    - Chi-square: Σ (found − expected)² / expected, over n / 5 equally likely classes, but 3 to 20.

    Source: D'Agostino and Stephens, Goodness-of-Fit Techniques.

    >>> distances(np.array([0.25, 0.5, 0.75])).round(3).tolist()  # −3 + (2.773 + 4.159 + 2.877) / 3
    [0.25, 0.269, 0.0]
    """
    count = probabilities.shape[-1]
    rank = np.arange(1, count + 1)
    ks = np.maximum(rank / count - probabilities, probabilities - (rank - 1) / count).max(axis=-1)
    inside = np.clip(probabilities, 1e-12, 1 - 1e-12)
    ad = -count - (np.log(inside) + np.log1p(-inside[..., ::-1])) @ (2 * rank - 1) / count
    classes = int(np.clip(count // 5, 3, 20))
    edges = np.arange(1, classes + 1) / classes
    below = np.stack([(probabilities <= edge).sum(axis=-1) for edge in edges], axis=-1)
    chi_square = ((np.diff(below, prepend=0) - count / classes) ** 2).sum(axis=-1) * classes / count
    return np.stack([ks, ad, chi_square.round(9)])


def p_values(observed: Floats, simulated: Floats) -> PValues:
    """p = (simulated statistics at least as large + 1) / (simulations + 1), which is never zero.

    >>> p_values(np.array([0.0, 2, 9]), np.array([[1.0, 2, 3]] * 3))
    PValues(ks=1.0, ad=0.75, chi_square=0.25)
    """
    return PValues(*(((simulated >= observed[:, None]).sum(axis=1) + 1) / (simulated.shape[1] + 1)).tolist())


@lru_cache(maxsize=16)
def _gumbel_distances(count: int, method: Method) -> Floats:
    simulated = replicates(count, method)
    return distances(
        gumbel_cdf((simulated.samples - simulated.locations[:, None]) / simulated.scales[:, None])
    )


def gumbel_p_values(values: Floats, method: Method = "mle") -> PValues:
    ordered = np.sort(values)
    location, scale = fit_rows(ordered, method)
    observed = distances(gumbel_cdf((ordered - location) / scale))
    return p_values(observed, _gumbel_distances(len(values), method))


def stratum_p_values(stratum: Stratum) -> PValues:
    """Unknown losses are drawn from plausible fits, and the median p of those samples is given.

    What is drawn fits by its making, so this rejects less readily than a test of exact losses.
    """
    if not isinstance(stratum, CensoredStratum):
        return gumbel_p_values(stratum.losses, stratum.method)
    rng, plausible = np.random.default_rng(SEED), PlausibleFits.of(stratum.ranges, stratum.wall)
    samples = (stratum.ranges.completed(plausible.draw(rng), rng) for _ in range(_COMPLETIONS))
    return PValues(*np.median([astuple(gumbel_p_values(sample)) for sample in samples], axis=0).tolist())


def about_rejected_fit(strata: Sequence[Stratum]) -> list[Notice]:
    """A stratum that was tested whole needs no fit."""
    tests = [stratum_p_values(stratum) for stratum in strata if len(stratum.losses) < stratum.tubes]
    if (least := min((p for test in tests for p in (test.ks, test.ad)), default=1)) >= SIGNIFICANCE:
        return []
    text = (
        f"The tube sample rejects the Gumbel fit (p = {least:.2g}), so the 95 % bound does not hold, and the "
        "life may be far shorter. Test more tubes. If parts of the bundle corrode differently, add a "
        "`stratum` column, and give each stratum's tubes."
    )
    return [Notice("fit_rejected", text)]


def gev_p_values(values: Floats) -> PValues:
    """Sample and replicates alike are fitted by L-moments, which need no search."""

    def refitted(ordered: Floats) -> Floats:
        location, scale, shape = (parameter[..., None] for parameter in l_moment_fit(ordered))
        return distances(gumbel_cdf(reduced((ordered - location) / scale, shape)))

    standard = np.sort((values - values.mean()) / values.std())
    like = Gev(0, 1, float(l_moment_fit(standard)[2]))
    samples = like.at_variate(replicates(len(values)).samples[:_GEV_REPLICATES])
    return p_values(refitted(standard), refitted(samples))


def tie_warning(values: Floats) -> Notice | None:
    distinct, counts = np.unique(values.round(12), return_counts=True)
    if counts.max(initial=0) < max(3, 0.2 * len(values)) and len(distinct) >= len(values) / 10:
        return None
    return Notice(
        "many_ties",
        f"Many ties: {len(values)} values take only {len(distinct)} distinct ones, "
        f"and {counts.max()} are the same. "
        "The fit is rough, and its tests reject too readily. Record more digits if the gauge has them.",
    )
