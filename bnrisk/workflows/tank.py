"""Tank bottom intervals, for one tank or a farm."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from bnrisk.errors import InputError, Problems, refuse
from bnrisk.files import StrPath
from bnrisk.periods import years_after
from bnrisk.readers.number_text import parse_number, unit_in
from bnrisk.readers.source import FileSummary
from bnrisk.readers.tanks import DURATIONS, LENGTHS, SWITCHES, read_tanks
from bnrisk.readers.validation import Place
from bnrisk.report.layout import Page
from bnrisk.units import UnitError, convert, symbol
from bnrisk.wall.codes import Codes
from bnrisk.wall.tank_bottom import Bottom, Intervals, Side, intervals, repair_needed
from bnrisk.workflows.standalone import (
    Arguments,
    Calculation,
    Data,
    Day,
    Measure,
    file_hashes,
    load_codes,
    sources_of,
)

_PLATE_MM = (2, 50)
_OLDEST_YEARS = 150


@dataclass(frozen=True)
class TankInterval:
    """Years are infinite, and null in JSON, where a method sets no limit. Lengths are in `unit`."""

    id: str
    unit: str
    minimum: float
    api653_years: float
    bounded_years: float
    linear_years: float
    hole_through_years: float
    recommended_years: float
    governed_by: str
    next_inspection: date | None
    wanted_years: float | None
    repair_to_needed: float | None
    top: Side
    bottom: Side
    warnings: list[str]
    _bottom: Bottom = field(repr=False)


@dataclass(frozen=True)
class TankResult(Calculation):
    tanks: list[TankInterval]
    warnings: list[str]
    files: dict[str, str]

    def to_frame(self) -> pd.DataFrame:
        """One row per tank."""
        rows = [vars(own) | {"warnings": " | ".join(own.warnings)} for own in self.tanks]
        return pd.DataFrame(rows).drop(columns=["top", "bottom", "_bottom"])

    def _page(self) -> Page:
        from bnrisk.report.tank import tank_page

        return tank_page(self)


def tank(
    data: Data | None = None,
    *,
    original: Measure | None = None,
    years: Measure | None = None,
    repair_to: Measure | None = None,
    minimum: Measure | None = None,
    top_depth: Measure | None = None,
    bottom_depth: Measure | None = None,
    unit: str | None = None,
    scan_threshold: Measure | None = None,
    coating_life: Measure | None = None,
    cathodic_protection: bool = False,
    leak_protection: bool = False,
    cause_removed: bool = False,
    wanted: Measure | None = None,
    inspected: Day | None = None,
    codes: StrPath | Mapping[str, Any] | None = None,
    read: Mapping[str, Any] | None = None,
) -> TankResult:
    """API 653, bounded and linear intervals, and the one to use.

    With `data`, a table of tanks, the other arguments fill its blanks. `wanted` asks for the repair-to
    thickness that would give that many years.

    >>> found = tank(original=250, years=20, repair_to=200, top_depth=175, unit="mils").tanks[0]
    >>> found.api653_years, round(found.recommended_years, 2)
    (40.0, 11.43)
    """
    lengths = dict(
        zip(LENGTHS, (original, repair_to, minimum, top_depth, bottom_depth, scan_threshold), strict=True)
    )
    durations = dict(zip(DURATIONS, (years, coating_life, wanted), strict=True))
    switches = dict(zip(SWITCHES, (cathodic_protection, cause_removed, leak_protection), strict=True))
    stated = {
        name: own
        for name, own in {**lengths, **durations, **switches, "unit": unit, "date": inspected}.items()
        if own is not None
    }
    limits, problems, files = load_codes(codes), Problems(), list[FileSummary]()
    rows: list[tuple[dict[str, Any], Place]] = [({}, lambda *location: ".".join(location) or "tank")]
    if data is not None:
        rows = [row for source in sources_of(data, read) for row in read_tanks(source, files, problems)]
    tanks = []
    for row, place in rows:
        with problems.gathering():
            tanks.append(assess_tank(stated | row, place, limits))
    problems.raise_any()
    if not tanks:
        raise refuse(files[0].name, "has no tanks.")
    return TankResult(tanks, [warning for file in files for warning in file.warnings], file_hashes(files))


def assess_tank(typed: Mapping[str, Any], place: Place, codes: Codes) -> TankInterval:
    stated_unit = typed.get("unit") or unit_in(typed.get("original"))
    typed = {
        name: _share_of_original(own, typed.get("original")) if name.endswith("depth") else own
        for name, own in typed.items()
    }
    try:
        unit = symbol(stated_unit or "mm", "mm")
    except UnitError as error:
        raise refuse(place("unit"), str(error)) from None
    arguments = Arguments()
    numbers = {
        name: arguments.measure(
            place(name),
            typed.get(name),
            unit if name in LENGTHS else "years",
            may_be_zero=name.endswith(("depth", "life")),
        )
        for name in (*LENGTHS, *DURATIONS)
    }
    inspected = arguments.day(place("time"), typed.get("date"))
    for name in ("original", "years"):
        if name not in typed:
            arguments.add(place(name), f"'{name}' is missing.")
    if not typed.keys() & {"top_depth", "bottom_depth", "scan_threshold"}:
        arguments.add(place(), "give the deepest corrosion of the top side, of the bottom side, or of both.")
    for name in SWITCHES:
        if not isinstance(typed.get(name, False), bool):
            arguments.add(place(name), f"expected yes or no, found '{typed[name]}'.")
    original, years, wanted = numbers.pop("original"), numbers.pop("years"), numbers.pop("wanted")
    if original is None or years is None:
        raise InputError(*arguments)
    if years > _OLDEST_YEARS:
        arguments.add(place("years"), f"{years:g} is not a number of years in service.")
    if (
        (own := unit_in(typed["original"]))
        and convert(1.0, own, unit) != 1
        and any(name in typed and not unit_in(typed[name]) for name in LENGTHS)
    ):
        arguments.add(
            place("original"),
            f"is in {own}, but lengths with no unit would be in {unit}. State the unit of each.",
        )
    code_minimum = convert(
        codes.tank_protected_minimum_mils
        if typed.get("leak_protection") is True
        else codes.tank_minimum_mils,
        "mils",
        unit,
    )
    is_plate = _PLATE_MM[0] <= convert(original, unit, "mm") <= _PLATE_MM[1]
    if not is_plate and (stated_unit or numbers["minimum"] is None):
        arguments.add(
            place("original"),
            f"{original:g} {unit} is not a tank bottom's thickness. State the unit: mm, in or mils.",
        )
    minimum = numbers.pop("minimum") or code_minimum
    if (is_plate or not arguments) and minimum >= original:
        arguments.add(place("minimum"), f"{minimum:g} is not below the original thickness, {original:g}.")
    for name in numbers.keys() & LENGTHS:
        if (numbers[name] or 0) > original * (1 + 1e-9):
            arguments.add(
                place(name), f"{numbers[name]:g} is more than the original thickness, {original:g}."
            )
    arguments.raise_any()
    bottom = Bottom(
        original,
        years,
        minimum,
        cathodic_protection=typed.get("cathodic_protection", False),
        cause_removed=typed.get("cause_removed", False),
        **numbers,
    )
    found = intervals(bottom, codes.tank_longest_years)
    needed = repair_needed(bottom, wanted, codes.tank_longest_years) if wanted else None
    warnings = _warnings(bottom, found)
    if not is_plate:
        unit = ""
    elif minimum < code_minimum * (1 - 1e-9):
        warnings.append(
            f"The minimum is under API 653's {code_minimum:g} {unit}, "
            "which only leak detection with containment, or a reinforced lining, can lower."
        )
    if wanted and needed is None:
        cause = (
            f"the cap is {codes.tank_longest_years:g}"
            if wanted > codes.tank_longest_years
            else "not even one to the original thickness"
        )
        warnings.append(f"No repair gives {wanted:g} years: {cause}.")
    sides = (found.top, found.bottom)
    return TankInterval(
        id=typed.get("id", ""),
        unit=unit,
        minimum=minimum,
        api653_years=found.api653_years,
        bounded_years=min(side.bounded_years for side in sides),
        linear_years=min(side.linear_years for side in sides),
        hole_through_years=min(side.hole_through_years for side in sides),
        recommended_years=found.recommended_years,
        governed_by=found.governed_by,
        next_inspection=years_after(inspected, found.recommended_years) if inspected else None,
        wanted_years=wanted,
        repair_to_needed=needed,
        top=found.top,
        bottom=found.bottom,
        warnings=warnings,
        _bottom=bottom,
    )


def _share_of_original(depth: Any, original: Any) -> Any:
    share, whole = parse_number(str(depth)), parse_number(str(original))
    if not (share and whole and share.unit == "%"):
        return depth
    return f"{min(share.values.values()) * min(whole.values.values()) / 100!r} {whole.unit or ''}"


def _warnings(tank: Bottom, found: Intervals) -> list[str]:
    warnings = []
    hole = min(found.top.hole_through_years, found.bottom.hole_through_years)
    if found.api653_years > hole * (1 + 1e-9):
        interval = (
            "has no limit"
            if math.isinf(found.api653_years)
            else f"of {found.api653_years:.1f} years ends after that"
        )
        warnings.append(
            f"At the real rate the bottom has a hole through it in {hole:.1f} years. "
            f"API 653's interval {interval}: do not use it."
        )
    if found.recommended_years == 0:
        warnings.append(
            "After repairs the bottom is at or under the minimum thickness. "
            "It needs more repair before it returns to service."
        )
    sides = (
        ("top", found.top, tank.top_depth, bool(tank.coating_life), "a coating that outlasts the interval"),
        (
            "bottom",
            found.bottom,
            tank.bottom_depth,
            tank.cathodic_protection,
            "effective cathodic protection",
        ),
    )
    for name, side, depth, is_protected, protection in sides:
        if depth is None and not side.depth:
            warnings.append(f"The {name} side was left out, and counts as uncorroded.")
        elif not side.api653_rate and not is_protected:
            warnings.append(
                f"The {name} side's API 653 rate comes out as zero, "
                f"which the standard allows only with {protection}."
            )
    return warnings
