"""The warnings that go with an item's result: when each applies, and its wording."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from bnrisk.errors import listing
from bnrisk.exposure.shares import Exposure
from bnrisk.exposure.traces import Trace
from bnrisk.network.model import Model
from bnrisk.periods import DAYS_PER_YEAR, Quarter
from bnrisk.plant.item import Item
from bnrisk.results import ItemResult
from bnrisk.risk.inspections import InspectionCount, StatedInspections
from bnrisk.risk.life import Wear
from bnrisk.risk.outlook import network_years
from bnrisk.settings import Settings

if TYPE_CHECKING:
    from bnrisk.risk.account import Account

ON_THE_EDGE = "The result hangs on the edge"
ALLOWANCE = "the corrosion allowance"
_DOUBTFUL_READINGS = ("a jump", "outlier", "typing slip", "measure again now", "not measured", "are pooled")
_COVERAGE_WORTH_A_WORD = 0.95


def percent(share: float) -> str:
    """Never rounds up to a threshold that was not reached.

    >>> percent(0.4999), percent(0.29)
    ('49 %', '29 %')
    """
    return f"{math.floor(round(100 * share, 6))} %"


def _measure(value: float, unit: str | None) -> str:
    return f"{value:.4g} {unit or ''}".strip()


def _gaps(traces: Mapping[str, Trace]) -> str:
    return listing(
        f"{trace.name if trace.source == 'feed' else f'{name} from {trace.name}'} "
        f"is known {percent(trace.steps.coverage)} of the time"
        for name, trace in traces.items()
        if trace.steps.coverage < 1
    )


def about_account(account: "Account", quarter: Quarter) -> list[str]:
    if quarter.end <= account.opens:
        return [
            f"Life is counted from {account.opens}, so this quarter is not charged; "
            "the remaining days are those of that date."
        ]
    found = [f"Only the days from {account.opens} on are counted."] if account.opens > quarter.start else []
    if account.blind_days:
        found.append(
            f"The {account.blind_days:,} days before this quarter were not assessed or were skipped, "
            "and were charged "
            f"at {max(account.last_pace, 1):.3g} per day."
        )
    return found


def about_no_assessment(
    traces: Mapping[str, Trace] | None, coverage: float, charge: float, item: Item, settings: Settings
) -> str:
    outcome = f"It is charged {charge:.1f} days and earns no credit on the matrix."
    if traces is None:
        return f"Not assessed: this quarter was skipped. {outcome}"
    lacking = [name for name, trace in traces.items() if trace.steps.coverage < 1 and name not in item.design]
    verdict = (
        f"Not assessed: coverage is {percent(coverage)}, under {percent(settings.least_coverage)} "
        f"({_gaps(traces)}), and there is no design value for {' or '.join(lacking)}."
    )
    return " ".join(
        [verdict, *(warning for name in lacking for warning in traces[name].warnings[:1]), outcome]
    )


def about_sources(traces: Mapping[str, Trace]) -> list[str]:
    designed = [
        f"{name} ({_measure(trace.steps.values[0], trace.unit)})"
        for name, trace in traces.items()
        if trace.source == "design"
    ]
    found = [f"Design values stand in for {listing(designed)}, with no tag or feed data."] if designed else []
    return found + [warning for trace in traces.values() for warning in trace.warnings]


def about_coverage(traces: Mapping[str, Trace], exposure: Exposure, worn: Wear) -> list[str]:
    if exposure.coverage >= _COVERAGE_WORTH_A_WORD and len(exposure.tallies) == 1:
        return []
    treatment = "like the known time"
    if len(exposure.tallies) > 1:
        treatment = f"at the harsher of the known time and design conditions: here, {worn.tally.basis}"
    return [f"Coverage is {percent(exposure.coverage)} ({_gaps(traces)}). Unknown time counts {treatment}."]


def about_relief(exposure: Exposure, worn: Wear, account: "Account", days: int) -> list[str]:
    """A dead sensor must not pass for an improvement."""
    if len(exposure.tallies) < 2 or worn.pace >= account.last_pace - 1e-9:
        return []
    return [
        "With little known of this quarter, it counts as milder than the last assessed one, "
        f"whose pace would have used {account.last_pace * days:.0f} days. "
        "Check that the design values are harsh enough."
    ]


def about_inspections(count: InspectionCount) -> list[str]:
    if isinstance(count, StatedInspections):
        return []
    if not count.logged:
        return ["No inspection is on record for this item, so inspections count at their worst state."]
    if count.done < count.due:
        return [f"Inspections done: {count.done} of {count.due} due or overdue."]
    return []


def about_wear(model: Model, worn: Wear, days: int) -> list[str]:
    nodes = model.spec.nodes
    found = [
        f"{ON_THE_EDGE} at {_measure(edge.edge, nodes[edge.node].unit)}: "
        f"with {model.inputs[edge.node].name} "
        f"{_measure(abs(edge.shift), nodes[edge.node].unit)} {'higher' if edge.shift > 0 else 'lower'}, "
        "the quarter would use "
        f"{edge.pace * days:.0f} days, not {worn.pace * days:.0f}."
        for edge in worn.edges
    ]
    ends = model.surface.ends if model.surface else {}
    return found + [
        f"{node} is above the rate table's end of {_measure(ends[node], nodes[node].unit)} for "
        f"{max(share, 0.01) * 100:.0f} % "
        f"of the time (up to {highest:.4g}). The rate is held at the end, and the true rate may be higher."
        for node, (share, highest) in worn.tally.beyond.items()
    ]


def about_flags(flags: Sequence[str]) -> list[str]:
    """Kinds and counts only: row numbers would revise a result each time that its file was sorted."""
    found = [kind for flag in flags for kind in _DOUBTFUL_READINGS if kind in flag]
    if not found:
        return []
    kinds = Counter(found)
    return [
        f"Doubtful readings: {listing(f'{kind} ({count})' for kind, count in sorted(kinds.items()))}. "
        "`bnrisk thickness` lists them."
    ]


def allowance_left_mm(
    item: Item, allowance_mm: float, opening: "Account", quarter: Quarter, days: int, loss_mm: float
) -> float:
    """After a quarter with this table loss.

    Time in service with no assessment counts at the mean rate of the rest.
    """
    in_service_days = (quarter.end - item.in_service).days if item.in_service else opening.counted_days + days
    mean_loss = (opening.table_loss_mm + loss_mm) / (opening.assessed_days + days)
    return allowance_mm - mean_loss * max(in_service_days, 0)


def about_allowance(item: Item, result: ItemResult, opening: "Account", quarter: Quarter) -> list[str]:
    if item.allowance_mm is None or result.table_rate_mm_y is None:
        return []
    left_mm = allowance_left_mm(
        item, item.allowance_mm, opening, quarter, result.days, result.table_loss_mm or 0
    )
    allowance = f"{ALLOWANCE} of {item.allowance_mm:.3g} mm"
    if left_mm <= 0:
        return [f"Table loss has already used up {allowance}. Measure the wall."]
    years = left_mm / result.table_rate_mm_y if result.table_rate_mm_y else math.inf
    days_left = result.remaining_days or 0
    life_years = max(
        days_left / DAYS_PER_YEAR, network_years(days_left, [(result.consumed_days or 0) / result.days]) or 0
    )
    if years >= life_years:
        return []
    return [
        f"At this quarter's {result.table_rate_mm_y:.2g} mm/y, "
        f"table loss uses up {allowance} in {years:.1f} years, "
        f"before the remaining days end ({life_years:.1f} years)."
    ]
