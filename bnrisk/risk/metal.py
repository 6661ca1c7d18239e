"""Follows the table's loss by side, through an item's cladding and under its coating.

Time with no record counts at the record's mean rates. All of this is ours.
"""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from statistics import fmean
from typing import Literal, NamedTuple

from bnrisk.core.periods import years_between
from bnrisk.core.results import Metal
from bnrisk.risk.case import Case
from bnrisk.risk.mechanism import Mechanism, Side
from bnrisk.risk.recent import recent_mean
from bnrisk.wall.tracks import Track

RateKey = Literal[
    "internal_mm_y", "external_mm_y", "bare_internal_mm_y", "bare_external_mm_y", "cladding_mm_y"
]


class SideRates(NamedTuple):
    """A stretch of time's table rates, as in `Metal`. None is unknown."""

    bare_internal_mm_y: float | None
    cladding_mm_y: float | None
    bare_external_mm_y: float | None
    external_mm_y: float | None


class Ahead(NamedTuple):
    """The rates to come, and the years for which the cladding and the coating keep the bare ones off."""

    cladding_mm_y: float
    internal_mm_y: float
    external_mm_y: float
    cladding_years: float
    coating_years: float

    def base_loss_mm(self, years: float) -> float:
        inside = self.internal_mm_y * max(years - self.cladding_years, 0)
        return inside + self.external_mm_y * max(years - self.coating_years, 0)

    def loss_mm(self, years: float) -> float:
        return self.cladding_mm_y * min(years, self.cladding_years) + self.base_loss_mm(years)

    def years_to_lose(self, base_mm: float) -> float | None:
        """The time until the base metal has lost this much. None is never.

        With 0.1 mm/y outside from now, and 0.4 inside once the cladding is gone in 10 years:

        >>> ahead = Ahead(0.05, 0.4, 0.1, cladding_years=10, coating_years=0)
        >>> ahead.years_to_lose(0.5), ahead.years_to_lose(3)
        (5.0, 14.0)
        """
        if base_mm <= 0:
            return 0.0
        sides = [(self.internal_mm_y, self.cladding_years), (self.external_mm_y, self.coating_years)]
        acting = [(rate, delay) for rate, delay in sides if rate and math.isfinite(delay)]
        # The loss is convex in time, so it gets there when the first of its straight pieces does.
        pieces = [*([side] for side in acting), acting] if acting else []
        return min(
            (
                (base_mm + sum(rate * delay for rate, delay in piece)) / sum(rate for rate, _ in piece)
                for piece in pieces
            ),
            default=None,
        )


def mean_rate(case: Case, now: Metal | SideRates, key: RateKey, since: date = date.min) -> float:
    """Over the time that has a rate, in the account's quarters and then the case's.

    If no time `since` has one, it is the recent rate.
    """
    rates, days = [], []
    for back, metal in enumerate([now, *reversed(case.account.metal)]):
        quarter = case.quarter + -back
        if (rate := _rate(metal, key)) is not None and quarter.end > since:
            rates.append(rate)
            days.append((quarter.end - max(quarter.start, since)).days)
    return fmean(rates, days) if days else recent_rate(case, now, key)


def _rate(quarter: Metal | SideRates | None, key: RateKey) -> float | None:
    return quarter[key] if isinstance(quarter, dict) else getattr(quarter, key, None)


def own_histories(case: Case) -> list[Sequence[float | None]]:
    """By the item's `exposed`: its bare rates so far, from the subset in which it has its side to itself."""
    item = case.item

    def history(mechanism: Mechanism, key: RateKey) -> Sequence[float | None]:
        names = [each.name for each in item.mechanisms if each is mechanism or each.side != mechanism.side]
        account = case.account.of(tuple(names))
        return [_rate(metal, key) for metal in account.metal] if item.has_layers else account.rates_mm_y

    keys: dict[Side, RateKey] = {"internal": "bare_internal_mm_y", "external": "bare_external_mm_y"}
    bare = [history(each, keys[each.side]) for each in item.mechanisms]
    return bare + [history(each, "cladding_mm_y") for each in item.twins]


def new_on(case: Case) -> date:
    """The day on which the wall was new; or if that is not known, the first of which anything is."""
    if stated := case.new_since:
        return stated
    first_marks = [track.marks[0].day for track in case.wall.tracks] if case.wall else []
    return min([case.account.opens, (case.quarter + -len(case.account.metal)).start, *first_marks])


def years_inside(span: tuple[date, date] | None, start: date, end: date) -> float:
    return max(years_between(max(span[0], start), min(span[1], end)), 0) if span else 0


def _stretches(
    case: Case, now: Metal | SideRates, since: date
) -> Iterator[tuple[float, float, float, float]]:
    """From a day to the quarter's end: years, the base metal's and the cladding's rate, and the
    external loss. The last stretch is the case's quarter.
    """
    history = [*case.account.metal, now]
    keys: tuple[RateKey, ...] = ("bare_internal_mm_y", "cladding_mm_y", "bare_external_mm_y")
    means = [mean_rate(case, case.as_run or now, key) for key in keys]
    ends = [(case.quarter + step).start for step in range(1 - len(history), 2)]
    for start, end, quarter in zip([since, *ends], ends, [None, *history], strict=False):
        start = min(max(start, since), end)
        years = years_between(start, end)
        base, cladding, bare = (
            mean if (rate := _rate(quarter, key)) is None else rate
            for key, mean in zip(keys, means, strict=True)
        )
        if (external := _rate(quarter, "external_mm_y")) is None:
            yield years, base, cladding, bare * (years - years_inside(case.item.coating, start, end))
        else:
            yield years, base, cladding, external * years


def outside_loss_mm(case: Case, metal: Metal, since: date) -> float:
    """By the table, from that day to the quarter's end."""
    if since <= new_on(case):
        return metal["external_loss_mm"]
    return sum(external_mm for *_, external_mm in _stretches(case, metal, since))


def _most_cladding_mm(case: Case, rate_mm_y: float) -> float:
    """What the readings leave of it at the quarter's start. A gauge reads it with the base metal."""
    cladding = case.item.cladding
    stated = math.inf if case.cladding_left_mm is None else case.cladding_left_mm
    if not (cladding and cladding.base_mm and case.wall):
        return stated
    lefts = [
        mark.mm
        - max(cladding.base_mm, _first_reading_mm(track) - cladding.thickness_mm)
        - rate_mm_y * max(years_between(mark.day, case.quarter.start), 0)
        for track in case.wall.tracks
        if (mark := track.marks[-1]).measured and not case.item.is_external(track.name)
    ]
    return max(min([stated, *lefts]), 0)


def _first_reading_mm(track: Track) -> float:
    """Of the present wall. It shows a plate that was made thicker than its nominal."""
    new_at = max((at for at, mark in enumerate(track.marks) if mark.starts), default=0)
    return next(mark.mm for mark in track.marks[new_at:] if mark.measured)


def follow_metal(case: Case, now: SideRates) -> tuple[Metal, float, float]:
    """The metal at the quarter's end, the share of the quarter for which the cladding lasted, and what was
    left of the cladding at its start.
    """
    left = case.item.cladding.thickness_mm if case.item.cladding else 0.0
    stretches, inside, outside, share = list(_stretches(case, now, new_on(case))), 0.0, 0.0, 0.0
    for at, (years, base, cladding, external_mm) in enumerate(stretches, 1):
        if at == len(stretches):
            left = opening_mm = min(left, _most_cladding_mm(case, cladding))
        share = float(left > 0) if cladding * years <= left else left / (cladding * years)
        left = max(left - cladding * years, 0)
        inside += base * years * (1 - share)
        outside += external_mm
    parts = [(share, now.cladding_mm_y), (1 - share, now.bare_internal_mm_y)]
    rates = [None if rate is None else weight * rate for weight, rate in parts if weight]
    metal: Metal = {
        "internal_mm_y": None if None in rates else sum(filter(None, rates), 0.0),
        "external_mm_y": now.external_mm_y,
        "bare_internal_mm_y": now.bare_internal_mm_y,
        "bare_external_mm_y": now.bare_external_mm_y,
        "cladding_mm_y": now.cladding_mm_y,
        "cladding_left_mm": left if case.item.cladding else None,
        "base_internal_loss_mm": inside,
        "external_loss_mm": outside,
    }
    return metal, share, opening_mm


def base_loss_mm(case: Case, metal: Metal) -> float:
    """As on an item with no layers, a bare inside has lost at least what the charged time's rate gives."""
    inside_mm = metal["base_internal_loss_mm"]
    if not (case.item.cladding or case.is_new):
        charged = mean_rate(case, case.as_run or metal, "internal_mm_y", since=case.account.opens)
        years = years_between(case.new_since or case.account.opens, case.quarter.end)
        changed_mm = inside_mm - (case.as_run or metal)["base_internal_loss_mm"]
        inside_mm = max(inside_mm, charged * years + changed_mm)
    return inside_mm + metal["external_loss_mm"]


def coating_years(span: tuple[date, date] | None, now: date) -> float:
    """How much longer a coating lasts. One that is still to be put on does not count."""
    return years_inside(span, now, date.max) if span and span[0] <= now else 0


def recent_rate(case: Case, metal: Metal | SideRates, key: RateKey) -> float:
    """Over the recent quarters, of which `metal` is the last."""
    return recent_mean([_rate(quarter, key) for quarter in (*case.carried.metal, metal)]) or 0.0


def ahead_of(case: Case, metal: Metal) -> Ahead:
    cladding, left = recent_rate(case, metal, "cladding_mm_y"), metal["cladding_left_mm"]
    return Ahead(
        cladding,
        recent_rate(case, metal, "bare_internal_mm_y"),
        recent_rate(case, metal, "bare_external_mm_y"),
        0 if not left else left / cladding if cladding else math.inf,
        coating_years(case.item.coating, case.quarter.end),
    )
