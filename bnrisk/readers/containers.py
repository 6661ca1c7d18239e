"""Opens a source by what it holds, whatever its name ends in, and chooses among a workbook's sheets."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from bnrisk.core.errors import Problems, listing, refuse
from bnrisk.core.file_summary import FileSummary
from bnrisk.core.files import sha256
from bnrisk.core.ids import name_key
from bnrisk.readers import limits
from bnrisk.readers.delimited import read_delimited
from bnrisk.readers.frames import frame_hash, read_frame, read_parquet
from bnrisk.readers.grid import Grid
from bnrisk.readers.source import Source

_OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0"


def open_sheets[Layout](source: Source, role: str, find_layout: Callable[[Grid], Layout]) -> list[Layout]:
    """The layout of each chosen sheet.

    With none named, that is the one sheet on which `find_layout` succeeds.
    """
    grids = open_grids(source, role)
    if len(grids) == 1 or source.options.sheet is not None:
        return [find_layout(grid) for grid in grids]
    fitting, problems = {}, Problems()
    for grid in grids:
        with problems.gathering():
            fitting[str(grid.summary.sheet)] = find_layout(grid)
    if not fitting:
        problems.raise_any()
    named = [name for name in fitting if name_key(name) == name_key(role)] or list(fitting)
    if len(named) > 1:
        raise refuse(
            source.name,
            f"has several sheets that could hold the {role} data: {listing(named)}. "
            "Name one with `sheet`, or read them all with `sheet: '*'`.",
        )
    chosen = next(grid.summary for grid in grids if grid.summary.sheet == named[0])
    if alike := [name for name in fitting if name != named[0] and name_key(role) in name_key(name)]:
        chosen.warn(
            "sheets_unread",
            f"the sheets {listing(alike)} are not read. To read them too, set `sheet: '{named[0]}*'`.",
        )
    return [fitting[named[0]]]


def open_grids(source: Source, role: str) -> list[Grid]:
    if not isinstance(source.content, Path | bytes):
        summary = FileSummary(source.name, role, frame_hash(source.content), source.container)
        summary.notes += source.notes
        return [read_frame(source.content, summary, source.options)]
    content = (
        source.content
        if isinstance(source.content, bytes)
        else limits.read_bytes(source.content, source.name)
    )

    def summary_as(container: str) -> FileSummary:
        return FileSummary(source.name, role, sha256(content), container)

    if content.startswith((b"PK\x03\x04", _OLD_OFFICE_FILE)):
        from bnrisk.readers.workbook import read_workbook

        return read_workbook(content, summary_as("xls"), source.options)
    if content.startswith(b"PAR1") and content.endswith(b"PAR1"):
        return [read_parquet(content, summary_as("parquet"), source.options)]
    if (
        content[:200]
        .lstrip(b"\xef\xbb\xbf \r\n")
        .lower()
        .startswith((b"<html", b"<!doctype", b"<?xml", b"<table"))
    ):
        raise refuse(
            source.name, "holds HTML or XML, not a table. Open it in Excel and save it as xlsx or CSV."
        )
    with ThreadPoolExecutor(1) as pool:
        digest = pool.submit(sha256, content)
        grid = read_delimited(content, FileSummary(source.name, role, "", "text"), source.options)
        grid.summary.sha256 = digest.result()
    return [grid]
