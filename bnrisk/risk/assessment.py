"""The one calculation behind the update, what-if, limits and operating windows."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from bnrisk.core.periods import DAY, DAYS_PER_YEAR, midnight
from bnrisk.core.settings import Settings
from bnrisk.exposure.shares import Exposure, Task, expose_all
from bnrisk.exposure.steps import Steps
from bnrisk.network.model import Model
from bnrisk.risk.case import Case
from bnrisk.risk.item_walls import calibrate_walls
from bnrisk.risk.joining import (
    Counting,
    JoinedExposure,
    JoinedLifeUse,
    join_exposures,
    join_life_uses,
    mechanism_use,
)
from bnrisk.risk.life_use import LifeUse, fixed_states
from bnrisk.risk.mechanism import Mechanism
from bnrisk.risk.metal import Ahead, ahead_of, base_loss_mm, coating_years, own_histories
from bnrisk.risk.recent import filled, known, recent_mean
from bnrisk.risk.rules import Rules
from bnrisk.risk.wall_state import WallState

# Gives each case's wall, from the cases and their exposures.
WallSource = Callable[[Sequence[Case], Sequence[JoinedExposure], Rules], Sequence[WallState | None]]
_ANY_COVERAGE = 1e-6


def days_govern(wall_years: float | None, settings: Settings) -> bool:
    """Where readings give a life, the days are kept but decide nothing, unless the site asks."""
    return wall_years is None or settings.days_govern


@dataclass(frozen=True)
class Assessment:
    case: Case
    rules: Rules
    exposure: JoinedExposure
    wall: WallState | None
    # For an item that has subsets: the whole item and then each of them, with the wall that it alone gives.
    parts: Sequence[Assessment] = ()
    _life_uses: dict[object, JoinedLifeUse] = field(default_factory=dict)

    @property
    def whole_and_subsets(self) -> Sequence[Assessment]:
        """The whole item, and then each of its subsets. The harshest of them stands."""
        return self.parts or [self]

    def with_allowance(self, allowance_mm: float) -> Assessment:
        case = replace(self.case, item=replace(self.case.item, allowance_mm=allowance_mm))
        return replace(self, case=case, parts=[part.with_allowance(allowance_mm) for part in self.parts])

    @property
    def wall_years(self) -> float | None:
        return self.wall.document["life_years"]["p05"] if self.wall else None

    @property
    def days_govern(self) -> bool:
        return days_govern(self.wall_years, self.rules.settings) or self.case.has_stated_days

    @cached_property
    def ahead(self) -> Ahead | None:
        """The table's loss to come. None if no quarter has had a rate."""
        if (rate := recent_mean([*self.case.carried.rates_mm_y, self.exposure.rate_mm_y])) is None:
            return None
        return ahead_of(self.case, metal) if (metal := self.exposure.metal) else Ahead(0, rate, 0, 0, 0)

    @cached_property
    def lost_mm(self) -> float | None:
        """What the table says that the base metal has lost since it was new.

        Time in service with no assessment counts at the mean rate of the rest.
        """
        case, account, loss_mm = self.case, self.case.account, self.table_loss_mm
        if self.ahead is None:
            return None
        if metal := self.exposure.metal:
            return base_loss_mm(case, metal)
        days = (
            (case.quarter.end - case.new_since).days if case.new_since else account.counted_days + case.days
        )
        if case.is_new:
            return loss_mm or 0.0
        changed_mm = (
            0.0 if None in (loss_mm, case.loss_as_run_mm) else (loss_mm or 0) - (case.loss_as_run_mm or 0)
        )
        return max(self.mean_daily_loss_mm * max(days, 0), self._lost_by_quarters_mm) + changed_mm

    @property
    def _lost_by_quarters_mm(self) -> float:
        """The account's mean may be of other quarters than those that the wall has seen."""
        case = self.case
        loss_mm = self.table_loss_mm if case.loss_as_run_mm is None else case.loss_as_run_mm
        rates = [*case.account.rates_mm_y, None if loss_mm is None else loss_mm / case.days * DAYS_PER_YEAR]
        if (since := case.new_since) is None:
            return 0.0
        quarters = (case.quarter + (1 - len(rates))).through(case.quarter)
        known = [
            (rate / DAYS_PER_YEAR, (quarter.end - max(quarter.start, since)).days)
            for quarter, rate in zip(quarters, rates, strict=True)
            if rate is not None and quarter.end > since
        ]
        if not (days := sum(days for _, days in known)):
            return 0.0
        return sum(daily * days for daily, days in known) / days * (case.quarter.end - since).days

    @property
    def mean_daily_loss_mm(self) -> float:
        """By the table, over the time that was assessed."""
        case, account = self.case, self.case.account
        loss_mm = self.table_loss_mm if case.loss_as_run_mm is None else case.loss_as_run_mm
        if days := account.assessed_days + (0 if loss_mm is None else case.days):
            return (account.table_loss_mm + (loss_mm or 0)) / days
        return (self.ahead.internal_mm_y if self.ahead else 0) / DAYS_PER_YEAR

    @cached_property
    def known_use(self) -> JoinedLifeUse | None:
        """Of the mechanisms that have enough to go on, if any has."""
        if not any(acting.can_be_charged for acting in self.exposure.by_mechanism):
            return None
        return self.life_use_with(self.case.account.remaining_days, self.wall_years)

    @cached_property
    def life_use(self) -> JoinedLifeUse | None:
        """None unless every mechanism has enough to go on."""
        return self.known_use if all(acting.is_known for acting in self.exposure.by_mechanism) else None

    @property
    def protected_years(self) -> list[float]:
        """By mechanism: how much longer cladding or a coating lasts."""
        case = self.case
        clad = [(each.case, metal) for each in self.whole_and_subsets if (metal := each.exposure.metal)]
        cladding_years = min((ahead_of(*each).cladding_years for each in clad), default=0)
        return [
            cladding_years
            if mechanism.side == "internal"
            else coating_years(mechanism.coating, case.quarter.end)
            for mechanism in case.item.mechanisms
        ]

    def life_use_with(
        self, remaining_days: float, wall_years: float | None, protected: Sequence[float] | None = None
    ) -> JoinedLifeUse:
        """Under the same conditions, with this much life left. The life that governs sets the condition.

        `protected` is each mechanism's share of time behind cladding or a coating, if not the quarter's.
        """
        item, evidence, acting = self.case.item, self.case.evidence, self.exposure.by_mechanism
        assert evidence is not None
        by_wall = math.inf if wall_years is None else wall_years * DAYS_PER_YEAR
        days_left = min(remaining_days, by_wall) if self.days_govern else by_wall
        condition, done = 100 * days_left / item.reference_life_days, evidence.inspections.percent_for
        shares = tuple([each.protected_share for each in acting] if protected is None else protected)
        key = shares, *(fixed_states(each.model, condition, done(each.name)) for each in item.exposed)

        def life_use(mechanism: Mechanism, model: Model, exposure: Exposure) -> LifeUse:
            factors = self.wall.factor_shares.get((mechanism.name, model.factor_edges)) if self.wall else None
            return LifeUse(model, exposure, fixed_states(model, condition, done(mechanism.name)), factors)

        if key not in self._life_uses:
            uses = [
                mechanism_use(each, share, partial(life_use, each.mechanism))
                for each, share in zip(acting, shares, strict=True)
                if each.can_be_charged
            ]
            self._life_uses[key] = join_life_uses(uses)
        return self._life_uses[key]

    @property
    def pace(self) -> float:
        """Days of life used per day. With no whole assessment it is at least the last known pace, and 1."""
        if self.life_use:
            return self.life_use.pace
        return max(self.case.account.last_pace, 1.0, self.known_use.pace if self.known_use else 0)

    @property
    def consumed_days(self) -> float:
        return self.case.days * self.pace

    @property
    def remaining_days(self) -> float:
        return self.case.account.remaining_days - self.consumed_days * self.case.is_charged

    @cached_property
    def table_loss_mm(self) -> float | None:
        return self.loss_mm(self.exposure.rate_mm_y)

    def loss_mm(self, rate_mm_y: float | None) -> float | None:
        """Over the counted part of the quarter."""
        start, end = _counted_span(self.case, self.rules)
        return None if rate_mm_y is None else rate_mm_y * (end - start) / DAY / DAYS_PER_YEAR


def no_walls(cases: Sequence[Case], *_: object) -> list[None]:
    return [None] * len(cases)


def assess(
    cases: Sequence[Case], rules: Rules, walls: WallSource = calibrate_walls, *, with_edges: bool = True
) -> list[Assessment]:
    """No assessment depends on which others it is worked out with.

    `with_edges` also finds out whether a small change in an input would cross the edge of a state.
    """
    tasks = [_tasks(case, rules) for case in cases]
    flat = [
        task for case, of_case in zip(cases, tasks, strict=True) if not _is_ready(case) for task in of_case
    ]
    fresh = iter(expose_each(flat, rules.settings.least_coverage, with_edges=with_edges))
    exposures = [
        _joined(
            case,
            Counting(
                case.exposures or [] if _is_ready(case) else [next(fresh) for _ in of_case],
                [task for _, task in of_case],
            ),
            rules,
            with_edges=with_edges,
        )
        for case, of_case in zip(cases, tasks, strict=True)
    ]
    return [
        Assessment(case, rules, exposure, wall)
        for case, exposure, wall in zip(cases, exposures, walls(cases, exposures, rules), strict=True)
    ]


def _joined(case: Case, as_read: Counting, rules: Rules, *, with_edges: bool) -> JoinedExposure:
    """Frozen readings count as unknown, unless they are harsher as they were read [ours]."""
    traces = case.evidence.traces if case.evidence else {}
    if not any(trace.frozen for trace in traces.values()):
        return join_exposures(case, as_read, None, rules)
    tasks = _tasks_of(case, {name: trace.trusted for name, trace in traces.items()}, rules)
    trusted = expose_each(tasks, rules.settings.least_coverage, with_edges=with_edges)
    item, rows = case.item, zip(trusted, as_read.exposures, tasks, own_histories(case), strict=True)
    is_harsher = {
        mechanism: not exposure.is_known and _is_harsher(read, task, earlier)
        for mechanism, (exposure, read, task, earlier) in zip(item.exposed, rows, strict=True)
    }
    # A mechanism is charged only together with its twin in the cladding, so either can speak for both.
    for mechanism, twin in item.twins.items():
        is_harsher[mechanism] = is_harsher[twin] = is_harsher[mechanism] or is_harsher[twin]
    believed = [
        read if exposure.is_known or is_harsher[mechanism] else exposure
        for mechanism, exposure, read in zip(item.exposed, trusted, as_read.exposures, strict=True)
    ]
    counting = Counting(trusted, [task for _, task in tasks])
    return join_exposures(case, counting, as_read._replace(exposures=believed), rules)


def _is_harsher(as_read: Exposure, trusted: tuple[Model, Task], earlier: Sequence[float | None]) -> bool:
    """Than the little that is known of the quarter, and than the rate that it would otherwise be given."""
    [live] = expose_each([trusted], _ANY_COVERAGE, with_edges=False)
    others = known([live.rate_mm_y, *filled([*earlier, None])[-1:]])
    return bool(others) and round((as_read.rate_mm_y or 0) - max(others), 9) > 0


def expose_each(
    tasks: Sequence[tuple[Model, Task]], least_coverage: float, *, with_edges: bool = True
) -> list[Exposure]:
    """The tasks of one model are worked out together."""
    by_model: dict[Model, list[Task]] = defaultdict(list)
    for model, task in tasks:
        by_model[model].append(task)
    exposures = {
        model: iter(expose_all(model, alike, least_coverage, with_edges=with_edges))
        for model, alike in by_model.items()
    }
    return [next(exposures[model]) for model, _ in tasks]


def _counted_span(case: Case, rules: Rules) -> tuple[int, int]:
    return midnight(case.first_day, rules.zone), midnight(case.quarter.end, rules.zone)


def _is_ready(case: Case) -> bool:
    return bool(case.exposures) and case.first_day == case.quarter.start


def _tasks(case: Case, rules: Rules) -> list[tuple[Model, Task]]:
    item = case.item
    if case.evidence is None or (_is_ready(case) and len(item.exposed) == 1 and not item.has_layers):
        return []
    return _tasks_of(case, {name: trace.steps for name, trace in case.evidence.traces.items()}, rules)


def _tasks_of(case: Case, steps: dict[str, Steps], rules: Rules) -> list[tuple[Model, Task]]:
    if case.first_day != case.quarter.start:
        steps = {name: whole.between(*_counted_span(case, rules)) for name, whole in steps.items()}
    return case.item.tasks(steps, rules.outages)
