"""The thinning damage factor of API RP 581, Part 2."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from bnrisk.arrays import Floats
from bnrisk.files import shipped
from bnrisk.readers.number_text import parse_measure
from bnrisk.readers.validation import Schema
from bnrisk.readers.yaml_file import read_yaml

_Stress = Annotated[float, Field(gt=0), BeforeValidator(partial(parse_measure, unit="MPa"))]
_Length = Annotated[float, Field(gt=0), BeforeValidator(partial(parse_measure, unit="mm"))]
_FAILURE_AT_FACTOR_ONE = 1.56e-4
_LEAST_FACTOR = 0.1
_LOCAL_ATTACK = 3


@cache
def _tables() -> dict[str, Any]:
    return read_yaml(shipped("configs", "api581_thinning.yaml")).data


class Strength(Schema):
    """An item's `api581` keys. Give `allowable_mpa`, or else `pressure_mpa` and `diameter_mm`."""

    yield_mpa: _Stress
    tensile_mpa: _Stress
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

    @model_validator(mode="after")
    def _has_a_load(self) -> "Strength":
        if self.allowable_mpa is None and None in (self.pressure_mpa, self.diameter_mm):
            raise ValueError("give `allowable_mpa`, or both `pressure_mpa` and `diameter_mm`.")
        if self.tensile_mpa < self.yield_mpa:
            raise ValueError("the tensile strength is below the yield strength.")
        return self

    @property
    def pof_per_factor(self) -> float:
        return float(_tables()["generic_failure_frequency"][self.component]) * self.management_factor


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
) -> Thinning:
    """`thickness_mm` was last measured, `loss_mm` is rate × age since, and `grades` counts
    inspections by grade.
    """
    from scipy.special import ndtr

    tables, thickness = _tables(), np.maximum(thickness_mm, 1e-6)
    share = np.asarray(loss_mm) / thickness
    flow = 1.1 * strength.weld_efficiency * (strength.yield_mpa + strength.tensile_mpa) / 2
    ratios = []
    if strength.allowable_mpa:
        least = np.maximum(strength.t_min_mm or required_mm, strength.t_structural_mm or 0)
        ratios.append(strength.allowable_mpa * strength.weld_efficiency / flow * least / thickness)
    if strength.pressure_mpa and strength.diameter_mm:
        ratios.append(
            strength.pressure_mpa
            * strength.diameter_mm
            / (float(tables["shape_factors"][strength.shape]) * flow * thickness)
        )
    ratio = np.maximum(ratios[0], ratios[-1])
    logs = np.log(np.array(tables["prior_by_confidence"][strength.confidence], dtype=float))
    for grade, count in grades.items():
        logs += count * np.log(np.array(tables["likelihood_by_grade"][grade], dtype=float))
    posterior = np.exp(logs - logs.max())
    posterior /= posterior.sum()
    damage, load = (
        share[..., None] * np.array(tables["rate_multiples"], dtype=float),
        np.asarray(ratio)[..., None],
    )
    betas = (1 - damage - load) / np.sqrt(
        (0.2 * damage) ** 2 + (0.2 * (1 - damage)) ** 2 + (0.05 * load) ** 2
    )
    base = ndtr(-betas) @ posterior / _FAILURE_AT_FACTOR_ONE
    adjustment = _LOCAL_ATTACK ** (strength.injection_point + strength.dead_leg) / float(
        tables["monitoring_factors"][strength.monitoring]
    )
    return Thinning(share, flow, ratio, posterior, betas, base, np.maximum(base * adjustment, _LEAST_FACTOR))
