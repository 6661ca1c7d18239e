"""Shares of time in each combination of input states, and the mean table rate."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import reduce
from math import prod

import numpy as np

from bnrisk.arrays import Floats, state_index, tidy
from bnrisk.exposure.steps import Steps
from bnrisk.network.model import Model


@dataclass(frozen=True)
class Conditions:
    """Each input's value, by node, over stretches of time whose `weights` sum to 1. NaN is unknown."""

    weights: Floats
    values: dict[str, Floats]

    @classmethod
    def aligned(cls, inputs: Mapping[str, Steps]) -> "Conditions":
        """Cut time wherever any input changes. All must cover the same window."""
        finest = max(inputs.values(), key=lambda steps: len(steps.edges))
        cuts = [
            steps.edges[1:-1] for steps in inputs.values() if steps is not finest and len(steps.edges) > 2
        ]
        edges = finest.edges
        if cuts:
            edges = np.sort(np.concatenate([edges, *cuts]), kind="stable")
            edges = edges[np.append(True, edges[1:] != edges[:-1])]
        values = {
            node: np.repeat(steps.values, np.diff(np.searchsorted(edges, steps.edges)))
            for node, steps in inputs.items()
        }
        return cls(np.diff(edges) / (edges[-1] - edges[0]), values)

    def known(self) -> "tuple[Conditions, float]":
        """The time with every input known, stretched to stand for the whole; and its share."""
        is_known = ~np.isnan(sum(self.values.values()))
        if is_known.all():
            return self, 1.0
        weights = self.weights[is_known]
        share = float(weights.sum())
        return Conditions(
            weights / (share or 1), {node: own[is_known] for node, own in self.values.items()}
        ), share


@dataclass(frozen=True)
class Tally:
    """One way of counting a quarter. `shares` is flat, over the combinations of the input nodes' states."""

    basis: str
    shares: Floats
    rate_mm_y: float | None
    # The shares with one input moved by its margin: (node, +1 or -1) -> shares.
    nudged: dict[tuple[str, int], Floats] = field(default_factory=dict)
    # For inputs past the rate table's end: node -> (share of time, highest value).
    beyond: dict[str, tuple[float, float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Exposure:
    """With too little known time there are several tallies, of which the harshest counts; or none at all."""

    coverage: float
    tallies: list[Tally]

    @property
    def rate_mm_y(self) -> float | None:
        """The highest table rate of any of them."""
        return max((own.rate_mm_y for own in self.tallies if own.rate_mm_y is not None), default=None)


def expose(
    model: Model,
    inputs: Mapping[str, Steps],
    design: Mapping[str, float],
    least_coverage: float,
    *,
    with_edges: bool = True,
) -> Exposure:
    """`inputs` and `design` are by node."""
    conditions = Conditions.aligned(inputs)
    known, coverage = conditions.known()
    if tidy(coverage) >= least_coverage:
        return Exposure(coverage, [tally(model, known, "the known time", with_edges)])
    in_doubt = np.isnan(sum(conditions.values.values()))
    # A dead thermocouple must not hide an acid campaign that the feed record does show.
    fillings = {
        "design conditions": dict.fromkeys(design, in_doubt),
        "design values for the missing inputs": {node: np.isnan(conditions.values[node]) for node in design},
    }
    tallies = []
    for basis, masks in fillings.items():
        filled = {node: np.where(mask, design[node], conditions.values[node]) for node, mask in masks.items()}
        usable, share = Conditions(conditions.weights, conditions.values | filled).known()
        if tidy(share) < least_coverage:
            return Exposure(coverage, [])
        tallies.append(tally(model, usable, basis, with_edges))
    return Exposure(
        coverage, tallies + ([tally(model, known, "the known time", with_edges)] if coverage else [])
    )


def tally(model: Model, conditions: Conditions, basis: str, with_edges: bool) -> Tally:
    weights, shape = conditions.weights, model.input_shape
    edges = {node: model.spec.nodes[node].edges or [] for node in model.inputs}
    states = {node: state_index(conditions.values[node], edges[node]) for node in model.inputs}
    strides = {node: prod(shape[axis + 1 :]) for axis, node in enumerate(model.inputs)}
    combination = sum(states[node] * strides[node] for node in model.inputs)

    def shares(combinations: np.ndarray) -> Floats:
        counted = np.bincount(combinations, weights, prod(shape)).astype(np.float64, copy=False)
        counted /= counted.sum()
        return counted if model.spec.evidence == "joint" else _as_if_independent(counted.reshape(shape))

    nudged = {}
    for node, own in model.inputs.items():
        for sign in (1, -1) if own.margin and with_edges else ():
            moved = state_index(conditions.values[node] + sign * own.margin, edges[node]) - states[node]
            if moved.any():
                nudged[node, sign] = shares(combination + moved * strides[node])
    rate, beyond = None, {}
    if model.surface is not None:
        rate = float(weights @ model.surface.rate(conditions.values))
        for node, end in model.surface.ends.items():
            if tidy(highest := conditions.values[node].max()) > end:
                beyond[node] = float(weights[tidy(conditions.values[node]) > end].sum()), float(highest)
    return Tally(basis, shares(np.asarray(combination)), rate, nudged, beyond)


def histograms(shares: Floats) -> list[Floats]:
    """Each axis's own shares."""
    axes = range(shares.ndim)
    return [shares.sum(axis=tuple(other for other in axes if other != axis)) for axis in axes]


def _as_if_independent(shares: Floats) -> Floats:
    return np.ravel(reduce(np.multiply.outer, histograms(shares)))
