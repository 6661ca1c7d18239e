"""How files were understood, in words."""

import re
from collections.abc import Iterator

from bnrisk.core.display import Display
from bnrisk.core.errors import counted, listing
from bnrisk.core.file_summary import FileSummary
from bnrisk.engine.checking import CheckResult, SeriesSummary
from bnrisk.report.layout import Row, Table
from bnrisk.report.release import releases_table
from bnrisk.report.screening import as_shown, screening_table
from bnrisk.risk.cautions import percent
from bnrisk.streams.blends import api_from_density
from bnrisk.streams.cuts import CUT_PROPERTIES

_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space", "spaces": "space"}


def describe(file: FileSummary) -> Iterator[str]:
    yield f"{file.name} ({file.role})"
    form = [file.encoding or file.container]
    form += [f"{_SEPARATORS.get(file.separator, file.separator)}-separated"] if file.separator else []
    form += (
        ["decimal comma" if file.decimal == "," else "decimal point"] if file.role != "inspections" else []
    )
    yield (
        f"Form:    {', '.join([*form, *filter(None, [file.layout])])}; "
        f"{counted(file.rows, 'row')} from row {file.first_data_row}"
    )
    by_role: dict[str, list[str]] = {}
    for label, role in file.columns.items():
        by_role.setdefault(role, []).append(label)
    yield "Columns: " + "; ".join(f"{role} = {listing(labels, 6)}" for role, labels in by_role.items())
    by_unit: dict[str, list[str]] = {}
    for label, unit in file.units.items():
        by_unit.setdefault(unit, []).append(label)
    if by_unit:
        yield "Units:   " + "; ".join(f"{unit} for {listing(labels, 6)}" for unit, labels in by_unit.items())
    if file.first:
        yield f"Dates:   {file.first} to {file.last}; order {file.date_order}; zone {file.timezone}"
    yield from (f"Note:    {note}" for note in dict.fromkeys(file.notes))


def _series_row(series: SeriesSummary, display: Display) -> list[object]:
    shares, unit = series.coverage, display.input(series.name, series.unit)
    worst = min(shares, key=shares.__getitem__, default=None)
    return [
        display.text(series.name),
        f"{series.readings:,}",
        f"{sum(series.bad_readings.values()):,}",
        *map(unit.number, (series.lowest, series.highest)),
        unit.label,
        percent(sum(shares.values()) / len(shares)) if shares else "-",
        f"{worst}: {percent(shares[worst])}" if worst and shares[worst] < 0.995 else "",
    ]


def series_table(result: CheckResult) -> Table:
    headers = ["Series", "Readings", "Bad", "Lowest", "Highest", "Unit", "Coverage", "Worst quarter"]
    rows = [_series_row(series, result.display) for series in result.series]
    return Table("Series", headers, rows, last_numeric=6)


def _source(name: str, source: str, display: Display) -> str:
    """A design value is shown with its unit, so that a bare number that was meant as °F stands out."""
    if design := re.fullmatch(r"design (-?[\d.]+(?:e[-+]\d+)?)", source):
        return f"design {display.input(name, display.stored_unit(name)).text(float(design[1]))}"
    return source


def item_tables(result: CheckResult) -> list[Table]:
    """The items as they were understood, and any screening, filled-in strengths and releases."""
    display = result.display
    items: list[Row] = [
        {
            "Item": item["id"],
            "Material": item["material"],
            "Service": ", ".join([*item["service"], *["insulated"] * item["insulated"]]),
            "Mechanisms": ", ".join(item["mechanisms"]) or item["network"],
            "Measurements": item["measurements"] or "",
        }
        for item in result.items
    ]
    inputs: list[Row] = [
        {"Item": item["id"], "Inputs": "; ".join(sources)}
        for item in result.items
        if (
            sources := [
                f"{name}: {_source(name, source, display)}"
                for name, source in item["sources"].items()
                if source != "default"
            ]
        )
    ]
    by_title = {"Items": items, "Inputs": inputs}
    tables = [Table.of(title, rows, last_numeric=0) for title, rows in by_title.items() if rows]
    if any(item["screening"] for item in result.items):
        tables.append(
            screening_table(
                (
                    (
                        item["id"],
                        item["mechanisms"],
                        as_shown(item["screening"], item["id"] in result._losing_credit),
                    )
                    for item in result.items
                ),
                display,
            )
        )
    filled = [
        [item["id"], display.text(item["strengths_from"])] for item in result.items if item["strengths_from"]
    ]
    strengths = Table("Strengths", ["Item", "Strengths that were filled in"], filled, last_numeric=0)
    return tables + [table for table in (strengths, releases_table(result.items, display)) if table.rows]


def stream_tables(result: CheckResult) -> list[Table]:
    """The crudes with their mass balances, the streams, and what each crude gives each stream."""
    is_us = result.display.system == "us"
    crudes = [
        [
            crude.name,
            f"{len(crude.cuts)} in {crude.file}" if crude.file else "none: estimated",
            *(
                _figure(figures.get(name))
                for name in CUT_PROPERTIES
                for figures in (crude.whole, crude.from_cuts)
            ),
            _api_gravity(crude.density_kg_m3) if is_us else _figure(crude.density_kg_m3),
        ]
        for crude in result.crudes
    ]
    streams = [
        [
            stream.name,
            result.display.text(stream.boiling_range),
            listing(stream.items, 6) or "none",
            stream.laboratory_results,
        ]
        for stream in result.streams
    ]
    parts = [
        [
            stream.name,
            part.crude,
            f"{part.yield_pct:.1f}",
            *(_figure(part.values.get(name)) for name in CUT_PROPERTIES),
            listing(part.estimated),
        ]
        for stream in result.streams
        for part in stream.crudes
    ]
    balance = ["Sulphur", "From its cuts", "TAN", "From its cuts", "°API" if is_us else "kg/m³"]
    tables = [
        Table("Crudes", ["Crude", "Cuts", *balance], crudes, last_numeric=5),
        Table("Streams", ["Stream", "Boiling range", "Items", "Laboratory results"], streams, last_numeric=1),
        Table(
            "Crudes in each stream",
            ["Stream", "Crude", "Yield, wt%", "Sulphur", "TAN", "Estimated"],
            parts,
            last_numeric=4,
        ),
    ]
    return [table for table in tables if table.rows]


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:.4g}"


def _api_gravity(density_kg_m3: float | None) -> str:
    return f"{api_from_density(density_kg_m3):.1f}" if density_kg_m3 else "-"
