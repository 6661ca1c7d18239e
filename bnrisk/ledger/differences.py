"""Names the keys and the readings in which two records of a result differ, with old and new values."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from bnrisk.core.errors import counted, listing
from bnrisk.core.input_names import input_words
from bnrisk.exposure.steps import Steps
from bnrisk.wall.measurements import Measurements
from bnrisk.wall.retention import reading_changes

Record = Mapping[str, Any]
# Gives a stored series by its hash.
Load = Callable[[str], bytes]

_MOST_NAMED = 4
# The plant file's keys, for the record's own names. An empty one is a level that the plant file lacks.
_KEYS = {
    "required": "required_mm",
    "nominal": "nominal_mm",
    "interval_years": "interval",
    "cladding_mm": "cladding.thickness_mm",
    "floor_allowance_mm": "corrosion_allowance_mm",
    "material_family": "family of the material",
    **dict.fromkeys(("selection", "assumed", "nominal_wall", "pipe"), ""),
}


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and value and all(isinstance(each, dict) and "name" in each for each in value):
        yield key, [each["name"] for each in value]
        value = {each["name"]: each | {"name": None} for each in value}
    if not isinstance(value, Mapping):
        yield key, None if value in ("", [], ()) else value
        return
    for name, part in value.items():
        yield from _flat(part, ".".join(filter(None, [key, _KEYS.get(name, str(name))])))


def _shown(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_shown, value))}]"
    # A reason's parts are told apart by semicolons.
    return f"{value:.6g}" if isinstance(value, float) else str(value).replace(";", ",")


def of_keys(before: Record, after: Record, unset: str = "none") -> str:
    """
    >>> of_keys({"required": 7.6, "tubes": 9}, {"required": 9.5, "tubes": 9, "design": {"sulphur": 2}})
    'required_mm from 7.6 to 9.5, design.sulphur from none to 2'
    """
    old, new = ({key: value for key, value in _flat(each) if value is not None} for each in (before, after))
    # A mechanism that comes or goes takes its own keys with it.
    is_relisted = old.get("mechanisms") != new.get("mechanisms")
    keys = [
        key
        for key in {**old, **new}
        if old.get(key) != new.get(key) and not (is_relisted and key.startswith("mechanisms."))
    ]
    return listing(
        (f"{key} from {_shown(old.get(key, unset))} to {_shown(new.get(key, unset))}" for key in keys),
        _MOST_NAMED,
    )


def of_inputs(keys: list[str], before: Record, after: Record, load: Load) -> str:
    """The records are by input."""
    return listing(
        (_of_input(key, before.get(key, {}), after.get(key, {}), load) for key in keys), _MOST_NAMED
    )


def _of_input(key: str, old: Record, new: Record, load: Load) -> str:
    def source(record: Record) -> str:
        return str(record.get("name") or f"a {record['source']} value") if record else "nothing"

    def mean(record: Record) -> float:
        return (
            Steps.from_bytes(load(record["sha256"])).mean
            if "sha256" in record
            else float(record["value"] or 0)
        )

    name = input_words(key)
    if source(old) != source(new):
        return f"{name} from {source(new)} in place of {source(old)}"
    name += f" at {new['name']}" * (new["source"] == "tag")
    was, now = (f"{mean(record):.4g}" for record in (old, new))
    if was != now and "nan" not in (was, now):
        return f"{name}{', mean' * ('sha256' in new)} from {was} to {now} {new['unit'] or ''}".rstrip()
    was, now = (f"{100 * record.get('coverage', 1):.0f}" for record in (old, new))
    return f"coverage of {name} from {was} to {now} %" if was != now else f"some readings of {name}"


def of_readings(before: Record, after: Record, load: Load) -> str:
    old, new = (
        Measurements.from_bytes(load(record["sha256"]), "", {}) if record else Measurements()
        for record in (before, after)
    )
    count = f"{counted(len(new), 'reading')}, not {len(old)}" * (len(new) != len(old))
    return ": ".join(filter(None, [count, listing(reading_changes(old, new), _MOST_NAMED)]))


def of_inspections(before: Record, after: Record) -> str:
    was, now = (f"{record.get('done', 0)} of {record.get('due', 0)}" for record in (before, after))
    if was != now:
        return f"{now} done, not {was}"
    parts = {
        "logged": "its first row in the log",
        "last_done": "the date of the last one",
        "next_due": "the date of the next one",
        "open": "the open due dates",
        "graded": "their grades",
        "deferrals": "a deferral",
        "by_mechanism": "what they looked for",
        "log_stopped": "whether the log is kept up",
    }
    return listing(words for key, words in parts.items() if before.get(key) != after.get(key))
