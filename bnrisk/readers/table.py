"""A table with named fields, wherever on the sheet it starts."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from bnrisk.core.arrays import Bools, Floats
from bnrisk.core.errors import InputError, Problem, Problems, closest, hint, listing, refuse
from bnrisk.core.file_summary import FileSummary
from bnrisk.core.ids import name_key
from bnrisk.core.number_text import looks_numeric
from bnrisk.core.periods import local_time
from bnrisk.core.readings import Quantity
from bnrisk.readers.containers import open_sheets
from bnrisk.readers.date_text import looks_like_clock
from bnrisk.readers.grid import Column, Grid, column_letter
from bnrisk.readers.margins import (
    bare_unit,
    check_fields_named,
    check_overflow,
    check_renamed,
    ignore_setting,
    is_data_cell,
    is_ignored,
    listed_names,
    note_skipped,
    renamed,
    unit_for_column,
)
from bnrisk.readers.names import field_named, spellings, split_unit, words
from bnrisk.readers.numbers import read_numbers
from bnrisk.readers.source import Source, find_sources
from bnrisk.readers.times import Times, read_times
from bnrisk.readers.wording import looks_like_id

_MOST_HEADER_ROWS = 4
_COMMENT = ("# ", "//")


@dataclass(frozen=True)
class Fields:
    """What a kind of table holds. Each entry of `required` lists alternatives, of which one must be there."""

    required: Sequence[Sequence[str]]
    optional: Sequence[str] = ()
    recognise: Callable[[str], str | None] = lambda header: None
    # Whether a cell shows that its row is data, and no part of the header.
    is_value: Callable[[str], bool] = is_data_cell

    @cached_property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*(name for group in self.required for name in group), *self.optional]))


@dataclass
class Table:
    grid: Grid
    columns: dict[str, Column]
    others: list[Column]
    clock: Column | None = None
    # Unused columns whose header is nearly that of a field which is missing.
    misspelt: dict[Column, str] = dataclasses.field(default_factory=dict)
    unused_note: str = ""

    @property
    def summary(self) -> FileSummary:
        return self.grid.summary

    @property
    def all_columns(self) -> list[Column]:
        return [*self.columns.values(), *self.others]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())).cells)

    def texts(self, field: str) -> list[str]:
        return self.columns[field].texts() if field in self.columns else [""] * len(self)

    def times(self, fields: Sequence[str], zone: ZoneInfo, *, regular: bool = False) -> list[Times]:
        pairs = [(self.columns[field], self.clock if field == "time" else None) for field in fields]
        return read_times(pairs, zone, regular=regular)

    def day_texts(self, fields: Sequence[str]) -> dict[str, list[str]]:
        """Those of the date fields that are there, rewritten as 2023-07-31.

        Other text is left for the caller to refuse.
        """
        present = [field for field in fields if field in self.columns]
        zone = ZoneInfo(self.grid.options.timezone or "UTC")
        return {
            field: [
                str(local_time(instant, zone).date()) if known else text
                for instant, known, text in zip(times.instants, times.known, self.texts(field), strict=True)
            ]
            for field, times in zip(present, self.times(present, zone) if present else [], strict=True)
        }

    def refuse_misspelt(self, problems: Problems, among: Sequence[str] | None = None) -> None:
        for column, meant in self.misspelt.items():
            if among is None or meant in among:
                problems.add(
                    column.place(),
                    f"unknown column. Did you mean '{meant}'? If not, set {ignore_setting(column)}.",
                )

    def checked_numbers(self, field: str, quantity: Quantity, rows: Bools, problems: Problems) -> Floats:
        """The field's numbers, where any text or impossible value among `rows` is a problem."""
        column = self.columns[field]
        numbers = read_numbers(column, quantity.unit)
        doubt = self.describe_unit(field, quantity, numbers.values)
        for row in numbers.text_rows[rows[numbers.text_rows]]:
            problems.add(column.place(row), f"'{column.text(row)}' is not a number.")
        for row in np.flatnonzero(quantity.impossible(numbers.values) & rows):
            advice = f" The column's {doubt}" if doubt else ""
            problems.add(column.place(row), f"'{column.text(row)}' is outside {quantity.limits}.{advice}")
        return numbers.values

    def describe_unit(self, field: str, quantity: Quantity, values: Floats) -> str | None:
        label = self.columns[field].label
        if quantity.unit:
            self.summary.units.setdefault(label, f"{quantity.unit} (assumed)")
        if doubt := quantity.other_unit(values):
            self.summary.warn("unit_doubtful", f"{label}: {doubt}")
        return doubt

    def data_rows(
        self, readings: Sequence[str] = (), is_value: Callable[[str], bool] = looks_numeric
    ) -> Bools:
        """The rows that are not blank, a repeated header, a comment, a total or a note of a single cell.

        A value alone under one of the `readings` is data.
        """
        columns = self.all_columns
        filled = sum(column.filled().astype(int) for column in columns)
        first = min(columns, key=lambda column: (not column.header, column.index))
        others = [column for column in columns if column is not first]

        def is_remark(row: int, text: str) -> bool:
            # An item may be called SUM or "# 2 heater": a total has only numbers beside it, and a
            # comment none.
            beside = [cell for column in others if (cell := column.distinct[0][column.distinct[1][row]])]
            if text.startswith(_COMMENT):
                return len(beside) < 2 and not any(map(is_data_cell, beside))
            return all(map(looks_numeric, beside))

        distinct, codes = first.distinct
        marked = [
            at
            for at, text in enumerate(distinct)
            if text.startswith(_COMMENT) or name_key(text) in words("summary")
        ]
        is_comment = np.isin(codes, marked)
        for row in np.flatnonzero(is_comment).tolist():
            is_comment[row] = is_remark(row, distinct[codes[row]])
        is_header = np.logical_and.reduce(
            [
                np.array([text == column.header for text in column.distinct[0]], dtype=bool)[
                    column.distinct[1]
                ]
                for column in self.columns.values()
            ]
        )
        is_data = np.asarray(filled >= min(2, len(columns)))
        for field in readings if not is_data.all() else ():
            is_data |= np.array([is_value(text) for text in self.texts(field)], dtype=bool)
        is_data &= ~is_comment & ~is_header
        note_skipped(columns, ~is_data & (filled > 0) & ~is_header)
        self.summary.rows = int(np.count_nonzero(is_data))
        return np.asarray(is_data, dtype=bool)


def cell_place(columns: Mapping[str, Column], row: int, *location: object) -> str:
    """The place of a field in a row, or of the row if the field has no column."""
    if column := columns.get(".".join(map(str, location))):
        return column.place(row)
    other = next(iter(columns.values()))
    return f"{other.grid.summary.name}, row {other.row_number(row)}"


def open_tables(source: Source, role: str, fields: Fields) -> list[Table]:
    def opened(source: Source) -> list[Table]:
        return open_sheets(source, role, lambda grid: find_table(grid, fields))

    tables = opened(source)
    check_units_used(source, tables, opened)
    return tables


def check_units_used(
    source: Source,
    tables: Sequence[Table],
    opened: Callable[[Source], Sequence[Table]],
    beside: Sequence[Source] = (),
) -> None:
    """Each name under `units` must match a column of some sheet, of some file that the setting covers."""

    def unused(names: Iterable[str], tables: Sequence[Table]) -> list[str]:
        return [name for name in names if not any(name in table.grid.units_used for table in tables)]

    unmatched = unused(source.options.units, tables)
    for other in [*beside, *_same_glob(source)] if unmatched else ():
        if unmatched and other.name != source.name and other.options is source.options:
            # That file's own faults are reported when its turn comes.
            with suppress(InputError):
                unmatched = unused(unmatched, opened(other))
    headers = [column.header for table in tables for column in table.all_columns if column.header]
    Problems(
        Problem(source.name, f"`units` names '{name}', which matches no column. {hint(name, headers)}")
        for name in unmatched
    ).raise_any()


def _same_glob(source: Source) -> list[Source]:
    """The files that the source's entry in a plant file names."""
    pattern = getattr(source.options, "path", None)
    if not pattern or not isinstance(source.content, Path):
        return []
    return find_sources(
        pattern, Path(str(source.content).removesuffix(str(Path(source.name)))), source.options
    )


class Header(NamedTuple):
    """A sheet's columns, each with the field that it stands for. Ignored ones are left out."""

    columns: dict[Column, str | None]
    # Counted from 0; the first data row where there is no header.
    row: int


def find_columns(grid: Grid, fields: Fields) -> Header:
    check_fields_named(grid, lambda name: _field(name, fields), fields.names)

    def field_of(header: str, index: int) -> str | None:
        name = renamed(grid, header, index)
        if name is None and is_ignored(grid, header, index):
            return None
        if name is None and isinstance(grid.options.columns, Mapping):
            taken = {field_named(name, fields.names) for name in grid.options.columns}
            return None if (field := _field(header, fields)) in taken else field
        return _field(name or header, fields)

    headers, after = _find_header(grid, fields, field_of)
    check_renamed(grid, list(enumerate(headers)))
    check_overflow(grid, headers, after)
    has_header = any(map(any, grid.head[:after]))
    units, first_row = _unit_rows(grid, after, has_header, fields.is_value)
    columns: dict[Column, str | None] = {}
    for index, header in enumerate(headers):
        field = field_of(header, index)
        if field is None and is_ignored(grid, header, index):
            grid.summary.notes.append(f"Ignored, as set: {header or f'column {column_letter(index)}'}.")
            continue
        set_name = renamed(grid, header, index) or ""
        unit = (
            unit_for_column(grid, header, index, field or "", set_name)
            or units.get(index)
            or split_unit(header)[1]
        )
        columns[grid.column(index, first_row, header, unit)] = field
    grid.summary.first_data_row = first_row + 1
    return Header(columns, after - has_header)


def find_table(grid: Grid, fields: Fields) -> Table:
    found: dict[str, list[Column]] = {}
    others: list[Column] = []
    header = find_columns(grid, fields)
    for column, field in header.columns.items():
        (found.setdefault(field, []) if field else others).append(column)
    _check_required(grid, fields, found, [column.header for column in header.columns])
    clock = take_clock(found.get("time", []))
    table = Table(grid, {field: only(field, columns) for field, columns in found.items()}, others, clock)
    grid.summary.columns = {column.label: field for field, column in table.columns.items()}
    grid.summary.columns |= {clock.label: "time of day"} if clock else {}
    grid.summary.units = {column.label: column.unit for column in table.columns.values() if column.unit}
    others += [
        column for field, columns in found.items() for column in columns if column is not table.columns[field]
    ]
    warn_misspelt(table, others, [name for name in fields.names if name not in found])
    note_unused(table, others)
    return table


def warn_misspelt(table: Table, unused: Sequence[Column], missing: Sequence[str]) -> None:
    table.misspelt = {column: meant for column in unused if (meant := _misspelt(column.header, missing))}
    for column, meant in table.misspelt.items():
        table.summary.warn("column_unused", f"column '{column.header}' is not used. Did you mean '{meant}'?")


def note_unused(table: Table, unused: Sequence[Column]) -> None:
    """A later call takes the place of an earlier one."""
    notes = table.summary.notes
    if table.unused_note in notes:
        notes.remove(table.unused_note)
    if headers := [column.header for column in unused if column.header]:
        table.unused_note = f"Columns not used: {listing(headers)}."
        notes.append(table.unused_note)


def _misspelt(header: str, fields: Sequence[str]) -> str | None:
    known = {spelling: name for name in fields for spelling in spellings(name) if len(spelling) > 5}
    near = closest(name_key(header), known, 0.85) or closest(name_key(split_unit(header)[0]), known, 0.85)
    return known.get(near or "")


def _field(header: str, fields: Fields) -> str | None:
    return (field_named(header, fields.names) or fields.recognise(header)) if header else None


def _find_header(
    grid: Grid, fields: Fields, field_of: Callable[[str, int], str | None]
) -> tuple[list[str], int]:
    """The column headers, and the row after them."""
    rows = grid.head
    first_data = next((at for at, row in enumerate(rows) if _holds_data(row)), len(rows))
    if isinstance(grid.options.columns, list):
        return listed_names(grid, grid.options.columns, first_data), first_data

    def merit(at: int) -> tuple[int, int, int]:
        named = {field_of(cell, index) for index, cell in enumerate(rows[at]) if cell} - {None}
        # A cell that stands alone may be a title, even if it is a field's name.
        is_alone = sum(map(bool, rows[at])) == 1
        return (
            sum(bool(named.intersection(group)) for group in fields.required),
            0 if is_alone else len(named.intersection(fields.names)),
            len(named),
        )

    best = max(range(min(len(rows), 60)), key=merit, default=None)
    if (
        best is not None
        and merit(best)[-1]
        and not (grid.options.columns and _holds_data(rows[best]) and best == first_data)
    ):
        return rows[best], best + 1
    if first_data < len(rows) and not any(sum(map(bool, row)) > 1 for row in rows[:first_data]):
        if grid.options.columns:
            return [""] * len(grid.cells), first_data
        expected = listing(group[0] for group in fields.required)
        raise refuse(
            grid.summary.name,
            f"has no header row. Add one, or name the columns in order: `columns: [{expected}]`.",
        )
    fullest = max(
        range(min(len(rows), first_data + 1)), key=lambda at: sum(map(bool, rows[at])), default=None
    )
    if fullest is None:
        raise refuse(grid.summary.name, "is empty.")
    return rows[fullest], fullest + 1


def _holds_data(row: Sequence[str]) -> bool:
    return sum(map(bool, row)) > 1 and any(map(is_data_cell, row))


def _unit_rows(
    grid: Grid, first_row: int, has_header: bool, is_value: Callable[[str], bool]
) -> tuple[dict[int, str], int]:
    """Step over unit and description rows: those with no number or date, where the rows below have some."""
    units: dict[int, str] = {}
    below = grid.head[first_row : first_row + _MOST_HEADER_ROWS] if has_header and not grid.names else []
    skip = next((at for at, row in enumerate(below) if any(map(is_value, row))), 0)
    for at, row in enumerate(below[:skip]):
        row_units = {index: unit for index, cell in enumerate(row) if (unit := bare_unit(cell))}
        over_numbers = [index for index, cell in enumerate(below[skip]) if is_value(cell)]
        # A row of text that leaves the numeric columns blank is data, such as an item with nothing filled in.
        is_unfilled = any(row) and not any(row[index] for index in over_numbers)
        # So is a row with an id, though it has a word where a later row has a number.
        if is_unfilled or (
            0 not in (*row_units, *over_numbers)
            and all(any(map(looks_like_id, each[:1])) for each in (row, below[skip]))
        ):
            return units, first_row + at
        units |= {index: unit for index, unit in row_units.items() if index in over_numbers}
        units |= {
            index: row[index]
            for index in over_numbers
            if row_units and index not in units and "/" in row[index]
        }
    return units, first_row + skip


def _check_required(grid: Grid, fields: Fields, found: Mapping[str, object], headers: Sequence[str]) -> None:
    lacking = [group for group in fields.required if not any(name in found for name in group)]
    Problems(
        problem for group in lacking for problem in missing_column(grid, group, headers).problems
    ).raise_any()


def missing_column(grid: Grid, names: Sequence[str], headers: Sequence[str]) -> InputError:
    present = [header for header in headers if header]
    near = next(filter(None, (closest(name, present, 0.7) for name in names)), None)
    advice = f"Did you mean '{near}'? " if near else f"Its columns are: {listing(present)}. "
    return refuse(
        grid.summary.name,
        f"has no column for {' or '.join(names)}. {advice}Rename the column, or set `columns: "
        f"{{{names[0]}: {near or 'ITS HEADER'}}}`.",
    )


def take_clock(columns: list[Column]) -> Column | None:
    def samples(column: Column) -> Iterator[str]:
        return filter(None, (row[column.index] for row in column.grid.head[column.first_row :]))

    clock = next((column for column in columns if looks_like_clock(next(samples(column), ""))), None)
    if clock is None or len(columns) < 2:
        return None
    columns[:] = [column for column in columns if column is not clock]
    return clock


def only(field: str, columns: list[Column]) -> Column:
    exact = [
        column
        for column in columns
        if name_key(field) in (name_key(column.header), name_key(split_unit(column.header)[0]))
    ]
    if len(candidates := exact or columns) == 1:
        return candidates[0]
    raise refuse(
        columns[0].grid.summary.name,
        f"has several columns for {field}: "
        f"{listing(f'{column_letter(column.index)} ({column.header})' for column in columns)}. "
        f"Choose one with `columns: {{{field}: column {column_letter(columns[0].index)}}}`.",
    )
