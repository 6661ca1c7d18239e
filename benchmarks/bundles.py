"""Simulated bundles, measured in several campaigns, whose true lives are known."""

import numpy as np
import pandas as pd

ARGUMENTS = {"nominal": 2.108, "renewal": 0.5, "start": "2000-01-01"}


def bundle(exponent=1.0, tubes=177, seed=0, ages=(6, 10, 16), gauge=0.05, scatter=0.0):
    """The readings, and each tube's life from the last campaign.

    Loss is a × age^exponent, with Weibull a. `scatter` gives each tube an exponent of its own.
    """
    rng = np.random.default_rng(seed)
    last, exponents = 0.15 + 0.5 * rng.weibull(2.5, tubes), exponent * np.exp(rng.normal(0, scatter, tubes))
    rows = [
        (
            f"T{tube + 1}",
            f"{2000 + age}-01-01",
            round(2.108 - last[tube] * (age / ages[-1]) ** exponents[tube] + rng.normal(0, gauge), 2),
        )
        for age in ages
        for tube in range(tubes)
    ]
    lives = ages[-1] * ((1.608 / last) ** (1 / exponents) - 1)
    return pd.DataFrame(rows, columns=["tube", "date", "thickness (mm)"]), pd.Series(
        lives, [f"T{tube + 1}" for tube in range(tubes)]
    )
