"""What the workbook's first sheets say. They are for people, so they are in the plant's own units."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial

from bnrisk.core.actions import Action
from bnrisk.core.circuit_results import Circuit
from bnrisk.core.errors import counted
from bnrisk.core.periods import Quarter
from bnrisk.core.plan import PlanEntry, deferral_text
from bnrisk.core.results import ItemResult, PlantResult
from bnrisk.report.readable_locations import LOCATIONS_NOTE, location_columns, location_rows
from bnrisk.report.readable_sheet import Cell, Column, Marked, Sheet
from bnrisk.report.wording import mechanism_title, work_on

_GREY, _GREEN, _YELLOW, _RED = "#e8edf2", "#d7ecdc", "#fff1c2", "#f8d3d0"
_URGENCY_FILLS = {"now": _RED, "soon": _YELLOW, "planned": None}
_APPROVAL_FILLS = {"draft": _YELLOW, "approved": _GREEN, "changed": _RED}
_NOT_KNOWN = "Not known"
_NO_ITEMS = "No item has a result."

_ITEM = Column("Item", 15)
_DESCRIPTION = Column("Description", 30)
_CELL = Column(
    "Matrix cell",
    10,
    "The probability of failure, from 1 to 5, and then the consequence, from A to E. 5E is the worst.",
    "label",
)
_LIFE = Column(
    "Remaining life, years",
    13,
    "From the quarter's end, by the best evidence that the item has. It assumes the conditions of the last "
    "four quarters.",
    "years",
    1,
)
_DUE = Column("Inspection due", 13, "The earliest date that the code, the risk or the log calls for.", "date")
_SUMMARY = (
    _ITEM,
    _DESCRIPTION,
    Column("Risk level", 14, "The level of the item's cell on the site's risk matrix.", "label"),
    _CELL,
    _LIFE,
    Column(
        "Life is based on",
        19,
        "A code: the readings, by its rules. Wall, 5 %: until the wall has a 5 % chance of being at its "
        "required thickness. Corrosion allowance: table rates. Screening figure or network's days: the "
        "process alone, with no reading.",
    ),
    _DUE,
    Column("Governing mechanism", 22, "The mechanism that uses the item's life fastest, by the rate tables."),
    Column("Next action", 26, "The sheet Actions gives its date and its reason."),
    Column("Remarks", 30, "Each of the item's warnings is on the sheet Warnings."),
)
_ACTIONS = (
    _ITEM,
    _DESCRIPTION,
    Column(
        "Urgency",
        11,
        "Now: by the day after the quarter. Soon: within a year, or the item does not reach the turnaround. "
        "Planned: later.",
        "label",
    ),
    Column("What to do", 26),
    Column("By when", 13, kind="date"),
    Column("Why", 58),
    Column("Also to do", 36, "The item's other tasks, each with its date."),
    _CELL,
)
_PLAN = (
    Column("When", 21, "Each inspection goes in the last turnaround that is not after its due date."),
    _ITEM,
    _DUE,
    Column("Date is set by", 27),
    Column("Look for", 22, "The governing mechanism, and then every other that applies."),
    Column(
        "Grade needed",
        10,
        "The least effective inspection, from D up to A, that keeps the probability of failure by API 581 "
        "within its target. An item with no api581 keys has no grade.",
        "label",
    ),
    Column("Where to measure", 20, "Where a reading would tell most. It does not replace the code's survey."),
    _CELL,
    _LIFE,
    Column(
        "Repair or replace by",
        13,
        "Given if no inspection is enough, or if a measured wall will not last. Milder service may do.",
        "date",
    ),
    Column("Remarks", 40),
)


def readable_sheets(
    result: PlantResult, levels: Mapping[str, str], circuits: Sequence[Circuit]
) -> list[Sheet]:
    """For the last quarter. `levels` has the colour of each risk level, the lowest first."""
    tables, period = _Tables(result, levels), result.plan.period
    sheet = partial(
        Sheet,
        status=result.approval.label,
        paper="Letter" if result.display.system == "us" else "A4",
        if_empty=_NO_ITEMS,
    )

    def title(subject: str) -> str:
        return f"{subject}{f', {period}' if period else ''}: {result.plant}"

    return [
        sheet(
            "Summary",
            title("Corrosion risk"),
            tables.summary_notes(),
            _SUMMARY,
            list(map(tables.summary_row, tables.items.values())),
            counts=tables.counts(),
        ),
        sheet(
            "Actions",
            title("Actions"),
            ["Each item's most pressing task. Items with no life left come first, and the rest are by date."],
            _ACTIONS,
            list(map(tables.action_row, result.actions)),
        ),
        sheet(
            "Inspection plan",
            title("Inspection plan"),
            [tables.plan_note()],
            _PLAN,
            list(tables.plan_rows()),
            frozen=2,
        ),
        sheet(
            "Locations",
            title("Measured locations"),
            [LOCATIONS_NOTE],
            location_columns(result.display),
            location_rows(period, tables.items.values(), circuits, result.display),
            if_empty="No item has thickness readings by location.",
            frozen=2,
        ),
    ]


class _Tables:
    def __init__(self, result: PlantResult, levels: Mapping[str, str]) -> None:
        self.result, self.plan, self.levels = result, result.plan, levels
        self.items = {item.id: item for period in result.periods[-1:] for item in period.worst_first()}
        self.entries = {entry.id: entry for entry in self.plan.items}
        self.actions = {action.item: action for action in result.actions}

    def summary_notes(self) -> list[str | Marked]:
        approval, text = self.result.approval, ""
        comments = [f" Comment: {last.comment}" for last in approval.approvals[-1:] if last.comment]
        if self.plan.period:
            last_day = Quarter.parse(self.plan.period).end - timedelta(days=1)
            text = f"As of {last_day}, the worst item first. Select a heading to see what it means."
        if count := len(self.result.warnings):
            text += f" The sheet Warnings starts with {counted(count, 'warning')} about the whole plant."
        notes: list[str | Marked] = [
            Marked(approval.summary + "".join(comments), _APPROVAL_FILLS[approval.status]),
            text.strip(),
        ]
        if self.result.scorecard.failures:
            doubt = "The wall's intervals are not holding at this site, so measured lives may be too long."
            notes.append(Marked(doubt, is_alarm=True))
        return notes

    def counts(self) -> list[tuple[str, Marked]]:
        items = self.items.values()
        by_level = Counter(item.risk_level for item in items)
        # A recorded result may have a level that today's matrix does not.
        levels = dict.fromkeys([*reversed(list(self.levels)), *filter(None, by_level)])
        alarms = {
            "No life left": sum(item.out_of_life for item in items),
            "Overdue": sum(entry.overdue_days > 0 for entry in self.plan.items),
            "Not assessed": sum(not item.assessed for item in items),
        }
        return [
            ("Items", Marked(len(items), _GREY)),
            *((level, Marked(by_level[level], self.levels.get(level, _GREY))) for level in levels),
            ("Not on the matrix", Marked(by_level[None], _GREY)),
            *((name, Marked(count, _GREY, count > 0)) for name, count in alarms.items()),
        ]

    def summary_row(self, item: ItemResult) -> list[Cell]:
        entry, action = self.entries[item.id], self.actions[item.id]
        return [
            item.id,
            item.description,
            self._by_level(item, item.risk_level or _NOT_KNOWN),
            self._by_level(item, item.matrix_cell),
            _life(item),
            _capital(entry.life_basis),
            _due(entry),
            mechanism_title(entry.mechanism) if entry.mechanism else _without_mechanism(item),
            Marked(action.action, is_alarm=action.urgency == "now"),
            " ".join(self._remarks(item, entry)),
        ]

    def _remarks(self, item: ItemResult, entry: PlanEntry) -> Iterator[str]:
        for change, ids in self.result.approval.changes.items():
            if item.id in ids:
                yield f"{change} after approval."
        yield from _troubles(item, entry)
        if not item.matrix_cell:
            yield "Not on the matrix."
        if item.warnings:
            yield f"{counted(len(item.warnings), 'warning')}."

    def action_row(self, action: Action) -> list[Cell]:
        item = self.items[action.item]
        return [
            item.id,
            item.description,
            Marked(_capital(action.urgency), _URGENCY_FILLS[action.urgency]),
            action.action,
            Marked(action.by, is_alarm=action.urgency == "now"),
            self.result.display.text(action.why),
            "\n".join(action.also),
            self._by_level(item, item.matrix_cell),
        ]

    def plan_note(self) -> str:
        if not self.plan.work:
            return "The soonest first. To group the work by turnaround, give `turnaround` in the plant file."
        return " ".join(f"{group.when}: {counted(len(group.items), 'item')}." for group in self.plan.work)

    def plan_rows(self) -> Iterator[list[Cell]]:
        groups = [(group.when, group.items) for group in self.plan.work]
        for number, (when, ids) in enumerate(groups or [("By its due date", list(self.entries))]):
            for item_id in ids:
                yield [Marked(when, None if number % 2 else _GREY), *self._plan_cells(self.entries[item_id])]

    def _plan_cells(self, entry: PlanEntry) -> list[Cell]:
        item, text = self.items[entry.id], self.result.display.text
        deferred = [f"Deferred {deferral_text(entry.deferral)}."] if entry.deferral else []
        # For the other items it would only repeat that they have no grade.
        why = [text(entry.why)] if entry.grade or entry.repair_by else []
        why += work_on(replace(entry, repair_by=None), Quarter.parse(self.plan.period).end)
        return [
            entry.id,
            _due(entry),
            _capital(text(entry.reason or "")),
            ", ".join(map(mechanism_title, entry.mechanisms)) or _without_mechanism(item),
            entry.grade,
            ", ".join(entry.locations),
            self._by_level(item, item.matrix_cell),
            _life(item),
            Marked(entry.repair_by, is_alarm=True),
            " ".join([*_troubles(item, entry), *deferred, *why]),
        ]

    def _by_level(self, item: ItemResult, text: str | None) -> Marked:
        return Marked(text, self.levels.get(item.risk_level or ""))


def _troubles(item: ItemResult, entry: PlanEntry) -> Iterator[str]:
    if item.out_of_life:
        yield "No life left."
    elif entry.reaches_turnaround is False:
        yield f"{'May' if entry.life_years is None else 'Will'} not reach the turnaround."
    if not item.assessed:
        yield "Not assessed in this quarter."
    if entry.overdue_days:
        yield f"{counted(entry.overdue_days, 'day')} overdue."


def _without_mechanism(item: ItemResult) -> str:
    return "Wall loss, as measured" if item.wall else _NOT_KNOWN


def _life(item: ItemResult) -> Marked:
    years = item.outlook["life_years"]
    return Marked(_NOT_KNOWN if years is None else years, is_alarm=item.out_of_life or years == 0)


def _due(entry: PlanEntry) -> Marked:
    return Marked(entry.next_inspection or _NOT_KNOWN, is_alarm=entry.overdue_days > 0)


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
