"""An item's one verdict, made in order: its life, then its POF and cell, then its dates.

Each step follows from those before it, so they cannot disagree. The last step is the action, which also needs
the turnarounds and the operating windows: see core/end_of_life.py and core/actions.py. All of this is ours.
"""

from collections.abc import Sequence
from typing import NamedTuple

from bnrisk.core.api581_result import Api581Result
from bnrisk.core.end_of_life import SHORT_LIFE_YEARS
from bnrisk.core.notices import Notice, costs_credit
from bnrisk.core.results import Lives, Outlook
from bnrisk.risk import credit, item_pof
from bnrisk.risk.allowance import about_allowance
from bnrisk.risk.assessment import Assessment
from bnrisk.risk.calibrated_walls import WallPof
from bnrisk.risk.damage import Damage
from bnrisk.risk.inspection_record import about_log, inspection_record
from bnrisk.risk.next_inspection import next_inspection
from bnrisk.risk.outlook import lives_of, measured_life
from bnrisk.risk.placing import Placing, place, short_life_pof, target_pof
from bnrisk.risk.recent import known


class Verdict(NamedTuple):
    outlook: Outlook
    placing: Placing
    api581: Api581Result | None
    warnings: list[Notice]


def verdict_on(assessment: Assessment, doubts: Sequence[Notice]) -> Verdict:
    """At the quarter's end. `doubts` are the warnings about its data, which stay among the verdict's."""
    item, wall, use = assessment.case.item, assessment.wall, assessment.life_use
    lives = lives_of(assessment)
    warnings = [*credit.about_no_life(lives), *doubts, *about_allowance(assessment, lives)]
    damage = item_pof.damage_of(assessment, is_doubted=item_pof.is_doubted(warnings))
    by_wall = (
        WallPof(wall.document["pof_per_year"], wall.chance)
        if wall
        else WallPof(damage.pof() if damage else None)
    )
    risk_index = use.risk_index if use else None
    placing = placing_after(0, assessment, lives, risk_index, by_wall, warnings)
    if item.has_network and costs_credit(item.base_pof_per_year, risk_index, placing.pof_per_year):
        warnings = credit.with_lost_credit(warnings)
    warnings += item_pof.about_pof_alone(assessment, placing.pof_per_year, warnings)
    outlook = _with_dates(assessment, lives, placing.pof_per_year, damage)
    api581 = item_pof.api581_result(assessment, damage, outlook) if damage else None
    return Verdict(outlook, placing, api581, warnings + about_log(assessment, outlook))


def placing_after(
    years: float,
    assessment: Assessment,
    lives: Lives,
    risk_index: float | None,
    by_wall: WallPof,
    warnings: Sequence[Notice],
) -> Placing:
    """The POF and the cell, so long after the quarter. The risk index and the wall's POF are of that time.

    The cell follows the life. API 581's POF levels off, and would pass a line that has no wall left.
    """
    matrix, pofs = assessment.rules.matrix, [by_wall.pof]
    if (measured := measured_life(assessment, lives)) is not None and measured - years < SHORT_LIFE_YEARS:
        pofs += [by_wall.chance, short_life_pof(matrix)]
    has_life = lives["life_years"] is None or lives["life_years"] > years
    return place(
        assessment.case.item,
        1.0 if risk_index is None else risk_index,
        has_life and credit.earns_credit(warnings),
        max(known(pofs), default=None),
        matrix,
        may_be_far_too_low=item_pof.may_be_far_too_low(assessment, warnings),
    )


def _with_dates(assessment: Assessment, lives: Lives, pof: float | None, damage: Damage | None) -> Outlook:
    case, rules, item = assessment.case, assessment.rules, assessment.case.item
    target, measured = target_pof(item, rules), measured_life(assessment, lives)
    years_to_target = [
        0.0 if (pof or 0) > target else None,
        assessment.wall.risk_years if assessment.wall else damage.years_until(target) if damage else None,
        max(measured - SHORT_LIFE_YEARS, 0)
        if measured is not None and short_life_pof(rules.matrix) > target
        else None,
        # When the days or the allowance run out, the POF returns to its base.
        lives["life_years"]
        if (item.base_pof_per_year or 0) > target and lives["governs"] in ("network", "allowance")
        else None,
    ]
    risk_years = min(known(years_to_target), default=None)
    record = inspection_record(assessment)
    return {
        **lives,
        "locations": assessment.wall.measure_next if assessment.wall else [],
        **next_inspection(record, case.quarter.end, lives["life_years"], risk_years, rules.codes),
    }
