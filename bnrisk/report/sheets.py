"""Results as CSV and Excel. Users' text stays text: none of it can become a formula."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from bnrisk.core.results import PeriodResult, PlantResult
from bnrisk.core.version import __version__
from bnrisk.report.readable_sheet import Sheet, add_readable
from bnrisk.report.release import release_frames
from bnrisk.report.text_cells import LONG_TEXTS, Piece, write_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_LEADING = [
    "period",
    "id",
    "description",
    "matrix_cell",
    "risk_level",
    "remaining_days",
    "consumed_days",
    "table_loss_mm",
    "risk_index",
    "pof_per_year",
    "coverage",
    "status",
]
_OF_A_MECHANISM = ("side", "applies", "coverage", "table_loss_mm", "consumed_days", "risk_index")
_NUMBER_FORMATS = {
    "_days": "0.0",
    "_years": "0.0",
    "_factor": "0.00",
    "_mm": "0.000",
    "_mm_y": "0.000",
    "_per_year": "0.00E+00",
    "coverage": "0.0%",
    "chance_wrong": "0.0000%",
    "risk_index": "0.000",
}
# Excel's limits. The first row of a sheet is its header.
_MOST_ROWS = 1_048_575
_MOST_COLUMNS = 16_384
# Of the title and the notes, on a sheet for people.
_MOST_ROWS_ABOVE = 10


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    def defused(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell

    # Python leaves a lone carriage return unquoted, and readers end the row at it.
    has_return = any("\r" in str(cell) for cell in frame.select_dtypes(exclude="number").to_numpy().flat)
    quoting: Any = csv.QUOTE_NONNUMERIC if has_return else csv.QUOTE_MINIMAL
    # The byte-order mark is how Excel knows that the file is UTF-8.
    frame.map(defused).to_csv(path, index=False, encoding="utf-8-sig", quoting=quoting)


def mechanisms_frame(result: PlantResult) -> pd.DataFrame:
    """One row per quarter, item and mechanism. It is empty if it would only repeat the items' rows."""
    results = [(period.period, item) for period in result.periods for item in period.items]
    is_needed = any(len(item.mechanisms) > 1 for _, item in results)
    rows = [
        {"period": period, "id": item.id, "mechanism": entry["name"], **entry}
        for period, item in (results if is_needed else [])
        for entry in item.mechanisms
    ]
    return pd.DataFrame(rows, columns=["period", "id", "mechanism", *_OF_A_MECHANISM])


def _screening_frame(period: PeriodResult) -> pd.DataFrame:
    rows = [
        {"period": period.period, "id": item.id, **entry} for item in period.items for entry in item.screening
    ]
    return pd.DataFrame(rows).rename(columns={"name": "mechanism"})


def write_workbook(
    result: PlantResult,
    frame: pd.DataFrame,
    files: Mapping[str, str | None],
    path: Path,
    front: Sequence[Sheet] = (),
) -> None:
    """The sheets for programs, behind the `front` ones for people."""
    tables = {}
    if result.periods:
        latest = result.periods[-1]
        frame = frame[_LEADING + [name for name in frame.columns if name not in _LEADING]]
        ranked = (
            frame[frame["period"] == latest.period]
            .set_index("id", drop=False)
            .loc[[item.id for item in latest.worst_first()]]
        )
        tables = {latest.period: ranked, "Plan": result.plan.to_frame(), "History": frame}
    warnings = [("", "", warning) for warning in result.warnings]
    warnings += [
        (period.period, item.id, warning)
        for period in result.periods[::-1]
        for item in period.items
        for warning in item.warnings
    ]
    tables["Warnings"] = pd.DataFrame(
        [(*row, getattr(row[-1], "code", "")) for row in warnings],
        columns=["period", "id", "warning", "code"],
    )
    if result.periods:
        further = {"Mechanisms": mechanisms_frame(result), "Screening": _screening_frame(result.periods[-1])}
        further |= release_frames(result.periods[-1])
        tables |= {name: table for name, table in further.items() if len(table)}
    write_tables(tables, files, path, front)


def write_tables(
    tables: Mapping[str, pd.DataFrame],
    files: Mapping[str, str | None],
    path: Path,
    front: Sequence[Sheet] = (),
) -> None:
    """A sheet for each, and one that names their sources."""
    sources = pd.DataFrame([(f"bnrisk {__version__}", None), *files.items()], columns=["source", "sha256"])
    tables = {**tables, "Sources": sources}
    content = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(content, options) as book:
        pieces = [piece for sheet in front for part in _parts(sheet) for piece in add_readable(book, part)]
        pieces += [piece for name, table in tables.items() for piece in _add_table(book, name, table)]
        if pieces:
            _add_table(book, LONG_TEXTS, pd.DataFrame(pieces, columns=["sheet", "cell", "text"]))
    path.write_bytes(content.getvalue())


def _parts(sheet: Sheet) -> list[Sheet]:
    most = max(_MOST_ROWS - _MOST_ROWS_ABOVE, 1)
    return [
        replace(sheet, name=_part_name(sheet.name, number), rows=sheet.rows[top : top + most])
        for number, top in enumerate(range(0, len(sheet.rows) or 1, most), 1)
    ]


def _part_name(name: str, number: int) -> str:
    return name if number == 1 else f"{name} ({number})"


def _add_table(book: Any, name: str, frame: pd.DataFrame) -> list[Piece]:
    """What one sheet cannot hold goes on "History (2)" and so on. Returns the pieces of its long texts."""
    corners = product(range(0, len(frame) or 1, _MOST_ROWS), range(0, frame.shape[1] or 1, _MOST_COLUMNS))
    pieces = []
    for number, (top, left) in enumerate(corners, 1):
        part = frame.iloc[top : top + _MOST_ROWS, left : left + _MOST_COLUMNS]
        pieces += _add_sheet(book, _part_name(name, number), part)
    return pieces


def _add_sheet(book: Any, name: str, frame: pd.DataFrame) -> list[Piece]:
    sheet, pieces = book.add_worksheet(name), []
    sheet.write_row(0, 0, frame.columns, book.add_format({"bold": True, "bg_color": "#e8edf2", "bottom": 1}))
    by_column = zip(
        frame.columns, frame.to_numpy(object).T.tolist(), frame.notna().to_numpy().T.tolist(), strict=True
    )
    for column, (header, cells, known) in enumerate(by_column):
        number_format = next(
            (pattern for ending, pattern in _NUMBER_FORMATS.items() if str(header).endswith(ending)),
            "General",
        )
        widest = 0
        for row, (cell, is_known) in enumerate(zip(cells, known, strict=True), 1):
            if isinstance(cell, str):
                pieces += write_text(sheet, row, column, cell)
                widest = max(widest, len(cell))
            elif is_known:
                (sheet.write_boolean if isinstance(cell, bool) else sheet.write_number)(row, column, cell)
        width = min(max(widest + 1, len(str(header)) + 3), 140 if header in ("warning", "sha256") else 40)
        sheet.set_column(column, column, width, book.add_format({"num_format": number_format}))
    sheet.freeze_panes(1, 2 if "id" in frame else 0)
    sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)
    return pieces
