"""A plant's place in the ledger, and its results arranged by quarter."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from bnrisk.core.approval import Approval, ApprovalStatus
from bnrisk.core.errors import listing, refuse
from bnrisk.core.ids import id_key
from bnrisk.core.periods import Quarter
from bnrisk.core.results import ItemResult, PeriodResult
from bnrisk.ledger.stored_inputs import with_todays_names
from bnrisk.plant.load import Plant
from bnrisk.risk.account import Account
from bnrisk.risk.ranking import severity

if TYPE_CHECKING:
    from bnrisk.ledger.store import Store

Histories = dict[str, dict[Quarter, ItemResult]]


def check_identity(plant: Plant, store: Store) -> None:
    """A renamed plant must not start afresh with all of its life given back, nor take another's account."""
    held = store.plants()
    others = [other for other in held if other not in plant.neighbours]
    if others and plant.id not in held and plant.stated_id is None:
        old_id = f"`id: {others[0]}`" if len(others) == 1 else "its old name as `id`"
        raise refuse(
            store.name,
            f"the ledger holds {listing(map(repr, others))}, not '{plant.name}'. If the plant was renamed, "
            f"add {old_id} to the plant file. If it is another plant, give it its own --out, or a new `id`.",
        )
    is_shared = len({*held, *plant.neighbours}) > 1
    if (
        plant.home
        and is_shared
        and (home := store.last_run(plant.id).get("folder", plant.home)) != plant.home
    ):
        raise refuse(
            store.name,
            f"the plant has no `name`, and the ledger's '{plant.id}' came from the folder '{home}'. "
            f"If this is the same plant, add `id: {plant.id}` to the plant file. If not, give it a new `id`.",
        )


def read_histories(plant: Plant, store: Store) -> Histories:
    """Each item's current results, by id and quarter."""
    check_identity(plant, store)
    histories: Histories = defaultdict(dict)
    for revision in store.revisions(plant.id, current_only=True):
        histories[revision.result.id][Quarter.parse(revision.period)] = revision.result
    return dict(histories)


def account_after(account: Account, quarter: Quarter, result: ItemResult) -> Account:
    """A replaced component's quarters are never worked out again, and so keep their old names."""
    is_closed = account.has_closed(quarter, result)
    return account.after(
        quarter, with_todays_names(account.item, result) if account.item and is_closed else result
    )


def by_period(
    plant: Plant,
    histories: Mapping[str, Mapping[Quarter, ItemResult]],
    quarters: Iterable[Quarter] | None = None,
) -> list[PeriodResult]:
    """Items come in the plant file's order, followed by any that it no longer lists."""
    ids = [
        item_id
        for item_id in dict.fromkeys([*(item.id for item in plant.items), *histories])
        if item_id in histories
    ]
    return [
        PeriodResult(
            str(quarter),
            quarter.days,
            [histories[item_id][quarter] for item_id in ids if quarter in histories[item_id]],
            partial(severity, plant.rules.matrix),
            _highest_level=list(plant.rules.matrix.levels)[-1],
        )
        for quarter in (
            sorted({quarter for history in histories.values() for quarter in history})
            if quarters is None
            else quarters
        )
    ]


def current_revisions(plant: Plant, period: PeriodResult) -> dict[str, int]:
    """What an approval of the quarter covers: the items that the plant file lists."""
    listed = {id_key(item.id) for item in plant.items}
    return {item.id: item.provenance["revision"] for item in period.items if id_key(item.id) in listed}


def with_approvals(
    plant: Plant, periods: Iterable[PeriodResult], approvals: Mapping[str, Sequence[Approval]]
) -> list[PeriodResult]:
    return [
        replace(
            period, approval=ApprovalStatus.of(approvals[period.period], current_revisions(plant, period))
        )
        if period.period in approvals
        else period
        for period in periods
    ]
