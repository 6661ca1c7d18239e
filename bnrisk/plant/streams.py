"""The plant file's streams: boiling ranges of the feed, and streams of fixed composition."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Any

from pydantic import BeforeValidator

from bnrisk.core.errors import Problems, hint
from bnrisk.core.ids import loose_key, name_key
from bnrisk.core.number_text import parse_measure, unit_in
from bnrisk.core.readings import Quantity
from bnrisk.core.units import convert
from bnrisk.core.validation import Place, Schema, validate
from bnrisk.plant.assays import typical_crude
from bnrisk.plant.mechanisms import possible_measure
from bnrisk.plant.schema import Name
from bnrisk.readers.names import field_named, words
from bnrisk.streams.cuts import CUT_PROPERTIES, HEAVIEST_C, HIGHEST_CUT_POINT_C, LIGHTEST_C, BoilingRange
from bnrisk.streams.mixing import StreamProperty


def _boiling_range(typed: object) -> BoilingRange:
    if not isinstance(typed, list | tuple) or len(typed) != 2:
        raise ValueError("give a start and an end, such as [450, 550], or [370, null] for a residue.")
    first, last = (
        None if edge is None or name_key(str(edge)) in words(end) else edge
        for edge, end in zip(typed, ("lightest", "heaviest"), strict=True)
    )
    if first is not None and last is not None and bool(unit_in(first)) != bool(unit_in(last)):
        unit = unit_in(first) or unit_in(last)
        if convert(1.0, unit, "°C") != 1:
            raise ValueError(f"write the unit after both ends, as in [700 {unit}, 1000 {unit}].")
    start = LIGHTEST_C if first is None else max(round(parse_measure(first, "°C"), 9), LIGHTEST_C)
    end = math.inf if last is None else round(parse_measure(last, "°C"), 9)
    if start > HIGHEST_CUT_POINT_C or (HEAVIEST_C < end < math.inf and not unit_in(last)):
        raise ValueError(
            f"{start if start > HIGHEST_CUT_POINT_C else end:g} °C is too high for a cut point. "
            "If it is in °F, write the unit after it. For a residue, write null as the end."
        )
    if start >= end:
        raise ValueError(f"the start, {start:g} °C, is not below the end, {end:g} °C.")
    return BoilingRange(start, end)


class _StreamSpec(Schema):
    cut: Annotated[Any, BeforeValidator(_boiling_range)]
    feed: Name | None = None


@dataclass(frozen=True)
class Stream:
    """`feed` names the feed's stream from which it is cut, where there could be doubt."""

    name: str
    boiling: BoilingRange
    feed: str | None
    place: str
    properties: dict[str, StreamProperty] = field(compare=False)

    @property
    def cut(self) -> list[float | None]:
        """As the plant file would give it, in °C."""
        return [edge if math.isfinite(edge) else None for edge in self.boiling]


@dataclass(frozen=True)
class FixedStream:
    """A stream whose composition does not follow the feed, such as a treated product. `typed` is by input."""

    name: str
    typed: Mapping[Any, Any]
    place: Place

    def values(self, quantities: Mapping[str, Quantity], problems: Problems) -> dict[str, float]:
        """By the name of the input, in its unit."""
        found = {}
        for key, typed in self.typed.items():
            try:
                if (name := field_named(str(key), quantities)) is None:
                    choices = hint(str(key), ["cut", *quantities])
                    raise ValueError(f"'{key}' is neither `cut` nor an input of any item. {choices}")
                found[name] = possible_measure(str(typed), quantities[name])
            except ValueError as error:
                problems.add(self.place(key), str(error))
        return found


def _is_fixed(entry: Any) -> bool:
    return isinstance(entry, Mapping) and bool(entry) and not entry.keys() & _StreamSpec.model_fields


def build_fixed_streams(typed: Mapping[str, Any], place: Place, problems: Problems) -> dict[str, FixedStream]:
    """By their keys, as for the other streams."""
    streams = {}
    for name, entry in typed.items():
        if _is_fixed(entry):
            streams[loose_key(name)] = FixedStream(name, entry, partial(place, name))
            if twin := next(
                (other for other in typed if other != name and loose_key(other) == loose_key(name)), None
            ):
                problems.add(place(name), f"'{name}' is the same name as '{twin}'.")
    return streams


def build_streams(typed: Mapping[str, Any], place: Place, problems: Problems) -> dict[str, Stream]:
    """Those with a boiling range, by the key under which items and feed rows name them."""
    streams: dict[str, Stream] = {}
    for name, entry in typed.items():
        if _is_fixed(entry):
            continue
        spec = validate(_StreamSpec, entry, partial(place, name), problems)
        # A faulty stream keeps its name, so that its items are not reported too.
        boiling = spec.cut if spec else BoilingRange(LIGHTEST_C, math.inf)
        properties = {each: StreamProperty(name, boiling, each, typical_crude()) for each in CUT_PROPERTIES}
        stream = Stream(name, boiling, spec.feed if spec else None, place(name), properties)
        if not name.strip():
            problems.add(stream.place, "a stream needs a name.")
        elif (earlier := streams.setdefault(loose_key(name), stream)) is not stream:
            problems.add(stream.place, f"'{name}' is the same name as '{earlier.name}'.")
    return streams
