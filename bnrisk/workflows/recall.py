"""Chooses between what the files say of a quarter now, and what the ledger kept of it."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from bnrisk.errors import listing
from bnrisk.exposure.shares import Conditions
from bnrisk.exposure.steps import Steps
from bnrisk.exposure.traces import Trace
from bnrisk.periods import Quarter
from bnrisk.plant.data import PlantData, unmeasured_trace
from bnrisk.plant.item import Item
from bnrisk.results import ItemResult
from bnrisk.risk.account import Evidence
from bnrisk.risk.cautions import percent
from bnrisk.risk.inspections import InspectionCount
from bnrisk.units import UnitError, convert

_SAME_COVERAGE = 1e-9


class Recall:
    def __init__(
        self, data: PlantData, load_steps: Callable[[str], Steps], allow_lower_coverage: bool
    ) -> None:
        self.data, self.load_steps, self.allow_lower_coverage = data, load_steps, allow_lower_coverage
        self._kept_inputs: dict[Quarter, dict[str, str]] = defaultdict(dict)
        self._kept_inspections: dict[Quarter, list[str]] = defaultdict(list)

    def recorded(self, item: Item, quarter: Quarter, stored: ItemResult) -> Evidence:
        """The quarter as the ledger has it, with today's design values."""
        start, end = quarter.bounds(self.data.plant.rules.zone)
        traces = {}
        for name in item.model.quantities:
            trace = self._stored_trace(item, name, stored.provenance["inputs"].get(name, {}), start, end)
            if trace is None and name not in item.design and name in self.data.records[item.id]:
                trace = self.data.records[item.id][name].trace(start, end)
            traces[name] = trace or unmeasured_trace(item, name, start, end)
        return Evidence(traces, *_stored_inspections(stored))

    def best(self, item: Item, quarter: Quarter, stored: ItemResult | None) -> Evidence:
        """The files' evidence, except where the ledger's is more complete."""
        fresh = self.data.evidence(item, quarter)
        if stored is None or stored.status == "skipped" or self.allow_lower_coverage:
            return fresh
        records = stored.provenance["inputs"]
        changed = [
            name
            for name, trace in fresh.traces.items()
            if records.get(name, {}).get("sha256") not in (None, trace.record.get("sha256"))
        ]
        traces = dict(fresh.traces)
        if changed:
            old = self.recorded(item, quarter, stored).traces
            keep = [
                name for name in changed if _measured(old[name]) > _measured(traces[name]) + _SAME_COVERAGE
            ]
            mixed = traces | {name: old[name] for name in keep}
            # Each input may be as complete as before, and their gaps still fall in different places.
            if _coverage(mixed) < _coverage(traces | {name: old[name] for name in changed}) - _SAME_COVERAGE:
                keep = changed
            for name in keep:
                self._kept_inputs[quarter][old[name].name] = (
                    f"{old[name].name} ({percent(_measured(old[name]))}; "
                    f"the files now cover {percent(_measured(traces[name]))})"
                )
                traces[name] = old[name]
        count, files = _stored_inspections(stored)
        if (count.logged, count.due) > (fresh.inspections.logged, fresh.inspections.due):
            if count.percent != fresh.inspections.percent:
                self._kept_inspections[quarter].append(item.id)
            return Evidence(traces, count, files)
        return replace(fresh, traces=traces)

    def _stored_trace(
        self, item: Item, name: str, record: Mapping[str, Any], start: int, end: int
    ) -> Trace | None:
        if "sha256" not in record:
            return None
        steps, unit = self.load_steps(record["sha256"]).between(start, end), item.model.quantities[name].unit
        try:
            steps = (
                steps
                if unit == record["unit"]
                else Steps(steps.edges, convert(steps.values, record["unit"], unit))
            )
        except UnitError:
            return None
        return Trace(record["source"], record["name"], unit, steps, record["warnings"], record["files"])

    @property
    def warnings(self) -> list[str]:
        remedy = "To use the files instead, run that quarter with --allow-lower-coverage."
        return [
            f"{quarter}: kept the ledger's readings, which have higher coverage, "
            f"for {listing(kept.values(), 5)}. {remedy}"
            for quarter, kept in sorted(self._kept_inputs.items())
        ] + [
            f"{quarter}: kept the ledger's inspection count for {listing(ids, 5)}, "
            f"as the log now lists fewer. {remedy}"
            for quarter, ids in sorted(self._kept_inspections.items())
        ]


def _stored_inspections(stored: ItemResult) -> tuple[InspectionCount, dict[str, str]]:
    record = stored.provenance["inspections"]
    return InspectionCount(record["logged"], record["due"], record["done"]), record["files"]


def _measured(trace: Trace) -> float:
    return trace.steps.coverage if trace.is_measured else 0


def _coverage(traces: Mapping[str, Trace]) -> float:
    return Conditions.aligned({name: trace.steps for name, trace in traces.items()}).known()[1]
