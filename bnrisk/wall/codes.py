"""Inspection-code limits. Their values are in configs/inspection_codes.yaml."""

from functools import cache
from typing import Annotated, Any

from pydantic import Field, PositiveFloat

from bnrisk.files import shipped
from bnrisk.readers.validation import Schema
from bnrisk.readers.yaml_file import read_yaml


class Codes(Schema):
    life_share: Annotated[float, Field(gt=0, le=1)]
    longest_years: PositiveFloat
    longest_years_class_1: PositiveFloat
    short_life_years: Annotated[float, Field(ge=0)]
    short_life_interval_years: PositiveFloat
    tank_longest_years: PositiveFloat
    tank_minimum_mils: PositiveFloat
    tank_protected_minimum_mils: PositiveFloat
    least_interval_days: Annotated[float, Field(ge=1)]
    gauge_error_mm: PositiveFloat

    def interval_years(self, life_years: float, is_class_1: bool = False) -> float:
        """Years to the next inspection, by API 510 and 570."""
        if life_years < self.short_life_years:
            return max(min(life_years, self.short_life_interval_years), 0)
        return min(
            self.life_share * life_years, self.longest_years_class_1 if is_class_1 else self.longest_years
        )


@cache
def shipped_codes() -> dict[str, Any]:
    return read_yaml(shipped("configs", "inspection_codes.yaml")).data
