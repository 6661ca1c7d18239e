"""Trains the network on a bundle, tries it on a campaign held back, and gives each tube's life."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np

from bnrisk.core.arrays import Floats
from bnrisk.core.errors import missing_extra
from bnrisk.core.periods import years_between
from bnrisk.wall.cnn.growth import LONGEST_LIFE_YEARS, Growth, Method
from bnrisk.wall.cnn.histories import History
from bnrisk.wall.cnn.paths import Bootstrap, Windows, bundle_exponent, loss_so_far, mean_rates, split_by_tube
from bnrisk.wall.tubes import mean_tube_loss

if TYPE_CHECKING:
    from bnrisk.wall.cnn.network import TubeNetwork

Progress = Callable[[str, int, int], None]
FEWEST_TUBES = 10
# As a share of the nominal wall [ours].
GAUGE_ERROR = 0.025
GROWTH_GAUGES = 4
_WINDOWS, _TEST_WINDOWS = 20_000, 128
_PATHS_AT_THE_END = 16
_DRAWS = 1000
# The scatter of the logarithm of a tube's future growth [ours]: the least, and that with nothing held back.
_LEAST_SPREAD, _UNTRIED_SPREAD = 0.2, 0.4


def network_class() -> type[TubeNetwork]:
    try:
        from bnrisk.wall.cnn.network import TubeNetwork
    except ImportError as error:
        raise missing_extra("cnn", "cnn", error) from None
    return TubeNetwork


@dataclass(frozen=True)
class Fit:
    network: TubeNetwork
    bootstrap: Bootstrap

    def growths(self, histories: Sequence[History], rng: np.random.Generator) -> dict[Method, Growth]:
        gauge = self.bootstrap.gauge
        age, loss = np.array([(history.ages[-1], loss_so_far(history, gauge)[-1]) for history in histories]).T
        shapes = np.concatenate(
            [self.bootstrap.latest(history, _PATHS_AT_THE_END, rng) for history in histories]
        )
        slopes = np.array(
            [
                loss_so_far(history, gauge) @ history.ages / (history.ages @ history.ages)
                for history in histories
            ]
        )
        level = np.array([self.bootstrap.level(history) for history in histories])
        exponents = self.network.exponents(shapes).reshape(len(age), -1).mean(axis=1)
        return {
            "network": Growth(age, level, level, exponents),
            "straight_line": Growth(age, loss, slopes * age, np.ones(len(age))),
            "power_law": Growth(age, loss, loss, np.full(len(age), bundle_exponent(histories, gauge))),
        }

    def test_errors(self, histories: Sequence[History], rng: np.random.Generator) -> dict[str, float]:
        """The RMSE against bootstrapped paths, for each tube that the network was not trained on."""
        errors, trained = {}, set(self.network.tubes)
        for history in histories:
            if history.tube not in trained:
                windows = self.bootstrap.windows(history, _TEST_WINDOWS, rng)
                predicted = windows.loss * windows.stretch ** self.network.exponents(windows.shapes)
                errors[history.tube] = _rms(predicted - windows.target)
        return errors


def fit(
    histories: Sequence[History],
    training: set[str],
    gauge: float,
    rng: np.random.Generator,
    on_step: Callable[[int, int], None],
) -> Fit:
    """Nothing here sees a tube outside `training`: not the Weibull, the growth law or the scaling."""
    chosen = [history for history in histories if history.tube in training] or histories
    bootstrap, count = Bootstrap.fitted(chosen, gauge), max(_WINDOWS // len(chosen), 4)
    windows = Windows.joined([bootstrap.windows(history, count, rng) for history in chosen])
    tubes = sorted({history.tube for history in chosen})
    return Fit(network_class().trained(windows, tubes, rng, on_step), bootstrap)


@dataclass(frozen=True)
class HeldBack:
    """The last campaign's measured losses, and what each method made of them from the campaigns before."""

    measured: Floats
    predicted: dict[str, Floats]
    before: Floats

    def rmse(self, method: str) -> float:
        return _rms(self.predicted[method] - self.measured)

    @property
    def best(self) -> Method:
        """The simpler method wins a tie."""
        methods: list[Method] = ["straight_line", "power_law", "network"]
        return min(methods, key=self.rmse)

    def spread(self, method: str, gauge: float) -> float:
        """The part of the error that two readings' gauge errors do not explain, over the growth foreseen."""
        unexplained = np.sqrt(max(self.rmse(method) ** 2 - 2 * gauge**2, 0))
        return float(np.clip(unexplained / _rms(self.predicted[method] - self.before), _LEAST_SPREAD, 1))


def _hold_back(
    histories: Sequence[History], last: int, training: set[str], gauge: float, seed: int, progress: Progress
) -> HeldBack | None:
    pairs = [(earlier, history) for history in histories if (earlier := history.before(last)).campaigns]
    scored = [at for at, (_, history) in enumerate(pairs) if history.campaigns[-1] == last]
    if last < 2 or not scored or len(pairs) < 3:
        return None
    past, rng = [earlier for earlier, _ in pairs], np.random.default_rng([seed, 1])
    on_step = partial(progress, "Training without the last campaign")
    growths = fit(past, training, gauge, rng, on_step).growths(past, rng)
    ages, measured = np.array([(history.ages[-1], history.losses[-1]) for _, history in pairs]).T
    rates = mean_rates(past, gauge)
    predicted: dict[str, Floats] = {name: growth.loss_at(ages) for name, growth in growths.items()}
    predicted["student_t"] = ages * mean_tube_loss(float(rates.mean()), float(rates.std(ddof=1)), len(rates))
    predicted = {name: losses[scored] for name, losses in predicted.items()}
    return HeldBack(measured[scored], predicted, growths["network"].loss[scored])


@dataclass(frozen=True)
class Study:
    """Arrays run over the tubes `in_service`. `ranges` holds rows of the 5 % and the 95 % lives."""

    fit: Fit
    held_back: HeldBack | None
    recommended: Method
    in_service: list[History]
    growths: dict[Method, Growth]
    lives: dict[Method, Floats]
    ranges: dict[Method, Floats]
    test_errors: dict[str, float]

    @property
    def cautious_lives(self) -> Floats:
        """A network that lost the comparison may shorten a life, but not lengthen one."""
        return np.minimum(self.lives["network"], self.lives[self.recommended])


def shortfall(histories: Sequence[History]) -> str | None:
    """Why these histories cannot be learnt from, if they cannot."""
    measured = [history.losses[-1] < 0 for history in histories if history.campaigns]
    if sum(measured) > len(measured) / 2:
        return "most tubes were last measured thicker than the nominal, which would hide their loss"
    twice = {history.tube for history in histories if len(history.campaigns) > 1}
    if len(twice) < FEWEST_TUBES:
        return (
            f"it takes {FEWEST_TUBES} tubes that were each measured in two campaigns or more; "
            f"there are {len(twice)}"
        )
    if not any(history.status == "in_service" for history in histories):
        return "no measured tube is still in service"
    return None


def study(
    histories: Sequence[History],
    day: date,
    allowed_loss: float,
    *,
    gauge: float = GAUGE_ERROR,
    seed: int = 0,
    network: TubeNetwork | None = None,
    progress: Progress = lambda *_: None,
) -> Study:
    """Lives count from `day`. With a saved `network`, only the held-back comparison trains one."""
    measured = sorted(filter(attrgetter("campaigns"), histories), key=attrgetter("tube", "start"))
    training = split_by_tube([history.tube for history in measured], np.random.default_rng([seed, 0]))
    last = max(history.campaigns[-1] for history in measured)
    held_back = _hold_back(measured, last, training, gauge, seed, progress)
    if network is None:
        rng = np.random.default_rng([seed, 2])
        found = fit(measured, training, gauge, rng, partial(progress, "Training"))
    else:
        trained_on = [history for history in measured if history.tube in training]
        found = Fit(network, Bootstrap.fitted(trained_on, gauge))
    slack = GROWTH_GAUGES * gauge
    in_service = [history.credible(slack) for history in measured if history.status == "in_service"]
    rng = np.random.default_rng([seed, 3])
    growths = found.growths(in_service, rng)
    now = np.array([years_between(history.start, day) for history in in_service])

    def lives(growth: Growth) -> Floats:
        return np.asarray(np.clip(growth.age_at(allowed_loss) - now, 0, LONGEST_LIFE_YEARS))

    def life_range(method: Method) -> Floats:
        spread = held_back.spread(method, gauge) if held_back else _UNTRIED_SPREAD
        return np.quantile(lives(growths[method].scattered(gauge, spread, _DRAWS, rng)), [0.05, 0.95], axis=0)

    recommended = held_back.best if held_back else "straight_line"
    by_method = {method: lives(growth) for method, growth in growths.items()}
    ranges = {method: life_range(method) for method in growths}
    errors = found.test_errors(measured, rng)
    return Study(found, held_back, recommended, in_service, growths, by_method, ranges, errors)


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
