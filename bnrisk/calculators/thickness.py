"""Rates, lives and due dates from a thickness survey."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Annotated, get_args

import pandas as pd

from bnrisk.calculators.declaration import Argument, Usage
from bnrisk.calculators.inputs import (
    CodeChanges,
    Data,
    InService,
    Nominal,
    ReadSettings,
    Unit,
    file_hashes,
    file_warnings,
    length_unit,
    likely_unit,
    load_codes,
    sources_of,
    wall_unit,
)
from bnrisk.core import wall_reading
from bnrisk.core.calculation import Calculation
from bnrisk.core.errors import refuse
from bnrisk.core.notices import Notice
from bnrisk.core.units import convert
from bnrisk.core.wall_reading import Survey, WallReading
from bnrisk.readers.arguments import Arguments, Measure
from bnrisk.readers.pipe_text import checked_pipe
from bnrisk.readers.surveys import read_survey
from bnrisk.wall.api510 import Life, RateChoice, governing_life, life_of
from bnrisk.wall.codes import Codes
from bnrisk.wall.locations import Assumed, Location
from bnrisk.wall.pipe_nominals import disagreement, with_nominals
from bnrisk.wall.piping import Piping, requirement
from bnrisk.wall.required import workings
from bnrisk.wall.screening import locate
from bnrisk.wall.uncertain import for_highest_rates, harsher, walls_of, without_doubtful


@dataclass(frozen=True)
class LocationResult:
    """Thicknesses are in the result's unit. The life counts from `last_reading`."""

    item: str
    cml: str
    last_reading: date | None
    thickness: float | None
    required: float | None
    long_term_mm_y: float | None
    short_term_mm_y: float | None
    regression_mm_y: float | None
    governing_mm_y: float | None
    governed_by: str
    life_years: float | None
    retirement_date: date | None
    next_inspection: date | None
    flags: list[Notice]


@dataclass(frozen=True)
class GoverningLocation:
    item: str
    cml: str
    why: str
    life_years: float | None
    retirement_date: date | None
    next_inspection: date | None


@dataclass(frozen=True)
class ThicknessResult(Calculation):
    unit: str
    items: list[GoverningLocation]
    locations: list[LocationResult]
    warnings: list[Notice]
    files: dict[str, str]
    _lives: list[Life] = field(repr=False, compare=False)
    # How each pipe's nominal and required thickness were worked out.
    piping: list[str] = field(default_factory=list)

    @property
    def all_assessed(self) -> bool:
        """False if some item has neither a rate nor a life at any location."""
        assessed = {row.item for row in self.locations if row.governing_mm_y or row.life_years is not None}
        return all(governing.item in assessed for governing in self.items)

    def to_frame(self) -> pd.DataFrame:
        """One row per location."""
        return pd.DataFrame([vars(row) | {"flags": " | ".join(row.flags)} for row in self.locations])


USAGE = Usage(
    example="examples/walls/survey.csv --report survey.html",
    heading="Thickness",
    about="API 510 and 570 corrosion rates, remaining life and next inspection, for each location.",
    sample="item, cml, date, thickness",
)


def thickness(
    data: Annotated[
        Data, Argument("FILE", "item,cml,date,thickness; or dates or clock positions as columns.")
    ],
    required: Annotated[
        Measure | None,
        Argument("X", "The required thickness, where the file has none.", "Required thickness", "11.5"),
    ] = None,
    *,
    nominal: Nominal = None,
    in_service: InService = None,
    rate: Annotated[
        str, Argument("WHICH", "larger (the default), long_term, short_term or regression.")
    ] = "larger",
    piping_class: Annotated[
        str | None,
        Argument(
            "N", "Class 1 is inspected at least every 5 years.", "Piping class", choices=("1", "2", "3")
        ),
    ] = None,
    size: Annotated[
        Measure | None, Argument("NPS", "The pipe's size, such as 6 or DN150.", "Pipe size", "NPS 6")
    ] = None,
    schedule: Annotated[
        int | str | None, Argument("SCH", "With the size, it gives the nominal thickness.", "Schedule", "80")
    ] = None,
    design_pressure: Annotated[
        str | None, Argument("P", "With its unit, for ASME B31.3.", "Design pressure", "20 barg")
    ] = None,
    allowable_stress: Annotated[
        str | None, Argument("S", "With its unit, at the design temperature.", "Allowable stress", "138 MPa")
    ] = None,
    design_temperature: Annotated[
        Measure | None,
        Argument("T", "In °C, or with its unit. Default: hot.", "Design temperature", "150 °C"),
    ] = None,
    joint_factor: Annotated[
        Measure | None, Argument("E", "1 if seamless. Default: 0.6 to NPS 4, then 0.8.", "Joint factor E")
    ] = None,
    weld_strength_factor: Annotated[
        Measure | None, Argument("W", "Needed above 427 °C. Default: 1.", "Weld strength factor W")
    ] = None,
    y_coefficient: Annotated[Measure | None, Argument("Y", "Default: 0.4.", "Coefficient Y")] = None,
    unit: Unit = None,
    codes: CodeChanges = None,
    read: ReadSettings = None,
) -> ThicknessResult:
    """API 510 and 570 rates, remaining life and next inspection, for each location and each item.

    `nominal` and `in_service` hold where the file has no value of its own. Where the file and the arguments
    both give a `required` thickness or a `piping_class`, the stricter holds.
    A pipe's `size` and `schedule` give its nominal thickness. With `design_pressure` and `allowable_stress`,
    the required thickness is at least that of ASME B31.3 and the structural minimum.
    Bare lengths are in `unit`: by default the file's, or else mm. `rate` chooses which rate governs.
    """
    survey = read_survey(sources_of(data, read), length_unit(unit), nominal=nominal)
    limits = load_codes(codes)
    unit, arguments = survey.unit or "mm", Arguments()
    pipe_keys = {
        "size": size,
        "schedule": schedule,
        "design_pressure": design_pressure,
        "allowable_stress": allowable_stress,
        "design_temperature": design_temperature,
        "joint_factor": joint_factor,
        "weld_strength_factor": weld_strength_factor,
        "y_coefficient": y_coefficient,
    }
    pipe = checked_pipe(pipe_keys, str, arguments)
    piping = Piping(pipe, limits, wall_unit(survey), has_stated_nominal=nominal is not None)
    assumed = Assumed(
        arguments.measure("required", required, unit, may_be_zero=True),
        arguments.measure("nominal", nominal, unit) or piping.nominal(pipe),
        arguments.day("in_service", in_service),
        arguments.parsed("piping_class", piping_class, wall_reading.piping_class) or "",
        piping=piping,
    )
    choice: RateChoice = arguments.choice("rate", rate, get_args(RateChoice))
    arguments.raise_any()
    warnings = [*file_warnings(survey.files), *disagreement(assumed.nominal, pipe, piping)]
    survey.readings = with_nominals(survey.readings, piping, assumed.nominal, warnings)
    readings = for_highest_rates(walls_of(survey, assumed.nominal), assumed.nominal, warnings)
    gauge_error = convert(limits.gauge_error_mm, "mm", unit if survey.unit else likely_unit(readings))
    locations = locate(readings, assumed, gauge_error, limits.least_interval_days)
    for location in locations:
        name = " ".join(filter(None, (location.item, location.cml))) or "required"
        least, new = location.required, location.nominal
        # A small branch may well be built thinner than a limit that is stated for the whole line.
        if new and least is not None and least >= new and not location.size:
            arguments.add(name, f"the required thickness, {least:g}, is not below the nominal {new:g}.")
    for reading in survey.readings:
        if (since := reading.in_service or assumed.in_service) and reading.day and reading.day < since:
            arguments.add(
                reading.place,
                f"the reading of {reading.day} is from before the item went into service, on {since}.",
            )
    arguments.raise_any()
    lives = [life_of(location, choice, limits, gauge_error) for location in locations]
    items = _governing(lives, limits)
    if any(reading.doubtful for reading in readings):
        trusted = locate(without_doubtful(readings), assumed, gauge_error, limits.least_interval_days)
        sound = [life_of(location, choice, limits, gauge_error) for location in trusted]
        lives = [harsher(life, without, limits) for life, without in zip(lives, sound, strict=True)]
        items = list(map(_harsher_item, _governing(lives, limits), _governing(sound, limits), strict=True))
    warnings += _doubts(survey, likely_unit(readings), locations)
    if (pipe.pressure_mpa or pipe.stress_mpa) and not any(
        requirement(piping.at(stated), limits) for stated in {row.pipe for row in readings}
    ):
        raise refuse("design_pressure", "ASME B31.3 needs both the design pressure and the allowable stress.")
    results = [_result(life, unit) for life in lives]
    lines = list(_workings(readings, piping, assumed.required))
    return ThicknessResult(unit, items, results, warnings, file_hashes(survey.files), lives, lines)


def _workings(readings: list[WallReading], piping: Piping, required: float | None) -> Iterator[str]:
    by_item: dict[str, list[WallReading]] = defaultdict(list)
    for reading in readings:
        by_item[reading.item].append(reading)
    for item, rows in by_item.items():
        yield from (f"{item}, {line}" if item else line for line in workings(rows, piping, required))


def _doubts(survey: Survey, likely: str, locations: list[Location]) -> Iterator[Notice]:
    if survey.unit is None and likely != "mm":
        yield Notice(
            "unit_doubtful",
            f"No unit is stated, so readings are taken as mm, but they look like {likely}. If so, "
            f"add --unit {likely}.",
        )
    today = date.today()
    if future := next((reading for reading in survey.readings if reading.day and reading.day > today), None):
        yield Notice(
            "future_date",
            f"{future.place}: {future.day} is in the future. If that is a slip, the rates are too low.",
        )
    if lacking := sum(location.required is None for location in locations):
        yield Notice(
            "no_required_thickness",
            f"{lacking} of {len(locations)} locations have no required thickness, and so no life. "
            "Add --required, or a column.",
        )


def _governing(lives: list[Life], limits: Codes) -> list[GoverningLocation]:
    by_item: dict[str, list[Life]] = defaultdict(list)
    for life in lives:
        by_item[life.location.item].append(life)
    items = []
    for item, item_lives in by_item.items():
        worst, why, due = governing_life(item_lives, limits)
        items.append(GoverningLocation(item, worst.location.cml, why, worst.years, worst.retirement, due))
    return items


def _harsher_item(*results: GoverningLocation) -> GoverningLocation:
    first = min(results, key=lambda result: result.retirement_date or date.max)
    return replace(
        first, next_inspection=min(filter(None, (result.next_inspection for result in results)), default=None)
    )


def _result(life: Life, unit: str) -> LocationResult:
    location, rates = life.location, life.rates

    def in_mm(rate: float | None) -> float | None:
        return None if rate is None else convert(rate, unit, "mm")

    return LocationResult(
        location.item,
        location.cml,
        life.day,
        life.thickness,
        location.required,
        in_mm(rates.long_term),
        in_mm(rates.short_term),
        in_mm(rates.regression),
        in_mm(rates.governing),
        rates.reason,
        life.years,
        life.retirement,
        life.next_inspection,
        [*rates.flags, *location.flags],
    )
