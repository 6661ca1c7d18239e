"""Credit is a POF below the site's base. Only evidence about a mechanism that acts can earn it."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from statistics import median

from bnrisk.core.notices import WITHHOLDING, Notice
from bnrisk.core.periods import DAY, Quarter, years_between
from bnrisk.core.results import Lives
from bnrisk.core.settings import Settings
from bnrisk.exposure.traces import Trace
from bnrisk.risk.account import Account
from bnrisk.risk.item import Item
from bnrisk.risk.joining import Acting, JoinedExposure
from bnrisk.wall.required import looks_like_inches
from bnrisk.wall.tracks import MeasuredWall

# The thinnest usual allowance, 1/16 in, is 62.5 mils.
_WIDEST_ALLOWANCE_MM = 50
_LONGEST_GAP_YEARS = 60
_NO_CREDIT = "The item earns no credit on the matrix, so its POF is its base."


def earns_credit(notices: Iterable[Notice]) -> bool:
    return not any(notice.code in WITHHOLDING for notice in notices)


def with_lost_credit(notices: Iterable[Notice]) -> list[Notice]:
    """Each that withholds credit says so."""
    return [
        Notice(each.code, f"{each} {_NO_CREDIT}") if each.code in WITHHOLDING else each for each in notices
    ]


def about_no_life(lives: Lives) -> list[Notice]:
    if lives["life_years"] != 0:
        return []
    is_estimate = lives["governs"] == "wall" and lives["readings_years"]
    return [
        Notice("no_life_left", f"No life is left{', by the estimate of loss outside' * bool(is_estimate)}.")
    ]


def applies(acting: Acting, item: Item, account: Account) -> bool:
    """Whether the item's design or its record, this quarter included, reaches the mechanism's range."""
    mechanism = acting.mechanism
    return acting.bare.shows_attack or mechanism.name in account.acted or mechanism.acts_at(item.design)


def lacks_mechanism(item: Item, account: Account, exposure: JoinedExposure) -> bool:
    """Whether it is known that none of its mechanisms applies."""
    return item.has_network and all(
        (each.rate_mm_y is not None or each.mechanism.name in account.known)
        and not applies(each, item, account)
        for each in exposure.by_mechanism
    )


def about_no_mechanism(item: Item, is_measured: bool) -> Notice:
    outcome = "." if is_measured else ", so no life is given."
    names = " or ".join(f"'{mechanism.name}'" for mechanism in item.mechanisms)
    return Notice(
        "no_mechanism",
        "No mechanism applies: neither its design conditions nor its record reach the range in which "
        f"{names} acts. It may corrode in another way{outcome}",
    )


def about_stale_feeds(traces: Mapping[str, Trace], settings: Settings) -> list[Notice]:
    found = []
    for trace in traces.values():
        last, gap = trace.samples.last_at, trace.samples.usual_gap
        if last is None or gap is None:
            continue
        age = int(trace.steps.edges[-1]) - last
        if trace.samples.is_stale(last + age, settings):
            found.append(
                Notice(
                    "stale_feed",
                    f"The feed is stale: the last row of {trace.name} is {age / DAY:.0f} days old at the "
                    f"quarter's end, and rows usually come every {gap / DAY:.3g} days. "
                    "Add the newer rows.",
                )
            )
    return found


def about_required(item: Item, wall: MeasuredWall | None) -> list[Notice]:
    """A required thickness in inches, read as mm, leaves far too much wall to lose."""
    required, tracks = item.wall.assumed.required, wall.tracks if wall else []
    usual = item.wall.assumed.nominal or median([track.marks[0].mm for track in tracks] or [0])
    doubted = set(wall.flagged.get("required_doubtful", [])) if wall else set()
    values = [track.required_mm for track in tracks if track.name in doubted and track.required_mm]
    is_in_use = not tracks or any(track.required_mm == required for track in tracks)
    if required and is_in_use and not item.required_has_unit and looks_like_inches(required, usual):
        values.append(required)
    if not values:
        return []
    return [
        Notice(
            "required_doubtful",
            f"The required thickness is read as {min(values):g} mm, but may be meant as inches. "
            f"Write its unit, as in `required_mm: {min(values):g} in`.",
        )
    ]


def about_wide_allowance(item: Item) -> list[Notice]:
    """An allowance in mils, read as mm, would never be used up."""
    if (item.allowance_mm or 0) <= _WIDEST_ALLOWANCE_MM or item.allowance_has_unit:
        return []
    return [
        Notice(
            "allowance_doubtful",
            f"The corrosion allowance is read as {item.allowance_mm:g} mm, but may be meant as mils. "
            f"Write the unit after each length, as in `{item.allowance_mm:g} mils`.",
        )
    ]


def about_dates(item: Item, wall: MeasuredWall | None, quarter: Quarter) -> list[Notice]:
    """A mistyped year can put off an inspection, or spread a loss over a century."""
    # Where the item has a service date, a reading from before it is refused.
    tracks = wall.tracks if wall and not item.in_service else []
    doubts = [
        f"{track.name or 'The wall'} has a reading dated {first.day}, and none after it until {second.day}"
        for track in tracks
        for first, second in pairwise(track.marks)
        if first.measured and not second.starts and years_between(first.day, second.day) > _LONGEST_GAP_YEARS
    ]
    if item.in_service and item.in_service > quarter.end:
        doubts.append(f"`in_service` is {item.in_service}, which is after this quarter")
    return [Notice("date_doubtful", f"{doubt}. Check the year.") for doubt in doubts[:1]]
