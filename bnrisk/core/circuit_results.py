"""What `circuit` gives back. The field names are the JSON keys, and docs/circuits.md describes them."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypedDict

import pandas as pd

from bnrisk.core.calculation import Calculation
from bnrisk.core.display import Displayed
from bnrisk.core.notices import Notice
from bnrisk.core.results import Quantiles

MarkKind = Literal["measured", "new wall", "nominal", "typing slip"]


class JudgedReading(TypedDict):
    date: str
    mm: float
    chance_wrong: float
    kind: MarkKind
    # Why it is doubtful, if it is. The model may believe a thin reading that looks like a slip.
    doubt: str | None


class RejectedReading(TypedDict):
    """A blank `cml` is all of the item's, and no `mm` is all of that day's."""

    cml: str
    date: str
    mm: float | None


class Unmeasured(TypedDict):
    """The thinnest of the components that have no reading."""

    components: int
    required_mm: float | None
    thickness_mm: Quantiles
    life_years: Quantiles


@dataclass(frozen=True)
class LocationWall:
    """At the quarter's end. `nominals` are the walls that it is taken to have started from."""

    cml: str
    side: str
    required_mm: float | None
    thickness_mm: Quantiles
    life_years: Quantiles
    readings: list[JudgedReading]
    nominals: list[JudgedReading]
    code_rate_mm_y: float | None
    code_life_years: float | None
    why_measure: str | None
    # For plots, by later year and quantile. They run on under zero, so that a line to them keeps its slope.
    _ahead_mm: list[list[float]] = field(repr=False)


@dataclass(frozen=True)
class Circuit:
    """One item. `life_years` is that of the location, or the unmeasured components, that `ends_first`."""

    id: str
    description: str
    period: str
    gauge_error_mm: float
    survey_offset_mm: float
    last_measured: str
    thinnest_mm: Quantiles
    life_years: Quantiles
    ends_first: str | None
    code_life_years: float | None
    next_inspection: str | None
    measure_next: list[str]
    locations: list[LocationWall]
    unmeasured: Unmeasured | None
    rejected: list[RejectedReading]
    # At the place that ends first.
    _thickness_mm: Quantiles = field(repr=False)

    def location(self, cml: str) -> LocationWall:
        return {location.cml: location for location in self.locations}[cml]


def shortness(place: Circuit | LocationWall, wall: Quantiles) -> tuple[float, float]:
    """The code's life counts too, so that a thin reading which the model doubts is not listed last."""
    lives = [years for years in (place.life_years["p05"], place.code_life_years) if years is not None]
    return min(lives, default=math.inf), wall["p05"] or 0


@dataclass(frozen=True)
class CircuitResult(Calculation, Displayed):
    """The surveyed items at the end of `period`. The errors are those that most of the plant's items have."""

    plant: str
    period: str
    gauge_error_mm: float
    survey_offset_mm: float
    items: list[Circuit]
    warnings: list[Notice]
    _files: dict[str, str] = field(default_factory=dict, repr=False)
    _reports: list[Path] = field(default_factory=list, repr=False)

    @property
    def reports(self) -> list[Path]:
        """The files that were written."""
        return self._reports

    def item(self, item_id: str) -> Circuit:
        return {item.id: item for item in self.items}[item_id]

    def to_frame(self) -> pd.DataFrame:
        """One row per location, and one with no `cml` for an item's unmeasured components."""
        rows = []
        for item in self.items:
            rows += [self._row(item, location) for location in item.locations]
            if rest := item.unmeasured:
                rows.append({"period": self.period, "item": item.id, **_flat(dict(rest))})
        return pd.DataFrame(rows)

    def _row(self, item: Circuit, location: LocationWall) -> dict[str, Any]:
        last = {f"last_{key}": value for each in location.readings[-1:] for key, value in each.items()}
        figures = {key: getattr(location, key) for key in _OF_A_LOCATION}
        return {
            "period": self.period,
            "item": item.id,
            **_flat(figures),
            **{key: last.get(key) for key in ("last_date", "last_mm", "last_chance_wrong")},
            "measure_next": location.cml in item.measure_next,
            "why_measure": location.why_measure,
        }


_OF_A_LOCATION = (
    "cml", "side", "required_mm", "thickness_mm", "life_years", "code_rate_mm_y", "code_life_years",
)  # fmt: skip


def _flat(figures: dict[str, Any]) -> dict[str, Any]:
    """
    >>> _flat({"cml": "A", "life_years": {"p05": 2, "p50": 5}})
    {'cml': 'A', 'life_p05_years': 2, 'life_p50_years': 5}
    """
    flat: dict[str, Any] = {}
    for key, value in figures.items():
        if isinstance(value, dict):
            flat |= {key.replace("_", f"_{point}_"): figure for point, figure in value.items()}
        else:
            flat[key] = value
    return flat
