"""CSV, TSV and other delimited text."""

import csv
import io
import re
from collections import Counter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from bnrisk.core.errors import refuse
from bnrisk.core.file_summary import FileSummary
from bnrisk.core.number_text import looks_numeric
from bnrisk.readers import limits
from bnrisk.readers.date_text import parse_stamp
from bnrisk.readers.encoding import to_utf8
from bnrisk.readers.grid import HEAD_ROWS, Grid
from bnrisk.readers.source import ReadOptions

_SEPARATORS = "\t;|,"
_HEAD_BYTES = limits.LINE_BYTES
_CELLS_SNIFFED = 30
_MOST_LONG_COLUMNS = 6


def read_delimited(content: bytes, summary: FileSummary, options: ReadOptions) -> Grid:
    content, summary.encoding = to_utf8(content, summary.name, options.encoding)
    content = content.rstrip(b"\x00\x1a")
    if b"\x00" in content[:_HEAD_BYTES]:
        raise refuse(summary.name, "is not text, a workbook or a Parquet file. Save it as CSV or xlsx.")
    if not content or content.isspace():
        raise refuse(summary.name, "is empty.")
    separator = options.separator
    if declared := re.match(rb'"?sep=([ -~\t])"?[^\w\r\n]*(?=[\r\n])', content, re.IGNORECASE):
        separator = separator or declared[1].decode()
        content = content[declared.end() :]
    lines = _head_lines(content, summary.name)
    separator = separator or _sniff(lines)
    if separator is None and _is_aligned(lines):
        content, separator = _aligned_to_tabs(content, summary.name), "\t"
        summary.separator = "spaces"
    elif separator == " ":
        content = re.sub(rb"(?m)^ +| +(?=\r?$)|(?<= ) +", b"", content)
    separator = separator or "\t"
    summary.separator = summary.separator or separator
    has_quotes, lines = b'"' in content, _head_lines(content, summary.name)
    widths = Counter(
        [len(row) for row in _split(lines, separator) if row]
        if has_quotes
        else [line.count(separator) + 1 for line in lines if line]
    )
    width = max(widths, key=lambda width: (widths[width], width), default=1)
    _check_width(max(widths, default=1), summary.name)
    try:
        cells = _parse(content, separator, width, has_quotes, summary.name)
    except pa.ArrowInvalid as error:
        raise refuse(
            summary.name, f"cannot be split into rows ({error}). Is a quotation mark left open?"
        ) from None
    # After a small file, the memory would only have to be fetched again for the next.
    if len(content) > limits.MB:
        pa.default_memory_pool().release_unused()
    if has_quotes:
        _check_quotes(content, cells, separator, summary.name)
    return Grid(summary, options, cells, has_only_points=separator == "," and not has_quotes)


def _head_lines(content: bytes, name: str) -> list[str]:
    size = _HEAD_BYTES // 64
    while len(lines := content[:size].splitlines()) <= HEAD_ROWS and size < _HEAD_BYTES:
        size *= 8
    if len(content) > size and not (lines := lines[:-1]):
        raise refuse(name, f"has a line longer than the limit of {limits.LINE_BYTES // limits.MB} MB.")
    return [line.decode() for line in lines[:HEAD_ROWS]]


def _split(lines: list[str], separator: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO("\n".join(lines)), delimiter=separator))
    except csv.Error:
        return [line.split(separator) for line in lines]


def _sniff(lines: list[str]) -> str | None:
    """The separator that leaves the most numbers and dates whole; then the one that most rows agree on."""
    lines = [line[:2000] for line in lines if line.strip()]
    present = [separator for separator in _SEPARATORS if any(separator in line for line in lines)]

    def merit(separator: str) -> tuple[int, int]:
        rows = _split(lines, separator)
        cells = [cell.strip() for row in rows for cell in row[:_CELLS_SNIFFED]]
        whole = sum(len(cell) + 1 for cell in cells if looks_numeric(cell) or parse_stamp(cell))
        return whole, max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)

    if present == [","] and _is_list_with_decimal_commas(lines):
        return None
    if len(present) < 2:
        return present[0] if present else None
    return max(present, key=merit)


def _is_list_with_decimal_commas(lines: list[str]) -> bool:
    """0,42 on each line is one column, unless what comes before the comma counts the rows."""
    split = [line.strip() for line in lines if "," in line]
    wholes = {line.partition(",")[0] for line in split}
    return all(re.fullmatch(r"\d+,\d+", line) for line in split) and len(wholes) < len(split)


def _is_aligned(lines: list[str]) -> bool:
    filled = [line.strip() for line in lines if line.strip()]
    return sum("  " in line for line in filled) > len(filled) / 2


def _aligned_to_tabs(content: bytes, name: str) -> bytes:
    rows = [re.split(rb" {2,}", line.strip()) for line in content.splitlines()]
    usual = Counter(len(row) for row in rows if len(row) > 1).most_common(1)[0][0]
    for number, row in enumerate(rows, 1):
        # With a cell left blank there is no telling which column the others belong to.
        if 1 < len(row) != usual and any(parse_stamp(cell.decode()) for cell in row):
            raise refuse(
                f"{name}, row {number}",
                f"has {len(row)} cells where other rows have {usual}, and only spaces between them. "
                "Save it as CSV.",
            )
    return b"\n".join(b"\t".join(row) for row in rows)


def _check_width(width: int, name: str) -> None:
    if width > limits.COLUMNS:
        raise refuse(name, f"has {width:,} columns; the limit is {limits.COLUMNS:,}.")


def _parse(content: bytes, separator: str, width: int, has_quotes: bool, name: str) -> list[Any]:
    names = [str(index) for index in range(width)]
    # Small blocks save memory, but each costs a little for every column.
    block_size = max(2 * limits.LINE_BYTES, min(width * 2**15, 64 * limits.MB))
    # Arrow sets memory aside by the block, however small the file is.
    block_size = min(block_size, len(content) + 2)

    def read(cell_type: Any, on_odd_row: Any = None) -> list[Any]:
        table = arrow_csv.read_csv(
            pa.BufferReader(content if content.endswith((b"\n", b"\r")) else content + b"\n"),
            arrow_csv.ReadOptions(column_names=names, use_threads=on_odd_row is None, block_size=block_size),
            arrow_csv.ParseOptions(
                delimiter=separator,
                ignore_empty_lines=False,
                newlines_in_values=has_quotes,
                invalid_row_handler=on_odd_row,
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, cell_type),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
        return list(table.columns)

    try:
        # A long export repeats its tags, times and values, and takes a quarter of the memory with each
        # kept once.
        is_long = width <= _MOST_LONG_COLUMNS and not has_quotes
        return read(pa.dictionary(pa.int32(), pa.string()) if is_long else pa.string())
    except pa.ArrowInvalid:
        odd_rows: dict[int, str] = {}

        def set_aside(row: Any) -> str:
            odd_rows[row.number - 1] = row.text
            return "skip"

        # Only a single thread can tell where each odd row stood.
        return _put_back(read(pa.string(), set_aside), odd_rows, separator, name)


def _put_back(columns: list[Any], odd_rows: dict[int, str], separator: str, name: str) -> list[Any]:
    """Return titles, notes and other rows of unusual width to their places."""
    rows = [next(iter(_split([text], separator)), []) for text in odd_rows.values()]
    regular, width = len(columns[0]), max([len(columns), *map(len, rows)])
    _check_width(width, name)
    if (width - len(columns)) * (regular + len(rows)) > limits.SHEET_CELLS:
        raise refuse(name, f"has a row of {width:,} cells where most have {len(columns)}.")
    is_odd = np.zeros(regular + len(rows), dtype=bool)
    is_odd[list(odd_rows)] = True
    order = np.where(is_odd, regular + np.cumsum(is_odd), np.cumsum(~is_odd)) - 1
    columns += [pa.chunked_array([pa.nulls(regular, pa.string())])] * (width - len(columns))
    return [
        pa.chunked_array(
            [
                *column.chunks,
                pa.array([(row[index] or None) if index < len(row) else None for row in rows], pa.string()),
            ]
        ).take(order)
        for index, column in enumerate(columns)
    ]


def _check_quotes(content: bytes, columns: list[Any], separator: str, name: str) -> None:
    """A quotation mark left open swallows the rows after it, which must not pass unnoticed."""
    if len(columns[0]) >= len(content.splitlines()):
        return
    whole_row = rf"[\r\n](?:[^\r\n]*?\{separator}){{{min(max(len(columns) - 1, 1), 3)}}}"
    holds_date = r"[\r\n][^\r\n]*\d[-/. ]\w+[-/. ]\d"
    for column in columns:
        swallowed = pc.and_(
            pc.match_substring_regex(column, whole_row), pc.match_substring_regex(column, holds_date)
        )
        if (row := pc.index(swallowed, True).as_py()) >= 0:
            raise refuse(f"{name}, row {row + 1}", "opens a quotation mark that the row does not close.")
