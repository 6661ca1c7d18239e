"""Items' walls at the end of a quarter, with the rate factors that their readings taught."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from bnrisk.core.arrays import Floats, Ints, tidy
from bnrisk.core.periods import Quarter, years_between, years_of
from bnrisk.core.settings import Settings
from bnrisk.risk.damage import Attack, Damage, Place
from bnrisk.risk.mechanism import Side
from bnrisk.risk.recent import filled, known
from bnrisk.wall.calibration import calibrate
from bnrisk.wall.estimate import LEAST_CHANCE, WallEstimate
from bnrisk.wall.gauge_errors import GaugeErrors
from bnrisk.wall.other_loss import OtherLoss
from bnrisk.wall.table_loss import TableLoss
from bnrisk.wall.tracks import MeasuredWall

# A mechanism's name, and the edges of the rate factor in its network or in that of its cladding.
FactorNode = tuple[str, tuple[float, ...]]
# The belief in each state of the node.
FactorShares = dict[FactorNode, Floats]


class WallPof(NamedTuple):
    """A wall's POF per year, and its chance of being at its required thickness within that year."""

    pof: float | None = None
    chance: float | None = None

    @classmethod
    def highest(cls, several: Sequence[WallPof]) -> WallPof:
        return cls(*(max(known(figures), default=None) for figures in zip(*several, strict=True)))


class WallCase(NamedTuple):
    """`rates` has the table's rate for each quarter up to and including `quarter`."""

    wall: MeasuredWall
    errors: GaugeErrors
    quarter: Quarter
    rates: Sequence[float | None]
    # None unless the item has `api581` keys.
    attack: Attack | None
    target_pof: float
    factor_nodes: Sequence[FactorNode] = ()
    side: Side = "internal"
    other: OtherLoss | None = None
    # The readings without the other side's loss, where they hold some.
    fitted: MeasuredWall | None = None
    # By location: since when `other` estimates the loss outside. Empty if there is no such estimate.
    outside_since: Sequence[date] = ()

    @property
    def shape(self) -> object:
        """Cases of one shape can be worked out together."""
        return self.quarter, len(self.rates), self.wall.marks.shape

    @property
    def has_limit(self) -> bool:
        return max(self.wall.required_mm) > -np.inf

    @property
    def is_floor(self) -> bool:
        return all(track.floor_mm for track in self.wall.tracks)

    @property
    def has_damage_factor(self) -> bool:
        """Whether API 581 can judge every location: a floor always, another wall if its load is known."""
        return self.attack is not None and (
            self.is_floor
            or self.attack.strength.can_judge(has_required=self.has_limit or bool(self.attack.required_mm))
        )

    @property
    def mean_known_rate(self) -> float | None:
        rates = known(self.rates)
        return sum(rates) / len(rates) if rates else None

    @property
    def last_read(self) -> list[float]:
        """The time of each location's last reading."""
        return [years_of(track.marks[-1].day) for track in self.wall.tracks]

    def trusts_table(self, settings: Settings) -> bool:
        return (mean := self.mean_known_rate) is not None and mean >= settings.least_table_rate_mm_y

    def filled_rates(self, settings: Settings) -> list[float]:
        rates = filled(self.rates) or [settings.unknown_rate_mm_y] * len(self.rates)
        return [max(rate, settings.least_table_rate_mm_y) for rate in rates]


class _Calibration(NamedTuple):
    """The rates are the table's, by case. `unseen_loss` is its loss since each location's last reading."""

    estimate: WallEstimate
    mean_rate: Floats
    last_rate: Floats
    future_rate: Floats
    unseen_loss: Floats


def _calibration(cases: Sequence[WallCase], settings: Settings) -> _Calibration:
    table = TableLoss(cases[0].quarter, np.array([case.filled_rates(settings) for case in cases]))
    sigmas = [settings.factor_sigma if case.trusts_table(settings) else settings.wide_sigma for case in cases]
    walls = [case.fitted or case.wall for case in cases]
    estimate = calibrate(walls, [case.errors for case in cases], table, sigmas, settings)
    unseen_loss = table.since(np.array([case.last_read for case in cases]))
    return _Calibration(estimate, table.mean_rate, table.last_rate, table.future_rate, unseen_loss)


class CalibratedWalls:
    """The cases must be of one shape. Arrays and lists are by case."""

    def __init__(
        self, cases: Sequence[WallCase], settings: Settings, calibration: _Calibration | None = None
    ) -> None:
        self.cases, self.settings = list(cases), settings
        self.calibration = calibration or _calibration(cases, settings)
        self.estimate = self.calibration.estimate
        if any(case.other for case in cases):
            none = OtherLoss.none(1, len(cases[0].wall.tracks))
            other = OtherLoss.stacked([case.other or none for case in cases])
            self.estimate = self.estimate.with_other_loss(other)
        self.required_mm = np.array([case.wall.required_mm for case in cases])
        self._log_factors = self.estimate.mean_log_factors
        # Of locations that are alike the first is named, whatever the last digits.
        self.fastest: Ints = tidy(self._log_factors).argmax(axis=1)

    def with_other_losses(self, losses: Sequence[OtherLoss | None]) -> CalibratedWalls:
        cases = [case._replace(other=other) for case, other in zip(self.cases, losses, strict=True)]
        return CalibratedWalls(cases, self.settings, self.calibration) if any(losses) else self

    def without_outside(self) -> CalibratedWalls:
        """With no estimate of loss outside, so far or to come."""
        return self.with_other_losses(
            [
                case.other.by_side()[0] if case.other and case.outside_since else case.other
                for case in self.cases
            ]
        )

    def renewed(self, new: WallCase) -> CalibratedWalls:
        """The one case, with the wall of `new` put in at the quarter's start. Its table rates stay."""
        [case], before = self.cases, self.calibration
        walls_mm = np.array([[track.marks[-1].mm for track in new.wall.tracks]])
        years = years_between(new.wall.last_measured, case.quarter.end)
        lost_mm = np.broadcast_to(before.last_rate[:, None] * years, walls_mm.shape)
        after = before._replace(estimate=before.estimate.renewed(walls_mm, lost_mm), unseen_loss=lost_mm)
        return CalibratedWalls([new._replace(rates=case.rates)], self.settings, after)

    def median_factor(self, at: int) -> float:
        """Of the fastest location."""
        return float(self.estimate.at(self.fastest).factor_quantiles()[at, 0, 1])

    def departing(self, histories: Sequence[Sequence[float | None]]) -> CalibratedWalls:
        """The one case, once for each history of table rates, with the factors that were already learnt.

        A history changes the loss in the last quarter and the rate from then on, but not the earlier loss.
        """
        [case], before = self.cases, self.calibration
        quarter = case.quarter
        table = TableLoss(
            quarter, np.array([case._replace(rates=rates).filled_rates(self.settings) for rates in histories])
        )
        rates, future_rate = table.last_rate, table.future_rate
        unseen_years = years_of(quarter.end) - np.maximum(case.last_read, years_of(quarter.start))
        extra_loss = (rates - before.last_rate)[:, None] * unseen_years
        after = _Calibration(
            self.estimate.with_table_changed(extra_loss, future_rate),
            before.mean_rate.repeat(len(rates)),
            rates,
            future_rate,
            before.unseen_loss + extra_loss,
        )
        return CalibratedWalls([case] * len(rates), self.settings, after)

    def factor_shares(self, at: int) -> FactorShares:
        """The fastest location's belief in each state of each network's node."""
        return {
            (name, edges): self.estimate.factor_shares(at, self.fastest[at], edges)
            for name, edges in self.cases[at].factor_nodes
        }

    def damage(self, at: int) -> Damage | None:
        """The loss on the measured side is the model's, or the inspection code's if that is more."""
        case, calibration = self.cases[at], self.calibration
        if not (case.attack and case.has_damage_factor):
            return None
        tracks, factors = case.wall.tracks, np.exp(self._log_factors[at])[:, None]
        unseen, future_rate = calibration.unseen_loss[at, :, None], calibration.future_rate[at]
        code_rates = np.array([[case.wall.rates_mm_y.get(track.name, 0)] for track in tracks])
        ages = years_of(case.quarter.end) - np.array(case.last_read)[:, None]

        def losses(years: Floats) -> tuple[Floats, Floats]:
            measured = np.maximum(factors * (unseen + future_rate * years), code_rates * (ages + years))
            other = np.zeros_like(measured)
            if case.other:
                same, other = (part.after(years[:, None, None])[:, 0].T for part in case.other.by_side())
                measured = measured + same
            return (measured, other) if case.side == "internal" else (other, measured)

        places = [
            Place(
                track.name,
                track.marks[-1].mm - case.attack.cladding_mm,
                track.required_mm or case.attack.required_mm,
                track.floor_mm,
                is_measured=track.marks[-1].measured,
                is_read_outside=case.side == "external",
            )
            for track in tracks
        ]
        return Damage(case.attack, places, losses)

    def pofs(self, years: float = 0) -> list[WallPof]:
        """Each wall's, this long from now. With no damage factor, its POF is its chance."""
        chances = self.estimate.chance_under(self.required_mm, years + 1).max(axis=1).clip(LEAST_CHANCE, 1)
        found = []
        for at, (case, chance) in enumerate(zip(self.cases, chances.tolist(), strict=True)):
            by_chance, damage = chance if case.has_limit else None, self.damage(at)
            found.append(WallPof(damage.pof(years) if damage else by_chance, by_chance))
        return found
