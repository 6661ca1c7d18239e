"""The risk matrix: five categories of probability by five of consequence."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field, PositiveFloat, StringConstraints, model_validator

from bnrisk.core.errors import hint
from bnrisk.core.number_text import parse_number
from bnrisk.core.release_results import ReleaseResult
from bnrisk.core.validation import Schema

CONSEQUENCES = "ABCDE"
PROBABILITIES = "12345"
_M2_PER_FT2 = 0.09290304


def _four_rising(limits: list[float]) -> list[float]:
    if len(limits) != 4 or any(low >= high for low, high in pairwise(limits)):
        raise ValueError("give four limits, each above the last.")
    return limits


_Limits = Annotated[list[PositiveFloat], AfterValidator(_four_rising)]


@dataclass(frozen=True)
class Consequence:
    category: str
    value: float | None = None


def _category(value: float, limits: list[float]) -> int:
    # The margin keeps 0.25 × 0.01224 in the category whose limit is 0.00306.
    return bisect_left(limits, value * (1 - 1e-12))


def area_category(area_m2: float, limits_m2: list[float]) -> str:
    return CONSEQUENCES[_category(area_m2, limits_m2)]


def _scale(typed_unit: str, unit: str) -> float | None:
    key = typed_unit.replace("US$", "USD").replace("$", "USD").replace("²", "2").replace(" ", "").casefold()
    wanted = unit.casefold()
    multiples = {f"k{wanted}": 1e3, f"m{wanted}": 1e6, f"million{wanted}": 1e6}
    scales = {"ft2": _M2_PER_FT2} if wanted == "m2" else multiples
    return ({wanted: 1.0} | scales).get(key)


def _bounds(limits: list[float]) -> list[float]:
    """The ends of the five categories. The two open ones span a decade."""
    return [limits[0] / 10, *limits, limits[-1] * 10]


def _position(value: float, limits: list[float]) -> float:
    """On a log scale that gives each category a width of 1, from 0 to 5 (ours).

    >>> _position(10, [1, 100, 1000, 10_000])  # Halfway through the second category.
    1.5
    """
    bounds = [math.log10(limit) for limit in _bounds(limits)]
    logarithm = min(max(math.log10(value) if value > 0 else -math.inf, bounds[0]), bounds[-1])
    index = _category(value, limits)
    return index + (logarithm - bounds[index]) / (bounds[index + 1] - bounds[index])


class RiskMatrix(Schema):
    pof_limits_per_year: _Limits
    consequence_unit: str
    consequence_limits: dict[str, _Limits]
    levels: Annotated[
        dict[str, Annotated[str, StringConstraints(pattern=r"^#[0-9a-fA-F]{6}$")]], Field(min_length=1)
    ]
    cells: dict[str, list[str]]

    @model_validator(mode="after")
    def _is_whole(self) -> RiskMatrix:
        if self.consequence_unit not in self.consequence_limits:
            unit = self.consequence_unit
            raise ValueError(
                f"`consequence_limits` has none in '{unit}'. {hint(unit, self.consequence_limits)}"
            )
        if sorted(self.cells) != list(PROBABILITIES) or any(len(row) != 5 for row in self.cells.values()):
            raise ValueError("`cells` needs the rows 1 to 5, each with five levels.")
        for level in {level for row in self.cells.values() for level in row} - self.levels.keys():
            raise ValueError(f"'{level}' in `cells` is not one of `levels`. {hint(level, self.levels)}")
        return self

    @property
    def limits(self) -> list[float]:
        return self.consequence_limits[self.consequence_unit]

    @property
    def area_limits_m2(self) -> list[float] | None:
        """Those of the matrix's own unit if that is an area, and otherwise any that it has for an area."""
        for unit in (self.consequence_unit, *self.consequence_limits):
            if scale := _scale(unit, "m2"):
                return [limit * scale for limit in self.consequence_limits[unit]]
        return None

    def with_area(self, given: Consequence | None, area: ReleaseResult) -> Consequence:
        """The higher of the two. An area is never counted as money, and never lowers the given amount."""
        scale = _scale(self.consequence_unit, "m2")
        by_area = Consequence(area["category"], area["area_m2"] / scale if scale else None)
        if given is None:
            return by_area
        if scale:
            return max(given, by_area, key=lambda each: (each.category, self.typical(each)))
        return Consequence(max(given.category, by_area.category), given.value)

    def exact(self, consequence: Consequence) -> float | None:
        """Its amount, unless an area has raised its category above that amount's."""
        value = consequence.value
        return (
            value if value and CONSEQUENCES[_category(value, self.limits)] >= consequence.category else None
        )

    def consequence(self, typed: str) -> Consequence:
        if (letter := typed.strip().upper()) in list(CONSEQUENCES):
            return Consequence(letter)
        unit = self.consequence_unit
        number = parse_number(typed.removeprefix("$") if unit == "USD" else typed)
        scale = _scale(number.unit or unit, unit) if number else None
        if number is None or scale is None or (number.is_ambiguous and "," in typed):
            raise ValueError(
                f"expected a category from A to E, or a plain number in {unit}; found '{typed}'."
            )
        if not 0 < (value := next(iter(number.values.values())) * scale) < math.inf:
            raise ValueError(f"a consequence must be above zero; found '{typed}'.")
        if value in range(1, 6) and not number.unit:
            raise ValueError(
                f"'{typed}' looks like a category. Write {CONSEQUENCES[int(value) - 1]}, "
                f"or if it is an amount, '{typed} {unit}'."
            )
        return Consequence(CONSEQUENCES[_category(value, self.limits)], value)

    def cell(self, pof_per_year: float, category: str) -> str:
        return PROBABILITIES[_category(pof_per_year, self.pof_limits_per_year)] + category

    def level(self, cell: str) -> str:
        return self.cells[cell[0]][CONSEQUENCES.index(cell[1])]

    def height(self, pof_per_year: float) -> float:
        return _position(pof_per_year, self.pof_limits_per_year)

    def across(self, consequence: float) -> float:
        return _position(consequence, self.limits)

    def typical(self, consequence: Consequence) -> float:
        """The stated consequence, or else the middle of its category; for ranking only."""
        bounds = _bounds(self.limits)
        index = CONSEQUENCES.index(consequence.category)
        return self.exact(consequence) or math.sqrt(bounds[index] * bounds[index + 1])
