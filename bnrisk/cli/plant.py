"""The commands that work on a plant."""

from glob import glob
from pathlib import Path
from typing import Annotated, Any

import typer

import bnrisk
from bnrisk.cli import output
from bnrisk.cli.options import AsJson, LedgerUrl, OutFolder, PlantFile


def demo(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the example.")] = Path(
        "bnrisk-demo"
    ),
    as_json: AsJson = False,
) -> None:
    """Copy the example plant out, update it, and say where the report is.

    Example: bnrisk demo
    """
    from bnrisk.cli.plant_views import show_update

    with output.progress() as progress:
        result = bnrisk.demo(folder, progress=progress)
    show_update(result, as_json)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new plant's folder.")],
    as_json: AsJson = False,
) -> None:
    """Write a commented plant file and empty data sheets.

    Example: bnrisk init crude-unit
    """
    path = bnrisk.init(folder)
    if as_json:
        output.print_json({"plant_file": str(path)})
    else:
        output.say(f'Wrote {path} and empty data sheets.\nFill them in, then run: bnrisk check "{path}"')


def check(
    plant: PlantFile,
    period: Annotated[
        str | None, typer.Option(metavar="QUARTERS", help="The quarters to try, as for update.")
    ] = None,
    out: OutFolder = None,
    ledger: LedgerUrl = None,
    as_json: AsJson = False,
    detail: Annotated[
        bool, typer.Option("--detail", help="Also say how each file and item was understood.")
    ] = False,
) -> None:
    """List every error in the plant and its files, and then every warning.

    Writes nothing, and exits as an update would.

    Example: bnrisk check bnrisk-demo/plant.yaml
    """
    from bnrisk.cli.check_view import show_check

    with output.progress() as progress:
        progress("Reading files", 0, 1)
        result = bnrisk.check(plant, period, out=out, ledger=ledger)
    show_check(result, as_json, detail)
    raise typer.Exit(2 if result.problems else 1 if result.not_assessable else 0)


def update(
    plant: Annotated[
        list[Path],
        typer.Argument(
            metavar="PLANT...", help="The plant file. Several go into one ledger.", show_default=False
        ),
    ],
    period: Annotated[
        str | None,
        typer.Option(
            metavar="QUARTERS",
            help=(
                "2023Q3 or 2023Q1..2023Q4. Default: "
                "from the first process data to the last quarter whose final week they reach. "
                "With a live source, from the ledger's last quarter to the last whole one."
            ),
        ),
    ] = None,
    out: OutFolder = None,
    ledger: LedgerUrl = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write the ledger only.")] = False,
    allow_lower_coverage: Annotated[
        bool,
        typer.Option(
            "--allow-lower-coverage",
            help="Use the files even where the ledger has more of a quarter than they do.",
        ),
    ] = False,
    jobs: Annotated[int, typer.Option(metavar="N", min=1, help="Update this many plants at a time.")] = 1,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="A Dask scheduler to share out the plants. Needs the `cluster` extra."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Assess each item, quarter by quarter; write the ledger and reports.

    Example: bnrisk update bnrisk-demo/plant.yaml --period 2024Q4
    """
    from bnrisk.cli.plant_views import show_update

    files = _matching(plant)
    keys: dict[str, Any] = {
        "out": out,
        "ledger": ledger,
        "report": not no_report,
        "allow_lower_coverage": allow_lower_coverage,
        "scheduler": scheduler,
    }
    if files == plant[:1]:
        with output.progress() as progress:
            result = bnrisk.update(files[0], period, progress=progress, **keys)
        show_update(result, as_json)
        raise typer.Exit(0 if result.all_assessed else 1)
    with output.progress() as progress:
        ranked = bnrisk.update_plants(files, period, progress=progress, jobs=jobs, **keys)
    _show_plants(ranked, as_json)
    raise typer.Exit(0 if ranked.all_assessed else 1)


def _matching(typed: list[Path]) -> list[Path]:
    """The shells of Windows leave a pattern to the program."""
    return [
        Path(found)
        for path in typed
        for found in ([] if path.exists() else sorted(glob(str(path)))) or [str(path)]  # noqa: PTH207
    ]


def _show_plants(ranked: bnrisk.PlantsResult, as_json: bool) -> None:
    from bnrisk.cli.calculation_view import show

    show(ranked, as_json, None)
    for plant in ranked.plants:
        if plant.problems:
            output.tell(f"Error: {plant.file} was not updated: {plant.problems[0]}")
    if ranked.report:
        (output.tell if as_json else output.say)(f"Report: {ranked.report}")


def history(
    plant: PlantFile,
    out: OutFolder = None,
    ledger: LedgerUrl = None,
    revisions: Annotated[
        bool,
        typer.Option("--revisions", help="List superseded results too, with when and why each was recorded."),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Show the ledger's current results.

    Exits with 1 if any of them is of an item that could not be assessed.

    Example: bnrisk history bnrisk-demo/plant.yaml --revisions
    """
    from bnrisk.cli.plant_views import show_history

    result = bnrisk.history(plant, out=out, ledger=ledger, revisions=revisions)
    show_history(result, as_json)
    raise typer.Exit(0 if result.all_assessed else 1)
