"""Carries each item through its quarters, and notes which results the ledger does not yet have."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from bnrisk.core.change_causes import has_process_moved
from bnrisk.core.changes import has_changed
from bnrisk.core.notices import Notice
from bnrisk.core.periods import RECENT_QUARTERS, Quarter
from bnrisk.core.results import ItemResult, Revision, Screened
from bnrisk.core.settings import Settings
from bnrisk.engine.batches import Prepared
from bnrisk.engine.improvements import about_new_quarter, about_restart, about_revision, is_markedly_safer
from bnrisk.engine.plant_readings import PlantReadings
from bnrisk.engine.recall import Past, Recall
from bnrisk.engine.recorded import Histories, account_after
from bnrisk.exposure.steps import Steps
from bnrisk.exposure.traces import Trace
from bnrisk.ledger.provenance import (
    CORRECTED,
    PARTS,
    has_same_evidence,
    in_detail,
    is_as_recorded,
    provenance,
    reason_to_revise,
    setup,
)
from bnrisk.ledger.stored_inputs import moved_inputs
from bnrisk.risk.account import Account
from bnrisk.risk.case import Case, Evidence
from bnrisk.risk.drivers import Comparison, drivers_of
from bnrisk.risk.item import Item
from bnrisk.risk.item_result import item_result
from bnrisk.risk.screening import recorded_reach
from bnrisk.risk.screening_rules import Reach
from bnrisk.risk.subsets import assess_with_subsets
from bnrisk.wall.gauge_errors import GaugeErrors
from bnrisk.wall.measurements import Measurements
from bnrisk.wall.tracks import MeasuredWall

_NOT_MEASURED = Measurements()


@dataclass(frozen=True)
class Request:
    # In order.
    quarters: list[Quarter]
    # With no period named, corrections to any recorded quarter are taken up.
    is_default: bool = True
    allow_lower_coverage: bool = False
    # Those that need no new assessment if nothing about them has changed.
    confirmed: frozenset[Quarter] = frozenset()


class _ItemProgress:
    """Where one item stands on its way through its quarters."""

    def __init__(
        self,
        item: Item,
        stored: Mapping[Quarter, ItemResult],
        asked: Sequence[Quarter],
        measured: Measurements,
    ) -> None:
        self.item, self.stored, self.measured = item, stored, measured
        # The measurements up to the end of the current quarter.
        self.so_far = _NOT_MEASURED
        self.first, self.last = min([asked[0], *stored]), max([asked[-1], *stored])
        self.account = Account.opening(item, self.first)
        self.wall: MeasuredWall | None = None
        self.errors: GaugeErrors | None = None
        self.results: dict[Quarter, ItemResult] = {}
        # The latest result that had evidence behind it.
        self.last_known: ItemResult | None = None
        self.follows_correction = False
        self.is_revised = False
        # Its last revision of this run that had a cause of its own, in words.
        self.root_cause = ""
        # Its traces in the quarter before, if that was assessed in this run.
        self.traces: Mapping[str, Trace] | None = None
        # The run's word on the item's latest marked improvement.
        self.news: list[Notice] = []
        # By quarter, as worked out in this run: a result of an earlier version may stand without them.
        self.reaches_c: dict[Quarter, Reach] = {}
        self.screening: dict[Quarter, list[Screened]] = {}

    def past(self, quarter: Quarter, settings: Settings) -> Past:
        hot_inputs = self.account.hot_inputs(self.item, settings.hot_above_c)
        return Past(self.stored.get(quarter), self.last_known, hot_inputs, quarter == self.last)

    def enter(self, quarter: Quarter, readings: PlantReadings) -> bool:
        """Take in the quarter's measurements, and say whether the item has a place in it."""
        if not self.first.start <= quarter.start <= self.last.start:
            return False
        if self.measured.days and len(known := self.measured.before(quarter.end)) > len(self.so_far):
            self.so_far, self.wall = known, readings.walls.wall(self.item, known)
        if self.wall:
            self.errors = readings.errors.before(quarter.end).get(self.item.id)
            self.account = self.account.renewed(self.item, self.wall.replaced, quarter)
        # An item that is known by its measurements alone has no past before the first.
        awaits_measurements = not self.item.has_network and not self.wall and len(self.measured) > 0
        return not awaits_measurements or quarter in self.stored or quarter == self.last

    def traced(self, reason: str, quarter: Quarter) -> str:
        """A revision that only follows from an earlier quarter's says what changed there."""
        if reason != PARTS["account"]:
            self.root_cause = f"{quarter} was revised for {reason.replace('; ', ' and ')}"
            return reason
        return f"{reason}, as {self.root_cause}" if self.root_cause else reason

    def leave(self, quarter: Quarter, result: ItemResult | None) -> None:
        if result:
            self.results[quarter] = result
            reach_c = self.reaches_c.get(quarter, result.provenance.get("temperatures_c"))
            self.account = account_after(self.account, quarter, result).having_reached(reach_c)
            self.screening.setdefault(quarter, result.screening)
            self.last_known = result if result.provenance["inspections"] else self.last_known


class QuarterLoop:
    """Items go through each quarter side by side, so that their walls can be worked out together."""

    def __init__(
        self, recall: Recall, request: Request, now: str, readings: PlantReadings | None = None
    ) -> None:
        self.plant, self.recall, self.request, self.now = recall.data.plant, recall, request, now
        self.warnings: list[Notice] = []
        # Each item's, in its last quarter.
        self.screening: dict[str, list[Screened]] = {}
        self.prepared = Prepared()
        self.added: list[Revision] = []
        self.series: list[Steps | Measurements] = []
        self._readings = readings

    def run(self, items: Sequence[Item], stored: Histories) -> Histories:
        """Each item's result in every quarter from its first to its last."""
        all_progress = self._start(items, stored)
        for progress in all_progress:
            self.warnings += about_restart(progress.item, progress.account, progress.stored)
        for quarter in _span(all_progress):
            for progress, result in self._results(all_progress, quarter):
                progress.leave(quarter, result)
        self.recall.unrecorded = {series.sha256: series for series in self.series}
        self.warnings += [notice for progress in all_progress for notice in progress.news]
        self.screening |= {
            progress.item.id: progress.screening[max(progress.screening)]
            for progress in all_progress
            if progress.screening
        }
        return {progress.item.id: progress.results for progress in all_progress}

    def cases(
        self, items: Sequence[Item], stored: Histories, base: Quarter
    ) -> list[list[tuple[Case, ItemResult]]]:
        """Each item as it stood in the recent quarters, with its results. The last is the quarter `base`."""
        all_progress = self._start(items, stored)
        found: dict[str, list[tuple[Case, ItemResult]]] = {item.id: [] for item in items}
        for quarter in [*(earlier for earlier in _span(all_progress) if earlier < base), base]:
            for progress, result in self._results(all_progress, quarter):
                if result and base < quarter + RECENT_QUARTERS:
                    past = progress.past(quarter, self.plant.rules.settings)
                    # A replaced component's quarters are not tried again.
                    is_closed = quarter != base and progress.account.has_closed(quarter, result)
                    is_skipped = result.status == "skipped" or is_closed
                    evidence = (
                        None if is_skipped else self.recall.best(progress.item, quarter, past, quietly=True)
                    )
                    case = Case(
                        progress.item,
                        quarter,
                        evidence,
                        progress.wall,
                        progress.account,
                        errors=progress.errors,
                    )
                    found[progress.item.id].append((case, result))
                progress.leave(quarter, result)
        return [recent for recent in found.values() if recent and recent[-1][0].quarter == base]

    def readings(self, stored: Histories) -> PlantReadings:
        self._readings = self._readings or PlantReadings(
            self.recall, stored, self.request.allow_lower_coverage
        )
        return self._readings

    def _start(self, items: Sequence[Item], stored: Histories) -> list[_ItemProgress]:
        readings, found = self.readings(stored), []
        for item in items:
            history = stored.get(item.id, {})
            measured = readings.by_item[item.id]
            found.append(_ItemProgress(item, history, self.request.quarters, measured))
        return found

    def _results(
        self, all_progress: Sequence[_ItemProgress], quarter: Quarter
    ) -> list[tuple[_ItemProgress, ItemResult | None]]:
        assert self._readings is not None
        present = [progress for progress in all_progress if progress.enter(quarter, self._readings)]
        setups = [setup(each.item, each.account, each.so_far, each.errors, self.plant) for each in present]
        is_asked = quarter in self.request.quarters
        cases = [
            self._case(progress, quarter, is_asked, settings)
            for progress, settings in zip(present, setups, strict=True)
        ]
        todo = [(progress, case) for progress, case in zip(present, cases, strict=True) if case]
        results = list(map(item_result, assess_with_subsets([case for _, case in todo], self.plant.rules)))
        self._add_drivers([(*pair, result) for pair, result in zip(todo, results, strict=True)])
        fresh, found = iter(results), []
        for progress, case, settings in zip(present, cases, setups, strict=True):
            result = (
                self._recorded(progress, case, settings, next(fresh)) if case else progress.stored[quarter]
            )
            progress.traces = case.evidence.traces if case and case.evidence else None
            found.append((progress, result))
        return found

    def _add_drivers(self, assessed: Sequence[tuple[_ItemProgress, Case, ItemResult]]) -> None:
        """To each result whose change since the quarter before will need explaining."""
        rules, comparisons = self.plant.rules, []
        for progress, case, new in assessed:
            quarter = case.quarter + -1
            if (
                (old := progress.results.get(quarter))
                and has_process_moved(old, new)
                and (has_changed(old, new, case.quarter) or is_markedly_safer(old, new, rules.settings))
            ):
                before = progress.traces or self.recall.recorded(case.item, quarter, old).traces
                comparisons.append(Comparison(case, new, before))
        for comparison, drivers in zip(comparisons, drivers_of(comparisons, rules), strict=True):
            comparison.result.provenance["drivers"] = drivers

    def _case(
        self, progress: _ItemProgress, quarter: Quarter, is_asked: bool, item_setup: dict[str, Any]
    ) -> Case | None:
        """What to assess, or None if the ledger's result stands."""
        item, stored = progress.item, progress.stored.get(quarter)
        past = progress.past(quarter, self.plant.rules.settings)
        is_closed = bool(stored and progress.account.has_closed(quarter, stored))
        recorded = stored if stored and stored.provenance["inspections"] else None
        evidence: Evidence | None = None
        if is_asked and not is_closed:
            evidence = (
                self.recall.data.evidence(item, quarter, hot_inputs=past.hot_inputs)
                if self.request.allow_lower_coverage
                else self.recall.best(item, quarter, past)
            )
        elif recorded and self.recall.has_news(item, quarter, recorded, past):
            if self.request.is_default and not is_closed:
                evidence = self.recall.best(item, quarter, past, quietly=True)
            else:
                self.recall.note(quarter, "unread", item.id)
        if evidence is None and stored:
            if is_closed or (is_as_recorded(item_setup, stored.provenance) and _has_subsets_of(item, stored)):
                return None
            evidence = self.recall.recorded(item, quarter, recorded) if recorded else None
        elif (
            evidence
            and stored
            and quarter in self.request.confirmed
            and not progress.is_revised
            and is_as_recorded(item_setup, stored.provenance)
            and has_same_evidence(evidence, stored.provenance)
        ):
            return None
        exposures = self.prepared.exposures(item, quarter, evidence) if evidence else None
        log = None if evidence else self.recall.log(item, quarter, past)
        return Case(
            item,
            quarter,
            evidence,
            progress.wall,
            progress.account,
            exposures,
            log=log,
            errors=progress.errors,
        )

    def _recorded(
        self, progress: _ItemProgress, case: Case, item_setup: dict[str, Any], result: ItemResult
    ) -> ItemResult | None:
        """The result as a new revision, or the ledger's if nothing has changed."""
        stored, evidence = progress.stored.get(case.quarter), case.evidence
        reach_c = progress.reaches_c[case.quarter] = recorded_reach(case, self.plant.rules)
        progress.screening[case.quarter] = result.screening
        if case.account.leaves_out(case.quarter, result):
            return stored
        revision = stored.provenance["revision"] + 1 if stored else 1
        result.provenance.update({"revision": revision} | provenance(item_setup, evidence))
        result.provenance.update({"temperatures_c": list(reach_c)} if reach_c else {})
        traces = evidence.traces.values() if evidence else ()
        series: list[Steps | Measurements] = [steps for each in traces for steps in each.series]
        series += [progress.so_far] if progress.wall else []
        self.recall.unrecorded |= {each.sha256: each for each in series} if stored or progress.wall else {}
        reason: str | None = "first record"
        if stored:
            reason = reason_to_revise(
                stored, result, self.plant, follows_correction=progress.follows_correction
            )
        if reason is None:
            return stored
        progress.follows_correction, progress.is_revised = reason.startswith(CORRECTED), True
        if stored:
            reason = progress.traced(
                in_detail(reason, stored.provenance, result.provenance, self.recall.load), case.quarter
            )
            earlier = stored.provenance.get("reasons", [])
            result.provenance["reasons"] = [*earlier, {"revision": revision, "reason": reason}]
        result = self._with_news(progress, case.quarter, result, reason)
        self.added.append(Revision(str(case.quarter), revision, self.now, reason, result))
        self.series += series
        return result

    def _with_news(
        self, progress: _ItemProgress, quarter: Quarter, result: ItemResult, reason: str
    ) -> ItemResult:
        stored, before = progress.stored.get(quarter), progress.results.get(quarter + -1)
        revised = about_revision(stored, result, reason, self.plant) if stored else []
        moved_on = about_new_quarter(before, result, quarter, self.plant, self.recall.load) if before else []
        recorded = progress.stored.get(quarter + -1)
        if recorded and recorded is not before and not stored and not _says_safer(moved_on):
            # A revision and a new quarter may each gain too little to be told of, and much together.
            moved_on = (
                _says_safer(about_new_quarter(recorded, result, quarter, self.plant, self.recall.load))
                or moved_on
            )
        # In a first run over many quarters, only the last one's improvement is news.
        is_news = not stored and (progress.stored or quarter == progress.last)
        if told := revised or (_says_safer(moved_on) if is_news else []):
            progress.news = [notice.about(f"{quarter} {progress.item.id}") for notice in told]
        said = [*revised, *moved_on]
        return replace(result, warnings=[*result.warnings, *said]) if said else result


def _has_subsets_of(item: Item, stored: ItemResult) -> bool:
    """The later quarters need each one's rates, under the names that the mechanisms have now."""
    return len(stored.subsets) == len(item.subsets) and not moved_inputs(item, stored)


def _says_safer(notices: Sequence[Notice]) -> list[Notice]:
    return [notice for notice in notices if notice.code == "markedly_safer"]


def _span(all_progress: Sequence[_ItemProgress]) -> list[Quarter]:
    return (
        min(progress.first for progress in all_progress).through(
            max(progress.last for progress in all_progress)
        )
        if all_progress
        else []
    )
