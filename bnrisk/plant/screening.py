"""Reads the screening table with a site's additions, and what each item says for it."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from typing import Annotated, Any

from pydantic import Field, model_validator

from bnrisk.core.errors import Problems, closest, hint
from bnrisk.core.files import shipped
from bnrisk.core.ids import name_key
from bnrisk.core.number_text import parse_measure
from bnrisk.core.validation import Place, Schema, validate
from bnrisk.plant.materials import families, family_of
from bnrisk.plant.schema import Celsius, ItemSpec, Name, Names
from bnrisk.readers.names import field_named
from bnrisk.readers.yaml_file import read_yaml
from bnrisk.risk.item import TEMPERATURES
from bnrisk.risk.screening_rules import Rule, ScreeningFacts, ScreeningTable, widest


class _MechanismSpec(Schema):
    title: Name | None = None
    networks: Names = []
    spellings: Names = []


class _RuleSpec(Schema):
    suggest: Annotated[Names, Field(min_length=1)]
    service: Names = []
    insulated: bool | None = None
    families: Names = []
    beside: Name | None = None
    above_c: Celsius | None = None
    from_c: Celsius | None = None
    to_c: Celsius | None = None

    @model_validator(mode="after")
    def _can_hold(self) -> _RuleSpec:
        if self.insulated is False:
            raise ValueError("a rule can ask only for `insulated: true`. Leave the key out for all items.")
        if self.to_c is not None and any(
            low is not None and low > self.to_c for low in (self.above_c, self.from_c)
        ):
            raise ValueError(f"its temperatures end at {self.to_c:g} °C, before they start.")
        return self


class _TableSpec(Schema):
    services: dict[Name, Names] = {}
    mechanisms: dict[Name, _MechanismSpec | None] = {}
    rules: list[_RuleSpec] = []


@cache
def _shipped() -> _TableSpec:
    return _TableSpec(**read_yaml(shipped("configs", "screening.yaml")).data)


def shipped_titles() -> dict[str, str]:
    return {name: spec.title for name, spec in _shipped().mechanisms.items() if spec and spec.title}


def shipped_services() -> list[str]:
    return list(_shipped().services)


class _Vocabulary:
    """The names of one kind of thing, each with its spellings."""

    def __init__(self, kind: str, problems: Problems) -> None:
        self._kind, self._problems = kind, problems
        self._names: dict[str, str] = {}

    def get(self, typed: str) -> str | None:
        return self._names.get(_key(typed))

    def add(self, typed: str, spellings: Iterable[str], place: str) -> str:
        name = self._names.setdefault(_key(typed), typed)
        for spelling in spellings:
            if (other := self._names.setdefault(_key(spelling), name)) != name:
                self._problems.add(place, f"'{spelling}' already means the {self._kind} '{other}'.")
        return name

    def resolve(self, typed: Iterable[str], place: str) -> tuple[str, ...]:
        for word in (word for word in typed if not self.get(word)):
            near = self._names.get(closest(_key(word), self._names, 0.75) or "")
            advice = hint(near or word, self._names.values(), most=len(self._names))
            self._problems.add(place, f"'{word}' is not a known {self._kind}. {advice}")
        return tuple(dict.fromkeys(filter(None, map(self.get, typed))))


def _key(text: str) -> str:
    return re.sub("sulph", "sulf", name_key(text))


class ScreeningReader:
    """`typed` is the plant file's `screening`. It can add to the shipped table, and take nothing away."""

    def __init__(self, typed: Mapping[str, Any], place: Place, problems: Problems) -> None:
        site = validate(_TableSpec, typed, place, problems) or _TableSpec()
        self.additions = site.model_dump(exclude_defaults=True)
        self.services, self._mechanisms = _Vocabulary("service", problems), _Vocabulary("mechanism", problems)
        self._families = _Vocabulary("family of materials", problems)
        for family in families():
            self._families.add(family, [], "")
        titles, networks = dict[str, str](), dict[str, tuple[str, ...]]()
        for part in (_shipped(), site):
            for name, spellings in part.services.items():
                self.services.add(name, spellings, place("services", name))
            for key, entry in part.mechanisms.items():
                entry = entry or _MechanismSpec()
                spellings = [*entry.spellings, *filter(None, [entry.title])]
                name = self._mechanisms.add(key, spellings, place("mechanisms", key))
                titles[name] = entry.title or titles.get(name, name.replace("_", " "))
                networks[name] = (*networks.get(name, ()), *entry.networks)
        rules = [
            self._rule(rule, at, place) for part in (_shipped(), site) for at, rule in enumerate(part.rules)
        ]
        self.table = ScreeningTable(tuple(rules), titles, networks)

    def _rule(self, spec: _RuleSpec, at: int, place: Place) -> Rule:
        beside = self._mechanisms.resolve([spec.beside] if spec.beside else [], place("rules", at, "beside"))
        return Rule(
            suggest=self._mechanisms.resolve(spec.suggest, place("rules", at, "suggest")),
            service=self.services.resolve(spec.service, place("rules", at, "service")),
            insulated=bool(spec.insulated),
            families=self._families.resolve(spec.families, place("rules", at, "families")),
            beside=next(iter(beside), None),
            above_c=spec.above_c,
            from_c=spec.from_c,
            to_c=spec.to_c,
        )

    def named(self, service: list[str], ruled_out: Mapping[str, str], place: Place) -> dict[str, Any]:
        """These two keys, with each name as the table spells it."""
        return {
            "service": self.services.resolve(service, place("service")) if service else (),
            "ruled_out": {
                name: reason
                for typed, reason in ruled_out.items()
                for name in self._mechanisms.resolve([typed], place("ruled_out", typed))
            },
        }

    def facts(self, spec: ItemSpec, place: Place) -> ScreeningFacts:
        material = spec.options.get("material", spec.material)
        design = []
        for key, typed in spec.design.items():
            if typed and field_named(key, TEMPERATURES):
                # A network that reads it refuses a bad one. Otherwise the temperature stays unknown.
                with suppress(ValueError):
                    design.append(round(parse_measure(typed, "°C"), 9))
        return ScreeningFacts(
            table=self.table,
            insulated=spec.insulated,
            family=family_of(material) if material else None,
            components_checked=spec.components_checked,
            design_c=widest(*((value, value) for value in design)),
            has_temperature_tag=any(tag and field_named(key, TEMPERATURES) for key, tag in spec.tags.items()),
            **self.named(spec.service, spec.ruled_out, place),
        )
