"""Scenarios beside a base quarter."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bnrisk.core.calculation import Calculation
from bnrisk.core.display import Displayed, Unit
from bnrisk.core.errors import InputError, Problems, listing, refuse
from bnrisk.core.files import StrPath
from bnrisk.core.notices import Notice
from bnrisk.core.results import ItemResult
from bnrisk.core.validation import Place, validate
from bnrisk.engine.base_quarter import BaseQuarter, base_quarter, item_warnings
from bnrisk.engine.inputs import PlantInputs
from bnrisk.engine.scenarios.axes import Axis
from bnrisk.engine.scenarios.changes import about_other_temperatures, about_streams
from bnrisk.engine.scenarios.forward import Forward, forwards
from bnrisk.engine.scenarios.schema import BASE, Scenario, ScenarioFile, item_ids, read_scenario
from bnrisk.engine.scenarios.unjudged import about_unjudged, why_unjudged
from bnrisk.engine.scenarios.window_limits import about_breaches
from bnrisk.plant.items import without_blanks
from bnrisk.plant.materials import family_of
from bnrisk.readers.yaml_file import Document, read_yaml

ScenarioInput = StrPath | Mapping[str, Any] | Sequence[Mapping[str, Any]] | None
_MOST_SWEEP_RUNS = 200_000


@dataclass(frozen=True)
class ScenarioResult:
    """`items` is the base quarter as an update would give it. `forward` has them at the horizon."""

    name: str
    items: list[ItemResult]
    forward: list[Forward]
    # By item, why the scenario cannot judge it, in whole or in part.
    not_judged: dict[str, str] = field(default_factory=dict)

    def item(self, item_id: str) -> ItemResult:
        return {item.id: item for item in self.items}[item_id]


@dataclass(frozen=True)
class SweepPoint:
    values: list[float]
    forward: list[Forward]


@dataclass(frozen=True)
class Sweep:
    """The last axis changes fastest."""

    axes: list[str]
    points: list[SweepPoint]
    _shown: list[tuple[str, Unit]] = field(default_factory=list, repr=False, compare=False)

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            [
                dict(zip(self.axes, point.values, strict=True)) | vars(forward)
                for point in self.points
                for forward in point.forward
            ]
        )


@dataclass(frozen=True)
class Swing:
    """The items' total for the quarter, with one input moved down and up by `shift`."""

    input: str
    shift: float
    unit: str | None
    consumed_days: tuple[float, float]
    table_loss_mm: tuple[float, float]


@dataclass(frozen=True)
class WhatIfResult(Calculation, Displayed):
    plant: str
    base: str
    horizon: date
    scenarios: list[ScenarioResult]
    sweep: Sweep | None
    tornado: list[Swing]
    warnings: list[Notice]
    _out: Path = field(default=Path(), repr=False, compare=False)

    @property
    def all_assessed(self) -> bool:
        return all(item.assessed for scenario in self.scenarios for item in scenario.items)

    def scenario(self, name: str) -> ScenarioResult:
        return {scenario.name: scenario for scenario in self.scenarios}[name]

    def to_frame(self) -> pd.DataFrame:
        """One row per scenario and item."""
        return pd.DataFrame(
            [
                {"scenario": scenario.name}
                | item._row()
                | {f"forward_{key}": value for key, value in vars(forward).items() if key != "id"}
                for scenario in self.scenarios
                for item, forward in zip(scenario.items, scenario.forward, strict=True)
            ]
        )


def run_document(
    read: PlantInputs,
    document: Document,
    find_base: Callable[[PlantInputs, str | None, frozenset[str]], BaseQuarter] = base_quarter,
) -> WhatIfResult:
    problems = Problems(document.problems)
    if (file := validate(ScenarioFile, without_blanks(document.data), document.place, problems)) is None:
        raise InputError(*problems)
    chosen = item_ids(file.items, read.data.plant, document.place("items"), problems)
    with problems.gathering():
        return _run_scenarios(find_base(read, file.base, chosen), file, document.place, problems, read.out)
    raise InputError(*problems)


def scenario_document(scenarios: ScenarioInput) -> Document:
    if isinstance(scenarios, Mapping):
        return Document("scenarios", dict(scenarios))
    if scenarios is None or isinstance(scenarios, list | tuple):
        return Document("scenarios", {"scenarios": list(scenarios or [])})
    return read_yaml(Path(str(scenarios)), str(scenarios))


def _run_scenarios(
    base: BaseQuarter, file: ScenarioFile, place: Place, problems: Problems, out: Path = Path()
) -> WhatIfResult:
    plant, assays, scenarios = base.plant, base.data.assays, [Scenario(BASE)]
    for index, typed in enumerate(file.scenarios):
        if scenario := read_scenario(
            typed, index + 1, plant, assays, partial(place, "scenarios", index), problems
        ):
            if scenario.name in (earlier.name for earlier in scenarios):
                problems.add(scenario.place, f"the name '{scenario.name}' is taken.")
            scenarios.append(scenario)
    horizon, results = base.horizon(file.horizon, place("horizon")), []
    for scenario in scenarios:
        with problems.gathering():
            results.append(_result_of(base, scenario, horizon, is_base=scenario is scenarios[0]))
    problems.raise_any()
    sweep = _sweep(base, file.sweep, horizon, place("sweep")) if file.sweep else None
    swept = [change for name in file.sweep for change in Axis.named(name, plant, assays, "sweep").changes(0)]
    of_sweep = about_other_temperatures(swept, [case.item for case in base.cases])
    return WhatIfResult(
        plant.name,
        str(base.quarter),
        horizon,
        results,
        sweep,
        _tornado(base, horizon) if file.tornado else [],
        base.warnings + _doubts(base, scenarios, results) + [doubt.about("sweep") for doubt in of_sweep],
        out,
        _display=plant.display,
    )


def _result_of(base: BaseQuarter, scenario: Scenario, horizon: date, *, is_base: bool) -> ScenarioResult:
    cases = [case for case in base.cases if not scenario.items or case.item.id in scenario.items]
    if (
        (material := scenario.material)
        and not family_of(material)
        and not any(case.is_replaced_in(scenario) or material in case.item.material_names for case in cases)
    ):
        # A name that nothing knows is a slip, which the first table to refuse it explains.
        for case in cases:
            case.item.in_material(material, scenario.place)
    items = [case.result if is_base else case.result_of(scenario) for case in base.cases]
    unjudged = dict.fromkeys(base.left_out, "it has no result in the base quarter") | {
        item.id: reason
        for case, item in zip(base.cases, items, strict=True)
        if not is_base and (reason := why_unjudged(case, scenario, item))
    }
    return ScenarioResult(scenario.name, items, forwards(base.cases, [scenario], horizon)[0], unjudged)


def _doubts(base: BaseQuarter, scenarios: list[Scenario], results: list[ScenarioResult]) -> list[Notice]:
    doubts = [breach for scenario in scenarios for breach in about_breaches(base, scenario)]
    doubts += [
        text.about(result.name)
        for result in results[1:]
        for text in item_warnings(result.items, results[0].items)
    ]
    changes = [change for scenario in scenarios for change in scenario.changes]
    doubts += about_streams(changes, [case.item for case in base.cases], base.data)
    for tried in scenarios:
        changed = [case.item for case in base.cases if not tried.items or case.item.id in tried.items]
        doubts += [doubt.about(tried.name) for doubt in about_other_temperatures(tried.changes, changed)]
    doubts += [doubt for scenario in scenarios for doubt in scenario.warnings if doubt not in base.warnings]
    doubts += [
        doubt for each in results[1:] or results for doubt in about_unjudged(each.name, each.not_judged)
    ]
    for scenario in results[1:]:
        pairs = zip(scenario.items, results[0].items, strict=True)
        if measured := [item.id for item, before in pairs if before.wall and not item.wall]:
            doubts.append(
                Notice(
                    "measurements_dropped",
                    f"{scenario.name}: with another material, the walls measured on {listing(measured, 5)} "
                    "no longer count. Each is new, with no cladding, and keeps the rate factor that "
                    "its readings taught.",
                )
            )
    if unassessed := [case.item.id for case in base.cases if not case.result.assessed]:
        doubts.append(
            Notice(
                "not_assessed",
                f"Not assessed in {base.quarter}: {listing(unassessed)}. Choose another base quarter, "
                "or set their missing inputs.",
            )
        )
    return doubts


def _sweep(base: BaseQuarter, typed: Mapping[str, list[str]], horizon: date, place: str) -> Sweep:
    axes, grids = [], []
    for name, (first, last, count) in typed.items():
        axes.append(axis := Axis.named(name, base.plant, base.data.assays, place))
        if not count.isdecimal() or not 2 <= int(count) <= _MOST_SWEEP_RUNS:
            raise refuse(
                place,
                f"{name} needs a first value, a last and a count of 2 or more; found the count '{count}'.",
            )
        grids.append(
            np.linspace(axis.value(first, place), axis.value(last, place), int(count)).round(9).tolist()
        )
    if len(axes) > 2 or np.prod([*map(len, grids), len(base.cases)], dtype=float) > _MOST_SWEEP_RUNS:
        raise refuse(place, f"sweep one or two things, in at most {_MOST_SWEEP_RUNS:,} points times items.")
    places = list(product(*grids))
    scenarios = [
        Scenario(
            "", [change for axis, value in zip(axes, values, strict=True) for change in axis.changes(value)]
        )
        for values in places
    ]
    points = list(map(SweepPoint, map(list, places), forwards(base.cases, scenarios, horizon), strict=True))
    return Sweep([axis.label for axis in axes], points, [axis.shown for axis in axes])


def _tornado(base: BaseQuarter, horizon: date) -> list[Swing]:
    swings = []
    for name in dict.fromkeys(
        tried.item.inputs[key].name
        for tried in base.cases
        for key, trace in (tried.case.evidence.traces if tried.case.evidence else {}).items()
        if trace.source != "default"
    ):
        axis = Axis.named(f"{name}.shift", base.plant, base.data.assays, "tornado")
        down, up = forwards(
            base.cases, [Scenario("", axis.changes(sign * axis.swing)) for sign in (-1, 1)], horizon
        )
        days, loss = (
            tuple(sum(getattr(forward, key) or 0.0 for forward in side) for side in (down, up))
            for key in ("consumed_days", "table_loss_mm")
        )
        swings.append(Swing(name, axis.swing, axis.quantity.unit, days, loss))  # type: ignore[arg-type]
    return sorted(swings, key=lambda swing: -abs(swing.table_loss_mm[1] - swing.table_loss_mm[0]))
