"""Words that the quarterly report and the terminal share."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from bnrisk.core.actions import REPAIR, Action
from bnrisk.core.errors import counted
from bnrisk.core.plan import Plan, PlanEntry
from bnrisk.core.results import ItemResult
from bnrisk.plant.screening import shipped_titles

# By what `life_basis` gives.
_BASES = {
    "wall, 5 %": "the time until the measured wall has a 5 % chance of being at its required thickness",
    "wall, 5 %, outside estimated": "the same time as for a measured wall, but shortened by the table's "
    "estimate of loss outside, which nobody has seen",
    "tube bound, not holding": "the thinnest tube's life by a fit that the sample rejects, so it may be "
    "far shorter",
    "set interval": "it is inspected at an interval of its own, and has no life to end",
    "corrosion allowance": "the time until the table's corrosion rate uses up the allowance",
    "network's days": "the time until the item's reference life is used up, at the last four quarters' pace",
    "screening figure": "the time until a reference life is used up; nothing is known of the wall",
    "no life known": "no mechanism or reading gives a life",
}
_BY_CODE = "the inspection code's life, from the readings alone"


def basis_key(bases: Iterable[str]) -> dict[str, str]:
    """What each of these bases of a life means."""
    return {basis: _BASES.get(basis, _BY_CODE) for basis in sorted(set(bases), key=str.casefold)}


def mechanism_title(name: str, titles: Mapping[str, str] | None = None) -> str:
    """`titles` are those of a site's own screening table.

    >>> mechanism_title("hcl"), mechanism_title("our_own")
    ('hydrochloric acid corrosion', 'our own')
    """
    known = {"stated_rate": "thinning at a stated rate", **(titles or shipped_titles())}
    return known.get(name, name.replace("_", " "))


def governing_mechanism(item: ItemResult, entry: PlanEntry) -> str | None:
    """An item that has only readings is known to thin, but not why."""
    if item.wall and not entry.mechanisms:
        return "measured thinning"
    return entry.mechanism if entry.mechanisms else None


def work_on(entry: PlanEntry, now: date) -> list[str]:
    """What the end of the item's life calls for, beside its inspection."""
    look = "Inspect the outside, and measure the wall," if entry._is_outside else "Measure the wall"
    days = {REPAIR: entry.repair_by, look: entry.measure_by}
    return [f"{verb} {'at once' if day <= str(now) else f'by {day}'}." for verb, day in days.items() if day]


def about_planned(actions: Sequence[Action], plan: Plan) -> str:
    """Of the items that have no pressing task."""
    if not (planned := [action for action in actions if action.urgency == "planned"]):
        return ""
    items = counted(len(planned), "item" if len(planned) == len(actions) else "other item")
    ids = {action.item for action in planned}
    to_measure = sum(entry.id in ids and entry.measure_by is not None for entry in plan.items)
    walls = f" {counted(to_measure, 'wall')} among them must be measured by {plan.turnaround}." * bool(
        to_measure
    )
    return (
        f"{items} {'needs' if len(planned) == 1 else 'need'} only a planned inspection, in over a year. "
        f"The first is {planned[0].item}, by {planned[0].by}.{walls}"
    )
