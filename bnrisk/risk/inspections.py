"""How many of the inspections that were due got done."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Inspection(NamedTuple):
    """Instants. An unplanned inspection has no due date, and an open one no done date."""

    due: int | None
    done: int | None


@dataclass(frozen=True)
class InspectionCount:
    logged: bool = False
    due: int = 0
    done: int = 0

    @property
    def percent(self) -> float:
        """With no record of the item, nothing is taken as done; with nothing due, everything is."""
        if not self.logged:
            return 0
        return 100 * self.done / self.due if self.due else 100


def count_inspections(log: Sequence[Inspection], start: int, end: int) -> InspectionCount:
    """Of those due in the window or still overdue at its start, how many were done by its end."""
    owed = [
        row.done
        for row in log
        if row.due is not None
        and row.due < end
        and (row.due >= start or row.done is None or row.done >= start)
    ]
    return InspectionCount(bool(log), len(owed), sum(done is not None and done < end for done in owed))
