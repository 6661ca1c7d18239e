"""Feed quality by stream: laboratory values, or blends of assayed crudes."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from bnrisk.core.arrays import Bools, Floats, Ints
from bnrisk.core.errors import Problems, counted, listing, refuse
from bnrisk.core.file_summary import FileSummary
from bnrisk.core.ids import loose_key, name_key
from bnrisk.core.number_text import looks_numeric
from bnrisk.core.readings import Quantity, Readings
from bnrisk.core.units import can_convert, is_unit
from bnrisk.readers.blends import AMOUNTS, CRUDE_COLUMN, Blends
from bnrisk.readers.companions import kind_of
from bnrisk.readers.crudes import Assays
from bnrisk.readers.grid import Column
from bnrisk.readers.margins import ignore_setting
from bnrisk.readers.names import field_named, split_unit, words
from bnrisk.readers.numbers import Numbers, add_signs, in_unit, is_same_unit, parse_numbers, stated_unit
from bnrisk.readers.quality import good_by_header, marked_bad
from bnrisk.readers.readings import screen
from bnrisk.readers.sample_series import (
    harshest_of_each_instant,
    harshest_standing,
    merge_results,
    split_series,
)
from bnrisk.readers.source import Source
from bnrisk.readers.table import Fields, Table, missing_column, note_unused, open_tables
from bnrisk.readers.wording import mentions, words_in
from bnrisk.streams.mixing import MassFractions


class _Piece(NamedTuple):
    stream: str
    name: str
    readings: Readings
    # The blends behind the readings, each with its instant.
    blends: list[tuple[int, MassFractions]] | None = None


@dataclass
class Feed:
    """Readings by stream key and property. Rows that name no stream belong to the stream ""."""

    readings: dict[tuple[str, str], Readings] = field(default_factory=dict)
    streams: dict[str, str] = field(default_factory=dict)
    files: list[FileSummary] = field(default_factory=list)
    # The part of `readings` that is not worked out from blends.
    laboratory: dict[tuple[str, str], Readings] = field(default_factory=dict)
    # By stream key and instant. Files that overlap may give an instant several blends.
    blends: dict[str, dict[int, list[MassFractions]]] = field(default_factory=dict)


def read_feed(
    sources: Sequence[Source], quantities: Mapping[str, Quantity], assays: Assays, zone: ZoneInfo
) -> Feed:
    feed, problems = Feed(), Problems()
    with_unused: list[FileSummary] = []
    pieces: dict[tuple[str, str], list[Readings]] = defaultdict(list)
    measured: dict[tuple[str, str], list[Readings]] = defaultdict(list)

    def crude_column(header: str) -> str | None:
        forms = (split_unit(header)[0], header)
        listed = (assay.name for form in forms if (assay := assays.by_key.get(name_key(form))))
        name = next(listed, None) or next((form for form in forms if assays.match(form).best), None)
        return CRUDE_COLUMN + name if name else None

    fields = Fields(
        [["time"]],
        [*quantities, "crude", "stream", *AMOUNTS, "analysis", "value", "unit", "quality"],
        crude_column,
    )
    for source in sources:
        with problems.gathering():
            for table in open_tables(source, "feed", fields):
                feed.files.append(table.summary)
                if any(column.header for column in table.others):
                    with_unused.append(table.summary)
                for stream, name, readings, blends in _pieces(table, quantities, assays, zone):
                    feed.streams.setdefault(key := loose_key(stream), stream)
                    pieces[key, name].append(readings)
                    if blends is None:
                        measured[key, name].append(readings)
                    for instant, blend in blends or ():
                        known = feed.blends.setdefault(key, {}).setdefault(instant, [])
                        known += [] if blend in known else [blend]
    problems.raise_any()
    feed.readings = {key: merge_results(parts, quantities[key[1]]) for key, parts in pieces.items()}
    feed.laboratory = {key: merge_results(parts, quantities[key[1]]) for key, parts in measured.items()}
    for file in feed.files:
        given = {
            name
            for (_, name), series in feed.readings.items()
            if any(source is file for source, _, _ in series.files)
        }
        if (
            given
            and (lacking := {name for _, name in feed.readings} - given)
            and any(file is other for other in with_unused)
        ):
            file.warn(
                "column_unused",
                f"it gives no {listing(sorted(lacking))}, as other feed files do, "
                "and has columns that are not used. See `columns`.",
            )
    return feed


def _pieces(
    table: Table, quantities: Mapping[str, Quantity], assays: Assays, zone: ZoneInfo
) -> Iterator[_Piece]:
    if table.grid.options.interpolate == "linear":
        raise refuse(
            table.summary.name, "`interpolate` is for process data only. A feed result holds until the next."
        )
    has = table.columns.keys()
    has_values = bool(has & quantities.keys()) or has >= {"analysis", "value"}
    is_slate = "crude" in has or any(name.startswith(CRUDE_COLUMN) for name in has)
    if is_slate and (has & set(AMOUNTS) or not has_values):
        return _blends(table, Blends(table, assays), quantities, zone)
    if has_values:
        return _lab_values(table, quantities, zone)
    raise missing_column(
        table.grid,
        [*quantities, "crude"],
        [other_column.header for other_column in [*table.columns.values(), *table.others]],
    )


def _stream_names(table: Table) -> list[str]:
    """A stray full stop makes no other stream: the usual spelling stands for both."""
    names, usual = table.texts("stream"), dict[str, str]()
    for name, _ in Counter(names).most_common():
        usual.setdefault(name.rstrip("."), name)
    return [usual[name.rstrip(".")] for name in names]


def _dated_rows(table: Table, zone: ZoneInfo, *, fill_down: bool) -> tuple[Ints, dict[str, Ints]]:
    """Each row's instant, and the rows of each stream."""
    times = table.times(["time"], zone, regular=True)[0]
    is_data = table.data_rows()
    last_dated = max(np.flatnonzero(times.known), default=-1)
    instants, streams, dates = times.instants.copy(), _stream_names(table), table.texts("time")
    by_stream: dict[str, list[int]] = defaultdict(list)
    problems, above = Problems(), None
    for row in np.flatnonzero(is_data).tolist():
        if not times.known[row] and fill_down and not dates[row] and above is not None:
            # A date merged over a blend's rows is stored in the first of them only.
            instants[row], streams[row] = instants[above], streams[row] or streams[above]
        elif not times.known[row]:
            if row > last_dated and dates[row] and not re.search(r"\d", dates[row]):
                table.summary.notes.append(
                    f"Row {times.column.row_number(row)} ('{dates[row]}') is skipped as a footer."
                )
            else:
                cause = (
                    f"'{dates[row]}' is not a date such as 2023-07-31."
                    if dates[row]
                    else "the date is missing."
                )
                problems.add(times.column.place(row), cause)
            continue
        by_stream[streams[row]].append(above := row)
    problems.raise_any()
    return instants, {stream: np.array(rows) for stream, rows in by_stream.items()}


def _lab_values(table: Table, quantities: Mapping[str, Quantity], zone: ZoneInfo) -> Iterator[_Piece]:
    table.summary.layout = "laboratory values"
    instants, streams = _dated_rows(table, zone, fill_down=False)
    if "unit" not in table.columns and (
        units := [column for column in table.others if kind_of(column) == "unit"]
    ):
        _use(table, units[0], "unit")
        table.columns["unit"] = units[0]
    is_kept = ~_rejected(table)
    if not is_kept.all():
        table.summary.warn(
            "rows_rejected", f"{counted(int((~is_kept).sum()), 'row')} marked as rejected left out."
        )
    analyses = np.array([field_named(text, quantities) for text in table.texts("analysis")])
    is_doubted = _doubted(table)
    _refuse_second_results(table, quantities)
    for name, quantity in quantities.items():
        field = name if name in table.columns else "value"
        is_result = is_kept & (field == name or analyses == name)
        if field not in table.columns or not is_result.any():
            continue
        numbers = parse_numbers(table.columns[field])
        for signs in _signs_beside(table, field, quantities):
            add_signs(numbers, table.columns[field], signs)
        is_amount = quantity.harsh == "high"
        if is_amount:
            # A detection limit is read as the result, so it is not moved under the limit.
            numbers.signs = {row: sign.replace("<", "≤") for row, sign in numbers.signs.items()}
        values, given_in = _converted(table, field, numbers, quantity, is_result)
        table.describe_unit(field, quantity, values)
        texts = dict(zip(numbers.text_rows.tolist(), numbers.texts, strict=True))
        for row in [
            row for row, text in texts.items() if is_amount and name_key(text) in words("under_limit")
        ]:
            values[row] = 0
            del texts[row]
        for stream, all_rows in streams.items():
            possible = np.where(quantity.impossible(values), np.nan, values)
            series = []
            for rows in split_series(table, all_rows[is_result[all_rows]], instants, possible):
                sound = _without_doubted_falls(
                    table, rows, is_doubted, instants, quantity.harshness(possible)
                )
                kept = harshest_of_each_instant(table, sound, instants, quantity.harshness(possible))
                bad = {at: f"'{texts[row][:60]}'" for at, row in enumerate(kept.tolist()) if row in texts}
                series.append(
                    screen(
                        instants[kept], values[kept], bad, quantity, table.summary, numbers.signs_among(kept)
                    )
                )
            if any(readings.times.size for readings in series):
                yield _Piece(
                    stream, name, replace(harshest_standing(series, quantity), converted_from=given_in)
                )


def _refuse_second_results(table: Table, quantities: Mapping[str, Quantity]) -> None:
    """A retest or a correction may be the result that counts."""
    for column in [column for column in table.others if mentions(column.header, "second_result")]:
        named = [name for word in words_in(column.header) if (name := field_named(word, quantities))]
        if named and named[0] in table.columns and any(map(looks_numeric, column.distinct[0])):
            raise refuse(
                column.place(),
                f"holds a second result for {named[0]}. Give each result a row of its own, "
                f"or set {ignore_setting(column)}.",
            )


def _doubted(table: Table) -> Bools:
    """The rows whose status casts doubt on them, unless `good_quality` settles it."""
    status = table.columns.get("quality")
    if status is None or table.grid.options.good_quality:
        return np.zeros(len(table), dtype=bool)
    texts, codes = status.distinct
    kinds = ("rejected", "bad_reading", "unconfirmed")
    is_named = [any(mentions(text, kind) for kind in kinds) for text in texts]
    return np.asarray(np.array(is_named, dtype=bool)[codes])


def _without_doubted_falls(
    table: Table, rows: Ints, is_doubted: Bools, instants: Ints, harshness: Floats
) -> Ints:
    """A doubted result may make the value that stands harsher, but not milder."""
    if not is_doubted[rows].any():
        return rows
    standing, falls = np.nan, []
    for row in sorted(rows.tolist(), key=lambda row: instants[row]):
        if is_doubted[row] and harshness[row] < standing:
            falls.append(row)
        elif not np.isnan(harshness[row]):
            standing = harshness[row]
    if falls:
        status = table.columns["quality"]
        table.summary.warn(
            "rows_rejected",
            f"{counted(len(falls), 'result')} with a status such as '{status.text(falls[0])[:60]}' left out, "
            "as milder than the result before. If that status is sound, list it under `good_quality`.",
        )
    return rows[~np.isin(rows, falls)]


def _use(table: Table, column: Column, role: str) -> None:
    """Record that a column, which its header did not explain, is read after all."""
    summary = table.summary
    if column.label not in summary.columns:
        unused = [other for other in table.others if other.label not in summary.columns]
        outdated = replace(table.grid, summary=replace(summary, notes=[]))
        note_unused(replace(table, grid=outdated), unused)
        summary.notes[:] = [note for note in summary.notes if note not in outdated.summary.notes]
        note_unused(table, [other for other in unused if other is not column])
    summary.columns[column.label] = role


def _rejected(table: Table) -> Bools:
    """The rows that a status rejects, or that a flag such as Valid marks as bad."""
    rejected = np.zeros(len(table), dtype=bool)
    status = table.columns.get("quality")
    for column in filter(None, [status, *table.others]):
        is_flag = good_by_header(column) is not None
        if is_flag or (column is status and table.grid.options.good_quality):
            rejected |= marked_bad(column, is_alone=column is status)
        elif column is status or kind_of(column) in ("quality", "flag", "code"):
            marked = np.array([name_key(text) in words("rejected") for text in column.texts()], dtype=bool)
            rejected |= marked
            is_flag = bool(marked.any())
        if is_flag:
            _use(table, column, "quality")
    return rejected


def _signs_beside(table: Table, field: str, quantities: Mapping[str, Quantity]) -> Iterator[Column]:
    """The columns of signs that belong to a result: by their header, or else by standing next to it."""
    results = {name: column for name, column in table.columns.items() if name in (*quantities, "value")}
    for column in filter(None, [table.columns.get("quality"), *table.others]):
        if kind_of(column) != "sign":
            continue
        named = {field_named(word, results) for word in re.split(r"[\W_]+", column.header) if word} - {None}
        if field in named or (
            not named and (len(results) == 1 or abs(column.index - results[field].index) == 1)
        ):
            _use(table, column, "sign")
            yield column


def _converted(
    table: Table, field: str, numbers: Numbers, quantity: Quantity, is_result: Bools
) -> tuple[Floats, frozenset[str]]:
    """A column of units speaks for the result beside it, or in a wide sheet for whichever property
    it fits. The units from which values were converted come with them.
    """
    column, row_units = table.columns[field], np.array(table.texts("unit"))
    if field == "value":
        # The name of an analysis may carry its unit, as a header does.
        in_names = [split_unit(text)[1] or "" for text in table.texts("analysis")]
        row_units = np.where(row_units == "", [unit if is_unit(unit) else "" for unit in in_names], row_units)
    stated, values = stated_unit(column, column.unit, quantity.unit), np.full(len(table), np.nan)
    converted = set()
    for unit in set(row_units[is_result].tolist()):
        rows = np.flatnonzero(is_result & (row_units == unit))
        applies = unit and not stated and (field == "value" or can_convert(unit, quantity.unit))
        given = unit if applies else stated
        values[rows] = in_unit(numbers, given, quantity.unit, column.place(), rows)
        if given and not is_same_unit(given, quantity.unit):
            converted.add(given)
    return values, frozenset(converted)


def _blends(
    table: Table, blends: Blends, quantities: Mapping[str, Quantity], zone: ZoneInfo
) -> Iterator[_Piece]:
    instants, streams = _dated_rows(table, zone, fill_down=True)
    assays = blends.assays
    known = [name for name in quantities if any(name in assay.properties for assay in assays.by_key.values())]
    for stream, rows in streams.items():
        by_date: dict[int, list[int]] = defaultdict(list)
        for row in rows.tolist():
            by_date[int(instants[row])].append(row)
        mixes = [blends.mass_fractions(same_date) for same_date in by_date.values()]
        firsts = np.array([same_date[0] for same_date in by_date.values()])
        dated: list[tuple[int, MassFractions]] = list(zip(by_date, mixes, strict=True))
        cuts_files = _cuts_files(dated)
        for name in known:
            values = np.full(len(table), np.nan)
            values[firsts] = [blends.mixed(mix, name) for mix in mixes]
            # The rows of one blend may come from several tanks, which are then no separate feeds.
            labels = [
                column
                for column in table.others
                if all(len(set(column.distinct[1][same_date])) == 1 for same_date in by_date.values())
            ]
            readings = harshest_standing(
                [
                    screen(instants[series], values[series], {}, quantities[name], table.summary)
                    for series in split_series(replace(table, others=labels), firsts, instants, values)
                ],
                quantities[name],
            )
            readings.files += [
                (file, first, last)
                for _, first, last in readings.files
                for file in assays.files
                if file.role == "crudes"
            ] + cuts_files
            yield _Piece(stream, name, readings, dated)
    blends.problems.raise_any()


def _cuts_files(blends: Sequence[tuple[int, MassFractions]]) -> list[tuple[FileSummary, int, int]]:
    """Each file of cuts, with the first and last instant of a blend that draws on it."""
    uses: dict[str, tuple[FileSummary, list[int]]] = {}
    for instant, blend in blends:
        for file in filter(None, (crude.cuts_file for crude, _ in blend)):
            uses.setdefault(file.file, (file, []))[1].append(instant)
    return [(file, min(instants), max(instants)) for file, instants in uses.values()]
