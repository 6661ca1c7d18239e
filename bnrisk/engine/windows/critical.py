"""Finds each quarter's breaches of the critical windows, which are actions for the items on them."""

from collections.abc import Iterable

from bnrisk.core.breaches import Breach, Breaches
from bnrisk.core.notices import Notice
from bnrisk.core.periods import HOUR, Quarter
from bnrisk.engine.windows.excursions import Stretch, breaches_of, stretches_outside
from bnrisk.engine.windows.watched import is_watched
from bnrisk.plant.data import PlantData
from bnrisk.plant.windows import Window

_SAME_COVERAGE = 1e-9


def critical_breaches(data: PlantData, quarters: Iterable[Quarter], recorded: Breaches) -> Breaches:
    """A `recorded` breach stands while the files know less of its quarter, as when an export is deleted."""
    windows = [window for window in data.plant.windows if window.level == "critical"]
    watched = {
        window.id: [item.id for item in data.plant.items if is_watched(item, window, data)]
        for window in windows
    }
    found: Breaches = {}
    for quarter in sorted(set(quarters)) if windows else ():
        before = {breach["window"]: breach for breach in recorded.get(str(quarter), [])}
        for window in windows:
            if breach := _breach(data, window, quarter, before.get(window.id)):
                now = breach | {"items": watched[window.id], "response": window.response}
                found.setdefault(str(quarter), []).append(now)
    return found


def about_unclaimed(breaches: Iterable[Breach]) -> list[Notice]:
    """Those that are no item's action, as no item is on their tag or stream."""
    advice = "No item has that tag or stream, so it is in no item's actions."
    return [
        Notice("window_breached", " ".join(filter(None, [breach["what"], breach["response"], advice])))
        for breach in breaches
        if not breach["items"]
    ]


def _breach(data: PlantData, window: Window, quarter: Quarter, recorded: Breach | None) -> Breach | None:
    record, bounds = data.window_records[window.id], quarter.bounds(data.plant.rules.zone)
    coverage = record.steps.between(*bounds).coverage
    if recorded and coverage < recorded["coverage"] - _SAME_COVERAGE:
        return recorded
    outside = stretches_outside(window, record, record.steps, *bounds)
    if not breaches_of(window, outside):
        return None
    hours = sum(stretch.outside for stretch in outside) / HOUR
    time = f"{hours:,.0f} h" if hours >= 10 else f"{hours:.2g} h"
    what = f"In {quarter}, {record.name} was outside the critical window {window.id} for {time}: "
    what += f"{_furthest(window, outside, record.unit)}."
    return {"window": window.id, "what": what, "response": None, "coverage": coverage, "items": []}


def _furthest(window: Window, outside: list[Stretch], unit: str | None) -> str:
    def limit(stretch: Stretch) -> float:
        return (window.high if stretch.side == "high" else window.low) or 0

    worst, suffix = max(outside, key=lambda each: abs(each.peak - limit(each))), f" {unit}" if unit else ""
    return f"it reached {worst.peak:.4g}{suffix}, against a limit of {limit(worst):.4g}{suffix}"
