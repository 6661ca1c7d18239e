"""The items of which a scenario can say nothing, so that no change is not taken for no harm."""

from collections import defaultdict

from bnrisk.core.errors import listing
from bnrisk.core.notices import Notice
from bnrisk.core.results import ItemResult
from bnrisk.engine.scenarios.base_case import BaseCase
from bnrisk.engine.scenarios.new_component import is_covered
from bnrisk.engine.scenarios.schema import Scenario


def why_unjudged(base: BaseCase, scenario: Scenario, result: ItemResult) -> str | None:
    """`result` is the item's under the scenario. An item that it is not meant to change is judged."""
    item, changed = base.item, {name for name, _ in scenario.changes}
    if scenario.items and item.id not in scenario.items:
        return None
    if not item.has_network:
        return "no rate table gives its loss"
    if scenario.material and not is_covered(item, scenario.material):
        return f"its rate tables have no {scenario.material}, so it is left in its own material"
    if not result.assessed:
        return "too little is known of its process"
    if result._has("no_mechanism"):
        return "none of its mechanisms applies"
    # A rate that the site states, or that a probe reads, follows neither the process nor the material.
    stated = [each for each in item.mechanisms if any(one.stated for one in each.model.inputs.values())]
    is_blind = [each for each in stated if not changed & {one.name for one in each.model.inputs.values()}]
    if is_blind and (changed or scenario.material):
        rest = ", so only its other mechanisms are judged" * (len(is_blind) < len(item.mechanisms))
        return f"its stated rate does not follow the scenario{rest}"
    return None


def about_unjudged(name: str, reasons: dict[str, str]) -> list[Notice]:
    """`reasons` are by item."""
    ids = defaultdict(list)
    for item_id, reason in reasons.items():
        ids[reason].append(item_id)
    return [
        Notice("not_judged", f"It cannot judge {listing(own, 40)}: {reason}.").about(name)
        for reason, own in ids.items()
    ]
