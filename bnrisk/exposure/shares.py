"""Shares of time in each combination of input states, and the mean table rate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from math import fsum, prod
from typing import NamedTuple

import numpy as np

from bnrisk.core.arrays import STEP, Bools, Floats, Ints, spans, state_index, tidy
from bnrisk.exposure.condensing import condensed
from bnrisk.exposure.conditions import Conditions
from bnrisk.exposure.steps import Steps
from bnrisk.network.model import Limit, Model

# An item's inputs over a stretch of time, and its design values, both by node.
Task = tuple[Mapping[str, Steps], Mapping[str, float]]
# The basis of the tally in which unknown inputs take their `when_unknown` values.
WHEN_UNKNOWN = "the values for unknown time"
# The basis of the tallies in which a frozen sensor is believed.
AS_READ = "the frozen readings"
# These may make a result harsher, but they are no evidence.
_SUPPOSED = (WHEN_UNKNOWN, AS_READ)


class Tally(NamedTuple):
    """One way of counting a quarter.

    `shares` has the time in each of the `combinations` of the input nodes' states, which are flat indices.
    `nudged` has a row like it for each of the model's `nudges`.
    """

    basis: str
    combinations: Ints
    shares: Floats
    nudged: Floats
    rate_mm_y: float | None
    # For each of the model's limits that was passed: the share of time, and the furthest value.
    beyond: dict[Limit, tuple[float, float]]
    # The share of time in which the rate rests on a cell at the table's ceiling.
    capped_share: float = 0

    def mean(self, by_combination: Floats) -> float:
        """The mean over time of a value that depends on the combination: Σ share × value, in its unit.

        It is summed exactly, so that combinations with no time cannot move its last digit. Source: ours.

        >>> tally = Tally("", np.array([0, 2]), np.array([0.75, 0.25]), np.zeros(0), None, {})
        >>> tally.mean(np.array([40.0, 90.0, 200.0]))
        80.0
        """
        return fsum((self.shares * by_combination.take(self.combinations)).tolist())


@dataclass(frozen=True)
class Exposure:
    """With too little known time there are several tallies, of which the harshest counts; or none at all."""

    coverage: float
    tallies: list[Tally]

    @property
    def leans_on_design(self) -> bool:
        """Whether so little is known that design values were tried too."""
        return sum(tally.basis not in _SUPPOSED for tally in self.tallies) > 1

    @property
    def is_known(self) -> bool:
        return any(tally.basis not in _SUPPOSED for tally in self.tallies)

    @property
    def shows_attack(self) -> bool:
        """Whether readings or design values give a rate."""
        return any(tally.rate_mm_y for tally in self.tallies if tally.basis not in _SUPPOSED)

    def beside(self, as_read: Exposure) -> Exposure:
        """With the tallies of the same time in which frozen readings count."""
        return Exposure(
            self.coverage, [*self.tallies, *(each._replace(basis=AS_READ) for each in as_read.tallies)]
        )

    @property
    def rate_mm_y(self) -> float | None:
        """The highest table rate of any of them."""
        return max((tally.rate_mm_y for tally in self.tallies if tally.rate_mm_y is not None), default=None)


class _Basis(NamedTuple):
    """The conditions that one tally counts, and the inputs that they came from."""

    name: str
    conditions: Conditions
    inputs: Mapping[str, Steps]


def expose(
    model: Model,
    inputs: Mapping[str, Steps],
    design: Mapping[str, float],
    least_coverage: float,
    *,
    with_edges: bool = True,
) -> Exposure:
    """An item's shares of time in each combination of its inputs' states, and its mean table rate.

        share of a combination = Σ Δt of the stretches in it / Σ Δt
        mean rate, in mm/y     = Σ rate(inputs) × Δt / Σ Δt

    The sums run over the stretches in which every input is known. If these cover less than
    `least_coverage` (0 to 1) of the time, the gaps are also filled with `design` values. Source: ours.

    At 250 °C for three days and 300 °C for one, with one day unknown and a state edge at 260 °C:

    >>> from bnrisk.network.schema import NetworkSpec
    >>> node = {"states": ["low", "high"], "edges": [260], "input": "temperature"}
    >>> model = Model(NetworkSpec(name="", nodes={"T": node}), {}, None, {}, "", {}, None)
    >>> steps = Steps(np.array([0, 3, 4, 5]), np.array([250, 300, np.nan]))
    >>> exposure = expose(model, {"T": steps}, {}, least_coverage=0.8)
    >>> round(exposure.coverage, 9), exposure.tallies[0].shares.round(9).tolist()
    (0.8, [0.75, 0.25])
    """
    return expose_all(model, [(inputs, design)], least_coverage, with_edges=with_edges)[0]


def expose_all(
    model: Model, tasks: Sequence[Task], least_coverage: float, *, with_edges: bool = True
) -> list[Exposure]:
    """A task's result does not depend on which others it is worked out with."""
    tasks = [_as_used(model, *task) for task in tasks] if model.unused else tasks
    conditions = condensed([inputs for inputs, _ in tasks], _breaks(model))
    counted = [_bases(merged, *task, least_coverage) for merged, task in zip(conditions, tasks, strict=True)]
    for merged, (coverage, bases) in zip(conditions, counted, strict=True):
        if bases and coverage < 1:
            bases |= _when_unknown(model, merged)
    flat = [
        _Basis(basis, filled, inputs)
        for (inputs, _), (_, bases) in zip(tasks, counted, strict=True)
        for basis, filled in bases.items()
    ]
    tallies = iter(_tallies(model, flat, with_edges) if flat else [])
    return [Exposure(coverage, [next(tallies) for _ in bases]) for coverage, bases in counted]


def _as_used(model: Model, inputs: Mapping[str, Steps], design: Mapping[str, float]) -> Task:
    """A gap in an input that the rate does not depend on is no unknown time."""
    return {
        node: Steps.constant(0, *steps.edges[[0, -1]]) if node in model.unused else steps
        for node, steps in inputs.items()
    }, design


def _when_unknown(model: Model, conditions: Conditions) -> dict[str, Conditions]:
    """A dead thermocouple may mean a shutdown, which is when the outside of a hot line is wet (ours)."""
    filled = {
        node: np.nan_to_num(conditions.values[node], nan=stated.when_unknown)
        for node, stated in model.inputs.items()
        if stated.when_unknown is not None and np.isnan(conditions.values[node]).any()
    }
    if not filled:
        return {}
    known, share = Conditions(conditions.weights, conditions.values | filled).known()
    return {WHEN_UNKNOWN: known} if share else {}


@lru_cache(maxsize=256)
def _breaks(model: Model) -> dict[str, Floats]:
    """By node, every value at which a state, a nudged state or the table's slope may change."""
    found = {}
    for node, stated in model.inputs.items():
        shifts = (-stated.margin, 0, stated.margin)
        edges = [edge + shift for edge in model.spec.nodes[node].edges or [] for shift in shifts]
        table_points = model.surface.breaks(node) if model.surface else []
        limits = [limit.value - STEP * (not limit.is_upper) for limit in model.limits if limit.node == node]
        found[node] = np.unique(tidy([*edges, *table_points, *limits, np.inf]))
    return found


def _bases(
    conditions: Conditions, inputs: Mapping[str, Steps], design: Mapping[str, float], least_coverage: float
) -> tuple[float, dict[str, Conditions]]:
    """The coverage, and the conditions to tally under each basis."""
    is_whole = all(steps.coverage == 1 for steps in inputs.values())
    known, coverage = (conditions, 1.0) if is_whole else conditions.known()
    if round(coverage, 9) >= least_coverage:
        return coverage, {"the known time": known}
    in_doubt = np.isnan(sum(conditions.values.values()))
    # A dead thermocouple must not hide an acid campaign that the feed record does show.
    fillings: dict[str, Mapping[str, Bools | np.bool_]] = {
        "design conditions": dict.fromkeys(design, in_doubt),
        "design values for the missing inputs": {node: np.isnan(conditions.values[node]) for node in design},
    }
    bases = {}
    for basis, masks in fillings.items():
        filled = {node: np.where(mask, design[node], conditions.values[node]) for node, mask in masks.items()}
        bases[basis], share = Conditions(conditions.weights, conditions.values | filled).known()
        if round(share, 9) < least_coverage:
            return coverage, {}
    return coverage, bases | ({"the known time": known} if coverage else {})


def _tallies(model: Model, bases: Sequence[_Basis], with_edges: bool) -> list[Tally]:
    count, size = len(bases), prod(model.input_shape)
    owner = np.arange(count).repeat([len(basis.conditions.weights) for basis in bases])
    weights = np.concatenate([basis.conditions.weights for basis in bases])
    values = {
        node: np.concatenate([basis.conditions.values[node] for basis in bases]) for node in model.inputs
    }
    rates = (
        np.bincount(owner, weights * model.surface.rate(values)).tolist() if model.surface else [None] * count
    )
    capped = model.surface and model.surface.capped
    capped_shares = np.bincount(owner, weights * (capped.rate(values) > 0)) if capped else np.zeros(count)
    keys = owner * size + _combinations(model, values, model.nudges if with_edges else [])
    is_seen, places = np.zeros(count * size, dtype=bool), np.empty(count * size, dtype=np.int64)
    is_seen[keys] = True
    seen = is_seen.nonzero()[0]
    places[seen] = np.arange(len(seen))
    shares = np.array([np.bincount(row, weights, len(seen)) for row in places[keys]], dtype=np.float64)
    owners, combinations = np.divmod(seen, size)
    shares /= np.bincount(owner, weights)[owners]
    tallies = []
    for basis, span, rate, capped_share in zip(
        bases, spans(owners, count), rates, capped_shares.tolist(), strict=True
    ):
        present, rows = combinations[span], shares[:, span]
        if model.spec.evidence != "joint":
            present, rows = (
                np.arange(size),
                np.array([_as_if_independent(model, present, row) for row in rows]),
            )
        tallies.append(Tally(basis.name, present, rows[0], rows[1:], rate, {}, capped_share))
    for limit in model.limits:
        node, sign = limit.node, 1 if limit.is_upper else -1
        is_past = sign * tidy(values[node]) > sign * limit.value
        for at in set(owner[is_past].tolist()):
            _, counted, inputs = bases[at]
            # Condensed values are means, which hide the peak.
            furthest = sign * np.nanmax(sign * np.concatenate([counted.values[node], inputs[node].values]))
            tallies[at].beyond[limit] = float(weights[is_past & (owner == at)].sum()), float(furthest)
    return tallies


def _combinations(model: Model, values: Mapping[str, Floats], nudges: Sequence[tuple[str, float]]) -> Ints:
    """A row for the values as they are, and one for each nudge."""
    shape, nodes = model.input_shape, model.spec.nodes
    strides = {node: prod(shape[axis + 1 :]) for axis, node in enumerate(model.inputs)}

    def part(node: str, shift: float) -> Ints:
        return state_index(values[node] + shift, nodes[node].edges or []) * strides[node]

    parts = {node: part(node, 0) for node in model.inputs}
    whole = sum(parts.values())
    return np.array([whole, *(whole - parts[node] + part(node, shift) for node, shift in nudges)])


def histogram(model: Model, node: str, combinations: Ints, shares: Floats) -> Floats:
    """The shares of one input's states."""
    axis = list(model.inputs).index(node)
    states = np.unravel_index(combinations, model.input_shape)[axis]
    return np.asarray(np.bincount(states, shares, model.input_shape[axis]), dtype=np.float64)


def _as_if_independent(model: Model, combinations: Ints, shares: Floats) -> Floats:
    return np.ravel(
        reduce(np.multiply.outer, [histogram(model, node, combinations, shares) for node in model.inputs])
    )
