"""The plant file's integrity operating windows."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from bnrisk.errors import Problems, hint
from bnrisk.plant.item import Item, Window
from bnrisk.plant.items import without_blanks
from bnrisk.plant.schema import WindowSpec
from bnrisk.readers.names import field_named, id_key
from bnrisk.readers.number_text import parse_measure, parse_number
from bnrisk.readers.readings import Quantity
from bnrisk.readers.validation import Place, validate


def build_windows(
    typed: Sequence[Any],
    items: Sequence[Item],
    quantities: Mapping[str, Quantity],
    place: Place,
    problems: Problems,
) -> list[Window]:
    tag_units = {
        id_key(tag): item.model.quantities[name].unit for item in items for name, tag in item.tags.items()
    }
    windows: dict[str, Window] = {}
    for index, entry in enumerate(typed):
        own, earlier = partial(place, index), len(problems)
        if (spec := validate(WindowSpec, without_blanks(entry), own, problems)) is None:
            continue
        feed = spec.feed and field_named(spec.feed, quantities)
        if (spec.tag is None) == (spec.feed is None):
            problems.add(own(), "a window watches either a `tag` or a `feed` property.")
        elif spec.feed and not feed and quantities:
            problems.add(
                own("feed"), f"'{spec.feed}' is not an input of any item. {hint(spec.feed, quantities)}"
            )
        unit = quantities[feed].unit if feed else tag_units.get(id_key(spec.tag or ""))
        low, high = (_limit(getattr(spec, side), unit, own(side), problems) for side in ("low", "high"))
        if spec.low is None and spec.high is None and len(problems) == earlier:
            problems.add(own(), "a window needs a `high` or a `low` limit.")
        if low is not None and high is not None and low >= high:
            problems.add(own("low"), f"{low:g} is not below the high limit of {high:g}.")
        if id_key(spec.id) in windows:
            problems.add(own("id"), f"the id '{spec.id}' is already used by another window.")
        windows[id_key(spec.id)] = Window(spec.id, spec.level, spec.tag, feed, spec.stream, low, high)
    return list(windows.values())


def _limit(typed: str | None, unit: str | None, place: str, problems: Problems) -> float | None:
    if typed is None:
        return None
    # On a tag that no item uses, the limit's own unit is the only one known.
    number = parse_number(typed)
    try:
        return round(parse_measure(typed, unit or (number.unit if number else None)), 9)
    except ValueError as error:
        problems.add(place, str(error))
        return None
