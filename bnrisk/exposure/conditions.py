"""Several inputs over the same stretches of time."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bnrisk.core.arrays import Floats, Ints
from bnrisk.exposure.steps import Steps


@dataclass(frozen=True)
class Conditions:
    """Each input's value, by node, over stretches of time whose `weights` sum to 1. NaN is unknown."""

    weights: Floats
    values: dict[str, Floats]

    @classmethod
    def aligned(cls, inputs: Mapping[str, Steps]) -> Conditions:
        """Cut time wherever any input changes. All must cover the same window."""
        edges = all_edges(list(inputs.values()))
        weights = np.diff(edges) / (edges[-1] - edges[0])
        return cls(weights, {node: steps.at(edges[:-1]) for node, steps in inputs.items()})

    def known(self) -> tuple[Conditions, float]:
        """The time with every input known, stretched to stand for the whole; and its share."""
        is_known = ~np.isnan(sum(self.values.values()))
        if is_known.all():
            return self, 1.0
        weights = self.weights[is_known]
        share = float(weights.sum())
        values = {node: column[is_known] for node, column in self.values.items()}
        return Conditions(weights / (share or 1), values), share


def all_edges(inputs: list[Steps]) -> Ints:
    """Each instant at which any input changes, with the start and the end."""
    changing = [steps.edges for steps in inputs if len(steps.edges) > 2] or [inputs[0].edges]
    if len(changing) == 1:
        return changing[0]
    edges = np.concatenate(changing)
    edges.sort(kind="stable")
    return np.concatenate([edges[:1], edges[1:][edges[1:] != edges[:-1]]])
