"""Writes one table in the many forms in which people save it."""

import csv
import io
from datetime import datetime

import openpyxl
import xlwt
from odf import opendocument, table, text

FRENCH = ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.", "nov.", "déc."]
GERMAN = ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
ENGLISH = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]

# Each gives a date and a time of day.
DATE_FORMS = {
    "iso": lambda t: (f"{t:%Y-%m-%d}", f"{t:%H:%M:%S}"),
    "day first": lambda t: (f"{t:%d/%m/%Y}", f"{t:%H:%M}"),
    "dotted": lambda t: (f"{t.day}.{t.month}.{t:%y}", f"{t:%H:%M}"),
    "american": lambda t: (
        f"{t.month}/{t.day}/{t.year}",
        f"{(t.hour - 1) % 12 + 1}:{t:%M} {'AM' if t.hour < 12 else 'PM'}",
    ),
    "pi": lambda t: (f"{t:%d}-{ENGLISH[t.month - 1]}-{t:%y}", f"{t:%H:%M:%S}"),
    "french": lambda t: (f"{t.day} {FRENCH[t.month - 1]} {t.year}", f"{t:%Hh%M}"),
    "german": lambda t: (f"{t.day}. {GERMAN[t.month - 1]} {t.year}", f"{t:%H:%M}"),
}


def delimited(rows, separator=",", encoding="utf-8", newline="\n"):
    content = io.StringIO()
    csv.writer(content, delimiter=separator, lineterminator=newline).writerows(rows)
    return content.getvalue().encode(encoding)


def xlsx(sheets, percent_cells=()):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
        for address in percent_cells:
            sheet[address].number_format = "0.00%"
    book.save(content)
    return content.getvalue()


def xls(sheets, percent_cells=()):
    book, content = xlwt.Workbook(), io.BytesIO()
    as_date, as_percent = xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm"), xlwt.easyxf(num_format_str="0.00%")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                if cell == "#N/A":
                    sheet.row(down).set_cell_error(across, "#N/A!")
                elif f"{chr(65 + across)}{down + 1}" in percent_cells:
                    sheet.write(down, across, cell, as_percent)
                else:
                    sheet.write(down, across, cell, *[as_date] * isinstance(cell, datetime))
    book.save(content)
    return content.getvalue()


def ods(sheets, percent_cells=()):
    book, content = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for down, row in enumerate(rows):
            sheet.addElement(line := table.TableRow())
            for across, value in enumerate(row):
                if isinstance(value, datetime):
                    cell = table.TableCell(valuetype="date", datevalue=value.isoformat())
                elif isinstance(value, str):
                    cell = table.TableCell(valuetype="string") if value else table.TableCell()
                    cell.addElement(text.P(text=value))
                else:
                    is_percent = f"{chr(65 + across)}{down + 1}" in percent_cells
                    cell = table.TableCell(valuetype="percentage" if is_percent else "float", value=value)
                line.addElement(cell)
    book.write(content)
    return content.getvalue()


WORKBOOKS = {"xlsx": xlsx, "xls": xls, "ods": ods}
