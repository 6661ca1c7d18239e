"""Every location's wall, from an update that is worked out but not recorded."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from bnrisk.core.circuit_results import Circuit, CircuitResult
from bnrisk.core.errors import hint, listing, refuse
from bnrisk.core.files import StrPath
from bnrisk.core.ids import id_key
from bnrisk.core.notices import Notice
from bnrisk.core.periods import Quarter, local_time
from bnrisk.core.results import ItemResult
from bnrisk.core.tuning import one_blas_thread
from bnrisk.engine.base_quarter import item_warnings, read_plant
from bnrisk.engine.circuits import circuits_of
from bnrisk.engine.inputs import PlantInputs
from bnrisk.engine.plant_readings import PlantReadings
from bnrisk.engine.quarter_loop import QuarterLoop, Request
from bnrisk.engine.quarters import default_quarters
from bnrisk.engine.recall import Recall
from bnrisk.engine.recorded import Histories, read_histories
from bnrisk.plant.load import DataInput, Plant, PlantInput
from bnrisk.risk.item import Item

# Few enough for the fits of their walls to stay in the cache.
_ITEMS_AT_ONCE = 200


@one_blas_thread()
def circuit(
    plant: PlantInput,
    period: str | None = None,
    *,
    item: str | Sequence[str] | None = None,
    out: StrPath | None = None,
    ledger: StrPath | None = None,
    data: DataInput | None = None,
) -> CircuitResult:
    """Every location's wall and life at a quarter's end, the doubtful readings, and where to measure next.

    `period` defaults to the latest quarter of the process data, the ledger and the surveys. `item` is one id
    or several, and defaults to all that have thickness readings. A ledger is read if there is one, and never
    written. With `out`, a page, a workbook and a CSV file are written to that folder.
    """
    named = None if period is None else Quarter.parse(period)
    read = read_plant(plant, data, out, ledger, period)
    loaded = read.data.plant
    with read.ledger.transaction(write=False) as store:
        stored = read_histories(loaded, store) if store else {}
        recall = Recall(read.data, store)
        readings = PlantReadings(recall, stored, by_files_alone=False)
        items = _chosen(loaded, readings, [item] if isinstance(item, str) else item or [])
        quarters = _quarters(named, read, readings)
        quarter, loop = quarters[-1], QuarterLoop(recall, Request(quarters, named is None), "", readings)
        histories: Histories = {}
        circuits: list[Circuit] = []
        for some in (items[at : at + _ITEMS_AT_ONCE] for at in range(0, len(items), _ITEMS_AT_ONCE)):
            histories |= loop.run(some, stored)
            circuits += circuits_of(some, histories, quarter, readings, loaded.rules)
            loop.series.clear()
    shown = {each.id for each in circuits}
    unseen = [each for each in items if each.id not in shown]
    if unseen and (item or not circuits):
        raise refuse("period", _none_yet(unseen, readings, quarter))
    warnings = read.data.walls.not_yet_used(quarter, items, "To use them, name a later period.")
    warnings += [Notice("not_measured", _none_yet(unseen, readings, quarter))] if unseen else []
    results = [histories[each.id][quarter] for each in circuits]
    warnings += [*_about_estimates(results), *item_warnings(results)]
    warnings += [*read.data.tag_warnings, *read.data.warnings, *recall.warnings]
    errors = readings.errors.before(quarter.end)[None]
    files = {file.file: file.sha256 for file in read.data.files}
    display = loaded.display.keeping(location.cml for each in circuits for location in each.locations)
    result = CircuitResult(
        loaded.name,
        str(quarter),
        errors.reading_mm,
        errors.survey_mm,
        circuits,
        warnings,
        files,
        _display=display,
    )
    if out is None:
        return result
    from bnrisk.report.circuit import write_circuit

    paths, failures = write_circuit(result, read.out)
    return replace(result, warnings=warnings + failures, _reports=paths)


def _about_estimates(results: Sequence[ItemResult]) -> Iterator[Notice]:
    for result in results:
        if result.wall and (estimate := result.wall.get("outside_estimate")):
            text = (
                f"Its walls and lives allow for an estimate of loss outside, which nobody has seen: "
                f"{estimate['loss_mm']:.2g} mm since {estimate['since']} at the governing location."
            )
            yield Notice("outside_estimated", text).about(result.id)


def _chosen(plant: Plant, readings: PlantReadings, ids: Sequence[str]) -> list[Item]:
    surveyed = [item for item in plant.items if readings.by_item[item.id].thickness]
    by_key = {id_key(item.id): item for item in plant.items}
    for typed in ids:
        if id_key(typed) not in by_key:
            raise refuse(
                "item", f"the plant has no '{typed}'. {hint(typed, [item.id for item in plant.items])}"
            )
    if not surveyed:
        raise refuse(
            plant.document.name,
            "no item has thickness readings. Name a survey under `data` as `thickness`, with the items' ids.",
        )
    chosen = list(dict.fromkeys(by_key[id_key(typed)] for typed in ids))
    for item in chosen:
        if not (measured := readings.by_item[item.id]).thickness:
            other = f" For its {'tubes, use `bnrisk eva`' if measured.tubes else 'floor, use `bnrisk tank`'}."
            have = listing(each.id for each in surveyed)
            raise refuse(
                "item", f"{item.id} has no thickness readings. These have: {have}.{other * bool(measured)}"
            )
    return chosen or surveyed


def _quarters(named: Quarter | None, read: PlantInputs, readings: PlantReadings) -> list[Quarter]:
    """The one to show, after those that an update would have to add to the ledger to get there."""
    zone = read.data.plant.rules.zone
    usual = default_quarters(read.data.span, zone)
    newest = max(measured.days[-1] for measured in readings.by_item.values() if measured.thickness)
    latest = max([*usual, *read.recorded, Quarter.of(newest)])
    quarter = named or latest
    if quarter > max(latest, Quarter.of(datetime.now(zone).date())):
        raise refuse("period", f"{quarter} has not begun.")
    if quarter in read.recorded:
        return [quarter]
    # The last quarter of the process data counts even if they end in the middle of it.
    spanned = [Quarter.of(local_time(instant, zone).date()) for instant in read.data.span or ()]
    known = spanned[0].through(spanned[1]) if spanned else []
    done = [each for each in read.recorded if each < quarter]
    return [*(each for each in known if each < quarter and (not done or each > max(done))), quarter]


def _none_yet(items: Sequence[Item], readings: PlantReadings, quarter: Quarter) -> str:
    def first(item: Item) -> str:
        days = [row.day for row in readings.by_item[item.id].thickness if row.day and row.value >= 0]
        return f"{item.id} (first read on {min(days)})" if days else item.id

    return f"By the end of {quarter} there is no thickness reading of {listing(map(first, items))}."
