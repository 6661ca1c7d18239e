"""Finds where a tag holds one value for days, and tells a frozen sensor from a hand-made file (ours)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bnrisk.core.notices import Notice
from bnrisk.exposure.steps import Span, Steps, within

# A tag that changes this often, each time soon after the last, comes from a live sensor.
_LEAST_CHANGES = 6
# Most tags show it this soon, which spares reading the rest.
_FIRST_STEPS = 500


class Run(NamedTuple):
    start: int
    end: int
    value: float


class Flat(NamedTuple):
    """The stretches of a trace that would be frozen if its tag varies, and the warning that it then gets."""

    spans: Sequence[Span] = ()
    warning: Notice | None = None


def flat_runs(steps: Steps, longer_than: int) -> list[Run]:
    """A gap or a bad reading between two equal values does not end a run, and adds nothing to its length."""
    starts, ends, values, lengths = steps.edges[:-1], steps.edges[1:], steps.values, steps.lengths
    if (is_unknown := np.isnan(values)).any():
        if not (known := (~is_unknown).nonzero()[0]).size:
            return []
        firsts = np.diff(values[known], prepend=np.nan).nonzero()[0]
        lasts = np.append(firsts[1:], known.size) - 1
        starts, ends, values = starts[known[firsts]], ends[known[lasts]], values[known[firsts]]
        lengths = np.add.reduceat(lengths[known], firsts)
    return [
        Run(int(starts[at]), int(ends[at]), float(values[at])) for at in (lengths > longer_than).nonzero()[0]
    ]


def outside_outages(runs: Sequence[Run], outages: Sequence[Span], longer_than: int) -> list[Run]:
    """What is left of the runs, where that is still long enough. A tag may well stand still with its unit.

    >>> outside_outages([Run(0, 20, 25.0)], [(2, 12)], 5)
    [Run(start=12, end=20, value=25.0)]
    """
    left = list(runs)
    for first, last in outages:
        left = [
            part
            for run in left
            for part in (
                [run._replace(end=first), run._replace(start=last)]
                if first < run.end and last > run.start
                else [run]
            )
            if part.end - part.start > longer_than
        ]
    return left


def varies(steps: Steps, runs: Sequence[Run], longer_than: int) -> bool:
    """Whether it keeps changing, outside its flat `runs`, for longer than the shortest of those may be.

    A few steps or lone spikes do not count.
    """
    if len(steps.values) > _FIRST_STEPS:
        opening = Steps(steps.edges[: _FIRST_STEPS + 1], steps.values[:_FIRST_STEPS])
        if varies(opening, runs, longer_than):
            return True
    is_known = ~np.isnan(steps.values)
    is_live = ~within(steps.edges[:-1], [run[:2] for run in runs])[is_known] if runs else is_known[is_known]
    changes = is_live[1:] & is_live[:-1] & (np.diff(steps.values[is_known]) != 0)
    return bool(changes.sum() >= _LEAST_CHANGES and steps.lengths[is_known][is_live].sum() > longer_than)


def without(steps: Steps, spans: Sequence[Span]) -> Steps:
    """With these stretches unknown.

    >>> without(Steps(np.array([0, 4, 9]), np.array([5.0, 7.0])), [(6, 12)]).values.tolist()
    [5.0, 7.0, nan]
    """
    if not spans:
        return steps
    edges = np.union1d(steps.edges, np.clip(spans, steps.edges[0], steps.edges[-1]))
    return Steps(edges, np.where(within(edges[:-1], spans), np.nan, steps.at(edges[:-1])))
