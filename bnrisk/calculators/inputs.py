"""The arguments that calculators share, and how they are read."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from statistics import median
from typing import Annotated, Any

import pandas as pd

from bnrisk.calculators.declaration import Argument
from bnrisk.core.errors import Problems, hint, refuse
from bnrisk.core.file_summary import FileSummary
from bnrisk.core.files import StrPath
from bnrisk.core.ids import id_key
from bnrisk.core.notices import Notice
from bnrisk.core.units import UnitError, symbol
from bnrisk.core.validation import validate
from bnrisk.core.wall_reading import Survey, WallReading
from bnrisk.plant.configs import shipped_codes
from bnrisk.readers.arguments import Arguments, Day, Measure
from bnrisk.readers.source import ReadOptions, Source, find_sources
from bnrisk.readers.yaml_file import read_yaml
from bnrisk.wall.campaigns import Campaign, campaigns
from bnrisk.wall.codes import Codes

# A fit or a backtest is rejected under this p-value, by convention.
# The confidence of the thinnest-tube bound that governs a bundle's life.
GOVERNING_CONFIDENCE = 0.95
# Lengths that differ by less than this share are equal: converting units leaves such differences.
ROUNDING = 1e-9
# A median wall outside this range is more likely in inches or mils. The range is ours.
_THINNEST_USUAL_MM = 1.1
_THICKEST_USUAL_MM = 120

Data = StrPath | pd.DataFrame | Source | Iterable[float]
ReadSettings = Mapping[str, Any] | None
Unit = Annotated[
    str | None,
    Argument(
        "mm|in|mils",
        "Of bare lengths, and of the results. Default: the file's.",
        "Unit of bare lengths",
        choices=("mm", "in", "mils"),
    ),
]
ItemName = Annotated[
    str | None, Argument("ID", "Which item, if the file has several.", "Item, if there are several")
]
CodeChanges = Annotated[
    StrPath | Mapping[str, Any] | None,
    Argument("FILE", "YAML with changes to the inspection-code limits.", kind="path"),
]
Nominal = Annotated[
    Measure | None, Argument("X", "The nominal thickness, where the file has none.", "Nominal thickness")
]
InService = Annotated[
    Day | None, Argument("DATE", "When the wall was new.", "In service since", "2012-06-01")
]
TubeNominal = Annotated[Measure, Argument("X", "The nominal thickness.", "Nominal thickness", "2.77")]
Renewal = Annotated[Measure, Argument("X", "The least acceptable thickness.", "Renewal thickness", "1.0")]
Start = Annotated[Day, Argument("DATE", "The start of operation.", "Start of operation", "2016-05-01")]


def length_unit(unit: str | None) -> str | None:
    try:
        return unit and symbol(unit, "mm")
    except UnitError as error:
        raise refuse("unit", str(error)) from None


def likely_unit(readings: list[WallReading]) -> str:
    usual = median([reading.value for reading in readings if reading.value > 0] or [_THINNEST_USUAL_MM])
    return "in" if usual < _THINNEST_USUAL_MM else "mils" if usual > _THICKEST_USUAL_MM else "mm"


def wall_unit(survey: Survey) -> str:
    """The unit in which a wall from a table of pipes must be given, to be set beside the survey's."""
    return survey.unit or (likely_unit(survey.readings) if survey.measure == "thickness" else "mm")


def sources_of(data: Data, read: ReadSettings) -> list[Source]:
    problems = Problems()
    options = validate(
        ReadOptions, dict(read or {}), lambda *location: ".".join(map(str, ("read", *location))), problems
    )
    problems.raise_any()
    assert options is not None
    if isinstance(data, Source):
        return [Source(data.name, data.content, options)]
    if isinstance(data, pd.DataFrame):
        return [Source("DataFrame", data, options)]
    if not isinstance(data, str | os.PathLike):
        return [Source("values", pd.DataFrame({"": list(data)}), options)]
    if found := find_sources(os.fspath(data), Path(), options):
        return found
    raise refuse(data, "no file matches.")


def load_codes(codes: StrPath | Mapping[str, Any] | None) -> Codes:
    problems = Problems()
    if isinstance(codes, str | os.PathLike):
        document = read_yaml(Path(codes))
        problems.extend(document.problems)
        found = validate(Codes, shipped_codes() | document.data, document.place, problems)
    else:
        found = validate(Codes, shipped_codes() | dict(codes or {}), lambda *location: "codes", problems)
    problems.raise_any()
    assert found is not None
    return found


def campaigns_of(readings: list[WallReading]) -> list[Campaign]:
    return campaigns(readings, load_codes(None).least_interval_days)


def check_renewal(renewal: float | None, nominal: float | None, arguments: Arguments) -> None:
    if renewal is not None and nominal is not None and renewal >= nominal:
        arguments.add("renewal", f"the renewal thickness, {renewal:g}, is not below the nominal {nominal:g}.")


def check_required(renewal: float | None, required: float | None, arguments: Arguments) -> None:
    if renewal is not None and required and required > renewal * (1 + ROUNDING):
        arguments.add("renewal", f"{renewal:g} is under the file's required thickness, {required:g}.")


def file_hashes(files: Iterable[FileSummary]) -> dict[str, str]:
    return {file.file: file.sha256 for file in files}


def file_warnings(files: Iterable[FileSummary]) -> list[Notice]:
    return [warning for file in files for warning in file.warnings]


def readings_of_item(survey: Survey, item: str | None) -> list[WallReading]:
    """The readings of the one item that a statistical method may pool."""
    names = {id_key(reading.item): reading.item for reading in survey.readings}
    place = survey.files[0].name
    if item is None and len(names) > 1:
        raise refuse(
            place,
            "holds several items, which must not be pooled. Name one with --item. "
            f"{hint('', names.values())}",
        )
    if item is not None and id_key(item) not in names:
        raise refuse(place, f"has no item '{item}'. {hint(item, filter(None, names.values()))}")
    return [reading for reading in survey.readings if item is None or id_key(reading.item) == id_key(item)]
