"""The what-if page, and the results that follow its sliders."""

import math
from typing import Annotated, Any

import yaml
from fastapi import APIRouter, Body
from fastapi.responses import HTMLResponse, Response

from bnrisk.core.plan import life_text
from bnrisk.engine.scenarios.axes import Axis
from bnrisk.report import matrix_chart
from bnrisk.report.pages import page_of
from bnrisk.risk.ranking import severity
from bnrisk.web.rendering import page
from bnrisk.web.site import Site

Scenarios = Annotated[dict[str, Any], Body()]
_SWINGS, _STEPS_PER_SWING = 5, 10


def _slider(axis: Axis) -> dict[str, Any]:
    """In a converted unit, it moves in round steps of that unit."""
    _, unit = axis.shown
    most, step = _SWINGS * axis.swing, round(axis.swing / _STEPS_PER_SWING, 6)
    if is_converted := unit.scale != 1:
        step = 10.0 ** math.floor(math.log10(unit.value(step)))
        most = round(round(unit.value(most) / step) * step, 6)
    return {"name": axis.name, "unit": unit.label, "most": most, "step": step, "is_converted": is_converted}


def whatif_pages(site: Site) -> APIRouter:
    router = APIRouter(include_in_schema=False)

    @router.get("/whatif")
    def form() -> HTMLResponse:
        read = site.reading
        plant, assays = read.data.plant, read.data.assays
        # A slider that moves no rate would make its input look harmless.
        used = {
            item.inputs[key].name
            for item in plant.items
            for key in (*read.data.records[item.id], *item.design)
            if key in item.rate_keys
        }
        axes = [Axis.named(f"{name}.shift", plant, assays, "") for name in plant.quantities if name in used]
        sliders = list(map(_slider, sorted(axes, key=lambda axis: axis.name != "temperature")))
        periods = sorted({*read.recorded, *read.whole_quarters})
        return page(
            "whatif",
            plant=plant,
            sliders=sliders,
            periods=periods,
            crudes=assays.names,
            materials=plant.materials,
        )

    @router.post("/whatif/results")
    def results(scenarios: Scenarios) -> HTMLResponse:
        result, matrix = site.whatif(scenarios), site.plant.rules.matrix
        base, changed = result.scenarios[0].items, result.scenarios[-1].items
        consequence = result.display.input("consequence", matrix.consequence_unit)
        ranked = sorted(changed, key=lambda item: severity(matrix, item), reverse=True)
        return page(
            "whatif_results",
            page=page_of(result),
            ranked=ranked,
            before={item.id: item for item in base},
            lives=[
                {each.id: life_text(each.life_years, "–") for each in tried.forward}
                for tried in result.scenarios
            ],
            unjudged=result.scenarios[-1].not_judged,
            loss=result.display.loss,
            matrix=matrix,
            cells=matrix_chart.cells(matrix, ranked),
            markers=matrix_chart.markers(matrix, ranked),
            iso_risk_lines=matrix_chart.iso_risk_lines(matrix, consequence.scale),
            consequence=consequence,
        )

    @router.post("/whatif/scenario.yaml")
    def save(scenarios: Scenarios) -> Response:
        site.whatif(scenarios)
        return Response(
            yaml.safe_dump(scenarios, allow_unicode=True, sort_keys=False), media_type="application/yaml"
        )

    return router
