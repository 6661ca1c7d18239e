"""Metal loss that a wall's readings do not teach, such as rust on the outside of a gauged pipe."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bnrisk.core.arrays import Floats


class OtherLoss(NamedTuple):
    """loss after t years = lost + Σ rate × max(t − delay, 0), in mm. It is taken as certain.

    `lost_mm` is by item and location. The rates and their delays are by item and ramp.

    >>> loss = OtherLoss(np.array([[1.0]]), np.array([[0.1, 0.5]]), np.array([[0.0, 4.0]]))
    >>> loss.after(np.array([2.0, 6.0]).reshape(2, 1, 1)).ravel().tolist()
    [1.2, 2.6]
    """

    lost_mm: Floats
    rates_mm_y: Floats
    delays: Floats

    @classmethod
    def none(cls, items: int, locations: int) -> OtherLoss:
        return cls(np.zeros((items, locations)), np.zeros((items, 0)), np.zeros((items, 0)))

    @classmethod
    def stacked(cls, losses: Sequence[OtherLoss]) -> OtherLoss:
        """Several items' in one. Those with fewer ramps are given some with no rate."""
        lost, rates, delays = zip(*losses, strict=True)
        most = max(part.shape[1] for part in rates)

        def padded(parts: Sequence[Floats]) -> Floats:
            return np.concatenate([np.pad(part, [(0, 0), (0, most - part.shape[1])]) for part in parts])

        return cls(np.concatenate(lost), padded(rates), padded(delays))

    def by_side(self) -> tuple[OtherLoss, OtherLoss]:
        """The last ramp, which is on the measured side of the wall; and the rest, which is on the other."""
        lost, rates, delays = self
        return OtherLoss(0 * lost, rates[:, -1:], delays[:, -1:]), OtherLoss(
            lost, rates[:, :-1], delays[:, :-1]
        )

    def after(self, years: Floats) -> Floats:
        """By item and location, after any leading axes of `years`."""
        ramps = self.rates_mm_y[:, None] * np.maximum(years[..., None] - self.delays[:, None], 0)
        return np.asarray(self.lost_mm + ramps.sum(axis=-1))
