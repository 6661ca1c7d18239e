"""Reads a plant's data files, and finds each item's evidence in them."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from bnrisk.core.errors import Problems, closest, hint, listing
from bnrisk.core.file_summary import FileSummary
from bnrisk.core.ids import loose_key
from bnrisk.core.notices import Notice
from bnrisk.core.periods import Quarter
from bnrisk.core.readings import Quantity, Readings
from bnrisk.core.units import UnitError, convert
from bnrisk.exposure.cold import ColdSpells
from bnrisk.exposure.steps import Steps
from bnrisk.exposure.traces import Origin, Record, Trace
from bnrisk.plant.assays import read_crudes
from bnrisk.plant.load import Plant
from bnrisk.plant.log_data import LogData
from bnrisk.plant.materials import family_of
from bnrisk.plant.stream_feeds import StreamFeeds, check_fixed_streams
from bnrisk.plant.uncut_items import about_uncut
from bnrisk.plant.wall_data import WallData
from bnrisk.plant.windows import Window, limit_warnings
from bnrisk.readers.crudes import Assays
from bnrisk.readers.feed import Feed, read_feed
from bnrisk.readers.historian import Channel, Historian, read_historian
from bnrisk.readers.inspections import InspectionLog, read_inspections
from bnrisk.risk.case import Evidence
from bnrisk.risk.item import Item

_NO_READINGS = Readings(np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0, dtype=object))


def process_channels(plant: Plant) -> set[Channel]:
    channels = {
        Channel(tag, item.quantities[name]) for item in plant.items for name, tag in item.tags.items()
    }
    return channels | {Channel(window.tag, window.quantity) for window in plant.windows if window.tag}


def read_process(plant: Plant) -> Historian | None:
    """None if the files are refused, with the reasons added to the plant's `problems`."""
    with plant.problems.gathering():
        return read_historian(plant.sources.get("process", []), process_channels(plant), plant.rules.zone)
    return None


class PlantData:
    """Whatever is wrong is added to the plant's `problems`; `warnings` are doubts that stop nothing."""

    def __init__(
        self,
        plant: Plant,
        process: Historian | None,
        *,
        exports_may_be_gone: bool,
        recorded_items: Collection[str] = (),
        recorded_locations: Sequence[tuple[str, str]] = (),
    ) -> None:
        self.plant, self.warnings = plant, list[Notice]()
        self.historian = process or Historian()
        self.feed, self.assays, self.log = Feed(), Assays(), InspectionLog()
        self._process_is_whole = process is not None
        self.missing_tags, self._may_be_gone = Problems(), exports_may_be_gone
        self._recorded_items = recorded_items
        self._records: dict[object, Record] = {}
        self._feed_is_whole = self._read(exports_may_be_gone)
        self.streams = StreamFeeds(plant, self.feed)
        self.walls = WallData(plant, recorded_locations)
        plant.items = [self._settled(item) for item in plant.items]
        self.records = {item.id: self._item_records(item) for item in plant.items}
        self.window_records = {window.id: self._window_record(window) for window in plant.windows}
        for window in plant.windows:
            self.warnings += limit_warnings(window, self.window_records[window.id].readings)
        self._screen_cold_readings()
        self.warnings += (
            [warning for file in self.files for warning in file.warnings]
            + list(dict.fromkeys(self.assays.warnings))
            + self.historian.warnings
            + self.walls.warnings
        )
        self.inspections = LogData(plant, self.log, self.walls.by_item, self.span)
        self.warnings += self.inspections.warnings
        self._check_streams()
        self.warnings += about_uncut(plant, self.records) + check_fixed_streams(plant, self.feed)

    @property
    def files(self) -> list[FileSummary]:
        return [
            *self.plant.files,
            *self.historian.files,
            *self.feed.files,
            *self.assays.files,
            *self.log.files,
            *self.walls.files,
        ]

    @property
    def tag_warnings(self) -> list[Notice]:
        """A tag that no export has stops no update, as it may only have dropped out of one."""
        return [Notice("tag_missing", str(problem)) for problem in self.missing_tags]

    @property
    def span(self) -> tuple[int, int] | None:
        """The first and last process reading; with no process data, the feed's, or the last
        survey's quarter.
        """
        if (
            "process" in self.plant.live
            and (found := self.historian.span)
            and (asked := self.plant.live_span)
        ):
            # The margins around the time asked for are no quarters of their own.
            first, until = max(found[0], asked[0]), min(found[1], asked[1] - 1)
            return (first, until) if first <= until else None
        if "process" in self.plant.sources:
            return self.historian.span
        times = [int(time) for readings in self.feed.readings.values() for time in readings.times]
        if not any(item.has_network for item in self.plant.items) or not times:
            last = max(
                (measured.days[-1] for measured in self.walls.by_item.values() if measured.days), default=None
            )
            start, end = Quarter.of(last).bounds(self.plant.rules.zone) if last else (0, 0)
            return (start, end - 1) if last else None
        return min(times), max(times)

    def _settled(self, item: Item) -> Item:
        """An item with measurements and no tags goes by them alone, unless it has a source for
        every input.
        """
        is_measured = item.id in self.walls.by_item
        is_bare = not (item.has_network or item.declines_network or is_measured)
        if is_bare and item.material and not family_of(item.material) and item.id not in self._recorded_items:
            # The ledger can hold no readings of a new item, so this is most likely a misspelling.
            self.plant.problems.add(
                item.place,
                f"{item.id} has no measurements, and its material '{item.material}' is not known. "
                f"{hint(item.material, self.plant.materials)} An item of another material needs measurements "
                "first, or `network: none`.",
            )
        elif is_bare and not self._may_be_gone:
            self.plant.problems.add(
                item.place,
                f"{item.id} has no measurements. Add some, "
                "or give it a material of the rate table and `tags`. To list it with its base POF alone, "
                "set `network: none`.",
            )
        fed = {name for _, name in self.feed.readings}
        if (
            is_measured
            and not item.tags
            and len(item.exposed) == 1
            and any(
                key not in item.design | item.fixed and source.name not in fed and source.default is None
                for key, source in item.inputs.items()
            )
        ):
            return replace(item, mechanisms=(), design={})
        return item

    def _read(self, exports_may_be_gone: bool) -> bool:
        """Read the other files, and say whether the feed is all there to be checked against."""
        plant, problems = self.plant, self.plant.problems
        sources, zone = plant.sources, plant.rules.zone
        needed = ("crudes", "items", *(["cuts"] if sources.get("feed") else []))
        for role, place, pattern in plant.unmatched:
            if exports_may_be_gone and role not in needed:
                self.warnings.append(Notice("no_file", f"{place}: no file matches '{pattern}'."))
            else:
                problems.add(place, f"no file matches '{pattern}'. Paths start from the plant file's folder.")
        with problems.gathering():
            self.log = read_inspections(
                sources.get("inspections", []), zone, [item.id for item in plant.items]
            )
        with problems.gathering():
            if plant.quantities:
                self.assays = read_crudes(sources, plant.feed_quantities)
                self.feed = read_feed(sources.get("feed", []), plant.feed_quantities, self.assays, zone)
            return (
                "feed" not in sources
                or bool(self.feed.readings)
                or not (exports_may_be_gone or plant.unmatched or "feed" in plant.live)
            )
        return False

    def _item_records(self, item: Item) -> dict[str, Record]:
        """The record behind each measured input. The other inputs take their design value or default."""
        records = {}
        untagged = [source for key, source in item.inputs.items() if key not in item.tags | item.fixed]
        fed = [
            source.name for source in untagged if any(name == source.name for _, name in self.feed.readings)
        ]
        stream = self._stream(item, fed)
        for key, source in item.inputs.items():
            name, is_lacking = source.name, key not in item.design and source.default is None
            if key in item.tags:
                records[key] = self._tag_record(item, key)
            elif key in item.fixed:
                continue
            elif self.streams.has(stream, name) or (is_lacking and not self._feed_is_whole):
                records[key] = self._feed_record(item, stream or "", name, item.quantities[key])
            elif is_lacking and stream is not None and not item.lost_inputs:
                self.plant.problems.add(
                    item.place,
                    f"{item.id} has no source for {key}. Give it a tag under `tags`, a column in the feed, "
                    "or a value under `design`.",
                )
        return records

    def _thermometers(self, item: Item) -> dict[str, Record]:
        """The tags that give the item's temperatures, unless the item may stand cold at any time."""
        records = {} if item.is_intermittent else self.records[item.id]
        return {
            key: record
            for key in item.temperature_keys
            if (record := records.get(key)) and record.source == "tag"
        }

    def _screen_cold_readings(self) -> None:
        rules = self.plant.rules
        tags = {
            (item, key): record
            for item in self.plant.items
            for key, record in self._thermometers(item).items()
        }
        usually_hot = {record for record in set(tags.values()) if record.is_usually_hot}
        hot = {
            (item, key): record
            for (item, key), record in tags.items()
            if record in usually_hot
            or convert(item.design.get(key, -np.inf), record.unit, "°C") > rules.settings.hot_above_c
        }
        self._cold = ColdSpells(list(dict.fromkeys(hot.values())), rules.outages, rules.settings)
        self._not_known_hot = {place: record for place, record in tags.items() if place not in hot}
        for (item, key), record in hot.items():
            self.records[item.id][key] = self._cold.screened(record)

    def _stream(self, item: Item | Window, fed: list[str]) -> str | None:
        """The key of the item's feed stream, or None if that is in doubt."""
        streams, cuts = self.streams.uncut, self.plant.streams
        named = [name for name in streams.values() if name]
        # What a stream of fixed composition does not state comes from the feed, as if it had no name.
        is_fixed = loose_key(item.stream or "") in self.plant.fixed_streams.keys() - streams
        if item.stream is not None and not is_fixed:
            if loose_key(item.stream) in {*streams, *cuts} or not self._feed_is_whole:
                return loose_key(item.stream)
            named += [stream.name for stream in (cuts | self.plant.fixed_streams).values()]
            advice = hint(item.stream, named) if named else "The feed has no `stream` column."
            self.plant.problems.add(
                item.place,
                f"the feed has no stream '{item.stream}'. {advice} "
                "If it is a cut of the feed, give its boiling range under `streams`. If its composition is "
                "fixed, give that there.",
            )
            return None
        if "" in streams or len(streams) <= 1 or not fed:
            return "" if "" in streams else next(iter(streams), "")
        self.plant.problems.add(
            item.place, f"{item.id} needs a `stream`, as the feed has several: {listing(named)}."
        )
        return None

    def _tag_record(self, item: Item, name: str) -> Record:
        channel, rules = Channel(item.tags[name], item.quantities[name]), self.plant.rules
        if channel not in self._records:
            readings, doubt = self.historian.readings.get(channel), None
            if "process" not in self.plant.sources:
                self.plant.problems.add(
                    item.place, f"the tag '{channel.tag}' needs a file under `data.process`."
                )
            elif readings is None and self._process_is_whole:
                doubt = Notice("tag_missing", f"The tag '{channel.tag}' is not in the process data.")
                if self.historian.files:
                    self.missing_tags.add(
                        item.place,
                        f"the tag '{channel.tag}' is not in the process data. {self._tag_hint(channel.tag)}",
                    )
            self._records[channel] = Record(
                "tag",
                channel.tag,
                channel.quantity,
                readings or _NO_READINGS,
                rules.settings,
                rules.zone,
                doubt,
                rules.outages,
            )
        return self._records[channel]

    def _tag_hint(self, tag: str) -> str:
        if len(self.missing_tags) > 50:
            return ""
        unnamed = [note for file in self.historian.files for note in file.notes if "no header" in note]
        return (
            unnamed[0]
            if unnamed and not closest(tag, self.historian.tags)
            else hint(tag, self.historian.tags)
        )

    def _feed_record(self, item: Item | Window, stream: str, name: str, quantity: Quantity) -> Record:
        return self.streams.record(stream, name, lambda key: self._as_given(item, key, name, quantity))

    def _as_given(self, item: Item | Window, stream: str, name: str, quantity: Quantity) -> Record:
        unit, rules = quantity.unit, self.plant.rules
        if (key := (stream, name, unit)) not in self._records:
            readings = self.feed.readings.get((stream, name), _NO_READINGS)
            try:
                values = convert(readings.values, self.plant.quantities[name].unit, unit)
            except UnitError as error:
                self.plant.problems.add(item.place, f"the networks disagree on the unit of {name}: {error}")
                values = readings.values
            label = (
                f"the {self.feed.streams[stream]} feed's {name}"
                if self.feed.streams.get(stream)
                else f"the feed's {name}"
            )
            converted = replace(readings, values=values)
            self._records[key] = Record("feed", label, quantity, converted, rules.settings, rules.zone)
        return self._records[key]

    def _check_streams(self) -> None:
        """Rows that no item takes, but which look meant for one that an item does."""
        used = {key[0] for key in self._records if isinstance(key, tuple)}
        for key, name in self.feed.streams.items():
            if used and key not in used and (meant := closest(key, used, 0.85) if key else min(used)):
                what = f"the stream '{name}'" if key else "rows with no stream"
                self.warnings.append(
                    Notice(
                        "stream_unused",
                        f"No item uses {what} in the feed. Was '{self.feed.streams.get(meant, meant)}' "
                        "meant?",
                    )
                )

    def _window_record(self, window: Window) -> Record:
        rules = self.plant.rules
        if window.tag:
            channel = Channel(window.tag, window.quantity)
            if channel not in self.historian.readings and self.historian.files:
                self.warnings.append(
                    Notice(
                        "tag_missing",
                        f"The tag '{window.tag}' of the window {window.id} is not in the process data. "
                        f"{hint(window.tag, self.historian.tags)}",
                    )
                )
            # A window on a rolling mean asks about averages.
            breaches = (
                None
                if window.rolling_mean
                else self.historian.with_breaches(channel, window.low, window.high)
            )
            readings = breaches or self.historian.readings.get(channel, _NO_READINGS)
            return (None if breaches else self._records.get(channel)) or Record(
                "tag",
                window.tag,
                window.quantity,
                readings,
                rules.settings,
                rules.zone,
                outages=rules.outages,
            )
        if loose_key(window.stream or "") in self.plant.fixed_streams.keys() - self.streams.uncut:
            self.plant.problems.add(
                window.place, f"'{window.stream}' has a fixed composition, so there is nothing to watch."
            )
        stream = self._stream(window, [window.feed] if window.feed else [])
        return self._feed_record(window, stream or "", window.feed or "", window.quantity)

    def traces(self, item: Item, quarter: Quarter, *, hot_inputs: Sequence[str] = ()) -> dict[str, Trace]:
        """`hot_inputs` is the ledger's word, for an item whose hot quarters' exports may be gone."""
        records, bounds = self.records[item.id], quarter.bounds(self.plant.rules.zone)
        for key in hot_inputs:
            if record := self._not_known_hot.get((item, key)):
                records = records | {key: self._cold.screened(record)}
        return {
            name: self._trace(records[name], *bounds)
            if name in records
            else unmeasured_trace(item, name, *bounds)
            for name in item.quantities
        }

    def _trace(self, record: Record, start: int, end: int) -> Trace:
        """Outside the time asked for, a live source gives only a margin, which must not revise the ledger."""
        trace, asked = record.trace(start, end), self.plant.live_span
        if asked is None or (asked[0] <= start and end <= asked[1]):
            return trace
        if any(source.name in trace.files for sources in self.plant.live.values() for source in sources):
            record = Record(
                record.source, record.name, record.quantity, _NO_READINGS, record.settings, record.zone
            )
        return record.trace(start, end)

    def evidence(
        self, item: Item, quarter: Quarter, still_open: Sequence[int] = (), *, hot_inputs: Sequence[str] = ()
    ) -> Evidence:
        traces = self.traces(item, quarter, hot_inputs=hot_inputs)
        return Evidence(traces, self.inspections.count(item, quarter, still_open), self.inspections.files)


def unmeasured_trace(item: Item, name: str, start: int, end: int) -> Trace:
    unit = item.quantities[name].unit
    if name in item.fixed:
        return _constant_trace("stream", name, unit, item.fixed[name], start, end)
    if name in item.design:
        return _constant_trace("design", name, unit, item.design[name], start, end)
    return _constant_trace("default", name, unit, item.inputs[name].default, start, end)


def forget_constant_traces() -> None:
    _constant_trace.cache_clear()


@lru_cache(maxsize=2**15)
def _constant_trace(
    source: Origin, name: str, unit: str | None, value: float | None, start: int, end: int
) -> Trace:
    return Trace(source, name, unit, Steps.constant(np.nan if value is None else value, start, end))
