"""The inspection plan: what to do to each item, where and when. The field names are the JSON keys."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Literal, TypedDict

import pandas as pd

from bnrisk.core.api581_result import GradePlan
from bnrisk.core.end_of_life import Deadlines, deadlines, is_ending, readings_years
from bnrisk.core.periods import RUN_YEARS, Quarter, years_after

if TYPE_CHECKING:
    from bnrisk.core.results import ItemResult, PeriodResult

# Sorts after every date.
_NEVER = "9999"
# These are the values of `inspection_reason`, and so stay as they are.
CODE, RISK, END = "the code's interval", "the risk target", "the end of its life"
LOGGED, OWN_INTERVAL = "an open due date in the log", "its own interval"
NO_RECORD = "no inspection or service date on record"
# Columns that came after `when` was released as the last.
_AFTER_WHEN = ("measure_by",)

Deferral = TypedDict("Deferral", {"from": str, "to": str, "approved_by": str})


def deferral_text(deferral: Deferral) -> str:
    return "from {from} to {to}, approved by {approved_by}".format_map(deferral)


@dataclass(frozen=True)
class PlanEntry:
    """Dates are text, as 2023-07-31."""

    id: str
    next_inspection: str | None
    reason: str | None
    end_date: str | None
    governs: str | None
    reaches_turnaround: bool | None
    # On the day after the quarter; 0 if the date has not passed.
    overdue_days: int = 0
    life_years: float | None = None
    life_basis: str = ""
    # The one that governs, and then all that the inspection must look for.
    mechanism: str | None = None
    mechanisms: list[str] = field(default_factory=list)
    grade: str | None = None
    locations: list[str] = field(default_factory=list)
    # `repair` stands for repair, replacement or milder service.
    action: Literal["inspect", "repair"] = "inspect"
    repair_by: str | None = None
    why: str = ""
    deferral: Deferral | None = None
    # Where the life is an estimate that ends before the turnaround after next: by when to measure the wall.
    measure_by: str | None = None
    # That estimate is of loss outside, so it is the outside that must be inspected.
    _is_outside: bool = field(default=False, repr=False)


@dataclass(frozen=True)
class Work:
    """The items to inspect in one `turnaround`. With none, they are due before the next or after the last."""

    when: str
    turnaround: str | None
    items: list[str]


@dataclass(frozen=True)
class Plan:
    """As of the end of `period`, soonest first. An item with no known life does not reach the turnaround."""

    period: str
    turnaround: str | None
    items: list[PlanEntry]
    short_of_turnaround: list[str]
    work: list[Work] = field(default_factory=list)

    def to_frame(self) -> pd.DataFrame:
        when = {name: group.when for group in self.work for name in group.items}
        rows = [
            vars(entry)
            | {"mechanisms": ", ".join(entry.mechanisms), "locations": ", ".join(entry.locations)}
            | {"deferral": entry.deferral and deferral_text(entry.deferral), "when": when.get(entry.id)}
            for entry in self.items
        ]
        columns = [name for name in PlanEntry.__annotations__ if name not in _AFTER_WHEN and name[0] != "_"]
        return pd.DataFrame(rows, columns=[*columns, "when", *_AFTER_WHEN])


def next_turnaround(turnarounds: Sequence[date], now: date) -> date | None:
    """The first that is still to come, or else the last that there was."""
    return min((day for day in turnarounds if day > now), default=max(turnarounds, default=None))


def life_basis(item: ItemResult) -> str:
    """What its life rests on, in a few words."""
    lives, governs = item.outlook, item.outlook["governs"]
    if governs in ("wall", "code") and item._has("fit_rejected"):
        return "tube bound, not holding"
    if governs == "wall" and life_text(readings_years(item)) != life_text(lives["life_years"]):
        return "wall, 5 %, outside estimated"
    if goes_by_interval(item):
        return "set interval"
    if governs == "network":
        is_alone = all(lives.get(key) is None for key in ("code_years", "wall_years", "allowance_years"))
        return "screening figure" if is_alone else "network's days"
    bases = {"code": lives["code_method"], "wall": "wall, 5 %", "allowance": "corrosion allowance"}
    return bases.get(governs or "") or "no life known"


def goes_by_interval(item: ItemResult) -> bool:
    """It is assessed with no mechanism and no reading, as a relief valve is, and so has no life to end."""
    return item.assessed and not (item.mechanisms or item.wall)


def grade_to_use(plan: GradePlan) -> str:
    """The least that is enough, or else the best."""
    return plan["grade"] or "A"


def life_text(years: float | None, blank: str = "-") -> str:
    """
    >>> life_text(2.548), life_text(0.02), life_text(0), life_text(3650)
    ('2.5', 'under 0.1', '0.0', 'over 100')
    """
    if years is None:
        return blank
    return "over 100" if years > 100 else "under 0.1" if 0 < years < 0.1 else f"{years:.1f}"


def plan_for(period: PeriodResult | None, turnarounds: Sequence[date]) -> Plan:
    now = Quarter.parse(period.period).end if period else date.min
    turnaround = str(day) if (day := next_turnaround(turnarounds, now)) else None
    if period is None:
        return Plan("", turnaround, [], [])
    entries = [_entry(item, now, turnaround, deadlines(item, now, turnarounds)) for item in period.items]
    entries.sort(key=lambda entry: entry.next_inspection or _NEVER)
    short = [entry.id for entry in entries if entry.reaches_turnaround is False]
    to_come = sorted({day for day in turnarounds if day > now})
    return Plan(period.period, turnaround, entries, short, _work(entries, to_come))


def _entry(item: ItemResult, now: date, turnaround: str | None, ending: Deadlines) -> PlanEntry:
    outlook, graded = item.outlook, item.api581["plan"] if item.api581 else None
    due, end = outlook["next_inspection"], outlook["end_date"]
    reaches = None
    if turnaround and not goes_by_interval(item):
        reaches = outlook["life_years"] is not None and (end or _NEVER) >= turnaround
    mechanism = item.network if item.risk_index is not None else None
    others = [entry["name"] for entry in item.mechanisms if entry["applies"]]
    # A result from before locations were chosen has only its worst one.
    locations = outlook.get("locations", [item.wall["location"]] if item.wall else [])
    repair_by = ending.repair_by
    return PlanEntry(
        item.id,
        due,
        outlook["inspection_reason"],
        end,
        outlook["governs"],
        reaches,
        max((now - date.fromisoformat(due or str(now))).days, 0),
        life_years=outlook["life_years"],
        life_basis=life_basis(item),
        mechanism=mechanism,
        mechanisms=sorted(others, key=lambda name: name != mechanism),
        grade=grade_to_use(graded) if graded and not repair_by else None,
        locations=list(filter(None, locations)),
        action="repair" if repair_by else "inspect",
        repair_by=repair_by,
        why=_why(item, repair_by, turnaround),
        deferral=outlook.get("deferral"),
        measure_by=ending.measure_by,
        _is_outside=ending.is_outside,
    )


def _why(item: ItemResult, repair_by: str | None, turnaround: str | None) -> str:
    """Of the grade or the repair."""
    plan, end = item.api581["plan"] if item.api581 else None, item.outlook["end_date"]
    if readings_years(item) == 0:
        is_known = 0 in (item.outlook["code_years"], item.wall and item.wall["life_years"]["p50"])
        return (
            f"By its readings and the loss since, the wall {'is' if is_known else 'may already be'} at its "
            "required thickness. It needs repair, replacement or milder service."
        )
    if plan and repair_by and repair_by == plan["repair_by"] and not is_ending(item):
        passes = "for the whole plan, and its life ends on" if repair_by == end else "beyond"
        return (
            f"No inspection is enough: even one of grade A does not keep the POF within its target {passes} "
            f"{repair_by}. It needs repair, replacement or milder service by then."
        )
    if repair_by:
        last = f" The turnaround of {turnaround} is the last before then." if repair_by == turnaround else ""
        return f"Its life ends on {end}.{last} Replace it, or prove that it lasts."
    if not (item.api581 and plan):
        return "No grade can be worked out, as it has no POF by API 581."
    until, grade, text = min(plan["until"], end or _NEVER), grade_to_use(plan), ""
    if plan["grade"] is None:
        text = "No inspection is enough for the whole plan, if the estimate of loss outside is right. "
    if until <= plan["date"]:
        return f"{text}It needs one of grade {grade}, to see the wall."
    text += f"Grade {grade} keeps the POF by API 581 within its target until {until}"
    text += ", when its life ends." if until == end else "."
    if (item.pof_per_year or 0) <= (item.base_pof_per_year or 0):
        is_over = (item.pof_per_year or 0) > max(plan["target_pof_per_year"], item.api581["pof_per_year"])
        text += " But the POF from its base is over the target, and no grade changes that." * is_over
    return text


def _work(entries: Sequence[PlanEntry], turnarounds: Sequence[date]) -> list[Work]:
    """Each inspection goes in the last turnaround that is not after its date."""
    if not turnarounds:
        return []
    days = list(map(str, turnarounds))
    starts = ["", *days, str(years_after(turnarounds[-1], RUN_YEARS) or _NEVER)]
    groups = [
        Work(f"Before the turnaround of {days[0]}", None, []),
        *(Work(f"In the turnaround of {day}", day, []) for day in days),
        Work("In a later turnaround", None, []),
    ]
    for entry in entries:
        groups[sum(start <= (entry.next_inspection or "") for start in starts) - 1].items.append(entry.id)
    return [group for group in groups if group.items]
