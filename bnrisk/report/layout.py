"""A calculation laid out once, for the terminal and for HTML alike."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bnrisk.wall.estimate import LEAST_CHANCE

BLUE, RED, AMBER, GREY, PALE = "#1f5f99", "#b3261e", "#9a6700", "#5b6875", "#a9cbea"
SERIES_COLOURS = (BLUE, "#c45f00", "#2b7a4b", "#7a4fa3", GREY, "#0f8a96", "#a3386b", AMBER)
TOO_SMALL = "under one in a million"
# A table's row: its cells by header.
Row = dict[str, object]


class Alarm(str):
    """A table cell that a page or a terminal shows in red."""

    is_alarm = True


class Link(str):
    """A table cell that a page shows as a link to `href`."""

    href: str

    @classmethod
    def to(cls, text: str, href: str) -> Link:
        link = cls(text)
        link.href = href
        return link


@dataclass(frozen=True)
class Table:
    """Columns from `first_numeric` to `last_numeric` are set to the right."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""
    first_numeric: int = 1
    last_numeric: int = 99

    @classmethod
    def of(
        cls, title: str, rows: Sequence[Row], note: str = "", first_numeric: int = 1, last_numeric: int = 99
    ) -> Table:
        """From rows that each give their cells by header. With no rows there are no headers."""
        headers = list(rows[0]) if rows else []
        return cls(title, headers, [list(row.values()) for row in rows], note, first_numeric, last_numeric)

    @property
    def numeric(self) -> range:
        return range(self.first_numeric, self.last_numeric + 1)


@dataclass(frozen=True)
class Chart:
    """Plotly traces and layout, as plain data."""

    title: str
    traces: list[dict[str, Any]]
    x_title: str = ""
    y_title: str = ""
    layout: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Page:
    title: str
    subtitle: str
    summary: str
    tables: list[Table]
    charts: list[Chart] = field(default_factory=list)
    warnings: Sequence[str] = ()
    method: str = ""
    files: dict[str, str] = field(default_factory=dict)
    # A page with more than tables and charts has a template of its own, and data for its script.
    template: str = "calculation.html"
    data: Any = None


def figure(value: float | None, digits: int = 3, endless: str = "-") -> str:
    """
    >>> figure(0.036712), figure(1234.5), figure(None)
    ('0.0367', '1,234', '-')
    """
    if value is None or not math.isfinite(value):
        return endless
    if value and abs(value) < 1e-4:
        return f"{value:.1e}"
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0}f}"


class RateUnit(NamedTuple):
    label: str
    # How many of it make one unit of length per year.
    scale: float


def rate_unit(length_unit: str | None) -> RateUnit:
    """The customary unit of a rate.

    >>> tuple(tuple(rate_unit(unit)) for unit in ("in", "mm", None))
    (('mpy', 1000), ('mm/y', 1), ('per year', 1))
    """
    if length_unit in ("in", "mils"):
        return RateUnit("mpy", 1000 if length_unit == "in" else 1)
    return RateUnit(f"{length_unit}/y" if length_unit else "per year", 1)


def years(value: float | None, endless: str = "-") -> str:
    if value is None or not math.isfinite(value):
        return endless
    return f"{value:,.{2 if abs(value) < 100 else 0}f}"


def chance(value: float | None) -> str:
    """
    >>> chance(0.0312), chance(1e-6)
    ('3.1 %', 'under one in a million')
    """
    return "-" if value is None else f"{figure(100 * value, 2)} %" if value > LEAST_CHANCE else TOO_SMALL


def p_value(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}" if value >= 0.001 else "< 0.001"


def plain_label(text: str) -> str:
    """Plotly reads some HTML tags in its labels."""
    return text.replace("&", "&amp;").replace("<", "&lt;")


def _trace(name: str, x: Iterable[Any], y: Iterable[Any], **rest: Any) -> dict[str, Any]:
    return {"name": plain_label(name), "showlegend": bool(name), "x": list(x), "y": list(y), **rest}


def line(
    name: str,
    x: Iterable[Any],
    y: Iterable[Any],
    colour: str = BLUE,
    dash: str = "solid",
    *,
    marked: bool = False,
) -> dict[str, Any]:
    mode = "lines+markers" if marked else "lines"
    return _trace(name, x, y, mode=mode, line={"color": colour, "dash": dash, "width": 1.7})


def dots(
    name: str, x: Iterable[Any], y: Iterable[Any], colour: str = BLUE, symbol: str = "circle"
) -> dict[str, Any]:
    return _trace(name, x, y, mode="markers", marker={"color": colour, "size": 6, "symbol": symbol})


def bars(name: str, x: Iterable[Any], y: Iterable[Any], colour: str = PALE, **rest: Any) -> dict[str, Any]:
    return _trace(
        name, x, y, type="bar", marker={"color": colour, "line": {"color": "#fff", "width": 1}}, **rest
    )
