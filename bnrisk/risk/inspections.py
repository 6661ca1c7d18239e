"""How many of the inspections that were due got done, and what they looked for."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from bnrisk.risk.item import Item

_STORED = ("logged", "due", "done", "open", "graded", "last_done", "next_due", "log_stopped")
_OF_A_MECHANISM = ("logged", "due", "done", "graded", "last_done")


class Target(NamedTuple):
    """What a log says was looked for. A whole side has no name, and an unknown name has no side."""

    side: str | None
    name: str | None


class Inspection(NamedTuple):
    """Instants. An unplanned inspection has no due date, and an open one no done date."""

    due: int | None
    done: int | None
    grade: str = ""
    ineffective: bool = False
    looked_for: tuple[Target, ...] = ()
    # The names of the item's mechanisms that it counts for, or None if it names none.
    counts_for: tuple[str, ...] | None = None
    # Only an approved deferral has these.
    deferred_to: int | None = None
    approved_by: str = ""


@dataclass(frozen=True)
class InspectionCount:
    logged: bool = False
    due: int = 0
    done: int = 0
    # The due dates of those not done.
    open: list[int] = field(default_factory=list)
    # [instant, grade] of every graded inspection done so far.
    graded: list[list[Any]] = field(default_factory=list)
    # The last inspection that was not ineffective, and the first that is due after the window.
    last_done: int | None = None
    next_due: int | None = None
    log_stopped: bool = False
    # Each mechanism's own count, or nothing while the log does not tell them apart.
    by_mechanism: dict[str, dict[str, Any]] = field(default_factory=dict)
    # [due, new date, approver] of each approved deferral that is not yet done, soonest due first.
    deferrals: list[list[Any]] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        # Left out when empty, so that a log without them keeps the record that it has always had.
        optional = {key: value for key in ("by_mechanism", "deferrals") if (value := getattr(self, key))}
        return {key: getattr(self, key) for key in _STORED} | optional

    def as_stored(self, record: Mapping[str, Any]) -> InspectionCount:
        """What a ledger's record says, with this count's values for whatever it is too old to hold."""
        return replace(
            self,
            **{key: record[key] for key in _STORED if key in record},
            by_mechanism=record.get("by_mechanism", {}),
            deferrals=record.get("deferrals", []),
        )

    def of(self, mechanism: str) -> InspectionCount:
        """The count of the inspections that looked for one of the item's mechanisms."""
        if not self.by_mechanism:
            return self
        own = self.by_mechanism.get(mechanism) or _own_part(InspectionCount())
        return replace(self, **own, by_mechanism={})

    def percent_for(self, mechanism: str) -> float:
        """A missed inspection counts against every mechanism, and a done one only for its own."""
        return min(self.percent, self.of(mechanism).percent)

    @property
    def first_open(self) -> int | None:
        """The first date in the log that is still to be met, after its deferrals."""
        unmoved = Counter(self.open) - Counter(due for due, _, _ in self.deferrals)
        ahead = [] if self.next_due is None else [self.next_due]
        return min([*unmoved, *ahead, *(to for _, to, _ in self.deferrals)], default=None)

    def grades_since(self, instant: int | None) -> Counter[str]:
        return Counter(grade for done, grade in self.graded if instant is None or done >= instant)

    @property
    def percent(self) -> float:
        """With nothing due, everything is taken as done, but only on the word of a log that is kept up."""
        if not self.logged or (self.log_stopped and self.next_due is None):
            return 0
        return 100 * self.done / self.due if self.due else 100


@dataclass(frozen=True)
class StatedInspections(InspectionCount):
    """A share done that a scenario states, whatever the log says."""

    stated_percent: float = 100

    @property
    def percent(self) -> float:
        return self.stated_percent


def count_inspections(
    log: Sequence[Inspection], start: int, end: int, *, log_stopped: bool
) -> InspectionCount:
    """Of those due in the window or still overdue at its start, how many were done by its end.

    A deferral does not change the share: the inspection is missed from its first due date until it is done.
    """
    # A row for none of the item's mechanisms earns nothing, but is still owed until it is done.
    is_logged = any(row.counts_for != () for row in log)
    log = [row for row in log if row.counts_for != () or row.done is None or row.done >= end]
    owed = [
        (row.due, row.done is not None and row.done < end)
        for row in log
        if row.due is not None
        and row.due < end
        and (row.due >= start or row.done is None or row.done >= start)
    ]
    still_open = sorted(due for due, is_done in owed if not is_done)
    graded = sorted(
        [row.done, row.grade] for row in log if row.grade and row.done is not None and row.done < end
    )
    done = [row.done for row in log if row.done is not None and row.done < end and not row.ineffective]
    undone = [row for row in log if row.done is None or row.done >= end]
    ahead = [row.deferred_to or row.due for row in undone if row.due is not None and row.due >= end]
    return InspectionCount(
        is_logged,
        len(owed),
        len(owed) - len(still_open),
        still_open,
        graded,
        max(done, default=None),
        min(ahead, default=None),
        log_stopped and is_logged,
        deferrals=sorted([row.due, row.deferred_to, row.approved_by] for row in undone if row.deferred_to),
    )


def tells_apart(log: Sequence[Inspection], item: Item, end: int) -> bool:
    """Whether the rows up to `end` name mechanisms, so that the item's one count will not do for them all."""
    past = [row for row in log if any(day is not None and day < end for day in (row.due, row.done))]
    return len(item.inspected_for) > 1 and any(row.counts_for is not None for row in past)


def count_by_mechanism(
    log: Sequence[Inspection], item: Item, start: int, end: int
) -> dict[str, dict[str, Any]]:
    def rows_for(name: str) -> list[Inspection]:
        usual = item.inspected_by_default
        return [row for row in log if name in (usual if row.counts_for is None else row.counts_for)]

    return {
        name: _own_part(count_inspections(rows_for(name), start, end, log_stopped=False))
        for name in item.inspected_for
    }


def _own_part(count: InspectionCount) -> dict[str, Any]:
    return {key: getattr(count, key) for key in _OF_A_MECHANISM}


def has_stopped(rows: Sequence[Inspection], since: int, end: int) -> bool:
    """Whether a whole log has rows from before `since`, none from then to `end`, and nothing done later."""
    dates = [row.done for row in rows if row.done is not None]
    dates += [row.due for row in rows if row.due is not None and row.due < end]
    return bool(dates) and max(dates) < since
