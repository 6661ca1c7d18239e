"""The HTML report: one file, with nothing loaded from anywhere else."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from bnrisk.core.circuit_results import Circuit
from bnrisk.core.doubts import doubts_of
from bnrisk.core.periods import Quarter
from bnrisk.core.plan import PlanEntry, life_text
from bnrisk.core.results import ItemResult, PeriodResult, PlantResult
from bnrisk.engine.windows.results import IowResult
from bnrisk.exposure.steps import Steps
from bnrisk.plant.load import Plant
from bnrisk.report import matrix_chart
from bnrisk.report.first_page import first_page
from bnrisk.report.html import environment
from bnrisk.report.item_data import item_data
from bnrisk.report.item_plan import mechanism_titles
from bnrisk.report.scorecard import summary_table, survey_table
from bnrisk.report.screening import as_shown, screening_table
from bnrisk.report.windows import window_tables
from bnrisk.report.wording import basis_key, work_on


def page_pieces(
    plant: Plant,
    result: PlantResult,
    windows: IowResult | None,
    files: Mapping[str, str | None],
    load_steps: Callable[[str], Steps],
    circuits: Sequence[Circuit] = (),
) -> Iterator[str]:
    """In order. Joining them would copy megabytes of script and data once more."""
    data = item_data(plant, result, load_steps, windows, circuits)
    template = environment().get_template("report.html")
    return template.generate(data=data, **overview(plant, result, windows, files))


def overview(
    plant: Plant, result: PlantResult, windows: IowResult | None, files: Mapping[str, str | None]
) -> dict[str, Any]:
    """What the template needs for the last quarter of `result`, apart from the items' sheets."""
    latest: PeriodResult | None = result.periods[-1] if result.periods else None
    ranked = latest.worst_first() if latest else []
    before = {item.id: item for item in result.compared_with.items} if result.compared_with else {}
    matrix, entries = plant.rules.matrix, {entry.id: entry for entry in result.plan.items}
    rows = {item.id: _row(item, before.get(item.id), entries[item.id], plant) for item in ranked}
    consequence = plant.display.input("consequence", matrix.consequence_unit)
    specs = {model.sha256: model.spec for item in plant.items for model in item.models}.values()
    return {
        "plant": plant,
        "result": result,
        "quarter": Quarter.parse(latest.period) if latest else None,
        "previous": result.compared_with.period if result.compared_with else None,
        "written": f"{datetime.now(plant.rules.zone):%Y-%m-%d}",
        "display": plant.display,
        **first_page(result, windows),
        "rows": rows,
        "work_on": work_on,
        "bases": basis_key(entry.life_basis for entry in entries.values()),
        "doubts": doubts_of(result.periods, result.warnings),
        "screening": screening_table(
            (
                (
                    item.id,
                    [entry["name"] for entry in item.mechanisms],
                    as_shown(item.screening, item._loses_credit),
                )
                for item in ranked
            ),
            plant.display,
        ),
        "scorecard_tables": [
            summary_table("Score", result.scorecard.summaries, plant.display),
            survey_table("Each survey", result.scorecard.surveys, plant.display),
        ],
        "window_tables": window_tables(windows) if windows else [],
        "by_level": {
            level: [item.id for item in ranked if item.risk_level == level] for level in matrix.levels
        },
        "unplaced": [item.id for item in ranked if item.risk_level not in matrix.levels],
        "matrix": matrix,
        "cells": matrix_chart.cells(matrix, ranked),
        "markers": matrix_chart.markers(matrix, ranked),
        "iso_risk_lines": matrix_chart.iso_risk_lines(matrix, consequence.scale),
        "consequence": consequence,
        "specs": specs,
        "files": files,
    }


def _row(item: ItemResult, before: ItemResult | None, entry: PlanEntry, plant: Plant) -> dict[str, Any]:
    was = before.matrix_cell if before and item.matrix_cell else None
    return {
        "item": item,
        "entry": entry,
        "life": life_text(entry.life_years, "–"),
        "mechanisms": mechanism_titles(item, entry, plant),
        "was": was if was != item.matrix_cell else None,
        "rose": bool(was and item.matrix_cell and item.matrix_cell > was),
    }
