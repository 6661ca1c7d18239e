"""The least inspection that keeps an item's POF by API 581 within its target until the plan's end."""

from datetime import date

import numpy as np

from bnrisk.core.api581_result import GradePlan
from bnrisk.core.periods import years_after, years_between
from bnrisk.risk.damage import Damage

_LEAST_FIRST = "DCBA"
_FORECAST_STEPS = 10


def grade_plan(
    damage: Damage, now: date, due: date, plan_years: float, target_pof: float, end: date | None = None
) -> GradePlan:
    """An overdue inspection is taken as done now. It is taken to find the expected wall. Source: ours.

    The grade is chosen for all of `plan_years`, so that a short life never calls for a lesser one. But it
    vouches for nothing after the life's `end`, and no estimate of outside loss calls for a repair.
    """
    day = max(due, now)
    until = max(years_after(now, plan_years) or day, day)
    wait, span = years_between(now, day), years_between(now, until)
    for grade in _LEAST_FIRST:
        inspected = damage.inspected(wait, grade)
        if is_enough := inspected.pof(span - wait) <= target_pof:
            break
    end, repair_by = min(until, end or until), None
    if not is_enough:
        passed = years_after(day, damage.without_outside().inspected(wait, grade).years_until(target_pof))
        if passed and passed <= (end if damage.attack.has_outside else until):
            repair_by = min(passed, end)
        else:
            end = min(end, years_after(day, inspected.years_until(target_pof)) or end)
    years = np.unique([*np.linspace(0, span, _FORECAST_STEPS + 1), wait])
    after = inspected.factors(years[years >= wait] - wait).pof.tolist()
    return {
        "date": str(day),
        "grade": grade if is_enough else None,
        "repair_by": str(repair_by) if repair_by else None,
        "until": str(end),
        "target_pof_per_year": target_pof,
        "forecast": [
            {
                "date": str(day if time == wait else years_after(now, time)),
                "without": without,
                "with": with_it,
            }
            for time, without, with_it in zip(
                years.tolist(),
                damage.factors(years).pof.tolist(),
                [None] * (len(years) - len(after)) + after,
                strict=True,
            )
        ],
    }
