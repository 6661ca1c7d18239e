"""Writes the simulated shell.csv, tubes.csv and campaigns.csv: python simulate.py [DIR]"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd


def shell(rng: np.random.Generator) -> pd.DataFrame:
    """Forty locations on a 25 mm shell, new in 1998, that corroded fast at first and slower since."""
    loss, surveys = np.zeros(40), {}
    for day, years, rate in [("2008-03-01", 10, 0.25), ("2014-03-01", 6, 0.1), ("2020-03-01", 6, 0.1)]:
        loss += years * rng.gumbel(rate, 0.3 * rate, len(loss))
        surveys[day] = (25 - loss).round(2)
    return pd.DataFrame(surveys, pd.RangeIndex(1, 41, name="cml"))


def tubes(rng: np.random.Generator) -> pd.DataFrame:
    """A 2.77 mm bundle whose inlet pass corrodes faster."""
    passes = [("inlet", 300, 0.62, 0.08), ("outlet", 700, 0.35, 0.05)]
    rows = [
        (name, count, round(2.77 - loss, 2))
        for name, count, location, scale in passes
        for loss in rng.gumbel(location, scale, 30)
    ]
    return pd.DataFrame(rows, pd.RangeIndex(1, 61, name="tube"), ["stratum", "tubes", "thickness (mm)"])


def campaigns(rng: np.random.Generator) -> pd.DataFrame:
    """177 tubes of 2.108 mm, new in 2008, whose loss slows. Some are missed, one plugged and one replaced."""
    last, rows = 0.35 + 0.25 * rng.weibull(2, 177), []
    for age in (6, 10, 16):
        for tube in np.flatnonzero(rng.random(177) < 0.93):
            share = (6 if (tube, age) == (11, 16) else age) / 16
            if (tube, age) != (40, 16):
                rows.append(
                    (
                        tube + 1,
                        f"{2008 + age}-05-01",
                        round(2.108 - last[tube] * share**0.8 + rng.normal(0, 0.05), 2),
                        "",
                    )
                )
    rows += [(12, "2018-05-01", None, "replaced"), (41, "2018-05-01", None, "plugged")]
    return pd.DataFrame(rows, columns=["tube", "date", "thickness (mm)", "event"]).set_index("tube")


if __name__ == "__main__":
    folder, rng = (
        Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent,
        np.random.default_rng(510),
    )
    shell(rng).to_csv(folder / "shell.csv", lineterminator="\n")
    tubes(rng).to_csv(folder / "tubes.csv", lineterminator="\n")
    campaigns(rng).to_csv(folder / "campaigns.csv", lineterminator="\n")
