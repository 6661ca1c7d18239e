"""Tank bottom intervals, laid out."""

import math
from collections import Counter
from typing import TYPE_CHECKING

from bnrisk.core.errors import counted
from bnrisk.report.layout import (
    AMBER,
    BLUE,
    GREY,
    RED,
    Chart,
    Page,
    Row,
    Table,
    figure,
    line,
    rate_unit,
    years,
)

if TYPE_CHECKING:
    from bnrisk.calculators.tank import TankResult
    from bnrisk.plant.tank_floors import TankInterval

_MOST_CHARTS = 24
_NO_LIMIT = "no limit"
_METHOD = (
    "API 653 takes its rate from the thickness after repairs, so a thorough repair makes a fast-corroding "
    "floor look slow. The bounded rate of Myers (2017), Bounding the Minimum API 653 Tank Bottom Corrosion "
    "Rate, keeps the interval from passing hole-through, but may end exactly there. The linear rate is the "
    "deepest corrosion over the years in service. The recommended interval is the shortest of API 653's, "
    "the bounded ones, the cap and, unless the cause of the corrosion was removed, the linear time to the "
    "minimum."
)


def tank_page(result: TankResult) -> Page:
    tanks = sorted(result.tanks, key=lambda tank: tank.recommended_years)
    first = tanks[0]
    inspections = Counter(tank.id for tank in tanks)

    def named(tank: TankInterval) -> str:
        return f"{tank.id}, {tank.inspected}" if inspections[tank.id] > 1 and tank.inspected else tank.id

    is_dated = any(tank.next_inspection for tank in tanks)
    is_wanted = any(tank.wanted_years for tank in tanks)
    intervals: list[Row] = [
        {
            "Tank": named(tank) or "-",
            "Recommended": years(tank.recommended_years, _NO_LIMIT),
            "API 653": years(tank.api653_years, _NO_LIMIT),
            "Bounded": years(tank.bounded_years, _NO_LIMIT),
            "Linear to minimum": years(tank.linear_years, _NO_LIMIT),
            "Hole-through": years(tank.hole_through_years, _NO_LIMIT),
            **({"Inspect by": tank.next_inspection or "-"} if is_dated else {}),
            **({"Repair needed": _repair(tank)} if is_wanted else {}),
            "Governed by": tank.governed_by,
        }
        for tank in tanks
    ]
    by_side: list[Row] = [
        {
            "Tank": named(tank) or "-",
            "Side": name,
            "Unit": tank.unit,
            "Depth": figure(side.depth),
            "After repair": figure(side.after_repair),
            "API 653 rate": figure(side.api653_rate * rate_unit(tank.unit).scale),
            "Bounded rate": figure(side.bounded_rate * rate_unit(tank.unit).scale),
            "Linear rate": figure(side.linear_rate * rate_unit(tank.unit).scale),
            "API 653, years": years(side.api653_years, _NO_LIMIT),
            "Bounded, years": years(side.bounded_years, _NO_LIMIT),
            "Linear, years": years(side.linear_years, _NO_LIMIT),
        }
        for tank in tanks
        for name, side in (("top", tank.top), ("bottom", tank.bottom))
    ]
    overview = Table.of("Intervals, in years", intervals, last_numeric=5 + is_dated + is_wanted)
    rates = " or ".join(dict.fromkeys(rate_unit(tank.unit).label for tank in tanks))
    note = f"Rates are in {rates}, before any credit for a coating or cathodic protection."
    sides = Table.of("By side", by_side, note, first_numeric=3)
    warnings = [
        *result.warnings,
        *(warning.about(named(tank)) for tank in tanks for warning in tank.warnings),
    ]
    subject = f"{named(first)} is due first, within" if len(tanks) > 1 else "Inspect again within"
    summary = f"{subject} {first.recommended_years:.2f} years, set by {first.governed_by}."
    rows = sum(tank.rows for tank in tanks)
    return Page(
        "Tank bottoms: next inspection",
        counted(len(inspections), "tank") + (f", from {rows:,} rows" if rows > len(tanks) else ""),
        summary,
        [overview, sides],
        [_chart(tank, named(tank)) for tank in tanks[:_MOST_CHARTS]],
        warnings,
        _METHOD,
        result.files,
    )


def _repair(tank: TankInterval) -> str:
    if tank.wanted_years is None:
        return "-"
    if not (needed := tank.repair_to_needed):
        return f"{'not possible' if needed is None else 'none'} for {tank.wanted_years:g} y"
    # Rounding down would fall short of the interval.
    step = 10.0 ** (math.floor(math.log10(needed)) - 2)
    return f"to {figure(math.ceil(needed / step - 1e-6) * step)} {tank.unit} for {tank.wanted_years:g} y"


def _chart(tank: TankInterval, tank_name: str) -> Chart:
    bottom = tank._bottom
    name, side = min(
        (("top", tank.top), ("bottom", tank.bottom)),
        key=lambda entry: (entry[1].linear_years, -entry[1].depth),
    )
    finite = [life for life in (tank.api653_years, side.hole_through_years) if life < 100]
    horizon = 1.05 * max([tank.recommended_years, 5, *finite])

    def falling(label: str, rate: float, colour: str, dash: str) -> dict[str, object]:
        end = min(horizon, side.after_repair / rate) if rate else horizon
        return line(label, [0, end], [side.after_repair, side.after_repair - rate * end], colour, dash)

    past = [bottom.original, bottom.original - side.depth, side.after_repair]
    traces = [
        line("as found, then repaired", [-bottom.years, 0, 0], past, GREY, marked=True),
        falling("real rate", side.linear_rate, BLUE, "solid"),
        falling("bounded", side.bounded_rate, BLUE, "dash"),
        falling("API 653", side.api653_rate, AMBER, "dash"),
        line("minimum", [-bottom.years, horizon], [tank.minimum] * 2, RED, "dot"),
        line("recommended", [tank.recommended_years] * 2, [0, bottom.original], "#2b7a4b"),
    ]
    is_protected = bottom.coating_life if name == "top" else bottom.cathodic_protection
    title = f"{tank_name or 'The bottom'}: {name} side" + (", without protection" if is_protected else "")
    y_title = f"Thickness, {tank.unit}".removesuffix(", ")
    return Chart(title, traces, "Years from the inspection", y_title, {"yaxis": {"rangemode": "tozero"}})
