"""Turns what was typed for each item into an Item, and reports all that is wrong with it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bnrisk.core.errors import Problems, closest
from bnrisk.core.ids import id_key
from bnrisk.core.number_text import unit_in
from bnrisk.core.pipe import Pipe
from bnrisk.core.readings import Quantity
from bnrisk.core.validation import Place, validate
from bnrisk.network.model import NO_NETWORK
from bnrisk.plant.materials import material_named
from bnrisk.plant.mechanisms import CorrosionBuilder, Networks
from bnrisk.plant.piping import build_piping
from bnrisk.plant.register_inputs import Offer
from bnrisk.plant.release import build_release
from bnrisk.plant.schema import ItemSpec, keys_or_answer, reasons_in
from bnrisk.plant.screening import ScreeningReader
from bnrisk.plant.strengths import build_strength
from bnrisk.risk.item import Item
from bnrisk.risk.matrix import Consequence
from bnrisk.risk.mechanism import Mechanism
from bnrisk.risk.rules import Rules
from bnrisk.risk.thinning import TANK_FLOOR
from bnrisk.wall.locations import Assumed
from bnrisk.wall.piping import nominal_mm
from bnrisk.wall.tracks import WallSpec

_MERGED_WITH_DEFAULTS = ("tags", "design", "options", "weights", "api581", "release", "ruled_out")


def without_blanks(typed: Any) -> Any:
    """A key with nothing after it is the same as no key."""
    return (
        {key: value for key, value in typed.items() if value is not None}
        if isinstance(typed, Mapping)
        else typed
    )


class ItemBuilder:
    def __init__(
        self,
        folder: Path,
        defaults: Mapping[str, Any],
        rules: Rules,
        screening: ScreeningReader,
        has_walls: bool,
        problems: Problems,
    ) -> None:
        self.defaults, self.rules, self.problems = defaults, rules, problems
        self.screening, self.has_walls = screening, has_walls
        self.quantities: dict[str, Quantity] = {}
        self.networks = Networks(folder, problems)
        self._places: dict[str, str] = {}

    def build(self, typed: Any, place: Place) -> Item | None:
        """The item, unless it is too broken to check against the data."""
        typed = without_blanks(typed)
        if not isinstance(typed, dict):
            self.problems.add(
                place(), f"an item is a set of `key: value` pairs, such as `id: E-8`; found '{typed}'."
            )
            return None
        if "ruled_out" in typed:
            typed["ruled_out"] = reasons_in(typed["ruled_out"])
        typed |= {key: keys_or_answer(typed[key]) for key in ("api581", "release") if key in typed}
        # A register's row comes with its pipe already read.
        listed = typed.pop("pipe") if isinstance(typed.get("pipe"), Pipe) else None
        is_offered = isinstance(typed.get("offers"), list) and all(
            isinstance(each, Offer) for each in typed["offers"]
        )
        offers = typed.pop("offers") if is_offered else []
        merged = {**self.defaults, **typed}
        for key in _MERGED_WITH_DEFAULTS:
            if isinstance(self.defaults.get(key), dict) and isinstance(typed.get(key), dict):
                merged[key] = self.defaults[key] | typed[key]
        earlier = len(self.problems)
        if "id" not in merged and not any(closest(str(key), ["id"]) for key in merged):
            self.problems.add(place(), "'id' is missing.")
            merged["id"] = place()[-200:]
        spec = validate(ItemSpec, merged, place, self.problems)
        if spec is None:
            return None
        if (first := self._places.setdefault(id_key(spec.id), place("id"))) != place("id"):
            self.problems.add(place("id"), f"the id '{spec.id}' is already used at {first}.")
        piping, by_design_mm = build_piping(spec, listed, self.rules.codes, place, self.problems)
        if not spec.nominal_mm and (scheduled_mm := nominal_mm(piping.pipe)):
            spec = spec.model_copy(update={"nominal_mm": scheduled_mm})
        consequence, allowance = self._consequence(spec, place), self._allowance(spec, by_design_mm, place)
        reference = spec.reference_life_days or float(self.defaults["reference_life_days"])
        if (
            spec.remaining_days is not None
            and spec.remaining_days > reference
            and len(self.problems) == earlier
        ):
            self.problems.add(
                place("remaining_days"),
                f"{spec.remaining_days:g} is more than the reference life of {reference:g} days.",
            )
        strength = build_strength(spec, piping.pipe, place, self.problems)
        # A default with no fluid only completes the releases that items have.
        has_release = "release" in typed or "fluid" in (spec.release or ())
        stated_release = without_blanks(spec.release) if has_release else None
        release = build_release(stated_release, self.rules.matrix, place, self.problems)
        facts = self.screening.facts(spec, place)
        builder = CorrosionBuilder(spec, typed, place, self.networks, offers)
        if (corrosion := builder.build(may_go_by_measurements=self.has_walls)) is None:
            return None
        if strength and spec.injection_point:
            strength = strength.model_copy(update={"injection_point": True})
        is_injection_point = spec.injection_point or bool(strength and strength.injection_point)
        # A gauge reads the cladding with the base metal.
        whole_mm = spec.nominal_mm and spec.nominal_mm + (spec.cladding.thickness_mm if spec.cladding else 0)
        assumed = Assumed(
            spec.required_mm, whole_mm, spec.in_service, spec.piping_class, is_injection_point, piping
        )
        allowance_key = "corrosion_allowance_mm" if allowance == spec.corrosion_allowance_mm else "nominal_mm"
        is_scheduled = allowance_key == "nominal_mm" and not piping.has_stated_nominal
        gauge_error = spec.gauge_error_mm or self.rules.codes.gauge_error_mm
        selection = corrosion.mechanisms[0].model.selection if corrosion.mechanisms else {}
        item = Item(
            id=spec.id,
            description=spec.description,
            material=selection.get("material", spec.material),
            material_names=_material_names(spec.material, corrosion.mechanisms),
            mechanisms=corrosion.mechanisms,
            stream=spec.stream,
            tags=corrosion.tags,
            design=corrosion.design,
            reference_life_days=reference,
            remaining_days=reference if spec.remaining_days is None else spec.remaining_days,
            remaining_as_of=spec.remaining_as_of,
            base_pof_per_year=spec.base_pof_per_year,
            consequence=self.rules.matrix.with_area(consequence, release.steps) if release else consequence,
            given_consequence=consequence,
            release=release,
            in_service=spec.in_service,
            allowance_mm=allowance,
            wall=WallSpec(
                assumed,
                gauge_error,
                self.rules.settings.nominal_error,
                spec.tubes,
                spec.tube_method,
                bool(strength and strength.component == TANK_FLOOR),
                spec.corrosion_allowance_mm,
                components=spec.components,
            ),
            strength=strength,
            place=place(),
            screening=facts,
            lost_inputs=corrosion.lost_inputs,
            declines_network=NO_NETWORK.spec.name
            in (spec.network, *(entry.name for entry in spec.mechanisms)),
            is_intermittent=spec.intermittent,
            required_has_unit=bool(spec.required_mm and unit_in(merged.get("required_mm"))),
            allowance_has_unit=bool(allowance and (is_scheduled or unit_in(merged.get(allowance_key)))),
            cladding=corrosion.cladding,
            external_locations=tuple(spec.external_locations),
            interval_years=spec.interval,
            named_tags=frozenset(filter(None, [*spec.tags.values(), *corrosion.tags.values()])),
            required_mm=max(spec.required_mm or 0, by_design_mm or 0) or None,
        )
        if spec.external_locations and not item.on_side("external"):
            self.problems.add(
                place("external_locations"), "these need an external mechanism, such as `cui` or `external`."
            )
        for model in item.models:
            self.quantities = model.quantities | self.quantities
        return item

    def _consequence(self, spec: ItemSpec, place: Place) -> Consequence | None:
        try:
            return self.rules.matrix.consequence(spec.consequence) if spec.consequence else None
        except ValueError as error:
            self.problems.add(place("consequence"), str(error))
            return None

    def _allowance(self, spec: ItemSpec, by_design_mm: float | None, place: Place) -> float | None:
        allowances = [spec.corrosion_allowance_mm] if spec.corrosion_allowance_mm else []
        if spec.nominal_mm and (required := max(spec.required_mm or 0, by_design_mm or 0)):
            if required >= spec.nominal_mm:
                is_stated = required == spec.required_mm
                self.problems.add(
                    place("required_mm" if is_stated else "design_pressure"),
                    f"{required:.4g} mm is not below the nominal {spec.nominal_mm:g} mm."
                    + (not is_stated)
                    * " ASME B31.3 and the structural minimum require it. Check the design values.",
                )
            allowances.append(round(spec.nominal_mm - required, 9))
        return min(allowances, default=None)


def _material_names(typed: str | None, mechanisms: Sequence[Mechanism]) -> frozenset[str]:
    known = material_named(typed) if typed else None
    rows = [mechanism.model.selection.get("material") for mechanism in mechanisms]
    return frozenset(filter(None, [typed, known.grade if known else None, *rows]))
