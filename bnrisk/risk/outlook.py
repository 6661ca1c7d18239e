"""An item's one life, and the lives among which it is chosen."""

import math
from collections.abc import Sequence
from operator import itemgetter

from bnrisk.core.errors import listing
from bnrisk.core.periods import DAYS_PER_YEAR, years_after, years_between
from bnrisk.core.results import Lives, WallResult
from bnrisk.risk.allowance import allowance_life
from bnrisk.risk.assessment import Assessment
from bnrisk.risk.credit import lacks_mechanism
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
    known = {name: years for name, years in lives.items() if years is not None}
    governs = min(known, key=known.__getitem__) if known else None
    life = known[governs] if governs else None
    return {
        "life_years": life,
        "end_date": end.isoformat() if (end := years_after(now, life)) else None,
        "governs": governs,
        "why": _why(governs, known, code, wall, only),
        "network_years": by_network,
        "code_years": by_code,
        "code_method": code.method if code else None,
        "wall_years": assessment.wall_years,
        "allowance_years": by_allowance,
    }


def is_out_of_life(assessment: Assessment, lives: Lives) -> bool:
    """A wall that only may be at its limit has no life to count on, but is not known to be out of it."""
    by_wall = assessment.wall.document["life_years"]["p50"] if assessment.wall else None
    by_network = lives["network_years"] if assessment.days_govern else None
    return 0 in (by_network, lives["allowance_years"], lives["code_years"], by_wall)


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
    life = f"{years[governs]:.1f} years"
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
