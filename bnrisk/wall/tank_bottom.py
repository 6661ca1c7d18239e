"""Tank bottom intervals: API 653's, Myers's bounded one, and the time at the real linear rate.

After Myers (2017), Bounding the Minimum API 653 Tank Bottom Corrosion Rate. With RT the thickness after
repairs, the API 653 rate is (original − RT) / years and the linear rate depth / years. The bounded rate is
the larger of the API 653 rate and (1 − minimum / RT) × the linear rate. An interval is (RT − minimum) / rate.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from bnrisk.core.units import convert


@dataclass(frozen=True)
class Bottom:
    """Lengths in any one unit. A depth of None means that the side was not reported."""

    original: float
    years: float
    minimum: float
    repair_to: float | None = None
    top_depth: float | None = None
    bottom_depth: float | None = None
    scan_threshold: float | None = None
    coating_life: float | None = None
    cathodic_protection: bool = False
    cause_removed: bool = False

    def in_mm(self, unit: str) -> Bottom:
        return self.converted(unit, "mm")

    def converted(self, unit: str, target: str) -> Bottom:
        names = ("original", "minimum", "repair_to", "top_depth", "bottom_depth", "scan_threshold")
        lengths = {name: getattr(self, name) for name in names}
        converted = {name: length and convert(length, unit, target) for name, length in lengths.items()}
        return replace(self, **converted)


@dataclass(frozen=True)
class Side:
    """Years are infinite where there is no limit."""

    depth: float
    after_repair: float
    linear_rate: float
    api653_rate: float
    bounded_rate: float
    api653_years: float
    bounded_years: float
    linear_years: float
    hole_through_years: float


@dataclass(frozen=True)
class Intervals:
    top: Side
    bottom: Side
    api653_years: float
    recommended_years: float
    governed_by: str


def _years(spare: float, rate: float, protected_years: float = 0) -> float:
    """A coating gives its rate of zero only to an interval that it outlasts."""
    if spare <= 0:
        return 0.0
    return max(spare / rate if rate > 0 else math.inf, protected_years)


def _side(tank: Bottom, depth: float, ceiling: float, protected_years: float) -> Side:
    after_repair = min(max(tank.repair_to or 0, tank.original - depth), ceiling)
    depth = max(depth, tank.original - ceiling)
    linear, api653 = depth / tank.years, (tank.original - after_repair) / tank.years
    spare = after_repair - tank.minimum
    bounded = max(api653, spare / after_repair * linear if spare > 0 else 0)
    years = [_years(spare, rate, protected_years) for rate in (api653, bounded, linear)]
    years.append(_years(after_repair, linear, protected_years))
    return Side(depth, after_repair, linear, api653, bounded, *years)


def intervals(tank: Bottom, cap_years: float) -> Intervals:
    """Each side's intervals in years, and the shortest of those that apply. The age must be above zero.

    API 653's combined interval is (the lesser RT − minimum) / (top rate + bottom rate); see its 4.4.5.1.
    In mils, 100 are to spare here, at 50 / 20 a year by API 653, 175 / 20 in fact, and half that bounded:

    >>> found = intervals(Bottom(250, 20, minimum=100, repair_to=200, top_depth=175), cap_years=20)
    >>> found.api653_years, round(found.top.bounded_years, 2), round(found.recommended_years, 2)
    (40.0, 22.86, 11.43)
    """
    top = _side(tank, tank.top_depth or 0, tank.original, tank.coating_life or 0)
    # A floor scan cannot see loss that leaves more than its threshold (API 653, 4.4.5.1, Note 1).
    scanned = min(tank.scan_threshold or math.inf, tank.original)
    ceiling, protected_years = (tank.original, math.inf) if tank.cathodic_protection else (scanned, 0)
    bottom = _side(tank, tank.bottom_depth or 0, ceiling, protected_years)
    spare = min(top.after_repair, bottom.after_repair) - tank.minimum
    underside_rate = 0 if tank.cathodic_protection else bottom.api653_rate
    coated_years = min(tank.coating_life or 0, _years(spare, underside_rate))
    combined = _years(spare, top.api653_rate + underside_rate, coated_years)
    limits = {"the cap": cap_years, "API 653's combined formula": combined}
    for name, side in (("top", top), ("bottom", bottom)):
        limits[f"the {name} side's bounded interval"] = side.bounded_years
        if not tank.cause_removed:
            limits[f"the {name} side's linear time to the minimum"] = side.linear_years
    governing = min(limits, key=lambda name: round(limits[name], 9))
    is_coating = limits[governing] == tank.coating_life and governing != "the cap"
    reason = "the coating's life" if is_coating else governing
    return Intervals(top, bottom, combined, limits[governing], reason)


def are_alike(plates: Sequence[Bottom]) -> bool:
    return len({replace(plate, top_depth=None, bottom_depth=None) for plate in plates}) == 1


def whole_floor(plates: Sequence[Bottom]) -> Bottom:
    """The one plate that stands for a floor: its interval is no longer than that of any real one.

    It has the floor's least thickness after repairs, its least margin over the minimum, and its fastest
    loss on each side. A protection counts only if every plate has it.

    >>> floor = whole_floor([Bottom(250, 20, 100, top_depth=90), Bottom(250, 20, 100, bottom_depth=60)])
    >>> floor.top_depth, floor.bottom_depth
    (90, 60)
    """

    def deepest(depths: Sequence[float | None]) -> float | None:
        return max((depth for depth in depths if depth is not None), default=None)

    top = deepest([plate.top_depth for plate in plates])
    bottom = deepest([plate.bottom_depth for plate in plates])
    if are_alike(plates):
        return replace(plates[0], top_depth=top, bottom_depth=bottom)
    is_protected = all(plate.cathodic_protection for plate in plates)
    found = [intervals(replace(plate, cathodic_protection=is_protected), math.inf) for plate in plates]
    left = [min(sides.top.after_repair, sides.bottom.after_repair) for sides in found]
    thinnest, years = min(zip(left, (plate.years for plate in plates), strict=True))
    margin = min(wall - plate.minimum for wall, plate in zip(left, plates, strict=True))
    unrepaired = years * max(side.api653_rate for sides in found for side in (sides.top, sides.bottom))
    underside = years * max(sides.bottom.linear_rate for sides in found)
    return Bottom(
        thinnest + unrepaired,
        years,
        thinnest - margin,
        repair_to=thinnest if any(plate.repair_to for plate in plates) else None,
        top_depth=top and years * max(sides.top.linear_rate for sides in found),
        bottom_depth=underside or bottom,
        coating_life=min(plate.coating_life or 0 for plate in plates) or None,
        cathodic_protection=is_protected,
        cause_removed=all(plate.cause_removed for plate in plates),
    )


def repair_needed(plates: Sequence[Bottom], wanted_years: float, cap_years: float) -> float | None:
    """The least repair-to thickness that gives the interval; 0 if none is needed, and None if none
    is enough.
    """

    def is_enough(repair_to: float) -> bool:
        floor = whole_floor([replace(plate, repair_to=repair_to) for plate in plates])
        return intervals(floor, cap_years).recommended_years >= wanted_years * (1 - 1e-12)

    thickest = max(plate.original for plate in plates)
    low, high = 0.0, thickest
    if is_enough(low) or not is_enough(high):
        return 0.0 if is_enough(low) else None
    while high - low > 1e-10 * thickest:
        middle = (low + high) / 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high
