"""The `bnrisk` command. Each command is a thin layer over a public function, imported only when it runs."""

import io
import sys
from typing import Annotated

import typer

from bnrisk.cli import network, plant, wall
from bnrisk.errors import InputError
from bnrisk.version import __version__

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (
    plant.demo,
    plant.init,
    plant.check,
    plant.update,
    plant.history,
    wall.thickness,
    wall.forecast,
    wall.eva,
    wall.tank,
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
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe may have a code page without µ or ≤.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="bnrisk")
    except InputError as error:
        from bnrisk.cli.output import print_problems

        print_problems(error.problems)
        sys.exit(2)
