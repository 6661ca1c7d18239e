"""An item's lives side by side, the one that governs, and when it next needs inspecting."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from bnrisk.periods import DAYS_PER_YEAR, years_after, years_between
from bnrisk.wall.tracks import CodeLife


def network_years(remaining_days: float, paces: Sequence[float]) -> float | None:
    """Calendar years until the remaining days are gone, at the mean of these paces. None is never."""
    if remaining_days <= 0:
        return 0.0
    return remaining_days / (sum(paces) / len(paces)) / DAYS_PER_YEAR if sum(paces) else None


def outlook(
    now: date,
    by_network: float | None,
    codes: Sequence[CodeLife],
    wall: dict[str, Any] | None,
    risk_years: float | None,
) -> dict[str, Any]:
    """`risk_years` is the time until the POF passes the site's target."""
    left = {own: max(own.years - years_between(own.day, now), 0) for own in codes if own.years is not None}
    code = min(left, key=left.__getitem__, default=None)
    lives = {"wall": wall and wall["life_years"]["p05"], "code": code and left[code], "network": by_network}
    known: dict[str, Any] = {name: years for name, years in lives.items() if years is not None}
    governs = min(known, key=known.__getitem__, default=None)
    life = known.get(governs or "")
    code_due = min((own.due for own in codes if own.due), default=None)
    dues = {
        "the code's interval": code_due,
        "the risk target": years_after(now, risk_years),
        "the end of its life": years_after(now, life),
    }
    dated = {reason: day for reason, day in dues.items() if day}
    reason = min(dated, key=dated.__getitem__, default=None)
    return {
        "life_years": life,
        "end_date": _text(dues["the end of its life"]),
        "governs": governs,
        "why": _why(governs, known, code, wall),
        "network_years": by_network,
        "code_years": known.get("code"),
        "code_method": code.method if code else None,
        "wall_years": known.get("wall"),
        "code_due": _text(code_due),
        "risk_due": _text(dues["the risk target"]),
        "next_inspection": _text(dated.get(reason or "")),
        "inspection_reason": reason,
    }


def _text(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _why(
    governs: str | None, years: dict[str, float], code: CodeLife | None, wall: dict[str, Any] | None
) -> str:
    if governs is None:
        return "No life can be given."
    life = f"{years[governs]:.1f} years"
    if governs == "network":
        others = "the measurements allow more" if len(years) > 1 else "there is no measured life"
        return f"The network governs: at the recent pace its days run out in {life}, and {others}."
    if governs == "code" and code:
        return (
            f"The {code.method} life governs: on the readings alone, "
            f"{code.location or 'the wall'} reaches its limit in {life}."
        )
    assert wall is not None
    factor, place = wall["rate_factor"]["p50"], wall["location"] or "the wall"
    speed = f"at {wall['rate_mm_y']['p50']:.2g} mm/y"
    speed += (
        f", {factor:.2g} times the table's rate"
        if factor and wall["location"] == wall["fastest_location"]
        else ""
    )
    if not years[governs]:
        return f"The wall governs: thinning {speed}, {place} may already be at its required thickness."
    return (
        f"The wall governs: thinning {speed}, "
        f"{place} has a 5 % chance of reaching its required thickness within {life}."
    )
