"""A column of numbers, in the unit that the caller wants."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bnrisk.core.arrays import Floats, Ints, spans
from bnrisk.core.errors import refuse
from bnrisk.core.number_text import TypedNumber, looks_numeric, parse_number
from bnrisk.core.units import UnitError, convert, is_unit
from bnrisk.readers.grid import Column, Grid, as_text, distinct_texts, encoded

_COLUMNS_AT_ONCE = 50
_MOST_THREADS = 4
_SIGNS = {sign: sign for sign in "<>≤≥"} | {"<=": "≤", ">=": "≥", "lt": "<", "gt": ">", "le": "≤", "ge": "≥"}
_SIGNS |= {"less than": "<", "greater than": ">", "more than": ">", "≤=": "≤", "≥=": "≥"}
_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_POINT_OR_THOUSANDS = r"^[-+]?[1-9]\d{0,2}\.\d{3}$"
_PLAIN_WITH_COMMA = r"^[-+]?\d+(,\d+)?([eE][-+]?\d+)?$"
# Numbers that make sense only if M is the decimal mark and G groups the thousands.
_PROOF = (
    r"^[-+<]?(0?M\d+|\d{4,}M\d+|\d+M(\d\d?|\d{4,})|\d+((G|[ '’])\d+)+M\d+|\d+(G\d{3}){2,})"
    r"([eE][-+]?\d+)?\s?%?$"
)
_ONLY = {
    mark: _PROOF.replace("M", f"[{mark}]").replace("G", f"[{group}]")
    for mark, group in [(".", ","), (",", ".")]
}


@dataclass
class Numbers:
    """`values` is NaN where a cell is blank or holds text; the texts are kept with their rows."""

    values: Floats
    text_rows: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    texts: list[str] = field(default_factory=list)
    # Cells that name their own unit, and so are not in the column's.
    cell_units: dict[str, Ints] = field(default_factory=dict)
    # By row, the sign of each number that is only a bound: <, >, ≤ or ≥.
    signs: dict[int, str] = field(default_factory=dict)

    def signs_among(self, rows: Ints | None) -> dict[int, str]:
        """The signs by position among `rows` (default: all)."""
        if rows is None or not self.signs:
            return self.signs
        return {at: self.signs[rows[at]] for at in np.flatnonzero(np.isin(rows, list(self.signs))).tolist()}


def read_numbers(column: Column, target_unit: str | None = None) -> Numbers:
    """Read the column and convert it. Without a stated unit it is taken to be in `target_unit` already."""
    numbers = parse_numbers(column)
    unit = stated_unit(column, column.unit, target_unit)
    numbers.values = in_unit(numbers, unit, target_unit, column.place())
    return numbers


def number_texts(column: Column, column_unit: str | None) -> list[str]:
    """Each number rewritten with a decimal point and its unit, as it would stand in a YAML file."""
    numbers = parse_numbers(column)
    units = [column_unit or ""] * len(numbers.values)
    for unit, rows in numbers.cell_units.items():
        for row in rows:
            units[row] = unit
    return [
        text if np.isnan(value) else f"{value!r} {unit}".strip()
        for text, value, unit in zip(column.texts(), numbers.values.tolist(), units, strict=True)
    ]


def stated_unit(column: Column, remark: str | None, target_unit: str | None) -> str | None:
    """The unit in a header's remark. A remark such as "(lab)" is none, but "(lb/bbl)" must not be ignored."""
    summary = column.grid.summary
    if remark and (is_unit(remark) or remark == target_unit or any(sign in remark for sign in "/%°")):
        return remark
    if remark and target_unit:
        summary.warn(
            "unit_assumed",
            f"'{remark}' in {column.label} is not a known unit, so it is read as {target_unit}. See `units`.",
        )
    return None


def is_same_unit(unit: str, other: str | None) -> bool:
    return bool(in_unit(Numbers(np.ones(1)), unit, other, "")[0] == 1)


def in_unit(
    numbers: Numbers, unit: str | None, target: str | None, place: str, rows: Ints | None = None
) -> Floats:
    """The values of `rows` (default: all), converted."""
    values = numbers.values if rows is None else numbers.values[rows]
    try:
        converted = convert(values, unit, target)
        for cell_unit, cell_rows in numbers.cell_units.items():
            has_unit = np.isin(np.arange(len(values)) if rows is None else rows, cell_rows)
            if has_unit.any():
                converted = np.where(has_unit, convert(values, cell_unit, target), converted)
    except UnitError as error:
        raise refuse(place, f"{error} If the label is wrong, set `units`.") from None
    return converted


def parse_numbers(column: Column) -> Numbers:
    """Read the column as it stands, with no conversion."""
    cells, grid = column.cells, column.grid
    if pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type):
        # Through text, a 32-bit 0.3 stays 0.3 and does not cross an edge as 0.30000001.
        exact = cells.cast(pa.string()) if cells.type == pa.float32() else cells
        return _without_infinities(column, _floats(exact))
    if grid.options.decimal != "," and grid.has_only_points:
        try:
            return _without_infinities(column, _floats(cells))
        except pa.ArrowInvalid:
            if len(cells) and (numbers := _with_status_texts(cells)):
                return numbers
    return _parse_mixed(column)


def consume_numbers(columns: Iterable[Column]) -> dict[Column, Numbers]:
    """As `parse_numbers`, for many columns of one sheet. Their cells may be gone afterwards."""
    distinct = list(dict.fromkeys(columns))
    groups = [
        distinct[start : start + _COLUMNS_AT_ONCE] for start in range(0, len(distinct), _COLUMNS_AT_ONCE)
    ]
    found: dict[Column, Numbers] = {}
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        read = list(pool.map(_consume_if_plain, groups))
    for group, plain in zip(groups, read, strict=True):
        found.update(zip(group, plain or map(parse_numbers, group), strict=True))
    return found


def _consume_if_plain(columns: Sequence[Column]) -> list[Numbers] | None:
    """Done in one call, if every cell is a plain number, a status text or blank."""
    grid = columns[0].grid
    if grid.options.decimal == "," or not grid.has_only_points or columns[0].cells.type != pa.string():
        return None
    cells = pa.chunked_array([chunk for column in columns for chunk in column.cells.chunks], pa.string())
    try:
        found = list(map(_without_infinities, columns, _floats(cells).reshape(len(columns), -1), strict=True))
    except pa.ArrowInvalid:
        if (whole := _with_status_texts(cells)) is None:
            return None
        table = whole.values.reshape(len(columns), -1)
        owners, rows = np.divmod(whole.text_rows, table.shape[1])
        found = [
            Numbers(values, rows[part], whole.texts[part])
            for values, part in zip(table, spans(owners, len(columns)), strict=True)
        ]
    for column in columns:
        column.release()
    return found


def _with_status_texts(cells: Any) -> Numbers | None:
    """The usual export: plain numbers that repeat, and texts that are no numbers. Each is looked at once."""
    distinct, codes = encoded(cells)
    is_plain = _matches(distinct, _PLAIN)
    values = _floats(pc.if_else(is_plain, distinct, None))
    if np.isinf(values).any() or pc.any(pc.match_substring_regex(distinct.filter(~is_plain), r"\pN")).as_py():
        return None
    rows = np.flatnonzero((~is_plain & np.asarray(pc.not_equal(distinct, "")))[codes])
    return Numbers(values[codes], rows, distinct.take(codes[rows]).to_pylist())


def _floats(cells: Any) -> Floats:
    return np.asarray(cells.cast(pa.float64(), safe=False), dtype=np.float64)


def _without_infinities(column: Column, values: Floats) -> Numbers:
    if np.count_nonzero(np.isfinite(values)) == len(values) - column.cells.null_count:
        return Numbers(values)
    unusable = ~np.isfinite(values)
    rows = np.flatnonzero(unusable & np.asarray(column.cells.is_valid()))
    return Numbers(np.where(unusable, np.nan, values), rows, as_text(column.cells.take(rows)).to_pylist())


def _matches(text: Any, pattern: str) -> Any:
    return np.asarray(pc.match_substring_regex(text, pattern), dtype=bool)


def _parse_mixed(column: Column) -> Numbers:
    text, summary = as_text(column.cells), column.grid.summary
    plain = _matches(text, _PLAIN)
    stored = column.numeric if column.numeric is not None else np.zeros(len(plain), dtype=bool)
    mark: str | None = column.grid.options.decimal
    doubtful = np.flatnonzero(~plain & ~stored)
    if mark is None and _matches(text.take(doubtful), ",").any():
        mark = _decimal_mark(column)
    if mark == ",":
        with_comma = _matches(text, _PLAIN_WITH_COMMA)
        plain = with_comma | (plain & stored)
        readable = pc.replace_substring(text, ",", ".")
    else:
        readable = text
        if mark is None and not column.grid.has_only_points:
            plain &= stored | ~_matches(text, _POINT_OR_THOUSANDS)
    values = _floats(pc.if_else(plain, readable, None)).copy()
    rest = np.flatnonzero((~plain & np.asarray(pc.not_equal(text, ""))) | np.isinf(values))
    distinct, codes = distinct_texts(text.take(rest))
    parsed = [parse_number(cell) if looks_numeric(cell) else None for cell in distinct]
    if mark is None and any(number and number.is_ambiguous for number in parsed):
        mark = _decimal_mark(column)
    _, firsts = np.unique(codes, return_index=True)
    meanings = [
        _meaning(number, "." if stored[row] else mark, column, row) if number else np.nan
        for number, row in zip(parsed, rest[firsts].tolist(), strict=True)
    ]
    values[rest] = np.array(meanings, dtype=np.float64)[codes]
    unusable = ~np.isfinite(values[rest])
    values[rest[unusable]] = np.nan
    summary.decimal = mark or summary.decimal
    bounds = [_SIGNS.get(number.bound) if number else None for number in parsed]
    _note_bounds(column, {sign: text for sign, text in zip(bounds, distinct, strict=True) if sign})
    is_bound = np.array([sign is not None for sign in bounds], dtype=bool)[codes]
    signs = {int(row): str(bounds[code]) for row, code in zip(rest[is_bound], codes[is_bound], strict=True)}
    cell_units = {
        unit: rest[np.array([bool(number and number.unit == unit) for number in parsed])[codes]]
        for unit in {number.unit for number in parsed if number and number.unit}
    }
    return Numbers(values, rest[unusable], [distinct[code] for code in codes[unusable]], cell_units, signs)


def sign_in(text: str) -> str | None:
    """The sign in a cell that holds nothing else."""
    return _SIGNS.get(text.casefold().strip("' "))


def add_signs(
    numbers: Numbers, column: Column, beside: Column, sign_of: Callable[[str], str | None] = sign_in
) -> None:
    """Join the numbers of `column` with the signs that stand in a column of their own."""
    texts, codes = beside.distinct
    examples = {}
    for code, sign in enumerate(map(sign_of, texts)):
        if sign and (rows := np.flatnonzero((codes == code) & ~np.isnan(numbers.values))).size:
            numbers.signs |= dict.fromkeys(rows.tolist(), sign)
            examples[sign] = sign + (
                column.text(rows[-1]) if len(column.cells) else f"{numbers.values[rows[-1]]:g}"
            )
    _note_bounds(column, examples)


def _note_bounds(column: Column, examples: dict[str, str]) -> None:
    summary = column.grid.summary
    for bound, text in examples.items():
        if bound in "<≤":
            summary.notes.append(f"Values such as '{text}' in {column.label} are read at their limit.")
        else:
            summary.warn(
                "reading_at_limit",
                f"'{text}' in {column.label} is read at its limit; the true value is higher.",
            )


def _meaning(number: TypedNumber, mark: str | None, column: Column, row: int) -> float:
    if mark in number.values:
        return number.values[mark]
    if not number.is_ambiguous:
        return next(iter(number.values.values()))
    raise refuse(
        column.place(row),
        f"'{column.text(row)}' could be {number.values['.']:g} or {number.values[',']:g}, "
        "and no other number "
        "settles it. Set `decimal: '.'` or `decimal: ','`.",
    )


def _decimal_mark(column: Column) -> str | None:
    """The mark that the column's own numbers prove, or else the file's; None if they leave it open."""
    grid = column.grid
    marks = _marks_proved(column.cells, column.numeric)
    if not marks:
        marks = _file_marks(grid)
    if marks:
        return next(iter(marks)) if len(marks) == 1 else None
    # Those who write 1.234 for a thousand also separate with semicolons.
    has_comma = _matches(as_text(column.cells), r"^[-+<]?\d+,\d{3}\b").any()
    return None if has_comma or grid.summary.separator == ";" else "."


def _file_marks(grid: Grid) -> set[str]:
    if grid.decimal_marks is None:
        numeric: list[Any] = grid.numeric or [None] * len(grid.cells)
        grid.decimal_marks = set().union(*map(_marks_proved, grid.cells, numeric, strict=True))
    return grid.decimal_marks


def _marks_proved(cells: Any, stored: Any) -> set[str]:
    kind = cells.type.value_type if pa.types.is_dictionary(cells.type) else cells.type
    if not (pa.types.is_string(kind) or pa.types.is_large_string(kind)):
        return set()
    text = as_text(cells if stored is None else cells.filter(~stored))
    return {mark for mark, pattern in _ONLY.items() if _matches(text, pattern).any()}
