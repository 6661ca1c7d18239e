"""A crude that the plant does not know, tried from its assay as a share of a quarter's feed."""

import copy
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from bnrisk.core.errors import InputError, listing, refuse
from bnrisk.core.ids import loose_key, name_key
from bnrisk.core.notices import Notice
from bnrisk.engine.base_quarter import BaseQuarter
from bnrisk.engine.inputs import PlantInputs
from bnrisk.engine.scenarios.schema import BASE, blend_changes
from bnrisk.engine.scenarios.whatif import WhatIfResult, run_document, scenario_document
from bnrisk.exposure.traces import Trace
from bnrisk.plant.assays import read_crudes
from bnrisk.plant.load import Plant
from bnrisk.plant.stream_records import StreamRecord
from bnrisk.readers.assay_sheet import find_assay
from bnrisk.readers.containers import open_grids
from bnrisk.readers.crudes import Assays
from bnrisk.readers.cut_table import find_cut_table
from bnrisk.readers.grid import Grid
from bnrisk.readers.source import Source
from bnrisk.streams.blends import Assay
from bnrisk.streams.cuts import CUT_PROPERTIES

_TRIED = "the new crude"


@dataclass(frozen=True)
class Blended:
    """One property of the whole feed or of a stream. Means are over the quarter's known time."""

    stream: str
    name: str
    crude: float | None
    mean_before: float | None
    mean: float | None
    highest: float | None


@dataclass(frozen=True)
class CrudeTrial:
    crude: Assay
    blended: list[Blended]
    effect: WhatIfResult
    warnings: list[Notice]


def read_assay_file(source: Source, plant: Plant) -> Assays:
    """A file that has cuts is never read as a table of whole crudes, even if its cuts are faulty."""
    role = "cuts" if any(map(_has_cuts, open_grids(source, "cuts"))) else "crudes"
    assays = read_crudes({role: [source]}, plant.feed_quantities)
    if not assays.by_key:
        raise refuse(source.name, "holds no crude.")
    return assays


def _has_cuts(grid: Grid) -> bool:
    with suppress(InputError):
        return bool(find_assay(grid)) or find_cut_table(grid) is not None
    return False


def try_crude(read: PlantInputs, base: BaseQuarter, assays: Assays, name: str, share: float) -> CrudeTrial:
    """`share` is by mass, from 0 to 1. The file's figures count, even if the plant knows the crude."""
    if (crude := assays.find(name)) is None:
        raise refuse("crude", assays.why_not_found(name))
    if not (needed := [each for each in CUT_PROPERTIES if each in base.plant.quantities]):
        raise refuse("crude", "no item of this plant depends on the feed's sulphur or TAN.")
    if lacking := [each for each in needed if each not in crude.properties]:
        raise refuse(crude.place, f"{crude.name} has no {listing(lacking)} figure.")
    data = copy.copy(base.data)
    data.assays = Assays({name_key(_TRIED): crude})
    scenario = {"name": f"{100 * share:g} % {crude.name}", "blend": {_TRIED: share, BASE: 1 - share}}
    effect = run_document(read, scenario_document([scenario]), lambda *_: replace(base, data=data))
    warnings = [*(doubt for file in assays.files for doubt in file.warnings), *assays.warnings]
    return CrudeTrial(
        crude, list(_blended(base, crude, share, needed)), effect, list(dict.fromkeys(warnings))
    )


def _blended(base: BaseQuarter, crude: Assay, share: float, names: list[str]) -> Iterator[Blended]:
    """The changes are those that the scenario makes."""
    changes = dict(blend_changes({crude: share, None: 1 - share}, base.plant))
    for name in names:
        for stream, trace in _feed_traces(base, name).items():
            cut = base.plant.streams.get(loose_key(stream))
            measure = cut.properties.get(name) if cut else None
            own = measure.of_blend([(crude, 1)]).value if measure else crude.properties[name]
            after = changes[name].of_trace(trace, stream).steps
            figures = own, trace.steps.mean, after.mean, np.fmax.reduce(after.values, initial=np.nan)
            yield Blended(stream, name, *(None if np.isnan(each) else float(each) for each in figures))


def _feed_traces(base: BaseQuarter, name: str) -> dict[str, Trace]:
    """By stream, with "" for the whole feed. The ledger's serve where the feed file is gone."""
    found: dict[str, Trace] = {}
    for tried in base.cases:
        stream = base.plant.streams.get(loose_key(tried.item.stream or ""))
        for key in tried.item.keys_of(name):
            if tried.case.evidence and (trace := tried.case.evidence.traces[key]).source == "feed":
                found.setdefault(stream.name if stream else tried.item.stream or "", trace)
    records = (record for tried in base.cases for record in base.data.records[tried.item.id].values())
    wholes = {
        record.whole for record in records if isinstance(record, StreamRecord) and record.measures == name
    }
    if len(wholes) == 1:
        found.setdefault("", wholes.pop().trace(*base.quarter.bounds(base.plant.rules.zone)))
    order = ["", *(stream.name for stream in base.plant.streams.values()), *found]
    return {stream: found[stream] for stream in order if stream in found}
