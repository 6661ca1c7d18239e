"""A sheet of cells, whatever it was stored in."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bnrisk.core.arrays import Bools, Index, Ints
from bnrisk.core.file_summary import FileSummary
from bnrisk.readers.source import ReadOptions

HEAD_ROWS = 200


def as_text(cells: Any) -> Any:
    return pc.utf8_trim_whitespace(pc.fill_null(cells.cast(pa.string()), ""))


def column_letter(index: int) -> str:
    """
    >>> column_letter(0), column_letter(27)
    ('A', 'AB')
    """
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@dataclass
class Grid:
    """Columns of Arrow cells, with rows counted as a spreadsheet would show them."""

    summary: FileSummary
    options: ReadOptions
    cells: list[Any]
    # Parquet files and DataFrames keep their names apart from their cells; these count as row 1.
    names: list[str] | None = None
    # In a workbook, the cells stored as numbers: no decimal mark needs guessing for them.
    numeric: list[Bools] | None = None
    # In comma-separated text without quotation marks, no number can hold a comma.
    has_only_points: bool = False
    decimal_marks: set[str] | None = None
    # The names under the `units` setting that have matched a column.
    units_used: set[str] = field(default_factory=set)

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows as text, from which the layout is worked out."""
        tops = [cells[:HEAD_ROWS] for cells in self.cells]
        tops = [top if top.type == pa.string() else top.cast(pa.string()) for top in tops]
        chunks = [chunk for top in tops for chunk in getattr(top, "chunks", [top])]
        texts = as_text(pa.chunked_array(chunks, pa.string()).combine_chunks()).to_pylist()
        count = len(tops[0]) if tops else 0
        return ([self.names] if self.names else []) + [texts[row::count] for row in range(count)]

    def column(self, index: int, first_row: int, header: str = "", unit: str | None = None) -> Column:
        skip = first_row - bool(self.names)
        numeric = self.numeric[index][skip:] if self.numeric else None
        return Column(self, index, first_row, self.cells[index][skip:], numeric, header, unit)


@dataclass(eq=False)
class Column:
    """The data cells of one column. Rows are counted from the first data row."""

    grid: Grid = field(repr=False)
    index: int
    first_row: int
    cells: Any
    numeric: Bools | None
    header: str
    unit: str | None

    @property
    def label(self) -> str:
        return self.header or f"column {column_letter(self.index)}"

    def row_number(self, row: Index) -> int:
        return self.first_row + int(row) + 1

    @cached_property
    def _named(self) -> tuple[str, str]:
        return self.grid.summary.name, f"column '{self.header}'" if self.header else self.label

    def place(self, row: Index | None = None) -> str:
        sheet, column = self._named
        return f"{sheet}, {column}" if row is None else f"{sheet}, row {self.row_number(row)}, {column}"

    def text(self, row: Index) -> str:
        if len(self.cells) <= HEAD_ROWS:
            distinct, codes = self.distinct
            return distinct[int(codes[row])]
        return str(as_text(self.cells[int(row) : int(row) + 1])[0].as_py())

    def texts(self) -> list[str]:
        distinct, codes = self.distinct
        return [distinct[code] for code in codes.tolist()]

    @cached_property
    def distinct(self) -> tuple[list[str], Ints]:
        """The distinct texts, and for each row the position of its own among them."""
        return distinct_texts(self.cells)

    def release(self) -> None:
        """Free the cells of a column that has been read. Its rows can still be named."""
        self.cells = self.grid.cells[self.index] = pa.nulls(0)

    def filled(self) -> Bools:
        return np.asarray(pc.not_equal(as_text(self.cells), ""), dtype=bool)


def distinct_texts(cells: Any) -> tuple[list[str], Ints]:
    if not len(cells):
        return [], np.zeros(0, dtype=np.int64)
    distinct, codes = encoded(cells)
    return distinct.to_pylist(), codes


def encoded(cells: Any) -> tuple[Any, Ints]:
    """As `distinct_texts`, with the texts left in Arrow. There must be some cells."""
    texts = None
    if pa.types.is_dictionary(cells.type):
        # Its dictionary may hold more than these cells do, such as their header.
        whole = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
        texts, cells = whole.dictionary, whole.indices
    found = pc.dictionary_encode(cells, null_encoding="encode")
    if isinstance(found, pa.ChunkedArray):
        found = found.combine_chunks()
    distinct = found.dictionary if texts is None else texts.take(found.dictionary)
    return as_text(distinct), found.indices.to_numpy()
