"""The plant file's integrity operating windows."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from bnrisk.errors import Problems, hint
from bnrisk.plant.item import Item, Window
from bnrisk.plant.items import without_blanks
from bnrisk.plant.schema import WindowSpec
from bnrisk.readers.names import field_named, id_key
from bnrisk.readers.number_text import parse_difference, parse_measure, unit_in
from bnrisk.readers.readings import Quantity
from bnrisk.readers.validation import Place, validate
from bnrisk.units import can_convert


def build_windows(
    typed: Sequence[Any],
    items: Sequence[Item],
    quantities: Mapping[str, Quantity],
    place: Place,
    problems: Problems,
) -> list[Window]:
    by_tag = {id_key(tag): item.model.quantities[name] for item in items for name, tag in item.tags.items()}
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
        quantity = (
            quantities[feed]
            if feed
            else by_tag.get(id_key(spec.tag or "")) or _implied(spec.high or spec.low, quantities)
        )
        low, high = (
            _measure(parse_measure, getattr(spec, side), quantity, own(side), problems)
            for side in ("low", "high")
        )
        deadband = _measure(parse_difference, spec.deadband, quantity, own("deadband"), problems) or 0
        if deadband < 0:
            problems.add(own("deadband"), "must be zero or more.")
        if spec.low is None and spec.high is None and len(problems) == earlier:
            problems.add(own(), "a window needs a `high` or a `low` limit.")
        if low is not None and high is not None and low >= high:
            problems.add(own("low"), f"{low:g} is not below the high limit of {high:g}.")
        if id_key(spec.id) in windows:
            problems.add(own("id"), f"the id '{spec.id}' is already used by another window.")
        if len(problems) > earlier or not (feed or spec.tag):
            continue
        timing = spec.model_dump(
            include={"min_duration", "rolling_mean", "max_excursion", "max_total", "max_count", "stale_after"}
        )
        windows[id_key(spec.id)] = Window(
            spec.id, spec.level, spec.tag, feed, spec.stream, low, high, quantity, own(), deadband, **timing
        )
    return list(windows.values())


def _implied(limit: str | None, quantities: Mapping[str, Quantity]) -> Quantity:
    """On a tag that no item uses, only the limit's unit tells what it measures."""
    unit = unit_in(limit)
    return next(
        (own for own in quantities.values() if unit and unit != "%" and can_convert(unit, own.unit)),
        Quantity(unit),
    )


def _measure(
    parse: Callable[[object, str | None], float],
    typed: str | None,
    quantity: Quantity,
    place: str,
    problems: Problems,
) -> float | None:
    try:
        return None if typed is None else round(parse(typed, quantity.unit), 9)
    except ValueError as error:
        problems.add(place, str(error))
        return None
