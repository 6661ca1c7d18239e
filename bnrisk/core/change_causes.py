"""Why an item is worse or better than a quarter ago, as far as its two results show."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from bnrisk.core.notices import WITHHOLDING
from bnrisk.core.periods import Quarter
from bnrisk.core.remedies import cause_of

if TYPE_CHECKING:
    from bnrisk.core.results import ItemResult

# A rate or a pace that moved by less than this ratio is no cause, nor an input that moved by less of a state.
_LEAST_RATIO, _LEAST_STATES = 1.1, 0.1
_LEAST_COVERAGE_STEP, _NEAR_RATIO = 0.2, 1.25


def causes(old: ItemResult, new: ItemResult, quarter: Quarter, *, is_worse: bool) -> list[str]:
    """A cause that pulls the other way is left out."""
    harsh, mild = (new, old) if is_worse else (old, new)
    found = [*_of_record(old, new), *_of_doubts(harsh, mild, is_worse)]
    if old.assessed and new.assessed:
        found += _of_process(old, new, harsh, mild)
    found += _of_inspections(old, new, quarter, is_worse)
    return found or [_with_no_event(old, new, is_worse)]


def _of_record(old: ItemResult, new: ItemResult) -> Iterator[str]:
    was, now = (each.provenance.get("account", {}).get("opens") for each in (old, new))
    if was != now:
        yield f"it counts as replaced on {now}"
    if old.material != new.material:
        yield "its material changed"
    if new.wall and new.wall["last_measured"] != (old.wall and old.wall["last_measured"]):
        yield f"its wall was measured on {new.wall['last_measured']}"
    elif new.wall and old.provenance["measurements"].get("sha256") != new.provenance["measurements"].get(
        "sha256"
    ):
        yield "its wall readings changed"
    if old.consequence_category != new.consequence_category:
        yield "its consequence changed"


def _of_doubts(harsh: ItemResult, mild: ItemResult, is_worse: bool) -> Iterator[str]:
    for code in WITHHOLDING:
        if code != "no_life_left" and harsh._has(code) and not mild._has(code):
            meaning = cause_of(code).meaning
            yield f"{'' if is_worse else 'this no longer holds: '}{meaning[0].lower()}{meaning[1:]}"
    if harsh.assessed and mild.coverage - harsh.coverage >= _LEAST_COVERAGE_STEP:
        share = f"{math.floor(round(100 * harsh.coverage, 6))} %"
        yield f"data cover only {share} of the quarter" if is_worse else f"data covered only {share} before"


def _of_process(old: ItemResult, new: ItemResult, harsh: ItemResult, mild: ItemResult) -> Iterator[str]:
    inputs = f" ({moved})" if (moved := ", ".join(_moved_inputs(old, new))) else ""
    verb = "rose" if harsh is new else "fell"
    was, now = (round(each.table_rate_mm_y or 0, 3) for each in (old, new))
    if was != now and (harsh.table_rate_mm_y or 0) > _LEAST_RATIO * (mild.table_rate_mm_y or 0):
        yield f"the table's rate {verb} from {was:.3g} to {now:.3g} mm/y{inputs}"
    elif inputs and _pace(harsh) > _LEAST_RATIO * _pace(mild):
        yield f"{'more' if harsh is new else 'less'} time was spent in harsh conditions{inputs}"


def _pace(result: ItemResult) -> float:
    return (result.consumed_days or 0) / result.days


def _moved_inputs(old: ItemResult, new: ItemResult) -> Iterator[str]:
    """Of the governing mechanism. A node's states run from its lowest values to its highest."""
    before = next((each["states"] for each in old.mechanisms if each["name"] == new.network), {})
    for node in new.life_used_by[0]["states"] if new.life_used_by else ():
        if node in before and list(before[node]) == list(new.states.get(node, ())):
            shift = sum(
                at * (new.states[node][state] - p) for at, (state, p) in enumerate(before[node].items())
            )
            if abs(shift) >= _LEAST_STATES:
                yield f"{'higher' if shift > 0 else 'lower'} {node.lower() if node.istitle() else node}"


def _of_inspections(old: ItemResult, new: ItemResult, quarter: Quarter, is_worse: bool) -> Iterator[str]:
    before, after = (each.provenance.get("inspections", {}) for each in (old, new))
    was, now = old.outlook["next_inspection"], new.outlook["next_inspection"]
    if not is_worse:
        if after.get("last_done") and after["last_done"] != before.get("last_done"):
            yield "it was inspected"
    elif after.get("done", 0) < after.get("due", 0):
        yield f"inspections done: {after['done']} of {after['due']} due"
    elif was and now and now < str(quarter.end) and was >= str(quarter.start):
        yield f"its due date has passed ({new.outlook['inspection_reason']})"


def _with_no_event(old: ItemResult, new: ItemResult, is_worse: bool) -> str:
    by_wall = (new.wall or new.api581 or {"pof_per_year": None})["pof_per_year"]
    if is_worse and by_wall is not None and by_wall == new.pof_per_year:
        return "the wall has thinned for another quarter, with no new reading"
    if is_worse and new.out_of_life:
        return "the quarter used what life was left"
    if new.outlook.get("deferral") and not is_worse:
        return "its inspection was deferred"
    low, high = sorted(each.pof_per_year or 0 for each in (old, new))
    if old.matrix_cell != new.matrix_cell and high < _NEAR_RATIO * low:
        return "its POF changed little, but lies near the limit between the two cells"
    return "no single cause stands out in this quarter's data"
