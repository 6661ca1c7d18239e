"""Settles, from their cells, the survey columns whose headers leave their meaning open.

None that could change a result is passed over: it is read, or the file is refused.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import combinations
from statistics import median

from bnrisk.core.arrays import Bools
from bnrisk.core.errors import Problems
from bnrisk.core.number_text import parse_number
from bnrisk.core.units import can_convert
from bnrisk.readers.grid import Column
from bnrisk.readers.margins import ignore_setting, setting_name
from bnrisk.readers.survey_headers import READINGS, has_word, is_percent, role_of, without_unit
from bnrisk.readers.survey_layout import Layout, Series
from bnrisk.readers.wall_cells import split_cell

# Numbers over this many times the readings are no thickness, loss or limit of the same wall.
_MOST_LIKE_READINGS = 1.5
# A second reading of a wall is usually within this share of the first.
_NEAR_READING = 0.2
# A difference that was worked out from two walls, and rounded, is out by less than this share of them.
_ROUNDING = 0.005


def rough_numbers(column: Column, is_data: Bools) -> list[float | None]:
    """Each row's number, good enough to judge a column by. Nothing is refused, whatever the cells hold."""

    def number(text: str) -> float | None:
        cell = split_cell(text)
        typed = cell and parse_number(cell.high or cell.low)
        return min(typed.values.values()) if typed else None

    texts, codes = column.distinct
    numbers = list(map(number, texts))
    return [
        numbers[code] if kept else None for code, kept in zip(codes.tolist(), is_data.tolist(), strict=True)
    ]


def is_counter(column: Column, is_data: Bools) -> bool:
    """Whether the column only numbers the rows."""
    texts = [text for text, kept in zip(column.texts(), is_data.tolist(), strict=True) if kept]
    return (
        len(texts) > 1
        and texts[0] in ("0", "1")
        and texts == [str(int(texts[0]) + at) for at in range(len(texts))]
    )


def settle_series(layout: Layout, is_data: Bools, locations: Sequence[Hashable], problems: Problems) -> None:
    """Take out of the readings the columns that are limits, nominal walls or averages of the others."""
    for each in [each for each in layout.series if each.role.kind == "thickness" and not each.is_settled]:
        walls = [other for other in layout.series if other.role.kind == "thickness" and other is not each]
        senses, column = each.role.senses, each.column
        if not walls:
            return
        if "summary" in senses and any(other.when == each.when for other in walls):
            layout.rest[column] = "harmless"
        elif (
            "least" in senses
            and not each.role.stamp
            and _is_limit(each, walls, layout, is_data, locations, problems)
        ):
            layout.required.append(column)
        elif each.when is None and "first" in senses:
            if layout.table.columns.setdefault("nominal_mm", column) is not column:
                layout.rest[column] = "harmless"
        elif each.when is None and any(other.when for other in walls):
            layout.rest[column] = "harmless"
            # With a row for each survey, the earlier readings have rows of their own.
            has_history = (
                len({key for key, kept in zip(locations, is_data, strict=True) if kept}) < is_data.sum()
            )
            if not (has_history and "earlier" in senses):
                problems.add(
                    column.place(),
                    "these readings have no dates. Add a column of their dates, "
                    f"or set {ignore_setting(column)}. "
                    f"If they are the wall as built, set `columns: {{nominal: {setting_name(column)}}}`.",
                )
        else:
            continue
        layout.series.remove(each)


def _is_limit(
    least: Series,
    walls: list[Series],
    layout: Layout,
    is_data: Bools,
    locations: Sequence[Hashable],
    problems: Problems,
) -> bool:
    """A "minimum thickness" is the thinnest reading, which changes, or the limit, which does not."""
    numbers = rough_numbers(least.column, is_data)
    others = [rough_numbers(wall.column, is_data) for wall in walls]
    if all("summary" in wall.role.senses for wall in walls) or all(
        number == min(filter(None, row), default=number)
        for number, *row in zip(numbers, *others, strict=True)
        if number
    ):
        return False
    if not any(wall.when == least.when for wall in walls):
        return least.when is None
    by_location: dict[Hashable, list[float]] = defaultdict(list)
    for location, number in zip(locations, numbers, strict=True):
        if number is not None:
            by_location[location].append(number)
    steady = [len(set(values)) == 1 for values in by_location.values() if len(values) > 1]
    values = [number for number in numbers if number is not None]
    if len({wall.when for wall in walls}) > 1 and not least.role.survey:
        steady = [] if layout.required else [True]
    if all(steady) if steady else len(values) > 2 and len(set(values)) == 1:
        return True
    if any(steady) if steady else not layout.required:
        name = setting_name(least.column)
        problems.add(
            least.column.place(),
            "this may be the thinnest reading or the required thickness. "
            f"Set `columns: {{thickness: {name}}}` or `columns: {{required: {name}}}`.",
        )
    return False


def _shadows(column: Column, layout: Layout, is_data: Bools) -> bool:
    """Whether a column such as "Probe 2" keeps close to each row's reading, as a second reading would."""
    first, header = layout.series[0], column.header
    if (
        first.role.kind != "thickness"
        or role_of(header).kind != "harmless"
        or any(has_word(header, kind) for kind in ("derived", "descriptive", "other_quantity"))
    ):
        return False
    numbers = rough_numbers(column, is_data)
    values = set(filter(None, numbers))
    walls = rough_numbers(first.column, is_data)
    pairs = [(number, wall) for number, wall in zip(numbers, walls, strict=True) if number and wall]
    is_numbered = without_unit(header)[-1:].isdecimal()
    # A gauge has a few settings, where readings take many values.
    if is_numbered or can_convert(column.unit or "", "mm"):
        is_varied = len(values) > 1 or len(pairs) < int(is_data.sum())
    else:
        has_decimals = not all(value.is_integer() for value in values)
        is_varied = has_decimals and len(values) > max(2, len({wall for _, wall in pairs}) / 2)
    shares = [number / wall for number, wall in pairs]
    if not (is_varied and shares and min(shares) < 1):
        return False
    return any(abs(share - 1) < _NEAR_READING for share in (shares if is_numbered else [median(shares)]))


def _is_change(column: Column, layout: Layout, is_data: Bools, locations: Sequence[Hashable]) -> bool:
    """Whether a column such as "Delta" only gives the differences between each location's own walls."""
    if not has_word(column.header, "change"):
        return False
    nominal = filter(None, [layout.table.columns.get("nominal_mm")])
    walls: dict[Hashable, set[float]] = defaultdict(set)
    for source in [*(each.column for each in layout.series), *layout.required, *nominal]:
        for location, wall in zip(locations, rough_numbers(source, is_data), strict=True):
            walls[location].update(filter(None, [wall]))
    return all(
        any(
            abs(thick - thin - abs(change)) <= _ROUNDING * thick
            for thin, thick in combinations(sorted(walls[location]), 2)
        )
        for location, change in zip(locations, rough_numbers(column, is_data), strict=True)
        if change
    )


def check_tallies(layout: Layout, is_data: Bools, problems: Problems) -> None:
    """Refuse a tally of tubes by wall, whose rows would each be taken for one tube."""
    if "cml" in layout.table.columns:
        return
    for column in [column for column in layout.rest if has_word(column.header, "tally")]:
        counts = set(filter(None, rough_numbers(column, is_data)))
        if (
            len(counts) > 1
            and all(count.is_integer() for count in counts)
            and not is_counter(column, is_data)
        ):
            problems.add(
                column.place(),
                "this may say how many tubes each row stands for. If so, give each tube a row of its own. "
                f"If not, set {ignore_setting(column)}.",
            )


def check_unknown(
    layout: Layout, is_data: Bools, naming: set[Column], locations: Sequence[Hashable], problems: Problems
) -> None:
    """Refuse columns of numbers that may be readings, losses or limits. `naming` tell locations apart."""
    readings = [number for number in rough_numbers(layout.series[0].column, is_data) if number]
    most = _MOST_LIKE_READINGS * median(readings or [0])
    for column, kind in layout.rest.items():
        is_open = kind in ("unknown", "nominal_mm") or (
            kind == "harmless" and _shadows(column, layout, is_data)
        )
        if not is_open or layout.table.misspelt.get(column) == "required_mm":
            continue
        numbers = [number for number in rough_numbers(column, is_data) if number]
        filled = int((column.filled() & is_data).sum())
        if not numbers or len(numbers) < filled / 4 or _is_change(column, layout, is_data, locations):
            continue
        has_unit = can_convert(column.unit or "", "mm") or is_percent(column.header)
        is_measure = bool(role_of(column.header).senses & {*READINGS, "required", "least"})
        is_whole = not is_measure and all(number.is_integer() for number in numbers)
        is_all_ones = set(numbers) == {1} and filled == is_data.sum()
        is_name = is_whole and (is_all_ones or column in naming or is_counter(column, is_data))
        if has_unit or (abs(median(numbers)) < most and not is_name):
            name = setting_name(column)
            problems.add(
                layout.table.summary.name,
                f"column '{column.header or column.label}' holds numbers like the readings, "
                "but its header is not understood. "
                f"Say what it holds, as in `columns: {{thickness: {name}}}`, or with loss, required, "
                "nominal or "
                f"a date in place of thickness. If it does not matter, set {ignore_setting(column)}.",
            )
