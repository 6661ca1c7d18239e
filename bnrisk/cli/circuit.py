"""The command for every location's wall."""

from pathlib import Path
from typing import Annotated

import bnrisk
from bnrisk.cli import output
from bnrisk.cli.calculation_view import print_tables
from bnrisk.cli.operations import Items
from bnrisk.cli.options import AsJson, LedgerUrl, PlantFile, value

_MOST_ROWS = 40
# With more items than this, the terminal shows no locations.
_MOST_ITEMS = 5


def circuit(
    plant: PlantFile,
    items: Items = None,
    period: Annotated[
        str | None, value("QUARTER", "Default: the latest of the process data, the ledger and the surveys.")
    ] = None,
    out: Annotated[
        Path | None, value("DIR", "Write circuit.html, .xlsx and .csv here, and look for the ledger here.")
    ] = None,
    ledger: LedgerUrl = None,
    as_json: AsJson = False,
) -> None:
    """Show every location's wall, the doubtful readings, and where to measure next.

    It needs no earlier update, and never writes the ledger.

    Example: bnrisk circuit bnrisk-demo/plant.yaml
    """
    result = bnrisk.circuit(plant, period, item=items, out=out, ledger=ledger)
    if as_json:
        output.print_json(result.to_dict())
    else:
        _print(result)
    output.print_warnings(result.display.texts(result.warnings))
    for path in result.reports:
        (output.tell if as_json else output.say)(f"Written: {path}")


def _print(result: bnrisk.CircuitResult) -> None:
    from bnrisk.report.circuit import circuit_page, location_table

    page, is_short = circuit_page(result), len(result.items) <= _MOST_ITEMS
    output.say_wrapped(f"{page.title}\n{page.subtitle}\n\n{page.summary}\n")
    locations = [location_table(item, result.display.length) for item in result.items if is_short]
    print_tables([page.tables[0], *locations, *page.tables[1:]], _MOST_ROWS, "--out")
    if not is_short:
        output.say("To see an item's locations, add --item ID. To see them all, add --out DIR.")
