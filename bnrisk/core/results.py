"""What an update gives back. The field names are the JSON keys."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NotRequired, TypedDict, cast

import pandas as pd

from bnrisk.core.actions import Action, actions_for
from bnrisk.core.api581_result import Api581Result
from bnrisk.core.approval import ApprovalStatus
from bnrisk.core.breaches import Breaches
from bnrisk.core.changes import Change, changes_between
from bnrisk.core.display import METRIC, Display
from bnrisk.core.notices import WITHHOLDING, Code, Notice, coded, costs_credit, with_codes
from bnrisk.core.plain import plain
from bnrisk.core.plan import Deferral, Plan, plan_for
from bnrisk.core.release_results import ReleaseResult
from bnrisk.core.scores import Scorecard

_TRACED = ("revision", "version", "inputs_sha256", "network_sha256")
_OF_OUTLOOK = (
    "life_years",
    "end_date",
    "governs",
    "next_inspection",
    "network_years",
    "code_years",
    "wall_years",
)
_NESTED = (
    "states",
    "life_used_by",
    "wall",
    "api581",
    "outlook",
    "provenance",
    "notices",
    "mechanisms",
    "metal",
    "subsets",
    "screening",
    "release",
)


class Quantiles(TypedDict):
    p05: float | None
    p50: float | None
    p95: float | None


class WallReading(TypedDict):
    date: str
    mm: float
    kind: Literal["measured", "nominal", "new wall"]


class WallForecast(Quantiles):
    date: str
    chance_at_required: float | None


class OutsideEstimate(TypedDict):
    """The table's loss outside `since` a day, which no reading shows; and the wall without it."""

    loss_mm: float
    since: str
    measured_mm: Quantiles


class WallResult(TypedDict):
    """A measured wall at the quarter's end. The figures are those of its worst `location`."""

    thickness_mm: Quantiles
    life_years: Quantiles
    rate_factor: Quantiles
    rate_mm_y: Quantiles
    location: str
    fastest_location: str
    locations: int
    required_mm: float | None
    last_measured: str
    pof_per_year: float | None
    pof_basis: str | None
    damage_factor: float | None
    readings: list[WallReading]
    forecast: list[WallForecast]
    # The names of the mechanisms, where only some of them give a shorter 5 % life than all do.
    charged_to: NotRequired[list[str]]
    # Only where the wall's figures allow for such loss.
    outside_estimate: NotRequired[OutsideEstimate]


class Lives(TypedDict):
    """An item's lives in years from the quarter's end. The shortest `governs`, and is `life_years`."""

    life_years: float | None
    end_date: str | None
    governs: str | None
    why: str
    network_years: float | None
    code_years: float | None
    code_method: str | None
    wall_years: float | None
    allowance_years: float | None
    # By the readings, with no estimate of outside loss. Results from before version 0.3 lack it.
    readings_years: float | None


class DueDates(TypedDict):
    code_due: str
    risk_due: str | None
    next_inspection: str
    inspection_reason: str
    deferral: Deferral | None


class Outlook(Lives, DueDates):
    # Where the next readings would tell most. A wall with only one, unnamed location has "".
    locations: list[str]


class LifeUsedBy(TypedDict):
    states: dict[str, str]
    time_share: float
    consumed_days: float


class MechanismResult(TypedDict):
    """What one mechanism would do by itself. Its figures are None if it could not be assessed."""

    name: str
    side: str
    applies: bool
    coverage: float
    table_loss_mm: float | None
    consumed_days: float | None
    risk_index: float | None
    states: dict[str, dict[str, float]]
    life_used_by: list[LifeUsedBy]


class Metal(TypedDict):
    """The table's loss by side, for an item that is clad or that corrodes from outside.

    The first two rates are the quarter's. The `bare` ones are as if there were no cladding or coating. The
    rest are at the quarter's end, and the losses count from the day on which the wall was new.
    """

    internal_mm_y: float | None
    external_mm_y: float | None
    bare_internal_mm_y: float | None
    bare_external_mm_y: float | None
    cladding_mm_y: float | None
    cladding_left_mm: float | None
    base_internal_loss_mm: float
    external_loss_mm: float


class Subset(TypedDict):
    """The item as it would be with only the mechanisms of these `names`."""

    names: list[str]
    table_rate_mm_y: float | None
    table_loss_mm: float | None
    metal: Metal | None
    wall: WallResult | None


ScreeningStatus = Literal["assessed", "ruled_out", "not_assessed", "cannot_assess", "checked", "not_checked"]


class Screened(TypedDict):
    """A mechanism that the item may suffer. `why` is what suggests it, and `reason` the site's answer."""

    name: str
    status: ScreeningStatus
    why: str
    reason: str | None
    withholds_credit: bool


@dataclass(frozen=True, kw_only=True)
class ItemResult:
    """One item in one quarter. docs/reference.md describes each field."""

    id: str
    description: str = ""
    material: str | None = None
    network: str
    assessed: bool
    status: Literal["assessed", "not_assessed", "skipped"]
    coverage: float
    days: int
    opening_days: float | None = None
    consumed_days: float | None = None
    remaining_days: float | None = None
    reference_life_days: float | None = None
    charged: bool = True
    out_of_life: bool = False
    risk_index: float | None = None
    table_rate_mm_y: float | None = None
    table_loss_mm: float | None = None
    base_pof_per_year: float | None = None
    pof_per_year: float | None = None
    consequence_category: str | None = None
    consequence: float | None = None
    consequence_area_m2: float | None = None
    release: ReleaseResult | None = None
    risk_per_year: float | None = None
    base_matrix_cell: str | None = None
    matrix_cell: str | None = None
    risk_level: str | None = None
    states: dict[str, dict[str, float]] = field(default_factory=dict)
    life_used_by: list[LifeUsedBy] = field(default_factory=list)
    mechanisms: list[MechanismResult] = field(default_factory=list)
    metal: Metal | None = None
    subsets: list[Subset] = field(default_factory=list)
    screening: list[Screened] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    # The same warnings, each as its `code` and `text`.
    notices: list[dict[str, str]] = field(default_factory=list)
    wall: WallResult | None = None
    api581: Api581Result | None = None
    outlook: Outlook = field(default_factory=lambda: cast(Outlook, {}))
    provenance: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", with_codes(self.warnings, self.notices))
        object.__setattr__(self, "notices", coded(self.warnings))

    def _has(self, *codes: Code) -> bool:
        return any(warning.code in codes for warning in self.warnings)

    @property
    def _loses_credit(self) -> bool:
        """Whether a doubt holds its POF up at its base."""
        return (
            self._has(*WITHHOLDING)
            and bool(self.mechanisms)
            and costs_credit(self.base_pof_per_year, self.risk_index, self.pof_per_year)
        )

    def _by_subset(self) -> dict[tuple[str, ...], ItemResult]:
        """By their names: this result, with the table's figures and the wall of each subset."""
        return {
            tuple(each["names"]): replace(
                self,
                table_rate_mm_y=each["table_rate_mm_y"],
                table_loss_mm=each["table_loss_mm"],
                metal=each["metal"],
                wall=each["wall"],
            )
            for each in self.subsets
        }

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"warnings": list(map(str, self.warnings))}

    def _row(self) -> dict[str, Any]:
        row = {key: value for key, value in vars(self).items() if key not in _NESTED}
        row |= {key: self.outlook.get(key) for key in _OF_OUTLOOK}
        wall: Mapping[str, Any] = self.wall or {}
        row |= {f"wall_{key}": wall[key]["p50"] if wall else None for key in ("rate_factor", "thickness_mm")}
        row |= {f"wall_{key}": wall.get(key) for key in ("location", "damage_factor", "pof_per_year")}
        return (
            row | {"warnings": " | ".join(self.warnings)} | {key: self.provenance.get(key) for key in _TRACED}
        )


@dataclass(frozen=True)
class PeriodResult:
    """One quarter, with its items in the plant file's order."""

    period: str
    days: int
    items: list[ItemResult]
    _severity: Callable[[ItemResult], Any] = field(repr=False, compare=False)
    approval: ApprovalStatus = field(default_factory=ApprovalStatus)
    _highest_level: str = field(default="", repr=False, compare=False, kw_only=True)

    @property
    def _highest_risks(self) -> set[str]:
        return {item.id for item in self.items if item.risk_level == self._highest_level}

    def worst_first(self) -> list[ItemResult]:
        return sorted(self.items, key=self._severity, reverse=True)

    def item(self, item_id: str) -> ItemResult:
        return {item.id: item for item in self.items}[item_id]

    def to_dict(self) -> dict[str, Any]:
        items = [item.to_dict() for item in self.items]
        return {"period": self.period, "days": self.days, "items": items, "approval": plain(self.approval)}

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame([{"period": self.period} | item._row() for item in self.items])


@dataclass(frozen=True)
class Revision:
    """One result as it was recorded, and why it was."""

    period: str
    revision: int
    recorded_at: str
    reason: str
    result: ItemResult

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"result": self.result.to_dict()}


@dataclass(frozen=True)
class PlantResult:
    """Quarters in order.

    `revisions` holds what an update revised, or with `history(revisions=True)` all records.
    """

    plant: str
    periods: list[PeriodResult]
    warnings: list[Notice] = field(default_factory=list)
    revisions: list[Revision] = field(default_factory=list)
    # The quarter before the first of `periods`, if the ledger has it.
    previous: PeriodResult | None = None
    reports: list[Path] = field(default_factory=list)
    _turnarounds: Sequence[date] = field(default=(), repr=False)
    scorecard: Scorecard = field(default_factory=Scorecard)
    # The units that people are shown. Every figure here is metric all the same.
    display: Display = field(default=METRIC, repr=False, compare=False, kw_only=True)
    _breaches: Breaches = field(default_factory=dict, repr=False, kw_only=True)

    @cached_property
    def plan(self) -> Plan:
        """As of the last quarter."""
        return plan_for(self.periods[-1] if self.periods else None, self._turnarounds)

    @cached_property
    def actions(self) -> list[Action]:
        """One for each item, as of the last quarter, the most urgent first."""
        if not self.periods:
            return []
        return actions_for(self.periods[-1], self.plan, self._breaches.get(self.plan.period, []))

    @property
    def compared_with(self) -> PeriodResult | None:
        """The quarter before the last, if there is one."""
        return self.periods[-2] if len(self.periods) > 1 else self.previous

    @cached_property
    def changes(self) -> list[Change]:
        """The items that are worse or better in the last quarter than in the one before, the worse first."""
        before = self.compared_with
        return changes_between(before, self.periods[-1], self._turnarounds) if before else []

    @property
    def notices(self) -> list[dict[str, str]]:
        return coded(self.warnings)

    @property
    def approval(self) -> ApprovalStatus:
        """Of the last quarter."""
        return self.periods[-1].approval if self.periods else ApprovalStatus()

    @property
    def all_assessed(self) -> bool:
        """False if some item could not be assessed. A skipped or uncharged quarter does not count."""
        items = (item for period in self.periods for item in period.items)
        return all(item.status != "not_assessed" for item in items if item.charged)

    def period(self, name: str) -> PeriodResult:
        return {period.period: period for period in self.periods}[name]

    def to_dict(self) -> dict[str, Any]:
        return {
            "plant": self.plant,
            "periods": [period.to_dict() for period in self.periods],
            "warnings": list(map(str, self.warnings)),
            "notices": self.notices,
            "plan": plain(self.plan),
            "approval": plain(self.approval),
            "actions": plain(self.actions),
            "changes": plain(self.changes),
            "scorecard": plain(self.scorecard),
        }

    def to_frame(self) -> pd.DataFrame:
        """One row per item and quarter."""
        rows = [{"period": period.period} | item._row() for period in self.periods for item in period.items]
        return pd.DataFrame(rows, columns=None if rows else ["period", "id"])
