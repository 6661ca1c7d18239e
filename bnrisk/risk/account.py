"""An item's life account between two quarters."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from statistics import fmean
from typing import Any

from bnrisk.core.files import content_hash
from bnrisk.core.periods import RECENT_QUARTERS, Quarter
from bnrisk.core.results import ItemResult, Metal
from bnrisk.risk.item import Item
from bnrisk.risk.next_inspection import lapsed_on
from bnrisk.risk.screening_rules import Reach, widest


@dataclass(frozen=True)
class Account:
    """Where an item stands between two quarters. Life is charged from `opens` on."""

    opens: date
    remaining_days: float
    # Of the last assessed quarter, or of any mechanism in a later one if that is more.
    last_pace: float = 0.0
    # Days just before, that were charged with nothing known of them.
    blind_days: int = 0
    assessed_days: int = 0
    table_loss_mm: float = 0.0
    counted_days: int = 0
    # One for each quarter so far.
    rates_mm_y: tuple[float | None, ...] = ()
    paces: tuple[float, ...] = ()
    metal: tuple[Metal | None, ...] = ()
    # The places in `paces` of the quarters before `opens` that were not assessed.
    unassessed_early: frozenset[int] = frozenset()
    # The names of the mechanisms that have applied.
    acted: frozenset[str] = frozenset()
    # The names of those that have been assessed at all.
    known: frozenset[str] = frozenset()
    # The day on which its risk passed the target or its life ended, if one has and that set its due date.
    lapsed: date | None = None
    # The lowest and the highest temperature on record.
    reach_c: Reach = None
    # As it is now. A replaced component's quarters stay as they were recorded, and may differ from it.
    item: Item | None = None
    # By the names of some of its mechanisms: the account with the table's figures for those alone.
    subsets: Mapping[tuple[str, ...], Account] = field(default_factory=dict)

    def of(self, names: tuple[str, ...]) -> Account:
        """Where a subset has no history of its own, the whole item's stands in."""
        return replace(self.subsets[names], subsets=self.subsets) if names in self.subsets else self

    def leaves_out(self, quarter: Quarter, result: ItemResult) -> bool:
        """Before it opens, the record starts with the first quarter in which some mechanism is known."""
        if result.assessed or self.rates_mm_y or quarter.end > self.opens:
            return False
        names = self.item.names if self.item else ()
        return all(each["table_loss_mm"] is None for each in result.mechanisms if each["name"] in names)

    def recent_paces(self, now: float) -> list[float]:
        """With that of `now`. An early one that was not assessed counts only if it raises their mean."""
        recent = list(enumerate([*self.paces, now]))[-RECENT_QUARTERS:]
        paces = [pace for at, pace in recent if at not in self.unassessed_early]
        for pace in sorted((pace for at, pace in recent if at in self.unassessed_early), reverse=True):
            paces += [pace] * (pace > fmean(paces))
        return paces

    def having_reached(self, reach_c: Reach) -> Account:
        return replace(self, reach_c=widest(self.reach_c, reach_c))

    def hot_inputs(self, item: Item, hot_above_c: float) -> list[str]:
        """The temperatures of those mechanisms of hot service that have given it loss so far."""
        acted = [each for each in item.mechanisms if each.name in self.acted and any(self.rates_mm_y)]
        return [key for mechanism in acted for key in mechanism.temperatures_above(hot_above_c)]

    @classmethod
    def opening(cls, item: Item, first: Quarter) -> Account:
        opened = cls._from(item.remaining_as_of or first.start, item.remaining_days, first)
        subsets = {each.names: replace(opened, item=each) for each in item.subsets}
        return replace(opened, item=item, subsets=subsets)

    def has_closed(self, quarter: Quarter, recorded: ItemResult) -> bool:
        """A later `remaining_as_of` records a replacement: the old component's quarters stay as they were."""
        return recorded.charged and quarter.end <= self.opens

    @classmethod
    def _from(cls, opens: date, remaining_days: float, quarter: Quarter) -> Account:
        unrecorded = max((quarter.start - opens).days, 0)
        return cls(opens, remaining_days - unrecorded, blind_days=unrecorded, counted_days=unrecorded)

    def renewed(self, item: Item, replaced: date | None, quarter: Quarter) -> Account:
        """A replacement gives back the whole reference life.

        The table's history stays, for what was learnt from it.
        """
        if replaced is None or replaced <= self.opens:
            return self
        renewed = self._from(replaced, item.reference_life_days, quarter)
        return replace(
            renewed,
            rates_mm_y=self.rates_mm_y,
            metal=self.metal,
            acted=self.acted,
            known=self.known,
            reach_c=self.reach_c,
            item=self.item,
            subsets={names: each.renewed(item, replaced, quarter) for names, each in self.subsets.items()},
        )

    def after(self, quarter: Quarter, result: ItemResult) -> Account:
        whole = self._after(quarter, result)
        if not self.subsets:
            return whole
        recorded = {frozenset(names): each for names, each in result._by_subset().items()}
        listed = frozenset(entry["name"] for entry in result.mechanisms)
        subsets = {
            names: account._after(quarter, recorded.get(listed.intersection(names), result))
            for names, account in self.subsets.items()
        }
        return replace(whole, subsets=subsets)

    def _after(self, quarter: Quarter, result: ItemResult) -> Account:
        if self.item and self.has_closed(quarter, result):
            if result.material not in {self.item.material, *self.item.material_names}:
                # The old material's rates say nothing of the new one's.
                return replace(self, rates_mm_y=(*self.rates_mm_y, None), metal=(*self.metal, None))
            result = _with_sides_of(self.item, result)
        elif self.leaves_out(quarter, result):
            return self
        pace = (result.consumed_days or 0) / result.days
        own_paces = [(entry["consumed_days"] or 0) / result.days for entry in result.mechanisms]
        carried = replace(
            self,
            last_pace=pace if result.assessed else max([self.last_pace, *own_paces]),
            rates_mm_y=(*self.rates_mm_y, result.table_rate_mm_y),
            paces=(*self.paces, pace),
            metal=(*self.metal, result.metal),
            acted=self.acted.union(entry["name"] for entry in result.mechanisms if entry["applies"]),
            known=self.known.union(
                entry["name"] for entry in result.mechanisms if entry["table_loss_mm"] is not None
            ),
            lapsed=lapsed_on(result.outlook, quarter.end),
        )
        if not (result.assessed or result.charged):
            return replace(carried, unassessed_early=self.unassessed_early | {len(self.paces)})
        if quarter.end <= self.opens or result.remaining_days is None:
            return carried
        return replace(
            carried,
            remaining_days=result.remaining_days,
            blind_days=0 if result.assessed else self.blind_days + result.days,
            assessed_days=self.assessed_days + result.days * (result.assessed or bool(result.table_loss_mm)),
            table_loss_mm=self.table_loss_mm + (result.table_loss_mm or 0),
            counted_days=self.counted_days + result.days,
        )

    def to_dict(self) -> dict[str, Any]:
        figures: list[Any] = [figure for metal in self.metal if metal for figure in metal.values()]
        by_side = [figure and round(figure, 9) for figure in figures]
        by_subset = [
            [each.to_dict().get("metal_sha256"), *(rate and round(rate, 9) for rate in each.rates_mm_y)]
            for each in self.subsets.values()
        ]
        sometimes = {
            "lapsed": self.lapsed and self.lapsed.isoformat(),
            "metal_sha256": by_side and content_hash(by_side),
            "subsets_sha256": by_subset and content_hash(by_subset),
        }
        return {
            "opens": self.opens.isoformat(),
            "remaining_days": round(self.remaining_days, 6),
            "last_pace": round(self.last_pace, 6),
            "blind_days": self.blind_days,
            "assessed_days": self.assessed_days,
            "table_loss_mm": round(self.table_loss_mm, 6),
            "counted_days": self.counted_days,
        } | {key: value for key, value in sometimes.items() if value}


def _with_sides_of(item: Item, result: ItemResult) -> ItemResult:
    """The inside's rate carries over, if the item has since gained or lost its layers."""
    if result.metal and not item.has_layers:
        return replace(result, table_rate_mm_y=result.metal["bare_internal_mm_y"], metal=None)
    if result.metal or not item.has_layers:
        return result
    metal: Metal = {
        "internal_mm_y": result.table_rate_mm_y,
        "external_mm_y": None,
        "bare_internal_mm_y": result.table_rate_mm_y,
        "bare_external_mm_y": None,
        "cladding_mm_y": None,
        "cladding_left_mm": None,
        "base_internal_loss_mm": 0,
        "external_loss_mm": 0,
    }
    return replace(result, metal=metal)
