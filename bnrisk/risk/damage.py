"""An item's damage factor and POF by API RP 581 over time, with what it loses inside and outside."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bnrisk.core.arrays import Floats, Ints
from bnrisk.risk.case import Case
from bnrisk.risk.grades import grades_by_side
from bnrisk.risk.mechanism import Side
from bnrisk.risk.rules import Rules
from bnrisk.risk.thinning import Strength, floor_factor, one_wall_factor, thinning

Grades = Mapping[Side, Mapping[str, int]]
_COARSE_YEARS = np.concatenate([[0], np.geomspace(0.25, 100, 15)])
_FINE_STEPS = 24


class Attack(NamedTuple):
    """What holds for every place of an item. `mechanisms` are API 581's names, for monitoring."""

    strength: Strength
    grades: Grades
    mechanisms: Sequence[str | None] = ()
    has_outside: bool = False
    is_local: bool = False
    # For a place that has no required thickness of its own; 0 if it is not known.
    required_mm: float = 0
    # What is left of the cladding. A gauge reads it, but it adds nothing to the strength.
    cladding_mm: float = 0


def attack_on(case: Case, rules: Rules, *, corrodes: bool) -> Attack | None:
    """`corrodes` is whether the table has ever given the item a rate."""
    item = case.item
    if (strength := item.strength) is None:
        return None
    inside = [each.model.spec.api581_mechanism for each in item.exposed if each.side == "internal"]
    # One general mechanism is enough to thin the wall that the outside rusts through.
    is_local = corrodes and bool(inside) and set(inside) <= set(strength.figures["local_mechanisms"])
    return Attack(
        strength,
        {side: {} if case.is_new else had for side, had in grades_by_side(case, rules).items()},
        # No probe or coupon sees the outside, so an external mechanism leaves no credit for monitoring.
        [model.spec.api581_mechanism for model in item.models] if corrodes else [],
        bool(item.on_side("external")),
        strength.pattern == "local" if strength.pattern else is_local,
        item.required_mm or item.allowance_ends_at_mm or 0,
    )


class Place(NamedTuple):
    """Its last known thickness. A tank floor has `floor_mm`, which is its minimum plus its allowance."""

    name: str
    thickness_mm: float
    required_mm: float
    floor_mm: float | None = None
    is_measured: bool = True
    is_read_outside: bool = False


class Factors(NamedTuple):
    """By time, for the `place` whose POF is then the highest. A factor that plays no part is NaN."""

    place: Ints
    inside_mm: Floats
    outside_mm: Floats
    thinning: Floats
    external: Floats
    one_wall: Floats
    total: Floats
    pof: Floats


@dataclass(frozen=True)
class Damage:
    """`losses` takes years from now. It gives what is lost by then since each place's last known thickness,
    inside and outside, by place and time.
    """

    attack: Attack
    places: Sequence[Place]
    losses: Callable[[Floats], tuple[Floats, Floats]]

    @classmethod
    def together(cls, damages: Sequence[Damage]) -> Damage:
        """The places of several, which are all of one item."""
        if len(damages) == 1:
            return damages[0]

        def losses(years: Floats) -> tuple[Floats, Floats]:
            by_side = zip(*(damage.losses(years) for damage in damages), strict=True)
            inside, outside = map(np.concatenate, by_side)
            return inside, outside

        mechanisms = next(filter(None, (damage.attack.mechanisms for damage in damages)), ())
        places = [place for damage in damages for place in damage.places]
        return cls(damages[0].attack._replace(mechanisms=mechanisms), places, losses)

    def factors(self, years: Floats) -> Factors:
        """API RP 581, Part 2: the larger of the thinning and external factors if the damage is local, and
        their sum if it is general. The sum is never let fall under that of both losses off one wall [ours].

        POF per year = generic failure frequency × damage factor × management factor, and at most 1.
        """
        (strength, grades, mechanisms, has_outside, is_local, *_), places = self.attack, self.places
        inside, outside = self.losses(years)
        thickness = np.array([[place.thickness_mm] for place in places])
        required = np.array([[place.required_mm] for place in places])
        floors = np.array([[place.floor_mm or np.nan] for place in places])
        is_floor = ~np.isnan(floors)
        total = by_inside = by_outside = by_both = np.full_like(inside, np.nan)
        if not is_floor.all():
            by_inside = thinning(
                strength, thickness, inside, grades["internal"], required, mechanisms
            ).damage_factor
            total = by_inside
            if has_outside:
                by_outside = thinning(strength, thickness, outside, grades["external"], required).base_factor
                total = np.maximum(by_inside, by_outside)
            if has_outside and not is_local:
                both = grades["internal"], grades["external"]
                by_both = one_wall_factor(strength, thickness, (inside, outside), both, required)
                total = np.maximum(by_inside + by_outside, by_both)
        if is_floor.any():
            # A floor's table is for both of its sides, and has one column for their inspections.
            sides = [grades["internal"], *[grades["external"]] * has_outside]
            of_floors = np.max(
                [floor_factor(strength, thickness, inside + outside, floors, each) for each in sides], 0
            )
            total, by_inside = (np.where(is_floor, of_floors, each) for each in (total, by_inside))
        pofs = total * [[strength.pof_per_factor(is_floor=bool(place.floor_mm))] for place in places]
        worst = pofs.argmax(axis=0), np.arange(len(years))
        return Factors(
            worst[0],
            inside[worst],
            outside[worst],
            by_inside[worst],
            by_outside[worst],
            by_both[worst],
            total[worst],
            np.maximum.accumulate(pofs[worst]).clip(max=1),
        )

    def pof(self, years: float = 0) -> float:
        return float(self.factors(np.array([years])).pof[0])

    def years_until(self, target_pof: float) -> float | None:
        """Until the POF passes the target. None if it does not within a century."""
        over = self.factors(_COARSE_YEARS).pof > target_pof
        if over[0] or not over[-1]:
            return 0.0 if over[0] else None
        first = over.argmax()
        years = np.linspace(_COARSE_YEARS[first - 1], _COARSE_YEARS[first], _FINE_STEPS + 1)
        return float(np.interp(np.log(target_pof), np.log(self.factors(years).pof), years))

    def without_outside(self) -> Damage:
        """With no estimate of loss outside. A place that is read there keeps its own."""
        is_read = np.array([[place.is_read_outside] for place in self.places])

        def losses(years: Floats) -> tuple[Floats, Floats]:
            inside, outside = self.losses(years)
            return inside, outside * is_read

        return replace(self, losses=losses) if self.attack.has_outside else self

    def inspected(self, years: float, grade: str) -> Damage:
        """After an inspection of both sides that finds the expected wall. Time then counts from it."""
        inside, outside = self.losses(np.array([years]))
        places = [
            place._replace(thickness_mm=place.thickness_mm - lost, is_measured=True)
            for place, lost in zip(self.places, (inside + outside)[:, 0].tolist(), strict=True)
        ]

        def losses(later: Floats) -> tuple[Floats, Floats]:
            by_then = self.losses(years + later)
            return by_then[0] - inside, by_then[1] - outside

        grades = {side: Counter(had) + Counter([grade]) for side, had in self.attack.grades.items()}
        return replace(self, attack=self.attack._replace(grades=grades), places=places, losses=losses)
