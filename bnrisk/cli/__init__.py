"""The `bnrisk` command. Each command is a thin layer over a public function, imported only when it runs."""

import atexit
import gc
import io
import sys
import traceback
from typing import Annotated

import typer

from bnrisk.cli import network, operations, plant, wall, web
from bnrisk.errors import InputError
from bnrisk.version import __version__

_INTERRUPTED = 130

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (
    plant.demo,
    plant.init,
    plant.check,
    plant.update,
    plant.history,
    operations.iow,
    operations.whatif,
    operations.limit,
    wall.thickness,
    wall.forecast,
    wall.eva,
    wall.cnn,
    wall.tank,
    web.serve,
):
    app.command()(command)
app.add_typer(network.app, name="network")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"bnrisk {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Keep the corrosion risk of refinery equipment up to date. Start with: bnrisk demo

    Exit status: 0 done; 1 done, but some item could not be assessed; 2 bad input, with nothing written.
    """


def main() -> None:
    # A command makes many objects that last to its end, so looking for garbage often only costs time.
    gc.set_threshold(1_000_000, 20, 20)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe may have a code page without µ or ≤.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # To a scheduler, iow's 1 and 2 mean that a limit was passed, so no failure of its own may end with
    # either.
    is_monitor = sys.argv[1:2] == ["iow"]
    try:
        app(prog_name="bnrisk")
    except InputError as error:
        from bnrisk.cli.output import print_problems

        print_problems(error.problems)
        sys.exit(2)
    except SystemExit as stop:
        if stop.code == _INTERRUPTED:
            print(
                "Interrupted. An update is recorded whole or not at all, so it is safe to run again.",
                file=sys.stderr,
            )
        if is_monitor and stop.code and not isinstance(stop.__context__, typer.Exit):
            sys.exit(operations.UNKNOWN)
        raise
    except Exception:
        if not is_monitor:
            raise
        traceback.print_exc()
        sys.exit(operations.UNKNOWN)
