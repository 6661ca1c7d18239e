"""An equipment register in a spreadsheet, read into the same fields as the plant file's items."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from bnrisk.core.errors import Problems
from bnrisk.core.file_summary import FileSummary
from bnrisk.core.ids import name_key
from bnrisk.core.pipe import Pipe
from bnrisk.core.validation import Place
from bnrisk.plant.register_columns import check_unread
from bnrisk.plant.register_inputs import offering_columns, offers
from bnrisk.plant.register_intervals import read_intervals
from bnrisk.plant.register_release import check_release_columns, release_cells, release_field
from bnrisk.plant.register_screening import ServiceNamed, read_insulated, read_services
from bnrisk.plant.schema import CladdingSpec, ItemSpec, reasons_in
from bnrisk.readers.grid import Column
from bnrisk.readers.names import field_named, split_unit
from bnrisk.readers.numbers import number_texts, stated_unit
from bnrisk.readers.pipe_columns import pipe_columns, read_pipes
from bnrisk.readers.pipe_text import PIPE_KEYS
from bnrisk.readers.source import Source
from bnrisk.readers.table import Fields, Table, cell_place, note_unused, open_tables
from bnrisk.readers.wording import is_marked, looks_like_id, yes_or_no

_GROUPS = {
    "tag": "tags",
    "tags": "tags",
    "design": "design",
    "option": "options",
    "options": "options",
    "api581": "api581",
    "cladding": "cladding",
    "clad": "cladding",
}
_USUAL_INPUTS = ("sulphur", "tan", "temperature", "velocity", "h2s")
_GROUP_WORD = "|".join(_GROUPS)
_DATES = ("remaining_as_of", "in_service", "components_checked")
_NOT_PLAIN = {"id", "weights", "release", *_GROUPS.values(), *PIPE_KEYS}
_PLAIN = [name for name in ItemSpec.model_fields if name not in _NOT_PLAIN]
_NUMBERS = [name for name in _PLAIN if name.endswith(("_days", "_mm", "_per_year"))] + ["consequence"]
# Registers have many headers that are nearly these, such as "Service no", "Insulation thk" and "Internal".
_ONLY_WARNED_OF = ("service", "insulated", "interval")
_QUESTIONS = ("injection_point", "intermittent", "api581", "api581.injection_point", "api581.dead_leg")


def _grouped(header: str) -> str | None:
    """`tags.temperature` from "Temperature tag", `design.sulphur` from "Design sulphur (wt%)", and so on."""
    if ruled_out := re.fullmatch(r"(?i)ruled[ _-]?out[ ._:-]+(\w.*)", header):
        return f"ruled_out.{ruled_out[1]}"
    if of_release := release_field(header):
        return of_release
    if name_key(header) == "api581":
        return "api581"
    name = header.casefold() if header.casefold().startswith("api581.") else split_unit(header)[0].casefold()
    match = re.fullmatch(rf"(?P<group>{_GROUP_WORD})[ ._:-]+(?P<key>.+)", name)
    match = match or re.fullmatch(rf"(?P<key>.+?)[ ._:-]+(?P<group>{_GROUP_WORD})", name)
    if not match:
        return field_named(header, ["velocity"]) and "design.velocity"
    # Only the dotted form can name any input: a register also has a "Design code" and a "Tag description".
    is_input = (
        field_named(match["key"], _USUAL_INPUTS)
        or name.startswith(f"{match['group']}.")
        or match["group"].startswith(("option", "api581"))
    )
    if _GROUPS[match["group"]] == "cladding":
        key = "thickness_mm" if match["key"].startswith("thick") else match["key"]
        return f"cladding.{key}" if key in CladdingSpec.model_fields else None
    return f"{_GROUPS[match['group']]}.{match['key']}" if is_input else None


_FIELDS = Fields([["item", "tag"]], _PLAIN, _grouped)


def read_register(
    source: Source,
    files: list[FileSummary],
    problems: Problems,
    service_named: ServiceNamed = lambda spelling: None,
    default_service: Sequence[str] = (),
) -> Iterator[tuple[dict[str, Any], Place]]:
    for table in open_tables(source, "items", _FIELDS):
        files.append(table.summary)
        id_field = "item" if "item" in table.columns else "tag"
        columns = {"id" if field == id_field else field: column for field, column in table.columns.items()}
        columns.pop("tag", None)
        if "service" in columns and field_named(columns["service"].header, ["service"]):
            columns.setdefault("description", columns["service"])
        cells = {field: _cells(field, column) for field, column in columns.items()} | table.day_texts(_DATES)
        is_data = table.data_rows()
        # A lone cell under the ids is an item with nothing filled in, unless it reads like a sentence.
        is_data |= np.array(list(map(looks_like_id, cells["id"])), dtype=bool)
        rows = np.flatnonzero(is_data).tolist()
        cells["service"] = read_services(table, rows, service_named, default_service)
        cells["insulated"] = read_insulated(table, rows)
        cells["interval"] = read_intervals(table, rows)
        pipes = _pipes(table, rows)
        check_release_columns(table, problems)
        check_unread(table, cells, rows, problems)
        offering = offering_columns(table)
        offered = offers(offering, rows)
        # A misspelt `remaining_days` that was passed over would give every item all of its life back.
        table.refuse_misspelt(problems, [name for name in _FIELDS.names if name not in _ONLY_WARNED_OF])
        for row in rows:
            item: dict[str, Any] = {"pipe": pipes[row]} if row in pipes else {}
            item |= {"offers": offered[row]} if offered[row] else {}
            for field, texts in cells.items():
                group, _, key = field.rpartition(".")
                if texts[row] and field == "ruled_out":
                    item.setdefault(field, {}).update(reasons_in(texts[row]))
                elif texts[row] and field != "api581":
                    (item.setdefault(group, {}) if group else item)[key] = texts[row]
            if "api581" in cells and (answer := cells["api581"][row]):
                item["api581"] = {"true": item.get("api581", {}), "false": False}.get(answer, answer)
            yield item, partial(cell_place, columns | offering, row)


def _pipes(table: Table, rows: list[int]) -> dict[int, Pipe]:
    columns = pipe_columns(table.others, rows)
    table.summary.columns |= {column.label: key for key, column in columns.items()}
    for column in columns.values():
        table.misspelt.pop(column, None)
    note_unused(table, [column for column in table.others if column not in columns.values()])
    return read_pipes(columns, rows)


def _cells(field: str, column: Column) -> list[str]:
    if field in _QUESTIONS:
        # Other text is left as it is, to be refused with its place.
        answers = {True: "true", False: "false"}
        return [
            text.strip("-–") if (answer := yes_or_no(text)) is None else answers[answer]
            for text in column.texts()
        ]
    if field.startswith("ruled_out"):
        return [text if is_marked(text) else "" for text in column.texts()]
    if field.startswith("release."):
        return release_cells(field, column)
    if field.startswith("api581."):
        return number_texts(column, None)
    if field not in _NUMBERS and not field.startswith(("design.", "cladding.t", "cladding.r")):
        return column.texts()
    # A consequence in millions, or a probability in per cent, must not pass for a plain one.
    unit = column.unit
    if field not in ("consequence", "base_pof_per_year") or re.search(r"(?i)categ|a.e$", unit or ""):
        unit = stated_unit(column, unit, None if field == "consequence" else "the default unit")
    texts = number_texts(column, unit)
    return ["" if name_key(text) in ("", "na") else text for text in texts]
