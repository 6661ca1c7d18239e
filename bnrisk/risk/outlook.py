"""An item's one life, and the lives among which it is chosen."""

import math
from collections.abc import Sequence
from operator import itemgetter

from bnrisk.core.errors import listing
from bnrisk.core.periods import DAYS_PER_YEAR, years_after, years_between
from bnrisk.core.plan import life_text
from bnrisk.core.results import Lives, WallResult
from bnrisk.risk.allowance import allowance_life, allowance_years_by_readings
from bnrisk.risk.assessment import Assessment
from bnrisk.risk.credit import lacks_mechanism
from bnrisk.risk.recent import known
from bnrisk.wall.tracks import CodeLife

# From how many years on a faster pace sets in, and that pace.
Later = Sequence[tuple[float, float]]


def network_years(remaining_days: float, paces: Sequence[float], later: Later = ()) -> float | None:
    """years = remaining days / mean pace / 365.25, where a pace is days of life used per day.

    `later` lists, in order, the years after which a faster pace sets in, each with that pace. None means
    never, and is given when every pace is zero. Source: ours.

    >>> network_years(1461, [1, 3]), network_years(1461, [1, 3], [(1, 4)])
    (2.0, 1.5)
    """
    if remaining_days <= 0:
        return 0.0
    pace, start = sum(paces) / len(paces), 0.0
    for years, faster in later:
        if (used := pace * (years - start) * DAYS_PER_YEAR) >= remaining_days:
            break
        remaining_days, pace, start = remaining_days - used, max(pace, faster), years
    return start + remaining_days / pace / DAYS_PER_YEAR if pace else None


def _paces(assessment: Assessment) -> tuple[Sequence[float], Later]:
    """Those of the recent quarters, and those that set in as cladding and coatings end."""
    case, later = assessment.case, []
    if assessment.known_use and any(acting.protected for acting in assessment.exposure.by_mechanism):
        protected = assessment.protected_years
        for years in sorted({0.0, *protected} - {math.inf}):
            shares = [float(end > years) for end in protected]
            use = assessment.life_use_with(case.account.remaining_days, assessment.wall_years, shares)
            later.append((years, use.pace))
    return case.carried.recent_paces(assessment.consumed_days / case.days), later


def days_left_after(assessment: Assessment, years: float) -> float:
    """At the paces from which `network_years` is worked out."""
    paces, later = _paces(assessment)
    pace = sum(paces) / len(paces)
    days = assessment.remaining_days - pace * years * DAYS_PER_YEAR
    for start, faster in later:
        days -= max(faster - pace, 0) * max(years - start, 0) * DAYS_PER_YEAR
        pace = max(pace, faster)
    return days


def lives_of(assessment: Assessment) -> Lives:
    """The update, the plan, what-if and limit all take an item's life from here."""
    case, now = assessment.case, assessment.case.quarter.end
    wall = assessment.wall.document if assessment.wall else None
    left = [
        (max(code.years - years_between(code.day, now), 0), code)
        for code in (case.wall.code_lives if case.wall else [])
        if code.years is not None
    ]
    by_code, code = min(left, key=itemgetter(0)) if left else (None, None)
    by_network, (by_allowance, harshest) = None, allowance_life(assessment)
    only = () if (names := harshest.case.item.names) == case.item.names else names
    if case.item.has_network and (wall or not lacks_mechanism(case.item, case.account, assessment.exposure)):
        by_network = network_years(round(assessment.remaining_days, 9), *_paces(assessment))
    elif not wall and by_allowance:
        # The table's loss is then only what unknown time was charged.
        by_allowance = None
    lives = {
        "wall": assessment.wall_years,
        "code": by_code,
        "network": by_network if assessment.days_govern else None,
        "allowance": by_allowance,
    }
    given = {name: years for name, years in lives.items() if years is not None}
    governs = min(given, key=given.__getitem__) if given else None
    life = given[governs] if governs else None
    measured = [by_code, assessment.wall.measured_years if assessment.wall else None]
    by_readings = min(
        known(measured) + allowance_years_by_readings(assessment, with_outside=False), default=None
    )
    why = _why(governs, given, code, wall, only)
    if case.is_new:
        why = f"It is a new component, in the same service. {why}"
    elif governs == "wall" and wall and by_readings is not None:
        why += _about_outside(wall, given[governs], by_readings)
    return {
        "life_years": life,
        "end_date": end.isoformat() if (end := years_after(now, life)) else None,
        "governs": governs,
        "why": why,
        "network_years": by_network,
        "code_years": by_code,
        "code_method": code.method if code else None,
        "wall_years": assessment.wall_years,
        "allowance_years": by_allowance,
        "readings_years": by_readings,
    }


def measured_life(assessment: Assessment, lives: Lives) -> float | None:
    """The shortest of the lives that rest on readings, each allowing for the loss outside."""
    by_allowance = allowance_years_by_readings(assessment, with_outside=True)
    return min(known([lives["wall_years"], lives["code_years"]]) + by_allowance, default=None)


def _about_outside(wall: WallResult, years: float, by_readings: float) -> str:
    if not (estimate := wall.get("outside_estimate")) or life_text(years) == life_text(by_readings):
        return ""
    return (
        f" That allows for loss outside, which is an estimate: {estimate['loss_mm']:.2g} mm since "
        f"{estimate['since']}, and more to come. "
        f"By its readings alone it lasts {life_text(by_readings)} years."
    )


def _why(
    governs: str | None,
    years: dict[str, float],
    code: CodeLife | None,
    wall: WallResult | None,
    only: Sequence[str],
) -> str:
    """`only` names the subset of the mechanisms that uses up the allowance sooner than all of them do."""
    if governs is None:
        return "No life can be given."
    life = f"{life_text(years[governs])} years"
    if governs == "network":
        days = f"at the recent pace its days run out in {life}"
        if len(years) == 1:
            return f"This is a screening figure: {days}. No reading or corrosion allowance gives a life."
        others = "the corrosion allowance lasts longer" if wall is None else "the measurements allow more"
        return f"The network governs: {days}, and {others}."
    if governs == "allowance":
        rates = "the table's recent rates" + (f" for {listing(only)} alone" if only else "")
        rates += " or the measured ones" if wall and not wall["required_mm"] else ""
        return f"The corrosion allowance governs: at {rates} it is used up in {life}."
    if governs == "code" and code:
        return (
            f"The {code.method} life governs: on the readings alone, "
            f"{code.location or 'the wall'} reaches its limit in {life}."
        )
    assert wall is not None
    factor, place = wall["rate_factor"]["p50"], wall["location"] or "the wall"
    speed = f"at {wall['rate_mm_y']['p50']:.2g} mm/y"
    if names := wall.get("charged_to"):
        speed += f" if the measured loss is due to {listing(names)} alone"
    elif factor and wall["location"] == wall["fastest_location"]:
        speed += f", {factor:.2g} times the table's rate"
    if not years[governs]:
        return f"The wall governs: thinning {speed}, {place} may already be at its required thickness."
    return (
        f"The wall governs: thinning {speed}, "
        f"{place} has a 5 % chance of reaching its required thickness within {life}."
    )
