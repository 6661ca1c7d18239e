"""Feed quality by stream: laboratory values, or blends of assayed crudes."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

import numpy as np

from bnrisk.arrays import Ints
from bnrisk.errors import Problems, hint, listing, refuse
from bnrisk.readers.crudes import Assay, Assays
from bnrisk.readers.names import id_key
from bnrisk.readers.numbers import parse_numbers, read_numbers
from bnrisk.readers.readings import Quantity, Readings, merge, screen
from bnrisk.readers.source import FileSummary, Source
from bnrisk.readers.table import Fields, Table, open_tables

_AMOUNTS = ("share", "mass", "volume")
_SHARE_TOLERANCE = 0.02
_Piece = tuple[str, str, Readings]


@dataclass
class Feed:
    """Readings by stream key and property. Rows that name no stream belong to the stream ""."""

    readings: dict[tuple[str, str], Readings] = field(default_factory=dict)
    streams: dict[str, str] = field(default_factory=dict)
    files: list[FileSummary] = field(default_factory=list)


def read_feed(
    sources: Sequence[Source], quantities: Mapping[str, Quantity], assays: Assays, zone: ZoneInfo
) -> Feed:
    feed, problems = Feed(), Problems()
    pieces: dict[tuple[str, str], list[Readings]] = defaultdict(list)
    fields = Fields([["time"], [*quantities, "crude"]], ["stream", *_AMOUNTS])
    for source in sources:
        with problems.gathering():
            for table in open_tables(source, "feed", fields):
                feed.files.append(table.summary)
                has_amounts = any(name in table.columns for name in _AMOUNTS)
                has_values = any(name in table.columns for name in quantities)
                if "crude" in table.columns and (has_amounts or not has_values):
                    found = _blends(table, quantities, assays, zone)
                else:
                    found = _lab_values(table, quantities, zone)
                for stream, name, readings in found:
                    feed.streams.setdefault(id_key(stream), stream)
                    pieces[id_key(stream), name].append(readings)
    problems.raise_any()
    feed.readings = {key: merge(own) for key, own in pieces.items()}
    return feed


def _dated_rows(table: Table, zone: ZoneInfo, *, fill_down: bool) -> tuple[Ints, dict[str, Ints]]:
    """Each row's instant, and the rows of each stream."""
    times = table.times(["time"], zone, regular=True)[0]
    is_data = table.data_rows()
    last_dated = max(np.flatnonzero(times.known), default=-1)
    instants, streams, dates = times.instants.copy(), table.texts("stream"), table.texts("time")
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
    for name, quantity in quantities.items():
        if name not in table.columns:
            continue
        numbers = read_numbers(table.columns[name], quantity.unit)
        table.describe_unit(name, quantity, numbers.values)
        texts = dict(zip(numbers.text_rows.tolist(), numbers.texts, strict=True))
        for stream, rows in streams.items():
            bad = {at: f"'{texts[row][:60]}'" for at, row in enumerate(rows.tolist()) if row in texts}
            readings = screen(instants[rows], numbers.values[rows], bad, quantity, table.summary)
            if readings.times.size:
                yield stream, name, readings


def _blends(
    table: Table, quantities: Mapping[str, Quantity], assays: Assays, zone: ZoneInfo
) -> Iterator[_Piece]:
    if not assays.by_key:
        raise refuse(
            table.summary.name, "lists crudes, so the plant file needs their assays under `data.crudes`."
        )
    blends = _Blends(table, assays)
    instants, streams = _dated_rows(table, zone, fill_down=True)
    known = [name for name in quantities if any(name in assay.properties for assay in assays.by_key.values())]
    for stream, rows in streams.items():
        by_date: dict[int, list[int]] = defaultdict(list)
        for row in rows.tolist():
            by_date[int(instants[row])].append(row)
        mixes = [blends.mass_fractions(own) for own in by_date.values()]
        for name in known:
            values = np.array([blends.mixed(mix, name) for mix in mixes])
            readings = screen(np.array(list(by_date)), values, {}, quantities[name], table.summary)
            readings.files += [(file, *span) for _, *span in readings.files for file in assays.files]  # type: ignore[misc]
            yield stream, name, readings
    blends.problems.raise_any()


class _Blends:
    def __init__(self, table: Table, assays: Assays) -> None:
        self.assays, self.problems = assays, Problems()
        self.crudes = table.columns["crude"]
        kind = next((name for name in _AMOUNTS if name in table.columns), None)
        self.column = table.columns[kind] if kind else self.crudes
        self.amounts = parse_numbers(self.column).values if kind else np.ones(len(table))
        label = f"{self.column.header} {self.column.unit or ''}".casefold()
        by_volume = kind == "volume" or re.search(r"vol|bbl|barrel|bpd|m3|v/v", label)
        self.basis = table.grid.options.basis or ("volume" if by_volume else "mass")
        self.is_fraction = kind in (None, "share") or "%" in label
        table.summary.layout = f"blends by {self.basis}"

    def mass_fractions(self, rows: list[int]) -> list[tuple[Assay, float]]:
        if self.is_fraction and not self._adds_up(rows):
            # Overlapping exports pasted together repeat whole rows.
            rows = list({(self.crudes.text(row), self.amounts[row]): row for row in rows}.values())
        masses = [mass for row in rows if (mass := self._mass(row))]
        if len(masses) < len(rows):
            return []
        total = sum(mass for _, mass in masses)
        if not total or (self.is_fraction and not self._adds_up(rows)):
            self.problems.add(
                self.column.place(rows[0]),
                f"the shares of this date (rows {listing(map(self.column.row_number, rows))}) add up to "
                f"{self.amounts[rows].sum():g}, not 1 or 100. For amounts, "
                "head the column `mass` or `volume`.",
            )
            return []
        return [(assay, mass / total) for assay, mass in masses if mass]

    def _adds_up(self, rows: list[int]) -> bool:
        return any(abs(self.amounts[rows].sum() / whole - 1) <= _SHARE_TOLERANCE for whole in (1, 100))

    def _mass(self, row: int) -> tuple[Assay, float] | None:
        name, amount = self.crudes.text(row), float(self.amounts[row])
        if (assay := self.assays.find(name)) is None:
            self.problems.add(
                self.crudes.place(row), f"'{name}' has no assay. {hint(name, self.assays.names)}"
            )
        elif not amount >= 0:
            self.problems.add(
                self.column.place(row), f"'{self.column.text(row)}' is not a share of zero or more."
            )
        elif self.basis == "mass":
            return assay, amount
        elif assay.density_kg_m3 is None:
            self.problems.add(
                assay.place, f"{assay.name} needs a density or API gravity, as blends are by volume."
            )
        else:
            return assay, amount * assay.density_kg_m3
        return None

    def mixed(self, fractions: list[tuple[Assay, float]], name: str) -> float:
        for assay, _ in fractions:
            if name not in assay.properties:
                self.problems.add(assay.place, f"{assay.name} is in a blend, but has no {name} figure.")
        return math.fsum(assay.properties.get(name, math.nan) * fraction for assay, fraction in fractions)
