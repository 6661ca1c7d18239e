"""The workbook's sheet of every measured location."""

from collections.abc import Iterable, Iterator, Sequence

from bnrisk.core.circuit_results import Circuit, LocationWall, shortness
from bnrisk.core.display import Display, Unit
from bnrisk.core.errors import counted
from bnrisk.core.results import ItemResult, Quantiles
from bnrisk.engine.circuits import agrees
from bnrisk.report.readable_sheet import Cell, Column, Marked
from bnrisk.risk.measure_next import LIKELY

LOCATIONS_NOTE = (
    "At the quarter's end. Items are in the order of the Summary, each with its shortest life first. "
    "The likely wall is the median, and there is a 5 % chance that the wall is under its low estimate."
)
_UNNAMED = "The wall"


def location_columns(display: Display) -> list[Column]:
    def measure(unit: Unit, name: str, hint: str = "") -> Column:
        return Column(unit.heading(name), 14, hint, "number", unit.decimals)

    wall_life = "Until the wall has a 5 % chance of being at its required thickness."
    code_life = "By API 510 or 570. It believes a doubtful thin reading, until that is marked rejected."
    return [
        Column("Item", 15),
        Column("Location", 20),
        Column("Last measured", 13, kind="date"),
        measure(display.length, "Last reading", "Of several on one day, the thinnest."),
        measure(display.length, "Required thickness"),
        measure(display.length, "Likely wall", "The median, from the readings and the process since."),
        measure(display.length, "Wall, low estimate", "There is a 5 % chance that the wall is thinner."),
        measure(display.rate, "Rate by the code", "The corrosion rate by API 510 or 570."),
        Column("Life by the code, years", 13, code_life, "years", 1),
        Column("Life by the wall, years", 13, wall_life, "years", 1),
        Column("Measure next", 11, "Where a reading would tell most. The remarks say why.", "label"),
        Column("Remarks", 56),
    ]


def location_rows(
    period: str, items: Iterable[ItemResult], circuits: Sequence[Circuit], display: Display
) -> list[list[Cell]]:
    by_item = {circuit.id: circuit for circuit in circuits if circuit.period == period}
    rows: list[list[Cell]] = []
    for item in items:
        if (circuit := by_item.get(item.id)) and agrees(circuit, item):
            rows += _circuit_rows(circuit, display)
        elif wall := item.wall:
            cells = [
                *(item.id, wall["location"] or _UNNAMED, wall["last_measured"], None),
                *_wall_cells(wall["required_mm"], wall["thickness_mm"], display),
                *(None, _years(item.outlook["code_years"]), _years(wall["life_years"]["p05"]), None),
            ]
            rows.append([*cells, "Only the item's governing wall is shown, as it was recorded."])
    return rows


def _circuit_rows(circuit: Circuit, display: Display) -> Iterator[list[Cell]]:
    if rest := circuit.unmeasured:
        yield [
            *(circuit.id, counted(rest["components"], "unmeasured component"), None, None),
            *_wall_cells(rest["required_mm"], rest["thickness_mm"], display),
            *(None, None, _years(rest["life_years"]["p05"]), None),
            "An estimate for the thinnest of the components that have no reading.",
        ]
    for location in sorted(circuit.locations, key=lambda each: shortness(each, each.thickness_mm)):
        last = location.readings[-1] if location.readings else None
        is_thin = last is not None and last["mm"] <= (location.required_mm or 0)
        yield [
            circuit.id,
            location.cml or _UNNAMED,
            last["date"] if last else None,
            Marked(display.length.value(last["mm"]), is_alarm=is_thin) if last else None,
            *_wall_cells(location.required_mm, location.thickness_mm, display),
            display.rate.value(location.code_rate_mm_y),
            _years(location.code_life_years),
            _years(location.life_years["p05"]),
            "Yes" if location.cml in circuit.measure_next else None,
            " ".join(_remarks(location)),
        ]


def _wall_cells(required_mm: float | None, mm: Quantiles, display: Display) -> list[Cell]:
    walls = [
        Marked(display.length.value(wall), is_alarm=wall is not None and wall <= (required_mm or 0))
        for wall in (mm["p50"], mm["p05"])
    ]
    return [display.length.value(required_mm), *walls]


def _years(life: float | None) -> Cell:
    return Marked(life, is_alarm=True) if life == 0 else life


def _remarks(location: LocationWall) -> Iterator[str]:
    if location.why_measure:
        yield location.why_measure
    if location.readings and location.readings[-1]["chance_wrong"] > LIKELY:
        yield "The last reading is more likely wrong than right."
    elif doubted := [reading for reading in location.readings if reading["doubt"]]:
        yield f"The reading of {doubted[-1]['date']} is doubtful: {doubted[-1]['doubt']}."
    if location.required_mm is None:
        yield "It has no required thickness, and so no life."
    if location.side == "external":
        yield "Corrodes from outside."
