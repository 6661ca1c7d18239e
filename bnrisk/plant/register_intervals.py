"""A register's column of inspection intervals. Sites also write such things as "next TA" there."""

from pydantic import TypeAdapter, ValidationError

from bnrisk.core.errors import listing
from bnrisk.core.ids import name_key
from bnrisk.plant.schema import Years
from bnrisk.readers.numbers import number_texts
from bnrisk.readers.table import Table

_YEARS: TypeAdapter[float] = TypeAdapter(Years)


def _is_interval(text: str) -> bool:
    try:
        _YEARS.validate_python(text)
    except ValidationError:
        return False
    return True


def read_intervals(table: Table, rows: list[int]) -> list[str]:
    """Each with its unit. A cell that is no length of time is passed over, with a warning."""
    if (column := table.columns.get("interval")) is None:
        return table.texts("interval")
    texts = number_texts(column, column.unit)
    sound = {text for text in set(texts) if _is_interval(text)}
    unread = [row for row in rows if texts[row] not in sound and name_key(texts[row]) not in ("", "na")]
    if unread:
        cells = listing(dict.fromkeys(repr(column.text(row)) for row in unread), 6)
        table.summary.warn(
            "column_unused",
            f"in column '{column.label}', these are not read: {cells}. Write an interval with its unit, "
            "as in 60 months or 5 years.",
        )
    return [text if text in sound else "" for text in texts]
