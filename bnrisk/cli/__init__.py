"""The `bnrisk` command, and the status with which it ends.

Python and the argument parser both end a failure with 1, which scripts read as "done". So every failure is
given its status here, and no library is imported until that can be done.
"""

import atexit
import gc
import io
import os
import sys
import traceback
from contextlib import suppress
from typing import Any

from bnrisk.cli import output, stand_ins
from bnrisk.core.errors import InputError
from bnrisk.core.tuning import tune_own_process

_BAD_INPUT = 2
UNKNOWN = 3
_INTERNAL_ERROR = 4
_INTERRUPTED = 130
_OUTPUT_CLOSED = 141
_SAFE_AGAIN = "An update is recorded whole or not at all, so it is safe to run again."


def __getattr__(name: str) -> Any:
    if name != "app":
        raise AttributeError(name)
    from bnrisk.cli.commands import build_app

    return build_app()


def main() -> None:
    tune_own_process()
    atexit.register(gc.freeze)
    try:
        status = _run(sys.argv[1:])
        if sys.stdout:
            sys.stdout.flush()
    except BaseException as error:
        cause = _cause(error)
        status = _failure_status(cause)
        with suppress(Exception):
            _explain(cause, status)
        _drop_unwritable_output()
        # To a scheduler, iow's 1 and 2 mean that a limit was passed, so no failure may end with either.
        if sys.argv[1:2] == ["iow"] and status != _INTERRUPTED:
            status = UNKNOWN
    sys.exit(status)


def _run(arguments: list[str]) -> int:
    """The status that the command itself chose. Any other ending is raised."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=stand_ins.HANDLER)
    import typer

    from bnrisk.cli.commands import build_app

    if sys.platform == "win32":
        # Its shells leave ~ to the program.
        arguments = list(map(os.path.expanduser, arguments))
    app = build_app(calculators=arguments)
    try:
        # Left to find its own arguments, the parser would expand even a quoted pattern on Windows.
        app(arguments, prog_name="bnrisk")
    except SystemExit as stop:
        if not isinstance(stop.__context__, typer.Exit):
            raise
        if stop.code == _INTERRUPTED:
            raise KeyboardInterrupt from None
        return stop.__context__.exit_code
    return 0


def _cause(error: BaseException) -> BaseException:
    """The parser and the table printer turn some errors into an exit of their own."""
    return error.__context__ or error if isinstance(error, SystemExit) else error


def _failure_status(error: BaseException) -> int:
    # The parser's class for a wrong usage has moved between its versions, but always carries this status.
    if isinstance(error, InputError) or getattr(error, "exit_code", None) == _BAD_INPUT:
        return _BAD_INPUT
    if isinstance(error, KeyboardInterrupt):
        return _INTERRUPTED
    return _OUTPUT_CLOSED if isinstance(error, BrokenPipeError) else _INTERNAL_ERROR


def _explain(error: BaseException, status: int) -> None:
    if isinstance(error, InputError):
        output.print_problems(error.problems)
    elif status == _INTERRUPTED:
        print(f"Interrupted. {_SAFE_AGAIN}", file=sys.stderr)
    elif status == _INTERNAL_ERROR:
        advice = "Please report it, with the lines above."
        if isinstance(error, MemoryError):
            advice = "The computer ran out of memory."
        elif isinstance(error, ImportError):
            advice = "A package that it needs is missing or broken. Install bnrisk again."
        traceback.print_exception(error)
        print(f"bnrisk stopped on an internal error. {advice} {_SAFE_AGAIN}", file=sys.stderr)


def _drop_unwritable_output() -> None:
    """Python would try again as it ends, and then end with a status of its own."""
    for stream in filter(None, (sys.__stdout__, sys.__stderr__)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
