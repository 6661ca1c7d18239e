"""Finds an item's inputs in a recorded result, whose mechanisms may have been listed otherwise."""

from collections.abc import Mapping
from typing import Any

from bnrisk.core.results import ItemResult
from bnrisk.risk.item import Item

Record = Mapping[str, Any]


def stored_inputs(item: Item, result: ItemResult) -> dict[str, Record]:
    """By the item's name for each input. The record is empty if the result has none for it.

    Where several mechanisms have a source of their own for one input, its names follow their order. So a
    record then goes with its source, and not with its name.
    """
    stored: Mapping[str, Record] = result.provenance["inputs"]
    found = {}
    for key, source in item.inputs.items():
        ours = item.keys_of(source.name)
        alike = {name: record for name, record in stored.items() if name.rpartition(".")[2] == source.name}
        found[key] = _by_source(item, key, ours, alike) if ours[1:] or len(alike) > 1 else stored.get(key, {})
    return found


def _by_source(item: Item, key: str, ours: list[str], alike: Mapping[str, Record]) -> Record:
    if (tag := item.tags.get(key)) is None:
        return next((record for record in alike.values() if record["source"] == "feed"), {})
    by_tag = {record["name"]: record for record in alike.values() if record["source"] == "tag"}
    # A tag that has only been renamed keeps its place in an unchanged list.
    unclaimed = [record for name, record in by_tag.items() if name not in map(item.tags.get, ours)]
    is_renamed = set(ours) == set(alike) and alike[key] in unclaimed
    return by_tag.get(tag, alike[key] if is_renamed else {})


def has_moved_inputs(item: Item, result: ItemResult) -> bool:
    """Whether some readings now belong to a mechanism of another name."""
    stored = result.provenance["inputs"]
    return any(
        record and record is not stored.get(key) for key, record in stored_inputs(item, result).items()
    )
