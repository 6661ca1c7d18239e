"""API 581's damage factor for an item with no reading, whose nominal thickness stands in for one."""

import numpy as np

from bnrisk.core.arrays import Floats
from bnrisk.core.errors import listing
from bnrisk.core.notices import Notice
from bnrisk.core.periods import years_between
from bnrisk.risk.assessment import Assessment
from bnrisk.risk.case import Case
from bnrisk.risk.damage import Damage, Place, attack_on
from bnrisk.risk.metal import Ahead


def _place(case: Case) -> Place | None:
    """Cladding adds nothing to the strength."""
    item = case.item
    if (nominal_mm := item.base_nominal_mm) is None:
        return None
    required_mm = item.required_mm or item.allowance_ends_at_mm or 0
    floor_mm = item.wall.floor_mm(required_mm, nominal_mm) if item.wall.is_tank_floor else None
    return Place("", nominal_mm, required_mm, floor_mm, is_measured=False)


def _lacking(case: Case) -> list[str]:
    strength, place = case.item.strength, _place(case)
    assert strength is not None
    has_required = bool(case.item.required_mm or case.item.allowance_mm)
    needs = {
        "`nominal_mm`": place,
        "`in_service`": case.new_since and case.new_since <= case.quarter.end,
        "`required_mm` or a pressure": case.item.wall.is_tank_floor
        or strength.can_judge(has_required=has_required),
    }
    return [name for name, is_met in needs.items() if not is_met]


def nominal_damage(assessment: Assessment, *, is_doubted: bool) -> Damage | None:
    """The loss is the table's since the wall was new.

    Where there is no table rate, or it `is_doubted`, the inside thins by at least `unknown_rate_mm_y` [ours].
    """
    case, metal = assessment.case, assessment.exposure.metal
    if case.item.strength is None or _lacking(case):
        return None
    ahead, lost_mm = assessment.ahead or Ahead(0, 0, 0, 0, 0), assessment.lost_mm or 0
    attack, place = attack_on(case, assessment.rules, corrodes=lost_mm > 0 and not is_doubted), _place(case)
    assert attack and place and case.new_since
    outside_mm, age = (
        metal["external_loss_mm"] if metal else 0,
        years_between(case.new_since, case.quarter.end),
    )
    least_rate = assessment.rules.settings.unknown_rate_mm_y * (is_doubted or assessment.ahead is None)

    def losses(years: Floats) -> tuple[Floats, Floats]:
        inside = lost_mm - outside_mm + ahead.internal_mm_y * (years - ahead.cladding_years).clip(0)
        outside = outside_mm + ahead.external_mm_y * (years - ahead.coating_years).clip(0)
        return np.maximum(inside, least_rate * (age + years))[None], outside[None]

    return Damage(attack, [place], losses)


def about_no_pof(assessment: Assessment) -> list[Notice]:
    case = assessment.case
    if assessment.wall or case.item.strength is None or not (lacking := _lacking(case)):
        return []
    text = f"With no reading, its POF by API 581 needs {listing(lacking, 3)}. It may be far above the base."
    return [Notice("no_api581_pof", text)]
