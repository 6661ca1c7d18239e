"""The quarterly update."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from bnrisk.core.circuit_results import Circuit
from bnrisk.core.errors import InputError, listing
from bnrisk.core.files import StrPath
from bnrisk.core.notices import Notice, coded
from bnrisk.core.periods import Quarter, parse_periods
from bnrisk.core.plain import plain
from bnrisk.core.results import PlantResult
from bnrisk.core.tuning import one_blas_thread
from bnrisk.engine.backtesting import Backtester, about_scorecard, scorecard
from bnrisk.engine.batches import prepared_batches
from bnrisk.engine.circuits import circuits_of
from bnrisk.engine.confirmed import confirmed_quarters, method_sha256
from bnrisk.engine.inputs import PlantInputs, read_everything
from bnrisk.engine.live_inputs import Wanted
from bnrisk.engine.quarter_loop import QuarterLoop, Request
from bnrisk.engine.quarters import left_out
from bnrisk.engine.recall import Recall
from bnrisk.engine.recorded import Histories, by_period, read_histories, with_approvals
from bnrisk.engine.windows.critical import about_unclaimed, critical_breaches
from bnrisk.plant.data import PlantData
from bnrisk.plant.load import DataInput, Plant, PlantInput, load_plant

if TYPE_CHECKING:
    from bnrisk.engine.windows.results import IowResult

Progress = Callable[[str, int, int], None]


def no_progress(stage: str, done: int, total: int) -> None:
    pass


def update(
    plant: PlantInput,
    period: str | None = None,
    *,
    out: StrPath | None = None,
    ledger: StrPath | None = None,
    report: bool = True,
    data: DataInput | None = None,
    allow_lower_coverage: bool = False,
    progress: Progress | None = None,
    scheduler: str | None = None,
) -> PlantResult:
    """Assess each item in each quarter, record the results in the ledger, and write the reports.

    `plant` is a plant file, or a dict of the same shape. `period` is "2023Q3" or "2023Q1..2023Q4", and
    defaults to every quarter that the process data cover; with a live source, to those from the ledger's
    last to the last whole one. `data` replaces entries of the plant's `data`, and may hold DataFrames or
    a `Connector`. `progress` is called with a stage's name, the steps done and their number.
    `scheduler` is the address of a Dask scheduler, one of whose workers then updates a plant file.

    Raises InputError, with nothing written, if any input is wrong.
    """
    tell = progress or no_progress
    tell("Reading files", 0, 1)
    if scheduler is not None:
        from bnrisk.workflows.plants import update_on_cluster

        if found := update_on_cluster(
            scheduler, plant, data, period, out, ledger, report, allow_lower_coverage
        ):
            return found
    return update_loaded(load_plant(plant, data), period, out, ledger, report, allow_lower_coverage, tell)


@one_blas_thread()
def update_loaded(
    loaded: Plant,
    period: str | None,
    out: StrPath | None,
    ledger: StrPath | None,
    report: bool,
    allow_lower_coverage: bool,
    tell: Progress = no_progress,
    *,
    is_shared: bool = False,
) -> PlantResult:
    """If the ledger `is_shared`, other plants may be recorded while this one is worked out."""
    with loaded.problems.gathering():
        if period is not None:
            parse_periods(period)
    read = read_everything(loaded, out, ledger, Wanted(period))
    if loaded.problems:
        raise InputError(*loaded.problems, *read.data.missing_tags)
    quarters = read.quarters(period)
    with read.ledger.draft(loaded.id) if is_shared else read.ledger.transaction(write=True) as store:
        assert store is not None
        stored = read_histories(loaded, store)
        approvals = store.approvals.by_period(loaded.id)
        recall = Recall(read.data, store)
        method = method_sha256(loaded)
        last_run = store.last_run(loaded.id)
        confirmed = confirmed_quarters(last_run, method)
        loop = QuarterLoop(
            recall, Request(quarters, period is None, allow_lower_coverage, confirmed), store.now
        )
        histories: Histories = {}
        circuits: list[Circuit] = []
        readings = loop.readings(stored)
        tester = Backtester(recall, readings, readings.errors)
        for items, prepared in prepared_batches(
            read.data, [each for each in quarters if each not in confirmed]
        ):
            loop.prepared = prepared
            tell("Assessing items", len(histories), len(loaded.items))
            histories |= loop.run(items, stored)
            if report:
                # Now, while the fits of these walls are still in the cache.
                latest = max([*quarters, *read.recorded])
                circuits += circuits_of(items, histories, latest, readings, loaded.rules)
            tester.add_recorded(items, histories)
            store.add_series(loop.series)
            loop.series.clear()
        known = [*quarters, *read.recorded]
        card = scorecard(tester.surveys, min(known).through(max(known)))
        breaches = critical_breaches(read.data, known, last_run.get("breaches", {}))
        warnings = about_unclaimed(breaches.get(str(max(known)), []))
        warnings += [*about_scorecard(card), *loop.warnings]
        warnings += [*read.data.tag_warnings, *read.data.warnings, *recall.warnings]
        if period is None and read.asked is None:
            warnings += left_out(read.data.span, quarters, loaded.rules.zone)
        warnings += read.data.walls.not_yet_used(max([*quarters, *read.recorded]), loaded.items)
        warnings += _no_longer_listed(stored, histories)
        tell("Writing the ledger", 0, 1)
        files = file_hashes(read.data)
        run = {
            "periods": list(map(str, quarters)),
            "allow_lower_coverage": allow_lower_coverage,
            "files": files,
            "method_sha256": method,
            **({"folder": loaded.home} if loaded.home else {}),
            "rules": loaded.all_rules,
            "warnings": warnings,
            "notices": coded(warnings),
            "scorecard": plain(card),
            **({"breaches": breaches} if breaches else {}),
        }
        store.add_run(loaded.id, run, loop.added)
    before = with_approvals(loaded, by_period(loaded, histories, [quarters[0] + -1]), approvals)[0]
    result = PlantResult(
        loaded.name,
        with_approvals(loaded, by_period(loaded, histories, quarters), approvals),
        warnings,
        revisions=[revision for revision in loop.added if revision.revision > 1],
        previous=before if before.items else None,
        _turnarounds=loaded.turnarounds,
        scorecard=card,
        display=loaded.display,
        _breaches=breaches,
    )
    if not report:
        return result
    tell("Writing reports", 0, 1)
    return with_reports(result, read, histories, circuits)


def file_hashes(data: PlantData) -> dict[str, str | None]:
    document = data.plant.document
    return {file.file: file.sha256 for file in data.files} | {document.name: document.sha256 or None}


def with_reports(
    result: PlantResult, read: PlantInputs, histories: Histories, circuits: list[Circuit]
) -> PlantResult:
    """Write the reports, which cover every recorded quarter."""
    from bnrisk.report.writing import write_reports

    loaded, files = read.data.plant, file_hashes(read.data)
    with read.ledger.unlocked() as store:
        periods = with_approvals(loaded, by_period(loaded, histories), store.approvals.by_period(loaded.id))
        whole = replace(result, periods=periods, revisions=[], previous=None)
        paths, failures = write_reports(
            loaded, whole, _windows(read.data, whole), files, store.steps, read.out, circuits
        )
    return replace(result, reports=paths, warnings=result.warnings + failures)


def _no_longer_listed(stored: Histories, histories: Histories) -> list[Notice]:
    latest = max((max(history) for history in stored.values()), default=None)
    gone = [
        item_id for item_id, history in stored.items() if item_id not in histories and max(history) == latest
    ]
    advice = "An item whose id changes starts a new account."
    return (
        [
            Notice(
                "item_dropped",
                f"In the ledger but not in the plant file, so no longer updated: {listing(gone)}. {advice}",
            )
        ]
        if gone
        else []
    )


def _windows(data: PlantData, whole: PlantResult) -> IowResult | None:
    """The operating windows over the last quarter, priced as the items stood at its start."""
    if not (data.plant.windows and whole.periods):
        return None
    from bnrisk.engine.windows.judging import WindowJudge

    before = {item.id: item for period in whole.periods[-2:-1] for item in period.items}
    return WindowJudge(data, before).judge(
        *Quarter.parse(whole.periods[-1].period).bounds(data.plant.rules.zone), project=False
    )
