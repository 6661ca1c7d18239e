"""Which quarters an update covers."""

from collections.abc import Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from bnrisk.core.errors import refuse
from bnrisk.core.notices import Notice
from bnrisk.core.periods import FINAL_WEEK, Quarter, local_time, parse_periods

_REACH_QUARTERS = 4


def default_quarters(span: tuple[int, int] | None, zone: ZoneInfo) -> list[Quarter]:
    """From the first data to the last quarter whose final week they reach."""
    if span is None:
        return []
    first, last = (local_time(instant, zone).date() for instant in span)
    final = Quarter.of(last)
    return Quarter.of(first).through(final if last >= final.end - FINAL_WEEK else final + -1)


def choose_quarters(
    period: str | None, span: tuple[int, int] | None, recorded: Sequence[Quarter], zone: ZoneInfo
) -> list[Quarter]:
    days = [local_time(instant, zone).date() for instant in span or ()]
    if period is None:
        if quarters := default_quarters(span, zone) or list(recorded[-1:]):
            return quarters
        if not days:
            raise refuse(
                "period",
                "there are no process data to take the quarters from. Name one, "
                "as in --period 2023Q3 (for a scenario or a limit, --base).",
            )
        raise refuse(
            "period",
            f"the data run from {days[0]} to {days[1]} and reach no quarter's final week. "
            "To assess the part that there is, name it: "
            f"--period {Quarter.of(days[1])} (for a scenario or a limit, --base).",
        )
    quarters = parse_periods(period)
    # A mistyped year would stay in the ledger for good, and charge every quarter in between.
    known = [*map(Quarter.of, days), *recorded]
    if known and (quarters[0] < min(known) + -_REACH_QUARTERS or quarters[-1] > max(known) + _REACH_QUARTERS):
        raise refuse(
            "period",
            f"'{period}' reaches over a year outside the data and the ledger, "
            f"which run from {min(known)} to {max(known)}.",
        )
    if quarters[-1] > max([Quarter.of(datetime.now(zone).date()), *known]):
        raise refuse("period", f"{quarters[-1]} has not begun.")
    return quarters


def left_out(span: tuple[int, int] | None, quarters: Sequence[Quarter], zone: ZoneInfo) -> list[Notice]:
    """A word about data that reach well into a quarter which they do not finish."""
    if span is None or (last := local_time(span[1], zone).date()) < quarters[-1].end + FINAL_WEEK:
        return []
    return [
        Notice(
            "quarter_unfinished",
            f"{Quarter.of(last)} is not assessed yet, as the data end on {last}. To assess it so far, "
            f"add --period {Quarter.of(last)}.",
        )
    ]
