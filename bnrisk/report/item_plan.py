"""An item's action and inspection plan, for its sheet."""

from typing import Any

from bnrisk.core.actions import Action
from bnrisk.core.api581_result import GradePlan
from bnrisk.core.plan import PlanEntry, deferral_text, grade_to_use
from bnrisk.core.results import ItemResult, PlantResult
from bnrisk.plant.load import Plant
from bnrisk.report.api581_steps import api581_steps
from bnrisk.report.wording import governing_mechanism, mechanism_title
from bnrisk.risk.matrix import Consequence


def mechanism_titles(item: ItemResult, entry: PlanEntry, plant: Plant) -> list[str]:
    """What an inspection must look for, the governing mechanism first."""
    titles = plant.items[0].screening.table.titles if plant.items else None
    names = dict.fromkeys(filter(None, [governing_mechanism(item, entry), *entry.mechanisms]))
    return [mechanism_title(name, titles) for name in names]


def item_plans(plant: Plant, result: PlantResult) -> dict[str, dict[str, Any]]:
    """For each of the plant's items, as of the last quarter of `result`. plan.js draws them."""
    wanted = {item.id for item in plant.items}
    entries = {entry.id: entry for entry in result.plan.items}
    actions = {action.item: action for action in result.actions}
    slots = {name: work.when for work in result.plan.work for name in work.items}
    return {
        item.id: {
            "action": _action(actions[item.id], plant),
            "facts": _facts(item, entries[item.id], slots.get(item.id), plant),
            "forecast": item.api581 and _forecast(item, item.api581["plan"], plant),
            "steps": item.api581 and api581_steps(item.api581, plant.display),
        }
        for item in (result.periods[-1].items if result.periods else [])
        if item.id in wanted
    }


def _action(action: Action, plant: Plant) -> dict[str, str]:
    why = " ".join([plant.display.text(action.why), *(f"Also: {task}." for task in action.also)])
    return {"task": f"{action.action} by {action.by}.", "why": why, "urgency": action.urgency}


def _facts(item: ItemResult, entry: PlanEntry, slot: str | None, plant: Plant) -> list[tuple[str, str]]:
    is_repair = entry.action == "repair"
    facts = {
        "When": entry.next_inspection and f"By {entry.next_inspection} ({entry.reason})",
        "Turnaround": slot,
        "Deferral": entry.deferral and f"The log's date is deferred {deferral_text(entry.deferral)}",
        "Look for": ", ".join(mechanism_titles(item, entry, plant)) or "No mechanism is known",
        "Where": ", ".join(entry.locations) or (None if item.wall else "No location has a reading yet"),
        "Repair by": entry.repair_by,
        "Why" if is_repair else "Grade": entry.why,
        "Measure by": entry.measure_by,
        "Life ends": entry.end_date,
    }
    return [(name, text) for name, text in facts.items() if text]


def _forecast(item: ItemResult, plan: GradePlan, plant: Plant) -> dict[str, Any] | None:
    """The plot stops at `end`, where the life does. None if it has ended."""
    end = item.outlook["end_date"] or plan["forecast"][-1]["date"]
    points = plan["forecast"]
    if end <= points[0]["date"]:
        return None
    return {
        "dates": [point["date"] for point in points],
        "without": [_brief(point["without"]) for point in points],
        "with": [_brief(point["with"]) for point in points],
        "end": end if end < points[-1]["date"] else None,
        "grade": grade_to_use(plan),
        "target": plan["target_pof_per_year"],
        "consequence": _consequence(item, plant),
    }


def _brief(pof: float | None) -> float | None:
    return pof and float(f"{pof:.3g}")


def _consequence(item: ItemResult, plant: Plant) -> tuple[float, str] | None:
    """Its amount and unit as they are shown, by which a POF becomes a risk. A category alone gives none."""
    matrix, category = plant.rules.matrix, item.consequence_category
    if category and (amount := matrix.exact(Consequence(category, item.consequence))):
        unit = plant.display.input("consequence", matrix.consequence_unit)
        return unit.value(amount), unit.label
    if item.release and item.release["category"] == category and item.consequence_area_m2:
        return plant.display.area.value(item.consequence_area_m2), plant.display.area.label
    return None
