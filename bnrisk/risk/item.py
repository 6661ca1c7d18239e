"""An item, with every name resolved and every number in the network's units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import combinations, product
from typing import Any

from bnrisk.core.files import content_hash
from bnrisk.core.ids import id_key
from bnrisk.core.readings import Quantity
from bnrisk.core.units import can_convert
from bnrisk.exposure.shares import Task
from bnrisk.exposure.steps import Span, Steps
from bnrisk.network.model import NO_NETWORK, Model
from bnrisk.network.schema import Input
from bnrisk.risk.consequence.area import ConsequenceArea
from bnrisk.risk.matrix import Consequence
from bnrisk.risk.mechanism import Cladding, Mechanism, Side
from bnrisk.risk.screening_rules import ScreeningFacts
from bnrisk.risk.thinning import Strength
from bnrisk.wall.tracks import SINCE_JUMP, WallSpec

# The networks' names for the inputs that say how hot an item is.
TEMPERATURES = ("temperature", "metal_temperature")

# Each further mechanism doubles the number of an item's subsets, and so the work.
MOST_MECHANISMS = 12
_ALWAYS: tuple[Span, ...] = ((-(2**63), 2**63 - 1),)


@dataclass(frozen=True, eq=False)
class Item:
    id: str
    description: str
    material: str | None
    # Empty for an item that is assessed from its measurements alone.
    mechanisms: tuple[Mechanism, ...]
    stream: str | None
    # These two are by the item's name for an input. That is the input's own, such as `temperature`; but
    # `cui.temperature` where a later mechanism has another source for it than the first.
    tags: dict[str, str]
    design: dict[str, float]
    reference_life_days: float
    remaining_days: float
    remaining_as_of: date | None
    base_pof_per_year: float | None
    consequence: Consequence | None
    in_service: date | None
    allowance_mm: float | None
    wall: WallSpec
    strength: Strength | None
    place: str
    screening: ScreeningFacts
    # Some tag or design value was refused, so a missing source has already been explained.
    lost_inputs: bool = False
    # It says `network: none`, and so may go without measurements too.
    declines_network: bool = False
    is_intermittent: bool = False
    # Its `required_mm` was typed with a unit, and so cannot be a slip of the unit.
    required_has_unit: bool = False
    allowance_has_unit: bool = False
    cladding: Cladding | None = None
    # The names of the measured locations at which the outside corrodes.
    external_locations: tuple[str, ...] = ()
    # `consequence` is the higher of these two.
    given_consequence: Consequence | None = None
    release: ConsequenceArea | None = None
    # The larger of the stated required thickness and that of its design.
    required_mm: float | None = None
    # Its material as typed, and as each rate table names it. `material` is one of these.
    material_names: frozenset[str] = frozenset()
    # The site's own longest time between two inspections.
    interval_years: float | None = None
    # By input: the value that a stream of fixed composition gives it.
    fixed: dict[str, float] = field(default_factory=dict)
    # Every tag that the plant file gives it, even one that no network of its own reads.
    named_tags: frozenset[str] = frozenset()

    @property
    def goes_by_interval(self) -> bool:
        """As a relief valve does. It needs no network and no readings."""
        return self.declines_network and self.interval_years is not None

    @property
    def has_network(self) -> bool:
        return bool(self.mechanisms)

    @property
    def base_nominal_mm(self) -> float | None:
        """Without the cladding."""
        whole_mm = self.wall.assumed.nominal
        return whole_mm and whole_mm - (self.cladding.thickness_mm if self.cladding else 0)

    @property
    def allowance_ends_at_mm(self) -> float | None:
        """The base metal's thickness once its corrosion allowance is gone."""
        nominal_mm = self.base_nominal_mm
        return max(nominal_mm - self.allowance_mm, 0) if nominal_mm and self.allowance_mm else None

    @cached_property
    def exposed(self) -> tuple[Mechanism, ...]:
        """Its mechanisms, and then their twins in the cladding."""
        return self.mechanisms + (self.cladding.mechanisms if self.cladding else ())

    @cached_property
    def twins(self) -> dict[Mechanism, Mechanism]:
        """Each internal mechanism's twin in the cladding, if there is one."""
        return (
            dict(zip(self.on_side("internal"), self.cladding.mechanisms, strict=True))
            if self.cladding
            else {}
        )

    @property
    def models(self) -> list[Model]:
        return [mechanism.model for mechanism in self.exposed]

    @property
    def first_model(self) -> Model:
        return self.mechanisms[0].model if self.mechanisms else NO_NETWORK

    def on_side(self, side: Side) -> list[Mechanism]:
        return [mechanism for mechanism in self.mechanisms if mechanism.side == side]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(mechanism.name for mechanism in self.mechanisms)

    @cached_property
    def subsets(self) -> list[Item]:
        """The item with each choice of fewer mechanisms. A side that has any keeps at least one."""

        def choices(mechanisms: list[Mechanism]) -> list[Sequence[Mechanism]]:
            sizes = range(1, len(mechanisms))
            return [mechanisms, *(chosen for size in sizes for chosen in combinations(mechanisms, size))]

        pairs = product(choices(self.on_side("internal")), choices(self.on_side("external")))
        return [self._with_only({*within, *without}) for within, without in list(pairs)[1:]]

    def _with_only(self, kept: set[Mechanism]) -> Item:
        if cladding := self.cladding:
            twins = tuple(twin for each, twin in self.twins.items() if each in kept)
            cladding = replace(cladding, mechanisms=twins)
        mechanisms = tuple(mechanism for mechanism in self.mechanisms if mechanism in kept)
        return replace(self, mechanisms=mechanisms, cladding=cladding)

    @cached_property
    def inspected_for(self) -> dict[str, Side]:
        """What an inspection can look for, by name. An item with no mechanism still thins from inside."""
        return {mechanism.name: mechanism.side for mechanism in self.mechanisms} or {"internal": "internal"}

    @cached_property
    def inspected_by_default(self) -> tuple[str, ...]:
        """What an inspection that names no mechanism looked for."""
        inside = [name for name, side in self.inspected_for.items() if side == "internal"]
        return tuple(inside or self.inspected_for)

    def is_external(self, location: str) -> bool:
        return any(
            id_key(location.removesuffix(SINCE_JUMP)) == id_key(name) for name in self.external_locations
        )

    @cached_property
    def has_layers(self) -> bool:
        """Whether its loss must be followed by side: it is clad, or corrodes from outside."""
        return bool(self.cladding or self.on_side("external"))

    @cached_property
    def coating(self) -> tuple[date, date] | None:
        """The days between which no external mechanism acts."""
        spans = [mechanism.coating for mechanism in self.on_side("external")]
        if not spans or None in spans:
            return None
        starts, ends = zip(*filter(None, spans), strict=True)
        return max(starts), min(ends)

    @cached_property
    def inputs(self) -> dict[str, Input]:
        """Those of all its mechanisms. Where they share one, the first describes it."""
        found: dict[str, Input] = {}
        for mechanism in self.exposed:
            for node, key in mechanism.keys.items():
                found.setdefault(key, mechanism.model.inputs[node])
        return found

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        found: dict[str, Quantity] = {}
        for mechanism in self.exposed:
            for key in mechanism.keys.values():
                found.setdefault(key, mechanism.model.quantities[self.inputs[key].name])
        return found

    @cached_property
    def rate_keys(self) -> frozenset[str]:
        """Its names for the inputs on which some rate depends, in its material."""
        return frozenset(
            key
            for mechanism in self.exposed
            for node, key in mechanism.keys.items()
            if node not in mechanism.model.unused
        )

    def keys_of(self, name: str) -> list[str]:
        """Its names for the inputs that the networks call `name`."""
        return [key for key, source in self.inputs.items() if source.name == name]

    @cached_property
    def temperature_keys(self) -> list[str]:
        keys = [key for name in TEMPERATURES for key in self.keys_of(name)]
        return [key for key in keys if can_convert("°C", self.quantities[key].unit)]

    @cached_property
    def network_sha256(self) -> str:
        hashes = [model.sha256 for model in self.models]
        return content_hash(hashes) if hashes[1:] else self.first_model.sha256

    def in_material(self, material: str, place: str) -> Item:
        """Made of that material throughout. `place` is where it was typed."""
        mechanisms = tuple(replace(old, model=old.model_for(material, place)) for old in self.mechanisms)
        if all(new.model is old.model for new, old in zip(mechanisms, self.mechanisms, strict=True)):
            return self
        name = mechanisms[0].model.selection.get("material", self.material)
        return replace(self, mechanisms=mechanisms, material=name, cladding=None)

    def tasks(self, steps: Mapping[str, Steps], outages: Sequence[Span]) -> list[tuple[Model, Task]]:
        """What the exposure of each of `exposed` is worked out from."""
        return [
            (each.model, each.task(steps, self.design, _ALWAYS if self._may_stand_unseen(each) else outages))
            for each in self.exposed
        ]

    def _may_stand_unseen(self, mechanism: Mechanism) -> bool:
        """With no temperature tag, nothing tells when an intermittent item is cold (ours)."""
        tagged = self.tags.keys() & self.temperature_keys & set(mechanism.keys.values())
        return self.is_intermittent and not tagged

    @cached_property
    def wall_record(self) -> dict[str, Any]:
        """The settings behind a measured wall. Those in `record` are not repeated."""
        wall, assumed = self.wall, self.wall.assumed
        return {
            "assumed": {
                "required": assumed.required,
                "nominal": assumed.nominal,
                "in_service": assumed.in_service and str(assumed.in_service),
                "piping_class": assumed.piping_class,
            },
            **({"pipe": pipe} if (pipe := assumed.piping and assumed.piping.record) else {}),
            "gauge_error_mm": wall.gauge_error_mm,
            "nominal_error": wall.nominal_error,
            "tubes": wall.tubes,
            "components": wall.components,
            "tube_method": wall.tube_method,
            "api581": self.strength.model_dump(exclude_defaults=True) if self.strength else None,
        }

    @cached_property
    def record(self) -> dict[str, Any]:
        """The settings behind a result that the result does not itself show."""
        is_plain = len(self.exposed) < 2 and not self.has_layers
        stated = {
            "selection": self.first_model.selection,
            "mechanisms": None if is_plain else [mechanism.record for mechanism in self.exposed],
            "cladding_mm": self.cladding and self.cladding.thickness_mm,
            "external_locations": list(self.external_locations) or None,
            "design": self.design,
            "stream": self.fixed,
            "interval_years": self.interval_years,
            "remaining_days": self.remaining_days,
            "remaining_as_of": self.remaining_as_of and str(self.remaining_as_of),
            "reference_life_days": self.reference_life_days,
            "base_pof_per_year": self.base_pof_per_year,
            "consequence": (given := self.given_consequence) and (given.value or given.category),
            "in_service": self.in_service and str(self.in_service),
            "corrosion_allowance_mm": self.allowance_mm,
            "piping_class": self.wall.assumed.piping_class or None,
            "injection_point": self.wall.assumed.is_injection_point or None,
            "intermittent": self.is_intermittent or None,
            **self.screening.record,
            # These give a POF even with no reading.
            "nominal_wall": self.strength and self.wall_record,
            "floor_allowance_mm": self.strength and self.wall.stated_allowance_mm,
        }
        return {key: value for key, value in stated.items() if value not in (None, {})}
