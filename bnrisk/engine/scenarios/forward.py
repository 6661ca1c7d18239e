"""Carries an item forward under a scenario, from the same life as the update gives it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from bnrisk.core.notices import Notice
from bnrisk.core.periods import DAYS_PER_YEAR, years_after, years_between
from bnrisk.engine.scenarios.base_case import BaseCase
from bnrisk.engine.scenarios.schema import Scenario
from bnrisk.risk.assessment import Assessment
from bnrisk.risk.calibrated_walls import WallPof
from bnrisk.risk.cautions import about_tables
from bnrisk.risk.item_pof import damage_of, is_doubted
from bnrisk.risk.nominal_wall import about_no_pof
from bnrisk.risk.outlook import days_left_after, lives_of
from bnrisk.risk.screening import about_screening, screen
from bnrisk.risk.verdict import placing_after

_SCENARIOS_AT_ONCE = 20


@dataclass(frozen=True)
class Forward:
    """The item's life is `life_years`, which ends on the earlier of the two dates.

    `days_end_date` is when the network's days run out, if they govern. `metal_end_date` is the end of a
    measured wall's life, or else when table loss uses up the allowance. None is never, or not known.
    The fields from `remaining_days` to `matrix_cell` are at the horizon.
    """

    id: str
    consumed_days: float | None = None
    table_loss_mm: float | None = None
    days_end_date: date | None = None
    metal_end_date: date | None = None
    knows_metal: bool = False
    remaining_days: float | None = None
    total_table_loss_mm: float | None = None
    risk_index: float | None = None
    pof_per_year: float | None = None
    matrix_cell: str | None = None
    life_years: float | None = None
    governs: str | None = None

    @property
    def end_date(self) -> date | None:
        return min(filter(None, (self.days_end_date, self.metal_end_date)), default=None)


def forwards(
    bases: Sequence[BaseCase], scenarios: Sequence[Scenario], horizon: date, allowance_mm: float | None = None
) -> list[list[Forward]]:
    """By scenario, and then by item. `allowance_mm` is for items that have none."""
    by_item = [list(_forwards_of(base, scenarios, horizon, allowance_mm)) for base in bases]
    return [[of_item[at] for of_item in by_item] for at in range(len(scenarios))]


def _forwards_of(
    base: BaseCase, scenarios: Sequence[Scenario], horizon: date, allowance_mm: float | None
) -> Iterator[Forward]:
    for start in range(0, len(scenarios), _SCENARIOS_AT_ONCE):
        assessments = base.assess(scenarios[start : start + _SCENARIOS_AT_ONCE], with_edges=False)
        years = max(years_between(base.case.quarter.end, horizon), 0)
        wall_pofs = base.wall_pofs(assessments, years)
        for tried, wall_pof in zip(assessments, wall_pofs, strict=True):
            if allowance_mm and not tried.case.item.allowance_mm:
                tried = tried.with_allowance(allowance_mm)
            yield _forward(base, tried, wall_pof, years)


def _forward(base: BaseCase, tried: Assessment, wall_pof: WallPof, years: float) -> Forward:
    item, now, lives = tried.case.item, tried.case.quarter.end, lives_of(tried)
    by_metal = lives["wall_years"], lives["code_years"], lives["allowance_years"]
    metal_years = min((life for life in by_metal if life is not None), default=None)
    forward = Forward(
        item.id,
        days_end_date=years_after(now, lives["network_years"]) if tried.days_govern else None,
        metal_end_date=years_after(now, metal_years),
        knows_metal=metal_years is not None or bool(item.allowance_mm and tried.ahead and not tried.wall),
        life_years=lives["life_years"],
        governs=lives["governs"],
    )
    doubts = _lasting_doubts(base, tried)
    if not tried.wall:
        damage = damage_of(tried, is_doubted=is_doubted(doubts) or tried.life_use is None)
        wall_pof = WallPof(damage.pof(years) if damage else None)
    if tried.life_use is None:
        pof, cell, *_ = placing_after(years, tried, lives, None, wall_pof, doubts)
        return replace(forward, pof_per_year=pof, matrix_cell=cell)
    days_left, rate = days_left_after(tried, years), tried.exposure.rate_mm_y
    wall_left = tried.wall_years and max(tried.wall_years - years, 0)
    protected = [float(end >= years) for end in tried.protected_years]
    risk_index = tried.life_use_with(days_left, wall_left, protected).risk_index
    pof, cell, *_ = placing_after(years, tried, lives, risk_index, wall_pof, doubts)
    loss = rate and rate * tried.case.days / DAYS_PER_YEAR
    return replace(
        forward,
        consumed_days=tried.consumed_days,
        table_loss_mm=loss,
        remaining_days=days_left,
        total_table_loss_mm=loss + tried.ahead.loss_mm(years) if loss is not None and tried.ahead else None,
        risk_index=risk_index,
        pof_per_year=pof,
        matrix_cell=cell,
    )


def _lasting_doubts(base: BaseCase, tried: Assessment) -> list[Notice]:
    """What withholds credit in the base quarter goes on doing so, unless the scenario can mend it."""
    mendable = (
        "no_life_left",
        "not_assessed",
        "mechanism_unassessed",
        "no_api581_pof",
        "material_unsuitable",
        None if tried.case.wall and not tried.case.is_new else "allowance_used_up",
    )
    lasting = [warning for warning in base.result.warnings if warning.code not in mendable]
    traces = tried.case.evidence.traces.values() if tried.case.evidence else ()
    lasting += [warning for trace in traces for warning in trace.warnings]
    screening = about_screening(screen(tried.case, tried.rules), tried.case.item)
    return lasting + screening + about_tables(tried) + about_no_pof(tried)
