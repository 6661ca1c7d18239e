"""The base quarter of a what-if run: an update that is worked out but not recorded."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from bnrisk.core.errors import InputError, listing, refuse
from bnrisk.core.files import StrPath
from bnrisk.core.notices import NEWS, Notice
from bnrisk.core.number_text import parse_measure, parse_number
from bnrisk.core.periods import LAST_YEAR, Quarter, years_after
from bnrisk.core.plan import next_turnaround
from bnrisk.core.results import ItemResult
from bnrisk.engine.inputs import PlantInputs, read_everything
from bnrisk.engine.live_inputs import Wanted
from bnrisk.engine.quarter_loop import QuarterLoop, Request
from bnrisk.engine.recall import Recall
from bnrisk.engine.recorded import read_histories
from bnrisk.engine.scenarios.base_case import BaseCase
from bnrisk.plant.data import PlantData
from bnrisk.plant.load import DataInput, Plant, PlantInput, load_plant
from bnrisk.readers.date_order import parse_day

_DEFAULT_HORIZON_YEARS = 5
_MOST_WARNINGS = 30


@dataclass(frozen=True)
class BaseQuarter:
    data: PlantData
    quarter: Quarter
    cases: list[BaseCase]
    warnings: list[Notice]
    # The chosen items that have no result in the quarter.
    left_out: list[str]

    @property
    def plant(self) -> Plant:
        return self.data.plant

    @property
    def turnaround(self) -> date | None:
        """None unless one is still to come."""
        day = next_turnaround(self.plant.turnarounds, self.quarter.end)
        return day if day and day > self.quarter.end else None

    def horizon(self, typed: object, place: str) -> date:
        """A date, or years from the quarter's end. Default: the turnaround, or else five years."""
        end = self.quarter.end
        if typed is None and self.turnaround:
            return self.turnaround
        typed = _DEFAULT_HORIZON_YEARS if typed is None else typed
        try:
            is_span = (
                (number := parse_number(str(typed))) is not None
                and not (number.unit or "").startswith(("-", "/"))
                and len(str(typed).split()) < 3
            )
            day = years_after(end, parse_measure(typed, "years")) if is_span else parse_day(typed)
        except ValueError as error:
            raise refuse(place, f"{error} A date or a number of years is wanted.") from None
        if day is None or day <= end or day.year > LAST_YEAR:
            raise refuse(place, f"'{typed}' is not between the base quarter's end, {end}, and {LAST_YEAR}.")
        return day


def read_plant(
    plant: PlantInput,
    data: DataInput | None,
    out: StrPath | None,
    ledger: StrPath | None,
    base: str | None = None,
) -> PlantInputs:
    loaded = load_plant(plant, data)
    read = read_everything(loaded, out, ledger, Wanted(base, is_base=True))
    if loaded.problems:
        raise InputError(*loaded.problems, *read.data.missing_tags)
    return read


def base_quarter(read: PlantInputs, base: str | None, items: frozenset[str] = frozenset()) -> BaseQuarter:
    """By default the latest quarter in the data or the ledger. No `items` means all."""
    plant, usual = read.data.plant, read.whole_quarters
    known = [*usual, *read.recorded]
    quarter = max(known) if known and base is None else read.quarters(base and str(Quarter.parse(base)))[-1]
    with read.ledger.transaction(write=False) as store:
        stored = read_histories(plant, store) if store else {}
        recall = Recall(read.data, store)
        # Where the ledger has the quarter, those that it skipped stay skipped, so that both give one life.
        earlier = [] if quarter in read.recorded else [other for other in usual if other < quarter]
        loop = QuarterLoop(recall, Request([*earlier, quarter]), "")
        chosen = [item for item in plant.items if not items or item.id in items]
        cases = loop.cases(chosen, stored, quarter)
    bases = [BaseCase(*last, earlier, plant.rules) for *earlier, last in cases if last[0].evidence]
    if not bases:
        raise refuse("base", f"no item has a result in {quarter}.")
    warnings = [*read.data.tag_warnings, *read.data.warnings]
    warnings += read.data.walls.not_yet_used(quarter, (base.item for base in bases))
    warnings += item_warnings(base.result for base in bases)
    found = {base.item.id for base in bases}
    return BaseQuarter(
        read.data, quarter, bases, warnings, [item.id for item in chosen if item.id not in found]
    )


def item_warnings(results: Iterable[ItemResult], known: Iterable[ItemResult] = ()) -> list[Notice]:
    """Each once, with the items that it is of. Edges are left out, as a scenario is there to cross them."""
    said = {(result.id, warning) for result in known for warning in result.warnings}
    items: dict[Notice, list[str]] = defaultdict(list)
    for result in results:
        for warning in result.warnings:
            if (result.id, warning) not in said and warning.code not in ("on_the_edge", *NEWS):
                items[warning].append(result.id)
    lines = [warning.about(listing(ids, 5)) for warning, ids in items.items()]
    if (more := len(lines) - _MOST_WARNINGS) > 0:
        lines[_MOST_WARNINGS:] = [
            Notice("more_warnings", f"{more:,} more warnings are of single items; choose those to see them.")
        ]
    return lines
