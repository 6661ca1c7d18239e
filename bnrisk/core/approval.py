"""Who approved which revisions of a quarter, and whether they still stand. The field names are JSON keys."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from bnrisk.core.errors import listing
from bnrisk.core.ids import id_key


@dataclass(frozen=True)
class Approval:
    by: str
    # In UTC.
    at: str
    comment: str
    # The revision of each item, by its id.
    revisions: dict[str, int]

    @property
    def when(self) -> str:
        return f"{self.at[:16].replace('T', ' ')} UTC"


@dataclass(frozen=True)
class ApprovalStatus:
    """`approvals` come oldest first. The three lists of ids say what differs from the last of them."""

    status: Literal["draft", "approved", "changed"] = "draft"
    approvals: list[Approval] = field(default_factory=list)
    revised: list[str] = field(default_factory=list)
    added: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, approvals: Sequence[Approval], revisions: Mapping[str, int]) -> ApprovalStatus:
        """`revisions` are the quarter's current ones."""
        if not approvals:
            return cls()
        approved = approvals[-1].revisions
        revised = [item for item, number in revisions.items() if approved.get(item, number) != number]
        added = [item for item in revisions if item not in approved]
        dropped = [item for item in approved if item not in revisions]
        status: Literal["approved", "changed"] = "changed" if revised or added or dropped else "approved"
        return cls(status, list(approvals), revised, added, dropped)

    @property
    def label(self) -> str:
        return {"draft": "Draft", "approved": "Approved", "changed": "Changed after approval"}[self.status]

    @property
    def changes(self) -> dict[str, list[str]]:
        found = {"Revised": self.revised, "Added": self.added, "Dropped": self.dropped}
        return {kind: ids for kind, ids in found.items() if ids}

    @property
    def summary(self) -> str:
        """
        >>> ApprovalStatus.of([Approval("Inspector", "2024-01-09T08:30", "", {"E-8": 1})], {"E-8": 2}).summary
        'Changed after approval by Inspector on 2024-01-09 08:30 UTC. Revised: E-8.'
        """
        if not self.approvals:
            return "Draft, not yet approved."
        last = self.approvals[-1]
        names = {id_key(each.by): each.by for each in self.approvals if each.revisions == last.revisions}
        changes = "".join(f" {kind}: {listing(ids, 5)}." for kind, ids in self.changes.items())
        return f"{self.label} by {' and '.join(names.values())} on {last.when}.{changes}"
