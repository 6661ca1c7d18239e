"""Joins an item's mechanisms into one table rate and one use of life.

On each side of the wall the highest rate governs at each moment, and the two sides add up. The days and the
risk index are each the highest among the mechanisms.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from bnrisk.core.periods import midnight, years_between
from bnrisk.core.results import Metal
from bnrisk.exposure.highest import Attack, highest_rate
from bnrisk.exposure.shares import Exposure, Task
from bnrisk.network.model import Model
from bnrisk.risk.case import Case
from bnrisk.risk.life_use import LifeUse
from bnrisk.risk.mechanism import Mechanism
from bnrisk.risk.metal import RateKey, SideRates, follow_metal, years_inside
from bnrisk.risk.recent import known
from bnrisk.risk.rules import Rules


class Acting(NamedTuple):
    """One of the item's mechanisms in a quarter, for `protected_share` of which it is clad or coated."""

    mechanism: Mechanism
    bare: Exposure
    # Its twin in the cladding, or itself with no rate under a coating.
    protected: tuple[Model, Exposure] | None
    protected_share: float
    rate_mm_y: float | None

    @property
    def is_known(self) -> bool:
        return self.bare.is_known and (self.protected is None or self.protected[1].is_known)

    @property
    def can_be_charged(self) -> bool:
        """Frozen readings can be charged even where too little else is known."""
        return bool(self.bare.tallies and (self.protected is None or self.protected[1].tallies))

    @property
    def coverage(self) -> float:
        return min(self.bare.coverage, self.protected[1].coverage if self.protected else 1)


class JoinedExposure(NamedTuple):
    by_mechanism: Sequence[Acting]
    rate_mm_y: float | None
    metal: Metal | None
    # What was left of the cladding at the quarter's start.
    opening_cladding_mm: float = 0

    @property
    def coverage(self) -> float:
        return min((acting.coverage for acting in self.by_mechanism), default=0.0)

    @property
    def internal_mm_y(self) -> float | None:
        return self.metal["internal_mm_y"] if self.metal else self.rate_mm_y


class MechanismUse(NamedTuple):
    """`uses` are of the bare and the protected metal, as far as each is exposed, with most days first."""

    acting: Acting
    uses: list[LifeUse]
    pace: float
    risk_index: float


class JoinedLifeUse(NamedTuple):
    """Of the mechanisms that could be assessed. `governing` is the one that uses the most days."""

    by_mechanism: list[MechanismUse]
    governing: MechanismUse
    risk_index: float

    @property
    def pace(self) -> float:
        return self.governing.pace


class Counting(NamedTuple):
    """One way to count a quarter. Both lists follow the item's `exposed`.

    An item with one internal mechanism needs no `tasks`.
    """

    exposures: Sequence[Exposure]
    tasks: Sequence[Task]


class _Rates:
    """The table rates of any group of an item's mechanisms, in one quarter."""

    def __init__(self, case: Case, trusted: Counting, as_read: Counting | None, rules: Rules) -> None:
        self._case, self._rules = case, rules
        self._countings = [trusted, as_read] if as_read else [trusted]
        both = (
            map(Exposure.beside, trusted.exposures, as_read.exposures, strict=True)
            if as_read
            else trusted.exposures
        )
        self.exposures = dict(zip(case.item.exposed, both, strict=True))

    def coated_share(self, mechanism: Mechanism) -> float:
        start, end = self._case.first_day, self._case.quarter.end
        return years_inside(mechanism.coating, start, end) / years_between(start, end)

    def highest(self, mechanisms: Sequence[Mechanism], *, bare: bool) -> float | None:
        """Of those whose rates are known."""
        rates = [self._highest(counting, mechanisms, bare=bare) for counting in self._countings]
        return max(known(rates), default=None)

    def _highest(self, counting: Counting, mechanisms: Sequence[Mechanism], *, bare: bool) -> float | None:
        zone, quarter = self._rules.zone, self._case.quarter
        attacks = []
        for mechanism in mechanisms:
            at = self._case.item.exposed.index(mechanism)
            if (rate := counting.exposures[at].rate_mm_y) is None:
                continue
            share, covered = 0 if bare else self.coated_share(mechanism), None
            if mechanism.coating and 0 < share < 1:
                start, end = mechanism.coating
                covered = midnight(max(start, quarter.start), zone), midnight(min(end, quarter.end), zone)
            inputs = counting.tasks[at][0] if counting.tasks else {}
            attacks.append(Attack(mechanism.model, inputs, rate * (share < 1), covered))
        return highest_rate(attacks, self._rules.settings.least_coverage) if attacks else None

    def of_side(self, mechanisms: Sequence[Mechanism], key: RateKey) -> float | None:
        """While some of them are unknown, it is at least what it last was."""
        rate = self.highest(mechanisms, bare=key != "external_mm_y")
        if rate is None or all(self.exposures[mechanism].is_known for mechanism in mechanisms):
            return rate
        account = self._case.account
        earlier = [metal and metal[key] for metal in account.metal]
        return max([rate, *known(earlier if self._case.item.has_layers else account.rates_mm_y)[-1:]])


def join_exposures(case: Case, trusted: Counting, as_read: Counting | None, rules: Rules) -> JoinedExposure:
    """`as_read` is for a quarter with frozen readings, which `trusted` leaves out. The harsher counts."""
    item = case.item
    if not trusted.exposures:
        trusted = Counting([Exposure(0.0, [])] * len(item.exposed), [])
    rates = _Rates(case, trusted, as_read, rules)
    inside, outside = item.on_side("internal"), item.on_side("external")
    rate, metal, clad_share, opening_mm = rates.of_side(inside, "bare_internal_mm_y"), None, 0.0, 0.0
    twins = item.twins
    if item.has_layers:
        sides = SideRates(
            rate,
            rates.of_side(list(twins.values()), "cladding_mm_y"),
            rates.of_side(outside, "bare_external_mm_y"),
            rates.of_side(outside, "external_mm_y"),
        )
        metal, clad_share, opening_mm = follow_metal(case, sides)
        by_side = known([metal["internal_mm_y"], metal["external_mm_y"]])
        rate = sum(by_side) if by_side else None
    acting = [_acting(mechanism, twins.get(mechanism), clad_share, rates) for mechanism in item.mechanisms]
    return JoinedExposure(acting, rate, metal, opening_mm)


def _acting(mechanism: Mechanism, twin: Mechanism | None, clad_share: float, rates: _Rates) -> Acting:
    bare, rate = rates.exposures[mechanism], rates.highest([mechanism], bare=False)
    if twin:
        clad = rates.exposures[twin]
        mixed = None if None in (rate, clad.rate_mm_y) else _mixed(clad_share, clad.rate_mm_y or 0, rate or 0)
        return Acting(mechanism, bare, (twin.model, clad), clad_share, mixed)
    if mechanism.coating and mechanism.model.protected:
        return Acting(mechanism, bare, (mechanism.model.protected, bare), rates.coated_share(mechanism), rate)
    return Acting(mechanism, bare, None, 0.0, rate)


def _mixed(share: float, protected: float, bare: float) -> float:
    return share * protected + (1 - share) * bare


def mechanism_use(
    acting: Acting, protected_share: float, life_use: Callable[[Model, Exposure], LifeUse]
) -> MechanismUse:
    if not (acting.protected and protected_share):
        use = life_use(acting.mechanism.model, acting.bare)
        return MechanismUse(acting, [use], use.pace, use.risk_index)
    protected = life_use(*acting.protected)
    if protected_share == 1:
        return MechanismUse(acting, [protected], protected.pace, protected.risk_index)
    bare = life_use(acting.mechanism.model, acting.bare)
    is_mostly_bare = (1 - protected_share) * bare.pace >= protected_share * protected.pace
    return MechanismUse(
        acting,
        [bare, protected] if is_mostly_bare else [protected, bare],
        _mixed(protected_share, protected.pace, bare.pace),
        _mixed(protected_share, protected.risk_index, bare.risk_index),
    )


def join_life_uses(uses: list[MechanismUse]) -> JoinedLifeUse:
    """Of mechanisms that use the same days, the one that takes the most metal governs."""
    governing = max(uses, key=lambda use: (round(use.pace, 9), use.acting.rate_mm_y or 0))
    return JoinedLifeUse(uses, governing, max(use.risk_index for use in uses))
