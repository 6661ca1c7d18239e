"""A rate table's file, and the choice of one material's part of it."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from bnrisk.core.arrays import STEP, Bools, Floats, Ints, tidy
from bnrisk.core.errors import Problems, closest, hint, listing, refuse
from bnrisk.core.readings import Quantity
from bnrisk.network.rates import RATE_UNIT, RateSurface, TableAxis
from bnrisk.network.schema import Axis, NetworkSpec, RateTableSpec
from bnrisk.plant.materials import Material, covers, known_spellings, material_named, spelling_key
from bnrisk.readers.source import Source
from bnrisk.readers.table import Fields, open_tables

ANY = "any"
_RATE = Quantity(RATE_UNIT, (0, 1000))
_FLAG = Quantity(None, (0, 1))
# A grid with more cells than this for each row of the file is refused before it fills the memory.
_MOST_CELLS_PER_ROW = 100
# How alike two names of a material must be, from 0 to 1, for one to be a misspelling of the other.
_SLIP = 0.8


def _digits(text: str) -> str:
    return "".join(filter(str.isdigit, text))


def _row_for(group: list[str], choices: list[str]) -> str | None:
    """The row that a group of names stands for. A site's table may name it by any everyday spelling."""
    keys, materials = set(map(spelling_key, group)), set(map(material_named, group)) - {None}
    rows = [choice for choice in choices if choice == group[0]]
    rows += [choice for choice in choices if spelling_key(choice) in keys]
    rows += [choice for choice in choices if material_named(choice) in materials]
    return next(iter(rows), None)


class RateTable:
    def __init__(self, network: NetworkSpec, spec: RateTableSpec, path: Path) -> None:
        self.spec, self.name = spec, path.name
        measured = {spec.rate: _RATE}
        measured |= {axis.column: Quantity(network.nodes[node].unit) for node, axis in spec.axes.items()}
        flags = [
            flag for axis in spec.axes.values() for flag in (axis.above_column, axis.below_column) if flag
        ]
        fields = Fields([[name] for name in [*measured, *spec.select]], flags)
        table = open_tables(Source(self.name, path), "rates", fields)[0]
        self.sha256 = table.summary.sha256
        is_data, problems = table.data_rows(), Problems()
        self._rows = np.flatnonzero(is_data)
        self._place = table.columns[spec.rate].place
        self._numbers: dict[str, Floats] = {}
        for name, quantity in measured.items():
            is_number = is_data & ((np.array(table.texts(name)) != ANY) | (name == spec.rate))
            numbers = table.checked_numbers(name, quantity, is_number, problems)
            self._numbers[name] = np.where(is_number, numbers, np.nan)[is_data]
            for row in np.flatnonzero(is_data & ~table.columns[name].filled()):
                problems.add(table.columns[name].place(row), "the value is missing.")
        for name in flags:
            self._numbers[name] = np.zeros(len(self._rows))
            if name in table.columns:
                self._numbers[name] = table.checked_numbers(name, _FLAG, is_data, problems)[is_data]
        self._labels = {name: np.array(table.texts(name))[is_data] for name in spec.select}
        self._choices = {
            name: [label for label in dict.fromkeys(labels.tolist()) if label != ANY]
            for name, labels in self._labels.items()
        }
        if not self._rows.size:
            problems.add(self.name, "has no rates.")
        problems.raise_any()

    def choices(self, column: str) -> list[str]:
        return self._choices[column].copy()

    def resolve(self, column: str, typed: str, place: str) -> str:
        """The table's own name for a value, such as 5cr for P5."""
        choices = self.choices(column)
        spellings = {choice: choice for choice in choices}
        for name, others in self.spec.select[column].items():
            if row := _row_for([name, *others], choices):
                spellings = dict.fromkeys([name, *others], row) | spellings
        by_key = {spelling_key(spelling): choice for spelling, choice in spellings.items()}
        by_key |= {spelling_key(choice): choice for choice in choices}
        if found := by_key.get(spelling_key(typed)):
            return found
        if column == "material":
            return self._material_row(typed, spellings, place)
        advice = hint(typed, spellings if closest(typed, spellings) else choices)
        raise refuse(place, f"{self.name} has no {column} '{typed}'. {advice}")

    def _material_row(self, typed: str, spellings: Mapping[str, str], place: str) -> str:
        """`spellings` has the row of each name that the table or its network gives."""
        lacking, choices = f"{self.name} has no material '{typed}'.", listing(self.choices("material"), 20)
        if material := material_named(typed):
            if row := self._row_of(material, spellings):
                return row
            raise refuse(
                place,
                f"{lacking} It is a known material ({material.family.replace('_', ' ')}), but the table has "
                f"rates only for: {choices}. If it is one of these, name the grade. "
                "If not, give a rate of your own with the network `stated_rate`.",
            )
        # A slip of the pen leaves the digits alone. With other digits it is another metal.
        alike = [name for name in [*spellings, *known_spellings()] if _digits(name) == _digits(typed)]
        meant = closest(typed, alike, _SLIP)
        advice = f"Did you mean '{meant}'?" if meant else f"Choose from: {choices}."
        raise refuse(place, f"{lacking} {advice}")

    def _row_of(self, material: Material, spellings: Mapping[str, str]) -> str | None:
        """A row that names the material's grade comes before one that names its family."""
        choices = self.choices("material")
        rows = [choice for choice in choices if material_named(choice) == material]
        rows += [row for name, row in spellings.items() if material_named(name) == material]
        rows += [row for name, row in spellings.items() if covers(name, material)]
        return next(iter(rows), None)

    def needs(self, column: str, selection: Mapping[str, str]) -> bool:
        """Whether the rows already selected still differ in this column."""
        return bool((self._labels[column][self._matching(selection)] != ANY).any())

    def _matching(self, selection: Mapping[str, str]) -> Bools:
        rows = np.ones(len(self._rows), dtype=bool)
        for column, value in selection.items():
            rows &= np.isin(self._labels[column], [value, ANY])
        return rows

    def surface(self, selection: Mapping[str, str]) -> RateSurface:
        rows = self._matching(selection)
        part = ", ".join(selection.values()) or "the table"
        if not rows.any():
            raise refuse(self.name, f"has no rates for {part}.")
        stated = self._numbers[self.spec.rate][rows]
        axes, indices = [], []
        for node, axis in self.spec.axes.items():
            if np.isnan(self._numbers[axis.column][rows]).all():
                continue
            table_axis, index = self._axis(node, axis, rows)
            axes.append(table_axis)
            indices.append(index)
        if not axes:
            return RateSurface([], np.array(stated.max()))
        shape = [len(axis.points) + axis.has_above for axis in axes]
        if np.prod(shape, dtype=float) > _MOST_CELLS_PER_ROW * len(indices[0]):
            raise refuse(
                self.name, f"the rates for {part} do not form a grid: every combination of values needs one."
            )
        rates = np.full(shape, np.nan)
        rates[tuple(indices)] = stated
        if (clash := rates[tuple(indices)] != stated).any():
            row = self._rows[rows][np.argmax(clash)]
            raise refuse(self._place(row), "a later row gives another rate for the same conditions.")
        if len(gaps := np.argwhere(np.isnan(rates))):
            where = ", ".join(
                f"{axis.node} {axis.points[at]:g}" if at < len(axis.points) else f"{axis.node} above the last"
                for axis, at in zip(axes, gaps[0], strict=True)
            )
            raise refuse(
                self.name, f"has no rate for {part} at {where}. Every combination of values needs one."
            )
        return RateSurface(axes, rates)

    def _flags(self, column: str | None, rows: Bools) -> Bools:
        return self._numbers[column][rows] > 0 if column else np.zeros(rows.sum(), dtype=bool)

    def _axis(self, node: str, axis: Axis, rows: Bools) -> tuple[TableAxis, Ints]:
        """The axis that these rows form, and each row's place along it."""
        above, below = self._flags(axis.above_column, rows), self._flags(axis.below_column, rows)
        values = tidy(self._numbers[axis.column][rows] - STEP * below)
        if (is_any := np.isnan(values)).any():
            raise refuse(
                self._place(self._rows[rows][np.argmax(is_any)]),
                f"{axis.column} is `any` here, but a number in other rows of the same material.",
            )
        zero_up_to = axis.zero_up_to if axis.zero_below is None else float(tidy(axis.zero_below - STEP))
        for key, limit, sign in (("zero_up_to", zero_up_to, 1), ("zero_from", axis.zero_from, -1)):
            if limit is None:
                continue
            if (hidden := (sign * values <= sign * limit) & (self._numbers[self.spec.rate][rows] > 0)).any():
                reach, move = ("up to", "lower") if sign > 0 else ("from", "raise")
                raise refuse(
                    self._place(self._rows[rows][np.argmax(hidden)]),
                    f"the network sets the rate to zero {reach} a {node} of {limit:g}, "
                    f"which would hide this one. Extend the network, and {move} "
                    f"`{'zero_below' if sign > 0 and axis.zero_below is not None else key}` "
                    f"and the {'first' if sign > 0 else 'last'} edge.",
                )
        points = np.unique(values[~above] if not above.all() else values)
        jumps = points[:-1] if axis.banded else np.intersect1d(values[below], points[:-1])
        found = TableAxis(node, points, bool(above.any()), zero_up_to, axis.zero_from, tuple(jumps.tolist()))
        return found, np.where(above, len(points), np.searchsorted(points, values))
