"""Finds an item's inputs in a recorded result, whose mechanisms may have been listed otherwise."""

from collections.abc import Mapping
from dataclasses import replace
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
    by_tag = {record["name"]: record for record in alike.values() if record["source"] == "tag"}
    if (tag := item.tags.get(key)) in by_tag:
        return by_tag[tag]
    # In an unchanged list, a tag that is renamed or dropped keeps its readings, as a lone one does.
    unclaimed = [record for name, record in by_tag.items() if name not in map(item.tags.get, ours)]
    if set(ours) == set(alike) and alike[key] in unclaimed:
        return alike[key]
    return {} if tag else next((record for record in alike.values() if record["source"] == "feed"), {})


def moved_inputs(item: Item, result: ItemResult) -> dict[str, str]:
    """By the item's name for an input: the other name under which the result has its readings."""
    stored = result.provenance["inputs"]
    return {
        key: name
        for key, record in stored_inputs(item, result).items()
        for name in stored
        if name != key and stored[name] is record
    }


def with_todays_names(item: Item, result: ItemResult) -> ItemResult:
    """For the account. A repeated network is numbered by its place in the list, which may have changed."""
    if not (result.subsets and (moved := moved_inputs(item, result))):
        return result
    names = {}
    for mechanism in item.mechanisms:
        network = mechanism.model.spec.name
        if owners := [moved[key].rpartition(".")[0] for key in mechanism.keys.values() if key in moved]:
            names[next((owner for owner in owners if owner.startswith(network)), network)] = mechanism.name

    def renamed(name: str) -> str:
        return names.get(name, f"former {name}" if name in names.values() else name)

    return replace(
        result,
        mechanisms=[each | {"name": renamed(each["name"])} for each in result.mechanisms],
        subsets=[each | {"names": list(map(renamed, each["names"]))} for each in result.subsets],
    )
