"""The screening of a whole unit, as one table."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bnrisk.core.display import METRIC, Display
from bnrisk.core.errors import listing
from bnrisk.core.results import Screened, ScreeningStatus
from bnrisk.report.layout import Alarm, Table

# In the order in which they are shown.
STATUSES: dict[ScreeningStatus, str] = {
    "not_assessed": "Not assessed",
    "cannot_assess": "bnrisk cannot assess it",
    "not_checked": "Components not checked",
    "ruled_out": "Ruled out",
    "checked": "Components checked",
    "assessed": "Assessed",
}
_MOST_IDS = 30
_NOTE = (
    "Screening suggests mechanisms from each item's stated service, insulation, material and temperature. It "
    "knows nothing of an item's service unless the plant file or the register gives it, and it does not "
    "replace a corrosion review."
)


class _Row(NamedTuple):
    name: str
    status: ScreeningStatus
    why: str
    reason: str | None
    withholds_credit: bool


def as_shown(screening: Sequence[Screened], loses_credit: bool) -> list[Screened]:
    """An entry is marked "No credit" only where that changes the item's POF."""
    return [entry | {"withholds_credit": entry["withholds_credit"] and loses_credit} for entry in screening]


def screening_table(
    items: Iterable[tuple[str, Sequence[str], Sequence[Screened]]], display: Display = METRIC
) -> Table:
    """From each item's id, its mechanisms and its screening. Items that share an answer share a row."""
    ids: dict[_Row, list[str]] = defaultdict(list)
    for item_id, mechanisms, screening in items:
        suggested = {entry["name"] for entry in screening}
        for entry in screening:
            ids[_Row(**entry)].append(item_id)
        for name in (name for name in mechanisms if name not in suggested):
            ids[_Row(name, "assessed", "", None, False)].append(item_id)
    rows = [
        [
            row.name,
            STATUSES[row.status],
            Alarm("No credit") if row.withholds_credit else "",
            listing(ids[row], _MOST_IDS),
            display.text(row.why),
            row.reason,
        ]
        for row in sorted(
            ids, key=lambda row: (not row.withholds_credit, list(STATUSES).index(row.status), row.name)
        )
    ]
    headers = ["Mechanism", "Status", "", "Items", "Suggested by", "The site's reason"]
    return Table("Screening", headers, rows, _NOTE, last_numeric=0)
