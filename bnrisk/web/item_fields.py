"""The fields of an item's form, each tied to its place in the plant file."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from bnrisk.core.display import Display
from bnrisk.core.ids import name_key
from bnrisk.core.input_names import input_label
from bnrisk.core.number_text import parse_number
from bnrisk.core.validation import Location
from bnrisk.plant.load import Plant
from bnrisk.plant.networks.definition import Definition, read_definition
from bnrisk.plant.networks.inheritance import shipped_networks
from bnrisk.plant.release import consequence_tables
from bnrisk.plant.schema import listed_mechanisms
from bnrisk.plant.screening import shipped_services
from bnrisk.readers.names import field_named
from bnrisk.report.wording import mechanism_title

_YES_OR_NO = ("yes", "no")
_DATE = "2014-01-31"
# The shared ending of the other networks, which is no mechanism.
_NO_MECHANISM = "life_and_risk"


@dataclass(frozen=True, eq=False)
class Field:
    """`unit` is that of a bare number in the plant file. `choices` are suggestions."""

    location: Location
    label: str
    unit: str | None = None
    choices: Sequence[str] = ()
    example: str = ""
    # It is of use only to these mechanisms.
    mechanisms: Sequence[str] = ()

    @property
    def name(self) -> str:
        return ".".join(map(str, self.location))

    def value_in(self, item: Any) -> Any:
        for key in self.location:
            if not isinstance(item, dict if isinstance(key, str) else list):
                return None
            item = item.get(key) if isinstance(item, dict) else item[int(key)]
        return item

    def unit_label(self, display: Display) -> str:
        return display.input(str(self.location[-1]), self.unit).label

    def shown(self, item: Any, display: Display) -> str:
        """A bare number that is stored in another unit than the label's is converted."""
        value = self.value_in(item)
        text = ", ".join(map(str, value)) if isinstance(value, list) else " ".join(str(value or "").split())
        unit, number = display.input(str(self.location[-1]), self.unit), _bare(text)
        if number is None or unit.label == (self.unit or ""):
            return text
        return f"{unit.value(number):.6g} {unit.label}"

    def stored(self, typed: str, display: Display) -> str:
        """A bare number is in the label's unit, which the plant file must be told."""
        label = self.unit_label(display)
        return f"{typed} {label}" if _bare(typed) is not None and label != (self.unit or "") else typed


def _bare(text: str) -> float | None:
    number = parse_number(text)
    return number.value if number and not number.unit else None


def mechanism_definitions(plant: Plant) -> dict[str, Definition]:
    """The shipped ones, and any file that the plant file names already. A form can name no other path."""
    data = plant.document.data
    listed = [data.get("defaults"), *(data["items"] if isinstance(data.get("items"), list) else ())]
    named = [name for item in listed if isinstance(item, dict) for name in mechanism_names(item)]
    found = {}
    for name in dict.fromkeys(["sulfidation", *shipped_networks(), *named]):
        # A faulty file is reported by the check.
        with suppress(ValueError):
            found[name] = read_definition(name, plant.folder, name)
    return {name: definition for name, definition in found.items() if name != _NO_MECHANISM}


def mechanism_entries(item: Mapping[str, Any]) -> list[Any]:
    if typed := item.get("mechanisms"):
        return listed_mechanisms(typed)
    return [item["network"]] if item.get("network") else []


def mechanism_names(item: Mapping[str, Any]) -> list[str]:
    return [str(entry.get("name") if isinstance(entry, dict) else entry) for entry in mechanism_entries(item)]


def field_groups(plant: Plant, item: Mapping[str, Any]) -> dict[str, list[Field]]:
    """By heading. The item's own spelling of a key is kept, so that no key is written twice."""
    definitions = mechanism_definitions(plant)
    materials = [
        name
        for definition in definitions.values()
        if definition.table and "material" in definition.table.spec.select
        for name in definition.table.choices("material")
    ]
    shared = [*_inputs(definitions, item), *_options(definitions)]
    return {
        "Item": [
            Field(("id",), "Id"),
            Field(("description",), "Description"),
            Field(("material",), "Material", choices=list(dict.fromkeys(materials))),
            Field(("service",), "Service", choices=shipped_services()),
            Field(
                ("stream",),
                "Stream",
                choices=[stream.name for stream in (plant.streams | plant.fixed_streams).values()],
            ),
            Field(("insulated",), "Insulated", choices=_YES_OR_NO),
            Field(("intermittent",), "May be cold while the unit runs", choices=_YES_OR_NO),
        ],
        "Conditions": [
            *(field for field in shared if not _is_outranked(field, item)),
            *_of_entries(definitions, item),
        ],
        "Wall": [
            Field(("in_service",), "In service since", example=_DATE),
            Field(("nominal_mm",), "Nominal thickness", "mm"),
            Field(("required_mm",), "Required thickness", "mm"),
            Field(("corrosion_allowance_mm",), "Corrosion allowance", "mm"),
        ],
        "Risk and life": [
            Field(("base_pof_per_year",), "Base POF per year"),
            Field(
                ("consequence",),
                f"Consequence: A to E, or {plant.rules.matrix.consequence_unit}",
                choices="ABCDE",
            ),
            Field(("interval",), "Longest time between inspections", example="5 years"),
            Field(("reference_life_days",), "Reference life, days"),
            Field(("remaining_days",), "Life that was left, days"),
            Field(("remaining_as_of",), "On this date", example=_DATE),
        ],
        "Pipe, tubes and cladding": [
            Field(("nps" if "nps" in item else "size",), "Pipe size", example="NPS 8"),
            Field(("schedule",), "Schedule", example="40"),
            Field(("design_pressure",), "Design pressure", "MPa"),
            Field(("design_temperature",), "Design temperature of the pipe", "°C"),
            Field(("allowable_stress",), "Allowable stress", "MPa"),
            Field(("piping_class",), "Piping class", choices="1234"),
            Field(("injection_point",), "Injection point", choices=_YES_OR_NO),
            Field(("components",), "Components in the circuit"),
            Field(("components_checked",), "Every component checked on", example=_DATE),
            Field(("tubes",), "Tubes in the bundle"),
            Field(("cladding", "material"), "Cladding material"),
            Field(("cladding", "thickness_mm"), "Cladding thickness", "mm"),
        ],
        "Release, for the consequence area": list(_release()),
        "Mechanisms that are ruled out, each with its reason": list(_ruled_out(plant, item)),
    }


def _stated_keys(item: Mapping[str, Any], group: str) -> list[str]:
    return list(item[group]) if isinstance(item.get(group), dict) else []


def _inputs(definitions: Mapping[str, Definition], item: Mapping[str, Any]) -> Iterator[Field]:
    chosen = mechanism_names(item)
    # Where networks differ in an input's unit, that of the item's own counts.
    ordered = sorted(definitions, key=lambda name: name in chosen)
    units = {name: each.unit for key in ordered for name, each in definitions[key].spec.quantities().items()}
    for name in sorted(units, key=lambda name: name != "temperature"):
        users = [
            key
            for key, each in definitions.items()
            if name in each.spec.quantities() and name != "temperature"
        ]
        for group, label, unit in (("tags", "tag", None), ("design", "design value", units[name])):
            key = next((key for key in _stated_keys(item, group) if field_named(key, units) == name), name)
            yield Field((group, key), f"{input_label(name)}: {label}", unit, mechanisms=users)


def _options(definitions: Mapping[str, Definition]) -> Iterator[Field]:
    found: dict[str, Field] = {}
    for key, definition in definitions.items():
        protection = definition.spec.protection
        for name in [*definition.option_names, *([protection.since] if protection else [])]:
            field = found.get(name) or Field(("options", name), input_label(name))
            choices = list(dict.fromkeys([*field.choices, *definition.option_values(name)]))
            found[name] = replace(field, choices=choices, mechanisms=[*field.mechanisms, key])
    return iter(found.values())


def _is_outranked(field: Field, item: Mapping[str, Any]) -> bool:
    """Whether each mechanism that uses it has a value of its own, so that typing here would do nothing."""
    group, key = map(str, field.location)
    users = [
        entry
        for name, entry in zip(mechanism_names(item), mechanism_entries(item), strict=True)
        if name in field.mechanisms
    ]
    return bool(users) and all(
        isinstance(entry, dict) and key in _stated_keys(entry, group) for entry in users
    )


def _of_entries(definitions: Mapping[str, Definition], item: Mapping[str, Any]) -> Iterator[Field]:
    """What is stated for one mechanism alone."""
    entries = item.get("mechanisms")
    for at, entry in enumerate(entries if isinstance(entries, list) else ()):
        if not (isinstance(entry, dict) and (definition := definitions.get(name := str(entry.get("name"))))):
            continue
        quantities = definition.spec.quantities()
        for group, kind in (("tags", ": tag"), ("design", ": design value"), ("options", "")):
            for key in _stated_keys(entry, group):
                known = field_named(key, quantities) if group == "design" else None
                unit, choices = known and quantities[known].unit, definition.option_values(key)
                yield Field(
                    ("mechanisms", at, group, key),
                    f"{input_label(key)}{kind} ({mechanism_title(name)})",
                    unit,
                    choices,
                )


def _release() -> Iterator[Field]:
    tables = consequence_tables()
    for key, label, unit, choices in (
        ("fluid", "Fluid", None, list(tables.fluids)),
        ("phase", "Phase", None, ["liquid", "gas"]),
        ("component", "Component", None, list(tables.components)),
        ("diameter_mm", "Diameter", "mm", []),
        ("pressure_kpa_abs", "Pressure", "kPa abs", []),
        ("temperature", "Temperature of the fluid", "°C", []),
        ("component_mass_kg", "Mass in the component", "kg", []),
        ("inventory_mass_kg", "Mass in the inventory", "kg", []),
        ("h2s_mass_fraction", "H2S, fraction by mass", None, []),
        ("detection", "Detection", None, list("ABC")),
        ("isolation", "Isolation", None, list("ABC")),
        ("mitigation", "Mitigation", None, list(tables.mitigation)),
    ):
        yield Field(("release", key), label, unit, choices)


def _ruled_out(plant: Plant, item: Mapping[str, Any]) -> Iterator[Field]:
    """Those that the screening table can suggest for the item as it is saved, and those it has answered."""
    if isinstance(item.get("ruled_out"), str | list):
        yield Field(("ruled_out",), "Mechanism: reason; mechanism: reason")
        return
    built = [each for each in plant.items if each.id == item.get("id")]
    suggested = [name for each in built for rule in each.screening.rules for name in rule.suggest]
    for name in {name_key(name): name for name in [*suggested, *_stated_keys(item, "ruled_out")]}.values():
        yield Field(("ruled_out", name), f"Why not {mechanism_title(name)}")
