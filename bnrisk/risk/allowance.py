"""How long an item's corrosion allowance lasts at the table's rates. All of this is ours."""

from datetime import date

from bnrisk.core.errors import listing
from bnrisk.core.notices import Notice
from bnrisk.core.periods import DAYS_PER_YEAR, years_between
from bnrisk.core.results import Lives
from bnrisk.risk.assessment import Assessment
from bnrisk.risk.metal import mean_rate
from bnrisk.risk.outside import seen_on
from bnrisk.risk.recent import known
from bnrisk.wall.tracks import MeasuredWall


def _last_read_outside(assessment: Assessment, wall: MeasuredWall) -> date | None:
    case = assessment.case
    days = (
        track.marks[-1].day if case.item.is_external(track.name) else seen_on(case, track, assessment.rules)
        for track in wall.tracks
    )
    return max(filter(None, days), default=None)


def _is_overruled(assessment: Assessment, wall: MeasuredWall, allowance_mm: float, lost_mm: float) -> bool:
    """Whether the loss that a reading can show had used up the allowance by the day of that reading."""
    case, metal = assessment.case, assessment.exposure.metal

    def was_used_up(day: date, loss_mm: float, daily_mm: float) -> bool:
        return loss_mm - (case.quarter.end - day).days * daily_mm >= allowance_mm

    if not (metal and (outside_mm := metal["external_loss_mm"])):
        return was_used_up(wall.last_measured, lost_mm, assessment.mean_daily_loss_mm)
    if (day := _last_read_outside(assessment, wall)) and was_used_up(
        day, lost_mm, assessment.mean_daily_loss_mm
    ):
        return True
    daily_mm = mean_rate(case, metal, "internal_mm_y") / DAYS_PER_YEAR
    return outside_mm < allowance_mm and was_used_up(wall.last_measured, lost_mm - outside_mm, daily_mm)


def _left_mm(assessment: Assessment) -> float | None:
    """None if it is not known, or if a reading taken after the table used it up has overruled the table."""
    case, allowance_mm, lost_mm = assessment.case, assessment.case.item.allowance_mm, assessment.lost_mm
    if allowance_mm is None or lost_mm is None:
        return None
    if assessment.wall and case.wall and _is_overruled(assessment, case.wall, allowance_mm, lost_mm):
        return None
    return allowance_mm - lost_mm


def _years_by_readings(assessment: Assessment) -> list[float]:
    """Until each location with no required thickness has lost the allowance, at the code's rate."""
    case, metal, found = assessment.case, assessment.exposure.metal, []
    if not (assessment.wall and case.wall and (limit_mm := case.item.allowance_ends_at_mm)):
        return []
    limit_mm += (metal and metal["cladding_left_mm"]) or 0
    for track in [track for track in case.wall.tracks if not track.required_mm]:
        last, rate = track.marks[-1], case.wall.rates_mm_y.get(track.name, 0)
        if last.mm <= limit_mm:
            found.append(0.0)
        elif rate > 0:
            found.append(max((last.mm - limit_mm) / rate - years_between(last.day, case.quarter.end), 0.0))
    return found


def allowance_life(assessment: Assessment) -> tuple[float | None, Assessment]:
    """The years of an item that has no readings or no required thickness, and of any clad item.

    With them comes the whole item, or the subset that gives fewer.
    """
    lives = [
        (years, each)
        for each in assessment.whole_and_subsets
        for years in known([_years_by_table(each), *_years_by_readings(each)])
    ]
    return min(lives, key=lambda life: round(life[0], 9)) if lives else (None, assessment)


def allowance_years_by_readings(assessment: Assessment, *, with_outside: bool) -> list[float]:
    """Those of the allowance's lives that rest on readings, with or without the estimate of outside loss."""
    return [
        years
        for each in assessment.whole_and_subsets
        for years in known([_years_when_clad(each, with_outside=with_outside), *_years_by_readings(each)])
    ]


def _years_by_table(assessment: Assessment) -> float | None:
    case = assessment.case
    if assessment.wall and assessment.wall.document["required_mm"]:
        return _years_when_clad(assessment, with_outside=True)
    # A new component in a measured item's service thins as its readings taught.
    if case.is_new and _years_by_readings(assessment):
        return None
    left_mm = _left_mm(assessment)
    return None if left_mm is None or assessment.ahead is None else assessment.ahead.years_to_lose(left_mm)


def _years_when_clad(assessment: Assessment, *, with_outside: bool) -> float | None:
    """Readings of a clad wall say how much is left. They may be of the cladding, so do not slow the rate."""
    metal, wall = assessment.exposure.metal, assessment.wall.document if assessment.wall else None
    if not (assessment.case.item.cladding and metal and wall and wall["required_mm"] and assessment.ahead):
        return None
    ahead, thickness_mm = assessment.ahead, wall["thickness_mm"]
    if not with_outside and (estimate := wall.get("outside_estimate")):
        ahead, thickness_mm = ahead._replace(external_mm_y=0), estimate["measured_mm"]
    return ahead.years_to_lose(
        (thickness_mm["p50"] or 0) - (metal["cladding_left_mm"] or 0) - wall["required_mm"]
    )


def about_allowance(assessment: Assessment, lives: Lives) -> list[Notice]:
    item, ahead = assessment.case.item, assessment.ahead
    left = [(each, mm) for each in assessment.whole_and_subsets if (mm := _left_mm(each)) is not None]
    if not left or ahead is None or not assessment.case.is_charged:
        return []
    allowance = f"the corrosion allowance of {item.allowance_mm:.3g} mm"
    if spent := [each for each, mm in left if mm <= 0]:
        names = spent[0].case.item.names
        cause = "" if names == item.names else f" by {listing(names)} alone"
        unread, where = ", with no reading since" if assessment.wall else "", ""
        if assessment.wall and (metal := spent[0].exposure.metal) and metal["external_loss_mm"]:
            unread = (
                f", counting {metal['external_loss_mm']:.2g} mm on the outside, with no reading there since"
            )
            where = (
                " where the outside corrodes, at places listed under `external_locations`; or within 60 days "
                "of an external inspection of grade A or B"
            )
        text = f"Table loss{cause} has already used up {allowance}{unread}."
        return [Notice("allowance_used_up", f"{text} Measure the wall{where}.")]
    by_days = max(assessment.remaining_days / DAYS_PER_YEAR, lives["network_years"] or 0)
    if assessment.wall or item.cladding or not 0 < (years := lives["allowance_years"] or 0) < by_days:
        return []
    ahead = allowance_life(assessment)[1].ahead or ahead
    days_end = f"{by_days:.1f} years"
    if (at_recent_pace := lives["network_years"]) is not None and round(at_recent_pace, 1) < round(
        by_days, 1
    ):
        days_end += f" at the normal pace, but {at_recent_pace:.1f} at the recent one"
    before = "before" if lives["governs"] == "allowance" else "which may be before"
    return [
        Notice(
            "allowance_ends_first",
            f"At the recent {ahead.internal_mm_y + ahead.external_mm_y:.2g} mm/y"
            f"{', less while the coating lasts' if ahead.coating_years else ''}, table loss uses up "
            f"{allowance} in {years:.1f} years, {before} the remaining days end ({days_end}).",
        )
    ]
