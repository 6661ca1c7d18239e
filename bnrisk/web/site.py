"""The plant being served, with what has been read of it kept until its files change."""

import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from bnrisk.core.files import StrPath
from bnrisk.core.results import PlantResult
from bnrisk.engine.base_quarter import BaseQuarter, base_quarter, read_plant
from bnrisk.engine.inputs import PlantInputs
from bnrisk.engine.scenarios.whatif import WhatIfResult, run_document, scenario_document
from bnrisk.ledger.connection import Ledger
from bnrisk.plant.load import Plant, load_plant
from bnrisk.workflows.approve import approve
from bnrisk.workflows.history import history

# A database server's ledger, or a network file elsewhere, can change with no sign here.
_KEPT_SECONDS = 300
_MOST_KEPT = 16


class Site:
    def __init__(self, path: StrPath, out: StrPath | None, ledger: StrPath | None) -> None:
        self.path = (Path(path) / "plant.yaml" if Path(path).is_dir() else Path(path)).absolute()
        self.keys: dict[str, Any] = {"out": out, "ledger": ledger}
        self.lock = threading.RLock()
        self._kept: dict[object, Any] = {}
        self._watched: list[Path] = []
        self._stamps: list[object] = []
        # A damaged file is refused at the start. A database server may still be coming up.
        if self.ledger.path:
            with self.ledger.transaction(write=False):
                pass

    def _stamp(self) -> list[object]:
        def stamp(path: Path) -> object:
            try:
                return (status := path.stat()).st_mtime_ns, status.st_size
            except OSError:
                return None

        return [time.monotonic() // _KEPT_SECONDS, *map(stamp, self._watched)]

    def forget(self) -> None:
        with self.lock:
            self._kept.clear()

    def kept[Value](self, key: object, make: Callable[[], Value]) -> Value:
        with self.lock:
            if self._stamp() != self._stamps or len(self._kept) > _MOST_KEPT:
                self._kept.clear()
            if not self._kept:
                plant = load_plant(self.path)
                plant.problems.raise_any()
                contents = [source.content for sources in plant.sources.values() for source in sources]
                files = [content for content in contents if isinstance(content, Path)]
                folders = {plant.folder, *(file.parent for file in files)}
                ledger = Ledger(self.keys["ledger"], plant.out_folder(self.keys["out"])).path
                self._watched = [*plant.folder.iterdir(), *folders, *files, *filter(None, [ledger])]
                self._kept["plant"], self._stamps = plant, self._stamp()
            if key not in self._kept:
                self._kept[key] = make()
            found: Value = self._kept[key]
            return found

    @property
    def plant(self) -> Plant:
        return self.kept("plant", lambda: load_plant(self.path))

    @property
    def ledger(self) -> Ledger:
        return Ledger(self.keys["ledger"], self.plant.out_folder(self.keys["out"]))

    @property
    def has_results(self) -> bool:
        plant_id = self.plant.id
        with self.ledger.transaction(write=False) as store:
            return bool(store and store.periods(plant_id))

    @property
    def reading(self) -> PlantInputs:
        return self.kept("reading", lambda: read_plant(self.path, None, **self.keys))

    def history(self) -> PlantResult:
        return self.kept("history", lambda: history(self.path, **self.keys))

    def approve(self, **arguments: Any) -> PlantResult:
        with self.lock:
            result = approve(self.path, **arguments, **self.keys)
            self.forget()
        return result

    def reading_for(self, base: object) -> PlantInputs:
        """A live source is asked only for the quarters that are needed."""
        if not (self.plant.live and base):
            return self.reading
        return self.kept(
            ("reading", str(base)), lambda: read_plant(self.path, None, base=str(base), **self.keys)
        )

    def base_quarter(self, read: PlantInputs, base: str | None, items: frozenset[str]) -> BaseQuarter:
        return self.kept(("base", base, items), lambda: base_quarter(read, base, items))

    def whatif(self, scenarios: Mapping[str, Any]) -> WhatIfResult:
        with self.lock:
            read = self.reading_for(scenarios.get("base"))
            return run_document(read, scenario_document(dict(scenarios)), self.base_quarter)
