"""Holds a limit by life within the critical operating windows on its input."""

from collections.abc import Iterator, Sequence

from bnrisk.engine.base_quarter import BaseQuarter
from bnrisk.engine.scenarios.axes import Axis
from bnrisk.engine.scenarios.limit import Limit, Overall
from bnrisk.engine.windows.excursions import breaches_of, stretches_outside
from bnrisk.engine.windows.watched import limited_inputs
from bnrisk.exposure.traces import Trace
from bnrisk.plant.windows import Window

# A window, the name of the input that it limits, and that input in the base quarter.
_Watch = tuple[Window, str, Trace]


def _watches(base: BaseQuarter, axis: Axis) -> Iterator[_Watch]:
    """The critical windows on what the axis moves, for any of the chosen items."""
    moved, bounds = {name for name, _ in axis.changes(0)}, base.quarter.bounds(base.plant.rules.zone)
    for window in (window for window in base.plant.windows if window.level == "critical"):
        record = base.data.window_records[window.id]
        found: dict[str, Trace] = {}
        for case in base.cases:
            for key in limited_inputs(case.item, window, base.data):
                if (name := case.item.inputs[key].name) in moved and case.case.evidence:
                    # The item's own trace may come from the ledger, where the export is gone.
                    own = case.case.evidence.traces[key]
                    traces = [record.trace(*bounds), *([own] if own.name == record.name else [])]
                    found.setdefault(name, max(traces, key=lambda trace: trace.steps.coverage))
        yield from ((window, name, trace) for name, trace in found.items())


def overall_limit(base: BaseQuarter, axis: Axis, values: Sequence[float], by_life: Limit) -> Overall:
    """`values` run from the mild end to the harsh one. Each is put to the windows as it is to the items."""
    watches, bounds = list(_watches(base, axis)), base.quarter.bounds(base.plant.rules.zone)
    if by_life.value is None or not watches:
        return Overall(by_life.value, by_life.binding)

    def first_breached(value: float) -> str | None:
        changes = dict(axis.changes(value))
        for window, name, trace in watches:
            steps = changes[name].of_trace(trace, window.stream).steps
            if breaches_of(
                window, stretches_outside(window, base.data.window_records[window.id], steps, *bounds)
            ):
                return window.id
        return None

    # A steady value may stand on a window's own limit, which need not be one of the steps.
    limits = [limit for window, _, _ in watches for limit in (window.low, window.high) if limit is not None]
    low, high = next(ends for ends in by_life.ranges if by_life.value in ends)
    tried = {
        value for value in (*values, *(limits if axis.operation == "set" else ())) if low <= value <= high
    }
    window = None
    for value in sorted(tried, reverse=values[0] < values[-1]):
        if (breached := first_breached(value)) is None:
            return Overall(value, window or by_life.binding, window is not None)
        window = breached
    return Overall(None, window, True)
