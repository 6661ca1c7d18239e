"""What a result was made from, and what has changed since the ledger's version of it."""

import math
from collections.abc import Mapping
from typing import Any

from bnrisk.files import content_hash
from bnrisk.plant.item import Item
from bnrisk.results import ItemResult
from bnrisk.risk.account import Account, Evidence
from bnrisk.version import __version__
from bnrisk.wall.measurements import Measurements

_PARTS = {
    "inputs": "process or feed data",
    "inspections": "inspections",
    "measurements": "wall measurements, or the table rates behind them",
    "item": "the item's settings",
    "network_sha256": "the network",
    "tables": "the rate table",
    "rules_sha256": "the plant's settings",
    "account": "life carried in",
}


def setup(item: Item, account: Account, measured: Measurements, rules_hash: str) -> dict[str, Any]:
    """All that a result depends on, apart from its quarter's evidence."""
    return {
        "version": __version__,
        "network_sha256": item.model.sha256,
        "tables": item.model.table_hashes,
        "rules_sha256": rules_hash,
        "item": item.record,
        "account": account.to_dict(),
        "measurements": {
            "sha256": measured.sha256,
            "rows": len(measured),
            "wall": item.wall_record,
            "table_rates_sha256": content_hash([rate and round(rate, 10) for rate in account.rates_mm_y]),
            "files": measured.files,
        }
        if measured
        else {},
    }


def is_as_recorded(own_setup: Mapping[str, Any], record: Mapping[str, Any]) -> bool:
    return all(_substance(own_setup, part) == _substance(record, part) for part in own_setup)


def provenance(own_setup: Mapping[str, Any], evidence: Evidence | None) -> dict[str, Any]:
    record = {**own_setup, "inputs": {}, "inspections": {}}
    if evidence is not None:
        record["inputs"] = {name: trace.record for name, trace in evidence.traces.items()}
        record["inspections"] = vars(evidence.inspections) | {"files": evidence.inspection_files}
    parts = [
        _substance(record, part) for part in ("inputs", "inspections", "measurements", "item", "account")
    ]
    return {"inputs_sha256": content_hash(parts)} | record


def _substance(record: Mapping[str, Any], part: str) -> Any:
    """A part without its files' names and hashes: an export that grew holds the same old quarter."""
    if part == "inputs":
        return {name: _without(own, "files", "samples") for name, own in record[part].items()}
    if part in ("inspections", "measurements"):
        return _without(record[part], "files")
    return list(record[part].values()) if part == "tables" else record[part]


def _without(part: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in part.items() if key not in keys}


def reason_to_revise(old: ItemResult, new: ItemResult) -> str | None:
    """What changed, or None if the ledger's result still stands."""
    changed = [
        words
        for part, words in _PARTS.items()
        if _substance(old.provenance, part) != _substance(new.provenance, part)
    ]
    if changed:
        return "; ".join(changed)
    if _same(vars(old) | {"provenance": None}, vars(new) | {"provenance": None}):
        return None
    return (
        "a new version of bnrisk"
        if old.provenance["version"] != __version__
        else "the result's wording or calculation"
    )


def _same(one: Any, other: Any) -> bool:
    """Equal, but for the last digits in which two computers may differ."""
    if one == other:
        return True
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-10, abs_tol=1e-14)
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    return (
        isinstance(one, list)
        and isinstance(other, list)
        and len(one) == len(other)
        and all(map(_same, one, other))
    )
