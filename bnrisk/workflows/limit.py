"""The most of one input at which every chosen item still reaches a date."""

from collections.abc import Sequence
from datetime import date

from bnrisk.core.errors import listing, refuse
from bnrisk.core.files import StrPath
from bnrisk.core.notices import Notice
from bnrisk.core.number_text import parse_difference, unit_in
from bnrisk.core.tuning import one_blas_thread
from bnrisk.engine.base_quarter import base_quarter, item_warnings, read_plant
from bnrisk.engine.scenarios.axes import Axis
from bnrisk.engine.scenarios.changes import about_other_temperatures, about_streams
from bnrisk.engine.scenarios.forward import forwards
from bnrisk.engine.scenarios.limit import (
    Limit,
    LimitResult,
    days_end,
    find_limit,
    is_less_harsher,
    life_end,
    metal_end,
)
from bnrisk.engine.scenarios.schema import Scenario, item_ids
from bnrisk.engine.scenarios.window_limits import overall_limit
from bnrisk.plant.load import DataInput, PlantInput
from bnrisk.readers.arguments import Arguments, Measure


@one_blas_thread()
def limit(
    plant: PlantInput,
    of: str,
    *,
    until: date | str | None = None,
    items: Sequence[str] | None = None,
    base: str | None = None,
    step: Measure | None = None,
    allowance: Measure | None = None,
    out: StrPath | None = None,
    ledger: StrPath | None = None,
    data: DataInput | None = None,
) -> LimitResult:
    """Try every step of `of`, as if it were held from now on, since rates need not rise with it.

    `of` is an input (`tan`), a change to one (`temperature.shift`) or a crude. `until` defaults to the
    turnaround. `allowance` is the corrosion allowance of items that have neither their own nor measurements.
    """
    read, arguments = read_plant(plant, data, out, ledger, base), Arguments()
    chosen = item_ids(list(items or []), read.data.plant, "items", arguments)
    size = None if unit_in(step) else arguments.measure("step", step, None)
    spare = arguments.measure("allowance", allowance, "mm")
    arguments.raise_any()
    quarter = base_quarter(read, base, chosen)
    if until is None and not quarter.turnaround:
        raise refuse(
            "until", "give the date to reach, or set a `turnaround` after the base quarter in the plant file."
        )
    day, axis = quarter.horizon(until, "until"), Axis.named(of, quarter.plant, read.data.assays, "of")
    if unit_in(step):
        size = arguments.parsed("step", step, lambda typed: parse_difference(typed, axis.unit))
        if size is not None and size <= 0:
            arguments.add("step", f"must be above zero; found {step}.")
        arguments.raise_any()
    moved = {name for name, _ in axis.changes(0)}
    cases = [case for case in quarter.cases if moved & case.item.inputs.keys()]
    if len(values := axis.grid(size)) < 2:
        raise refuse("step", f"{step} is more than the whole range to be tried.")
    if is_least := is_less_harsher(axis, cases):
        values.reverse()
    rows = forwards(cases, [Scenario("", axis.changes(value)) for value in values], day, spare)
    assessed = [at for at, forward in enumerate(rows[0]) if forward.consumed_days is not None]
    if not assessed:
        raise refuse(
            "items",
            f"none of them has {listing(sorted(moved))} as an input and can be assessed in "
            f"{quarter.quarter}.",
        )
    changes, tried = axis.changes(values[-1]), [case.item for case in cases]
    warnings = quarter.warnings + about_streams(changes, tried, read.data)
    warnings += about_other_temperatures(changes, tried)
    warnings += [doubt for doubt in read.data.assays.match(of).doubts if doubt not in warnings]
    if left_out := [
        case.item.id for case in quarter.cases if case.item.id not in {rows[0][at].id for at in assessed}
    ]:
        warnings.append(
            Notice(
                "items_left_out", f"Left out, as they are not assessed from this input: {listing(left_out)}."
            )
        )
    [as_run] = forwards(cases, [Scenario("")], day, spare)
    short = [at for at in assessed if (as_run[at].end_date or date.max) < day]
    if short and short != assessed:
        of_short = [[row[at] for at in short] for row in rows]
        warnings.append(_about_short(find_limit(axis, values, of_short, day, life_end), axis, day))
        assessed = [at for at in assessed if at not in short]
    if unknown := [rows[0][at].id for at in assessed if not rows[0][at].knows_metal]:
        warnings.append(
            Notice(
                "no_metal_limit",
                f"Left out of the metal limit, with no measurements or allowance: {listing(unknown)}. "
                "See --allowance.",
            )
        )
    rows = [[row[at] for at in assessed] for row in rows]
    of_days = {case.item.id for case in cases if case.days_govern}
    by_life = find_limit(axis, values, rows, day, life_end)
    by_days = find_limit(
        axis, values, [[each for each in row if each.id in of_days] for row in rows], day, days_end
    )
    of_metal = [[forward for forward in row if forward.knows_metal] for row in rows]
    by_metal = find_limit(axis, values, of_metal, day, metal_end) if of_metal[0] else None
    if any(
        found and found.ranges and (len(found.ranges) > 1 or values[0] not in found.ranges[0])
        for found in (by_days, by_metal)
    ):
        milder, side = ("More", "above") if is_least else ("Less", "under")
        warnings.append(
            Notice(
                "less_is_not_safer",
                f"{milder} is not always safer here: a value that fails lies {side} one that does not. "
                "See the ranges.",
            )
        )
    overall = overall_limit(quarter, axis, values, by_life)
    mildest = values[0] if overall.value is None else overall.value
    at_limit = [case.result_of(Scenario("", axis.changes(mildest))) for case in cases]
    warnings += [
        Notice(text.code, f"At {_in_words(mildest, axis)}, {text}")
        for text in item_warnings(at_limit, (case.result for case in cases))
    ]
    curve = [
        {
            "value": value,
            "days_end_date": min(filter(None, map(days_end, row)), default=None),
            "metal_end_date": min(filter(None, map(metal_end, row)), default=None),
        }
        for value, row in sorted(zip(values, rows, strict=True), key=lambda point: point[0])
    ]
    nearest = min(zip(values, rows, strict=True), key=lambda point: abs(point[0] - mildest))[1]
    return LimitResult(
        quarter.plant.name,
        str(quarter.quarter),
        day,
        axis.label,
        round(abs(values[1] - values[0]), 9),
        by_days,
        by_metal,
        by_life.ranges,
        curve,
        warnings,
        is_least,
        by_life=by_life,
        no_known_life=[each.id for each in nearest if each.life_years is None],
        overall=overall,
        already_short=[as_run[at].id for at in short],
        _shown=axis.shown,
        _display=quarter.plant.display,
    )


def _in_words(value: float, axis: Axis) -> str:
    return f"{'a shift of ' * (axis.operation == 'shift')}{value:g} {axis.unit or ''}".strip()


def _about_short(own: Limit, axis: Axis, day: date) -> Notice:
    """`own` is the limit of the items that are set aside."""
    text = f"Set aside, as they miss {day} even as they run now: {listing(own.items)}."
    if own.value is None:
        return Notice("already_short", f"{text} No value saves {own.binding}.")
    return Notice("already_short", f"{text} They would reach it at {_in_words(own.value, axis)}.")
