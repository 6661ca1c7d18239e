"""Carries each item through its quarters, and notes which results the ledger does not yet have."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from bnrisk.exposure.steps import Steps
from bnrisk.periods import Quarter
from bnrisk.plant.item import Item
from bnrisk.results import ItemResult, Revision
from bnrisk.risk.account import Account, Evidence
from bnrisk.risk.assessment import assess
from bnrisk.scenarios.subject import Subject
from bnrisk.wall.measurements import Measurements
from bnrisk.wall.tracks import MeasuredWall
from bnrisk.workflows.exposure_stage import Prepared
from bnrisk.workflows.provenance import is_as_recorded, provenance, reason_to_revise, setup
from bnrisk.workflows.recall import Recall


@dataclass(frozen=True)
class Request:
    quarters: list[Quarter]
    # With no period named, corrections to any recorded quarter are taken up.
    is_default: bool = True
    allow_lower_coverage: bool = False


class Chain:
    def __init__(self, recall: Recall, request: Request, now: str) -> None:
        self.plant, self.recall, self.request, self.now = recall.data.plant, recall, request, now
        self.rules_hash = self.plant.rules_hash
        self.prepared = Prepared({})
        self.added: list[Revision] = []
        self.series: list[Steps | Measurements] = []

    def run(self, item: Item, stored: Mapping[Quarter, ItemResult]) -> dict[Quarter, ItemResult]:
        """The item's result in every quarter from its first to its last."""
        return {quarter: result for quarter, result, *_ in self._quarters(item, stored)}

    def subject(self, item: Item, stored: Mapping[Quarter, ItemResult], base: Quarter) -> Subject | None:
        """The item as it stands in one of the quarters asked for."""
        for quarter, result, previous, account, wall in self._quarters(item, stored):
            if quarter == base:
                evidence = self.recall.best(item, quarter, stored.get(quarter), previous, quietly=True)
                return Subject(item, quarter, evidence, wall, account, result, self.plant.rules)
        return None

    def _quarters(
        self, item: Item, stored: Mapping[Quarter, ItemResult]
    ) -> Iterator[tuple[Quarter, ItemResult, ItemResult | None, Account, MeasuredWall | None]]:
        """Each quarter with its result, the one before, and the account and wall that it started from."""
        quarters = [*self.request.quarters, *stored]
        account, results = Account.opening(item, min(quarters)), dict[Quarter, ItemResult]()
        measured = self.recall.measurements(item, stored, self.request.allow_lower_coverage)
        so_far = Measurements()
        for quarter in min(quarters).through(max(quarters)):
            so_far = own if len(own := measured.before(quarter.end)) > len(so_far) else so_far
            # An item that is known by its measurements alone has no past before the first.
            if not (item.has_network or so_far or quarter in stored or quarter == max(quarters)):
                continue
            wall = self.recall.data.walls.wall(item, so_far) if so_far else None
            account = account.renewed(item, wall.replaced if wall else None, quarter)
            if result := self._result(
                item, quarter, stored.get(quarter), results.get(quarter + -1), account, so_far, wall
            ):
                results[quarter] = result
                yield quarter, result, results.get(quarter + -1), account, wall
                account = account.after(quarter, result)

    def _result(
        self,
        item: Item,
        quarter: Quarter,
        stored: ItemResult | None,
        previous: ItemResult | None,
        account: Account,
        measured: Measurements,
        wall: MeasuredWall | None,
    ) -> ItemResult | None:
        is_before_opening = quarter.end <= account.opens
        # A later `remaining_as_of` is how a replacement is recorded: the old component's quarters stay
        # as they were.
        is_closed = bool(is_before_opening and stored and stored.charged)
        recorded = stored if stored and stored.status != "skipped" else None
        own_setup = setup(item, account, measured, self.rules_hash)
        evidence: Evidence | None = None
        if quarter in self.request.quarters and not is_closed:
            by_files_alone = self.request.allow_lower_coverage
            evidence = (
                self.recall.data.evidence(item, quarter)
                if by_files_alone
                else self.recall.best(item, quarter, stored, previous)
            )
        elif recorded and self.recall.has_news(item, quarter, recorded, previous):
            if self.request.is_default and not is_closed:
                evidence = self.recall.best(item, quarter, stored, previous, quietly=True)
            else:
                self.recall.note(quarter, "unread", item.id)
        if evidence is None and stored:
            if is_closed or is_as_recorded(own_setup, stored.provenance):
                return stored
            evidence = self.recall.recorded(item, quarter, recorded) if recorded else None
        exposure = self.prepared.exposure(item, quarter, evidence) if evidence else None
        result = assess(item, quarter, evidence, wall, account, self.plant.rules, whole_quarter=exposure)
        if is_before_opening and not result.assessed:
            return stored
        revision = stored.provenance["revision"] + 1 if stored else 1
        result.provenance.update({"revision": revision} | provenance(own_setup, evidence))
        reason = reason_to_revise(stored, result) if stored else "first record"
        if reason is None:
            return stored
        self.series += [measured] if measured else []
        self.added.append(Revision(str(quarter), revision, self.now, reason, result))
        self.series += (
            [trace.steps for trace in evidence.traces.values() if trace.is_measured] if evidence else []
        )
        return result
