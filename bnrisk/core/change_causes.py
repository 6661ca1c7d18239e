"""Why an item is worse or better than a quarter ago, as far as its two results show."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, TypedDict

from bnrisk.core.input_names import input_words
from bnrisk.core.notices import WITHHOLDING
from bnrisk.core.periods import DAYS_PER_YEAR, Quarter
from bnrisk.core.remedies import cause_of

if TYPE_CHECKING:
    from bnrisk.core.results import ItemResult

# A rate or a pace that moved by less than this ratio is no cause.
_LEAST_RATIO = 1.1
# Nor is an input that by itself gives less than this share of the move.
_LEAST_SHARE = 0.05
# An input's extreme tells more than its mean if it moved this many times as far.
_SPIKE_RATIO = 3
_LEAST_COVERAGE_STEP, _NEAR_RATIO = 0.2, 1.25


class Driver(TypedDict):
    """What one input's change since the quarter before adds to the table's rate and to the pace, by itself.

    `old` and `new` are its mean, its lowest and its highest value. A result's provenance keeps these.
    """

    input: str
    unit: str | None
    old: list[float]
    new: list[float]
    rate_mm_y: float
    pace: float


def causes(
    old: ItemResult, new: ItemResult, quarter: Quarter, *, is_worse: bool, of_figures: bool
) -> list[str]:
    """A cause that pulls the other way is left out. `of_figures` is whether the POF or the life moved."""
    harsh, mild = (new, old) if is_worse else (old, new)
    found = [*_of_record(old, new, is_worse), *_of_doubts(harsh, mild, is_worse)]
    found += process_causes(old, new, is_worse=is_worse)
    found += _of_inspections(old, new, quarter, is_worse)
    was, now = old.outlook["next_inspection"], new.outlook["next_inspection"]
    # A date that passes moves no figure, so it explains none.
    is_late = is_worse and not found and was and now and str(quarter.start) <= was and now < str(quarter.end)
    late = [f"its due date has passed ({new.outlook['inspection_reason']})"] if is_late else []
    return found or ([_with_no_event(old, new, is_worse)] if of_figures or not late else []) + late


def _of_record(old: ItemResult, new: ItemResult, is_worse: bool) -> Iterator[str]:
    was, now = (each.provenance.get("account", {}).get("opens") for each in (old, new))
    if was != now:
        yield f"it counts as replaced on {now}"
    if old.material != new.material:
        yield f"its material changed from {old.material} to {new.material}".replace("_", " ")
    if new.wall and _have_readings_moved(old, new, is_worse):
        is_new = new.wall["last_measured"] != (old.wall and old.wall["last_measured"])
        yield (
            f"its wall was measured on {new.wall['last_measured']}" if is_new else "its wall readings changed"
        )
    if is_worse and new._has("mechanism_not_inspected") and not old._has("mechanism_not_inspected"):
        yield "its log now names mechanisms, and no inspection has looked for one of them"
    was, now = old.consequence_category or "none", new.consequence_category or "none"
    if was != now and (now > was) == is_worse:
        yield f"its consequence went from {was} to {now}"


def _have_readings_moved(old: ItemResult, new: ItemResult, is_worse: bool) -> bool:
    """Whether there are new ones, and they moved the wall, its rate factor or the code's figures that way."""
    if old.provenance["measurements"].get("sha256") == new.provenance["measurements"].get("sha256"):
        return False
    if not (old.wall and new.wall):
        return True
    thinned_mm = (old.wall["rate_mm_y"]["p50"] or 0) * new.days / DAYS_PER_YEAR
    code_years = [
        math.inf if years is None else years
        for years in (old.outlook["code_years"], new.outlook["code_years"])
    ]
    worsening = [
        (old.wall["thickness_mm"]["p05"] or 0) - thinned_mm - (new.wall["thickness_mm"]["p05"] or 0),
        (new.wall["rate_factor"]["p50"] or 0) - (old.wall["rate_factor"]["p50"] or 0),
        code_years[0] - new.days / DAYS_PER_YEAR - code_years[1],
        # A reading starts the code's interval again.
        -1 if new.outlook["code_due"] > old.outlook["code_due"] else 0,
    ]
    return any(step > 0 if is_worse else step < 0 for step in worsening)


def _of_doubts(harsh: ItemResult, mild: ItemResult, is_worse: bool) -> Iterator[str]:
    for code in WITHHOLDING:
        if code != "no_life_left" and harsh._has(code) and not mild._has(code):
            meaning = cause_of(code).meaning
            yield f"{'' if is_worse else 'this no longer holds: '}{meaning[0].lower()}{meaning[1:]}"
    if harsh.assessed and mild.coverage - harsh.coverage >= _LEAST_COVERAGE_STEP:
        share = f"{math.floor(round(100 * harsh.coverage, 6))} %"
        yield f"data cover only {share} of the quarter" if is_worse else f"data covered only {share} before"


def has_process_moved(old: ItemResult, new: ItemResult) -> bool:
    """Whether the table's rate or the pace moved far enough for the inputs behind it to be named."""
    pairs = (old.table_rate_mm_y or 0, new.table_rate_mm_y or 0), (_pace(old), _pace(new))
    return old.assessed and new.assessed and any(max(pair) > _LEAST_RATIO * min(pair) for pair in pairs)


def process_causes(old: ItemResult, new: ItemResult, *, is_worse: bool) -> list[str]:
    """How the process moved the result that way since the quarter before, if it did."""
    if not (old.assessed and new.assessed):
        return []
    harsh, mild = (new, old) if is_worse else (old, new)
    was, now = (round(each.table_rate_mm_y or 0, 3) for each in (old, new))
    if was != now and (harsh.table_rate_mm_y or 0) > _LEAST_RATIO * (mild.table_rate_mm_y or 0):
        inputs = _moved_inputs(new, "rate_mm_y", now - was)
        return [f"the table's rate {'rose' if is_worse else 'fell'} from {was:.3g} to {now:.3g} mm/y{inputs}"]
    if _pace(harsh) > _LEAST_RATIO * _pace(mild) and (
        inputs := _moved_inputs(new, "pace", _pace(new) - _pace(old))
    ):
        return [f"{'more' if is_worse else 'less'} time was spent in harsh conditions{inputs}"]
    return []


def _pace(result: ItemResult) -> float:
    return (result.consumed_days or 0) / result.days


def _moved_inputs(new: ItemResult, figure: Literal["rate_mm_y", "pace"], move: float) -> str:
    """In brackets: those whose change, by itself, moves the figure that way, the largest first."""
    drivers: list[Driver] = new.provenance.get("drivers", [])
    named = [each for each in drivers if each[figure] / move >= _LEAST_SHARE]
    named.sort(key=lambda each: -each[figure] / move)
    return f" ({'; '.join(map(_change_of, named))})" if named else ""


def _change_of(driver: Driver) -> str:
    """
    >>> _change_of({"input": "ph", "unit": None, "old": [6.4, 6.2, 6.6], "new": [6.2, 4.6, 6.6]})
    'lower pH, at its lowest from 6.2 to 4.6'
    """
    moves = [new - old for old, new in zip(driver["old"], driver["new"], strict=True)]
    furthest = 1 if abs(moves[1]) > abs(moves[2]) else 2
    at = furthest if abs(moves[furthest]) > _SPIKE_RATIO * abs(moves[0]) else 0
    digits = next(
        (count for count in (3, 4) if f"{driver['old'][at]:.{count}g}" != f"{driver['new'][at]:.{count}g}"), 5
    )
    old, new = (float(f"{driver[key][at]:.{digits}g}") for key in ("old", "new"))
    which = ("", "at its lowest ", "at its highest ")[at]
    way = "higher" if moves[at] > 0 else "lower"
    text = f"{way} {input_words(driver['input'])}, {which}from {old:g} to {new:g}"
    return f"{text} {driver['unit'] or ''}".rstrip()


def share_done(result: ItemResult) -> float:
    """Of the inspections that were due."""
    count = result.provenance.get("inspections", {})
    return float(count["done"] / count["due"]) if count.get("due") else float(bool(count.get("logged")))


def _of_inspections(old: ItemResult, new: ItemResult, quarter: Quarter, is_worse: bool) -> Iterator[str]:
    before, after = (each.provenance.get("inspections", {}) for each in (old, new))
    was, now = old.outlook["next_inspection"], new.outlook["next_inspection"]
    is_newly_late = was and now and now < str(quarter.end) and was >= str(quarter.start)
    if not is_worse:
        was_late = was and was < str(quarter.start)
        has_told = (
            share_done(new) > share_done(old)
            or was_late
            or (new.api581 and before.get("graded") != after.get("graded"))
        )
        if has_told and after.get("last_done") and after["last_done"] != before.get("last_done"):
            yield "it was inspected"
    elif after.get("done", 0) < after.get("due", 0) and (is_newly_late or share_done(new) < share_done(old)):
        yield f"inspections done: {after['done']} of {after['due']} due"


def _with_no_event(old: ItemResult, new: ItemResult, is_worse: bool) -> str:
    by_wall = (new.wall or new.api581 or {"pof_per_year": None})["pof_per_year"]
    is_by_life = new.wall and (new.pof_per_year or 0) > max(by_wall or 0, new.base_pof_per_year or 0)
    if is_worse and (is_by_life or (by_wall is not None and by_wall == new.pof_per_year)):
        return "the wall has thinned for another quarter, with no new reading"
    if is_worse and new.out_of_life:
        return "the quarter used what life was left"
    if new.outlook.get("deferral") and not is_worse:
        return "its inspection was deferred"
    low, high = sorted(each.pof_per_year or 0 for each in (old, new))
    if old.matrix_cell != new.matrix_cell and high < _NEAR_RATIO * low:
        return "its POF changed little, but lies near the limit between the two cells"
    return "no single cause stands out in this quarter's data"
