"""The JSON documents in the ledger's rows, spelt out. docs/ledger.md describes them for auditors.

Format 2 adds `notices` beside each list of `warnings`, adds some keys to a result, and ends each result with
its own hash. A mechanism's figure is left out where it is the item's. A row of format 1 is never rewritten:
it is given its notices and its one mechanism as it is read.
"""

from collections.abc import Mapping
from typing import Any

import orjson
from pydantic import TypeAdapter

from bnrisk.core.files import sha256
from bnrisk.core.notices import Notice, with_codes
from bnrisk.core.results import ItemResult
from bnrisk.core.scores import Scorecard
from bnrisk.core.strict_json import dumps
from bnrisk.ledger.format1 import notices_for, only_mechanism

FORMAT = 2
READABLE_FORMATS = ("1", "2")
_SEAL = ',"document_sha256":'

_RESULT_KEYS = (
    "id", "description", "material", "network", "assessed", "status", "coverage", "days", "opening_days",
    "consumed_days", "remaining_days", "reference_life_days", "charged", "out_of_life", "risk_index",
    "table_rate_mm_y", "table_loss_mm", "base_pof_per_year", "pof_per_year", "consequence_category",
    "consequence", "consequence_area_m2", "release",
    "risk_per_year", "base_matrix_cell", "matrix_cell", "risk_level", "states", "life_used_by",
    "mechanisms", "metal", "subsets", "screening", "warnings", "notices", "wall", "api581", "outlook",
    "provenance",
)  # fmt: skip
_OF_A_MECHANISM = ("coverage", "table_loss_mm", "consumed_days", "risk_index", "states", "life_used_by")


def result_document(result: ItemResult) -> dict[str, Any]:
    document = {key: getattr(result, key) for key in _RESULT_KEYS}
    return document | {"mechanisms": [_without_repeats(entry, document) for entry in result.mechanisms]}


def _without_repeats(entry: Mapping[str, Any], document: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: value for key, value in entry.items() if key not in _OF_A_MECHANISM or value != document[key]
    }


def result_text(result: ItemResult) -> str:
    return sealed_text(result_document(result))


def sealed_text(document: Mapping[str, Any]) -> str:
    """JSON that ends with its own hash."""
    return _sealed(dumps(document).removesuffix("}"))


def is_sealed(text: str) -> bool:
    return text == _sealed(text.rpartition(_SEAL)[0])


def _sealed(body: str) -> str:
    return f'{body}{_SEAL}"{sha256(body.encode())}"}}'


class UnknownKeysError(Exception):
    """A result matches its hash, and so is whole, but has keys that only a later version knows."""


def stored_result(text: str) -> ItemResult:
    """Raises TypeError or ValueError if the document is damaged."""
    document = dict(orjson.loads(text))
    if document.pop("document_sha256", None):
        if not is_sealed(text):
            raise ValueError("a result does not match its hash")
        if document.keys() - _RESULT_KEYS:
            raise UnknownKeysError
    if "notices" not in document:
        document["notices"] = notices_for(document.get("warnings", []))
    entries = document["mechanisms"] if "mechanisms" in document else only_mechanism(document)
    shared = {key: document.get(key) for key in _OF_A_MECHANISM}
    document["mechanisms"] = [{**entry, **shared, **entry} for entry in entries]
    return ItemResult(**document)


def stored_warnings(document: Mapping[str, Any]) -> list[Notice]:
    """Those of a run, or of one input of a result."""
    warnings = document.get("warnings", [])
    return with_codes(warnings, document["notices"] if "notices" in document else notices_for(warnings))


def stored_scorecard(run: Mapping[str, Any]) -> Scorecard:
    """A run of an earlier version has none."""
    return TypeAdapter(Scorecard).validate_python(run.get("scorecard", {}))
