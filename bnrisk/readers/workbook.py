"""Excel and OpenDocument workbooks."""

import fnmatch
import io
import zipfile
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from bnrisk.core.errors import InputError, hint, refuse
from bnrisk.core.file_summary import FileSummary
from bnrisk.readers import limits
from bnrisk.readers.grid import Grid
from bnrisk.readers.source import ReadOptions
from bnrisk.readers.workbook_marks import PERCENT, Marks, read_marks, read_xls_marks


def read_workbook(content: bytes, summary: FileSummary, options: ReadOptions) -> list[Grid]:
    """The sheets that `options.sheet` names, or else every visible sheet with something on it."""
    is_wanted = partial(_is_wanted, options.sheet)
    try:
        if content.startswith(b"PK"):
            marks = _inspect_archive(content, summary, is_wanted)
        else:
            marks = read_xls_marks(content, summary.file, is_wanted)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = []
        for name in _sheet_names(book, summary.file, options.sheet):
            sheet_summary = replace(summary, sheet=name, columns={}, units={}, notes=[], warnings=[])
            sheet = book.get_sheet_by_name(name, load_merged_cells=False)
            if sheet.end is None:
                continue
            if (sheet.end[0] + 1) * (sheet.end[1] + 1) > limits.SHEET_CELLS:
                raise refuse(
                    sheet_summary.name, f"spans more than the limit of {limits.SHEET_CELLS:,} cells."
                )
            grids.append(
                _grid(sheet.to_python(skip_empty_area=False), marks.get(name, {}), sheet_summary, options)
            )
    except InputError:
        raise
    except (
        Exception
    ) as error:  # Four libraries are at work here, and a damaged file can raise anything from each.
        raise refuse(
            summary.file,
            f"cannot be opened as a workbook ({error}). Is it damaged, or protected by a password?",
        ) from None
    if not grids:
        raise refuse(summary.file, "is empty.")
    return grids


def _inspect_archive(
    content: bytes, summary: FileSummary, is_wanted: Callable[[str, bool], bool]
) -> dict[str, Marks]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > min(limits.UNPACKED_BYTES, max(50 * limits.MB, limits.PACKING_RATIO * len(content))):
            raise refuse(
                summary.file,
                f"unpacks to {unpacked / limits.MB:,.0f} MB; "
                f"the limit is {limits.UNPACKED_BYTES // limits.MB:,} MB "
                f"and {limits.PACKING_RATIO} times the file's size.",
            )
        summary.container = "ods" if "content.xml" in archive.namelist() else "xlsx"
        return read_marks(archive, summary.file, is_wanted)


def _is_wanted(pattern: str | None, name: str, is_visible: bool) -> bool:
    if pattern is None:
        return is_visible
    return fnmatch.fnmatchcase(name.strip().casefold(), pattern.strip().casefold())


def _sheet_names(book: CalamineWorkbook, file: str, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    chosen = [
        sheet.name
        for sheet in sheets
        if _is_wanted(wanted, sheet.name, sheet.visible == SheetVisibleEnum.Visible)
    ]
    if chosen or wanted is None:
        return chosen
    names = [sheet.name for sheet in sheets]
    raise refuse(file, f"has no sheet '{wanted}'. {hint(wanted, names)}")


def _grid(rows: list[list[Any]], marks: Marks, summary: FileSummary, options: ReadOptions) -> Grid:
    for (row, column), mark in marks.items():
        if row < len(rows) and column < len(rows[row]):
            value = rows[row][column]
            if mark != PERCENT:
                rows[row][column] = mark
            elif type(value) in (int, float):
                rows[row][column] = _Percent(value * 100)
    columns = list(zip(*rows, strict=True))
    return Grid(
        summary,
        options,
        [pa.array([_text(cell) for cell in column], pa.string()) for column in columns],
        numeric=[np.array([isinstance(cell, int | float) for cell in column]) for column in columns],
    )


class _Percent(float):
    """A cell that shows 1.5% and stores 0.015."""


def _text(cell: Any) -> str | None:
    if isinstance(cell, _Percent):
        return f"{cell:.14g}%"
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell) or None
