"""How the files were understood, in the terminal."""

from bnrisk.cli.doubts_view import show_doubts
from bnrisk.cli.output import (
    print_json,
    print_problems,
    print_table,
    remind_of_bare_numbers,
    say,
    say_wrapped,
)
from bnrisk.core.doubts import doubts_of
from bnrisk.core.errors import counted
from bnrisk.engine.checking import CheckResult
from bnrisk.report.check import describe, item_tables, series_table, stream_tables

_UNDER_THE_TEXT = " " * len("  Columns: ")


def show_check(result: CheckResult, as_json: bool, with_detail: bool) -> None:
    """Errors come first, then warnings, and then the detail if it is asked for."""
    if as_json:
        print_json(result.to_dict())
    if result.problems:
        print_problems(result.problems)
    show_doubts(doubts_of([], result.all_warnings), result.display)
    if as_json:
        return
    if with_detail:
        _show_detail(result)
    if not result.problems:
        ends = dict.fromkeys(result.periods[:1] + result.periods[-1:])
        span = f" An update would cover {' to '.join(ends)}." if ends else ""
        remind_of_bare_numbers(result.display)
        items, files = counted(len(result.items), "item"), counted(len(result.files), "data file")
        say(f"No errors in {items} and {files}.{span}")
    if not with_detail and (result.files or result.items):
        say("To see how each file and item was understood, add --detail.")


def _show_detail(result: CheckResult) -> None:
    for file in result.files:
        say_wrapped("\n  ".join(describe(file)) + "\n", _UNDER_THE_TEXT)
    for table in [*stream_tables(result), *([series_table(result)] if result.series else [])]:
        print_table(table.headers, table.rows, numeric=table.numeric)
        say()
    for table in item_tables(result):
        print_table(table.headers, table.rows)
        say()
    if pipes := [
        f"{item['id']}, {result.display.text(line)}" for item in result.items for line in item["piping"]
    ]:
        say_wrapped("\n  ".join(["Piping", *pipes]) + "\n", "    ")
