"""Finds the feed from which each stream is cut, and works the stream out row by row."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from bnrisk.core.errors import Problems, hint, listing
from bnrisk.core.ids import loose_key, name_key
from bnrisk.core.notices import Notice
from bnrisk.core.number_text import unit_in
from bnrisk.core.readings import Readings
from bnrisk.core.units import can_convert, convert
from bnrisk.exposure.traces import Record, fraction_doubt
from bnrisk.plant.load import Plant
from bnrisk.plant.stream_records import FeedRow, StreamRecord
from bnrisk.plant.streams import Stream
from bnrisk.readers.feed import Feed
from bnrisk.readers.names import field_named, words
from bnrisk.streams.blends import Assay
from bnrisk.streams.mixing import Draw, MassFractions, StreamProperty

_NO_READINGS = Readings(np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0, dtype=object))
_NO_YIELD = "the blend has nothing in this boiling range"


class StreamFeeds:
    """Streams go by their keys. Whatever is wrong is added to the plant's `problems`."""

    def __init__(self, plant: Plant, feed: Feed) -> None:
        self._plant, self._feed = plant, feed
        # The feed's streams that the plant file gives no boiling range, with their names.
        self.uncut = {key: name for key, name in feed.streams.items() if key not in plant.streams}
        self.parents = {key: self._parent(key, stream) for key, stream in plant.streams.items()}
        self._records: dict[tuple[str, str, str | None], StreamRecord] = {}

    def _parent(self, key: str, stream: Stream) -> str:
        """A stream with a name of its own, such as kerosene, is never taken for the whole crude."""
        feed, named = self._feed, [name for name in self.uncut.values() if name]
        if stream.feed is not None:
            if loose_key(stream.feed) not in self.uncut and feed.readings:
                advice = hint(stream.feed, named) if named else "Leave `feed` out."
                self._plant.problems.add(stream.place, f"the feed has no stream '{stream.feed}'. {advice}")
            return loose_key(stream.feed)
        if key in feed.blends:
            return key
        whole_names = {"", *words("whole_crude"), *words("whole_feed")}
        found = [other for other in self.uncut if other in feed.blends] or [
            other for other in self.uncut if name_key(other) in whole_names
        ]
        if len(found) > 1 or (named and not found and key not in feed.streams):
            self._plant.problems.add(
                stream.place,
                f"say which whole crude {stream.name} is cut from, as in `feed: {named[0]}`. "
                f"The feed has {listing(named)}.",
            )
        return found[0] if found else ""

    def has(self, key: str | None, name: str) -> bool:
        """Whether the feed gives this input for the stream."""
        readings = self._feed.readings
        return (key, name) in readings or (key in self.parents and (self.parents[key], name) in readings)

    def record(self, key: str, name: str, as_given: Callable[[str], Record]) -> Record:
        """`as_given` has the input's record for one of the feed's streams, as the files give it."""
        if (stream := self._plant.streams.get(key)) is None:
            return as_given(key)
        given, whole = as_given(key), as_given(self.parents[key])
        if name not in stream.properties:
            return given if (key, name) in self._feed.readings else whole
        if (key, name, whole.unit) not in self._records:
            self._records[key, name, whole.unit] = self._cut_from(key, name, whole)
        return self._records[key, name, whole.unit]

    def _cut_from(self, key: str, name: str, whole: Record) -> StreamRecord:
        stream, unit = self._plant.streams[key], self._plant.quantities[name].unit

        def record(label: str, readings: Readings) -> Record:
            if unit and can_convert(unit, whole.unit):
                readings = replace(readings, values=convert(readings.values, unit, whole.unit))
            return Record("feed", label, whole.quantity, readings, whole.settings, whole.zone)

        fed = self._feed.readings.get((self.parents[key], name), _NO_READINGS)
        rows = list(self._rows(self.parents[key], stream.properties[name], fed, whole.hold))
        values = np.array([row.draw.value for row in rows], dtype=np.float64).round(9)
        reasons = np.full(len(rows), _NO_YIELD, dtype=object)
        reasons[np.isnan(fed.values)] = fed.reasons
        cut = replace(fed, values=values, reasons=reasons[np.isnan(values)])
        measured = self._feed.laboratory.get((key, name), _NO_READINGS)
        laboratory = record(f"the {stream.name} feed's {name}", measured)
        return StreamRecord(stream, name, laboratory, record(stream.properties[name].label, cut), rows, whole)

    def _rows(self, parent: str, measure: StreamProperty, fed: Readings, hold: int) -> Iterator[FeedRow]:
        blends = self._feed.blends.get(parent, {})
        blended_at = sorted(blends)
        tested = self._feed.laboratory.get((parent, measure.name), _NO_READINGS)
        results = dict(zip(tested.times.tolist(), map(repr, tested.values.tolist()), strict=True))

        @cache
        def figures(crude: Assay) -> list[float | None]:
            return [*map(_stored, measure.of_crude(crude)[:2]), crude.properties[measure.name]]

        for at, whole in zip(fed.times.tolist(), fed.values.tolist(), strict=True):
            latest = bisect_right(blended_at, at) - 1
            running = blends[blended_at[latest]] if latest >= 0 and at - blended_at[latest] < hold else []
            shares = sorted([crude.name, round(share, 12)] for blend in running for crude, share in blend)
            crudes = {crude.name: figures(crude) for blend in running for crude, _ in blend}
            yield FeedRow(at, _draw(measure, running, whole), [shares, results.get(at)], crudes)


def check_fixed_streams(plant: Plant, feed: Feed) -> list[Notice]:
    """A fixed value must not pass over the feed's rows for its stream, nor a fraction for a per cent."""
    doubts = []
    for key, stream in plant.fixed_streams.items():
        for name, value in stream.values(plant.feed_quantities, Problems()).items():
            if (key, name) in feed.readings:
                cause = f"the feed has rows of {name} for '{stream.name}' too. Keep one of the two."
                plant.problems.add(stream.place(), cause)
            if not any(
                unit_in(typed)
                for typed_name, typed in stream.typed.items()
                if field_named(str(typed_name), [name])
            ):
                doubts += fraction_doubt(
                    f"The {name} of {stream.name}", plant.feed_quantities[name], np.array([value])
                )
    return doubts


def _draw(measure: StreamProperty, blends: list[MassFractions], whole: float) -> Draw:
    if math.isnan(whole):
        return Draw(measure.typical_yield_pct, math.nan)
    draws = [measure.of_blend(blend, whole) for blend in blends] or [measure.of_whole(whole)]
    return max(draws, key=lambda draw: draw.value)


def _stored(figure: float) -> float | None:
    return None if math.isnan(figure) else round(figure, 9)
