"""The ledger's results, read back."""

from bnrisk.core.errors import refuse
from bnrisk.core.files import StrPath
from bnrisk.core.results import PlantResult
from bnrisk.engine.recorded import by_period, read_histories, with_approvals
from bnrisk.ledger.connection import Ledger
from bnrisk.ledger.documents import stored_scorecard, stored_warnings
from bnrisk.plant.load import PlantInput, load_plant


def history(
    plant: PlantInput, *, out: StrPath | None = None, ledger: StrPath | None = None, revisions: bool = False
) -> PlantResult:
    """The current result of every item and quarter; with `revisions`, the superseded ones as well.

    No data file is read, and nothing is written.
    """
    loaded = load_plant(plant)
    loaded.problems.raise_any()
    opened = Ledger(ledger, loaded.out_folder(out))
    with opened.transaction(write=False) as store:
        if store is None or not (current := read_histories(loaded, store)):
            raise refuse(
                opened.name,
                f"there are no results for '{loaded.id}' yet. Run `bnrisk update` first, or check --out.",
            )
        run = store.last_run(loaded.id)
        return PlantResult(
            loaded.name,
            with_approvals(loaded, by_period(loaded, current), store.approvals.by_period(loaded.id)),
            stored_warnings(run),
            store.revisions(loaded.id, current_only=False) if revisions else [],
            _turnarounds=loaded.turnarounds,
            scorecard=stored_scorecard(run),
            display=loaded.display,
            _breaches=run.get("breaches", {}),
        )
