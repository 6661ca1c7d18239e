"""Since when nobody has seen the outside of a wall. The loss there since then is an estimate.

A good external inspection makes the readings that were taken with it count for both sides. This is ours.
"""

from datetime import date

from bnrisk.core.periods import local_time
from bnrisk.risk.case import Case
from bnrisk.risk.metal import new_on
from bnrisk.risk.rules import Rules
from bnrisk.wall.tracks import Track

_GOOD_GRADES = ("A", "B")
_WITHIN_DAYS = 60


def _good_inspections(case: Case, rules: Rules) -> list[list[date]]:
    """Their days, for each external mechanism."""
    count, item = case.inspections, case.item
    return [
        [
            local_time(done, rules.zone).date()
            for done, grade in count.of(mechanism.name).graded
            if grade in _GOOD_GRADES and (count.by_mechanism or mechanism.name in item.inspected_by_default)
        ]
        for mechanism in item.on_side("external")
    ]


def seen_on(case: Case, track: Track, rules: Rules) -> date | None:
    """The last day on which the place was both read and inspected for every external mechanism."""
    if not (by_mechanism := _good_inspections(case, rules)):
        return None
    for mark in reversed(track.marks):
        near = [[day for day in days if abs((day - mark.day).days) <= _WITHIN_DAYS] for days in by_mechanism]
        if mark.measured and all(near):
            return min(mark.day, *map(max, near))
    return None


def unseen_since(case: Case, track: Track, rules: Rules) -> date:
    return max(new_on(case), seen_on(case, track, rules) or date.min)
