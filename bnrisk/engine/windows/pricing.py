"""What an excursion costs an item, and where its quarter is heading, by the update's own calculation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bnrisk.core.periods import DAY, DAYS_PER_YEAR, Quarter, local_time
from bnrisk.core.results import ItemResult
from bnrisk.engine.windows.results import Cost, Projection
from bnrisk.exposure.conditions import all_edges
from bnrisk.exposure.steps import Steps
from bnrisk.exposure.traces import Record, Trace
from bnrisk.plant.data import PlantData, unmeasured_trace
from bnrisk.plant.stream_records import is_cut_from
from bnrisk.risk.account import Account
from bnrisk.risk.assessment import Assessment, assess
from bnrisk.risk.case import Case, Evidence
from bnrisk.risk.inspections import StatedInspections
from bnrisk.risk.item import Item
from bnrisk.risk.recent import known
from bnrisk.risk.recorded_wall import recorded_wall


class Pricing:
    """`last` holds each item's latest result in the ledger, which gives its condition and its rate factor."""

    def __init__(self, data: PlantData, last: Mapping[str, ItemResult]) -> None:
        self.data, self.rules = data, data.plant.rules
        self._days_left = {item.id: item.remaining_days for item in data.plant.items}
        self._last = last
        for item in data.plant.items:
            if (result := last.get(item.id)) and result.remaining_days is not None:
                self._days_left[item.id] = result.remaining_days

    def cost(
        self,
        item: Item,
        keys: Sequence[str],
        watched: Record,
        limits: tuple[float | None, float | None],
        start: int,
        end: int,
    ) -> Cost:
        """Beyond what it would have cost to hold `watched` between these limits.

        It is each of the item's inputs in `keys`, or the whole feed from which that is cut.
        """
        if item.rate_keys.isdisjoint(keys):
            # A cost of zero would call the excursion harmless.
            return Cost(item.id, None, None)
        traces, clipped = self._traces(item, start, end), {}
        for key in keys:
            steps = traces[key].steps
            if is_cut_from(self.data.records[item.id][key], watched):
                steps = _in_proportion(steps, watched.steps.between(start, end), limits)
            else:
                steps = Steps(steps.edges, np.clip(steps.values, *limits))
            clipped[key] = replace(traces[key], steps=steps)
        conditions, last = [traces, traces | clipped], self._last.get(item.id)
        real, held = self._assess(item, last, conditions, end)
        if not (real.life_use and held.life_use):
            return Cost(item.id, None, None)
        # As in the update, the measured loss may be due to only some of the mechanisms.
        subsets = last._by_subset() if last and last.wall else {}
        by_subset = [
            self._assess(subset, subsets[subset.names], conditions, end)
            for subset in item.subsets
            if subset.names in subsets
        ]
        days, rises = (end - start) / DAY, known(_rise(*pair) for pair in [(real, held), *by_subset])
        mm = max(rises) * days / DAYS_PER_YEAR if rises else None
        return Cost(item.id, (real.pace - held.pace) * days, mm)

    def projection(self, item: Item, now: int) -> Projection:
        quarter = self._quarter_at(now)
        start, end = quarter.bounds(self.rules.zone)
        # Unlike an excursion's cost, it allows for frozen readings.
        measured = {key: record.trace(start, now) for key, record in self.data.records[item.id].items()}
        traces = self._traces(item, start, now) | measured
        [so_far] = self._assess(item, self._last.get(item.id), [traces], now)
        days = so_far.consumed_days if so_far.life_use else None
        days_so_far = days and days * (now - start) / (end - start)
        return Projection(
            item.id, str(quarter), so_far.exposure.coverage, days_so_far, days, so_far.table_loss_mm
        )

    def _quarter_at(self, end: int) -> Quarter:
        return Quarter.of(local_time(end - 1, self.rules.zone).date())

    def _traces(self, item: Item, start: int, end: int) -> dict[str, Trace]:
        records = self.data.records[item.id]
        return {
            name: Trace(record.source, record.name, record.unit, record.steps.between(start, end))
            if (record := records.get(name))
            else unmeasured_trace(item, name, start, end)
            for name in item.quantities
        }

    def _assess(
        self, item: Item, last: ItemResult | None, conditions: Sequence[dict[str, Trace]], end: int
    ) -> list[Assessment]:
        quarter = self._quarter_at(end)
        account = Account(quarter.start, self._days_left[item.id])
        metal = last.metal if last else None
        wall = recorded_wall(item, last) if last and last.remaining_days is not None else None
        case = Case(
            item,
            quarter,
            None,
            None,
            account,
            as_run=metal,
            cladding_left_mm=metal["cladding_left_mm"] if metal else None,
        )
        cases = [replace(case, evidence=Evidence(traces, StatedInspections())) for traces in conditions]
        return assess(cases, self.rules, lambda *_: [wall] * len(cases), with_edges=False)


def _in_proportion(cut: Steps, whole: Steps, limits: tuple[float | None, float | None]) -> Steps:
    """The cut, had it changed by the same factor as the whole feed when that is held to the limits."""
    edges = all_edges([cut, whole])
    fed = whole.at(edges[:-1])
    factors = np.divide(np.clip(fed, *limits), fed, out=np.ones_like(fed), where=fed > 0)
    return Steps(edges, cut.at(edges[:-1]) * factors)


def _rise(real: Assessment, held: Assessment) -> float | None:
    return None if (rate := _wall_rate(real)) is None else rate - (_wall_rate(held) or 0)


def _wall_rate(assessment: Assessment) -> float | None:
    """The table's rate, with the factor that the readings gave it on their side of the wall."""
    rate, wall, inside = (
        assessment.exposure.rate_mm_y,
        assessment.wall,
        assessment.exposure.internal_mm_y or 0,
    )
    if rate is None or wall is None:
        return rate
    is_external = assessment.case.item.is_external(wall.document["fastest_location"])
    factor = wall.document["rate_factor"]["p50"] or 1.0
    return inside + factor * (rate - inside) if is_external else factor * inside + (rate - inside)
