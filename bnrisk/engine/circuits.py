"""Every location's wall, worked out again from what an item's results were made of.

The ledger stores readings and table rates, so it need not store the figures of each location.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from bnrisk.core.circuit_results import Circuit, RejectedReading
from bnrisk.core.errors import InputError
from bnrisk.core.periods import Quarter
from bnrisk.core.results import ItemResult
from bnrisk.core.wall_reading import WallReading
from bnrisk.engine.plant_readings import PlantReadings
from bnrisk.engine.recorded import Histories, account_after
from bnrisk.risk.account import Account
from bnrisk.risk.case import Case
from bnrisk.risk.inspections import InspectionCount
from bnrisk.risk.item import Item
from bnrisk.risk.location_walls import WholeWall, whole_walls
from bnrisk.risk.rules import Rules
from bnrisk.wall.gauge_errors import GaugeErrors
from bnrisk.wall.measurements import Measurements
from bnrisk.wall.tracks import MeasuredWall, measured_wall

if TYPE_CHECKING:
    from bnrisk.ledger.store import Store

# In mm and in years, and as a share.
_SAME = 1e-3


class _Surveyed(NamedTuple):
    item: Item
    history: Mapping[Quarter, ItemResult]
    measured: Measurements
    wall: MeasuredWall
    errors: GaugeErrors
    rejections: Sequence[WallReading] = ()


def circuits_of(
    items: Iterable[Item], histories: Histories, quarter: Quarter, readings: PlantReadings, rules: Rules
) -> list[Circuit]:
    """Of those items that have been surveyed by the quarter's end."""
    found = []
    for item in items:
        measured, history = readings.by_item[item.id].before(quarter.end), histories.get(item.id, {})
        if measured.thickness and quarter in history and (wall := readings.walls.wall(item, measured)).tracks:
            errors = readings.errors.before(quarter.end)[item.id]
            rejections = readings.walls.rejections.get(item.id, [])
            found.append(_Surveyed(item, history, measured, wall, errors, rejections))
    return _circuits(found, quarter, rules)


def recorded_circuit(
    item: Item, history: Mapping[Quarter, ItemResult], quarter: Quarter, store: Store, rules: Rules
) -> list[Circuit]:
    """From the ledger alone. There is none if it has no survey, or is from before errors were learnt."""
    provenance = history[quarter].provenance
    if not (record := provenance["measurements"]).get("errors"):
        return []
    # A survey may mark locations as external, which the plant file then does not know.
    item = replace(item, external_locations=tuple(provenance["item"].get("external_locations") or ()))
    measured = Measurements.from_bytes(store.content(record["sha256"]), item.id, {})
    try:
        wall = measured_wall(measured, item.wall, rules.codes)
    except InputError:
        # The plant file has changed since, and no longer suits these readings.
        return []
    surveyed = _Surveyed(item, history, measured, wall, GaugeErrors(**record["errors"]))
    return _circuits([surveyed] if wall.tracks else [], quarter, rules)


def agrees(circuit: Circuit, result: ItemResult) -> bool:
    """Whether it may be shown beside this result. It may not if the settings or bnrisk have changed since."""
    if not (wall := result.wall):
        return False

    def is_same(one: Mapping[str, object], other: Mapping[str, object]) -> bool:
        return all(
            math.isclose(first, second, rel_tol=_SAME, abs_tol=_SAME)
            if isinstance(first, float) and isinstance(second, float)
            else first == second
            for first, second in zip(one.values(), other.values(), strict=True)
        )

    return is_same(circuit.life_years, wall["life_years"]) and is_same(
        circuit._thickness_mm, wall["thickness_mm"]
    )


def _circuits(surveyed: Sequence[_Surveyed], quarter: Quarter, rules: Rules) -> list[Circuit]:
    cases = [
        Case(
            each.item,
            quarter,
            None,
            each.wall,
            _account(each, quarter),
            log=_log(each, quarter),
            errors=each.errors,
        )
        for each in surveyed
    ]
    results = [each.history[quarter] for each in surveyed]
    walls = whole_walls(cases, results, [each.measured.thickness for each in surveyed], rules)
    return [_circuit(each, wall, quarter) for each, wall in zip(surveyed, walls, strict=True)]


def _log(surveyed: _Surveyed, quarter: Quarter) -> InspectionCount:
    """For the inspections of the outside. A skipped quarter has no record of them."""
    records = [
        result.provenance["inspections"]
        for each, result in sorted(surveyed.history.items())
        if each <= quarter
    ]
    return InspectionCount().as_stored(next(filter(None, reversed(records)), {}))


def _account(surveyed: _Surveyed, quarter: Quarter) -> Account:
    """For the table's history, which is all that a wall takes from it."""
    account = Account.opening(surveyed.item, min(surveyed.history))
    for earlier in sorted(each for each in surveyed.history if each < quarter):
        account = account_after(account, earlier, surveyed.history[earlier])
    return account


def _circuit(surveyed: _Surveyed, whole: WholeWall, quarter: Quarter) -> Circuit:
    document, outlook = whole.state.document, surveyed.history[quarter].outlook
    places = {track.name: track.location for track in surveyed.wall.tracks}
    rejected: list[RejectedReading] = [
        {"cml": row.cml, "date": str(row.day), "mm": None if math.isnan(row.value) else row.value}
        for row in surveyed.rejections
        if row.day and row.day < quarter.end
    ]
    return Circuit(
        id=surveyed.item.id,
        description=surveyed.item.description,
        period=str(quarter),
        gauge_error_mm=surveyed.errors.reading_mm,
        survey_offset_mm=surveyed.errors.survey_mm,
        last_measured=document["last_measured"],
        thinnest_mm=whole.thinnest_mm,
        life_years=document["life_years"],
        ends_first=places[document["location"]],
        code_life_years=outlook["code_years"],
        next_inspection=outlook["next_inspection"],
        measure_next=whole.state.measure_next,
        locations=whole.locations,
        unmeasured=whole.unmeasured,
        rejected=rejected,
        _thickness_mm=document["thickness_mm"],
    )
