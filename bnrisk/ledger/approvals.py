"""The ledger's approvals. Each holds a hash of the results that it covers, and of the approval before it."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import orjson
from sqlalchemy import Connection, inspect, select

from bnrisk.core.approval import Approval
from bnrisk.core.errors import InputError
from bnrisk.core.files import sha256
from bnrisk.core.version import __version__
from bnrisk.ledger.documents import is_sealed, sealed_text
from bnrisk.ledger.schema import approvals, results


class Approvals:
    def __init__(self, connection: Connection, damaged: Callable[[str], InputError]) -> None:
        self._connection, self._damaged = connection, damaged

    def by_period(self, plant: str) -> dict[str, list[Approval]]:
        """Oldest first. One that was altered, or whose results were, is refused as damage."""
        found: dict[str, list[Approval]] = defaultdict(list)
        for period, texts in self._texts(plant).items():
            stored = self._results(plant, period)
            for index, text in enumerate(texts):
                try:
                    document = orjson.loads(text)
                    approval = Approval(*(document[key] for key in ("by", "at", "comment", "revisions")))
                    links = _links(plant, period, texts[:index], approval, stored)
                    if not is_sealed(text) or any(document[key] != value for key, value in links.items()):
                        raise ValueError
                except ValueError, TypeError, KeyError, AttributeError:
                    raise self._damaged(f"an approval of {period}, or a result that it covers,") from None
                found[period].append(approval)
        return dict(found)

    def add(self, plant: str, period: str, approval: Approval) -> None:
        approvals.create(self._connection, checkfirst=True)
        earlier = self._texts(plant).get(period, [])
        links = _links(plant, period, earlier, approval, self._results(plant, period))
        text = sealed_text(vars(approval) | links | {"version": __version__})
        row = {"plant": plant, "period": period, "number": len(earlier) + 1, "document": text}
        self._connection.execute(approvals.insert(), row)

    def _texts(self, plant: str) -> dict[str, list[str]]:
        found = defaultdict(list)
        # A ledger of an earlier version gets the table with its first approval.
        if inspect(self._connection).has_table(approvals.name):
            query = select(approvals.c.period, approvals.c.document).where(approvals.c.plant == plant)
            for period, text in self._connection.execute(query.order_by(approvals.c.number)):
                found[period].append(text)
        return found

    def _results(self, plant: str, period: str) -> dict[tuple[str, int], str]:
        query = select(*results.c["item", "revision", "document"]).where(
            results.c.plant == plant, results.c.period == period
        )
        return {(item, revision): text for item, revision, text in self._connection.execute(query)}


def _links(
    plant: str, period: str, earlier: list[str], approval: Approval, stored: Mapping[tuple[str, int], str]
) -> dict[str, Any]:
    """What ties an approval to its place in the ledger."""
    covered = "\n".join(stored[entry] for entry in approval.revisions.items())
    return {
        "plant": plant,
        "period": period,
        "results_sha256": sha256(covered.encode()),
        "previous_sha256": sha256(earlier[-1].encode()) if earlier else None,
    }
