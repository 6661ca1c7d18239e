"""Gives each reading its item and its location's name, from the columns and titles that say where it is.

A name is as short as it can be: a line, a component or a title is put before the CML only where the CML
alone would join different locations. That is decided over all files together, so a location has one name.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import combinations, groupby, pairwise
from operator import attrgetter
from typing import Literal, NamedTuple, get_args

from bnrisk.core.errors import refuse
from bnrisk.core.ids import id_key, location_key, loose_key, match_ids
from bnrisk.core.wall_reading import WallReading
from bnrisk.readers.grid import Column
from bnrisk.readers.margins import ignore_setting, setting_name

# Readings this close belong to one survey.
_SURVEY_DAYS = 60
_CLEAR_RISE = 1.03
# Two inspectors or probes differ by less than this on one wall.
_OTHER_WALL = 1.1
_MOST_LABELS_TRIED = 6
# From the surest sign of another location to the least sure. A component comes first, as it alone may do.
Strength = Literal["part", "description", "item", "line", "title", "other", "counter", "aside"]
_ORDER_TRIED: tuple[Strength, ...] = get_args(Strength)
_ORDER_WRITTEN = ("item", "line", "title", "other", "counter", "aside", "part", "description")


class Label(NamedTuple):
    """A column or a kind of title. Those of different files are one if they have the same key."""

    strength: Strength
    key: str = ""


@dataclass(eq=False, slots=True)
class Unnamed:
    """A reading whose `cml` is still the bare text of its cell."""

    reading: WallReading
    position: str
    labels: dict[Label, str]
    sheet: SheetLabels


@dataclass(eq=False)
class SheetLabels:
    """A sheet's label columns, and those of them that turned out to tell locations apart."""

    columns: dict[Label, Column]
    naming: set[Column] = field(default_factory=set)


def name_readings(
    rows: Sequence[Unnamed], items: Collection[str] = (), locations: Iterable[tuple[str, str]] = ()
) -> dict[SheetLabels, list[WallReading]]:
    """Each sheet's readings. An event of a whole line or component is given to each of its locations.

    `items` are the ids that may be meant, and `locations` the items and names that are already in use.
    """
    if not any(row.labels for row in rows):
        return {
            sheet: [_named(row, []) for row in group] for sheet, group in groupby(rows, attrgetter("sheet"))
        }
    _find_items(rows, items)
    by_item: dict[str, list[Unnamed]] = defaultdict(list)
    for row in rows:
        by_item[id_key(row.reading.item)].append(row)
    in_use: dict[str, set[str]] = defaultdict(set)
    for item, cml in locations:
        in_use[id_key(item)].add(location_key(cml))
    chosen = {item: _labels_needed(group, in_use[item]) for item, group in by_item.items()}
    _spread_components(by_item, chosen)
    for item, group in by_item.items():
        for sheet in {row.sheet for row in group} if chosen[item] else ():
            sheet.naming.update(sheet.columns[label] for label in chosen[item] if label in sheet.columns)
    named: dict[SheetLabels, list[WallReading]] = defaultdict(list)
    for row in rows:
        item = id_key(row.reading.item)
        named[row.sheet] += (
            _events(row, by_item[item], chosen[item]) if _is_general(row) else [_named(row, chosen[item])]
        )
    return named


def _is_general(row: Unnamed) -> bool:
    return bool(row.reading.event) and not row.reading.cml and math.isnan(row.reading.value)


def _find_items(rows: Sequence[Unnamed], items: Collection[str]) -> None:
    """A line or a title is the item where there is no other, or where it alone is one of `items`."""
    candidates = [Label("item"), Label("line"), Label("title")]
    if items:
        typed = {
            text for row in rows for text in (row.reading.item, *map(row.labels.get, candidates)) if text
        }
        known = match_ids(typed, items)
        for row in rows:
            if row.reading.item not in known:
                _promote(row, next((label for label in candidates if row.labels.get(label) in known), None))
    nameless = [row for row in rows if not row.reading.item]
    for label in candidates:
        is_whole = all(label in row.labels for row in nameless)
        if nameless and is_whole and (label.strength != "title" or _tells_apart(label, nameless, [])):
            for row in nameless:
                _promote(row, label)
            return


def _promote(row: Unnamed, label: Label | None) -> None:
    if label:
        row.reading = row.reading._replace(item=row.labels[label])
        row.labels = {other: text for other, text in row.labels.items() if other != label}
        if label in row.sheet.columns:
            row.sheet.naming.add(row.sheet.columns[label])


def _labels_needed(rows: list[Unnamed], in_use: set[str]) -> list[Label]:
    labels = sorted(
        dict.fromkeys(label for row in rows for label in row.labels),
        key=lambda label: _ORDER_TRIED.index(label.strength),
    )
    rows = [row for row in rows if not _is_general(row)]
    chosen: list[Label] = []
    if in_use:
        # A later file may hold only one of the lines that an earlier one told apart.
        tried = labels[:_MOST_LABELS_TRIED]
        options = [list(some) for count in range(4) for some in combinations(tried, count)]
        chosen = max(
            options, key=lambda some: sum(location_key(_named(row, some).cml) in in_use for row in rows)
        )
    for label in labels:
        if label not in chosen and _tells_apart(label, rows, chosen):
            chosen.append(label)
    return chosen


def _spread_components(by_item: dict[str, list[Unnamed]], chosen: dict[str, list[Label]]) -> None:
    """A sheet that needs its components for one item names all of its items' locations by them."""
    for label in (Label("part"), Label("description")):
        sheets = {
            sheet
            for item, rows in by_item.items()
            if label in chosen[item]
            for sheet in {row.sheet for row in rows}
            if _tells_apart(label, [row for row in rows if row.sheet is sheet and row.reading.cml], [])
        }
        for item, rows in by_item.items():
            if label not in chosen[item] and any(row.sheet in sheets and row.reading.cml for row in rows):
                chosen[item].append(label)


def _text_key(text: str) -> str:
    return re.sub(r"(?<!\d) | (?!\d)", "", loose_key(text))


def _tells_apart(label: Label, rows: Sequence[Unnamed], chosen: list[Label]) -> bool:
    if len({row.labels.get(label) for row in rows} - {None}) < 2:
        return False
    groups: dict[str, list[tuple[date, str, float]]] = defaultdict(list)
    for row in rows:
        if text := row.labels.get(label):
            name = _named(row, chosen).cml
            whole = (
                name.removesuffix(f" at {row.position}")
                if label.strength in ("part", "description")
                else name
            )
            groups[location_key(whole)].append(
                (row.reading.day or date.min, _text_key(text), row.reading.value)
            )
    mixed = [sorted(group) for group in groups.values() if len({text for _, text, _ in group}) > 1]
    sample = groups.get("", [])
    if (
        sample
        and len({day for day, _, _ in sample}) == 1
        and len({text for _, text, _ in sample}) < len(sample)
    ):
        # Readings of one day with no names are each a location of their own, and must stay so.
        return False
    if label.strength in ("item", "line") or not mixed:
        return bool(mixed)
    if label.strength == "aside":
        return any(map(_are_other_walls, mixed))
    if label.strength == "description":
        return any(_clashes(group, 0) for group in mixed)
    if label.strength in ("part", "title"):
        return any(_clashes(group, _SURVEY_DAYS) or _comes_back(group) for group in mixed)
    return _unknown_tells_apart(label, mixed, rows)


_Entries = list[tuple[date, str, float]]


def _clashes(entries: _Entries, days: int) -> bool:
    return any(one[1] != later[1] and (later[0] - one[0]).days <= days for one, later in pairwise(entries))


def _comes_back(entries: _Entries) -> bool:
    changes = sum(one[1] != later[1] for one, later in pairwise(entries))
    return changes >= len({text for _, text, _ in entries})


def _histories(entries: _Entries) -> list[_Entries]:
    """The entries of each text that stands in more than one survey."""
    by_text: dict[str, _Entries] = defaultdict(list)
    for entry in entries:
        by_text[entry[1]].append(entry)
    return [group for group in by_text.values() if (group[-1][0] - group[0][0]).days > _SURVEY_DAYS]


def _are_other_walls(entries: _Entries) -> bool:
    """Whether two texts stand side by side in several surveys, with walls that clearly differ."""
    walls = [{day: value for day, _, value in history} for history in _histories(entries)]
    for one, other in combinations(walls, 2):
        pairs = [sorted((one[day], other[day])) for day in one.keys() & other.keys()]
        if len(pairs) > 1 and any(thick > _OTHER_WALL * thin for thin, thick in pairs):
            return True
    return False


def _rises(entries: _Entries) -> bool:
    return any(later[2] > one[2] * _CLEAR_RISE for one, later in pairwise(entries))


def _unknown_tells_apart(label: Label, mixed: list[_Entries], rows: Sequence[Unnamed]) -> bool:
    """A column that names places repeats its names from survey to survey. A record's number does not."""
    clashing = [group for group in mixed if _clashes(group, _SURVEY_DAYS)]
    if all((group[-1][0] - group[0][0]).days <= _SURVEY_DAYS for group in mixed):
        return label.strength != "counter" and any(_clashes(group, 0) for group in mixed)
    repeated = max((len(_histories(group)) for group in clashing), default=0)
    if repeated > 1 and len(clashing) == len(mixed):
        return True
    apart = [group for group in mixed if len(_histories(group)) > 1]
    if repeated or (
        apart and all(_rises(group) and not any(map(_rises, _histories(group))) for group in apart)
    ):
        column = next(row.sheet.columns[label] for row in rows if label in row.labels)
        raise refuse(
            column.place(),
            "this may tell apart locations that have the same name. If it does, set "
            f"`columns: {{line: {setting_name(column)}}}`. If not, set {ignore_setting(column)}.",
        )
    return False


def _named(row: Unnamed, chosen: Sequence[Label]) -> WallReading:
    if not (chosen or row.position):
        return row.reading
    ordered = sorted(chosen, key=lambda label: _ORDER_WRITTEN.index(label.strength))
    name = " ".join(filter(None, [*(row.labels.get(label) for label in ordered), row.reading.cml]))
    return row.reading._replace(
        cml=f"{name} at {row.position}" if name and row.position else name or row.position
    )


def _events(event: Unnamed, rows: Sequence[Unnamed], chosen: list[Label]) -> list[WallReading]:
    """An event with no location holds for the line or component that its row names, or else for the item."""
    measured = [row for row in rows if not _is_general(row)]
    within = measured
    for label, text in event.labels.items():
        if label in chosen or label.strength in ("item", "line", "part"):
            within = [
                row for row in within if _text_key(row.labels.get(label, "")) == _text_key(text)
            ] or within
    if len(within) == len(measured):
        return [_named(event, [])]
    names = dict.fromkeys(_named(row, chosen).cml for row in within if event.position in ("", row.position))
    return [event.reading._replace(cml=name) for name in names]
