"""What a result was made from, and what has changed since the ledger's version of it."""

import math
from collections.abc import Mapping
from typing import Any

from bnrisk.core.files import content_hash
from bnrisk.core.notices import NEWS, PROMPTS, Notice
from bnrisk.core.results import ItemResult
from bnrisk.core.version import __version__
from bnrisk.ledger import differences, format1
from bnrisk.ledger.differences import Load
from bnrisk.plant.load import Plant
from bnrisk.risk.account import Account
from bnrisk.risk.case import Evidence
from bnrisk.risk.item import Item
from bnrisk.wall.gauge_errors import GaugeErrors
from bnrisk.wall.measurements import Measurements

Provenance = Mapping[str, Any]

# The parts of a provenance, as a revision's reason names them.
PARTS = {
    "inputs": "process or feed data",
    "assays": "the crudes' assays",
    "streams": "the stream's cut range",
    "inspections": "inspections",
    "measurements": "wall measurements",
    "errors": "the gauge error that the plant's readings show",
    "item": "the item's settings",
    "release": "the item's release",
    "network": "the network",
    "tables": "the rate table",
    "rules": "the plant's settings",
    "account": "life carried in",
}
CORRECTED = f"corrected by a new version of bnrisk ({__version__})"
# A file's name and hash are no part of what it says: an export that grew holds the same old quarter.
_OF_AN_INPUT = ("source", "name", "unit", "value", "sha256")
# These parts are kept inside the inputs that are cut from the feed.
_OF_A_STREAM = ("assays", "streams")
# How far two figures may differ and still be the same, as a share and as an amount.
# Two computers may differ in the last digits.
_LAST_DIGITS = (1e-10, 1e-14)
# A wall's figures are integrated and solved numerically, and two ways to do that agree to about six digits.
_WALL_DIGITS = (1e-5, 1e-5)
_FROM_THE_WALL = ("wall", "subsets", "api581", "outlook", "pof_per_year", "risk_per_year")
# These are small by nature, so only their share of difference counts.
_SMALL = ("pof_per_year", "risk_per_year")


def setup(
    item: Item, account: Account, measured: Measurements, errors: GaugeErrors | None, plant: Plant
) -> dict[str, Any]:
    """All that a result depends on, apart from its quarter's evidence."""
    return {
        "version": __version__,
        "network_sha256": item.network_sha256,
        "tables": {name: sha256 for model in item.models for name, sha256 in model.table_hashes.items()},
        "rules": plant.stated_rules,
        "rules_sha256": plant.rules_hash,
        "item": item.record,
        **({"release": item.release.record} if item.release else {}),
        "account": account.to_dict() | _suggested_before(item, account),
        "measurements": {
            "sha256": measured.sha256,
            "rows": len(measured),
            "wall": item.wall_record,
            "table_rates_sha256": content_hash([rate and round(rate, 10) for rate in account.rates_mm_y]),
            "files": measured.files,
            "errors": errors._asdict() if errors and measured.thickness else {},
        }
        if measured
        else {},
    }


def _suggested_before(item: Item, account: Account) -> dict[str, Any]:
    """Of the earlier temperatures, a result depends only on which rules of screening they reached."""
    reached = [rule for rule in item.screening.rules if rule.band and rule.is_reached(account.reach_c)]
    return {"reached": [name for rule in reached for name in rule.suggest]} if reached else {}


def is_as_recorded(item_setup: Provenance, record: Provenance) -> bool:
    return record["version"] == __version__ and all(
        substance(item_setup, part) == substance(record, part)
        for part in PARTS.keys() - {"inputs", "inspections", *_OF_A_STREAM}
    )


def has_same_evidence(evidence: Evidence, record: Provenance) -> bool:
    """Its doubts count too, but not which files it came from."""

    def said(inputs: Mapping[str, Any]) -> dict[str, Any]:
        return {name: source | {"files": None} for name, source in inputs.items()}

    return evidence.inspections.to_dict() == substance(record, "inspections") and said(
        record["inputs"]
    ) == said({name: trace.record for name, trace in evidence.traces.items()})


def provenance(item_setup: Provenance, evidence: Evidence | None) -> dict[str, Any]:
    record = {**item_setup, "inputs": {}, "inspections": {}}
    if evidence is not None:
        record["inputs"] = {name: trace.record for name, trace in evidence.traces.items()}
        record["inspections"] = evidence.inspections.to_dict() | {"files": evidence.inspection_files}
    parts = [substance(record, part) for part in ("inputs", "inspections", "measurements", "item", "account")]
    parts += [record["release"]] if "release" in record else []
    return {"inputs_sha256": content_hash(parts)} | record


def substance(record: Provenance, part: str) -> dict[str, Any]:
    """What is hashed and compared of one part, by name."""
    measured = record["measurements"]
    match part:
        case "inputs":
            return {name: [source.get(key) for key in _OF_AN_INPUT] for name, source in record[part].items()}
        case "inspections":
            return {key: value for key, value in record[part].items() if key != "files"}
        case "measurements":
            return {"sha256": measured.get("sha256")}
        case "errors":
            return dict(measured.get(part, {}))
        case "item":
            wall = measured.get("wall", {})
            stated = {key: value for key, value in record[part].items() if not wall or key != "nominal_wall"}
            return {**stated, **wall.get("assumed", {}), **wall, "assumed": None}
        case "network":
            return {"sha256": record["network_sha256"]}
        case "tables":
            return {"sha256": list(record[part].values())}
        case "rules" | "release":
            return dict(record.get(part, {}))
        case _:
            return {**record[part], "table_rates_sha256": measured.get("table_rates_sha256")}


def _stream_changes(old: Provenance, new: Provenance) -> dict[str, set[str]]:
    """For each changed input that was and is cut from the feed, the parts that changed it."""
    found = {}
    for name in old["inputs"].keys() & new["inputs"].keys():
        was, now = old["inputs"][name], new["inputs"][name]
        if "stream" not in was or "stream" not in now:
            continue
        before, after = was["stream"], now["stream"]
        if before["cut"] != after["cut"] or before["name"] != after["name"]:
            found[name] = {"streams"}
        elif was["sha256"] != now["sha256"]:
            crudes = before["crudes"].keys() & after["crudes"].keys()
            is_revised = any(before["crudes"][crude] != after["crudes"][crude] for crude in crudes)
            found[name] = {"assays" if is_revised else "inputs"}
        if name in found and before["feed_sha256"] != after["feed_sha256"]:
            found[name].add("inputs")
    return found


def changed_keys(old: Provenance, new: Provenance, part: str) -> list[str]:
    if part != "inputs" and part not in _OF_A_STREAM:
        return _differing_keys(old, new, part)
    causes = _stream_changes(old, new)
    return [name for name in _differing_keys(old, new, "inputs") if part in causes.get(name, {"inputs"})]


def _differing_keys(old: Provenance, new: Provenance, part: str) -> list[str]:
    before, after = _compared(old, new, part)
    return [key for key in {**before, **after} if _stated(before.get(key)) != _stated(after.get(key))]


def _compared(old: Provenance, new: Provenance, part: str) -> tuple[dict[str, Any], dict[str, Any]]:
    before, after = substance(old, part), substance(new, part)
    if part in ("item", "account") and bool(old["measurements"]) != bool(new["measurements"]):
        # The wall's settings come and go with its measurements, and are then no change of their own.
        before, after = old[part], new[part]
    is_upgrade = old["version"] != new["version"]
    if is_upgrade and part in ("inspections", "account") and before:
        # An older version could not record what it did not know of.
        after = {key: after.get(key) for key in before}
    if is_upgrade and part == "account":
        # Each version screens by its own rules. Where that matters, the result differs too.
        after = after | {"reached": before.get("reached")}
    if is_upgrade and part == "item" and "piping_class" not in before:
        after = {key: value for key, value in after.items() if key != "piping_class"}
    if is_upgrade and part == "item" and "nominal_wall" not in before:
        after = {key: value for key, value in after.items() if key != "nominal_wall"}
    return before, after


def _stated(value: Any) -> Any:
    return None if value == "" else value


def _files(record: Provenance, part: str) -> Any:
    if part == "inputs":
        return {
            name: (source.get("name"), source.get("value"), source.get("files"))
            for name, source in record[part].items()
        }
    return record[part].get("files")


def changed_parts(old: Provenance, new: Provenance, plant: Plant) -> list[str]:
    """Those that the site changed. Files that a new version only reads differently are not among them."""
    changed = {part for part in PARTS if changed_keys(old, new, part)}
    if old["version"] != new["version"]:
        changed -= {
            part
            for part in ("inputs", "inspections", "measurements")
            if _files(old, part) == _files(new, part)
        }
    # The errors follow from the readings: they are news only where an item's own have not changed.
    if "measurements" in changed or "errors" not in old["measurements"]:
        changed -= {"errors"}
    if "rules" not in old:
        changed -= {"rules"}
        changed |= {"rules"} if old["rules_sha256"] != format1.rules_hash(plant.all_rules) else set()
    return [part for part in PARTS if part in changed]


def described(part: str, old: Provenance, new: Provenance, load: Load) -> str:
    """The part, with the keys or the readings in it that changed."""
    keys, detail = changed_keys(old, new, part), ""
    if part == "inputs" or part in _OF_A_STREAM:
        detail = differences.of_inputs(keys, old["inputs"], new["inputs"], load)
    elif part == "measurements":
        detail = differences.of_readings(old[part], new[part], load)
    elif part == "inspections":
        detail = differences.of_inspections(old[part], new[part])
    elif part in ("item", "release", "rules"):
        before, after = _compared(old, new, part)
        before, after = ({key: each.get(key) for key in keys} for each in (before, after))
        # Only the rules that differ from the shipped ones are recorded.
        detail = differences.of_keys(before, after, "the default" if part == "rules" else "none")
    return f"{PARTS[part]} ({detail})" if detail else PARTS[part]


def in_detail(reason: str, old: Provenance, new: Provenance, load: Load) -> str:
    """A revision's reason, with each of its parts described."""
    parts = {words: part for part, words in PARTS.items()}
    return "; ".join(
        described(parts[each], old, new, load) if each in parts else each for each in reason.split("; ")
    )


def reason_to_revise(
    old: ItemResult, new: ItemResult, plant: Plant, *, follows_correction: bool
) -> str | None:
    """What changed, or None if the ledger's result still stands.

    `follows_correction` is whether this version has just corrected the item's quarter before.
    """
    changed = changed_parts(old.provenance, new.provenance, plant)
    is_upgrade, is_same = old.provenance["version"] != __version__, _says_the_same(old, new)
    if is_same:
        if is_upgrade and _is_newly_read(old.provenance, new.provenance, plant):
            changed = [part for part in changed if part != "item"]
        # Most of a plant's settings bear on only a few of its items, or on none.
        return "; ".join(PARTS[part] for part in changed if part != "rules") or None
    causes = [PARTS[part] for part in changed]
    if is_upgrade and (not changed or (changed == ["account"] and follows_correction)):
        return "; ".join([CORRECTED, *causes])
    if is_upgrade:
        return "; ".join([*causes, f"a new version of bnrisk ({__version__})"])
    if causes:
        return "; ".join(causes)
    if old.description != new.description:
        return f"{PARTS['item']} (description)"
    return "doubts about the data" if _warnings(old) != _warnings(new) else "the result's calculation"


def _is_newly_read(old: Provenance, new: Provenance, plant: Plant) -> bool:
    """Whether the item differs only by columns of a register that an earlier version passed over."""
    stated = {*old["item"], *(plant.document.data.get("defaults") or ())}
    changed = set(changed_keys(old, new, "item"))
    return "items" in plant.entries and changed <= {"service", "insulated", "material_family"} - stated


def _warnings(result: ItemResult) -> list[Notice]:
    return [warning for warning in result.warnings if warning.code not in NEWS]


def _says_the_same(old: ItemResult, new: ItemResult) -> bool:
    """Another version may word the same thing differently."""
    is_upgrade = old.provenance["version"] != new.provenance["version"]

    def statement(result: ItemResult) -> dict[str, Any]:
        warnings = _warnings(result)
        said = sorted(
            [each.code for each in warnings if each.code not in PROMPTS] if is_upgrade else warnings
        )
        # One mechanism only repeats the item's figures.
        unsaid = dict.fromkeys(["provenance", "notices", *["mechanisms"] * (len(result.mechanisms) < 2)])
        return vars(result) | unsaid | {"warnings": said} | (_across_versions(result) if is_upgrade else {})

    before, after = statement(old), statement(new)
    return all(
        _same(
            before[key], after[key], key, _WALL_DIGITS if new.wall and key in _FROM_THE_WALL else _LAST_DIGITS
        )
        for key in before
    )


def _across_versions(result: ItemResult) -> dict[str, Any]:
    """Without what only another version's words or habits change.

    A risk date matters only as the due date. And the pages end any grade's time with the life.
    """
    found: dict[str, Any] = {"screening": None, "outlook": result.outlook | {"why": "", "risk_due": None}}
    if result.api581 and (end := result.outlook["end_date"]):
        plan = result.api581["plan"]
        found["api581"] = result.api581 | {"plan": plan | {"until": min(plan["until"], end)}}
    return found


def _same(one: Any, other: Any, name: str, tolerance: tuple[float, float]) -> bool:
    if one == other:
        return True
    if isinstance(one, float) and isinstance(other, float):
        share, amount = tolerance
        return math.isclose(one, other, rel_tol=share, abs_tol=_LAST_DIGITS[1] if name in _SMALL else amount)
    if isinstance(one, dict) and isinstance(other, dict):
        # A later version may add keys.
        return one.keys() <= other.keys() and all(_same(one[key], other[key], key, tolerance) for key in one)
    return (
        isinstance(one, list)
        and isinstance(other, list)
        and len(one) == len(other)
        and all(_same(first, second, name, tolerance) for first, second in zip(one, other, strict=True))
    )
