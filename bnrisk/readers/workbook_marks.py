"""What the workbook library does not tell: which cells hold an error, and which show a percentage.

It gives #N/A as an empty cell and 1.5% as 0.015. The first would hide a bad reading, and the
second would make a sulphur figure a hundred times too low.
"""

import io
import re
import zipfile
from xml.etree import ElementTree

from bnrisk.errors import refuse
from bnrisk.readers import limits

Marks = dict[tuple[int, int], str]
PERCENT = "%"

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_CELL_ADDRESS = re.compile(rb'\br="([A-Z]{1,3})(\d+)"')
_FAR_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{2,3})\d')
_ROW = re.compile(rb'<(?:\w+:)?row [^>]*?\br="(\d+)"[^>]*(?<!/)>')


def read_marks(archive: zipfile.ZipFile, file: str) -> dict[str, Marks]:
    """Per sheet: (row, column) -> the error's text, or PERCENT."""
    names = archive.namelist()
    if "content.xml" in names:
        return _ods_marks(archive.read("content.xml"), file)
    if "xl/workbook.xml" not in names:
        return {}
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "").removeprefix("/xl/") for link in relations}
    styles = _percent_styles(archive.read("xl/styles.xml")) if "xl/styles.xml" in names else []
    marks = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        xml = archive.read(f"xl/{targets[_attributes(sheet)['id']]}")
        _check_extent(xml, file)
        marks[sheet.attrib["name"]] = _xlsx_marks(xml, styles)
    return marks


def read_xls_marks(content: bytes) -> dict[str, Marks]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    is_percent = [
        _scales_by_100(book.format_map[style.format_key].format_str or "") for style in book.xf_list
    ]
    return {
        sheet.name: {
            (row, column): xlrd.error_text_from_code.get(cell.value, "#N/A")
            if cell.ctype == xlrd.XL_CELL_ERROR
            else PERCENT
            for row in range(sheet.nrows)
            for column, cell in enumerate(sheet.row(row))
            if cell.ctype == xlrd.XL_CELL_ERROR
            or (cell.ctype == xlrd.XL_CELL_NUMBER and is_percent[cell.xf_index])
        }
        for sheet in book.sheets()
    }


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _refuse_extent(rows: int, columns: int, file: str) -> None:
    if rows * columns > limits.SHEET_CELLS:
        raise refuse(
            file,
            f"has a sheet of {rows:,} rows by {columns:,} columns; "
            f"the limit is {limits.SHEET_CELLS:,} cells. "
            "Delete stray cells far from the table.",
        )


def _check_extent(xml: bytes, file: str) -> None:
    """Two cells in opposite corners are enough to make the library fill all memory."""
    columns = max(map(_column_index, set(_FAR_CELL.findall(xml))), default=25) + 1
    _refuse_extent(max(map(int, _ROW.findall(xml)), default=0), columns, file)


def _scales_by_100(number_format: str) -> bool:
    """A quoted or escaped % is only decoration."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _percent_styles(xml: bytes) -> list[int]:
    styles = ElementTree.fromstring(xml)
    formats = _BUILT_IN_PERCENT_FORMATS | {
        custom.get("numFmtId", "")
        for custom in styles.iterfind("{*}numFmts/{*}numFmt")
        if _scales_by_100(custom.get("formatCode", ""))
    }
    return [
        index
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if style.get("numFmtId") in formats
    ]


def _xlsx_marks(xml: bytes, percent_styles: list[int]) -> Marks:
    marks: Marks = {}

    def mark(attributes: bytes, text: str) -> None:
        if address := _CELL_ADDRESS.search(attributes):
            marks[int(address[2]) - 1, _column_index(address[1])] = text

    if percent_styles:
        styles = "|".join(map(str, percent_styles)).encode()
        for cell in re.finditer(rb'<(?:\w+:)?c ([^>]*?\bs="(?:' + styles + rb')"[^>]*)>', xml):
            mark(cell[1], PERCENT)
    if b't="e"' in xml:
        for cell in re.finditer(rb'<(?:\w+:)?c ([^>]*?\bt="e"[^>]*)>.*?v>(#[^<]*)<', xml, re.DOTALL):
            mark(cell[1], cell[2].decode())
    # A formula that no spreadsheet program has yet worked out has no value to read.
    for cell in (
        re.finditer(rb"<c ([^>]*)><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>", xml) if b"</f>" in xml else ()
    ):
        if b't="str"' not in cell[1]:
            mark(cell[1], "#formula with no value")
    return marks


def _ods_marks(xml: bytes, file: str) -> dict[str, Marks]:
    marks: dict[str, Marks] = {}
    for table in ElementTree.fromstring(xml).iterfind(".//{*}table"):
        own = marks.setdefault(_attributes(table).get("name", ""), {})
        row = widest = 0
        for line in table.iterfind(".//{*}table-row"):
            rows = range(row, row := row + int(_attributes(line).get("number-rows-repeated", 1)))
            column = 0
            for cell in line:
                columns = range(
                    column, column := column + int(_attributes(cell).get("number-columns-repeated", 1))
                )
                kinds = {value for name, value in cell.attrib.items() if name.endswith("}value-type")}
                if kinds:
                    _refuse_extent(row, widest := max(widest, column), file)
                if kinds & {"error", "percentage"}:
                    text = ("".join(cell.itertext()) or "#N/A") if "error" in kinds else PERCENT
                    own.update({(down, across): text for down in rows for across in columns})
    return marks
