"""A limit, laid out."""

import math
from collections.abc import Iterable
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

from bnrisk.core.display import Unit
from bnrisk.core.errors import listing
from bnrisk.core.periods import Quarter, years_between
from bnrisk.report.layout import (
    BLUE,
    GREY,
    RED,
    Chart,
    Page,
    Table,
    line,
)
from bnrisk.report.whatif import METHOD

if TYPE_CHECKING:
    from bnrisk.engine.scenarios.limit import Limit, LimitResult, Overall


def _inwards(value: float, step: float, unit: Unit, *, is_low_end: bool) -> str:
    """The end of a range, rounded into it, so that the figure shown still reaches the date.

    >>> from bnrisk.core.display import US
    >>> _inwards(2, 0.1, US.velocity, is_low_end=False), _inwards(2, 0.1, US.velocity, is_low_end=True)
    ('6.56', '6.57')
    """
    if unit.scale == 1:
        return f"{value:g}"
    per_unit = 10 ** (1 - math.floor(math.log10(step * unit.scale) + 1e-6))
    # The values that were tried are rounded to nine decimals.
    scaled = round(unit.value(value) * per_unit, 4)
    return f"{(math.ceil(scaled) if is_low_end else math.floor(scaled)) / per_unit:g}"


def limit_page(result: LimitResult) -> Page:
    is_least = result.less_is_harsher
    of, unit = result._shown or (result.of, result.display.input("", None))
    end = partial(_inwards, step=result.step, unit=unit)

    def value_of(limit: Limit | Overall) -> str:
        if limit.value is None:
            return "none"
        return f"{'' if limit.binding else beyond} {end(limit.value, is_low_end=is_least)}".strip()

    def spans(ranges: Iterable[tuple[float, float]]) -> str:
        return ", ".join(
            f"{end(low, is_low_end=True)} to {end(high, is_low_end=False)}" for low, high in ranges
        )

    heading, most, beyond, milder = (
        ("Lowest", "least", "under", "More") if is_least else ("Highest", "most", "over", "Less")
    )
    answer = result.by_life
    measures = {"days": result.by_days, "metal": result.by_metal}
    parts = {name: limit for name, limit in measures.items() if limit and limit.items}
    limits = {"each item's life": answer} | {
        f"{name} alone": part for name, part in parts.items() if parts.keys() - {name}
    }
    rows = [
        [name, value_of(limit), limit.binding or "-", spans(limit.ranges) or "-", len(limit.items)]
        for name, limit in limits.items()
    ]
    if result.overall._is_window:
        rows.insert(0, ["critical window", value_of(result.overall), result.overall.binding, "-", "-"])
    table = Table(
        "Limits",
        ["By", heading, "Set by", "Values that reach the date", "Items"],
        rows,
        f"Tried in steps of {result.step * unit.scale:.4g}. A measured item is judged by its wall.",
        last_numeric=1,
    )
    overall = result.overall
    summary = f"{of}: no value reaches {result.date}; {answer.binding} ends first."
    if answer.value is not None:
        summary = f"{of}: the {most} that reaches {result.date} is {value_of(answer)}"
        summary += f"; {answer.binding} binds." if answer.binding else "."
        if overall._is_window:
            within = f"within the critical window {overall.binding}"
            summary = f"{of}: no value that reaches {result.date} stays {within}."
            if overall.value is not None:
                summary = f"{of}: the {most} that stays {within} is {value_of(overall)}."
            summary += f" By life alone, the {most} that reaches {result.date} is {value_of(answer)}."
        if result.no_known_life:
            unknown = listing(result.no_known_life, 6)
            summary += f" No life is known for {unknown} at that value, so it may not reach the date."
        mild_end = result.curve[-1 if is_least else 0]["value"]
        if result.ranges != [tuple(sorted((mild_end, answer.value)))]:
            summary += f" {milder} is not always safer: the values that reach it are {spans(result.ranges)}."
    if short := result.already_short:
        aside = "" if short == answer.items else ", and set aside"
        summary += f" Already short of the date as they run now{aside}: {listing(short, 6)}."
    start, values = Quarter.parse(result.base).end, [unit.value(point["value"]) for point in result.curve]
    wanted = years_between(start, result.date)
    traces = []
    for label, colour in zip(parts, (BLUE, GREY), strict=False):
        lives = [years_between(start, point[f"{label}_end_date"] or date.max) for point in result.curve]
        traces.append(line(label, values, [min(max(life, 0), 3 * wanted) for life in lives], colour))
    chart = Chart(
        f"Years until the first item ends, up to {3 * wanted:.1f}",
        [*traces, line(str(result.date), [values[0], values[-1]], [wanted] * 2, RED, "dot")],
        of,
        "Years",
    )
    subtitle = f"{of}, held from the end of {result.base} on"
    return Page(
        f"Limit: {result.plant}",
        subtitle,
        summary,
        [table],
        [chart],
        result.display.texts(result.warnings),
        METHOD,
    )
