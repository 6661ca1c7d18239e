"""Puts a quarter's exposure to the network: the pace at which life is used, and the risk index."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bnrisk.arrays import Floats
from bnrisk.exposure.shares import Exposure, Tally, histograms
from bnrisk.network.model import Model

_CAUSES_KEPT = 6


@dataclass(frozen=True)
class Cause:
    """A combination of input states, with its share of the time and of the life used."""

    states: dict[str, str]
    time_share: float
    life_share: float


@dataclass(frozen=True)
class Edge:
    """Moving one input by `shift`, across `edge`, would give this pace."""

    node: str
    shift: float
    edge: float
    pace: float


@dataclass(frozen=True)
class Wear:
    """`pace` is days of life used per day."""

    pace: float
    risk_index: float
    states: dict[str, dict[str, float]]
    causes: list[Cause]
    edges: list[Edge]
    tally: Tally


class _Response:
    """What the network answers to each combination of input states, at one condition and inspection state."""

    def __init__(self, model: Model, fixed: dict[str, int], factors: Floats | None = None) -> None:
        self.model = model
        spec, factor = model.spec, model.factor_node
        given = [*fixed, *filter(None, [factor]), *model.inputs]
        self.fixed = {name: np.eye(len(spec.nodes[name].states))[index] for name, index in fixed.items()}
        tables = {
            name: model.conditional(name, given)[tuple(fixed.values())]
            for name in spec.nodes
            if name not in given
        }
        if factor:
            one = (spec.nodes[factor].read_at or []).index(1)
            self.fixed[factor] = np.eye(len(spec.nodes[factor].states))[one] if factors is None else factors
            tables = {
                name: own[one] if factors is None else factors @ own.reshape(len(factors), -1)
                for name, own in tables.items()
            }
        self.tables = {name: own.reshape(-1, len(spec.nodes[name].states)) for name, own in tables.items()}
        self.pace, self.risk_index = (
            self._weighted(spec.roles[role]) for role in ("consumed_life", "risk_index")
        )

    def _weighted(self, name: str) -> Floats:
        node = self.model.spec.nodes[name]
        assert node.weights is not None
        return np.asarray(self.tables[name] @ [node.weights.values[state] for state in node.states])

    def states(self, shares: Floats) -> dict[str, dict[str, float]]:
        found = dict(zip(self.model.inputs, histograms(shares.reshape(self.model.input_shape)), strict=True))
        found |= self.fixed | {name: shares @ table for name, table in self.tables.items()}
        return {
            name: dict(zip(node.states, found[name].tolist(), strict=True))
            for name, node in self.model.spec.nodes.items()
        }

    def causes(self, shares: Floats) -> list[Cause]:
        used = shares * self.pace
        seen = np.flatnonzero(used)
        worst = seen[np.argsort(-used[seen], kind="stable")[:_CAUSES_KEPT]]
        nodes, total = self.model.spec.nodes, float(used.sum())
        indices = np.transpose(np.unravel_index(worst, self.model.input_shape)).tolist()
        return [
            Cause(
                {name: nodes[name].states[at] for name, at in zip(self.model.inputs, own, strict=True)},
                time,
                life / total,
            )
            for own, time, life in zip(indices, shares[worst].tolist(), used[worst].tolist(), strict=True)
        ]

    def edges(self, tally: Tally, least_change: float) -> list[Edge]:
        """The greatest rise and the greatest fall in pace that one input's margin would bring."""
        pace = tally.shares @ self.pace
        paces = {key: float(shares @ self.pace) for key, shares in tally.nudged.items()}
        extremes = dict.fromkeys(pick(paces, key=paces.__getitem__) for pick in (max, min) if paces)
        found = []
        for node, sign in extremes:
            if abs(paces[node, sign] - pace) > least_change * pace:
                moved = (tally.nudged[node, sign] - tally.shares).reshape(self.model.input_shape)
                crossing = np.abs(np.cumsum(histograms(moved)[list(self.model.inputs).index(node)]))[:-1]
                edge = (self.model.spec.nodes[node].edges or [])[int(np.argmax(crossing))]
                found.append(Edge(node, sign * self.model.inputs[node].margin, edge, paces[node, sign]))
        return found


@lru_cache(maxsize=512)
def _response(model: Model, fixed: tuple[tuple[str, int], ...]) -> _Response:
    return _Response(model, dict(fixed))


def wear(
    model: Model,
    exposure: Exposure,
    life_left_percent: float,
    inspections_percent: float,
    edge_change: float,
    factors: Floats | None = None,
) -> Wear:
    """The harshest of the exposure's tallies decides.

    `factors` is the belief in each state of the rate factor.
    """
    roles, nodes = model.spec.roles, model.spec.nodes
    percents = [(roles.get("condition"), life_left_percent), (roles.get("inspections"), inspections_percent)]
    fixed = tuple(
        (name, bisect_left(nodes[name].edges or [], round(value, 9))) for name, value in percents if name
    )
    response = _response(model, fixed) if factors is None else _Response(model, dict(fixed), factors)

    def harshness(tally: Tally) -> tuple[float, float, float]:
        return (
            round(float(tally.shares @ response.pace), 9),
            round(float(tally.shares @ response.risk_index), 9),
            tally.rate_mm_y or 0,
        )

    tally = max(exposure.tallies, key=harshness) if len(exposure.tallies) > 1 else exposure.tallies[0]
    return Wear(
        pace=float(tally.shares @ response.pace),
        risk_index=float(tally.shares @ response.risk_index),
        states=response.states(tally.shares),
        causes=response.causes(tally.shares),
        edges=response.edges(tally, edge_change),
        tally=tally,
    )
