"""The thinning damage factor of API RP 581, Part 2."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, PositiveFloat, SkipValidation, model_validator

from bnrisk.core.arrays import Floats
from bnrisk.core.number_text import parse_measure
from bnrisk.core.validation import Schema

_Stress = Annotated[float, Field(gt=0), BeforeValidator(partial(parse_measure, unit="MPa"))]
_Length = Annotated[float, Field(gt=0), BeforeValidator(partial(parse_measure, unit="mm"))]
# These figures are all from API RP 581, Part 2.
_FAILURE_AT_FACTOR_ONE = 1.56e-4
_LEAST_FACTOR = 0.1
# Multiplies the factor of an injection point, and again that of a dead leg.
_LOCAL_ATTACK = 3
# The flow stress over the mean of the yield and tensile strengths.
_FLOW_PER_STRENGTH = 1.1
# The coefficients of variation of the loss, the flow stress and the pressure.
_LOSS_COV, _FLOW_COV, _PRESSURE_COV = 0.2, 0.2, 0.05
# Stands for a wall that is holed, so that nothing is divided by zero.
_THINNEST_MM = 1e-6
TANK_FLOOR = "TANKBOTTOM"


class Strength(Schema):
    """An item's `api581` keys.

    `thinning` needs both strengths, with `allowable_mpa` or else `pressure_mpa` and `diameter_mm`.
    plant/strengths.py fills in those that the site left out. A tank floor needs none of these.
    """

    yield_mpa: _Stress | None = None
    tensile_mpa: _Stress | None = None
    weld_efficiency: Annotated[float, Field(gt=0, le=1)] = 1
    allowable_mpa: _Stress | None = None
    t_min_mm: _Length | None = None
    t_structural_mm: _Length | None = None
    pressure_mpa: _Stress | None = None
    diameter_mm: _Length | None = None
    shape: Literal["cylinder", "sphere", "head"] = "cylinder"
    confidence: Literal["low", "medium", "high"] = "low"
    injection_point: bool = False
    dead_leg: bool = False
    monitoring: Literal["none", "coupons", "probes", "process"] = "none"
    component: Literal["default", "COMPC", "COURSE-1-10", "TANKBOTTOM"] = "default"
    management_factor: PositiveFloat = 1
    # How the thinning is spread, where inspection has shown it. Otherwise the mechanisms say.
    pattern: Literal["general", "local"] | None = None
    # These three are for a tank floor.
    riveted: bool = False
    maintained_to_api653: bool = True
    settlement: Literal["within_limit", "not_evaluated", "past_limit"] = "within_limit"

    # Where the values that the site left out came from. None if it gave them all.
    strengths_from: str | None = None
    # API 581's figures, as configs/api581_thinning.yaml has them.
    figures: Annotated[Mapping[str, Any], Field(exclude=True, repr=False), SkipValidation]

    @model_validator(mode="after")
    def _tensile_is_the_higher(self) -> Strength:
        if self.component != TANK_FLOOR and (self.tensile_mpa or math.inf) < (self.yield_mpa or 0):
            raise ValueError("the tensile strength is below the yield strength.")
        return self

    @property
    def has_strengths(self) -> bool:
        has_stress = self.allowable_mpa or (self.pressure_mpa and self.diameter_mm)
        return bool(self.yield_mpa and self.tensile_mpa and has_stress)

    def can_judge(self, *, has_required: bool) -> bool:
        """Whether the strengths and the load of a wall under pressure are known."""
        return self.has_strengths and bool(
            (self.pressure_mpa and self.diameter_mm) or self.t_min_mm or has_required
        )

    def pof_per_factor(self, *, is_floor: bool) -> float:
        frequency = self.figures["generic_failure_frequency"][TANK_FLOOR if is_floor else self.component]
        return float(frequency) * self.management_factor

    @property
    def local_attack(self) -> float:
        return float(_LOCAL_ATTACK ** (self.injection_point + self.dead_leg))


@dataclass(frozen=True)
class Thinning:
    """Arrays have the shape of the inputs; `betas` has one more axis, of the three damage states."""

    loss_share: Floats
    flow_stress_mpa: float
    strength_ratio: Floats
    posterior: Floats
    betas: Floats
    base_factor: Floats
    damage_factor: Floats


def thinning(
    strength: Strength,
    thickness_mm: ArrayLike,
    loss_mm: ArrayLike,
    grades: Mapping[str, int],
    required_mm: ArrayLike = 0,
    mechanisms: Sequence[str | None] = (),
) -> Thinning:
    """The damage factor of a wall under pressure, and not of a tank floor (API RP 581, Part 2).

    `thickness_mm` (t) was last measured, `loss_mm` is rate × age since, and `grades` counts inspections by
    grade. Stresses are in MPa, E is the weld efficiency, and α the shape factor.

    1. Flow stress FS = 1.1 E (yield + tensile) / 2.
    2. Strength ratio SR = allowable × E / FS × minimum thickness / t, or P D / (α FS t); of both, the larger.
    3. In the three damage states, d = (1, 2, 4) × loss / t. Each inspection updates their chances.
    4. β = (1 − d − SR) / √((0.2 d)² + (0.2 (1 − d))² + (0.05 SR)²).
    5. Base factor = Σ chance × Φ(−β) / 1.56e-4.
    6. Damage factor = base × injection point × dead leg / monitoring, and at least 0.1. Monitoring earns
       the least credit that it has against any of the `mechanisms`.

    Kaley's (2014) example, quoted second-hand, has 33.30 with one A inspection and 1145.23 with none:

    >>> from bnrisk.plant.configs import shipped_api581
    >>> steel = {"yield_mpa": 241.3165, "tensile_mpa": 413.6854, "figures": shipped_api581()}
    >>> vessel = Strength(pressure_mpa=1.292767, diameter_mm=1524, **steel)
    >>> [round(float(thinning(vessel, 12.7, 3.175, {"A": count}).damage_factor), 2) for count in (1, 0)]
    [33.3, 1145.23]
    """
    thickness = np.maximum(thickness_mm, _THINNEST_MM)
    share, chances = np.asarray(loss_mm) / thickness, _posterior(strength, grades)
    ratio = _strength_ratio(strength, thickness, required_mm)
    betas = _betas(share[..., None] * _multiples(strength), ratio)
    base = _base_factor(betas, chances)
    divisors = [
        float(strength.figures["monitoring_divisors"].get(name, {}).get(strength.monitoring, 1))
        for name in mechanisms
    ]
    factor = np.maximum(base * (strength.local_attack / min(divisors, default=1)), _LEAST_FACTOR)
    return Thinning(share, _flow_stress_mpa(strength), ratio, chances, betas, base, factor)


def one_wall_factor(
    strength: Strength,
    thickness_mm: ArrayLike,
    losses_mm: tuple[Floats, Floats],
    grades: tuple[Mapping[str, int], Mapping[str, int]],
    required_mm: ArrayLike = 0,
) -> Floats:
    """The damage factor of two losses that come off one wall, with no credit for monitoring. Source: ours.

    Each loss has its own inspections, and so its own chances of the three damage states. The states are
    paired in order, the worst with the worst. With the same inspections, this is `thinning` of the sum.
    """
    thickness = np.maximum(thickness_mm, _THINNEST_MM)
    ends = [np.cumsum(_posterior(strength, each)) for each in grades]
    edges = np.unique(np.concatenate([[0, 1], *(each[:-1] for each in ends)]))
    middles = (edges[1:] + edges[:-1]) / 2
    lost = sum(
        loss[..., None] * _multiples(strength)[np.searchsorted(each[:-1], middles)]
        for loss, each in zip(losses_mm, ends, strict=True)
    )
    betas = _betas(lost / thickness[..., None], _strength_ratio(strength, thickness, required_mm))
    return np.maximum(_base_factor(betas, np.diff(edges)) * strength.local_attack, _LEAST_FACTOR)


def _multiples(strength: Strength) -> Floats:
    return np.array(strength.figures["rate_multiples"], dtype=float)


def _flow_stress_mpa(strength: Strength) -> float:
    assert strength.yield_mpa and strength.tensile_mpa
    return _FLOW_PER_STRENGTH * strength.weld_efficiency * (strength.yield_mpa + strength.tensile_mpa) / 2


def _strength_ratio(strength: Strength, thickness: Floats, required_mm: ArrayLike) -> Floats:
    flow, ratios = _flow_stress_mpa(strength), []
    if strength.allowable_mpa:
        least = np.maximum(strength.t_min_mm or required_mm, strength.t_structural_mm or 0)
        ratios.append(strength.allowable_mpa * strength.weld_efficiency / flow * least / thickness)
    if strength.pressure_mpa and strength.diameter_mm:
        shape_factor = float(strength.figures["shape_factors"][strength.shape])
        ratios.append(strength.pressure_mpa * strength.diameter_mm / (shape_factor * flow * thickness))
    return np.asarray(np.maximum(ratios[0], ratios[-1]))


def _posterior(strength: Strength, grades: Mapping[str, int]) -> Floats:
    logs = np.log(np.array(strength.figures["prior_by_confidence"][strength.confidence], dtype=float))
    for grade, count in grades.items():
        logs += count * np.log(np.array(strength.figures["likelihood_by_grade"][grade], dtype=float))
    chances = np.exp(logs - logs.max())
    return np.asarray(chances / chances.sum())


def _betas(damage: Floats, ratio: Floats) -> Floats:
    load = ratio[..., None]
    variance = (_LOSS_COV * damage) ** 2 + (_FLOW_COV * (1 - damage)) ** 2 + (_PRESSURE_COV * load) ** 2
    return np.asarray((1 - damage - load) / np.sqrt(variance))


def _base_factor(betas: Floats, chances: Floats) -> Floats:
    return np.asarray(scipy.special.ndtr(-betas) @ chances / _FAILURE_AT_FACTOR_ONE)


def floor_factor(
    strength: Strength,
    thickness_mm: ArrayLike,
    loss_mm: ArrayLike,
    floor_mm: ArrayLike,
    grades: Mapping[str, int],
) -> Floats:
    """A tank floor's damage factor (Eq. 2.12 and Table 4.7), which takes no credit for monitoring.

    The table is read at 1 − (thickness − loss) / `floor_mm`, which is the minimum plus the allowance.
    It is read linearly, in the column of the best grade of inspection. Lengths are in mm.
    Here half is lost, and the table's figure for that and grade B is 73:

    >>> from bnrisk.plant.configs import shipped_api581
    >>> floor = Strength(component="TANKBOTTOM", figures=shipped_api581())
    >>> float(floor_factor(floor, 3.0, 0.5, 5.0, {"B": 1, "D": 2}))
    73.0
    """
    table = strength.figures["tank_floor"]
    rows = np.array(table["rows"], dtype=float)
    best = max((table["grades"].index(grade) for grade, count in grades.items() if count), default=0)
    lost = 1 - (np.asarray(thickness_mm) - np.asarray(loss_mm)) / np.asarray(floor_mm)
    adjustments = (
        strength.local_attack,
        table["riveted"] if strength.riveted else 1,
        1 if strength.maintained_to_api653 else table["not_maintained_to_api653"],
        table["settlement"][strength.settlement],
    )
    return np.asarray(np.interp(lost, rows[:, 0], rows[:, 1 + best]) * math.prod(map(float, adjustments)))
