"""Says which mechanisms an item may suffer, and whether each is assessed or ruled out. All of it is ours."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

from bnrisk.core.notices import Code, Notice
from bnrisk.core.periods import DAY, midnight
from bnrisk.core.results import Screened, ScreeningStatus
from bnrisk.core.units import convert
from bnrisk.exposure.frozen import without
from bnrisk.exposure.steps import Span
from bnrisk.risk.case import Case
from bnrisk.risk.item import Item
from bnrisk.risk.rules import Rules
from bnrisk.risk.screening_rules import Reach, Rule, widest

# What a line cools or warms to while it stands, as in networks/external.yaml.
_AMBIENT_C = (20.0, 20.0)
# The one suggestion that `components_checked` answers.
_LOW_SILICON = "low_silicon"
# An outage is short if the unit stood for no more than this in the year up to its end.
_SHORT_OUTAGE_DAYS = 60
# A line cools and warms for about this long on either side of the declared days.
_COOLING_DAYS = 2
_WAYS_OUT = {
    "not_assessed": "{name} ({why}): list it under `mechanisms`, or give a reason under `ruled_out`",
    "cannot_assess": "{name} ({why}; bnrisk cannot assess it): if your own study allows, give its reason "
    "under `ruled_out`",
}
OPEN: tuple[ScreeningStatus, ...] = ("not_assessed", "cannot_assess", "not_checked")


class Temperatures(NamedTuple):
    reach: Reach
    # Whether the item may also have been at any other temperature.
    is_in_doubt: bool
    # Whether it has also stood at ambient, in a short outage.
    has_stood_briefly: bool = False


def _celsius(value: float, unit: str | None) -> float:
    return round(float(convert(float(value), unit, "°C")), 9)


@cache
def _short_outages(outages: tuple[Span, ...]) -> list[Span]:
    def stood_until(end: int) -> int:
        return sum(max(min(last, end) - max(first, end - 365 * DAY), 0) for first, last in outages)

    # A clock change makes a day an hour longer.
    return [span for span in outages if round(stood_until(span[1]) / DAY) <= _SHORT_OUTAGE_DAYS]


def recorded_reach(case: Case, rules: Rules) -> Reach:
    """The lowest and highest temperature that was read in the case's quarter.

    How far it cooled in a short outage does not count.
    """
    traces, reaches = case.evidence.traces if case.evidence else {}, []
    margin = _COOLING_DAYS * DAY
    stops = [(first - margin, last + margin) for first, last in _short_outages(rules.outages)]
    for key in case.item.temperature_keys:
        if (trace := traces.get(key)) and trace.is_measured and trace.steps.coverage:
            running = without(trace.steps, stops)
            lowest, highest = (
                (running if running.coverage else trace.steps).extremes[0],
                trace.steps.extremes[1],
            )
            reaches.append((_celsius(lowest, trace.unit), _celsius(highest, trace.unit)))
    return widest(*reaches)


def _design_reach(item: Item) -> Reach:
    values = [
        _celsius(item.design[key], item.quantities[key].unit)
        for key in item.temperature_keys
        if key in item.design
    ]
    return widest(item.screening.design_c, *((value, value) for value in values))


def _is_unread(case: Case, key: str, least_coverage: float) -> bool:
    trace = case.evidence.traces.get(key) if case.evidence else None
    if trace and trace.is_measured:
        return trace.trusted.coverage < least_coverage
    return key in case.item.tags or key not in case.item.design


def _temperatures(case: Case, rules: Rules) -> Temperatures:
    item = case.item
    reach = widest(_design_reach(item), case.account.reach_c, recorded_reach(case, rules))
    unread = [_is_unread(case, key, rules.settings.least_coverage) for key in item.temperature_keys]
    is_in_doubt = reach is None or (any(unread) if unread else item.screening.has_temperature_tag)
    begun = {span for span in rules.outages if span[0] < midnight(case.quarter.end, rules.zone)}
    has_stood = item.is_intermittent or bool(begun.difference(_short_outages(rules.outages)))
    return Temperatures(widest(reach, _AMBIENT_C if has_stood else None), is_in_doubt, bool(begun))


def screen(case: Case, rules: Rules) -> list[Screened]:
    return _screened(case.item, _temperatures(case, rules), case.quarter.end)


def screen_by_design(item: Item) -> list[Screened]:
    """For an item with no quarter to go by."""
    reach = _design_reach(item)
    is_in_doubt = reach is None or item.screening.has_temperature_tag
    return _screened(
        item, Temperatures(widest(reach, _AMBIENT_C if item.is_intermittent else None), is_in_doubt), date.max
    )


def _is_assessed(item: Item, name: str) -> bool:
    networks = {name, *item.screening.table.networks[name]}
    return any(networks.intersection(mechanism.lineage) for mechanism in item.mechanisms)


def _screened(item: Item, temperatures: Temperatures, now: date) -> list[Screened]:
    facts, found = item.screening, dict[str, Screened]()
    # A rule about one mechanism beside another comes after those that may suggest the other.
    for rule in sorted(facts.rules, key=lambda rule: bool(rule.beside)):
        is_open = rule.beside in found and found[rule.beside or ""]["status"] in OPEN
        if rule.beside and not (is_open or _is_assessed(item, rule.beside)):
            continue
        if (band := _band(rule, temperatures)) is None:
            continue
        why = "; ".join(filter(None, [*_grounds(item, rule), band.words]))
        is_met = any(_is_assessed(item, name) for name in rule.suggest)
        for name in rule.suggest:
            entry = _entry(item, name, why, rule.withholds_credit and not band.is_brief, now)
            is_spare = is_met and entry["status"] in OPEN
            if not is_spare and (name not in found or entry["withholds_credit"]):
                found[name] = entry
    unasked = [_entry(item, name, "", False, now) for name in facts.ruled_out if name not in found]
    return [*found.values(), *(entry for entry in unasked if entry["status"] == "ruled_out")]


class _Band(NamedTuple):
    words: str
    is_brief: bool = False


def _band(rule: Rule, temperatures: Temperatures) -> _Band | None:
    """How the item meets the rule's temperatures, or None if it does not."""
    if not rule.band or rule.is_reached(temperatures.reach):
        return _Band(rule.band)
    # With no other ground, an unknown temperature would suggest creep for every tank.
    if temperatures.is_in_doubt and (rule.withholds_credit or rule.beside):
        return _Band(f"temperature not known, so perhaps {rule.band}")
    if temperatures.has_stood_briefly and rule.is_reached(widest(temperatures.reach, _AMBIENT_C)):
        return _Band(f"{rule.band} only in a short outage", is_brief=True)
    return None


def _grounds(item: Item, rule: Rule) -> Iterator[str]:
    facts = item.screening
    if rule.service:
        yield (
            " and ".join(name.replace("_", " ") for name in rule.service if name in facts.service)
            + " service"
        )
    if rule.insulated:
        yield "insulated"
    if rule.families:
        yield (facts.family or "material not known").replace("_", " ")
    if rule.beside:
        yield f"with {facts.table.titles[rule.beside]}"


def _entry(item: Item, name: str, why: str, withholds_credit: bool, now: date) -> Screened:
    facts, reason = item.screening, None
    status: ScreeningStatus = "not_assessed" if facts.table.networks[name] else "cannot_assess"
    if _is_assessed(item, name):
        status = "assessed"
    elif name in facts.ruled_out:
        status, reason = "ruled_out", facts.ruled_out[name]
    elif name == _LOW_SILICON and facts.components_checked and facts.components_checked < now:
        status, reason = "checked", f"Every component was read by {facts.components_checked}."
    elif name == _LOW_SILICON:
        status = "not_checked"
    return {
        "name": name,
        "status": status,
        "why": why,
        "reason": reason,
        "withholds_credit": withholds_credit and status in OPEN,
    }


def _about_open(code: Code, entries: Sequence[Screened], item: Item) -> list[Notice]:
    """The first sentence is the same for all items that lack the same mechanisms."""
    if not entries:
        return []
    titles = item.screening.table.titles
    text = f"It may suffer {' or '.join(titles[entry['name']] for entry in entries)}, which is not assessed."
    text += "".join(f" Screening suggests {_WAYS_OUT[each['status']].format_map(each)}." for each in entries)
    return [Notice(code, text)]


def about_screening(entries: Sequence[Screened], item: Item) -> list[Notice]:
    unassessed = [entry for entry in entries if entry["status"] in _WAYS_OUT]
    found = _about_open(
        "mechanism_unassessed", [each for each in unassessed if each["withholds_credit"]], item
    )
    found += _about_open(
        "mechanism_suggested", [each for each in unassessed if not each["withholds_credit"]], item
    )
    for entry in (entry for entry in entries if entry["status"] == "not_checked"):
        text = (
            f"A low-silicon component can thin many times faster than its neighbours ({entry['why']}). "
            "Take one reading on every component, and give the date as `components_checked`."
        )
        found.append(
            Notice("mechanism_unassessed" if entry["withholds_credit"] else "components_unchecked", text)
        )
    return found
