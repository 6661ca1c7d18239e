"""One material's network as arrays: what the calculations work with."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnrisk.core.arrays import Floats
from bnrisk.core.readings import Quantity
from bnrisk.network import bulk
from bnrisk.network.cpt import generated_cpt
from bnrisk.network.rates import RateSurface
from bnrisk.network.schema import Caution, Input, NetworkSpec


class Limit(NamedTuple):
    """A value of one node, past which a result needs a warning. With no `caution`, the table ends there."""

    node: str
    is_upper: bool
    value: float
    caution: int | None = None


@dataclass(eq=False)
class Model:
    spec: NetworkSpec
    stated_cpts: dict[str, Floats]
    surface: RateSurface | None
    selection: dict[str, str]
    sha256: str
    table_hashes: dict[str, str]
    # Gives the CPDs of the pgmpy model that the stated CPTs define.
    checked: Callable[[NetworkSpec, Mapping[str, Floats]], dict[str, Floats]]
    # The input nodes on which the rate does not depend, in this material and with these options.
    unused: frozenset[str] = frozenset()
    _conditionals: dict[object, Floats] = field(default_factory=dict, init=False)

    @property
    def protection_years(self) -> float:
        """How long the chosen coating keeps the metal from corroding."""
        protection = self.spec.protection
        return protection.years[self.selection[protection.option]] if protection else 0

    @cached_property
    def protected(self) -> Model | None:
        """The same network while its coating lasts, with a rate of zero."""
        if not (self.protection_years and self.surface):
            return None
        surface = replace(self.surface, times=0)
        cpts = {
            name: generated_cpt(self.spec, name, surface) if self.spec.is_generated(name) else cpt
            for name, cpt in self.stated_cpts.items()
        }
        return replace(self, stated_cpts=cpts, surface=surface)

    @cached_property
    def cautions(self) -> list[Caution]:
        """Those of the network's that apply to this material and these options."""
        return [caution for caution in self.spec.cautions if caution.applies_to(self.selection)]

    @cached_property
    def limits(self) -> list[Limit]:
        """The table's ends on each input's harsh side, and the cautions' values, which outrank them."""
        surface, inputs = self.surface, self.inputs
        ends = [
            Limit(node, is_upper, value)
            for is_upper, by_node in (((True, surface.ends), (False, surface.starts)) if surface else ())
            for node, value in by_node.items()
            if inputs[node].harsh != ("low" if is_upper else "high")
        ]
        stated = [
            Limit(caution.node, is_upper, value, index)
            for index, caution in enumerate(self.cautions)
            for is_upper, value in ((True, caution.above), (False, caution.below))
            if caution.node and value is not None
        ]
        return list({limit[:3]: limit for limit in ends + stated}.values())

    @cached_property
    def cpts(self) -> dict[str, Floats]:
        """The pgmpy model's own CPDs."""
        return self.checked(self.spec, self.stated_cpts)

    @cached_property
    def inputs(self) -> dict[str, Input]:
        """By node."""
        return {name: node.input for name, node in self.spec.nodes.items() if node.input}

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        """By input name."""
        return self.spec.quantities()

    @cached_property
    def input_shape(self) -> tuple[int, ...]:
        return self.spec.shape(self.inputs)

    @cached_property
    def nudges(self) -> list[tuple[str, float]]:
        """Each input node that has a margin, with that margin up and down."""
        margins = {node: stated.margin for node, stated in self.inputs.items() if stated.margin}
        return [(node, sign * margin) for node, margin in margins.items() for sign in (1, -1)]

    @cached_property
    def factor_node(self) -> str | None:
        return self.spec.roles.get("rate_factor")

    @cached_property
    def factor_edges(self) -> tuple[float, ...]:
        return tuple(self.spec.nodes[self.factor_node].edges or []) if self.factor_node else ()

    def conditional(
        self, target: str, given: Sequence[str], fixed: tuple[tuple[str, int], ...] = ()
    ) -> Floats:
        """P(target | given), with some roots held at one state each."""
        if (key := (target, *given, fixed)) not in self._conditionals:
            held = {name: slice(state, state + 1) for name, state in fixed}
            cpts = {
                name: cpt[tuple(held.get(axis, slice(None)) for axis in self.spec.cpt_axes(name))]
                for name, cpt in self.cpts.items()
            }
            cpts |= dict.fromkeys(held, np.ones(1))
            self._conditionals[key] = bulk.conditional(self.spec, cpts, target, given)
        return self._conditionals[key]


def _no_cpts(spec: NetworkSpec, cpts: Mapping[str, Floats]) -> dict[str, Floats]:
    return {}


# For an item that is assessed from its measurements alone.
NO_NETWORK = Model(NetworkSpec.model_construct(name="none", nodes={}), {}, None, {}, "", {}, _no_cpts)
