"""Historian exports, read into each wanted tag's readings."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np

from bnrisk.core.arrays import Bools, Floats, Ints, spans
from bnrisk.core.errors import Problems, counted, listing, refuse
from bnrisk.core.file_summary import FileSummary
from bnrisk.core.ids import id_key, match_ids
from bnrisk.core.notices import Notice
from bnrisk.core.number_text import looks_numeric
from bnrisk.core.periods import DAY, DAYS_PER_YEAR, local_time
from bnrisk.core.ramps import looks_compressed
from bnrisk.core.readings import Quantity, Readings
from bnrisk.core.units import can_convert
from bnrisk.readers import limits
from bnrisk.readers.borrowed import fit_borrowed
from bnrisk.readers.containers import open_sheets
from bnrisk.readers.date_text import parse_stamp
from bnrisk.readers.grid import Column, Grid
from bnrisk.readers.historian_headers import HeaderOnly
from bnrisk.readers.historian_layout import Layout, Values, find_layout
from bnrisk.readers.historian_settings import SettingsCheck
from bnrisk.readers.historian_units import TagUnits, rows_by_unit
from bnrisk.readers.margins import note_skipped, warn_if_cut_short
from bnrisk.readers.names import field_named, split_unit
from bnrisk.readers.numbers import (
    Numbers,
    add_signs,
    consume_numbers,
    in_unit,
    is_same_unit,
    parse_numbers,
)
from bnrisk.readers.quality import marked_bad, sign_in_quality
from bnrisk.readers.readings import merge, screen
from bnrisk.readers.source import Source
from bnrisk.readers.times import Times, read_times

# The rows that a sheet holds in .xls and in .xlsx.
_FULL_SHEETS = (65_536, 1_048_576)


@dataclass(frozen=True)
class Channel:
    """A tag, and what it is expected to measure."""

    tag: str
    quantity: Quantity = field(default_factory=Quantity)
    # "minimum" or "maximum", for such a column beside the tag's averages.
    extreme: str = ""


@dataclass
class Historian:
    readings: dict[Channel, Readings] = field(default_factory=dict)
    extremes: dict[Channel, Readings] = field(default_factory=dict)
    tags: list[str] = field(default_factory=list)
    files: list[FileSummary] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    # The first and last instant in any file, whatever the tag.
    span: tuple[int, int] | None = None

    def with_breaches(self, channel: Channel, low: float | None, high: float | None) -> Readings | None:
        """The readings with each average replaced by an extreme that is outside the limits, if any is."""
        readings, found = self.readings.get(channel), None
        for extreme, limit, sign in (("minimum", low, -1), ("maximum", high, 1)):
            peaks = self.extremes.get(replace(channel, extreme=extreme))
            if readings is None or peaks is None or limit is None:
                continue
            _, rows, beside = np.intersect1d(readings.times, peaks.times, return_indices=True)
            is_out = sign * peaks.values[beside] >= np.maximum(sign * readings.values[rows], sign * limit)
            if is_out.any():
                found = found or replace(readings, values=readings.values.copy())
                found.values[rows[is_out]] = peaks.values[beside[is_out]]
        return found


def read_historian(
    sources: Sequence[Source], channels: Collection[Channel], zone: ZoneInfo, other_tags: Collection[str] = ()
) -> Historian:
    """`other_tags` are not read, but their columns are known to be tags."""
    wanted: dict[str, list[Channel]] = defaultdict(list)
    for channel in channels:
        wanted[id_key(channel.tag)].append(channel)
    historian, problems = Historian(), Problems()
    pieces: dict[Channel, list[tuple[Readings, str | None]]] = defaultdict(list)
    days: dict[int, str] = {}
    ends, empty = list[int](), Problems()
    settings = SettingsCheck()
    for source in sources:
        with problems.gathering():
            for layout in _layouts(source, {*wanted, *map(id_key, other_tags)}, empty):
                settings.add(layout)
                sheet = _Sheet(layout, zone)
                for channel, readings, unit in sheet.read(wanted):
                    pieces[channel].append((readings, unit))
                sheet.warn_if_compressed()
                historian.tags += sheet.tags
                historian.files.append(layout.grid.summary)
                for times in sheet.times:
                    if times.span:
                        ends += times.span
                        days |= _places_by_year(times, *times.span)
    problems.extend([] if historian.files else empty)
    problems.raise_any()
    settings.raise_unmatched(wanted.keys() - {id_key(channel.tag) for channel in pieces})
    historian.warnings = [Notice("export_empty", str(problem)) for problem in empty]
    _check_gaps(days, zone)
    historian.tags = list(dict.fromkeys(historian.tags))
    historian.span = (min(ends), max(ends)) if ends else None
    for channel, parts in pieces.items():
        _warn_of_mixed_units(channel, parts)
        kept = historian.extremes if channel.extreme else historian.readings
        kept[channel] = merge([readings for readings, _ in parts])
    return historian


def _layouts(source: Source, wanted: Collection[str], empty: Problems) -> list[Layout]:
    def layout_of(grid: Grid) -> Layout:
        fit_borrowed(grid, wanted)
        return find_layout(grid, wanted)

    try:
        return open_sheets(source, "process", layout_of)
    except HeaderOnly as error:
        empty.extend(error.problems)
        return []


def _places_by_year(times: Times, first: int, last: int) -> dict[int, str]:
    """A place for each year with data, by which to point at a stray date."""
    if last - first > 366 * DAY:
        rows = np.flatnonzero(times.known)
        rows = rows[np.unique(times.instants[rows] // (365 * DAY), return_index=True)[1]]
    else:
        rows = np.array([times.known.argmax()])
    return {int(times.instants[row]): times.column.place(row) for row in rows}


def _check_gaps(places: dict[int, str], zone: ZoneInfo) -> None:
    """One mistyped year would otherwise add decades of empty quarters to the ledger."""
    for one, other in pairwise(sorted(places)):
        if other - one > (limits.GAP_YEARS + 1) * DAYS_PER_YEAR * DAY:
            raise refuse(
                places[one],
                f"{local_time(one, zone):%Y-%m-%d} is more than the limit of {limits.GAP_YEARS} years "
                f"before the next reading, {local_time(other, zone):%Y-%m-%d} ({places[other]}). "
                "Is one of them a stray date?",
            )


def _warn_of_mixed_units(channel: Channel, pieces: list[tuple[Readings, str | None]]) -> None:
    converted = [unit for _, unit in pieces if unit and not is_same_unit(unit, channel.quantity.unit)]
    for readings, unit in pieces:
        if converted and unit is None and readings.files:
            readings.files[0][0].warn(
                "unit_assumed",
                f"{channel.tag} has no unit here and is read as {channel.quantity.unit}, "
                "but another file gives it "
                f"in {converted[0]}. See `units`.",
            )


def _wanted_keys(names: list[str], wanted: Collection[str]) -> dict[str, set[str]]:
    """The wanted tags that each name stands for, with or without its unit."""
    spellings = {name: (name, split_unit(name, is_tag=True)[0]) for name in names}
    matched = match_ids((spelling for variants in spellings.values() for spelling in variants), wanted)
    return {
        name: {matched[spelling] for spelling in variants if spelling in matched}
        for name, variants in spellings.items()
    }


def _rows_by_text(column: Column, kept: Bools) -> Iterator[Ints]:
    """For each of the column's distinct texts, those of its rows that are kept."""
    texts, codes = column.distinct
    codes = codes.astype(np.min_scalar_type(len(texts)))
    # Most exports give one tag after another, and need no sorting.
    order = None if (codes[1:] >= codes[:-1]).all() else np.argsort(codes, kind="stable")
    keeps_all = kept.all()
    for span in spans(codes if order is None else codes[order], len(texts)):
        rows = np.arange(span.start, span.stop) if order is None else order[span]
        yield rows if keeps_all else rows[kept[rows]]


def _add_signs(numbers: Numbers, values: Values) -> None:
    for quality in values.beside.qualities:
        add_signs(numbers, values.column, quality, sign_in_quality)
    for signs in values.beside.signs:
        add_signs(numbers, values.column, signs)


class _Sheet:
    def __init__(self, layout: Layout, zone: ZoneInfo) -> None:
        self.layout = layout
        self.summary = layout.grid.summary
        self.options = layout.grid.options
        readings: list[list[Column]] = [[] for _ in layout.times]
        for values in layout.values:
            readings[values.time].append(values.column)
        self.times = read_times(layout.times, zone, regular=True, values=readings)
        self.tags: list[str] = []
        self._units = TagUnits(layout)
        self._extremes: dict[Column, Numbers] = {}
        self._compressed: list[str] = []
        self._bad_by_quality: dict[int, Bools] = {}
        self.summary.rows = max(int(np.count_nonzero(times.known)) for times in self.times)
        if len(layout.grid.cells[0]) in _FULL_SHEETS:
            self.summary.warn(
                "export_cut_short",
                "it has exactly as many rows as an Excel sheet holds, so it may have been cut short.",
            )
        for at, times in enumerate(self.times):
            self._check_undated(times, [series for series in layout.values if series.time == at])

    def _check_undated(self, times: Times, values: list[Values]) -> None:
        if times.known.all():
            return
        undated = np.flatnonzero(~times.known)
        columns = [times.column, *(series.column for series in values[:20])]
        skipped = np.zeros(len(times.known), dtype=bool)
        skipped[undated] = np.logical_or.reduce([column.filled()[undated] for column in columns])
        note_skipped(columns, skipped)
        last_dated = len(times.known) - int(np.argmax(times.known[::-1]))
        lost = []
        for row in np.flatnonzero(skipped[:last_dated])[:1000].tolist():
            text = times.column.text(row)
            if field_named(text, ["time"]) or text == times.column.header != "":
                self._check_repeated_header(row, values, times.column)
            elif any(looks_numeric(column.text(row)) for column in columns[1:]):
                lost.append(times.column.row_number(row))
        if lost:
            self.summary.warn(
                "rows_left_out",
                f"{counted(len(lost), 'row')} with values but no time left out: row {listing(lost, 5)}.",
            )

    def _check_repeated_header(self, row: int, values: list[Values], dates: Column) -> None:
        top = {cell for line in self.layout.grid.head[: dates.first_row] for cell in line}
        if self.layout.tags is None and any(
            field_named(series.column.header, ["value"]) for series in values
        ):
            above = filter(None, map(dates.text, range(max(row - 2, 0), row)))
            if title := next((text for text in above if text not in top and not parse_stamp(text)), None):
                raise refuse(
                    dates.place(row),
                    f"a second table starts here, under '{title}'. Put the tables side by side, "
                    "or in files of their own.",
                )
        for series in values:
            if (text := series.column.text(row)) and text not in (series.column.header, *series.names):
                raise refuse(
                    series.column.place(row),
                    f"a second header starts here, with '{text}' in this column. "
                    "Save each table as its own file.",
                )

    def read(self, wanted: dict[str, list[Channel]]) -> Iterator[tuple[Channel, Readings, str | None]]:
        if self.layout.tags is not None:
            return self._read_long(self.layout.tags, wanted)
        return self._read_wide(wanted)

    def _read_wide(self, wanted: dict[str, list[Channel]]) -> Iterator[tuple[Channel, Readings, str | None]]:
        named = [series for series in self.layout.values if series.names]
        self.tags = [split_unit(series.names[0], is_tag=True)[0] for series in named]
        if len(named) < len(self.layout.values) or not any(series.column.header for series in named):
            self.summary.notes.append(
                "Some columns have no header. Name them in order, as in `columns: [time, TI-1]`."
            )
        matches: dict[str, list[tuple[int, Values, str]]] = defaultdict(list)
        keys = _wanted_keys([name for series in named for name in series.names], wanted)
        for series in named:
            for rank, name in enumerate(series.names, -1 if series.set_name else 0):
                for key in keys[name]:
                    matches[key].append((rank, series, name))
        chosen = [
            (key, series, name)
            for key, found in matches.items()
            for rank, series, name in found
            if rank == min(rank for rank, _, _ in found)
        ]
        dated = [None if times.known.all() else np.flatnonzero(times.known) for times in self.times]
        self._extremes = {
            column: parse_numbers(column) for _, series, _ in chosen for column in series.extremes.values()
        }
        numbers = consume_numbers(series.column for _, series, _ in chosen)
        for key, values, name in chosen:
            _add_signs(numbers[values.column], values)
            yield from self._tag(wanted[key], values, name, numbers[values.column], dated[values.time])

    def _read_long(
        self, tags: Column, wanted: dict[str, list[Channel]]
    ) -> Iterator[tuple[Channel, Readings, str | None]]:
        series, known = self.layout.values[0], self.times[0].known
        numbers, groups = parse_numbers(series.column), _rows_by_text(tags, known)
        _add_signs(numbers, series)
        self._extremes = {column: parse_numbers(column) for column in series.extremes.values()}
        keys = _wanted_keys(tags.distinct[0], wanted)
        for name, rows in zip(tags.distinct[0], groups, strict=True):
            if not rows.size:
                continue
            if not name:
                self.summary.warn(
                    "rows_left_out",
                    f"{counted(len(rows), 'row')} with no tag left out, from row {tags.row_number(rows[0])}.",
                )
                continue
            self.tags.append(name)
            for key in keys[name]:
                yield from self._tag(wanted[key], series, name, numbers, rows)

    def _tag(
        self, channels: list[Channel], values: Values, name: str, numbers: Numbers, rows: Ints | None
    ) -> Iterator[tuple[Channel, Readings, str | None]]:
        values.beside.settle(name, rows, has_unit=bool(self._units.set_for(channels[0].tag, values, name)))
        for channel in channels:
            for unit, unit_rows in rows_by_unit(values.beside, rows, channel.quantity.unit):
                yield channel, *self._readings(channel, values, name, numbers, unit_rows, unit)
                for extreme, column in values.extremes.items():
                    peaks = replace(channel, extreme=extreme)
                    stated = unit if column.unit is None else column.unit
                    yield (
                        peaks,
                        *self._readings(peaks, values, name, self._extremes[column], unit_rows, stated),
                    )

    def warn_if_compressed(self) -> None:
        if self._compressed:
            self.summary.warn(
                "looks_compressed",
                f"the data of {listing(dict.fromkeys(self._compressed), 5)} look compressed: readings are "
                "unevenly spaced, and each is held flat until the next. That can hide a slow rise. "
                "Set `interpolate: linear` to draw lines between them, or `interpolate: hold` to keep this.",
            )

    def _readings(
        self,
        channel: Channel,
        series: Values,
        name: str,
        numbers: Numbers,
        rows: Ints | None,
        row_unit: str | None = None,
    ) -> tuple[Readings, str | None]:
        unit = self._units.of(channel.tag, channel.quantity.unit, series, name, row_unit)
        if channel.quantity.unit is None and unit and can_convert(unit, "°C"):
            # A bare limit on a temperature is in °C, like any other.
            channel = replace(channel, quantity=replace(channel.quantity, unit="°C"))
        values = in_unit(
            numbers, unit, channel.quantity.unit, f"{series.column.place()}, tag {channel.tag}", rows
        )
        if shown := unit or (channel.quantity.unit and f"{channel.quantity.unit} (assumed)"):
            self.summary.units[channel.tag] = shown
        if doubt := channel.quantity.other_unit(values):
            self.summary.warn("unit_doubtful", f"{channel.tag}: {doubt}")
        bad = self._bad(series, numbers, rows, values)
        instants = self.times[series.time].of(slice(None) if rows is None else rows)
        readings = screen(instants, values, bad, channel.quantity, self.summary, numbers.signs_among(rows))
        if unit and not is_same_unit(unit, channel.quantity.unit):
            readings.converted_from = frozenset([unit])
        if (interpolate := self.options.interpolation_of(name)) == "linear":
            readings.linear = [(first, last) for _, first, last in readings.files]
        elif interpolate is None and looks_compressed(readings.times, readings.values):
            self._compressed.append(channel.tag)
        return readings, unit

    def _bad(self, series: Values, numbers: Numbers, rows: Ints | None, values: Floats) -> dict[int, str]:
        """The reason for each status text or bad quality, by position among `rows`."""
        bad: dict[int, str] = {}
        if numbers.texts:
            blank = np.flatnonzero(np.isnan(values))
            blank_rows = blank if rows is None else rows[blank]
            at = np.minimum(np.searchsorted(numbers.text_rows, blank_rows), len(numbers.texts) - 1)
            has_text = numbers.text_rows[at] == blank_rows
            firsts: dict[str, int] = {}
            for position, index in zip(blank[has_text].tolist(), at[has_text].tolist(), strict=True):
                bad[position] = f"'{numbers.texts[index][:60]}'"
                firsts.setdefault(numbers.texts[index], index)
            for text, index in firsts.items():
                warn_if_cut_short(self.summary, text, series.column.row_number(numbers.text_rows[index]))
        chosen = slice(None) if rows is None else rows
        for quality in series.beside.qualities:
            if quality.index not in self._bad_by_quality:
                self._bad_by_quality[quality.index] = marked_bad(
                    quality, is_alone=len(series.beside.qualities) == 1
                )
            texts, codes = quality.distinct[0], quality.distinct[1][chosen]
            for position in np.flatnonzero(self._bad_by_quality[quality.index][chosen]).tolist():
                bad.setdefault(position, f"quality '{texts[codes[position]][:60]}'")
        return bad
