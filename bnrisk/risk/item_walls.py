"""An item's measured wall, which loses metal on both sides.

Readings teach the factor of the internal rate only, as gauges are seldom put where the outside rusts. So the
external loss that nobody has seen is taken off them afterwards. A location that is marked external teaches
the other factor. All of this is ours.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from bnrisk.core.periods import years_of
from bnrisk.risk.account import Account
from bnrisk.risk.calibrated_walls import CalibratedWalls, WallCase, WallPof
from bnrisk.risk.case import Case
from bnrisk.risk.damage import attack_on
from bnrisk.risk.harshest_wall import of_both_sides
from bnrisk.risk.joining import JoinedExposure
from bnrisk.risk.mechanism import Side
from bnrisk.risk.metal import RateKey, ahead_of, outside_loss_mm, recent_rate
from bnrisk.risk.outside import unseen_since
from bnrisk.risk.placing import target_pof
from bnrisk.risk.recent import known
from bnrisk.risk.rules import Rules
from bnrisk.risk.wall_state import WallState, in_batches, states_of
from bnrisk.wall.other_loss import OtherLoss
from bnrisk.wall.table_loss import TableLoss
from bnrisk.wall.tracks import MeasuredWall

_RATE_KEYS: dict[Side, RateKey] = {"internal": "internal_mm_y", "external": "external_mm_y"}


def calibrate_walls(
    cases: Sequence[Case], exposures: Sequence[JoinedExposure], rules: Rules
) -> list[WallState | None]:
    sides: list[list[WallState]] = [[] for _ in cases]
    for chosen, walls in calibrated_sides(cases, exposures, rules):
        for at, state in zip(chosen, states_of(walls), strict=True):
            sides[at].append(state)
    return [of_both_sides(states) if states else None for states in sides]


def calibrated_sides(
    cases: Sequence[Case], exposures: Sequence[JoinedExposure], rules: Rules
) -> Iterator[tuple[list[int], CalibratedWalls]]:
    """Batches of walls, with the cases that they are of. A case comes once for each side that is measured."""
    inside: dict[int, WallCase] = {}
    for at, (case, exposure) in enumerate(zip(cases, exposures, strict=True)):
        if _wall_of(case, "external"):
            for walls in ItemWall(case, exposure, rules).under([case], [exposure]):
                yield [at], walls
        elif wall := wall_case(case, exposure, "internal", rules):
            other = _on_internal_locations(case, wall, exposure, 1.0)
            inside[at] = wall._replace(other=other)
    yield from in_batches(inside, rules.settings)


class ItemWall:
    """What the readings taught about each side. It can then be tried under other conditions."""

    def __init__(self, case: Case, exposure: JoinedExposure, rules: Rules) -> None:
        self._case, self._exposure, self._rules = case, exposure, rules
        self._sides: dict[Side, CalibratedWalls] = {}
        self._factors: dict[Side, float] = {"internal": 1.0, "external": 1.0}
        for side in _RATE_KEYS:
            if wall := wall_case(case, exposure, side, rules):
                fitted = self._without_internal_loss(wall.wall) if side == "external" else None
                self._sides[side] = CalibratedWalls([wall._replace(fitted=fitted)], rules.settings)
                self._factors[side] = self._sides[side].median_factor(0)

    def __bool__(self) -> bool:
        return bool(self._sides)

    def renewed(self, case: Case, exposure: JoinedExposure) -> ItemWall:
        """With the case's new wall in place of the measured one, and the rate factors that were learnt."""
        renewed = copy(self)
        renewed._sides = {
            side: walls.renewed(new)
            for side, walls in self._sides.items()
            if (new := wall_case(case, exposure, side, self._rules))
        }
        return renewed

    def _internal_table(self, exposure: JoinedExposure) -> TableLoss:
        rates = _rates(self._case.account, exposure, "internal")
        given = known(rates) or [0.0]
        filled = [sum(given) / len(given) if rate is None else rate for rate in rates]
        return TableLoss(self._case.quarter, self._factors["internal"] * np.array([filled]))

    def _without_internal_loss(self, wall: MeasuredWall) -> MeasuredWall:
        """Each reading, less what the inside lost between it and its location's last one."""
        table, tracks = self._internal_table(self._exposure), []
        for track in wall.tracks:
            [since] = table.since(np.array([[years_of(mark.day) for mark in track.marks]]))
            # The inside cannot have lost more than the gauge saw go, or the wall would seem to grow.
            is_same_wall = [not mark.starts for mark in track.marks[1:]]
            seen = -np.diff([mark.mm for mark in track.marks])[is_same_wall].sum()
            expected = -np.diff(since)[is_same_wall].sum()
            share = float(np.clip(seen / expected, 0, 1)) if expected > 0 else 1.0
            losses = (share * (since - since[-1])).tolist()
            marks = [mark._replace(mm=mark.mm - loss) for mark, loss in zip(track.marks, losses, strict=True)]
            tracks.append(replace(track, marks=marks))
        return replace(wall, tracks=tracks)

    def _other_loss(self, wall: WallCase, case: Case, exposure: JoinedExposure) -> OtherLoss | None:
        metal = exposure.metal
        if wall.side == "internal" or metal is None:
            return _on_internal_locations(case, wall, exposure, self._factors["external"])
        ahead, factor = ahead_of(case, metal), self._factors["internal"]
        so_far = recent_rate(case, metal, "external_mm_y")
        clad_rate = ahead.cladding_mm_y if ahead.cladding_years else 0
        ramps = [
            (factor * clad_rate, 0.0),
            (factor * (ahead.internal_mm_y - clad_rate), ahead.cladding_years),
            (max(self._factors["external"], 1) * (ahead.external_mm_y - so_far), ahead.coating_years),
        ]
        return _other_loss(
            self._internal_table(exposure).since(np.array([wall.last_read]))[0].tolist(), ramps
        )

    def under(self, cases: Sequence[Case], exposures: Sequence[JoinedExposure]) -> list[CalibratedWalls]:
        pairs, found = list(zip(cases, exposures, strict=True)), []
        for side, walls in self._sides.items():
            histories = [_rates(case.carried, exposure, side) for case, exposure in pairs]
            others = [self._other_loss(walls.cases[0], case, exposure) for case, exposure in pairs]
            found.append(walls.departing(histories).with_other_losses(others))
        return found

    def states(self, cases: Sequence[Case], exposures: Sequence[JoinedExposure]) -> list[WallState]:
        """Had the item run as in each of these."""
        by_side = map(states_of, self.under(cases, exposures))
        return [of_both_sides(sides) for sides in zip(*by_side, strict=True)]

    def pofs(self, cases: Sequence[Case], exposures: Sequence[JoinedExposure], years: float) -> list[WallPof]:
        """After these years, had the item run as in each of these."""
        by_side = (walls.pofs(years) for walls in self.under(cases, exposures))
        return list(map(WallPof.highest, zip(*by_side, strict=True)))


def _wall_of(case: Case, side: Side) -> MeasuredWall | None:
    wall, item = case.wall, case.item
    if wall and item.external_locations and item.on_side("external"):
        tracks = [track for track in wall.tracks if item.is_external(track.name) == (side == "external")]
        return replace(wall, tracks=tracks) if tracks else None
    return wall if wall and wall.tracks and side == "internal" else None


def _rates(account: Account, exposure: JoinedExposure, side: Side) -> list[float | None]:
    """The table's rate on one side, in each quarter of the account and then in the exposure's."""
    if exposure.metal is None:
        return [*account.rates_mm_y, exposure.rate_mm_y]
    return [metal[_RATE_KEYS[side]] if metal else None for metal in (*account.metal, exposure.metal)]


def wall_case(case: Case, exposure: JoinedExposure, side: Side, rules: Rules) -> WallCase | None:
    if (wall := _wall_of(case, side)) is None:
        return None
    item, rates = case.item, _rates(case.account, exposure, side)
    edges = {mechanism.model.factor_edges for mechanism in item.exposed if mechanism.side == side} - {()}
    attack = attack_on(case, rules, corrodes=any(rates))
    cladding_mm = (exposure.metal and exposure.metal["cladding_left_mm"]) or 0
    return WallCase(
        wall,
        case.errors or item.wall.first_errors(rules.settings),
        case.quarter,
        rates,
        attack and attack._replace(cladding_mm=cladding_mm),
        target_pof(item, rules),
        [(mechanism.name, each) for mechanism in item.on_side(side) for each in edges],
        side,
        outside_since=[unseen_since(case, track, rules) for track in wall.tracks]
        if side == "internal" and item.on_side("external")
        else (),
    )


def _on_internal_locations(
    case: Case, wall: WallCase, exposure: JoinedExposure, external_factor: float
) -> OtherLoss | None:
    """The outside's loss, and the base metal's faster rate once the cladding is gone."""
    if (metal := exposure.metal) is None:
        return None
    ahead = ahead_of(case, metal)
    so_far = recent_rate(case, metal, "internal_mm_y")
    ramps = [
        (external_factor * ahead.external_mm_y, ahead.coating_years),
        (ahead.internal_mm_y - so_far, ahead.cladding_years),
    ]
    lost_mm = {day: external_factor * outside_loss_mm(case, metal, day) for day in set(wall.outside_since)}
    return _other_loss([lost_mm[day] for day in wall.outside_since] or [0] * len(wall.wall.tracks), ramps)


def _other_loss(lost_mm: Sequence[float], ramps: Sequence[tuple[float, float]]) -> OtherLoss:
    """Each ramp is a rate, and the years until it starts."""
    rates, delays = np.array(ramps, dtype=np.float64).T
    return OtherLoss(np.array([lost_mm], dtype=np.float64), np.maximum(rates, 0)[None], delays[None])
