"""Says why an item looks markedly safer than it did, so that lost data cannot pass for good news."""

from collections.abc import Mapping
from datetime import date

from bnrisk.core.change_causes import process_causes, share_done
from bnrisk.core.notices import Notice
from bnrisk.core.periods import Quarter, local_time
from bnrisk.core.plan import LOGGED, life_text
from bnrisk.core.results import ItemResult
from bnrisk.core.settings import Settings
from bnrisk.ledger.differences import Load
from bnrisk.ledger.provenance import changed_keys, described
from bnrisk.plant.load import Plant
from bnrisk.risk.account import Account
from bnrisk.risk.cautions import percent
from bnrisk.risk.credit import earns_credit
from bnrisk.risk.item import Item

# A due date that slips by less than this is not worth a word.
_LEAST_DELAY_DAYS = 30
_LEAST_COVERAGE_STEP = 0.05


def about_revision(old: ItemResult, new: ItemResult, reason: str, plant: Plant) -> list[Notice]:
    """`old` is the ledger's result for the same quarter, and `reason` why it is revised."""
    gains = _gains(old, new, plant.rules.settings) + _delay(old, new, _LEAST_DELAY_DAYS)
    return [_notice("its recorded result", gains, [reason, *_credit_regained(old, new)])] if gains else []


def is_markedly_safer(old: ItemResult, new: ItemResult, settings: Settings) -> bool:
    return bool(_gains(old, new, settings))


def about_new_quarter(
    old: ItemResult, new: ItemResult, quarter: Quarter, plant: Plant, load: Load
) -> list[Notice]:
    """`old` is the result of the quarter before. A due date may move on with the calendar."""
    settings, due = plant.rules.settings, old.outlook["next_inspection"]
    days_ahead = (date.fromisoformat(due) - quarter.start).days if due else 0
    gains = _gains(old, new, settings)
    delay = _delay(old, new, max(quarter.days, settings.marked_rise * days_ahead))
    if new.out_of_life:
        # A reading that finds no wall left moves the due date too.
        delay = []
    if not (gains or delay):
        return []
    before, after = old.provenance, new.provenance
    done = after["inspections"].get("last_done")
    is_inspected = done is not None and done >= quarter.bounds(plant.rules.zone)[0]
    inspected = f"it was inspected on {local_time(done, plant.rules.zone):%Y-%m-%d}" if is_inspected else ""
    if inspected and not gains:
        return [Notice("inspection_done", f"As {inspected}, {delay[0]}.")]
    if (
        not gains
        and (deferral := new.outlook.get("deferral"))
        and deferral["to"] == new.outlook["next_inspection"]
    ):
        # The plan tells of the deferral, and the item is no safer for it.
        return []
    causes = [] if old.assessed or not new.assessed else ["it could be assessed this time"]
    if before["account"]["opens"] != after["account"]["opens"]:
        causes.append(f"it counts as replaced on {after['account']['opens']}")
    causes += [
        described(part, before, after, load)
        for part in ("measurements", "item", "release", "network", "tables")
        if changed_keys(before, after, part)
    ]
    if gains or old.outlook["inspection_reason"] != LOGGED:
        causes += process_causes(old, new, is_worse=False)
    if old.assessed and abs(new.coverage - old.coverage) >= _LEAST_COVERAGE_STEP:
        causes.append(f"coverage goes from {percent(old.coverage)} to {percent(new.coverage)}")
    if _have_inspections_helped(old, new, is_put_off=bool(delay)):
        causes.append(
            f"inspections ({inspected})" if inspected else described("inspections", before, after, load)
        )
    causes += _credit_regained(old, new) if old.assessed else []
    fallback = "the recent quarters, by which the future is judged, were milder than those before"
    return [_notice(f"in {quarter + -1}", gains + delay, causes or [fallback])]


def about_restart(item: Item, opening: Account, stored: Mapping[Quarter, ItemResult]) -> list[Notice]:
    """A later `remaining_as_of` records a replacement, and under `defaults` it would do so for every item."""
    last = stored[max(stored)] if stored else None
    if last is None or last.remaining_days is None:
        return []
    was, days = last.provenance["account"]["opens"], last.provenance["item"]["remaining_days"]
    if str(opening.opens) > was:
        change = f"`remaining_as_of` moved from {was} to {opening.opens}, which counts as a replacement"
    elif item.remaining_days > days and str(opening.opens) == was:
        change = f"its life on {was} is now {item.remaining_days:,.0f} days, not {days:,.0f}"
    else:
        return []
    return [
        Notice(
            "life_restored",
            f"{item.id}: {change}. It starts from {item.remaining_days:,.0f} days, "
            f"where the ledger had {last.remaining_days:,.0f} left after {max(stored)}. If that is a slip, "
            "put the old value back.",
        )
    ]


def _notice(than: str, gains: list[str], causes: list[str]) -> Notice:
    return Notice(
        "markedly_safer",
        f"Markedly safer than {than}: {'; '.join(gains)}. What changed: {'; '.join(causes)}.",
    )


def _gains(old: ItemResult, new: ItemResult, settings: Settings) -> list[str]:
    gains, kept = [], 1 - settings.marked_fall
    if old.pof_per_year and (new.pof_per_year or 0) <= kept * old.pof_per_year:
        pof = "none" if new.pof_per_year is None else f"{new.pof_per_year:.2g}"
        gains.append(f"its POF goes from {old.pof_per_year:.2g} to {pof}")
    if _pace(old) and _pace(new) <= kept * _pace(old):
        gains.append(f"its days used go from {old.consumed_days:.0f} to {new.consumed_days or 0:.0f}")
    was, now = old.outlook["life_years"], new.outlook["life_years"]
    if was is not None and now is None and not new._has("no_mechanism"):
        gains.append(f"its life of {was:.1f} years is no longer given")
    elif was is not None and now is not None and now > was and now >= (1 + settings.marked_rise) * was:
        gains.append(f"its life goes from {life_text(was)} to {life_text(now)} years")
    if old.consequence_category and (new.consequence_category or "") < old.consequence_category:
        gains.append(
            f"its consequence goes from {old.consequence_category} to {new.consequence_category or 'none'}"
        )
    return gains


def _pace(result: ItemResult) -> float:
    return (result.consumed_days or 0) / result.days


def _delay(old: ItemResult, new: ItemResult, least_days: float) -> list[str]:
    was, now = old.outlook["next_inspection"], new.outlook["next_inspection"]
    is_later = was and now and (date.fromisoformat(now) - date.fromisoformat(was)).days > least_days
    return [f"its next inspection moves from {was} to {now}"] if is_later else []


def _credit_regained(old: ItemResult, new: ItemResult) -> list[str]:
    return ["it earns credit again"] if old._loses_credit and earns_credit(new.warnings) else []


def _have_inspections_helped(old: ItemResult, new: ItemResult, *, is_put_off: bool) -> bool:
    def differ(*keys: str) -> bool:
        return any(
            old.provenance["inspections"].get(key) != new.provenance["inspections"].get(key) for key in keys
        )

    return (
        share_done(new) > share_done(old)
        or (is_put_off and differ("last_done", "open", "next_due", "deferrals"))
        or (new.api581 is not None and differ("graded"))
        or (differ("log_stopped") and not new.provenance["inspections"].get("log_stopped"))
    )
