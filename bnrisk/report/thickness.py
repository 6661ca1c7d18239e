"""A thickness survey's results, laid out."""

from datetime import date
from typing import TYPE_CHECKING

from bnrisk.core.errors import counted
from bnrisk.core.notices import Notice
from bnrisk.core.periods import years_after
from bnrisk.core.units import convert
from bnrisk.report.layout import (
    GREY,
    RED,
    SERIES_COLOURS,
    Chart,
    Page,
    Row,
    Table,
    dots,
    figure,
    line,
    years,
)
from bnrisk.wall.api510 import Life

if TYPE_CHECKING:
    from bnrisk.calculators.thickness import GoverningLocation, LocationResult, ThicknessResult

_MOST_CHARTS = 24
_LONGEST_PROJECTION_YEARS = 25
_METHOD = (
    "The long-term rate runs from the first reading to the latest, and the short-term rate from the "
    "previous one (API 510). Life is the thinnest reading since the last replacement, less the required "
    "thickness, over the governing rate; it counts from the latest reading. Inspection intervals follow "
    "secondary accounts of API 510 and 570. Dashed lines are projections at the governing rate."
)


def _urgency(location: LocationResult | GoverningLocation) -> tuple[date, float]:
    return location.retirement_date or date.max, location.life_years or 0


def _name(item: str, cml: str) -> str:
    return ", ".join(filter(None, (item, cml))) or "the location"


def _life_cells(location: LocationResult | GoverningLocation) -> Row:
    return {
        "Life, years": years(location.life_years),
        "Retire": location.retirement_date or "-",
        "Inspect by": location.next_inspection or "-",
    }


def _location_row(location: LocationResult, rate_unit: str) -> Row:
    def rate(mm_y: float | None) -> str:
        return figure(mm_y and convert(mm_y, "mm/y", rate_unit))

    return {
        "Item": location.item,
        "Location": location.cml,
        "Wall": figure(location.thickness),
        "Required": figure(location.required),
        "Long-term": rate(location.long_term_mm_y),
        "Short-term": rate(location.short_term_mm_y),
        "Regression": rate(location.regression_mm_y),
        **_life_cells(location),
        "Governing rate": location.governed_by,
        "Flags": ", ".join(dict.fromkeys(flag.code.replace("_", " ") for flag in location.flags)),
    }


def thickness_page(result: ThicknessResult) -> Page:
    rate_unit = "mpy" if result.unit in ("in", "mils") else "mm/y"
    items, locations = sorted(result.items, key=_urgency), sorted(result.locations, key=_urgency)
    governing: list[Row] = [
        {"Item": item.item, "Location": item.cml, **_life_cells(item), "Why it governs": item.why}
        for item in items
    ]
    unit = "inches" if result.unit == "in" else result.unit
    title = f"Locations, with thickness in {unit} and rates in {rate_unit}"
    rows = [_location_row(location, rate_unit) for location in locations]
    tables = [
        Table.of("Items, by their governing location", governing, first_numeric=2, last_numeric=4),
        Table.of(title, rows, first_numeric=2, last_numeric=9),
    ]
    if result.piping:
        tables.append(
            Table("Piping", ["How it was worked out"], [[line] for line in result.piping], first_numeric=1)
        )
    warnings = list(result.warnings)
    if flagged := [location for location in locations if location.flags]:
        flags = [[location.item, location.cml, flag] for location in flagged for flag in location.flags]
        tables.append(Table("Flags", ["Item", "Location", "Flag"], flags, first_numeric=3))
        text = f"{len(flagged)} of {len(locations)} locations are flagged."
        warnings.append(Notice("locations_flagged", text))
    charts = [
        _chart(item, [life for life in result._lives if life.location.item == item.item], result.unit)
        for item in items[:_MOST_CHARTS]
    ]
    subtitle = f"{counted(len(items), 'item')}, {counted(len(locations), 'location')}"
    subtitle += f"; plots for the {_MOST_CHARTS} most urgent items" if len(items) > _MOST_CHARTS else ""
    title = "Thickness: rates and remaining life"
    return Page(title, subtitle, _summary(items), tables, charts, warnings, _METHOD, result.files)


def _summary(items: list[GoverningLocation]) -> str:
    first, lifeless = items[0], sum(item.life_years is None for item in items)
    if first.life_years is None:
        return "No life can be given."
    rest = f" No life can be given for {counted(lifeless, 'other item')}." if lifeless else ""
    if first.life_years <= 0:
        return f"Already at or under its required thickness: {_name(first.item, first.cml)}.{rest}"
    return (
        f"First to reach its required thickness: {_name(first.item, first.cml)}, "
        f"on {first.retirement_date or 'a date beyond the calendar'}.{rest}"
    )


def _chart(item: GoverningLocation, lives: list[Life], unit: str) -> Chart:
    lives = sorted(lives, key=lambda life: (life.location.cml != item.cml, life.retirement or date.max))
    traces = []
    for life, colour in zip(lives, SERIES_COLOURS, strict=False):
        runs = life.location.runs
        days = [day for run in runs for day in [*(point.day for point in run.points), None]]
        values = [value for run in runs for value in [*(point.value for point in run.points), None]]
        traces.append(line(life.location.cml or "readings", days, values, colour, marked=True))
        if baselines := [run.baseline for run in runs if run.baseline]:
            starts, walls = [point.day for point in baselines], [point.value for point in baselines]
            traces.append(dots("", starts, walls, GREY, "diamond-open"))
        if life.day and life.thickness is not None and life.rates.governing and (life.years or 0) > 0:
            ahead = min(life.years or 0, _LONGEST_PROJECTION_YEARS)
            falling = [life.thickness, life.thickness - ahead * life.rates.governing]
            traces.append(line("", [life.day, years_after(life.day, ahead)], falling, colour, "dash"))
    span = [day for trace in traces for day in trace["x"] if day]
    limits = {
        life.location.required: colour
        for life, colour in zip(lives, SERIES_COLOURS, strict=False)
        if life.location.required is not None
    }
    for at, (required, colour) in enumerate(limits.items() if span else ()):
        name, shade = "" if at else "required", colour if len(limits) > 1 else RED
        traces.append(line(name, [min(span), max(span)], [required] * 2, shade, "dot"))
    return Chart(item.item or "Thickness against time", traces, y_title=f"Thickness, {unit}")
