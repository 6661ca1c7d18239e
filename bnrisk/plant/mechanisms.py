"""Turns an item's `network` or `mechanisms` into networks in its material, and finds their inputs."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from bnrisk.core.errors import InputError, Problems, hint, listing
from bnrisk.core.number_text import parse_measure
from bnrisk.core.readings import Quantity
from bnrisk.core.validation import Place
from bnrisk.network.model import NO_NETWORK, Model
from bnrisk.plant.networks.definition import Definition, read_definition
from bnrisk.plant.register_inputs import Offer
from bnrisk.plant.schema import ItemSpec, MechanismSpec
from bnrisk.readers.date_order import parse_day
from bnrisk.readers.names import field_named
from bnrisk.risk.item import MOST_MECHANISMS
from bnrisk.risk.mechanism import Cladding, Mechanism

_STATED_RATE = "stated_rate"


def possible_measure(typed: str, quantity: Quantity) -> float:
    value = round(parse_measure(typed, quantity.unit), 9)
    if not quantity.possible[0] <= value <= quantity.possible[1]:
        raise ValueError(
            f"'{typed}' is outside {quantity.limits}. If it is in another unit, write the unit after it."
        )
    return value


@dataclass
class Corrosion:
    """An item's mechanisms, and the tags and design values of their inputs."""

    mechanisms: tuple[Mechanism, ...] = ()
    cladding: Cladding | None = None
    tags: dict[str, str] = field(default_factory=dict)
    design: dict[str, float] = field(default_factory=dict)
    lost_inputs: bool = False


class Networks:
    """The networks of one plant, each read once."""

    def __init__(self, folder: Path, problems: Problems) -> None:
        self.folder, self.problems = folder, problems
        self._definitions: dict[str, Definition | None] = {}

    def definition(
        self, name: str, rate_table: str | None, weights: Mapping[str, Mapping[str, float]], place: str
    ) -> Definition | None:
        if (key := repr((name, rate_table, weights))) not in self._definitions:
            self._definitions[key] = None
            with self.problems.gathering():
                definition = read_definition(name, self.folder, place, rate_table, weights)
                network = definition.spec
                lacking = [
                    f"`roles.{role}`" for role in ("consumed_life", "risk_index") if role not in network.roles
                ]
                lacking += [] if network.quantities() else ["a node with an `input`"]
                if lacking:
                    self.problems.add(place, f"to assess an item, '{name}' needs {listing(lacking)}.")
                else:
                    self._definitions[key] = definition
        return self._definitions[key]

    @property
    def materials(self) -> list[str]:
        """Those that the items' rate tables know."""
        tables = [
            definition.table
            for definition in self._definitions.values()
            if definition and definition.table and "material" in definition.table.spec.select
        ]
        return list(dict.fromkeys(name for table in tables for name in table.choices("material")))


class CorrosionBuilder:
    """For one item. `typed` is what the item itself says, without the plant's defaults."""

    def __init__(
        self,
        spec: ItemSpec,
        typed: Mapping[str, Any],
        place: Place,
        networks: Networks,
        offers: Iterable[Offer] = (),
    ) -> None:
        self._spec, self._typed, self._place, self._offers = spec, typed, place, offers
        self._networks, self._problems = networks, networks.problems
        self._found = Corrosion()
        # By the item's name for an input, where its values come from.
        self._sources: dict[str, object] = {}

    def build(self, *, may_go_by_measurements: bool) -> Corrosion | None:
        """None if a network could not be read."""
        spec, entries = self._spec, self._entries()
        if not entries:
            return self._found
        definitions = [self._definition(entry, place) for entry, place in entries]
        if None in definitions:
            return None
        chosen = [
            (*entry, definition) for entry, definition in zip(entries, definitions, strict=True) if definition
        ]
        self._check_names([definition for _, _, definition in chosen])
        spec = self._spec = self._with_offers([definition for _, _, definition in chosen])
        if may_go_by_measurements and not (spec.tags or spec.design or spec.mechanisms):
            # With no process data named it may be a tank or a brass bundle, which no rate table knows.
            try:
                self._model(*chosen[0], spec.material, self._place("material"))
            except InputError:
                return self._found
        names = _numbered(definition.spec.name for _, _, definition in chosen)
        built = [
            self._mechanism(name, *entry, spec.material, self._place("material"))
            for name, entry in zip(names, chosen, strict=True)
        ]
        if None in built:
            return None
        self._found.mechanisms = tuple(filter(None, built))
        self._found.cladding = self._cladding(chosen)
        return self._found

    def _entries(self) -> list[tuple[MechanismSpec, Place]]:
        spec, place = self._spec, self._place
        if "network" in self._typed and self._typed.get("mechanisms"):
            self._problems.add(place("network"), "give either `network` or `mechanisms`, not both.")
        if not spec.mechanisms or "network" in self._typed:
            entry = MechanismSpec.model_construct(name=spec.network, rate_table=spec.rate_table)
            return [] if spec.network == NO_NETWORK.spec.name else [(entry, lambda *_: place("network"))]
        if spec.rate_table and (len(spec.mechanisms) > 1 or spec.mechanisms[0].rate_table):
            self._problems.add(place("rate_table"), "put it in the entry of the mechanism that it is for.")
        if len(spec.mechanisms) > MOST_MECHANISMS:
            cause = f"{len(spec.mechanisms)} are listed, and an item can have at most {MOST_MECHANISMS}"
            self._problems.add(place("mechanisms"), f"{cause}. List only those that act on it.")
        entries = [(entry, partial(place, "mechanisms", at)) for at, entry in enumerate(spec.mechanisms)]
        return [] if [entry.name for entry, _ in entries] == [NO_NETWORK.spec.name] else list(entries)

    def _definition(self, entry: MechanismSpec, place: Place) -> Definition | None:
        table = entry.rate_table or (self._spec.rate_table if len(self._spec.mechanisms) == 1 else None)
        return self._networks.definition(entry.name, table, self._spec.weights, place())

    def _with_offers(self, definitions: list[Definition]) -> ItemSpec:
        spec, inputs = self._spec, {name for each in definitions for name in each.spec.quantities()}
        for group, name, text in self._offers:
            if name in inputs:
                spec = spec.model_copy(update={group: getattr(spec, group) | {name: text}})
        return spec

    def _check_names(self, definitions: list[Definition]) -> None:
        """What the item itself gives must suit a mechanism. What the defaults give may be for other items."""
        inputs = [name for definition in definitions for name in definition.spec.quantities()]
        # Screening and a pipe's design have a use for the temperature of any item.
        allowed = [*inputs, "temperature"]
        whose = "this item's network" if len(definitions) == 1 else "any of this item's mechanisms"
        for group in ("tags", "design"):
            stated = self._typed.get(group)
            if stated and not getattr(self._spec, group):
                self._found.lost_inputs = True
            for key in getattr(self._spec, group):
                if isinstance(stated, dict) and key in stated and field_named(key, allowed) is None:
                    self._found.lost_inputs = True
                    self._problems.add(
                        self._place(group, key), f"'{key}' is not an input of {whose}. {hint(key, inputs)}"
                    )
        options = [name for definition in definitions for name in _option_names(definition)]
        for key in self._spec.options:
            if key in self._typed.get("options", ()) and key not in ("material", *options):
                cause = f"'{key}' is not an option of {whose}. {hint(key, options)}"
                self._problems.add(self._place("options", key), cause)

    def _options(self, entry: MechanismSpec, definition: Definition) -> dict[str, str]:
        known = "material", *_option_names(definition)
        return {name: value for name, value in self._spec.options.items() if name in known} | entry.options

    def _model(
        self, entry: MechanismSpec, _: Place, definition: Definition, material: str | None, typed_at: str
    ) -> Model:
        choices = ({"material": material} if material else {}) | self._options(entry, definition)
        if protection := definition.spec.protection:
            choices.pop(protection.since, None)
        return definition.model(choices, typed_at)

    def _mechanism(
        self,
        name: str,
        entry: MechanismSpec,
        place: Place,
        definition: Definition,
        material: str | None,
        typed_at: str,
    ) -> Mechanism | None:
        model_for, model = partial(self._model, entry, place, definition), None
        with self._problems.gathering():
            model = model_for(material, typed_at)
        with self._problems.gathering():
            # Any material will do for checking the item's tags and streams.
            model = model or definition.model({}, typed_at, or_first=True)
        if model is None:
            return None
        side, keys = entry.side or definition.spec.side, self._keys(name, entry, place, model)
        return Mechanism(
            name, model, model_for, side, keys, self._coated(entry, place, definition), definition.lineage
        )

    def _coated(self, entry: MechanismSpec, place: Place, definition: Definition) -> date | None:
        protection = definition.spec.protection
        if not (protection and (typed := self._options(entry, definition).get(protection.since))):
            return None
        try:
            return parse_day(typed)
        except ValueError as error:
            where = place if protection.since in entry.options else self._place
            self._problems.add(where("options", protection.since), str(error))
            return None

    def _keys(self, label: str, entry: MechanismSpec, place: Place, model: Model) -> dict[str, str]:
        """Mechanisms share an input where they take it from the same source."""
        spec, quantities = self._spec, model.quantities
        for group, keys in (("tags", entry.tags), ("design", entry.design)):
            for key in [key for key in keys if field_named(key, quantities) is None]:
                self._found.lost_inputs = True
                cause = f"'{key}' is not an input of '{model.spec.name}'. {hint(key, quantities)}"
                self._problems.add(place(group, key), cause)
        tags = self._by_input(spec.tags, quantities, lambda tag, _: tag, partial(self._place, "tags"))
        tags |= self._by_input(entry.tags, quantities, lambda tag, _: tag, partial(place, "tags"))
        design = self._by_input(spec.design, quantities, possible_measure, partial(self._place, "design"))
        design |= self._by_input(entry.design, quantities, possible_measure, partial(place, "design"))
        found = {}
        for node, stated in model.inputs.items():
            name = stated.name
            tag, value = tags.get(name), design.get(name)
            source = (
                name,
                quantities[name].unit,
                tag,
                value,
                None if tag or value is not None else stated.default,
            )
            shared = next((key for key, known in self._sources.items() if known == source), None)
            found[node] = key = shared or (f"{label}.{name}" if name in self._sources else name)
            self._sources[key] = source
            self._found.tags |= {key: tag} if tag else {}
            self._found.design |= {} if value is None else {key: value}
        return found

    def _by_input[Value](
        self,
        typed: Mapping[str, str | None],
        quantities: Mapping[str, Quantity],
        read: Callable[[str, Quantity], Value],
        place: Callable[[str], str],
    ) -> dict[str, Value | None]:
        found: dict[str, Value | None] = {}
        for key, value in typed.items():
            if name := field_named(key, quantities):
                try:
                    found[name] = None if value is None else read(value, quantities[name])
                except ValueError as error:
                    self._found.lost_inputs = True
                    self._problems.add(place(key), str(error))
        return found

    def _cladding(self, chosen: Collection[tuple[MechanismSpec, Place, Definition]]) -> Cladding | None:
        spec, place = self._spec, partial(self._place, "cladding")
        if (stated := spec.cladding) is None:
            return None
        inside = [
            pair for pair in zip(self._found.mechanisms, chosen, strict=True) if pair[0].side == "internal"
        ]
        if not inside:
            self._problems.add(place(), "cladding needs an internal mechanism, which this item lacks.")
        if not spec.in_service:
            self._problems.add(place(), "to tell how much cladding is left, the item needs `in_service`.")
        twins = []
        for mechanism, entry in inside:
            if stated.rate is not None:
                rated = MechanismSpec(name=_STATED_RATE, tags={"rate": None}, design={"rate": stated.rate})
                if (
                    definition := self._networks.definition(_STATED_RATE, None, spec.weights, place())
                ) is None:
                    return None
                entry = rated, lambda *_: place("rate"), definition
            twins.append(
                self._mechanism(f"cladding {mechanism.name}", *entry, stated.material, place("material"))
            )
        if None in twins or not twins:
            return None
        return Cladding(stated.material, stated.thickness_mm, tuple(filter(None, twins)), spec.nominal_mm)


def _option_names(definition: Definition) -> list[str]:
    protection = definition.spec.protection
    return [*definition.option_names, *([protection.since] if protection else [])]


def _numbered(names: Iterable[str]) -> list[str]:
    """
    >>> _numbered(["stated_rate", "cui", "stated_rate"])
    ['stated_rate', 'cui', 'stated_rate_2']
    """
    counts, found = Counter[str](), []
    for name in names:
        counts[name] += 1
        found.append(name if counts[name] == 1 else f"{name}_{counts[name]}")
    return found
