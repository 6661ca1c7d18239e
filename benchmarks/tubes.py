"""The cost of a whole tube analysis, and how often its bounds hold on simulated bundles: python
benchmarks/tubes.py
"""

import numpy as np
from scipy import stats
from timing import seconds

import bnrisk
from bnrisk.wall import fit_tests, gumbel
from bnrisk.wall.tubes import Stratum

BUNDLES = 20_000


def cost(sampled: int) -> None:
    losses = np.random.default_rng(0).gumbel(0.5, 0.07, sampled)

    def analyse() -> None:
        for cached in (gumbel.replicates, gumbel.prediction_factor, fit_tests._gumbel_distances):
            cached.cache_clear()
        bnrisk.eva(3 - losses, nominal=3, renewal=1, tubes=1000, start="2016-01-01", inspected="2020-01-01")

    baseline = seconds(lambda: stats.goodness_of_fit(stats.gumbel_r, losses), repeats=1)
    print(
        f"n = {sampled}: a whole analysis costs {seconds(analyse) / baseline:.2f} of one goodness_of_fit "
        f"({baseline:.1f} s)"
    )


def coverage(sampled: int) -> None:
    rng, rows = np.random.default_rng(sampled), []
    for _ in range(BUNDLES):
        bundle = rng.gumbel(0.5, 0.07, 1000)
        stratum, tests = (
            Stratum.fitted("", 1000, bundle[:sampled]),
            fit_tests.gumbel_p_values(bundle[:sampled]),
        )
        bounds = stratum.prediction_bound(0.95), stratum.return_level_bound(0.95)
        rows.append([*(bound >= bundle.max() for bound in bounds), tests.ks < 0.05, tests.ad < 0.05])
    held, level_held, ks, ad = np.mean(rows, axis=0)
    print(
        f"n = {sampled}: prediction bound {held:.1%}, return level {level_held:.1%}; KS {ks:.1%}, AD {ad:.1%}"
    )


if __name__ == "__main__":
    for count in (20, 200):
        cost(count)
    for count in (10, 20, 50, 100, 200):
        coverage(count)
