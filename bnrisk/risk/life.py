"""Puts a quarter's exposure to the network: the pace at which life is used, and the risk index."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from bnrisk.arrays import Floats
from bnrisk.exposure.shares import Exposure, Tally, histograms
from bnrisk.network.model import Model
from bnrisk.network.schema import Role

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


@dataclass(frozen=True)
class _Layout:
    """For each combination of input states: their names, and per input a row with a 1 at its state."""

    combinations: list[tuple[str, ...]]
    inputs: dict[str, Floats]


@lru_cache(maxsize=256)
def _layout(model: Model) -> _Layout:
    indices = np.indices(model.input_shape).reshape(len(model.inputs), -1)
    return _Layout(
        list(product(*(model.spec.nodes[name].states for name in model.inputs))),
        {
            name: np.eye(size)[own]
            for name, size, own in zip(model.inputs, model.input_shape, indices, strict=True)
        },
    )


class _Response:
    """What the network answers to each combination of input states, at one condition and inspection state."""

    def __init__(
        self, model: Model, fixed: tuple[tuple[str, int], ...], factors: Floats | None = None
    ) -> None:
        self.model = model
        nodes, spec, factor = model.spec.nodes, model.spec, model.factor_node
        if factor and factors is None:
            fixed += ((factor, (nodes[factor].read_at or []).index(1)),)
        self.fixed = {name: np.eye(len(nodes[name].states))[index] for name, index in fixed}
        mixed = {factor: factors} if factor and factors is not None else {}
        self.fixed |= mixed
        self._fixed_lists = {name: own.tolist() for name, own in self.fixed.items()}
        self.tables = {}
        for name in nodes.keys() - self.fixed.keys() - model.inputs.keys():
            table = model.conditional(name, [*mixed, *model.inputs], fixed)
            self.tables[name] = (
                table if factors is None else factors @ table.reshape(len(factors), -1)
            ).reshape(-1, len(nodes[name].states))
        self.pace, self.risk_index = (
            self._weighted(spec.roles[role]) for role in ("consumed_life", "risk_index")
        )

    def _weighted(self, name: str) -> Floats:
        node = self.model.spec.nodes[name]
        assert node.weights is not None
        return np.asarray(self.tables[name] @ [node.weights.values[state] for state in node.states])

    def states(self, shares: Floats) -> dict[str, dict[str, float]]:
        layout, seen = _layout(self.model), shares.nonzero()[0]
        weights = shares[seen]
        found = self._fixed_lists | {
            name: (weights @ own[seen]).tolist() for name, own in (layout.inputs | self.tables).items()
        }
        return {
            name: dict(zip(node.states, found[name], strict=True))
            for name, node in self.model.spec.nodes.items()
        }

    def causes(self, shares: Floats) -> list[Cause]:
        used = shares * self.pace
        seen = used.nonzero()[0]
        worst = seen[(-used[seen].round(12)).argsort(kind="stable")[:_CAUSES_KEPT]]
        names, total = _layout(self.model).combinations, float(used.sum())
        return [
            Cause(dict(zip(self.model.inputs, names[at], strict=True)), time, life / total)
            for at, time, life in zip(
                worst.tolist(), shares[worst].tolist(), used[worst].tolist(), strict=True
            )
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


_response = lru_cache(maxsize=512)(_Response)


class Wearing:
    """How one item wears.

    `factors` is the belief in each state of its rate factor; with none, the factor is 1.
    """

    def __init__(self, model: Model, factors: Floats | None = None) -> None:
        self.model, self.factors = model, factors if model.factor_node else None
        self._responses: dict[object, _Response] = {}

    def _state(self, role: Role, percent: float) -> tuple[tuple[str, int], ...]:
        name = self.model.spec.roles.get(role)
        return (
            ((name, bisect_left(self.model.spec.nodes[name].edges or [], round(percent, 9))),) if name else ()
        )

    def condition(self, life_left_percent: float) -> int:
        return next((index for _, index in self._state("condition", life_left_percent)), 0)

    def _harshest(
        self, exposure: Exposure, life_left_percent: float, inspections_percent: float
    ) -> tuple[_Response, Tally]:
        fixed = self._state("condition", life_left_percent) + self._state("inspections", inspections_percent)
        if fixed not in self._responses:
            self._responses[fixed] = (
                _response(self.model, fixed)
                if self.factors is None
                else _Response(self.model, fixed, self.factors)
            )
        response = self._responses[fixed]

        def harshness(tally: Tally) -> tuple[float, ...]:
            return *(
                round(float(tally.shares @ own), 9) for own in (response.pace, response.risk_index)
            ), tally.rate_mm_y or 0

        return response, max(exposure.tallies, key=harshness) if len(
            exposure.tallies
        ) > 1 else exposure.tallies[0]

    def pace_and_index(
        self, exposure: Exposure, life_left_percent: float, inspections_percent: float
    ) -> tuple[float, float]:
        response, tally = self._harshest(exposure, life_left_percent, inspections_percent)
        return float(tally.shares @ response.pace), float(tally.shares @ response.risk_index)

    def wear(
        self, exposure: Exposure, life_left_percent: float, inspections_percent: float, edge_change: float
    ) -> Wear:
        """The harshest of the exposure's tallies decides."""
        response, tally = self._harshest(exposure, life_left_percent, inspections_percent)
        return Wear(
            pace=float(tally.shares @ response.pace),
            risk_index=float(tally.shares @ response.risk_index),
            states=response.states(tally.shares),
            causes=response.causes(tally.shares),
            edges=response.edges(tally, edge_change),
            tally=tally,
        )
