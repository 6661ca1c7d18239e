"""Chooses between what the files say of a quarter now, and what the ledger kept of it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from bnrisk.errors import listing
from bnrisk.exposure.conditions import Conditions
from bnrisk.exposure.steps import Steps
from bnrisk.exposure.traces import Samples, Trace
from bnrisk.periods import Quarter
from bnrisk.plant.data import PlantData, unmeasured_trace
from bnrisk.plant.item import Item
from bnrisk.results import ItemResult
from bnrisk.risk.account import Evidence
from bnrisk.risk.cautions import percent
from bnrisk.risk.inspections import InspectionCount
from bnrisk.units import UnitError, convert
from bnrisk.wall.measurements import Measurements

if TYPE_CHECKING:
    from bnrisk.ledger.store import Store

_SAME_COVERAGE = 1e-9
_REMEDY = " To go by the files alone, run that quarter with --allow-lower-coverage."
_NOTICES = {
    "readings": "kept the ledger's readings, which are more complete, for {}." + _REMEDY,
    "inspections": "kept the ledger's inspection count for {}, as the log now lists fewer." + _REMEDY,
    "overdue": "inspections of {} that the ledger has as overdue are no longer in the log, and still count."
    + _REMEDY,
    "surveys": "kept the ledger's surveys that are no longer in the files, for {}." + _REMEDY,
    "renamed": "the ledger's readings are from another tag than is now named, for {}. Supply the export.",
    "unread": "the files now differ from the ledger for {}, but this quarter was not updated.",
}


class Recall:
    def __init__(self, data: PlantData, store: "Store | None") -> None:
        """With no ledger there are no stored results, and so nothing to load."""
        self.data, self._load = (
            data,
            lru_cache(maxsize=256)(lambda digest: store.content(digest) if store else b""),
        )
        self._file_names = {file.file for file in data.files}
        self._notices: dict[tuple[Quarter, str], dict[str, None]] = defaultdict(dict)

    def note(self, quarter: Quarter, kind: str, subject: str) -> None:
        self._notices[quarter, kind][subject] = None

    @property
    def warnings(self) -> list[str]:
        return [
            f"{quarter}: {_NOTICES[kind].format(listing(own, 5))}"
            for (quarter, kind), own in sorted(self._notices.items())
        ]

    def measurements(
        self, item: Item, stored: Mapping[Quarter, ItemResult], by_files_alone: bool
    ) -> Measurements:
        """The files' measurements, and any whole survey that only the ledger still has."""
        fresh = self.data.walls.by_item.get(item.id) or Measurements()
        record = stored[max(stored)].provenance["measurements"] if stored and not by_files_alone else None
        if not record or record["sha256"] == fresh.before(max(stored).end).sha256:
            return fresh
        whole = fresh.with_surveys_of(
            Measurements.from_bytes(self._load(record["sha256"]), item.id, record["files"])
        )
        if whole is not fresh:
            self.note(max(stored), "surveys", item.id)
        return whole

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

    def has_news(self, item: Item, quarter: Quarter, stored: ItemResult, previous: ItemResult | None) -> bool:
        """Whether the files hold a correction to a quarter that was not asked for."""
        fresh = self._fresh(item, quarter, previous, quietly=True)
        records, old = stored.provenance["inputs"], _stored_inspections(stored)[0]
        for name, tag in item.tags.items():
            if (
                records.get(name, {}).get("source") == "tag"
                and records[name]["name"] != tag
                and not fresh.traces[name].steps.coverage
            ):
                self.note(quarter, "renamed", item.id)
        return (fresh.inspections != old and not _lists_fewer(fresh.inspections, old)) or any(
            _measured(trace)
            and trace.steps.sha256 != records.get(name, {}).get("sha256")
            and not self._is_poorer(trace, records.get(name, {}))
            for name, trace in fresh.traces.items()
        )

    def best(
        self,
        item: Item,
        quarter: Quarter,
        stored: ItemResult | None,
        previous: ItemResult | None,
        *,
        quietly: bool = False,
    ) -> Evidence:
        """The files' evidence, except where the ledger's is more complete."""
        fresh = self._fresh(item, quarter, previous, quietly=quietly)
        if stored is None or stored.status == "skipped":
            return fresh
        records, traces = stored.provenance["inputs"], dict(fresh.traces)
        changed = [
            name
            for name, trace in traces.items()
            if records.get(name, {}).get("sha256") not in (None, trace.record.get("sha256"))
        ]
        if changed:
            old = self.recorded(item, quarter, stored).traces
            keep = [name for name in changed if self._is_poorer(traces[name], records[name])]
            mixed = traces | {name: old[name] for name in keep}
            # Each input may be as complete as before, and their gaps still fall in different places.
            if _coverage(mixed) < _coverage(traces | {name: old[name] for name in changed}) - _SAME_COVERAGE:
                keep = changed
            for name in keep:
                if not quietly:
                    self.note(quarter, "readings", _compared(old[name], traces[name]))
                traces[name] = old[name]
        # A dead sensor's time is as unknown without its export, but only the ledger still says why.
        if silent := [
            name
            for name, trace in traces.items()
            if self._has_lost_bad_readings(trace, records.get(name, {}))
        ]:
            old = self.recorded(item, quarter, stored).traces
            traces |= {name: old[name] for name in silent}
        count, files = _stored_inspections(stored)
        if not _lists_fewer(fresh.inspections, count):
            return replace(fresh, traces=traces)
        if count.percent != fresh.inspections.percent and not quietly:
            self.note(quarter, "inspections", item.id)
        return replace(fresh, traces=traces, inspections=count, inspection_files=files)

    def _is_poorer(self, fresh: Trace, record: Mapping[str, Any]) -> bool:
        """With one export deleted, an older sample can hold across its quarter and look like full
        coverage.
        """
        if "sha256" not in record:
            return False
        return _measured(fresh) < record["coverage"] - _SAME_COVERAGE or (
            fresh.source == "feed" and self._has_lost_samples(fresh, record)
        )

    def _has_lost_samples(self, fresh: Trace, record: Mapping[str, Any]) -> bool:
        return (
            fresh.samples.count < record["samples"]["count"]
            and not record["files"].keys() <= self._file_names
        )

    def _has_lost_bad_readings(self, fresh: Trace, record: Mapping[str, Any]) -> bool:
        return (
            fresh.is_measured
            and (fresh.name, fresh.steps.sha256) == (record.get("name"), record.get("sha256"))
            and self._has_lost_samples(fresh, record)
        )

    def _fresh(self, item: Item, quarter: Quarter, previous: ItemResult | None, *, quietly: bool) -> Evidence:
        """The files' evidence, with what the last quarter left standing even if its exports are gone."""
        if previous is None or previous.status == "skipped":
            return self.data.evidence(item, quarter)
        unlisted = self.data.unlisted(item, previous.provenance["inspections"]["open"])
        if unlisted and not quietly:
            self.note(quarter, "overdue", item.id)
        fresh = self.data.evidence(item, quarter, unlisted)
        records = previous.provenance["inputs"]
        traces = {name: trace.after(records.get(name, {})) for name, trace in fresh.traces.items()}
        return Evidence(traces, fresh.inspections, fresh.inspection_files)

    def _stored_trace(
        self, item: Item, name: str, record: Mapping[str, Any], start: int, end: int
    ) -> Trace | None:
        if "sha256" not in record:
            return None
        steps, unit = (
            Steps.from_bytes(self._load(record["sha256"])).between(start, end),
            item.model.quantities[name].unit,
        )
        try:
            if unit != record["unit"]:
                steps = Steps(steps.edges, convert(steps.values, record["unit"], unit))
        except UnitError:
            return None
        return Trace(
            record["source"],
            record["name"],
            unit,
            steps,
            record["warnings"],
            record["files"],
            Samples(**record["samples"]),
        )


def _stored_inspections(stored: ItemResult) -> tuple[InspectionCount, dict[str, str]]:
    record = stored.provenance["inspections"]
    return InspectionCount(
        record["logged"], record["due"], record["done"], record["open"], record["graded"]
    ), record["files"]


def _lists_fewer(fresh: InspectionCount, stored: InspectionCount) -> bool:
    return (fresh.logged, fresh.due) < (stored.logged, stored.due)


def _measured(trace: Trace) -> float:
    return trace.steps.coverage if trace.is_measured else 0


def _compared(old: Trace, fresh: Trace) -> str:
    other = (
        "the files now"
        if fresh.name == old.name
        else fresh.name
        if fresh.is_measured
        else "without it, the files"
    )
    now = (
        f"{fresh.samples.count} of its {old.samples.count} samples"
        if _measured(fresh) >= _measured(old)
        else percent(_measured(fresh))
    )
    return f"{old.name} (coverage {percent(_measured(old))}; {other}: {now})"


def _coverage(traces: Mapping[str, Trace]) -> float:
    return Conditions.aligned({name: trace.steps for name, trace in traces.items()}).known()[1]
