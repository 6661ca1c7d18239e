"""Finds the quarters that the last update worked out in just the way that this one would."""

from collections.abc import Mapping
from typing import Any

from bnrisk.core.build import program_sha256
from bnrisk.core.files import content_hash
from bnrisk.core.periods import Quarter
from bnrisk.plant.load import Plant


def method_sha256(plant: Plant) -> str | None:
    """Of all that a result rests on besides its data. None for a plant that is not read from files."""
    files = [plant.document.sha256, *(file.sha256 for file in plant.files)]
    specs = {id(model.spec): model.spec for item in plant.items for model in item.models}.values()
    parts = [plant.rules.matrix, *specs]
    return (
        content_hash([program_sha256(), files, [part.model_dump_json() for part in parts]])
        if all(files)
        else None
    )


def confirmed_quarters(last_run: Mapping[str, Any], method: str | None) -> frozenset[Quarter]:
    """In these, a result whose data and carried life are unchanged would come out as it is recorded."""
    is_same = method is not None and last_run.get("method_sha256") == method
    return frozenset(map(Quarter.parse, last_run["periods"] if is_same else ()))
