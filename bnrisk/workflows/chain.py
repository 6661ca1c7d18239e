"""Carries each item through its quarters, and notes which results the ledger does not yet have."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from bnrisk.exposure.steps import Steps
from bnrisk.periods import Quarter
from bnrisk.plant.item import Item
from bnrisk.plant.load import Plant
from bnrisk.results import ItemResult, Revision
from bnrisk.risk.account import Account, Evidence, assess
from bnrisk.workflows.provenance import provenance, reason_to_revise, setup
from bnrisk.workflows.recall import Recall


class Chain:
    def __init__(self, plant: Plant, recall: Recall, requested: Collection[Quarter], now: str) -> None:
        self.plant, self.recall, self.requested, self.now = plant, recall, set(requested), now
        self.rules_hash = plant.rules_hash
        self.added: list[Revision] = []
        self.series: list[Steps] = []

    def run(self, item: Item, stored: Mapping[Quarter, ItemResult]) -> dict[Quarter, ItemResult]:
        """The item's result in every quarter from its first to its last."""
        quarters = [*self.requested, *stored]
        account, results = Account.opening(item, min(quarters)), {}
        for quarter in min(quarters).through(max(quarters)):
            if result := self._result(item, quarter, stored.get(quarter), account):
                results[quarter] = result
                account = account.after(quarter, result)
        return results

    def _result(
        self, item: Item, quarter: Quarter, stored: ItemResult | None, account: Account
    ) -> ItemResult | None:
        is_before_opening = quarter.end <= account.opens
        # A later `remaining_as_of` is how a replacement is recorded: the old component's quarters stay
        # as they were.
        if is_before_opening and stored and stored.charged:
            return stored
        own_setup = setup(item, account, self.rules_hash)
        evidence: Evidence | None
        if quarter in self.requested:
            evidence = self.recall.best(item, quarter, stored)
        elif stored and all(stored.provenance[key] == value for key, value in own_setup.items()):
            return stored
        else:
            evidence = (
                self.recall.recorded(item, quarter, stored) if stored and stored.status != "skipped" else None
            )
        result = assess(item, quarter, evidence, account, self.plant.rules)
        if is_before_opening and not result.assessed:
            return stored
        revision = stored.provenance["revision"] + 1 if stored else 1
        result = replace(result, provenance={"revision": revision} | provenance(own_setup, evidence))
        reason = reason_to_revise(stored, result) if stored else "first record"
        if reason is None:
            return stored
        self.added.append(Revision(str(quarter), revision, self.now, reason, result))
        self.series += (
            [trace.steps for trace in evidence.traces.values() if trace.is_measured] if evidence else []
        )
        return result
