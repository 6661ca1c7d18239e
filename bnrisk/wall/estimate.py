"""What a statistical model of the wall must answer. The rest of bnrisk knows the model only by this.

`calibration.calibrate` takes the measured walls and the table's loss, and returns a `WallEstimate`.
To use another model, have it return another class with these members.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from bnrisk.core.arrays import Floats, Ints
from bnrisk.wall.other_loss import OtherLoss

QUANTILES = np.array([0.05, 0.5, 0.95])
# No model can vouch for a smaller chance than this, so none is given.
LEAST_CHANCE = 1e-6


class WallEstimate(Protocol):
    """Several items' walls, each with the same number of locations. Years count from the table's `now`.

    Arrays are by item and location, unless more is said. `required_mm` is minus infinity where there is no
    limit. An item's figures must not depend on which others it is worked out with.
    """

    @property
    def mean_log_factors(self) -> Floats:
        """The mean of the logarithm of the rate factor."""

    @property
    def chances_wrong(self) -> Floats:
        """Also by mark: its chance of being a gross error."""

    @property
    def chances_jumped(self) -> Floats:
        """By item: the chance that its factor rose between its surveys."""

    def at(self, locations: Ints) -> WallEstimate:
        """With only this one location of each item."""

    def factor_quantiles(self) -> Floats:
        """Also by `QUANTILES`."""

    def factor_shares(self, item: int, location: int, edges: Sequence[float]) -> Floats:
        """The chance of a rate factor in each class that the edges mark off, the two open ends included."""

    def chance_under(self, required_mm: Floats, years: float | Floats) -> Floats:
        """The chance that the wall is under its limit after this time. `years` may have leading axes."""

    def thickness_mm(self, years: Floats) -> Floats:
        """Also by `QUANTILES`, on the last axis. `years` may have leading axes."""

    def thinnest_mm(self) -> Floats:
        """The thinnest of each item's places now, by item and `QUANTILES`."""

    def life_years(self, required_mm: Floats, probabilities: Floats) -> Floats:
        """By probability first. `probabilities` are by probability and item."""

    def shortest_lives(self, required_mm: Floats, probabilities: Floats) -> tuple[Ints, Floats]:
        """Each item's location with the shortest life at the first probability, and its life at each one.

        Probabilities and lives are by probability and item. With no limit, the thinnest location is given.
        """

    def as_read(self, error_mm: Floats, gross_mm: Floats, gross_share: float) -> WallEstimate:
        """What a gauge would show, with a usual error and at times a gross one."""

    def with_table_changed(self, extra_loss_mm: Floats, future_rates_mm_y: Floats) -> WallEstimate:
        """The only item, once for each future table rate, with the factors that were already learnt.

        `extra_loss_mm` is added to the table's loss since the last reading, by future rate and location.
        """

    def renewed(self, walls_mm: Floats, lost_mm: Floats) -> WallEstimate:
        """New walls of just these thicknesses, with one mark each and the factors that were already learnt.

        `lost_mm` is the table's loss since they were new.
        """

    def with_other_loss(self, other: OtherLoss) -> WallEstimate:
        """The same walls, with this loss taken off them too. It replaces any that was given before."""
