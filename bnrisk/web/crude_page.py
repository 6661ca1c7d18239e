"""The page on which a new crude is tried from its assay. Nothing is saved."""

from typing import Annotated

from fastapi import APIRouter, File, UploadFile
from fastapi.responses import HTMLResponse
from pydantic import BaseModel, ConfigDict

from bnrisk.core.errors import refuse
from bnrisk.core.ids import name_key
from bnrisk.core.input_names import input_label
from bnrisk.engine.scenarios.new_crude import Blended, read_assay_file, try_crude
from bnrisk.plant.load import Plant
from bnrisk.readers.source import Source
from bnrisk.report.check import describe
from bnrisk.report.layout import Row, Table, figure
from bnrisk.report.pages import page_of
from bnrisk.report.whatif_summary import effect_of
from bnrisk.web.rendering import page
from bnrisk.web.site import Site

_BLENDED = ("sulphur", "tan")


class CrudeForm(BaseModel):
    model_config = ConfigDict(extra="forbid")

    assay: UploadFile | None = None
    # In per cent by mass.
    share: float
    base: str | None = None
    crude: str | None = None


def crude_pages(site: Site) -> APIRouter:
    router = APIRouter(include_in_schema=False)

    @router.get("/crude")
    def form() -> HTMLResponse:
        read = site.reading
        return page("crude", plant=site.plant, periods=sorted({*read.recorded, *read.whole_quarters}))

    @router.post("/crude")
    def results(form: Annotated[CrudeForm, File()]) -> HTMLResponse:
        if not (form.assay and form.assay.filename):
            raise refuse("Assay", "choose its file.")
        if not 0 < form.share <= 100:
            raise refuse("Share of the feed", "must be above 0 and at most 100 %.")
        plant = site.plant
        assays = read_assay_file(Source(form.assay.filename, form.assay.file.read()), plant)
        with site.lock:
            read = site.reading_for(form.base)
            base = site.base_quarter(read, form.base, frozenset())
            trial = try_crude(read, base, assays, form.crude or assays.names[0], form.share / 100)
        tried = trial.effect.scenarios[-1]
        return page(
            "crude_results",
            plant=plant,
            trial=trial,
            page=page_of(trial.effect),
            summary=f"With {tried.name} in {trial.effect.base}, {effect_of(tried, trial.effect)}",
            crudes=assays.names,
            is_known=name_key(trial.crude.name) in read.data.assays.by_key,
            described=[list(describe(file)) for file in assays.files],
            blends=[table for name in _BLENDED if (table := _blend_table(trial.blended, name, plant)).rows],
        )

    return router


def _blend_table(blended: list[Blended], name: str, plant: Plant) -> Table:
    unit = plant.display.input(name, plant.feed_quantities[name].unit)
    rows: list[Row] = [
        {
            "Stream": each.stream or "Whole feed",
            "New crude": figure(unit.value(each.crude)),
            "As run, mean": figure(unit.value(each.mean_before)),
            "Blend, mean": figure(unit.value(each.mean)),
            "Blend, highest": figure(unit.value(each.highest)),
        }
        for each in blended
        if each.name == name
    ]
    return Table.of(unit.heading(input_label(name)), rows)
