"""One item in the base quarter, on which scenarios are tried."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from bnrisk.core.errors import hint, refuse
from bnrisk.core.notices import NEWS, Notice
from bnrisk.core.number_text import parse_measure
from bnrisk.core.results import ItemResult
from bnrisk.engine.scenarios.recent_quarters import supposed_account
from bnrisk.engine.scenarios.schema import Scenario
from bnrisk.plant.materials import family_of
from bnrisk.plant.strengths import in_material
from bnrisk.risk.assessment import Assessment, assess, days_govern
from bnrisk.risk.case import Case
from bnrisk.risk.credit import NO_CREDIT
from bnrisk.risk.inspections import StatedInspections
from bnrisk.risk.item import Item
from bnrisk.risk.item_result import item_result
from bnrisk.risk.item_walls import ItemWall
from bnrisk.risk.joining import JoinedExposure
from bnrisk.risk.recent import known
from bnrisk.risk.recorded_wall import recorded_wall
from bnrisk.risk.rules import Rules
from bnrisk.risk.screening import recorded_reach
from bnrisk.risk.subsets import cases_to_judge, with_figures, with_subsets
from bnrisk.risk.wall_state import WallState


@dataclass
class BaseCase:
    case: Case
    result: ItemResult
    # The quarters just before, from which its life is carried on too.
    earlier: Sequence[tuple[Case, ItemResult]]
    rules: Rules
    # For one of an item's parts: the item with all of its mechanisms.
    whole: Item | None = None

    @property
    def item(self) -> Item:
        return self.case.item

    @property
    def days_govern(self) -> bool:
        return days_govern(self.result.outlook["wall_years"], self.rules.settings)

    @cached_property
    def calibration(self) -> ItemWall | None:
        """From what really happened: a scenario must not change what the readings taught."""
        exposure = JoinedExposure([], self.result.table_rate_mm_y, self.result.metal)
        return ItemWall(self.case, exposure, self.rules) or None

    @cached_property
    def _as_run(self) -> Case:
        """A scenario cannot undo the temperatures at which the item really ran."""
        return replace(self.case, account=self.case.account.having_reached(recorded_reach(self.case)))

    @cached_property
    def _parts(self) -> list[BaseCase]:
        """The whole item, and then each of its subsets."""
        if not self.item.subsets:
            return [self]
        by_quarter = [
            with_figures(cases_to_judge(case, self.rules), result)
            for case, result in (*self.earlier, (self.case, self.result))
        ]
        return [
            BaseCase(case, result, earlier, self.rules, self.item)
            for *earlier, (case, result) in zip(*by_quarter, strict=True)
        ]

    def assess(self, scenarios: Sequence[Scenario], *, with_edges: bool) -> list[Assessment]:
        """The base quarter under each scenario, with a future that follows the recent quarters."""
        by_part = [
            part._assess(scenarios, with_edges=with_edges and not at) for at, part in enumerate(self._parts)
        ]
        return [with_subsets(whole, subsets) for whole, *subsets in zip(*by_part, strict=True)]

    def _assess(self, scenarios: Sequence[Scenario], *, with_edges: bool) -> list[Assessment]:
        by_quarter = [self._tried(case, result, scenarios, with_edges=False) for case, result in self.earlier]
        last = self._tried(self._as_run, self.result, scenarios, with_edges=with_edges)
        cases = [
            replace(tried[-1].case, supposed=supposed_account(self.case.account, self.result, tried))
            for tried in zip(*by_quarter, last, strict=True)
        ]
        exposures = [tried.exposure for tried in last]
        measured = [at for at, case in enumerate(cases) if case.wall and self.calibration]
        walls: dict[int, WallState] = {}
        if self.calibration and measured:
            states = self.calibration.states(
                [cases[at] for at in measured], [exposures[at] for at in measured]
            )
            walls = dict(zip(measured, states, strict=True))
        return [Assessment(case, self.rules, exposures[at], walls.get(at)) for at, case in enumerate(cases)]

    def _tried(
        self, case: Case, result: ItemResult, scenarios: Sequence[Scenario], *, with_edges: bool
    ) -> list[Assessment]:
        """One quarter by itself, with the wall as it really was."""
        cases, wall = (
            [self._changed(case, result, each) for each in scenarios],
            recorded_wall(self.item, result),
        )
        return assess(
            cases, self.rules, lambda *_: [each.wall and wall for each in cases], with_edges=with_edges
        )

    def wall_pofs(self, tried: Sequence[Assessment], years: float) -> list[float | None]:
        """Of each wall, after these years."""
        measured = [each for each in tried if each.wall]
        # The subsets' damage together can be more than that of each.
        damages = [each.wall.damage if each.parts else None for each in tried if each.wall]
        by_part = [[damage.pof(years) if damage else None for damage in damages]]
        for at, base in enumerate(self._parts):
            if base.calibration and (parts := [each.whole_and_subsets[at] for each in measured]):
                cases, exposures = [part.case for part in parts], [part.exposure for part in parts]
                by_part.append(base.calibration.pofs(cases, exposures, years))
        pofs = (max(known(of_parts), default=None) for of_parts in zip(*by_part, strict=True))
        return [next(pofs) if each.wall else None for each in tried]

    def result_of(self, scenario: Scenario) -> ItemResult:
        """The base quarter as the update would have given it."""
        [assessment] = self.assess([scenario], with_edges=True)
        result = item_result(assessment)
        if self.result._has("no_mechanism") and not result._has("no_mechanism"):
            # Otherwise a cold line would look safer for being tried hotter.
            cause = Notice("no_mechanism", f"No mechanism applies to it as it runs now. {NO_CREDIT}.")
            result = item_result(replace(assessment, case=replace(assessment.case, withheld=[cause])))
        # A scenario's result is no record, and is traced to nothing unless it is the base's.
        said = [warning for warning in self.result.warnings if warning.code not in NEWS]
        return self.result if result == replace(self.result, warnings=said, provenance={}) else result

    def _changed(self, case: Case, result: ItemResult, scenario: Scenario) -> Case:
        item, evidence, account = self.item, case.evidence, case.account
        if (scenario.items and item.id not in scenario.items) or not item.has_network or evidence is None:
            return case
        traces, design = dict(evidence.traces), dict(item.design)
        changes = [(key, change) for name, change in scenario.changes for key in item.keys_of(name)]
        for name, change in changes:
            if trace := traces.get(name):
                traces[name] = change.of_trace(trace, item.stream)
            if name in design:
                design[name] = change.of_design(design[name], item.stream)
        item = replace(item, design=design)
        whole, is_new = self.whole or self.item, False
        if scenario.material:
            # It may change the rates of only some mechanisms, but it replaces the whole wall.
            is_new = whole.in_material(scenario.material, scenario.place) is not whole
            item = item.in_material(scenario.material, scenario.place)
            item = replace(item, cladding=None) if is_new else item
            item = replace(item, screening=replace(item.screening, family=family_of(scenario.material)))
        evidence = replace(evidence, traces=traces)
        if scenario.inspections is not None:
            stated = StatedInspections(**vars(evidence.inspections), stated_percent=scenario.inspections)
            evidence = replace(evidence, inspections=stated)
        if (days := self._stated_days(scenario)) is not None:
            account = replace(account, remaining_days=days)
        if is_new and item.strength and scenario.material:
            item = replace(item, strength=in_material(item.strength, scenario.material))
        return Case(
            item,
            case.quarter,
            evidence,
            # Readings of the old material say nothing about the new one.
            None if is_new else case.wall,
            account,
            errors=case.errors,
            as_run=result.metal,
            cladding_left_mm=case.cladding_left_mm,
            loss_as_run_mm=result.table_loss_mm,
            has_stated_days=days is not None,
            is_new=is_new,
        )

    def _stated_days(self, scenario: Scenario) -> float | None:
        if (typed := scenario.initial_condition) is None:
            return scenario.remaining_days
        spec = self.item.first_model.spec
        node = spec.nodes.get(spec.roles.get("condition", ""))
        tops = dict(zip(node.states, [*(node.edges or []), 100], strict=True)) if node else {}
        top = next((top for state, top in tops.items() if state.casefold() == typed.casefold()), None)
        try:
            share = top or parse_measure(typed, "%")
        except ValueError:
            share = -1
        if not 0 <= share <= 100:
            cause = f"'{typed}' is neither a state nor a per cent of life left. {hint(typed, tops)}"
            raise refuse(scenario.place, cause)
        return share / 100 * self.item.reference_life_days
