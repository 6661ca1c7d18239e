"""The first step of `update` and `check`: the plant, its data, and the quarters already recorded."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from bnrisk.core.files import StrPath
from bnrisk.core.ids import id_key
from bnrisk.core.periods import Quarter
from bnrisk.engine.live_inputs import LiveInputs, Wanted, live_quarters, read_live
from bnrisk.engine.quarters import choose_quarters, default_quarters
from bnrisk.engine.recorded import check_identity
from bnrisk.plant.data import PlantData, read_process
from bnrisk.plant.load import Plant
from bnrisk.wall.measurements import Measurements

if TYPE_CHECKING:
    from bnrisk.ledger.connection import Ledger
    from bnrisk.ledger.store import Store

_BY_DEFAULT = Wanted()


@dataclass(frozen=True)
class PlantInputs:
    data: PlantData
    out: Path
    ledger: Ledger
    recorded: list[Quarter]
    # The quarters that were asked for, where a live source leaves the choice to bnrisk.
    asked: list[Quarter] | None = None

    @property
    def whole_quarters(self) -> list[Quarter]:
        """Those that the data cover."""
        return (
            default_quarters(self.data.span, self.data.plant.rules.zone) if self.asked is None else self.asked
        )

    def quarters(self, period: str | None) -> list[Quarter]:
        zone = self.data.plant.rules.zone
        if period is None and self.asked is not None:
            return live_quarters(None, self.recorded, zone)
        return choose_quarters(period, self.data.span, self.recorded, zone)


def read_everything(
    plant: Plant, out: StrPath | None, ledger: StrPath | None, wanted: Wanted = _BY_DEFAULT
) -> PlantInputs:
    """Nothing is written, and what is wrong is left in the plant's `problems`."""
    with ThreadPoolExecutor(1) as pool:
        # SQLAlchemy is slow to import, and Arrow leaves Python free while it parses.
        pool.submit(import_module, "bnrisk.ledger.connection")
        process = None if "process" in plant.live else read_process(plant)
    from bnrisk.ledger.connection import Ledger

    opened, recorded, locations = Ledger(ledger, plant.out_folder(out)), [], []
    known: dict[str, str] = {}
    with plant.problems.gathering(), opened.transaction(write=False) as store:
        if store:
            check_identity(plant, store)
            # An id retyped in another case keeps its account, and the ledger's spelling.
            known = {id_key(item_id): item_id for item_id in store.items(plant.id)}
            plant.items = [replace(item, id=known.get(id_key(item.id), item.id)) for item in plant.items]
            recorded = [Quarter.parse(period) for period in store.periods(plant.id)]
            if recorded and plant.sources.keys() & {"thickness", "tubes"}:
                locations = _locations(store, plant.id, recorded[-1])
    live = read_live(plant, process, wanted, recorded) if plant.live else LiveInputs(process)
    data = PlantData(
        plant,
        live.process,
        exports_may_be_gone=bool(recorded),
        recorded_items=set(known.values()),
        recorded_locations=locations,
    )
    data.warnings[:0] = live.warnings
    return PlantInputs(data, plant.report_folder(out), opened, recorded, live.asked)


def _locations(store: Store, plant_id: str, quarter: Quarter) -> list[tuple[str, str]]:
    found: dict[tuple[str, str], None] = {}
    for revision in store.revisions(plant_id, current_only=True, period=str(quarter)):
        if record := revision.result.provenance["measurements"]:
            measured = Measurements.from_bytes(store.content(record["sha256"]), revision.result.id, {})
            found |= dict.fromkeys((row.item, row.cml) for row in (*measured.thickness, *measured.tubes))
    return list(found)
