"""An item is also judged with each choice of fewer mechanisms, and the harshest result stands.

Otherwise one mechanism could hide another. An overstated one would explain the measured loss, and a mild one
would fill the quarters in which a harsh one is unknown. All of this is ours.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from bnrisk.core.results import ItemResult
from bnrisk.risk.assessment import Assessment, assess, no_walls
from bnrisk.risk.case import Case
from bnrisk.risk.harshest_wall import harshest_wall
from bnrisk.risk.rules import Rules


def case_and_subsets(case: Case) -> list[Case]:
    exposures = dict(zip(case.item.exposed, case.exposures or (), strict=False))
    return [case] + [
        replace(
            case,
            item=item,
            account=case.account.of(item.names),
            exposures=[exposures[mechanism] for mechanism in item.exposed] if exposures else None,
        )
        for item in case.item.subsets
    ]


def cases_to_judge(case: Case, rules: Rules) -> list[Case]:
    """The case and then its subsets. None has more cladding left than any subset of its own."""
    cases = case_and_subsets(case)
    if not (case.item.cladding and case.item.subsets):
        return cases
    tried = assess(cases, rules, no_walls, with_edges=False)
    lefts = [(set(each.case.item.names), each.exposure.opening_cladding_mm) for each in tried]
    return [
        replace(each, cladding_left_mm=min(mm for fewer, mm in lefts if fewer <= names))
        for each, (names, _) in zip(cases, lefts, strict=True)
    ]


def with_figures(cases: Sequence[Case], result: ItemResult) -> list[tuple[Case, ItemResult]]:
    """A case and its subsets, each with its figures. Where none were recorded, the whole item's stand in."""
    by_names = result._by_subset()
    return [(each, by_names.get(each.item.names, result)) for each in cases]


def with_subsets(whole: Assessment, subsets: Sequence[Assessment]) -> Assessment:
    if not subsets:
        return whole
    walls = [(each.case.item, each.wall) for each in (whole, *subsets) if each.wall]
    wall = harshest_wall(walls, whole.rules) if whole.wall else None
    return Assessment(whole.case, whole.rules, whole.exposure, wall, (whole, *subsets))


def assess_with_subsets(cases: Sequence[Case], rules: Rules) -> list[Assessment]:
    found = iter(assess([each for case in cases for each in cases_to_judge(case, rules)], rules))
    return [with_subsets(next(found), list(islice(found, len(case.item.subsets)))) for case in cases]
