"""What each input's change since the quarter before does to an item, by itself. All of this is ours.

The quarter is assessed with all of the earlier quarter's inputs, and then once more for each input that has
changed, with only that one as it is now.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnrisk.core.change_causes import Driver
from bnrisk.core.results import ItemResult
from bnrisk.exposure.steps import Steps
from bnrisk.exposure.traces import Trace
from bnrisk.risk.assessment import Assessment, assess
from bnrisk.risk.case import Case
from bnrisk.risk.recorded_wall import recorded_wall
from bnrisk.risk.rules import Rules


class Comparison(NamedTuple):
    """A case that has evidence, with its result and its traces of the quarter before."""

    case: Case
    result: ItemResult
    before: Mapping[str, Trace]


def drivers_of(comparisons: Sequence[Comparison], rules: Rules) -> list[list[Driver]]:
    trials = [_trials(each, rules) for each in comparisons]
    cases = [case for of_item in trials for case in of_item.values()]
    walls = [
        wall
        for each, of_item in zip(comparisons, trials, strict=True)
        for wall in [recorded_wall(each.case.item, each.result)] * len(of_item)
    ]
    assessed = iter(assess(cases, rules, lambda *_: walls, with_edges=False))
    found = []
    for comparison, of_item in zip(comparisons, trials, strict=True):
        as_before = next(assessed)
        found.append([_driver(key, comparison, as_before, next(assessed)) for key in of_item if key])
    return found


def _trials(comparison: Comparison, rules: Rules) -> dict[str, Case]:
    """By the input that is as it is now. The first has none, and the key ""."""
    case, _, before = comparison
    assert case.evidence is not None
    evidence, now = case.evidence, case.evidence.traces
    then = {key: _laid_over(before[key], trace) for key, trace in now.items()}

    def with_traces(traces: dict[str, Trace]) -> Case:
        return replace(case, evidence=replace(evidence, traces=traces), exposures=None)

    # An input that is mostly unknown changes the result by its gap, which is a cause of its own.
    changed = [
        key
        for key, trace in now.items()
        if key in case.item.rate_keys
        and min(trace.trusted.coverage, then[key].steps.coverage) >= rules.settings.least_coverage
        and (trace.is_measured or before[key].is_measured)
    ]
    return {"": with_traces(then)} | {key: with_traces(then | {key: now[key]}) for key in changed}


def _laid_over(old: Trace, new: Trace) -> Trace:
    """The old one's values, stretched over the new one's time."""
    edges = np.interp(old.trusted.edges, old.steps.edges[[0, -1]], new.steps.edges[[0, -1]])
    return Trace(old.source, old.name, old.unit, Steps(edges.round().astype(np.int64), old.trusted.values))


def _driver(key: str, comparison: Comparison, as_before: Assessment, changed: Assessment) -> Driver:
    assert comparison.case.evidence is not None
    old, new = comparison.before[key], comparison.case.evidence.traces[key]
    return {
        "input": key,
        "unit": new.unit,
        "old": [old.trusted.mean, *old.trusted.extremes],
        "new": [new.trusted.mean, *new.trusted.extremes],
        "rate_mm_y": (changed.exposure.rate_mm_y or 0) - (as_before.exposure.rate_mm_y or 0),
        "pace": changed.pace - as_before.pace,
    }
