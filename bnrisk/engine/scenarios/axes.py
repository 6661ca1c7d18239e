"""One thing that can be turned up and down: an input, or a crude's share.

Sweeps and limits run along these.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from bnrisk.core.display import Unit
from bnrisk.core.errors import Problems, hint, refuse
from bnrisk.core.readings import Quantity
from bnrisk.engine.scenarios.changes import Change
from bnrisk.engine.scenarios.schema import BASE, OPERATIONS, blend_changes, find_crude, operand
from bnrisk.plant.load import Plant
from bnrisk.readers.crudes import Assays
from bnrisk.readers.names import field_named
from bnrisk.streams.blends import Assay

_SHARE = Quantity("%", (0, 100))


@dataclass(frozen=True)
class Axis:
    """`name` is an input with its `operation`, or a crude, which then takes this per cent of the
    feed by mass.
    """

    name: str
    operation: str
    quantity: Quantity
    plant: Plant
    crude: Assay | None = None

    @classmethod
    def named(cls, typed: str, plant: Plant, assays: Assays, place: str) -> Axis:
        """From `temperature`, `temperature.shift`, or a crude's name."""
        stem, _, operation = (
            typed.rpartition(".") if typed.rpartition(".")[2] in OPERATIONS else (typed, "", "set")
        )
        if name := field_named(stem, plant.quantities):
            return cls(name, operation, plant.quantities[name], plant)
        if assays.find(typed) is None and not assays.match(typed).best:
            raise refuse(
                place,
                f"'{typed}' is neither an input nor a crude. "
                f"{hint(typed, [*plant.quantities, *assays.names])}",
            )
        problems = Problems()
        crude = find_crude(typed, assays, place, problems)
        problems.raise_any()
        assert crude is not None
        return cls(crude.name, "share", _SHARE, plant, crude)

    @property
    def label(self) -> str:
        return f"{self._title}, {self.unit or ''}".rstrip(", ")

    @property
    def _title(self) -> str:
        return self.name if self.operation == "set" else f"{self.name} {self.operation}"

    @property
    def unit(self) -> str | None:
        return None if self.operation == "scale" else self.quantity.unit

    @property
    def shown(self) -> tuple[str, Unit]:
        """The label, and the unit, in which people see its values."""
        unit = self.plant.display.input(self.name, self.unit)
        return unit.heading(self._title), unit.difference if self.operation == "shift" else unit

    def value(self, typed: object, place: str) -> float:
        try:
            return operand("set" if self.crude else self.operation, typed, self.quantity)
        except ValueError as error:
            raise refuse(place, str(error)) from None

    def changes(self, value: float) -> list[tuple[str, Change]]:
        if self.crude:
            return blend_changes({self.crude: value / 100, None: (100 - value) / 100}, self.plant)
        return [(self.name, Change.of(self.quantity, **{self.operation: value}))]

    def as_scenario(self, value: float) -> dict[str, Any]:
        """What to write in a scenario file for this value."""
        return (
            {"blend": {self.name: value, BASE: 100 - value}}
            if self.crude
            else {self.name: {self.operation: value}}
        )

    def _margin_and_top(self) -> tuple[float, float]:
        nodes = [
            node
            for item in self.plant.items
            for model in item.models
            for node in model.spec.nodes.values()
            if node.input and node.input.name == self.name
        ]
        top = max((node.edges or [1])[-1] for node in nodes)
        return min(node.input.margin for node in nodes if node.input) or top / 100, top

    @property
    def swing(self) -> float:
        """A change that a unit sees in the ordinary way: five of the input's margins."""
        return 5 * self._margin_and_top()[0]

    def grid(self, step: float | None = None) -> list[float]:
        """Every value worth trying, lowest first."""
        margin, top = (1.0, 100.0) if self.crude else self._margin_and_top()
        low, high = {"share": (0, 100), "shift": (-top / 4, top / 4), "scale": (0, 4)}.get(
            self.operation, (max(self.quantity.possible[0], 0), min(1.2 * top, self.quantity.possible[1]))
        )
        step = step or (0.01 if self.operation == "scale" else 10.0 ** math.floor(math.log10(margin)))
        if (high - low) / step > 20_000:
            raise refuse("step", f"{step:g} would take over 20,000 steps from {low:g} to {high:g}.")
        return [
            round(float(at * step), 9)
            for at in np.arange(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)
        ]
