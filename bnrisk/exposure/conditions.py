"""Several inputs over the same stretches of time."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bnrisk.arrays import Floats, Ints, tidy
from bnrisk.exposure.steps import Steps

# Condensing pays only where one input changes this many times as often as the rest.
_LEAST_GAIN = 8


@dataclass(frozen=True)
class Conditions:
    """Each input's value, by node, over stretches of time whose `weights` sum to 1. NaN is unknown."""

    weights: Floats
    values: dict[str, Floats]

    @classmethod
    def aligned(cls, inputs: Mapping[str, Steps]) -> "Conditions":
        """Cut time wherever any input changes. All must cover the same window."""
        edges = _all_edges(list(inputs.values()))
        return cls(
            (edges[1:] - edges[:-1]) / (edges[-1] - edges[0]),
            {node: own.at(edges[:-1]) for node, own in inputs.items()},
        )

    @classmethod
    def condensed(cls, inputs: Mapping[str, Steps], breaks: Mapping[str, Floats]) -> "Conditions":
        """As `aligned`, but the busiest input's values between two of its `breaks` become their mean.

        That is exact for anything that is linear in the input between its breaks.
        """
        node, busiest = max(inputs.items(), key=lambda own: len(own[1].edges))
        others = {name: own for name, own in inputs.items() if name != node}
        coarse = _all_edges(list(others.values())) if others else busiest.edges[[0, -1]]
        if node not in breaks or len(coarse) * _LEAST_GAIN > len(busiest.edges):
            return cls.aligned(inputs)
        # Split the busiest input's steps at the others' edges.
        split = busiest.edges.searchsorted(coarse[1:-1], "right")
        copies, cuts = np.bincount(split - 1, minlength=len(busiest.edges)) + 1, split + np.arange(len(split))
        edges, values = busiest.edges.repeat(copies), tidy(busiest.values).repeat(copies[:-1])
        edges[cuts] = coarse[1:-1]
        lengths, stretch = (edges[1:] - edges[:-1]).astype(np.float64), np.zeros(len(values), np.int64)
        # NaN sorts after every break, and so has a bin of its own.
        bins = len(breaks[node]) + 1
        stretch[cuts] = bins
        keys = stretch.cumsum() + breaks[node].searchsorted(values)
        time, area = np.bincount(keys, lengths), np.bincount(keys, lengths * values)
        seen = time.nonzero()[0]
        starts = coarse[seen // bins]
        found = {
            name: area[seen] / time[seen] if name == node else own.at(starts) for name, own in inputs.items()
        }
        return cls(time[seen] / (coarse[-1] - coarse[0]), found)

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


def _all_edges(inputs: list[Steps]) -> Ints:
    changing = [own.edges for own in inputs if len(own.edges) > 2] or [inputs[0].edges]
    if len(changing) == 1:
        return changing[0]
    edges = np.concatenate(changing)
    edges.sort(kind="stable")
    return np.concatenate([edges[:1], edges[1:][edges[1:] != edges[:-1]]])
