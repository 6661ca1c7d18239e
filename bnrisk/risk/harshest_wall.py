"""One wall from several: from its two sides, or from the subsets of its mechanisms. All of this is ours."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from bnrisk.core.results import Quantiles, WallForecast, WallResult
from bnrisk.risk.calibrated_walls import FactorShares
from bnrisk.risk.damage import Damage
from bnrisk.risk.item import Item
from bnrisk.risk.measure_next import most_pressing
from bnrisk.risk.placing import target_pof
from bnrisk.risk.recent import known
from bnrisk.risk.rules import Rules
from bnrisk.risk.wall_state import WallState


def _order(wall: WallState) -> tuple[float, float]:
    """Of walls that are alike the first is shown, whatever the last digits."""
    life, thickness_mm = (wall.document[key]["p05"] for key in ("life_years", "thickness_mm"))
    return math.inf if life is None else round(life, 9), round(thickness_mm or 0, 9)


def _worst_of(walls: Sequence[WallState]) -> WallState:
    """That with the shortest life, but with the highest POF and rate factors."""
    document = min(walls, key=_order).document.copy()
    likeliest = max(walls, key=lambda wall: wall.document["pof_per_year"] or 0).document
    document["pof_per_year"] = likeliest["pof_per_year"]
    document["damage_factor"] = likeliest["damage_factor"]
    damages = [wall.damage for wall in walls if wall.damage]
    return WallState(
        document,
        _highest_factors(walls),
        min(known(wall.risk_years for wall in walls), default=None),
        [warning for wall in walls for warning in wall.warnings],
        most_pressing([pair for wall in sorted(walls, key=_order) for pair in wall.why_measure.items()]),
        Damage.together(damages) if damages else None,
        max(known(wall.chance for wall in walls), default=None),
        min(known(wall.measured_years for wall in walls), default=None),
    )


def _highest_factors(walls: Sequence[WallState]) -> FactorShares:
    """The chance that a mechanism's factor is above each edge is the highest that any wall gives."""
    by_node = defaultdict(list)
    for wall in walls:
        for node, shares in wall.factor_shares.items():
            by_node[node].append(shares)
    return {
        node: np.diff(np.cumsum(beliefs, axis=1).min(axis=0), prepend=0) if beliefs[1:] else beliefs[0]
        for node, beliefs in by_node.items()
    }


def of_both_sides(sides: Sequence[WallState]) -> WallState:
    if len(sides) == 1:
        return sides[0]
    wall = _worst_of(sides)
    wall.document["locations"] = sum(side.document["locations"] for side in sides)
    wall.document["last_measured"] = max(side.document["last_measured"] for side in sides)
    return wall


def _pointwise(pick: Callable[..., float | None], figures: Sequence[Quantiles]) -> Quantiles:
    keys: tuple[Literal["p05", "p50", "p95"], ...] = ("p05", "p50", "p95")
    low, middle, high = (pick(known(each[key] for each in figures), default=None) for key in keys)
    return {"p05": low, "p50": middle, "p95": high}


def _bounded(shown: WallResult, documents: Sequence[WallResult]) -> WallResult:
    """Each figure at its harshest: the wall with the shortest 5 % life need not have the shortest median."""
    here = [each for each in documents if each["location"] == shown["location"]]
    forecast: list[WallForecast] = [
        {
            "date": points[0]["date"],
            **_pointwise(min, points),
            "chance_at_required": max(known(each["chance_at_required"] for each in points), default=None),
        }
        for points in zip(*(each["forecast"] for each in here), strict=True)
    ]
    if estimates := [each["outside_estimate"] for each in here if "outside_estimate" in each]:
        thinnest = _pointwise(min, [each["measured_mm"] for each in estimates])
        most = max(estimates, key=lambda each: each["loss_mm"])
        shown = shown | {"outside_estimate": most | {"measured_mm": thinnest}}
    return shown | {
        "life_years": _pointwise(min, [each["life_years"] for each in documents]),
        "thickness_mm": _pointwise(min, [each["thickness_mm"] for each in here]),
        "rate_mm_y": _pointwise(max, [each["rate_mm_y"] for each in here]),
        "forecast": forecast,
    }


def harshest_wall(walls: Sequence[tuple[Item, WallState]], rules: Rules) -> WallState:
    """The first is the whole item's, and the rest are those of its subsets.

    The rate factor and the warnings stay the whole item's, as they compare the readings with its table rate.
    """
    (item, whole), states = walls[0], [state for _, state in walls]
    if len(walls) == 1:
        return whole
    wall = _worst_of(states)
    document = _bounded(wall.document, [state.document for state in states])
    wall = wall._replace(document=document, warnings=whole.warnings)
    document["rate_factor"] = whole.document["rate_factor"]
    document["fastest_location"] = whole.document["fastest_location"]
    if (shortest := min(walls, key=lambda pair: _order(pair[1]))[0]) is not item:
        document["charged_to"] = list(shortest.names)
    if not (damage := wall.damage):
        return wall
    # Where a subset has never had a rate, the loss has no known cause, for which nothing earns credit.
    attacks = (state.damage.attack for state in states if state.damage)
    if blind := next((attack for attack in attacks if not attack.mechanisms), None):
        damage = replace(damage, attack=damage.attack._replace(mechanisms=[], is_local=blind.is_local))
    now = damage.factors(np.zeros(1))
    document["damage_factor"] = float(now.total[0])
    document["pof_per_year"] = max(document["pof_per_year"] or 0, float(now.pof[0]))
    years = known([wall.risk_years, damage.years_until(target_pof(item, rules))])
    return wall._replace(risk_years=min(years, default=None), damage=damage)
