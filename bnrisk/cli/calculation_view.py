"""A calculation's result, in the terminal."""

from pathlib import Path
from typing import TYPE_CHECKING

from bnrisk.cli import output

if TYPE_CHECKING:
    from bnrisk.core.calculation import Calculation
    from bnrisk.report.layout import Page, Table

_MOST_ROWS = 60


def show(result: Calculation, as_json: bool, report: Path | None) -> None:
    from bnrisk.report.pages import page_of

    page = page_of(result)
    written = report and result.write_report(report)
    if as_json:
        output.print_json(result.to_dict())
    else:
        print_page(page)
    output.print_warnings(page.warnings)
    if written:
        (output.tell if as_json else output.say)(f"Report: {written.absolute()}")


def print_page(page: Page) -> None:
    output.say_wrapped(f"{page.title}\n{page.subtitle}\n\n{page.summary}\n")
    print_tables(page.tables)


def print_tables(tables: list[Table], most_rows: int = _MOST_ROWS, rest: str = "the report") -> None:
    for table in tables:
        output.say_wrapped(table.title)
        output.print_table(table.headers, table.rows[:most_rows], numeric=table.numeric)
        if len(table.rows) > most_rows:
            output.say(f"... and {len(table.rows) - most_rows:,} more rows, in --json and {rest}.")
        output.say_wrapped(f"{table.note}\n" if table.note else "")
