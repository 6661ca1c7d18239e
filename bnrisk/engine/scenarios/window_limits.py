"""The critical operating windows, as bounds on a limit and on a scenario."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from bnrisk.core.notices import Notice
from bnrisk.engine.base_quarter import BaseQuarter
from bnrisk.engine.scenarios.axes import Axis
from bnrisk.engine.scenarios.changes import Change
from bnrisk.engine.scenarios.limit import Limit, Overall
from bnrisk.engine.scenarios.schema import Scenario
from bnrisk.engine.windows.excursions import breaches_of, stretches_outside
from bnrisk.engine.windows.watched import limited_inputs
from bnrisk.exposure.steps import Steps
from bnrisk.exposure.traces import Trace
from bnrisk.plant.windows import Window

# A window, the name of the input that it limits, and that input in the base quarter.
_Watch = tuple[Window, str, Trace]


def _watches(base: BaseQuarter, moved: Collection[str], only: Collection[str] = ()) -> Iterator[_Watch]:
    """The critical windows on the inputs that are moved, for any of the items. With no `only`, all count."""
    bounds = base.quarter.bounds(base.plant.rules.zone)
    least_coverage = base.plant.rules.settings.least_coverage
    for window in (window for window in base.plant.windows if window.level == "critical"):
        record = base.data.window_records[window.id]
        found: dict[tuple[str, float | None], Trace] = {}
        for case in (case for case in base.cases if not only or case.item.id in only):
            for key in limited_inputs(case.item, window, base.data):
                if (name := case.item.inputs[key].name) in moved and case.case.evidence:
                    # The item's own trace may come from the ledger, where the export is gone.
                    own = case.case.evidence.traces[key]
                    traces = [record.trace(*bounds), *([own] if own.name == record.name else [])]
                    trace = max(traces, key=lambda trace: trace.steps.coverage)
                    # As in the assessment, a design value stands in where too little is known.
                    is_blind = own.name == record.name and trace.steps.coverage < least_coverage
                    design = case.item.design.get(key) if is_blind else None
                    found.setdefault((name, design), trace if design is None else _filled(trace, design))
        yield from ((window, name, trace) for (name, _), trace in found.items())


def _filled(trace: Trace, value: float) -> Trace:
    return replace(trace, steps=Steps(trace.steps.edges, np.nan_to_num(trace.steps.values, nan=value)))


def _breached(
    base: BaseQuarter, watches: Sequence[_Watch], changes: Sequence[tuple[str, Change]]
) -> Iterator[str]:
    bounds = base.quarter.bounds(base.plant.rules.zone)
    for window, name, trace in watches:
        changed = trace
        for change in (change for of, change in changes if of == name):
            changed = change.of_trace(changed, window.stream)
        record = base.data.window_records[window.id]
        if breaches_of(window, stretches_outside(window, record, changed.steps, *bounds)):
            yield window.id


def about_breaches(base: BaseQuarter, scenario: Scenario) -> list[Notice]:
    watches = list(_watches(base, {name for name, _ in scenario.changes}, scenario.items))
    return [
        Notice("window_breached", f"It breaches the critical window {window}.").about(scenario.name)
        for window in dict.fromkeys(_breached(base, watches, scenario.changes))
    ]


def overall_limit(base: BaseQuarter, axis: Axis, values: Sequence[float], by_life: Limit) -> Overall:
    """`values` run from the mild end to the harsh one. Each is put to the windows as it is to the items."""
    watches = list(_watches(base, {name for name, _ in axis.changes(0)}))
    if by_life.value is None or not watches:
        return Overall(by_life.value, by_life.binding)
    # A steady value may stand on a window's own limit, which need not be one of the steps.
    limits = [limit for window, _, _ in watches for limit in (window.low, window.high) if limit is not None]
    low, high = next(ends for ends in by_life.ranges if by_life.value in ends)
    tried = {
        value for value in (*values, *(limits if axis.operation == "set" else ())) if low <= value <= high
    }
    window = None
    for value in sorted(tried, reverse=values[0] < values[-1]):
        if (breached := next(_breached(base, watches, axis.changes(value)), None)) is None:
            return Overall(value, window or by_life.binding, window is not None)
        window = breached
    return Overall(None, window, True)
