"""What a scenario does to one input of an item."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bnrisk.core.arrays import Floats
from bnrisk.core.errors import listing
from bnrisk.core.ids import loose_key
from bnrisk.core.notices import Notice
from bnrisk.core.readings import Quantity
from bnrisk.exposure.conditions import all_edges
from bnrisk.exposure.steps import Steps
from bnrisk.exposure.traces import Trace
from bnrisk.plant.data import PlantData
from bnrisk.plant.stream_records import StreamTrace
from bnrisk.risk.item import Item
from bnrisk.streams.mixing import MassFractions, StreamProperty, blended

_OF_THE_CRUDES = ("stream_estimated", "cuts_doubtful", "cuts_above_whole")


@dataclass(frozen=True)
class Change:
    """value × scale + shift, then held between floor and cap. Setting a value is a scale of zero."""

    scale: float = 1.0
    shift: float = 0.0
    floor: float = -np.inf
    cap: float = np.inf

    def __call__(self, values: Floats) -> Floats:
        changed = values * self.scale + self.shift if self.scale else np.full_like(values, self.shift)
        return np.clip(changed, self.floor, self.cap)

    @classmethod
    def of(cls, quantity: Quantity, **operations: float) -> Change:
        if "set" in operations:
            operations = operations | {
                "scale": 0,
                "shift": operations["set"] * operations.get("scale", 1) + operations.get("shift", 0),
            }
        floor, cap = operations.get("floor", quantity.possible[0]), operations.get("cap", np.inf)
        return cls(operations.get("scale", 1), operations.get("shift", 0), floor, cap)

    def of_trace(self, trace: Trace, stream: str | None) -> Trace:
        steps = Steps(trace.steps.edges, self(trace.steps.values))
        # A value that is set does not rest on the sensor.
        return replace(trace, steps=steps, varies=trace.varies and bool(self.scale))

    def of_design(self, value: float, stream: str | None) -> float:
        return float(self(np.array([value]))[0])


@dataclass(frozen=True, kw_only=True)
class BlendChange(Change):
    """`crudes` take the place of all but the share `scale` of the feed.

    An item on one of `streams`, which are by key, takes their cut of that stream in place of their whole.
    """

    crudes: MassFractions
    streams: Mapping[str, StreamProperty]

    def of_trace(self, trace: Trace, stream: str | None) -> Trace:
        if trace.source == "stream":
            # A fixed composition does not follow the crude.
            return trace
        if (measure := self.streams.get(loose_key(stream or ""))) is None:
            return super().of_trace(trace, stream)
        steps, added = trace.steps, measure.of_blend(self.crudes)
        typical = Steps.constant(measure.typical_yield_pct, steps.edges[0], steps.edges[-1])
        yields = trace.yields if isinstance(trace, StreamTrace) else typical
        edges = all_edges([steps, yields])
        mass, values = blended(self.scale * yields.at(edges[:-1]), steps.at(edges[:-1]), added)
        kept = [warning for warning in trace.warnings if self.scale or warning.code not in _OF_THE_CRUDES]
        warnings = list(dict.fromkeys([*kept, *measure.notices([added])]))
        if not added.yield_pct and self.scale:
            return replace(trace, warnings=warnings)
        trace = replace(trace, steps=Steps(edges, values), warnings=warnings)
        return replace(trace, yields=Steps(edges, mass)) if isinstance(trace, StreamTrace) else trace

    def of_design(self, value: float, stream: str | None) -> float:
        if (measure := self.streams.get(loose_key(stream or ""))) is None:
            return super().of_design(value, stream)
        mass, added = np.array([self.scale * measure.typical_yield_pct]), measure.of_blend(self.crudes)
        return float(blended(mass, np.array([value]), added)[1][0]) if added.yield_pct else value


def about_streams(
    changes: Sequence[tuple[str, Change]], items: Sequence[Item], data: PlantData
) -> list[Notice]:
    """Where a change may not do to a stream what its author expects."""
    found, streams = [], data.plant.streams
    if any(isinstance(change, BlendChange) for _, change in changes) and len(data.streams.uncut) > 1:
        text = (
            "A blend gives the whole crude's figures to every stream that has no boiling range under "
            "`streams`. Acid and sulphur gather in some cuts, so those may fare worse."
        )
        found.append(Notice("whole_crude_blend", text))
    cut = [streams[key] for item in items if (key := loose_key(item.stream or "")) in streams]
    if names := dict.fromkeys(
        name
        for name, change in changes
        if any(name in stream.properties for stream in cut)
        and not isinstance(change, BlendChange)
        and (change.shift or change.floor > 0 or change.cap < np.inf)
    ):
        text = (
            f"The change of {listing(names)} is made to each stream's own value, not to the whole crude's. "
            "A crude with that value could give its heavy streams more. To change the crude, use `scale` or "
            "a blend."
        )
        found.append(Notice("stream_value_changed", text))
    return found


def about_other_temperatures(changes: Sequence[tuple[str, Change]], items: Sequence[Item]) -> list[Notice]:
    """A hotter process means a hotter tube skin, but each is an input of its own."""
    moved, left = {name for name, _ in changes}, dict[str, list[str]]()
    for item in items:
        names = {item.inputs[key].name for key, quantity in item.quantities.items() if quantity.unit == "°C"}
        for name in sorted(names - moved) if names & moved else ():
            left.setdefault(name, []).append(item.id)
    return [
        Notice(
            "temperature_unchanged",
            f"The {name} of {listing(ids)} stays as it was, though another of its temperatures is changed. "
            f"If it would rise too, the result is too mild: change `{name}` as well.",
        )
        for name, ids in left.items()
    ]
