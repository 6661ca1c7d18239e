"""One item in the base quarter, on which scenarios are tried."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from bnrisk.core.errors import hint, refuse
from bnrisk.core.notices import NEWS, Notice
from bnrisk.core.number_text import parse_measure
from bnrisk.core.results import ItemResult
from bnrisk.engine.scenarios.new_component import is_covered, new_item, new_wall
from bnrisk.engine.scenarios.recent_quarters import supposed_account
from bnrisk.engine.scenarios.schema import Scenario
from bnrisk.risk.assessment import Assessment, assess, days_govern
from bnrisk.risk.calibrated_walls import WallPof
from bnrisk.risk.case import Case
from bnrisk.risk.inspections import StatedInspections
from bnrisk.risk.item import Item
from bnrisk.risk.item_result import item_result
from bnrisk.risk.item_walls import ItemWall
from bnrisk.risk.joining import JoinedExposure
from bnrisk.risk.recent import recent_mean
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
        return replace(
            self.case, account=self.case.account.having_reached(recorded_reach(self.case, self.rules))
        )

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
        cases = list(map(self._with_new_wall, cases, exposures, strict=True))
        walls: dict[int, WallState] = {}
        for chosen, wall in self._walls(cases, exposures):
            states = wall.states([cases[at] for at in chosen], [exposures[at] for at in chosen])
            walls.update(zip(chosen, states, strict=True))
        return [Assessment(case, self.rules, exposures[at], walls.get(at)) for at, case in enumerate(cases)]

    def _with_new_wall(self, case: Case, exposure: JoinedExposure) -> Case:
        if not (case.is_new and case.wall):
            return case
        least = self.rules.settings.least_table_rate_mm_y
        old, new = (
            max(recent_mean([*account.rates_mm_y, rate]) or 0, least)
            for account, rate in (
                (case.account, self.result.table_rate_mm_y),
                (case.carried, exposure.rate_mm_y),
            )
        )
        cladding_mm = self.item.cladding.thickness_mm if self.item.cladding else 0
        return replace(case, wall=new_wall(case.wall, case.first_day, cladding_mm, new / old))

    def _walls(
        self, cases: Sequence[Case], exposures: Sequence[JoinedExposure]
    ) -> Iterator[tuple[list[int], ItemWall]]:
        """Each wall that the cases are tried on, with their places. A new component has one of its own."""
        if not (measured := self.calibration):
            return
        if kept := [at for at, case in enumerate(cases) if not case.is_new]:
            yield kept, measured
        yield from (
            ([at], measured.renewed(case, exposures[at])) for at, case in enumerate(cases) if case.is_new
        )

    def _tried(
        self, case: Case, result: ItemResult, scenarios: Sequence[Scenario], *, with_edges: bool
    ) -> list[Assessment]:
        """One quarter by itself, with the wall as it really was."""
        cases, wall = (
            [self._changed(case, result, each) for each in scenarios],
            recorded_wall(self.item, result),
        )
        return assess(cases, self.rules, lambda *_: [wall] * len(cases), with_edges=with_edges)

    def wall_pofs(self, tried: Sequence[Assessment], years: float) -> list[WallPof]:
        """Of each wall, after these years."""
        # The subsets' damage together can be more than that of each.
        damages = [each.wall.damage if each.wall and each.parts else None for each in tried]
        found = [[WallPof(damage.pof(years) if damage else None)] for damage in damages]
        for place, base in enumerate(self._parts):
            parts = [each.whole_and_subsets[place] for each in tried]
            cases, exposures = [part.case for part in parts], [part.exposure for part in parts]
            for chosen, wall in base._walls(cases, exposures):
                pofs = wall.pofs([cases[at] for at in chosen], [exposures[at] for at in chosen], years)
                for at, pof in zip(chosen, pofs, strict=True):
                    found[at].append(pof)
        return list(map(WallPof.highest, found))

    def is_replaced_in(self, scenario: Scenario) -> bool:
        """A material may change the rates of only some mechanisms, but it replaces the whole wall."""
        whole, material = self.whole or self.item, scenario.material
        return bool(
            material
            and is_covered(whole, material)
            and whole.in_material(material, scenario.place) is not whole
        )

    def result_of(self, scenario: Scenario) -> ItemResult:
        """The base quarter as the update would have given it."""
        [assessment] = self.assess([scenario], with_edges=True)
        result = item_result(assessment)
        if self.result._has("no_mechanism") and not result._has("no_mechanism"):
            # Otherwise a cold line would look safer for being tried hotter.
            cause = Notice("no_mechanism", "No mechanism applies to it as it runs now.")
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
            if name in design and name not in item.fixed:
                design[name] = change.of_design(design[name], item.stream)
        item = replace(item, design=design)
        if (is_new := self.is_replaced_in(scenario)) and scenario.material:
            item = new_item(item, scenario.material, scenario.place)
            account = replace(account, remaining_days=item.reference_life_days)
        evidence = replace(evidence, traces=traces)
        if scenario.inspections is not None:
            stated = StatedInspections(**vars(evidence.inspections), stated_percent=scenario.inspections)
            evidence = replace(evidence, inspections=stated)
        if (days := self._stated_days(scenario)) is not None:
            account = replace(account, remaining_days=days)
        return Case(
            item,
            case.quarter,
            evidence,
            case.wall,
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
