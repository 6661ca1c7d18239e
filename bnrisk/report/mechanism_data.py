"""What a sheet needs in order to show each of an item's mechanisms, and its cladding and coating."""

from collections.abc import Mapping
from typing import Any

from bnrisk.core.results import ItemResult, MechanismResult
from bnrisk.risk.item import Item
from bnrisk.risk.mechanism import Mechanism

_FIGURES = (
    "name",
    "side",
    "applies",
    "coverage",
    "table_loss_mm",
    "consumed_days",
    "risk_index",
    "life_used_by",
)


def of_item(item: Item) -> dict[str, Any]:
    """Empty for one internal mechanism, which the script draws from the item's own keys."""
    if len(item.exposed) < 2 and not item.has_layers:
        return {}
    return {
        "exposed": [
            {
                "name": mechanism.name,
                "network": mechanism.model.sha256,
                "keys": dict(mechanism.keys),
                "coatingEnds": mechanism.coating and str(mechanism.coating[1]),
            }
            for mechanism in item.exposed
        ],
        "cladding": item.cladding and {"material": item.cladding.material, "mm": item.cladding.thickness_mm},
    }


def of_quarter(item: Item, result: ItemResult) -> dict[str, Any]:
    """A lone mechanism only repeats the item's figures."""
    is_alone = (
        len(result.mechanisms) < 2 and not result.metal and len(item.exposed) < 2 and not item.has_layers
    )
    if is_alone and result.network == item.first_model.spec.name:
        is_idle = any(not entry["applies"] for entry in result.mechanisms)
        return {"states": _brief(result.states), "life_used_by": result.life_used_by} | (
            {"applies": False} if is_idle else {}
        )
    return {
        "metal": result.metal,
        "mechanisms": [_mechanism(item, result, entry) for entry in result.mechanisms],
    }


def _mechanism(item: Item, result: ItemResult, entry: MechanismResult) -> dict[str, Any]:
    figures: Mapping[str, Any] = entry
    drawn = _network_of(item, result, entry)
    return {key: figures[key] for key in _FIGURES} | {
        "states": _brief(entry["states"]),
        "governs": result.assessed
        and (entry["states"], entry["consumed_days"]) == (result.states, result.consumed_days),
        "exposed": drawn and item.exposed.index(drawn),
    }


def _network_of(item: Item, result: ItemResult, entry: MechanismResult) -> Mechanism | None:
    """The one that the states are of: the cladding's twin while that lasts. None if it is gone."""
    bare = [mechanism for mechanism in item.mechanisms if mechanism.name == entry["name"]]
    clad = [twin for mechanism, twin in item.twins.items() if mechanism in bare]
    candidates = clad + bare if result.metal and result.metal["cladding_left_mm"] else bare + clad
    return next((mechanism for mechanism in candidates if _has_states(mechanism, entry["states"])), None)


def _has_states(mechanism: Mechanism, states: Mapping[str, Mapping[str, float]]) -> bool:
    nodes = mechanism.model.spec.nodes
    return all(node in nodes and shares.keys() <= set(nodes[node].states) for node, shares in states.items())


def _brief(states: Mapping[str, Mapping[str, float]]) -> dict[str, dict[str, float]]:
    return {node: {state: round(p, 4) for state, p in shares.items() if p} for node, shares in states.items()}
