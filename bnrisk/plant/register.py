"""An equipment register in a spreadsheet, read into the same fields as the plant file's items."""

import math
import re
from collections.abc import Iterator
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from bnrisk.errors import Problems
from bnrisk.periods import local_time
from bnrisk.plant.schema import ItemSpec
from bnrisk.readers.grid import Column
from bnrisk.readers.names import name_key, split_unit
from bnrisk.readers.numbers import parse_numbers, stated_unit
from bnrisk.readers.source import FileSummary, Source
from bnrisk.readers.table import Fields, Table, open_tables
from bnrisk.readers.validation import Place

_GROUPS = {"tag": "tags", "tags": "tags", "design": "design", "option": "options", "options": "options"}
_GROUP_WORD = "|".join(_GROUPS)
_DATES = ("remaining_as_of", "in_service")
_PLAIN = [
    name for name in ItemSpec.model_fields if name not in ("id", "tags", "design", "options", "weights")
]
_NUMBERS = [name for name in _PLAIN if name.endswith(("_days", "_mm", "_per_year"))] + ["consequence"]
_UTC = ZoneInfo("UTC")


def _grouped(header: str) -> str | None:
    """`tags.temperature` from "Temperature tag", `design.sulphur` from "Design sulphur (wt%)", and so on."""
    name = split_unit(header)[0].casefold()
    match = re.fullmatch(rf"(?P<group>{_GROUP_WORD})[ ._:-]+(?P<key>.+)", name)
    match = match or re.fullmatch(rf"(?P<key>.+?)[ ._:-]+(?P<group>{_GROUP_WORD})", name)
    # A register lists a design pressure or code whether or not any network takes one.
    if not match or name_key(match["key"]) in ("pressure", "code", "no", "number", "id", "life"):
        return None
    return f"{_GROUPS[match['group']]}.{match['key']}"


_FIELDS = Fields([["item", "tag"]], _PLAIN, _grouped)


def read_register(
    source: Source, files: list[FileSummary], problems: Problems
) -> Iterator[tuple[dict[str, Any], Place]]:
    for table in open_tables(source, "items", _FIELDS):
        files.append(table.summary)
        # A misspelt `remaining_days` that was passed over would give every item all of its life back.
        for column, meant in table.misspelt.items():
            problems.add(
                column.place(), f"unknown column. Did you mean '{meant}'? If not, give it another name."
            )
        id_field = "item" if "item" in table.columns else "tag"
        columns = {"id" if field == id_field else field: column for field, column in table.columns.items()}
        columns.pop("tag", None)
        cells = {field: _cells(field, column) for field, column in columns.items()} | _dates(table)
        is_data = table.data_rows()
        # A lone cell under the ids is an item with nothing filled in, unless it reads like a sentence.
        is_data |= np.array(
            [bool(re.fullmatch(r"[^\s:#]*\d[^\s:]*", text)) for text in cells["id"]], dtype=bool
        )
        for row in np.flatnonzero(is_data).tolist():
            item: dict[str, Any] = {}
            for field, own in cells.items():
                group, _, key = field.rpartition(".")
                if own[row]:
                    (item.setdefault(group, {}) if group else item)[key] = own[row]
            yield item, partial(_place, columns, row)


def _place(columns: dict[str, Column], row: int, *location: object) -> str:
    if column := columns.get(".".join(map(str, location))):
        return column.place(row)
    return f"{columns['id'].grid.summary.name}, row {columns['id'].row_number(row)}"


def _cells(field: str, column: Column) -> list[str]:
    """Numbers are rewritten with a decimal point and their unit; the item's own checks do the rest."""
    texts = column.texts()
    if field not in _NUMBERS and not field.startswith("design."):
        return texts
    numbers = parse_numbers(column)
    is_plain = field in ("consequence", "base_pof_per_year")
    units = [("" if is_plain else stated_unit(column, column.unit, "the default unit")) or ""] * len(texts)
    for unit, rows in numbers.own_units.items():
        for row in rows:
            units[row] = unit
    return [
        text if math.isnan(value) else f"{value!r} {unit}".strip()
        for text, value, unit in zip(texts, numbers.values.tolist(), units, strict=True)
    ]


def _dates(table: Table) -> dict[str, list[str]]:
    fields = [field for field in _DATES if field in table.columns]
    zone = ZoneInfo(table.grid.options.timezone) if table.grid.options.timezone else _UTC
    return {
        field: [
            str(local_time(instant, zone).date()) if known else text
            for instant, known, text in zip(times.instants, times.known, table.texts(field), strict=True)
        ]
        for field, times in zip(fields, table.times(fields, zone) if fields else [], strict=True)
    }
