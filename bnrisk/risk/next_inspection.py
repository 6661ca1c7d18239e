"""When an item is next to be inspected. Every interval counts from its last inspection, not from today."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from bnrisk.core.periods import years_after, years_between
from bnrisk.core.plan import CODE, END, LOGGED, NO_RECORD, OWN_INTERVAL, RISK, Deferral
from bnrisk.core.results import DueDates, Outlook
from bnrisk.wall.codes import Codes
from bnrisk.wall.locations import Assumed
from bnrisk.wall.tracks import CodeLife


@dataclass(frozen=True)
class InspectionRecord:
    """What is known of an item's inspections. `lapsed` is as in its account."""

    assumed: Assumed
    code_lives: Sequence[CodeLife]
    # When each mechanism that goes by the log, and not by readings, was last looked for.
    last_done: Sequence[date | None]
    first_open: date | None
    lapsed: date | None
    deferral: Deferral | None = None
    interval_years: float | None = None


def lapsed_on(outlook: Outlook, now: date) -> date | None:
    is_lapse = outlook["inspection_reason"] in (RISK, END) and outlook["next_inspection"] <= str(now)
    return date.fromisoformat(outlook["next_inspection"]) if is_lapse else None


def next_inspection(
    record: InspectionRecord, now: date, life_years: float | None, risk_years: float | None, codes: Codes
) -> DueDates:
    """The outlook's dates. The life, and the time until the POF passes its target, count from `now`."""
    measured = [life for life in record.code_lives if life.due]
    looks = [day or record.assumed.in_service for day in record.last_done]
    # A service date that is still to come may be a mistyped year, and puts nothing off.
    looks = [day if day and day <= now else None for day in looks]
    by_looks = [_unmeasured_due(record.assumed, day, now, life_years, codes) if day else now for day in looks]
    by_code = min(filter(None, [*by_looks, *(life.due for life in measured)]))
    is_unrecorded = None in looks and by_code == now
    looks += [max(life.day for life in measured)] if measured else []
    last = None if None in looks else min(filter(None, looks))

    def passing(years: float | None) -> date | None:
        # A date that has passed stays where it is, until the item is inspected.
        still_stands = record.lapsed and (last is None or last < record.lapsed)
        return record.lapsed if years == 0 and still_stands else years_after(now, years)

    dues = {
        NO_RECORD if is_unrecorded else CODE: by_code,
        OWN_INTERVAL: last and years_after(last, record.interval_years),
        LOGGED: record.first_open,
        RISK: passing(risk_years),
        END: passing(life_years),
    }
    dated = {reason: str(day) for reason, day in dues.items() if day}
    # On a tie, a passed target or an ended life says more than a missing record.
    reason = min(dated, key=lambda reason: (dated[reason], reason == NO_RECORD))
    return {
        "code_due": str(by_code),
        "risk_due": dated.get(RISK),
        "next_inspection": dated[reason],
        "inspection_reason": reason,
        "deferral": record.deferral,
    }


def _unmeasured_due(assumed: Assumed, last: date, now: date, life_years: float | None, codes: Codes) -> date:
    life_then = None if life_years is None else life_years + max(years_between(last, now), 0)
    years = codes.interval_years(life_then, assumed.piping_class == "1", assumed.is_injection_point)
    return years_after(last, years) or now
