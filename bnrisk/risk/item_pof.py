"""The POF that an item's wall gives, measured or not, and what is to be said of it."""

import math
from collections.abc import Sequence
from datetime import date

import numpy as np

from bnrisk.core.api581_result import Api581Result, GradePlan
from bnrisk.core.end_of_life import SHORT_LIFE_YEARS
from bnrisk.core.notices import Notice
from bnrisk.core.results import Outlook
from bnrisk.risk.assessment import Assessment
from bnrisk.risk.credit import earns_credit
from bnrisk.risk.damage import Damage
from bnrisk.risk.inspection_grade import grade_plan
from bnrisk.risk.nominal_wall import nominal_damage
from bnrisk.risk.placing import target_pof

# These withhold credit for what the table says, and are no reason to doubt it.
_FROM_THE_TABLE = ("no_life_left", "allowance_used_up")
# With one of these the wall itself may be misread, and so its POF may be far too low.
_MISREAD_WALL = ("required_doubtful", "allowance_doubtful", "date_doubtful", "above_design_temperature")


def is_doubted(warnings: Sequence[Notice]) -> bool:
    return not earns_credit(warning for warning in warnings if warning.code not in _FROM_THE_TABLE)


def may_be_far_too_low(assessment: Assessment, warnings: Sequence[Notice]) -> bool:
    """The wall's POF may be, if the wall is misread, or if the data for its mechanisms have never come."""
    is_blind = (
        assessment.case.item.has_network
        and not assessment.wall
        and not all(
            acting.is_known or acting.mechanism.name in assessment.case.account.known
            for acting in assessment.exposure.by_mechanism
        )
    )
    return is_blind or any(warning.code in _MISREAD_WALL for warning in warnings)


def damage_of(assessment: Assessment, *, is_doubted: bool) -> Damage | None:
    if assessment.wall:
        return assessment.wall.damage
    damages = [nominal_damage(each, is_doubted=is_doubted) for each in assessment.whole_and_subsets]
    return Damage.together(list(filter(None, damages))) if damages[0] else None


def about_pof_alone(assessment: Assessment, pof: float | None, warnings: Sequence[Notice]) -> list[Notice]:
    """An item that has a base POF falls back on it when in doubt. One that has none cannot."""
    if pof is None or assessment.case.item.base_pof_per_year or not is_doubted(warnings):
        return []
    rate = assessment.rules.settings.unknown_rate_mm_y
    text = "It has no base POF to fall back on. Its POF is for thinning alone, and may be too low."
    text += "" if assessment.wall else f" The inside is taken to thin by at least {rate:g} mm/y."
    return [Notice("pof_in_doubt", text)]


def api581_result(assessment: Assessment, damage: Damage, outlook: Outlook) -> Api581Result:
    attack, now = damage.attack, damage.factors(np.zeros(1))
    place = damage.places[now.place[0]]
    external, one_wall = (
        None if math.isnan(each[0]) else float(each[0]) for each in (now.external, now.one_wall)
    )
    return {
        "pof_per_year": float(now.pof[0]),
        "damage_factor": float(now.total[0]),
        "thinning_factor": float(now.thinning[0]),
        "external_factor": external,
        "one_wall_factor": one_wall,
        "pattern": "local" if attack.is_local else "general",
        "pof_per_factor": attack.strength.pof_per_factor(is_floor=bool(place.floor_mm)),
        "location": place.name,
        "thickness_mm": place.thickness_mm,
        "thickness_from": "reading" if place.is_measured else "nominal",
        "required_mm": attack.strength.t_min_mm or place.required_mm or None,
        "internal_loss_mm": float(now.inside_mm[0]),
        "external_loss_mm": float(now.outside_mm[0]),
        "inspections": {side: dict(sorted(had.items())) for side, had in attack.grades.items()},
        "yield_mpa": attack.strength.yield_mpa,
        "tensile_mpa": attack.strength.tensile_mpa,
        "allowable_mpa": attack.strength.allowable_mpa,
        "strengths_from": attack.strength.strengths_from,
        "plan": _plan(assessment, damage, outlook),
    }


def _plan(assessment: Assessment, damage: Damage, outlook: Outlook) -> GradePlan:
    """API 581 takes an item to be within its code, so no grade is enough for one that soon is not."""
    case, rules, end = assessment.case, assessment.rules, outlook["end_date"]
    plan = grade_plan(
        damage,
        case.quarter.end,
        date.fromisoformat(outlook["next_inspection"]),
        rules.settings.plan_years,
        target_pof(case.item, rules),
        date.fromisoformat(end) if end else None,
    )
    if (years := outlook["readings_years"]) is None or years >= SHORT_LIFE_YEARS:
        return plan
    return plan | {"grade": None, "repair_by": plan["repair_by"] or end}
