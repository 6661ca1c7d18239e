"""An equipment register in a spreadsheet, read into the same fields as the plant file's items."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from bnrisk.errors import Problems
from bnrisk.plant.schema import ItemSpec
from bnrisk.readers.grid import Column
from bnrisk.readers.names import name_key, split_unit
from bnrisk.readers.numbers import number_texts
from bnrisk.readers.source import FileSummary, Source
from bnrisk.readers.table import Fields, cell_place, open_tables
from bnrisk.readers.validation import Place

_GROUPS = {"tag": "tags", "tags": "tags", "design": "design", "option": "options", "options": "options"}
_GROUP_WORD = "|".join(_GROUPS)
_DATES = ("remaining_as_of", "in_service")
_PLAIN = [
    name for name in ItemSpec.model_fields if name not in ("id", "tags", "design", "options", "weights")
]
_NUMBERS = [name for name in _PLAIN if name.endswith(("_days", "_mm", "_per_year"))] + ["consequence"]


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
        table.refuse_misspelt(problems)
        id_field = "item" if "item" in table.columns else "tag"
        columns = {"id" if field == id_field else field: column for field, column in table.columns.items()}
        columns.pop("tag", None)
        cells = {field: _cells(field, column) for field, column in columns.items()} | table.day_texts(_DATES)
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
            yield item, partial(cell_place, columns, row)


def _cells(field: str, column: Column) -> list[str]:
    if field in _NUMBERS or field.startswith("design."):
        return number_texts(column, with_unit=field not in ("consequence", "base_pof_per_year"))
    return column.texts()
