"""A survey's columns of lengths and per cents, in the survey's unit."""

import math
from functools import cache

import numpy as np

from bnrisk.core.arrays import Bools, Floats
from bnrisk.core.errors import Problems, refuse
from bnrisk.core.ids import name_key
from bnrisk.core.number_text import TypedNumber
from bnrisk.core.units import UnitError, can_convert, convert, symbol
from bnrisk.core.wall_reading import Survey
from bnrisk.readers.grid import Column
from bnrisk.readers.margins import setting_name
from bnrisk.readers.names import words
from bnrisk.readers.numbers import Numbers, in_unit, parse_numbers, stated_unit
from bnrisk.readers.survey_headers import is_percent
from bnrisk.readers.survey_layout import Layout, Series
from bnrisk.readers.survey_titles import Titles
from bnrisk.readers.wall_cells import ALARMING, Reading, close_classes, harshest, is_undetected, read_ends

_FRACTION = "fraction"
_NO_VALUE = ("not_measured", "plugged", "undetected", "withdrawn", "rejected")


class Lengths:
    """Gives the survey its unit, if it has none yet. What is wrong with a cell is added to `problems`."""

    def __init__(
        self, layout: Layout, survey: Survey, is_data: Bools, titles: Titles, problems: Problems
    ) -> None:
        self._table, self._survey, self._is_data, self._problems = layout.table, survey, is_data, problems
        self._row_units = np.array(layout.table.texts("unit"), dtype=str)
        self._ends = {each.column: read_ends(each.column) for each in layout.series}
        self._check_setting()
        typed = list(filter(None, dict.fromkeys(self._row_units[is_data].tolist())))
        self.in_percent = {each.column for each in layout.series if self._is_percent(each.column, typed)}
        walls_first = sorted(layout.series, key=lambda each: each.role.kind != "thickness")
        lengths = [each.column for each in walls_first if each.column not in self.in_percent]
        self._has_lengths = bool(lengths)
        # That of the columns which state none.
        self._unit = next(filter(None, map(self._stated, lengths)), None)
        self._unit = self._unit or (None if typed else titles.unit())
        if lengths:
            in_cells = sorted(self._ends[lengths[0]].high.cell_units)
            try:
                stated = self._unit or next(iter([*typed, *in_cells]), None)
                survey.unit = survey.unit or (stated and symbol(stated, "mm"))
            except UnitError as error:
                raise refuse(lengths[0].place(), str(error)) from None

    def _check_setting(self) -> None:
        grid = self._table.grid
        for name, unit in grid.options.units.items():
            if not (can_convert(unit, "mm") or is_percent(unit) or unit == _FRACTION):
                raise refuse(
                    grid.summary.name,
                    f"`units` gives {name} in '{unit}'. Use mm, in, mils, cm, µm, % or {_FRACTION}.",
                )

    def _is_percent(self, column: Column, typed: list[str]) -> bool:
        if column.unit and (
            can_convert(column.unit, "mm") or is_percent(column.unit) or column.unit == _FRACTION
        ):
            return not can_convert(column.unit, "mm")
        ends = self._ends[column]
        return any(map(is_percent, [*ends.low.cell_units, *ends.high.cell_units])) or (
            bool(typed) and all(map(is_percent, typed))
        )

    def _stated(self, column: Column) -> str | None:
        return stated_unit(column, column.unit, "the default unit")

    def plain(self, column: Column | None) -> list[float]:
        """A column of nominal or required thicknesses."""
        if column is None:
            return [math.nan] * len(self._table)
        numbers = parse_numbers(column)
        self._check_texts(column, numbers)
        return list(self._not_negative(column, self._converted(column, numbers)).tolist())

    def of_title(self, number: TypedNumber) -> float:
        """A length that stands in a title. With no unit of its own, it has that of the readings."""
        value, unit = min(number.values.values()), number.unit or self._unit
        return convert(value, unit, self._survey.unit or "mm") if unit and can_convert(unit, "mm") else value

    def readings(self, series: Series) -> list[Reading]:
        column, is_loss = series.column, series.role.kind != "thickness"
        ends, in_percent = self._ends[column], column in self.in_percent
        self._check_texts(column, ends.high)
        read = self._percents if in_percent else self._converted
        high = read(column, ends.high)
        low = high if ends.low is ends.high else read(column, ends.low)
        high = close_classes(low, high) if in_percent else high
        if not is_loss:
            self._not_negative(column, np.fmin(low, high))
            for row in np.flatnonzero(np.isnan(low) & ~np.isnan(high) & self._is_data)[:1].tolist():
                self._table.summary.warn(
                    "reading_at_limit",
                    f"'{column.text(row)}' in {column.label} does not say how thin the wall is, "
                    "so it is read as "
                    "no wall at all. Measure it again.",
                )
        cells = list(map(cache(Reading), high.tolist()))
        for row, remark in ends.remarks.items():
            cells[row] = harshest(float(low[row]), float(high[row]), remark, is_loss=is_loss)
        for row, text in zip(ends.high.text_rows.tolist(), ends.high.texts, strict=True):
            if is_undetected(text):
                cells[row] = Reading(censored="undetected")
        return cells

    def _check_texts(self, column: Column, numbers: Numbers) -> None:
        allowed = frozenset[str]().union(*map(words, _NO_VALUE))
        for row, text in zip(numbers.text_rows.tolist(), numbers.texts, strict=True):
            is_note = (
                len(self._table.all_columns) == 1
                and not ALARMING.search(text)
                and np.isnan(numbers.values[row:]).all()
            )
            if self._is_data[row] and not is_note and name_key(text) not in allowed:
                self._problems.add(
                    column.place(row), f"'{text}' is not a number. If nothing was measured, leave it blank."
                )

    def _not_negative(self, column: Column, values: Floats) -> Floats:
        for row in np.flatnonzero((values < 0) & self._is_data):
            self._problems.add(column.place(row), f"'{column.text(row)}' is below zero.")
        return values

    def _percents(self, column: Column, numbers: Numbers) -> Floats:
        is_bare = self._is_data & ~np.isnan(numbers.values)
        for unit, rows in numbers.cell_units.items():
            is_bare[rows] = False
            if not is_percent(unit):
                raise refuse(
                    column.place(rows[0]),
                    f"'{column.text(rows[0])}' is a length among per cents. Give it a column of its own.",
                )
        if column.unit == _FRACTION:
            return np.where(is_bare, numbers.values * 100, numbers.values).round(12)
        bare, name = numbers.values[is_bare], setting_name(column)
        is_set = column.unit in column.grid.options.units.values()
        if not is_set and bare.size and bare.max() <= 1 and (bare % 1).any():
            # Excel shows 0.48 as 48%, and some programs save the number and lose the sign.
            raise refuse(
                column.place(),
                f"its per cents are all 1 or less, so {bare.max():g} may mean {bare.max() * 100:g} %. "
                "If it does, set "
                f"`units: {{{name}: {_FRACTION}}}`. If not, set `units: {{{name}: percent}}`.",
            )
        return numbers.values

    def _converted(self, column: Column, numbers: Numbers) -> Floats:
        survey, stated = self._survey, self._stated(column)
        unit = stated or self._unit
        if unit and can_convert(unit, "mm") and not survey.unit:
            # Only readings in per cent leave their own unit open.
            if self._has_lengths and convert(1.0, unit, "mm") != 1:
                raise refuse(
                    column.place(),
                    f"is in {unit}, but the readings state no unit. Put theirs in their header, "
                    "or give --unit.",
                )
            survey.unit = symbol(unit, "mm")
        if is_percent(unit):
            raise refuse(
                column.place(),
                "is in per cent, where a length is needed. Give it as a length, or see `ignore`.",
            )
        values = in_unit(numbers, unit, survey.unit, column.place())
        for typed in set(self._row_units[self._is_data].tolist()) - {""} if not stated else ():
            if self._has_lengths or not is_percent(typed):
                values = np.where(
                    self._row_units == typed, in_unit(numbers, typed, survey.unit, column.place()), values
                )
        return values.round(12)
