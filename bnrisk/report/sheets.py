"""Results as CSV and Excel. Users' text stays text: none of it can become a formula."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from bnrisk.results import PlantResult
from bnrisk.version import __version__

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
_NUMBER_FORMATS = {
    "_days": "0.0",
    "_years": "0.0",
    "_factor": "0.00",
    "_mm": "0.000",
    "_mm_y": "0.000",
    "_per_year": "0.00E+00",
    "coverage": "0.0%",
    "risk_index": "0.000",
}


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    def defused(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell

    # The byte-order mark is how Excel knows that the file is UTF-8.
    frame.map(defused).to_csv(path, index=False, encoding="utf-8-sig")


def write_workbook(
    result: PlantResult, frame: pd.DataFrame, files: Mapping[str, str | None], path: Path
) -> None:
    content = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(content, options) as book:
        if result.periods:
            latest = result.periods[-1]
            frame = frame[_LEADING + [name for name in frame.columns if name not in _LEADING]]
            ranked = (
                frame[frame["period"] == latest.period]
                .set_index("id", drop=False)
                .loc[[item.id for item in latest.worst_first()]]
            )
            _add_sheet(book, latest.period, ranked)
            _add_sheet(book, "Plan", result.plan.to_frame())
            _add_sheet(book, "History", frame)
        warnings = [("", "", warning) for warning in result.warnings]
        warnings += [
            (period.period, item.id, warning)
            for period in result.periods[::-1]
            for item in period.items
            for warning in item.warnings
        ]
        _add_sheet(book, "Warnings", pd.DataFrame(warnings, columns=["period", "id", "warning"]))
        _add_sheet(
            book,
            "Sources",
            pd.DataFrame([(f"bnrisk {__version__}", None), *files.items()], columns=["source", "sha256"]),
        )
    path.write_bytes(content.getvalue())


def _add_sheet(book: Any, name: str, frame: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, frame.columns, book.add_format({"bold": True, "bg_color": "#e8edf2", "bottom": 1}))
    for column, (header, cells) in enumerate(frame.items()):
        number_format = next(
            (own for ending, own in _NUMBER_FORMATS.items() if str(header).endswith(ending)), "General"
        )
        widest = 0
        for row, (cell, is_known) in enumerate(zip(cells.tolist(), cells.notna().tolist(), strict=True), 1):
            if isinstance(cell, str):
                # `write` would still take {=...} for a formula.
                sheet.write_string(row, column, cell)
                widest = max(widest, len(cell))
            elif is_known:
                (sheet.write_boolean if isinstance(cell, bool) else sheet.write_number)(row, column, cell)
        width = min(max(widest + 1, len(str(header)) + 3), 140 if header in ("warning", "sha256") else 40)
        sheet.set_column(column, column, width, book.add_format({"num_format": number_format}))
    sheet.freeze_panes(1, 2 if "id" in frame else 0)
    sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)
