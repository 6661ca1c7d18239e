"""Bootstrapped monthly paths of loss, and the windows cut from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from bnrisk.core.arrays import Floats, Ints
from bnrisk.wall.cnn.distributions import weibull
from bnrisk.wall.cnn.histories import History

WINDOW = 32
EXPONENTS = (0.25, 3.0)
_TRAINING_SHARE = 0.7
# The least and the most for the Weibull shape of a month's loss [ours].
_SHAPES = (0.5, 50.0)


def split_by_tube(tubes: Sequence[str], rng: np.random.Generator) -> set[str]:
    """The tubes to train on."""
    names = sorted(set(tubes))
    return {names[at] for at in rng.permutation(len(names))[: round(_TRAINING_SHARE * len(names))]}


def loss_so_far(history: History, gauge: float) -> Floats:
    """A loss within the gauge's error counts as that error, so that no tube lasts for ever."""
    return np.maximum(history.deepest, gauge)


def mean_rates(histories: Sequence[History], gauge: float) -> Floats:
    return np.array([loss_so_far(history, gauge)[-1] / history.ages[-1] for history in histories])


def bundle_exponent(histories: Sequence[History], gauge: float) -> float:
    """The b of loss = a × age^b, with one a per tube, by least squares (ours). It is held within `EXPONENTS`.

    >>> from datetime import date
    >>> doubled = History("1", date(2000, 1, 1), [0, 1], ages=np.array([1.0, 4]), losses=np.array([0.1, 0.2]))
    >>> round(bundle_exponent([doubled], gauge=0.01), 3)  # 4^0.5 = 2
    0.5
    """
    repeated = [history for history in histories if len(history.ages) > 1 and history.losses.max() > gauge]
    if not repeated:
        return 1.0
    tube = np.repeat(np.arange(len(repeated)), [len(history.ages) for history in repeated])
    ages = np.concatenate([history.ages for history in repeated])
    losses = np.concatenate([history.losses for history in repeated])

    def unexplained(exponent: float) -> float:
        curve = ages**exponent
        return -float((np.bincount(tube, curve * losses) ** 2 / np.bincount(tube, curve**2)).sum())

    return float(minimize_scalar(unexplained, bounds=EXPONENTS, method="bounded").x)


@dataclass(frozen=True)
class Windows:
    """`shapes` is the loss from new until a month, over that month's `loss`.

    The loss to predict is `target`, at `stretch` times that age.
    """

    shapes: Floats
    loss: Floats
    stretch: Floats
    target: Floats

    @classmethod
    def joined(cls, parts: Sequence[Windows]) -> Windows:
        return cls(*(np.concatenate([getattr(part, key) for part in parts]) for key in cls.__annotations__))


@dataclass(frozen=True)
class Bootstrap:
    """Each month's loss is a Weibull draw times the bundle's power law, scaled to meet the next reading."""

    shape: float
    exponent: float
    gauge: float
    # The share of the readings' scatter about their tubes' power laws that is not the gauge's.
    real_share: float = 1.0

    @classmethod
    def fitted(cls, histories: Sequence[History], gauge: float) -> Bootstrap:
        rates, exponent = np.sort(mean_rates(histories, gauge)), bundle_exponent(histories, gauge)
        shape = float(weibull(rates)["c"]) if rates[-1] > rates[0] * (1 + 1e-6) else np.inf
        squares = sum(
            float(((history.losses - _trend(history, exponent)) ** 2).sum()) for history in histories
        )
        by_gauge = gauge**2 * sum(len(history.ages) - 1 for history in histories)
        real_share = 1 - by_gauge / squares if squares > by_gauge else 0.0
        return cls(float(np.clip(np.nan_to_num(shape, nan=np.inf), *_SHAPES)), exponent, gauge, real_share)

    @staticmethod
    def months(history: History) -> Ints:
        """The month of each reading; no two share one."""
        order = np.arange(len(history.ages))
        nearest = np.maximum(np.rint(history.ages * 12), 2)
        return np.asarray(np.maximum.accumulate(nearest - order) + order, dtype=np.int64)

    def paths(
        self, history: History, count: int, rng: np.random.Generator, points: Floats | None = None
    ) -> Floats:
        """Rows of loss by month, from month 0, through the readings or through `points` in their place."""
        months = self.months(history)
        points = np.atleast_2d(history.losses if points is None else points)
        points = np.maximum(np.maximum.accumulate(points, axis=1), self.gauge)
        power_law = np.arange(months[-1] + 1.0) ** self.exponent
        steps = rng.weibull(self.shape, (count, months[-1])) * np.diff(power_law)
        for first, last, gain in zip([0, *months], months, np.diff(points, prepend=0).T, strict=False):
            steps[:, first:last] *= (gain / steps[:, first:last].sum(axis=1))[:, None]
        return np.concatenate([np.zeros((count, 1)), np.cumsum(steps, axis=1)], axis=1)

    def windows(self, history: History, count: int, rng: np.random.Generator) -> Windows:
        """One from each of `count` paths. Half end on a reading, as they will when the network is used."""
        months, rows = self.months(history), np.arange(count)
        ends = rng.integers(max(months[-1] // 3, 1), months[-1], count)
        if len(months) > 1:
            ends[::2] = rng.choice(months[:-1], len(ends[::2]))
        later = rng.integers(ends + 1, months[-1] + 1)
        # The future is that of what the readings may truly have been, and the window what a gauge makes
        # of it. If both went through the same points, the network would learn to extend the gauge's error.
        trend, errors = _trend(history, self.exponent), rng.normal(0, self.gauge, (2, count, len(months)))
        truth = trend + self.real_share * (history.losses - trend) + np.sqrt(self.real_share) * errors[0]
        seen = self.paths(history, count, rng, truth + errors[1])
        real = self.paths(history, count, rng, truth)
        return Windows(_shapes(seen, ends), real[rows, ends], later / ends, real[rows, later])

    def level(self, history: History) -> float:
        """The loss at the last reading: that reading, or more if the tube's others say so. Never less."""
        trend = _trend(history, self.exponent)[-1]
        likely = trend + self.real_share * (history.losses[-1] - trend)
        return float(max(loss_so_far(history, self.gauge)[-1], likely))

    def latest(self, history: History, count: int, rng: np.random.Generator) -> Floats:
        """The shapes of windows that end on the last reading."""
        return _shapes(self.paths(history, count, rng), np.full(count, self.months(history)[-1]))


def _trend(history: History, exponent: float) -> Floats:
    curve = history.ages**exponent
    return np.asarray(curve * (curve @ history.losses) / (curve @ curve))


def _shapes(paths: Floats, ends: Ints) -> Floats:
    at = ends[:, None] * np.arange(1, WINDOW + 1) / WINDOW
    below = np.take_along_axis(paths, np.floor(at).astype(int), axis=1)
    above = np.take_along_axis(paths, np.ceil(at).astype(int), axis=1)
    values = below + (above - below) * (at % 1)
    return np.asarray(values / np.maximum(values[:, -1:], 1e-12))
