"""A measured wall as a recorded result describes it, so that it need not be calibrated again."""

import numpy as np

from bnrisk.core.results import ItemResult
from bnrisk.risk.item import Item
from bnrisk.risk.wall_state import WallState


def recorded_wall(item: Item, result: ItemResult) -> WallState | None:
    """It has all that the network needs, which is the wall's life and the belief in its rate factor."""
    if result.wall is None:
        return None
    states = {entry["name"]: entry["states"] for entry in result.mechanisms}
    factor_shares = {
        (mechanism.name, mechanism.model.factor_edges): np.array(list(shares.values()))
        for mechanism in item.mechanisms
        if (shares := states.get(mechanism.name, {}).get(mechanism.model.factor_node or ""))
    }
    return WallState(result.wall, factor_shares, None, [], {})
