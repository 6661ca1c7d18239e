"""Chooses between what the files say of a quarter now, and what the ledger kept of it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bnrisk.core.errors import listing
from bnrisk.core.ids import loose_key
from bnrisk.core.notices import Code, Notice
from bnrisk.core.periods import Quarter
from bnrisk.core.results import ItemResult
from bnrisk.core.units import UnitError, convert
from bnrisk.core.version import __version__
from bnrisk.exposure.conditions import Conditions
from bnrisk.exposure.frozen import Flat
from bnrisk.exposure.steps import Steps
from bnrisk.exposure.traces import Samples, Trace
from bnrisk.ledger.documents import stored_warnings
from bnrisk.ledger.stored_inputs import stored_inputs
from bnrisk.plant.data import PlantData, unmeasured_trace
from bnrisk.plant.stream_records import StreamTrace, has_lost_assays, is_of_other_range
from bnrisk.risk.case import Evidence
from bnrisk.risk.cautions import percent
from bnrisk.risk.inspections import InspectionCount
from bnrisk.risk.item import Item
from bnrisk.wall.measurements import Measurements
from bnrisk.wall.retention import with_recorded

if TYPE_CHECKING:
    from bnrisk.ledger.store import Store

_SAME_COVERAGE = 1e-9
_REMEDY = " To go by the files alone, run that quarter with --allow-lower-coverage."
# By kind: the notice's code, and its wording for a list of subjects.
_NOTICES: dict[str, tuple[Code, str]] = {
    "readings": ("ledger_kept", "kept the ledger's readings, which are more complete, for {}." + _REMEDY),
    "assays": ("ledger_kept", "kept the ledger's values for {}, as an assay is now missing." + _REMEDY),
    "inspections": (
        "ledger_kept",
        "kept the ledger's inspection count for {}, as the log now lists fewer." + _REMEDY,
    ),
    "overdue": (
        "ledger_kept",
        "inspections of {} that the ledger has as overdue are no longer in the log, and still count."
        + _REMEDY,
    ),
    "renamed": (
        "tag_changed",
        "the ledger's readings are from another tag than is now named, for {}. Supply the export.",
    ),
    "recut": (
        "ledger_kept",
        "the ledger's values are of another boiling range than is now named, for {}. Supply the feed file.",
    ),
    "unread": (
        "quarter_not_updated",
        "the files now differ from the ledger for {}, but this quarter was not updated.",
    ),
}
# By the field of a Retention.
_WALL_NOTICES: dict[str, tuple[Code, str]] = {
    "kept": (
        "readings_kept",
        "these are no longer in the files, and the ledger's still stand: {}. To withdraw a reading, "
        "add a row for it with the event `rejected`. To go by the files alone, use --allow-lower-coverage.",
    ),
    "corrected": (
        "reading_corrected",
        "the files now give another value than the ledger for {}. The files' is used.",
    ),
    "doubted": (
        "correction_doubted",
        "the files now give a doubtful value for {}. The recorded readings stand. If the files are right, "
        "add a row with the recorded value and the event `rejected`, or use --allow-lower-coverage.",
    ),
    "rejected": ("readings_rejected", "these are marked rejected, and no longer count: {}."),
    "renamed": ("location_renamed", "the ledger's readings of {} are now in the files under another name."),
}


class Past(NamedTuple):
    """What the ledger and the item's earlier quarters bring to a quarter."""

    stored: ItemResult | None
    # The latest earlier result that had evidence behind it.
    previous: ItemResult | None
    hot_inputs: list[str]
    is_latest: bool


class Recall:
    def __init__(self, data: PlantData, store: Store | None) -> None:
        """With no ledger there are no stored results, and so nothing to load."""
        self.data = data
        self._from_ledger = lru_cache(maxsize=256)(lambda digest: store.content(digest) if store else b"")
        # By hash: the series of the results that were just worked out, which the ledger does not yet have.
        self.unrecorded: dict[str, Steps | Measurements] = {}
        self._file_names = {file.file for file in data.files}
        self._notices: dict[tuple[Quarter, str], dict[str, None]] = defaultdict(dict)
        self._wall_notices: list[Notice] = []

    def load(self, digest: str) -> bytes:
        return self.unrecorded[digest].content if digest in self.unrecorded else self._from_ledger(digest)

    def note(self, quarter: Quarter, kind: str, subject: str) -> None:
        self._notices[quarter, kind][subject] = None

    @property
    def warnings(self) -> list[Notice]:
        return self._wall_notices + [
            Notice(code, wording.format(listing(subjects, 5))).about(str(quarter))
            for (quarter, kind), subjects in sorted(self._notices.items())
            for code, wording in [_NOTICES[kind]]
        ]

    def measurements(
        self, item: Item, stored: Mapping[Quarter, ItemResult], by_files_alone: bool
    ) -> Measurements:
        """The files' measurements, and any that only the ledger still has."""
        fresh = self.data.walls.by_item.get(item.id) or Measurements()
        record = stored[max(stored)].provenance["measurements"] if stored and not by_files_alone else None
        if not record or record["sha256"] == fresh.before(max(stored).end).sha256:
            return fresh
        recorded = Measurements.from_bytes(self.load(record["sha256"]), item.id, record["files"])
        whole, done = with_recorded(fresh, recorded, self.data.walls.rejections.get(item.id, []))
        self._wall_notices += [
            Notice(code, wording.format(listing(dict.fromkeys(subjects)))).about(item.id)
            for kind, (code, wording) in _WALL_NOTICES.items()
            if (subjects := getattr(done, kind))
        ]
        return whole

    def recorded(self, item: Item, quarter: Quarter, stored: ItemResult) -> Evidence:
        """The quarter as the ledger has it, with today's design values."""
        start, end = quarter.bounds(self.data.plant.rules.zone)
        traces = {}
        for name, source in stored_inputs(item, stored).items():
            trace = None if name in item.fixed else self._stored_trace(item, name, source, start, end)
            if trace is None and name not in item.design and name in self.data.records[item.id]:
                trace = self.data.records[item.id][name].trace(start, end)
            traces[name] = trace or unmeasured_trace(item, name, start, end)
        record = stored.provenance["inspections"]
        count = self.data.inspections.count(item, quarter).as_stored(record)
        return Evidence(traces, count, record["files"])

    def log(self, item: Item, quarter: Quarter, past: Past) -> InspectionCount:
        """The inspections of a quarter that is skipped."""
        return self._fresh(item, quarter, past, quietly=True).inspections

    def has_news(self, item: Item, quarter: Quarter, stored: ItemResult, past: Past) -> bool:
        """Whether the files hold a correction to a quarter that was not asked for."""
        fresh, records = self._fresh(item, quarter, past, quietly=True), stored_inputs(item, stored)
        for name, tag in item.tags.items():
            if (
                records[name].get("source") == "tag"
                and records[name]["name"] != tag
                and not fresh.traces[name].steps.coverage
            ):
                self.note(quarter, "renamed", item.id)
        if any(
            is_of_other_range(record, self.data.plant.streams.get(loose_key(item.stream or "")), name)
            and not _measured(fresh.traces[name])
            for name, record in records.items()
            if record and name not in item.fixed
        ):
            self.note(quarter, "recut", item.id)
        count = self._inspections(item, quarter, fresh, stored, past, quietly=True).inspections
        return count != count.as_stored(stored.provenance["inspections"]) or any(
            (_measured(trace) or trace.failed)
            and trace.steps.sha256 != records[name].get("sha256")
            and (
                self._reads_better(trace, stored, records[name]) or not self._is_poorer(trace, records[name])
            )
            for name, trace in fresh.traces.items()
        )

    def best(self, item: Item, quarter: Quarter, past: Past, *, quietly: bool = False) -> Evidence:
        """The files' evidence, except where the ledger's is more complete."""
        fresh, stored = self._fresh(item, quarter, past, quietly=quietly), past.stored
        if stored is None or not stored.provenance["inspections"]:
            return fresh
        records = stored_inputs(item, stored)
        traces = {name: _as_known(trace, records[name]) for name, trace in fresh.traces.items()}
        changed = [
            name
            for name, trace in traces.items()
            if records[name].get("sha256") not in (None, trace.record.get("sha256"))
            and name not in item.fixed
            and not self._reads_better(trace, stored, records[name])
        ]
        if changed:
            old = self.recorded(item, quarter, stored).traces
            keep = [name for name in changed if self._is_poorer(traces[name], records[name])]
            mixed = traces | {name: old[name] for name in keep}
            # Each input may be as complete as before, and their gaps still fall in different places.
            if _coverage(mixed) < _coverage(traces | {name: old[name] for name in changed}) - _SAME_COVERAGE:
                keep = changed
            for name in keep:
                if not quietly and has_lost_assays(traces[name], records[name], self.load):
                    self.note(quarter, "assays", old[name].name)
                elif not quietly:
                    self.note(quarter, "readings", _compared(old[name], traces[name]))
                traces[name] = old[name]
        if silent := [name for name, trace in traces.items() if self._has_lost_doubts(trace, records[name])]:
            old = self.recorded(item, quarter, stored).traces
            traces |= {name: old[name] for name in silent}
        return self._inspections(item, quarter, replace(fresh, traces=traces), stored, past, quietly=quietly)

    def _inspections(
        self, item: Item, quarter: Quarter, fresh: Evidence, stored: ItemResult, past: Past, *, quietly: bool
    ) -> Evidence:
        record = stored.provenance["inspections"]
        count = self._with_last_done(item, fresh.inspections, record)
        old = fresh.inspections.as_stored(record)
        # An inspection that is logged late was not overdue here after all, and is no lost row.
        cleared = self.data.inspections.done_before(item, old.open, quarter)
        if (count.logged, count.due + cleared) < (old.logged, old.due):
            if count.percent != old.percent and not quietly:
                self.note(quarter, "inspections", item.id)
            planned = [
                due for due in (old.next_due, count.next_due if past.is_latest else None) if due is not None
            ]
            return replace(
                fresh,
                inspections=replace(
                    old,
                    next_due=min(planned, default=None),
                    deferrals=(count if past.is_latest else old).deferrals,
                ),
                inspection_files=record["files"],
            )
        # A log that has grown since says nothing new of what was planned in an old quarter.
        as_planned_then = replace(
            count, next_due=old.next_due, log_stopped=old.log_stopped, deferrals=old.deferrals
        )
        return replace(fresh, inspections=old if as_planned_then == old and not past.is_latest else count)

    def _with_last_done(
        self, item: Item, count: InspectionCount, record: Mapping[str, Any]
    ) -> InspectionCount:
        """The last inspection stands when its row is trimmed from the log, but not when it is corrected."""

        def standing(listed: int | None, recorded: Mapping[str, Any]) -> int | None:
            last = recorded.get("last_done")
            is_trimmed = last is not None and not self.data.inspections.reaches_back_to(item, last)
            return last if is_trimmed and listed is None else listed

        apart = record.get("by_mechanism", {})
        if apart and not count.by_mechanism and standing(count.last_done, record) != count.last_done:
            count = replace(count, by_mechanism=apart)
        by_mechanism = {
            name: own | {"last_done": standing(own["last_done"], apart.get(name, {}))}
            for name, own in count.by_mechanism.items()
        }
        return replace(count, last_done=standing(count.last_done, record), by_mechanism=by_mechanism)

    def _reads_better(self, fresh: Trace, stored: ItemResult, record: Mapping[str, Any]) -> bool:
        """Whether the ledger has more of an input only because it took bad readings for good ones."""
        if "sha256" not in record or fresh.name != record["name"]:
            return False
        if stored.provenance["version"] != __version__ and fresh.files and fresh.files == record["files"]:
            return True
        if not fresh.failed or fresh.unit != record["unit"]:
            return False
        steps = Steps.from_bytes(self.load(record["sha256"]))
        limit = self.data.plant.rules.settings.cold_up_to_c
        parts = [steps.between(*span) for span in fresh.failed]
        cold_time = sum(
            int(part.lengths @ (convert(part.values, fresh.unit, "°C") <= limit)) for part in parts
        )
        return bool(
            fresh.steps.coverage + cold_time / steps.lengths.sum() >= record["coverage"] - _SAME_COVERAGE
        )

    def _is_poorer(self, fresh: Trace, record: Mapping[str, Any]) -> bool:
        """With one export deleted, an older sample can hold across its quarter and look like full
        coverage.
        """
        if "sha256" not in record:
            return False
        return _measured(fresh) < record["coverage"] - _SAME_COVERAGE or (
            fresh.source == "feed"
            and (self._has_lost_samples(fresh, record) or has_lost_assays(fresh, record, self.load))
        )

    def _has_lost_samples(self, fresh: Trace, record: Mapping[str, Any]) -> bool:
        """A row may be taken out as a correction. A lost file, a lost start or end, or most rows are not."""
        count, recorded = fresh.samples.count, record["samples"]["count"]
        if count >= recorded:
            return False
        if not record["files"].keys() <= self._file_names:
            return True
        starts_later = fresh.opening[0] is None and fresh.opening[1] != fresh.steps.edges[0]
        ends_sooner = (fresh.samples.last_at or 0) < (record["samples"]["last_at"] or 0)
        is_cut = starts_later or (count < recorded - 1 and (ends_sooner or 2 * count < recorded))
        return is_cut and not self._has_new_values(fresh, record)

    def _has_new_values(self, fresh: Trace, record: Mapping[str, Any]) -> bool:
        """Fewer rows with other values are a rewritten record, not a lost one."""
        if (first := fresh.opening[1]) is None:
            return False
        values = fresh.steps.between(first, int(fresh.steps.edges[-1])).values
        known = Steps.from_bytes(self.load(record["sha256"])).values
        return not np.isin(values[~np.isnan(values)], known).all()

    def _has_lost_doubts(self, fresh: Trace, record: Mapping[str, Any]) -> bool:
        """Where the same values now rest on fewer files, only the ledger says what was doubtful in them."""
        if not fresh.is_measured or (fresh.name, fresh.steps.sha256) != (
            record.get("name"),
            record.get("sha256"),
        ):
            return False
        if "notices" not in record:
            return self._has_lost_samples(fresh, record)
        samples = record["samples"]
        has_lost_rhythm = fresh.samples.usual_gap != samples["usual_gap"] and (
            fresh.samples.last_at,
            fresh.samples.count,
        ) == (samples["last_at"], samples["count"])
        has_lost_file = (
            not record["files"].keys() <= self._file_names and fresh.files.keys() <= record["files"].keys()
        )
        has_lost_rows = fresh.source == "feed" and self._has_lost_samples(fresh, record)
        return bool(has_lost_rhythm or has_lost_file or has_lost_rows)

    def _fresh(self, item: Item, quarter: Quarter, past: Past, *, quietly: bool) -> Evidence:
        """The files' evidence, with what earlier quarters left standing even if their exports are gone."""
        if past.previous is None:
            return self.data.evidence(item, quarter, hot_inputs=past.hot_inputs)
        records, log = stored_inputs(item, past.previous), past.previous.provenance["inspections"]
        unlisted = self.data.inspections.unlisted(item, log["open"])
        if unlisted and not quietly:
            self.note(quarter, "overdue", item.id)
        fresh = self.data.evidence(item, quarter, unlisted, hot_inputs=past.hot_inputs)
        traces = {name: trace.after(records[name]) for name, trace in fresh.traces.items()}
        count = fresh.inspections
        if log.get("by_mechanism") and not count.by_mechanism:
            count = self.data.inspections.count(item, quarter, unlisted, apart=True)
        return Evidence(traces, self._with_last_done(item, count, log), fresh.inspection_files)

    def _usual_gap(self, item: Item, name: str, start: int, end: int) -> int | None:
        """By the files, for a record from before the ledger kept it."""
        record = self.data.records[item.id].get(name)
        return record.trace(start, end).samples.usual_gap if record and record.source == "feed" else None

    def _stored_trace(
        self, item: Item, name: str, record: Mapping[str, Any], start: int, end: int
    ) -> Trace | None:
        if "sha256" not in record:
            return None
        steps = Steps.from_bytes(self.load(record["sha256"])).between(start, end)
        unit = item.quantities[name].unit
        try:
            if unit != record["unit"]:
                steps = Steps(steps.edges, convert(steps.values, record["unit"], unit))
        except UnitError:
            return None
        trace = Trace(
            record["source"],
            record["name"],
            unit,
            steps,
            stored_warnings(record),
            record["files"],
            Samples(**{"usual_gap": self._usual_gap(item, name, start, end)} | record["samples"]),
            flat=Flat([(first, last) for first, last in record.get("frozen", ())]),
            varies=record.get("varies", False),
        )
        return StreamTrace.restored(trace, record, self.load)


def _as_known(fresh: Trace, record: Mapping[str, Any]) -> Trace:
    """The exports which showed that a tag varies may be gone."""
    is_forgotten = record.get("varies") and not fresh.varies and fresh.steps.sha256 == record["sha256"]
    return fresh.varying() if is_forgotten else fresh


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
