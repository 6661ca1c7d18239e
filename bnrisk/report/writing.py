"""Writes an update's reports, each replacing the last only once it is whole."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from bnrisk.core.circuit_results import Circuit
from bnrisk.core.files import replacing
from bnrisk.core.notices import Notice
from bnrisk.core.results import PlantResult
from bnrisk.engine.windows.results import IowResult
from bnrisk.exposure.steps import Steps
from bnrisk.plant.load import Plant
from bnrisk.report.page import page_pieces
from bnrisk.report.readable_tables import readable_sheets
from bnrisk.report.sheets import mechanisms_frame, write_csv, write_workbook

_RUN_AGAIN = "If the file is open in another program, close it and run the command again."


def write_reports(
    plant: Plant,
    result: PlantResult,
    windows: IowResult | None,
    files: Mapping[str, str | None],
    load_steps: Callable[[str], Steps],
    folder: Path,
    circuits: Sequence[Circuit] = (),
) -> tuple[list[Path], list[Notice]]:
    """The files written, and a warning for each that could not be. The ledger is already safe by now."""
    frame = result.to_frame()
    writers: dict[str, Callable[[Path], object]] = {
        "report.html": lambda path: _write_text(
            page_pieces(plant, result, windows, files, load_steps, circuits), path
        ),
        "results.xlsx": lambda path: write_workbook(
            result, frame, files, path, readable_sheets(result, plant.rules.matrix.levels, circuits)
        ),
        "results.csv": lambda path: write_csv(frame, path),
    }
    # A copy from an earlier update must not be left with rows that no longer hold.
    if len(by_mechanism := mechanisms_frame(result)) or (folder / "mechanisms.csv").exists():
        writers["mechanisms.csv"] = lambda path: write_csv(by_mechanism, path)
    advice = "The ledger has the results. If the file is open in another program, close it and update again."
    return write_each(folder, writers, advice)


def _write_text(pieces: Iterable[str], path: Path) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(pieces)


def write_each(
    folder: Path, writers: Mapping[str, Callable[[Path], object]], advice: str = _RUN_AGAIN
) -> tuple[list[Path], list[Notice]]:
    written, failures = [], []
    for name, write in writers.items():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with replacing(folder / name) as scratch:
                write(scratch)
            written.append(folder / name)
        except OSError as error:
            failures.append(
                Notice(
                    "report_not_written",
                    f"{folder / name} could not be written ({error.strerror or error}), "
                    f"so any copy there is out of date. {advice}",
                )
            )
    return written, failures
