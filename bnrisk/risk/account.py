"""An item's life account: what one quarter costs it, and where that leaves it on the matrix."""

from dataclasses import asdict, dataclass, field, replace
from datetime import date
from typing import Any
from zoneinfo import ZoneInfo

from bnrisk.exposure.shares import expose
from bnrisk.exposure.traces import Trace
from bnrisk.periods import DAY, DAYS_PER_YEAR, Quarter, midnight
from bnrisk.plant.item import Item
from bnrisk.results import ItemResult
from bnrisk.risk import cautions
from bnrisk.risk.inspections import InspectionCount
from bnrisk.risk.life import wear
from bnrisk.risk.matrix import RiskMatrix
from bnrisk.settings import Settings


@dataclass(frozen=True)
class Rules:
    """What the whole plant is assessed by."""

    settings: Settings
    matrix: RiskMatrix
    zone: ZoneInfo


@dataclass(frozen=True)
class Evidence:
    """What is known of one item in one quarter. `traces` is by input name."""

    traces: dict[str, Trace]
    inspections: InspectionCount
    inspection_files: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Account:
    """Where an item stands between two quarters. Life is charged from `opens` on."""

    opens: date
    remaining_days: float
    last_pace: float = 0.0
    # Days just before, that were charged with nothing known of them.
    blind_days: int = 0
    assessed_days: int = 0
    table_loss_mm: float = 0.0
    counted_days: int = 0

    @classmethod
    def opening(cls, item: Item, first: Quarter) -> "Account":
        opens = item.remaining_as_of or first.start
        unrecorded = max((first.start - opens).days, 0)
        return cls(opens, item.remaining_days - unrecorded, blind_days=unrecorded, counted_days=unrecorded)

    def after(self, quarter: Quarter, result: ItemResult) -> "Account":
        account = replace(self, last_pace=result.consumed_days / result.days) if result.assessed else self
        if quarter.end <= self.opens:
            return account
        return replace(
            account,
            remaining_days=result.remaining_days,
            blind_days=0 if result.assessed else self.blind_days + result.days,
            assessed_days=self.assessed_days + result.days * result.assessed,
            table_loss_mm=self.table_loss_mm + (result.table_loss_mm or 0),
            counted_days=self.counted_days + result.days,
        )

    def to_dict(self) -> dict[str, Any]:
        return {key: str(value) if key == "opens" else round(value, 6) for key, value in asdict(self).items()}


def assess(
    item: Item, quarter: Quarter, evidence: Evidence | None, account: Account, rules: Rules
) -> ItemResult:
    """One quarter's result. With no evidence, the quarter was skipped."""
    charged = quarter.end > account.opens
    first_day = max(quarter.start, account.opens) if charged else quarter.start
    days = (quarter.end - first_day).days
    warnings = cautions.about_account(account, quarter)
    found: dict[str, Any] = {"status": "skipped", "coverage": 0.0}
    if evidence is not None:
        found = _from_evidence(item, evidence, account, rules, first_day, quarter.end, warnings)
    assessed = found["status"] == "assessed"
    if not assessed:
        found["consumed_days"] = days * max(account.last_pace, 1.0)
        warnings.insert(
            0,
            cautions.about_no_assessment(
                evidence.traces if evidence else None,
                found["coverage"],
                found["consumed_days"],
                item,
                rules.settings,
            ),
        )
    remaining = account.remaining_days - found["consumed_days"] * charged
    out_of_life = round(remaining, 9) <= 0
    if out_of_life:
        warnings.insert(
            0, "No life is left. The item earns no credit on the matrix: its POF is at least its base."
        )
    index = found["risk_index"] if assessed else 1.0
    result = ItemResult(
        id=item.id,
        description=item.description,
        material=item.material,
        network=item.model.spec.name,
        assessed=assessed,
        days=days,
        opening_days=account.remaining_days,
        remaining_days=remaining,
        reference_life_days=item.reference_life_days,
        charged=charged,
        out_of_life=out_of_life,
        warnings=warnings,
        **found,
        **_place_on_matrix(item, max(index, 1.0) if out_of_life else index, rules.matrix),
    )
    if assessed and charged:
        warnings += cautions.about_allowance(item, result, account.after(quarter, result), quarter)
    return result


def _from_evidence(
    item: Item,
    evidence: Evidence,
    account: Account,
    rules: Rules,
    first_day: date,
    end_day: date,
    warnings: list[str],
) -> dict[str, Any]:
    model, days = item.model, (end_day - first_day).days
    start, end = midnight(first_day, rules.zone), midnight(end_day, rules.zone)
    steps = {node: evidence.traces[own.name].steps.between(start, end) for node, own in model.inputs.items()}
    design = {node: item.design[own.name] for node, own in model.inputs.items() if own.name in item.design}
    exposure = expose(model, steps, design, rules.settings.least_coverage)
    warnings += cautions.about_sources(evidence.traces)
    if not exposure.tallies:
        return {"status": "not_assessed", "coverage": exposure.coverage}
    life_left = 100 * account.remaining_days / item.reference_life_days
    worn = wear(model, exposure, life_left, evidence.inspections.percent, rules.settings.edge_change)
    warnings += cautions.about_coverage(evidence.traces, exposure, worn)
    warnings += cautions.about_inspections(evidence.inspections) if "inspections" in model.spec.roles else []
    warnings += cautions.about_wear(model, worn, days)
    return {
        "status": "assessed",
        "coverage": exposure.coverage,
        "consumed_days": days * worn.pace,
        "risk_index": worn.risk_index,
        "table_rate_mm_y": worn.rate_mm_y,
        "table_loss_mm": None
        if worn.rate_mm_y is None
        else worn.rate_mm_y * (end - start) / DAY / DAYS_PER_YEAR,
        "states": worn.states,
        "life_used_by": [
            {
                "states": cause.states,
                "time_share": cause.time_share,
                "consumed_days": cause.life_share * days * worn.pace,
            }
            for cause in worn.causes
        ],
    }


def _place_on_matrix(item: Item, factor: float, matrix: RiskMatrix) -> dict[str, Any]:
    base, consequence = item.base_pof_per_year, item.consequence
    pof = None if base is None else min(base * factor, 1.0)
    place: dict[str, Any] = {"base_pof_per_year": base, "pof_per_year": pof}
    if consequence:
        place |= {"consequence_category": consequence.category, "consequence": consequence.value}
    if consequence and base is not None and pof is not None:
        cell = matrix.cell(pof, consequence.category)
        place |= {
            "matrix_cell": cell,
            "base_matrix_cell": matrix.cell(base, consequence.category),
            "risk_level": matrix.level(cell),
            "risk_per_year": consequence.value and pof * consequence.value,
        }
    return place
