"""Turns an assessment into an item's result: its warnings, its place on the matrix and its outlook."""

from bnrisk.core.notices import Notice
from bnrisk.core.results import ItemResult, MechanismResult, Subset, WallResult
from bnrisk.risk import cautions, credit
from bnrisk.risk.assessment import Assessment
from bnrisk.risk.design_limits import about_design_temperature
from bnrisk.risk.layer_cautions import about_layers
from bnrisk.risk.nominal_wall import about_no_pof
from bnrisk.risk.screening import about_screening, screen
from bnrisk.risk.verdict import verdict_on


def item_result(assessment: Assessment) -> ItemResult:
    case, use, item = assessment.case, assessment.life_use, assessment.case.item
    is_assessed = bool(use if item.has_network else assessment.wall or item.goes_by_interval)
    screening = screen(case, assessment.rules)
    doubts = _doubts(assessment, is_assessed) + about_screening(screening, item)
    doubts += (item.release.warnings if item.release else []) + about_no_pof(assessment)
    outlook, placing, api581, warnings = verdict_on(assessment, doubts)
    has_days, is_skipped = item.has_network, item.has_network and case.evidence is None
    mechanisms = _mechanism_results(assessment)
    governing = mechanisms[use.governing.acting.mechanism.name] if use else None
    return ItemResult(
        id=item.id,
        description=item.description,
        material=item.material,
        network=(use.governing.acting.mechanism.model if use else item.first_model).spec.name,
        assessed=is_assessed,
        status="assessed" if is_assessed else "skipped" if is_skipped else "not_assessed",
        coverage=assessment.exposure.coverage,
        days=case.days,
        opening_days=case.account.remaining_days if has_days else None,
        consumed_days=assessment.consumed_days if has_days else None,
        remaining_days=assessment.remaining_days if has_days else None,
        reference_life_days=item.reference_life_days if has_days else None,
        charged=case.is_charged,
        out_of_life=outlook["life_years"] == 0,
        risk_index=use.risk_index if use else None,
        table_rate_mm_y=assessment.exposure.rate_mm_y,
        table_loss_mm=assessment.table_loss_mm,
        base_pof_per_year=item.base_pof_per_year,
        pof_per_year=placing.pof_per_year,
        consequence_category=item.consequence.category if item.consequence else None,
        consequence=item.consequence.value if item.consequence else None,
        consequence_area_m2=item.release.steps["area_m2"] if item.release else None,
        release=item.release.steps if item.release else None,
        risk_per_year=placing.risk_per_year,
        base_matrix_cell=placing.base_cell,
        matrix_cell=placing.cell,
        risk_level=placing.level,
        states=governing["states"] if governing else {},
        life_used_by=governing["life_used_by"] if governing else [],
        mechanisms=list(mechanisms.values()),
        metal=assessment.exposure.metal,
        subsets=list(map(_subset, assessment.parts[1:])),
        screening=screening,
        warnings=warnings,
        wall=_measured_wall(assessment),
        api581=api581,
        outlook=outlook,
    )


def _measured_wall(assessment: Assessment) -> WallResult | None:
    """A scenario's new component has a wall to forecast, but none that was measured."""
    return assessment.wall.document if assessment.wall and not assessment.case.is_new else None


def _subset(part: Assessment) -> Subset:
    return {
        "names": list(part.case.item.names),
        "table_rate_mm_y": part.exposure.rate_mm_y,
        "table_loss_mm": part.table_loss_mm,
        "metal": part.exposure.metal,
        "wall": _measured_wall(part),
    }


def _mechanism_results(assessment: Assessment) -> dict[str, MechanismResult]:
    case, known = assessment.case, assessment.known_use
    uses = {use.acting.mechanism: use for use in known.by_mechanism} if known else {}
    found: dict[str, MechanismResult] = {}
    for acting in assessment.exposure.by_mechanism:
        mechanism, use = acting.mechanism, uses.get(acting.mechanism)
        days = case.days * use.pace if use else None
        found[mechanism.name] = {
            "name": mechanism.name,
            "side": mechanism.side,
            "applies": credit.applies(acting, case.item, case.account),
            "coverage": acting.coverage,
            "table_loss_mm": assessment.loss_mm(acting.rate_mm_y),
            "consumed_days": days,
            "risk_index": use.risk_index if use else None,
            "states": use.uses[0].states() if use else {},
            "life_used_by": [
                {"states": states, "time_share": time_share, "consumed_days": life_share * (days or 0)}
                for states, time_share, life_share in (use.uses[0].causes() if use else [])
            ],
        }
    return found


def _doubts(assessment: Assessment, is_assessed: bool) -> list[Notice]:
    case, wall, item = assessment.case, assessment.wall, assessment.case.item
    warnings = list(case.withheld)
    if item.has_network:
        warnings = cautions.about_networks(assessment, warnings)
    elif not is_assessed:
        warnings.append(cautions.about_nothing_to_go_on(item))
    if credit.lacks_mechanism(item, case.account, assessment.exposure):
        # The reason why an item was not assessed stays first.
        warnings.insert(not is_assessed, credit.about_no_mechanism(item, bool(wall)))
    measured = case.wall if wall else None
    warnings += about_layers(case, assessment.exposure.metal) + credit.about_required(item, measured)
    warnings += credit.about_wide_allowance(item) + credit.about_dates(item, measured, case.quarter)
    warnings += about_design_temperature(case)
    if wall and measured:
        warnings += [*wall.warnings, *cautions.about_readings(measured)]
    return warnings
