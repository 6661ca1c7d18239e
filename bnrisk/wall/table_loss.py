"""The metal loss that the rate table gives over time, before any reading corrects it."""

import numpy as np

from bnrisk.core.arrays import Floats
from bnrisk.core.periods import RECENT_QUARTERS, Quarter, years_of


class TableLoss:
    """From each item's table rate in each quarter up to the `last`. Times are as `years_of` gives them.

    Before the record the loss runs at the record's `mean_rate`. After `now`, which is the end of the last
    quarter, it runs at the `future_rate`: the mean of the recent quarters.

    >>> table = TableLoss(Quarter(2023, 4), np.array([[0.2, 0.2]]))
    >>> table.since(np.array([[table.now - 5]])).round(9).tolist()
    [[1.0]]
    """

    def __init__(self, last: Quarter, rates_mm_y: Floats, past_rate: Floats | None = None) -> None:
        self._last, self._by_quarter = last, rates_mm_y
        self._edges = np.array([years_of((last + step).start) for step in range(1 - rates_mm_y.shape[1], 2)])
        self.now, spans = float(self._edges[-1]), np.diff(self._edges)
        self.last_rate = rates_mm_y[:, -1]
        self.mean_rate, self.future_rate = (
            (rates_mm_y[:, -count:] * spans[-count:]).sum(axis=1) / spans[-count:].sum()
            for count in (len(spans), RECENT_QUARTERS)
        )
        rates = np.column_stack([self.mean_rate if past_rate is None else past_rate, rates_mm_y])
        self._rates = np.array([rates, rates**2])
        self._totals = (self._rates * np.append(0, spans)).cumsum(axis=2)

    def with_past_rate(self, rates_mm_y: Floats) -> TableLoss:
        return TableLoss(self._last, self._by_quarter, rates_mm_y)

    def _until(self, times: Floats) -> Floats:
        times = np.minimum(times, self.now)
        span = self._edges.searchsorted(times)
        items = np.arange(len(times)).reshape(-1, *[1] * (times.ndim - 1))
        return np.asarray(
            self._totals[:, items, span] - self._rates[:, items, span] * (self._edges[span] - times)
        )

    def between(self, starts: Floats, ends: Floats) -> Floats:
        """The integrals of the rate and of its square. The times are first by item."""
        return self._until(ends) - self._until(starts)

    def since(self, times: Floats) -> Floats:
        """The loss from each time until now, in mm."""
        return np.asarray(self.between(times, np.full_like(times, self.now))[0])
