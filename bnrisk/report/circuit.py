"""The circuits of a plant, as a page and as sheets."""

import re
from pathlib import Path

import pandas as pd

from bnrisk.core.circuit_results import Circuit, CircuitResult, LocationWall, shortness
from bnrisk.core.display import Display, Unit
from bnrisk.core.errors import counted
from bnrisk.core.notices import Notice
from bnrisk.core.results import Quantiles
from bnrisk.report.circuit_data import circuit_data
from bnrisk.report.html import render_calculation
from bnrisk.report.layout import Alarm, Page, Row, Table, chance
from bnrisk.report.sheets import write_csv, write_tables
from bnrisk.report.writing import write_each

_METHOD = (
    "Table rates follow the process, and thickness readings correct them for each location. The gauge error "
    "and the survey offsets are learnt from all of the plant's readings. Each range is from 5 to 95 %. Lives "
    "count from the quarter's end. The model is ours, and no standard describes it. It discounts a doubtful "
    "reading, but the code's life believes every thin one until it is marked rejected."
)


def circuit_page(result: CircuitResult) -> Page:
    count = sum(len(item.locations) for item in result.items)
    items = sorted(result.items, key=lambda item: shortness(item, item.thinnest_mm))
    display, length = result.display, result.display.length
    summary = (
        f"{counted(count, 'location')} on {counted(len(items), 'item')}. The gauge error is about "
        f"{length.text(result.gauge_error_mm)}, "
        f"and a whole survey is off by about {length.text(result.survey_offset_mm)}."
    )
    tables = [
        Table.of(
            "Items, the shortest life first",
            [_item_row(item, length) for item in items],
            _item_note(items),
            1,
            5,
        ),
        Table.of("Measure next", [row for item in items for row in _next_rows(item)], first_numeric=99),
        Table.of(
            "Doubtful readings",
            [row for item in items for row in _doubtful_rows(item, length)],
            first_numeric=3,
            last_numeric=4,
        ),
    ]
    return Page(
        f"Circuits of {result.plant}",
        f"At the end of {result.period}. The last reading is of {max(item.last_measured for item in items)}.",
        summary,
        [table for table in tables if table.rows],
        warnings=display.texts(result.warnings),
        method=_METHOD,
        files=result._files,
        template="circuit.html",
        data=[{"id": item.id, "circuit": circuit_data(item), "units": display.to_dict()} for item in items],
    )


def location_table(item: Circuit, length: Unit) -> Table:
    """For the terminal. The page's script draws its own, which can be sorted."""
    ranked = sorted(item.locations, key=lambda each: shortness(each, each.thickness_mm))
    rows = [
        _wall_row(each.cml or "the wall", each.required_mm, each.thickness_mm, each.life_years, length)
        | {"Code's\nlife": _years(each.code_life_years), "Last\nreading": _last_reading(each, length)}
        for each in ranked
    ]
    if rest := item.unmeasured:
        name = f"{rest['components']:,} unmeasured"
        rows.insert(
            0,
            dict.fromkeys(rows[0], "-")
            | _wall_row(name, rest["required_mm"], rest["thickness_mm"], rest["life_years"], length),
        )
    is_doubted = any(isinstance(row["Last\nreading"], Alarm) for row in rows)
    note = "A ? marks a doubtful reading." * is_doubted
    return Table.of(f"{item.id}: locations, the shortest life first", rows, note)


def _years(value: float | None) -> str:
    return "-" if value is None else f"{value:.1f}" if value < 100 else "100+"


def _wall_range(mm: Quantiles, length: Unit) -> str:
    return f"{length.number(mm['p50'])} ({length.number(mm['p05'])} to {length.number(mm['p95'])})"


def _life_range(life: Quantiles) -> str:
    if life["p50"] is None:
        return "-"
    text = f"{_years(life['p50'])} ({_years(life['p05'])} to {_years(life['p95'])})"
    return text if life["p05"] else Alarm(text)


def _wall_row(name: str, required_mm: float | None, mm: Quantiles, life: Quantiles, length: Unit) -> Row:
    return {
        "Location": name,
        f"Required,\n{length.label}": length.number(required_mm),
        length.heading("Wall"): _wall_range(mm, length),
        "Life, years": _life_range(life),
    }


def _last_reading(location: LocationWall, length: Unit) -> str:
    if not location.readings:
        return "-"
    last = location.readings[-1]
    text = f"{length.number(last['mm'])}, {last['date'][:7]}"
    return Alarm(f"? {text}") if last["doubt"] else text


def _item_row(item: Circuit, length: Unit) -> Row:
    return {
        "Item": item.id,
        "Locations": len(item.locations),
        length.heading("Thinnest wall"): _wall_range(item.thinnest_mm, length),
        "Life, years": _life_range(item.life_years),
        "Code's life": _years(item.code_life_years),
        length.heading("Gauge"): length.number(item.gauge_error_mm),
    }


def _item_note(items: list[Circuit]) -> str:
    note = "Each figure is a median, with its range from 5 to 95 %."
    return note + " Unmeasured components count too." * any(item.unmeasured for item in items)


def _next_rows(item: Circuit) -> list[Row]:
    why = {location.cml: location.why_measure for location in item.locations}
    return [{"Item": item.id, "Location": name or "the wall", "Why": why[name]} for name in item.measure_next]


def _doubtful_rows(item: Circuit, length: Unit) -> list[Row]:
    return [
        {
            "Item": item.id,
            "Location": location.cml or "the wall",
            "Date": mark["date"] + f" ({mark['kind']})" * (mark["kind"] != "measured"),
            length.heading("Reading"): length.number(mark["mm"]),
            "Chance wrong": chance(mark["chance_wrong"]),
            "Doubt": mark["doubt"],
        }
        for location in item.locations
        for mark in (*location.nominals, *location.readings)
        if mark["doubt"]
    ]


def _with_us_columns(frame: pd.DataFrame, display: Display) -> pd.DataFrame:
    """For a plant in US units, each column in mm or mm/y is followed by the same in inches or mpy."""
    columns = {}
    for name in frame:
        columns[name] = frame[name]
        if display.system == "us" and (metric := re.fullmatch(r"(.*_|)mm(_y)?", str(name))):
            unit = display.rate if metric[2] else display.length
            columns[metric[1] + unit.label] = unit.value(frame[name].astype(float))
    return pd.DataFrame(columns)


def write_circuit(result: CircuitResult, folder: Path) -> tuple[list[Path], list[Notice]]:
    """The files written, and a warning for each that could not be."""
    locations = result.to_frame()
    readings = [
        {"item": item.id, "cml": location.cml, **mark}
        for item in result.items
        for location in item.locations
        for mark in (*location.nominals, *location.readings)
    ]
    readings += [
        {"item": item.id, **row, "kind": "rejected"} for item in result.items for row in item.rejected
    ]
    tables = {
        "Locations": _with_us_columns(locations, result.display),
        "Readings": _with_us_columns(pd.DataFrame(readings), result.display),
        "Warnings": pd.DataFrame(
            [(result.display.text(each), each.code) for each in result.warnings], columns=["warning", "code"]
        ),
    }
    return write_each(
        folder,
        {
            "circuit.html": lambda path: path.write_text(
                render_calculation(circuit_page(result)), encoding="utf-8"
            ),
            "circuit.xlsx": lambda path: write_tables(tables, result._files, path),
            "circuit.csv": lambda path: write_csv(locations, path),
        },
    )
