"""Scenarios and sweeps, laid out."""

from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING, Any

from bnrisk.core.display import Display, Unit
from bnrisk.core.errors import counted, listing
from bnrisk.core.input_names import input_label
from bnrisk.core.periods import Quarter, years_between
from bnrisk.core.plan import life_text
from bnrisk.core.results import ItemResult
from bnrisk.engine.scenarios.forward import Forward
from bnrisk.report.layout import (
    BLUE,
    PALE,
    SERIES_COLOURS,
    Chart,
    Page,
    Row,
    Table,
    bars,
    figure,
    line,
    plain_label,
)
from bnrisk.report.whatif_summary import short_of, whatif_summary

if TYPE_CHECKING:
    from bnrisk.engine.scenarios.whatif import ScenarioResult, Sweep, SweepPoint, Swing, WhatIfResult

_MOST_CHARTED_ITEMS = 15
_LONGEST_YEARS = 40
_MOST_SWEEP_ROWS = 40
METHOD = (
    "A scenario changes the base quarter, which is then assessed by the update's own calculation. As in the "
    "update, the life carries on from the last four quarters, and the scenario changes all four for that. "
    "What was lost before the base quarter stays as it was. A measured item's life is that of its wall, "
    "and it keeps its rate factor. Any other item's is the shorter of its days and its corrosion allowance. "
    "Another material is a new component, with a nominal wall and all of its days."
)


def _beside(base: Any, changed: Any) -> str:
    one, other = (str(cell or "-") for cell in (base, changed))
    return one if one == other else f"{one} → {other}"


def _cells(item: ItemResult, forward: Forward, loss: Unit) -> list[object]:
    days, index = (
        None if value is None else format(value, form)
        for value, form in ((item.consumed_days, ".0f"), (item.risk_index, ".2f"))
    )
    return [
        life_text(forward.life_years),
        forward.end_date,
        loss.number(item.table_loss_mm),
        days,
        index,
        item.matrix_cell,
        forward.matrix_cell,
    ]


def _scenario_table(base: ScenarioResult, scenario: ScenarioResult, horizon: date, loss: Unit) -> Table:
    pairs = zip(scenario.items, scenario.forward, base.items, base.forward, strict=True)
    rows = [
        (
            forward.end_date or date.max,
            item.id,
            _cells(item, forward, loss),
            _cells(base_item, base_forward, loss),
        )
        for item, forward, base_item, base_forward in pairs
    ]
    shown = [row for row in sorted(rows, key=lambda row: row[0]) if scenario is base or row[2] != row[3]]
    unchanged = len(rows) - len(shown)
    headers = ["Life, years", "Life ends", loss.heading("Table loss"), "Days used", "Risk index", "Cell"]
    listed = {row[1] for row in shown}
    unjudged = [name for name in scenario.not_judged if name not in listed]
    unchanged -= len({item.id for item in scenario.items}.intersection(unjudged))
    note = f"{counted(unchanged, 'item')} unchanged, or without these inputs." * bool(unchanged)
    return Table(
        scenario.name if scenario is base else f"{scenario.name}: base → scenario",
        ["Item", *headers, f"Cell on {horizon}"],
        [[name, *map(_beside, before, cells, strict=True)] for _, name, cells, before in shown],
        f"{note} Not judged: {listing(unjudged)}.".strip() if unjudged else note,
    )


def _total(results: Iterable[ItemResult | Forward], key: str) -> float:
    return sum(getattr(result, key) or 0.0 for result in results)


def _overview_row(base: ScenarioResult, scenario: ScenarioResult, horizon: date, loss: Unit) -> Row:
    moves = [
        f"{item.id} {before.matrix_cell} → {item.matrix_cell}"
        for item, before in zip(scenario.items, base.items, strict=True)
        if item.matrix_cell != before.matrix_cell
    ]
    return {
        "Scenario": scenario.name,
        loss.heading("Table loss"): loss.number(_total(scenario.items, "table_loss_mm")),
        "Days used": f"{_total(scenario.items, 'consumed_days'):,.0f}",
        "Matrix moves": listing(moves, 4) or "-",
        f"Ends before {horizon}": listing(short_of(scenario, horizon), 6) or "-",
    }


def whatif_page(result: WhatIfResult) -> Page:
    base, horizon, display = result.scenarios[0], result.horizon, result.display
    loss = display.loss
    overview = [_overview_row(base, scenario, horizon, loss) for scenario in result.scenarios]
    tables = [Table.of("Scenarios, summed over the items", overview, last_numeric=2)]
    tables += [_scenario_table(base, scenario, horizon, loss) for scenario in result.scenarios[1:] or [base]]
    start = Quarter.parse(result.base).end
    charts = _item_charts(result, start) if len(result.scenarios) > 1 else []
    if result.sweep:
        tables.append(_sweep_table(result.sweep, loss))
        charts += _sweep_charts(result.sweep, start, loss)
    if result.tornado:
        tables.append(_tornado_table(result.tornado, display))
        measures = [("table_loss_mm", "Table loss", loss), ("consumed_days", "Days used", Unit("", 0))]
        charts += [_tornado_chart(result, key, unit.heading(name), unit) for key, name, unit in measures]
    title = f"What if: {result.plant}"
    subtitle = f"Base quarter {result.base}, carried forward to {horizon}"
    return Page(
        title, subtitle, whatif_summary(result), tables, charts, display.texts(result.warnings), METHOD
    )


def _years_left(forward: Forward, start: date) -> float:
    return min(max(years_between(start, forward.end_date or date.max), 0), _LONGEST_YEARS)


def _item_charts(result: WhatIfResult, start: date) -> list[Chart]:
    scenarios = result.scenarios[: len(SERIES_COLOURS)]
    order = sorted(
        range(len(scenarios[0].items)),
        key=lambda at: min(_years_left(scenario.forward[at], start) for scenario in scenarios),
    )
    order = [at for at in order if scenarios[0].items[at].consumed_days is not None][:_MOST_CHARTED_ITEMS]
    names, colours = [plain_label(scenarios[0].items[at].id) for at in order], [PALE, *SERIES_COLOURS]
    layout = {"xaxis": {"type": "category"}}
    days, losses, lives = [], [], []
    for scenario, colour in zip(scenarios, colours, strict=False):
        used = [scenario.items[at].consumed_days for at in order]
        left = [_years_left(scenario.forward[at], start) for at in order]
        lost = [result.display.loss.value(scenario.items[at].table_loss_mm) for at in order]
        losses.append(bars(scenario.name, names, lost, colour))
        days.append(bars(scenario.name, names, used, colour))
        lives.append(bars(scenario.name, names, left, colour))
    return [
        Chart(f"Years of life, up to {_LONGEST_YEARS}", lives, layout=layout),
        Chart(result.display.loss.heading(f"Table loss in {result.base}"), losses, layout=layout),
        Chart(f"Days used in {result.base}", days, layout=layout),
    ]


def _shown_values(sweep: Sweep, point: SweepPoint) -> tuple[float, ...]:
    pairs = zip(sweep._shown, point.values, strict=True)
    return tuple(round(unit.value(value), 6) for (_, unit), value in pairs)


def _sweep_table(sweep: Sweep, loss: Unit) -> Table:
    every = -(-len(sweep.points) // _MOST_SWEEP_ROWS)
    rows = []
    for point in sweep.points[::every]:
        first = min(point.forward, key=lambda forward: forward.end_date or date.max)
        values = [f"{value:.5g}" for value in _shown_values(sweep, point)]
        totals = [
            figure(_total(point.forward, "consumed_days")),
            loss.number(_total(point.forward, "table_loss_mm")),
        ]
        rows.append([*values, *totals, first.end_date or "-", first.id])
    note = f"One point in {every} is shown; the JSON has them all." if every > 1 else ""
    headers = [
        *(label for label, _ in sweep._shown),
        "Days used",
        loss.heading("Table loss"),
        "First end",
        "Of",
    ]
    return Table("Sweep", headers, rows, note, first_numeric=0, last_numeric=len(sweep.axes) + 2)


def _sweep_charts(sweep: Sweep, start: date, loss: Unit) -> list[Chart]:
    labels = [label for label, _ in sweep._shown]
    places = [_shown_values(sweep, point) for point in sweep.points]
    measures: dict[str, Any] = {
        "Years of life": lambda forward: _years_left(forward, start),
        loss.heading("Table loss in the quarter"): lambda forward: loss.value(forward.table_loss_mm),
    }
    across = list(dict.fromkeys(place[0] for place in places))
    if len(sweep.axes) == 1:
        last = sweep.points[-1].forward
        order = sorted(
            (at for at, forward in enumerate(last) if forward.consumed_days is not None),
            key=lambda at: _years_left(last[at], start),
        )
        return [
            Chart(
                title,
                [
                    line(last[at].id, across, [of(point.forward[at]) for point in sweep.points], colour)
                    for at, colour in zip(order, SERIES_COLOURS, strict=False)
                ],
                labels[0],
            )
            for title, of in measures.items()
        ]
    up = list(dict.fromkeys(place[1] for place in places))
    charts = []
    for (title, of), worst in zip(measures.items(), (min, max), strict=True):
        by_values = {
            place: worst(of(forward) or 0 for forward in point.forward)
            for place, point in zip(places, sweep.points, strict=True)
        }
        scale = [[0, "#f7f4ef"], [0.5, "#e9a05b"], [1, "#7f1d16"]]
        heat = {
            "type": "heatmap",
            "x": across,
            "y": up,
            "z": [[by_values[x, y] for x in across] for y in up],
            "colorscale": scale,
            "reversescale": worst is min,
        }
        charts.append(Chart(f"{title}, worst item", [heat], labels[0], labels[1], {"showlegend": False}))
    return charts


def _moved_by(swing: Swing, display: Display) -> str:
    return f"±{display.input(swing.input, swing.unit).difference.text(swing.shift)}"


def _tornado_table(swings: list[Swing], display: Display) -> Table:
    rows = [
        [
            input_label(swing.input),
            _moved_by(swing, display),
            *map(figure, swing.consumed_days),
            *map(display.loss.number, swing.table_loss_mm),
        ]
        for swing in swings
    ]
    losses = [display.loss.heading(f"Table loss {side}") for side in ("down", "up")]
    return Table("What matters most", ["Input", "Moved by", "Days down", "Days up", *losses], rows)


def _tornado_chart(result: WhatIfResult, key: str, title: str, unit: Unit) -> Chart:
    swings, base = result.tornado, unit.value(_total(result.scenarios[0].items, key))
    ordered = sorted(swings, key=lambda swing: abs(getattr(swing, key)[1] - getattr(swing, key)[0]))
    names = [
        plain_label(f"{input_label(swing.input)} {_moved_by(swing, result.display)}") for swing in ordered
    ]
    traces = []
    for side, (name, colour) in enumerate((("down", PALE), ("up", BLUE))):
        changes = [unit.value(getattr(swing, key)[side]) - base for swing in ordered]
        traces.append(bars(name, changes, names, colour, orientation="h", base=base))
    layout = {"barmode": "overlay", "yaxis": {"automargin": True}}
    return Chart(f"What matters most: {title.lower()}", traces, title, layout=layout)
