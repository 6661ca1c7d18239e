"""Whether a crude's cuts add up to the crude."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from bnrisk.core.notices import Notice
from bnrisk.streams.cuts import WHOLE_RANGE, Cut

# These limits are ours. Assays often leave out the gas, which is up to a few per cent of a crude.
_USUAL_YIELD_PCT = (94.0, 102.0)
_RELATIVE_TOLERANCE = 0.1
# In wt% or mg KOH/g. Below this, the tests themselves cannot tell two figures apart.
_ABSOLUTE_TOLERANCE = 0.05
# Per cents read as ppm all fall under this. Only the very sweetest condensates do so by right.
_LEAST_SULPHUR_WT_PCT = 0.001
_REMEDY = "Check the figures and their units."


def total_yield(cuts: Sequence[Cut]) -> float:
    return math.fsum(cut.yield_pct for cut in cuts)


def whole_from_cuts(cuts: Sequence[Cut], name: str) -> float:
    """The whole crude's value, from cuts that cover it once.

        value = Σ yield × the cut's value / 100

    Yields are in wt%. If they fall short by more than gas could explain, or pass 100, their sum takes the
    place of 100. The value is NaN if a cut lacks the property. Source: a mass balance (ours).

    >>> from bnrisk.streams.cuts import BoilingRange
    >>> light = Cut(BoilingRange(15, 370), 58, {"tan": 0.5})
    >>> whole_from_cuts([light, Cut(BoilingRange(370, 750), 40, {"tan": 2})], "tan")
    1.09
    """
    total = total_yield(cuts)
    amount = math.fsum(cut.yield_pct * cut.properties.get(name, math.nan) for cut in cuts)
    return amount / (100 if _USUAL_YIELD_PCT[0] <= total <= 100 else total)


def about_yields(crude: str, cuts: Sequence[Cut]) -> list[Notice]:
    """`cuts` are as stated, with no overlaps. Where they leave a range out, they may fall short."""
    total, (least, most) = total_yield(cuts), _USUAL_YIELD_PCT
    if total <= most and (total >= least or WHOLE_RANGE.without(cut.boiling for cut in cuts)):
        return []
    text = f"The mass balance of {crude} fails: its yields add up to {total:.4g} %, not 100. {_REMEDY}"
    return [Notice("cuts_doubtful", text)]


def about_vanishing_sulphur(crude: str, whole: Mapping[str, float]) -> list[Notice]:
    """Per cents under a label of ppm balance perfectly, and are ten thousand times too small."""
    if whole.get("sulphur", math.inf) >= _LEAST_SULPHUR_WT_PCT:
        return []
    text = (
        f"{crude} has only {whole['sulphur']:.2g} wt% of sulphur, which is too little for a crude. {_REMEDY}"
    )
    return [Notice("cuts_doubtful", text)]


def balanced(
    crude: str, cuts: Sequence[Cut], name: str, wholes: Collection[float]
) -> tuple[list[Cut], list[Notice]]:
    """Completed cuts, raised if they hold too little of a property to make up the whole crude.

        a cut's value = its stated value × the whole crude's / what the cuts add up to

    `wholes` has each figure that a file gives for the whole crude. Cuts are never lowered, and estimates do
    not count as too much. Source: a mass balance (ours).

    >>> from bnrisk.streams.cuts import BoilingRange
    >>> cuts = [Cut(BoilingRange(15, 370), 50, {"tan": 0.5}), Cut(BoilingRange(370, 750), 50, {"tan": 1.5})]
    >>> [cut.properties["tan"] for cut in balanced("Sour", cuts, "tan", [2.0])[0]]
    [1.0, 3.0]
    """
    held, highest, lowest = whole_from_cuts(cuts, name), max(wholes), min(wholes)
    stated = math.fsum(cut.yield_pct * cut.properties[name] for cut in cuts if name not in cut.estimated)
    stated /= max(100, total_yield(cuts))

    def failure(amount: float, whole: float) -> str:
        return (
            f"The mass balance of {crude} fails: its cuts add up to a {name} of {amount:.4g}, "
            f"but the whole crude has {whole:.4g}."
        )

    if held < highest - _slack(highest):
        raised = [
            replace(cut, properties={**cut.properties, name: value * highest / held if held else highest})
            for cut in cuts
            for value in [cut.properties[name]]
        ]
        text = f"{failure(held, highest)} The cuts are raised to match. {_REMEDY}"
        return raised, [Notice("cuts_doubtful", text)]
    if stated > lowest + _slack(lowest):
        text = f"{failure(stated, lowest)} If the cuts are right, items on the whole feed look too safe."
        return list(cuts), [Notice("cuts_above_whole", text)]
    return list(cuts), []


def _slack(whole: float) -> float:
    return max(_RELATIVE_TOLERANCE * whole, _ABSOLUTE_TOLERANCE)
