"""What to do about each item, and by when. The field names are the JSON keys."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import TYPE_CHECKING, Literal, NamedTuple

from bnrisk.core.breaches import Breach
from bnrisk.core.end_of_life import is_ending, readings_years
from bnrisk.core.errors import counted
from bnrisk.core.notices import Code
from bnrisk.core.periods import Quarter, years_after
from bnrisk.core.plan import CODE, LOGGED, NO_RECORD, OWN_INTERVAL, Plan, PlanEntry, deferral_text, life_text

if TYPE_CHECKING:
    from bnrisk.core.results import ItemResult, PeriodResult

Urgency = Literal["now", "soon", "planned"]
_SOON_YEARS = 1
REPAIR = "Repair, replace or ease the service"
_AT_ONCE: dict[Code, str] = {
    "material_unsuitable": "Review the material",
    "not_assessed": "Supply the missing data",
    "quarter_skipped": "Run the skipped quarter",
    "allowance_used_up": "Measure the wall",
    "above_design_temperature": "Review the design temperature",
}
# These leave a result in doubt, and should be settled before the next one.
_BY_NEXT_UPDATE: dict[Code, str] = {
    "table_disagrees": "Find why the readings differ from the table",
    "mechanism_unassessed": "Assess or rule out a mechanism",
    "no_mechanism": "Find out how it corrodes",
    "no_api581_pof": "Supply what its POF needs",
    "reading_doubted": "Measure again",
    "feed_outranks_design": "Check its stream",
    "required_doubtful": "Check the required thickness",
    "allowance_doubtful": "Check the corrosion allowance",
    "date_doubtful": "Check the dates",
    "cuts_doubtful": "Check the assay",
    "stale_feed": "Add the newer feed data",
    "sensor_failed": "Check the sensor",
    "shutdown_unconfirmed": "Confirm the shutdown",
}


@dataclass(frozen=True)
class Action:
    """The item's most pressing task. `also` has its others, each with its date."""

    item: str
    action: str
    by: str
    why: str
    urgency: Urgency
    also: list[str] = field(default_factory=list)
    # Those of `also` that are more than a planned inspection.
    _pressing: list[str] = field(default_factory=list, repr=False, compare=False)
    # It is work on this item's wall, and so is never shared with another item.
    _is_on_the_wall: bool = field(default=False, repr=False, compare=False)


class _Task(NamedTuple):
    verb: str
    by: str
    why: str
    # It is a routine inspection, which the plan lists too.
    is_inspection: bool = False


def actions_for(period: PeriodResult, plan: Plan, breaches: Sequence[Breach] = ()) -> list[Action]:
    """Items with no life left come first. The rest are by date, and on one date the worst first."""
    quarter, entries = Quarter.parse(period.period), {entry.id: entry for entry in plan.items}
    now, soon = str(quarter.end), str(years_after(quarter.end, _SOON_YEARS))
    next_update = str((quarter + 1).end - timedelta(days=1))
    breached = defaultdict(list)
    for breach in breaches:
        for item_id in breach["items"]:
            breached[item_id].append(_about_breach(breach, now))
    found, highest = [], period._highest_risks
    for item in period.worst_first():
        entry = entries[item.id]
        on_the_wall = list(_on_the_wall(item, entry, now, next_update))
        tasks = [*on_the_wall, *breached[item.id], *_on_doubts(item, now, next_update)]
        is_short = entry.reaches_turnaround is False or entry.action == "repair"
        if item.id in highest and not is_short and min(each.by for each in tasks) > soon:
            tasks.append(_Task("Review the risk", next_update, _about_high_risk(item)))
        # Nothing waits until after the life's end.
        tasks = [task._replace(by=min(task.by, entry.end_date or task.by)) for task in tasks]
        # A breach comes before an inspection that is overdue, but not before a wall with no life.
        leading = [] if item.out_of_life else [task.verb for task in breached[item.id]]
        first, *others = sorted(tasks, key=lambda task: (task.verb not in leading, task.by))
        urgency: Urgency = "now" if first.by <= now else "soon" if first.by <= soon or is_short else "planned"
        also = {f"{task.verb} by {task.by}": task.by <= soon or not task.is_inspection for task in others}
        pressing = [text for text, is_pressing in also.items() if is_pressing]
        is_own = first.verb in [task.verb for task in on_the_wall]
        action = Action(item.id, first.verb, first.by, first.why, urgency, list(also), pressing, is_own)
        found.append((not item.out_of_life, action))
    return [action for _, action in sorted(found, key=lambda pair: (pair[0], pair[1].by))]


def shared_actions(actions: Sequence[Action]) -> list[tuple[list[str], Action]]:
    """Each piece of work once, with its items. Inspections in over a year are left to the plan."""
    groups: dict[object, list[Action]] = defaultdict(list)
    for action in actions:
        shared = action.action, action.by, action.why, action.urgency, *action._pressing
        groups[action.item if action._is_on_the_wall else shared].append(action)
    return [
        ([action.item for action in group], replace(group[0], also=group[0]._pressing))
        for group in groups.values()
    ]


def _on_the_wall(item: ItemResult, entry: PlanEntry, now: str, next_update: str) -> Iterator[_Task]:
    """Of those on one date, the first is the most pressing."""
    due, grade = entry.next_inspection or now, f" at grade {entry.grade}" if entry.grade else ""
    more_tubes = [
        _Task("Test more tubes", min(due, next_update), _first_sentence(warning))
        for warning in item.warnings
        if warning.code == "fit_rejected"
    ]
    if readings_years(item) == 0:
        repair, wall = [_Task("Repair or replace", min(due, now), entry.why)], item.wall
        is_seen = wall and (wall["thickness_mm"]["p95"] or 0) <= (wall["required_mm"] or 0)
        yield from repair + more_tubes if is_seen else more_tubes + repair
        return
    inspection = _Task(f"Inspect{grade}", due, _why_inspect(item, entry, now), is_inspection=True)
    if more_tubes:
        yield from more_tubes
    elif item.out_of_life and is_ending(item):
        yield _Task(REPAIR, min(due, now), _why_repair_now(item))
        return
    elif item.out_of_life or entry._is_outside or (entry.measure_by and entry.measure_by <= due):
        # One visit serves for both.
        why = [inspection.why] * (entry.overdue_days > 0) + [_why_measure(item, entry)]
        verb = _look_outside(item) + grade if entry._is_outside else "Measure the wall"
        yield _Task(verb, min(due, entry.measure_by or now), " ".join(why), is_inspection=True)
    elif entry.repair_by and entry.repair_by < due:
        yield inspection._replace(verb="Inspect it, if it is kept,")
    else:
        yield inspection
        if entry.measure_by:
            can_wait = entry.reaches_turnaround is not False
            yield _Task("Measure the wall", entry.measure_by, _why_measure(item, entry), can_wait)
    if entry.repair_by:
        yield _Task(REPAIR, entry.repair_by, entry.why)


def _on_doubts(item: ItemResult, now: str, next_update: str) -> Iterator[_Task]:
    said = {warning.code: _first_sentence(warning) for warning in reversed(item.warnings)}
    if item.out_of_life:
        # The first task already sends someone to the wall.
        said.pop("allowance_used_up", None)
    for verbs, by in ((_AT_ONCE, now), (_BY_NEXT_UPDATE, next_update)):
        yield from (_Task(verb, by, said[code]) for code, verb in verbs.items() if code in said)


def _about_breach(breach: Breach, now: str) -> _Task:
    response = breach["response"] or "Bring it back within its limit, and review what it did to the item."
    return _Task(f"Act on the critical window {breach['window']}", now, f"{breach['what']} {response}")


def _about_high_risk(item: ItemResult) -> str:
    return (
        f"Its cell, {item.matrix_cell}, is at the highest risk level. Accept that risk, or lower it by "
        "service, material or consequence."
    )


def _outside_mechanisms(item: ItemResult) -> list[str]:
    return [each["name"] for each in item.mechanisms if each["side"] == "external" and each["applies"]]


def _look_outside(item: ItemResult) -> str:
    return "Inspect under the insulation" if "cui" in _outside_mechanisms(item) else "Inspect the outside"


def _why_repair_now(item: ItemResult) -> str:
    return (
        f"By its readings alone it lasts only {life_text(readings_years(item))} years, and with the estimate "
        "of loss outside no life is left. Replace it, or prove that it lasts."
    )


def _why_measure(item: ItemResult, entry: PlanEntry) -> str:
    if entry._is_outside:
        ends = "No life is left" if item.out_of_life else f"Its life ends on {entry.end_date}"
        text = f"{ends}, by an estimate of loss outside."
        if (years := readings_years(item)) is None:
            return text + " Measure the wall too." * (not entry.overdue_days)
        return (
            f"{text} By its readings alone it lasts {life_text(years)} years. An inspection of grade A or B, "
            "with readings within 60 days of it, starts the estimate again."
        )
    unread = "" if item.wall else ", and the wall has no reading"
    if item.out_of_life:
        ended = "corrosion allowance is" if entry.governs == "allowance" else "days are"
        return f"No life is left: its {ended} used up{unread}."
    stop = "the turnaround" if entry.reaches_turnaround is False else "the turnaround after next"
    before = "" if entry.reaches_turnaround is None else f", before {stop}"
    return f"By the tables its life ends on {entry.end_date}{before}{unread}."


def _first_sentence(text: str) -> str:
    return re.split(r"(?<=\.) (?=[A-Z])", str(text), maxsplit=1)[0]


def _why_inspect(item: ItemResult, entry: PlanEntry, now: str) -> str:
    text = f"It is {counted(entry.overdue_days, 'day')} overdue. " if entry.overdue_days else ""
    if entry.next_inspection and entry.next_inspection == item.outlook.get("risk_due"):
        text += (
            "Its risk is over the target."
            if entry.next_inspection <= now
            else "Its risk reaches the target then."
        )
    elif entry.reason == NO_RECORD:
        text += f"It has {NO_RECORD}."
    else:
        text += f"The date is set by {entry.reason}."
    if entry.overdue_days:
        text += f" {_what_clears(item, entry, now)}"
    if entry.deferral:
        text += f" The log's date is deferred {deferral_text(entry.deferral)}."
    if entry.life_years is None:
        text += " Its life is not known." * (entry.life_basis != "set interval")
    elif (entry.reaches_turnaround is False or entry.repair_by) and not (
        item.out_of_life or entry._is_outside
    ):
        before = ", before the turnaround" * (entry.reaches_turnaround is False)
        text += f" Its life ends on {entry.end_date}{before}." if entry.end_date else ""
    is_by_pof = entry.repair_by and item.api581 and item.api581["plan"]["repair_by"]
    return text + (" Inspection alone is not enough." if is_by_pof else "")


def _what_clears(item: ItemResult, entry: PlanEntry, now: str) -> str:
    """Of an overdue inspection."""
    if entry.reason == LOGGED:
        return "To clear it, inspect, and log that row as done."
    is_by_name = bool(item.provenance.get("inspections", {}).get("by_mechanism"))
    names = (_outside_mechanisms(item) if item.wall else entry.mechanisms) if is_by_name else []
    logged = "log an inspection" + (f" for {' and '.join(names)}" if names else "")
    if item.wall and not names:
        return "To clear it, add new thickness readings; the log alone cannot."
    is_over_target = (item.outlook["risk_due"] or now) < now
    if item.wall or is_over_target or item.out_of_life or entry.reason not in (CODE, OWN_INTERVAL):
        return f"To clear it, add thickness readings and {logged}."
    return f"To clear it, do and {logged}."
