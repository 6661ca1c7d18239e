"""Results to standard output; progress, warnings and errors to standard error."""

import os
import re
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TextIO

from bnrisk.cli.stand_ins import carried
from bnrisk.core.errors import Problem, counted

if TYPE_CHECKING:
    from rich.console import Console

    from bnrisk.core.display import Display

WIDTH = 100
_HANGING = "    "
# What the user may copy, and a temperature with its unit.
_KEPT_TOGETHER = re.compile(r"`[^`\n]{1,70}`|pip install \S+|\d °")
_MOST_PROBLEMS = 200
_QUIET_SECONDS = 5


def printable(text: object) -> str:
    """Users' text must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", str(text))


def _width(stream: TextIO) -> int:
    return min(shutil.get_terminal_size().columns, WIDTH) if stream.isatty() else WIDTH


def wrapped(text: str, hanging: str = "", stream: TextIO | None = None) -> str:
    """Each line broken between words, never inside a path. Its later parts start with `hanging`."""
    stream = stream or sys.stdout
    if "--json" in sys.argv and not stream.isatty():
        # A script is reading, and not a person.
        return printable(text)
    tied = _KEPT_TOGETHER.sub(
        lambda found: found[0].replace(" ", "\0"), carried(printable(text), stream.encoding)
    )
    return "\n".join(
        textwrap.fill(
            line, _width(stream), subsequent_indent=hanging, break_long_words=False, break_on_hyphens=False
        )
        for line in tied.split("\n")
    ).replace("\0", " ")


def _console(*, stderr: bool = False) -> Console:
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=_width(stream))


def say(text: str = "") -> None:
    print(printable(text))


def say_wrapped(text: str, hanging: str = "") -> None:
    say(wrapped(text, hanging))


def tell(text: str) -> None:
    sys.stdout.flush()
    print(printable(text), file=sys.stderr)


def print_json(document: Any, large: Sequence[str] = ()) -> None:
    """What lies under the `large` keys is written an entry at a time."""
    from bnrisk.core.strict_json import pieces

    sys.stdout.writelines(pieces(document, large))
    print()


def print_table(
    headers: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    numeric: Iterable[int] = (),
    optional: int | None = None,
    width: int | None = None,
) -> None:
    """The column `optional` is left out if the table would not fit with it.

    Cells wrap between words. If that is not enough, the table is printed in parts, and each part repeats
    the columns that name a row.
    """
    from rich import box
    from rich.table import Table
    from rich.text import Text

    from bnrisk.cli.columns import Column, fitted, natural_width

    def shown(cell: object) -> str:
        # A stand-in is wider than its character, so it must be there before the columns are measured.
        return carried(printable("" if cell is None else cell), sys.stdout.encoding)

    console, rows, right = _console(), list(rows), set(numeric)
    room = min(width or WIDTH, console.width)
    columns = [
        Column(at, shown(header), [shown(row[at]) for row in rows], at in right)
        for at, header in enumerate(headers)
    ]
    if optional is not None and natural_width(columns) > room:
        del columns[optional]
    for count, part in enumerate(fitted(columns, room)):
        table = Table(box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0), pad_edge=False, show_edge=False)
        for column, size in part:
            justify: Literal["right", "left"] = "right" if column.is_numeric else "left"
            table.add_column(column.header, justify=justify, overflow="fold", width=size)
        for at, row in enumerate(rows):
            cells = [(column.cells[at], getattr(row[column.index], "is_alarm", False)) for column, _ in part]
            table.add_row(*(Text(text, "red" if is_alarm else "") for text, is_alarm in cells))
        if count:
            say()
        console.print(table)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(wrapped(f"Warning: {warning}", _HANGING, sys.stderr))


def remind_of_bare_numbers(display: Display) -> None:
    if display.system == "us":
        tell("Note: figures are shown in US units, but a number with no unit is still read as metric.")


def print_problems(problems: Sequence[Problem]) -> None:
    for problem in _stated_display().problems(problems[:_MOST_PROBLEMS]):
        # In a log, an error stays on one line, where a search can find it.
        text = f"Error: {problem}"
        tell(wrapped(text, _HANGING, sys.stderr) if sys.stderr.isatty() else text)
    hidden = f" The first {_MOST_PROBLEMS} are shown." if len(problems) > _MOST_PROBLEMS else ""
    tell(f"{counted(len(problems), 'problem')}; nothing was written.{hidden}")


def _stated_display() -> Display:
    """A command that failed has no result to ask, so the plant file among its arguments is read again."""
    from bnrisk.core.display import METRIC

    for word in sys.argv[2:]:
        if word.lower().endswith((".yaml", ".yml")) or os.path.isdir(word):  # noqa: PTH112 (it never raises)
            from bnrisk.plant.load import stated_display

            if (display := stated_display(Path(word))) != METRIC:
                return display
    return METRIC


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar in a terminal; in a log, a line every few seconds."""
    if not sys.stderr.isatty():
        last_line = time.monotonic()

        def log(stage: str, done: int, total: int) -> None:
            nonlocal last_line
            if time.monotonic() - last_line > _QUIET_SECONDS:
                last_line = time.monotonic()
                tell(f"{stage}: {done:,} of {total:,}" if total > 1 else f"{stage}...")

        yield log
        return
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (
        SpinnerColumn("line"),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=_console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda stage, done, total: bar.update(task, description=stage, completed=done, total=total)
