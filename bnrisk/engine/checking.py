"""Reads everything that an update would, and says how it was understood."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from bnrisk.core.display import Displayed
from bnrisk.core.errors import InputError, Problem, listing
from bnrisk.core.file_summary import FileSummary
from bnrisk.core.files import StrPath
from bnrisk.core.notices import Notice
from bnrisk.core.periods import Quarter, local_time
from bnrisk.core.plain import plain
from bnrisk.core.results import Screened
from bnrisk.engine.inputs import PlantInputs, read_everything
from bnrisk.engine.live_inputs import Wanted
from bnrisk.engine.quarter_loop import QuarterLoop, Request
from bnrisk.engine.recall import Recall
from bnrisk.engine.recorded import Histories, read_histories
from bnrisk.engine.stream_summary import CrudeSummary, StreamSummary, crude_summaries, stream_summaries
from bnrisk.exposure.traces import Record
from bnrisk.plant.load import Plant
from bnrisk.plant.piping import pipe_workings
from bnrisk.plant.stream_records import StreamRecord
from bnrisk.risk.item import Item
from bnrisk.risk.screening import screen_by_design
from bnrisk.risk.table_cautions import measure


@dataclass(frozen=True)
class SeriesSummary:
    """One tag or feed property, as read. `coverage` is by quarter, and `bad_readings` by reason."""

    name: str
    source: str
    unit: str | None
    readings: int
    first: str | None
    last: str | None
    lowest: float | None
    highest: float | None
    coverage: dict[str, float]
    bad_readings: dict[str, int]
    warnings: list[Notice]


@dataclass(frozen=True)
class CheckResult(Displayed):
    """`problems` would stop an update.

    `not_assessable` lists, by item, the quarters that it could not assess.
    """

    plant: str | None = None
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    files: list[FileSummary] = field(default_factory=list)
    series: list[SeriesSummary] = field(default_factory=list)
    items: list[dict[str, Any]] = field(default_factory=list)
    periods: list[str] = field(default_factory=list)
    not_assessable: dict[str, list[str]] = field(default_factory=dict)
    crudes: list[CrudeSummary] = field(default_factory=list)
    streams: list[StreamSummary] = field(default_factory=list)
    _losing_credit: frozenset[str] = field(default=frozenset(), repr=False, kw_only=True)

    @property
    def ok(self) -> bool:
        return not self.problems

    @property
    def all_warnings(self) -> list[Notice]:
        """`warnings`, those of each series, and the items that could not be assessed in whole or in part."""
        return [
            *self.warnings,
            *(warning for series in self.series for warning in series.warnings),
            *(
                Notice("not_assessed", f"{item} could not be assessed in {listing(periods)}.")
                for item, periods in self.not_assessable.items()
            ),
            *self._unscreened,
        ]

    @property
    def _unscreened(self) -> list[Notice]:
        ids = [
            item["id"] for item in self.items if any(entry["withholds_credit"] for entry in item["screening"])
        ]
        text = f"A suggested mechanism is neither assessed nor ruled out for {listing(ids)}."
        return [Notice("mechanism_unassessed", text)] if ids else []

    def to_dict(self) -> dict[str, Any]:
        return {"ok": self.ok, **plain(self)}

    def to_frame(self) -> pd.DataFrame:
        """One row per tag or feed property."""
        return pd.DataFrame(map(vars, self.series), columns=list(SeriesSummary.__annotations__))


def check_loaded(
    loaded: Plant, out: StrPath | None, ledger: StrPath | None, period: str | None = None
) -> CheckResult:
    try:
        read = read_everything(loaded, out, ledger, Wanted(period, is_trial=True))
    except InputError as error:
        return CheckResult(problems=error.problems, _display=loaded.display)
    warnings, quarters = list(read.data.warnings), []
    try:
        quarters = read.quarters(period)
    except InputError as error:
        loaded.problems += error.problems if period else []
        warnings += [] if loaded.problems else [Notice("no_period", str(error))]
    warnings += [
        notice.about(item.id) for item in loaded.items if item.release for notice in item.release.warnings
    ]
    histories: Histories = {}
    screening: dict[str, list[Screened]] = {}
    if quarters and not loaded.problems:
        with loaded.problems.gathering():
            histories, screening = _trial_update(loaded, read, Request(quarters, period is None), warnings)
    # A misspelt tag stops no update, as it may only have dropped out of one export.
    problems = [*loaded.problems, *(read.data.missing_tags if loaded.problems else [])]
    warnings[:0] = [] if loaded.problems else read.data.tag_warnings
    records = dict.fromkeys(record for of_item in read.data.records.values() for record in of_item.values())
    return CheckResult(
        loaded.name,
        list(dict.fromkeys(problems)),
        warnings,
        read.data.files,
        _distinct_summaries(records, quarters),
        _items(loaded, read, screening),
        list(map(str, quarters)),
        _unassessed(histories, quarters),
        crude_summaries(read.data),
        stream_summaries(read.data),
        _losing_credit=frozenset(
            name for name, own in histories.items() if own and own[max(own)]._loses_credit
        ),
        _display=loaded.display,
    )


def _trial_update(
    plant: Plant, read: PlantInputs, request: Request, warnings: list[Notice]
) -> tuple[Histories, dict[str, list[Screened]]]:
    """By item: its results, and its screening in the last quarter."""
    with read.ledger.transaction(write=False) as store:
        stored: Histories = read_histories(plant, store) if store else {}
        recall = Recall(read.data, store)
        loop = QuarterLoop(recall, request, "")
        histories = loop.run(plant.items, stored)
    warnings += [*recall.warnings, *loop.warnings]
    return histories, loop.screening


def _unassessed(histories: Histories, quarters: list[Quarter]) -> dict[str, list[str]]:
    failed = {
        item_id: [
            str(quarter) for quarter in quarters if quarter in history and not history[quarter].assessed
        ]
        for item_id, history in histories.items()
    }
    return {item_id: periods for item_id, periods in failed.items() if periods}


def _distinct_summaries(records: Iterable[Record], quarters: list[Quarter]) -> list[SeriesSummary]:
    """Two networks may each read a tag, and find the same."""
    summaries = (_summary(record, quarters) for record in records)
    return list({repr(summary): summary for summary in summaries}.values())


def _summary(record: Record, quarters: list[Quarter]) -> SeriesSummary:
    readings = record.readings
    good = pd.Series(readings.values).dropna()
    first, last = (
        f"{local_time(readings.times[at], record.zone):%Y-%m-%d %H:%M}" if readings.times.size else None
        for at in (0, -1)
    )
    traces = {str(quarter): record.trace(*quarter.bounds(record.zone)) for quarter in quarters}
    whole = record.trace(int(readings.times[0]), int(readings.times[-1]) + 1) if readings.times.size else None
    return SeriesSummary(
        record.name,
        record.source,
        record.unit,
        len(readings.times),
        first,
        last,
        float(good.min()) if len(good) else None,
        float(good.max()) if len(good) else None,
        {period: trace.steps.coverage for period, trace in traces.items()},
        dict(readings.bad_between(-(2**62), 2**62).most_common()),
        whole.warnings if whole else [],
    )


def _items(plant: Plant, read: PlantInputs, screening: dict[str, list[Screened]]) -> list[dict[str, Any]]:
    def source(item: Item, name: str) -> str:
        record, design = read.data.records[item.id].get(name), item.design
        if name in item.fixed:
            return f"stream {item.stream}, fixed at {measure(item.fixed[name], item.quantities[name].unit)}"
        if isinstance(record, StreamRecord):
            return f"stream {record.stream.name}"
        if record:
            return record.name if record.source == "tag" else "feed"
        return f"design {design[name]:g}" if name in design else "default"

    return [
        {
            "id": item.id,
            "material": item.material,
            "network": item.first_model.spec.name,
            "mechanisms": [mechanism.name for mechanism in item.mechanisms],
            "service": list(item.screening.service),
            "insulated": item.screening.insulated,
            "screening": screening[item.id] if item.id in screening else screen_by_design(item),
            "measurements": len(read.data.walls.by_item.get(item.id) or ()),
            "sources": {name: source(item, name) for name in item.quantities},
            "release": item.release.steps if item.release else None,
            "strengths_from": item.strength.strengths_from if item.strength else None,
            "piping": pipe_workings(item, read.data.walls.by_item.get(item.id)),
        }
        for item in plant.items
    ]
