"""What to do about each item, and by when. The field names are the JSON keys."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from typing import TYPE_CHECKING, Literal, NamedTuple

from bnrisk.core.errors import counted
from bnrisk.core.notices import Code
from bnrisk.core.periods import Quarter, years_after
from bnrisk.core.plan import NO_RECORD, Plan, PlanEntry, deferral_text, is_at_limit

if TYPE_CHECKING:
    from bnrisk.core.results import ItemResult, PeriodResult

Urgency = Literal["now", "soon", "planned"]
_SOON_YEARS = 1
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


class _Task(NamedTuple):
    verb: str
    by: str
    why: str


def actions_for(period: PeriodResult, plan: Plan) -> list[Action]:
    """Items with no life left come first. The rest are by date, and on one date the worst first."""
    quarter, entries = Quarter.parse(period.period), {entry.id: entry for entry in plan.items}
    now, soon = str(quarter.end), str(years_after(quarter.end, _SOON_YEARS))
    found = []
    for item in period.worst_first():
        tasks = sorted(_tasks(item, entries[item.id], quarter), key=lambda task: task.by)
        first, entry = tasks[0], entries[item.id]
        is_short = entry.reaches_turnaround is False or entry.action == "repair"
        urgency: Urgency = "now" if first.by <= now else "soon" if first.by <= soon or is_short else "planned"
        also = [f"{task.verb} by {task.by}" for task in tasks[1:]]
        found.append((not item.out_of_life, Action(item.id, *first, urgency, also)))
    return [action for _, action in sorted(found, key=lambda pair: (pair[0], pair[1].by))]


def _tasks(item: ItemResult, entry: PlanEntry, quarter: Quarter) -> Iterator[_Task]:
    """Of those on one date, the first is the most pressing."""
    now = str(quarter.end)
    due = entry.next_inspection or now
    if is_at_limit(item):
        yield _Task("Repair or replace", min(due, now), entry.why)
    elif item.out_of_life:
        yield _Task("Measure the wall", min(due, now), _out_of_life(item, entry))
    else:
        grade = f" at grade {entry.grade}" if entry.grade else ""
        yield _Task(f"Inspect{grade}", due, _why_inspect(item, entry, now))
    if entry.repair_by and not is_at_limit(item):
        yield _Task("Repair, replace or ease the service", max(entry.repair_by, due), entry.why)
    next_update = str((quarter + 1).end - timedelta(days=1))
    said = {warning.code: _first_sentence(warning) for warning in reversed(item.warnings)}
    if item.out_of_life:
        # The first task already sends someone to the wall.
        said.pop("allowance_used_up", None)
    for verbs, by in ((_AT_ONCE, now), (_BY_NEXT_UPDATE, next_update)):
        yield from (_Task(verb, by, said[code]) for code, verb in verbs.items() if code in said)


def _out_of_life(item: ItemResult, entry: PlanEntry) -> str:
    ended = "corrosion allowance is" if entry.governs == "allowance" else "days are"
    return f"No life is left: its {ended} used up{'' if item.wall else ', and the wall has no reading'}."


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
    if entry.deferral:
        text += f" The log's date is deferred {deferral_text(entry.deferral)}."
    if entry.reaches_turnaround is False and entry.end_date:
        text += f" Its life ends on {entry.end_date}, before the turnaround."
    elif entry.life_years is None:
        text += " Its life is not known."
    return text + (" Inspection alone is not enough." if entry.repair_by else "")
