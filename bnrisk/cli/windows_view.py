"""Operating windows in the terminal: one check, or a watch."""

import sys
from collections.abc import Iterable
from datetime import datetime
from typing import TYPE_CHECKING

import typer

from bnrisk.cli import output
from bnrisk.cli.calculation_view import print_tables
from bnrisk.core.errors import InputError

if TYPE_CHECKING:
    from bnrisk.engine.windows.results import IowResult

UNKNOWN = 3
_HANGING = "    "


def _by_clauses(summary: str) -> str:
    """A scheduler may pass on the first line alone, so a long summary is broken after a whole clause."""
    first, *others = summary.split("; ")
    lines = [first]
    for clause in others:
        if len(f"{lines[-1]}; {clause};") <= output.WIDTH:
            lines[-1] += f"; {clause}"
        else:
            lines[-1] += ";"
            lines.append(_HANGING + clause)
    return output.wrapped("\n".join(lines), _HANGING)


def show_failure(error: InputError, as_json: bool, opening: str = "") -> None:
    summary = f"UNKNOWN: {error.problems[0]}"
    if as_json:
        output.print_json(
            {"status": "unknown", "summary": summary, "windows": [], "warnings": [], "notices": []}
        )
    else:
        output.say(opening + summary if opening else output.wrapped(summary, _HANGING))


def show_windows(result: IowResult, as_json: bool, opening: str = "") -> None:
    if as_json:
        output.print_json(result.to_dict())
    else:
        from bnrisk.report.windows import window_tables

        is_exceeded = any(window.is_exceeded for window in result.windows)
        summary = opening + result.summary if opening else _by_clauses(result.summary)
        typer.secho(f"{output.printable(summary)}\n", fg="red" if is_exceeded else None)
        print_tables(window_tables(result))
    output.print_warnings(result.display.texts(result.warnings))


def show_watch(checks: Iterable[IowResult | InputError], as_json: bool, quiet: bool) -> int:
    """A line for each check, and the tables when there is news. Returns the last check's exit status."""
    status, has_failed = UNKNOWN, False
    for check in checks:
        opening = f"{datetime.now():%Y-%m-%d %H:%M:%S} "
        if isinstance(check, InputError):
            if not (quiet and has_failed):
                show_failure(check, as_json, opening)
        elif check.news:
            show_windows(check, as_json, opening)
        elif not quiet:
            output.print_json(check.to_dict()) if as_json else output.say(opening + check.summary)
        has_failed = isinstance(check, InputError)
        status = UNKNOWN if isinstance(check, InputError) else check.exit_code
        sys.stdout.flush()
    return status
