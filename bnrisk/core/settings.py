"""The numbers that a site may change. Their defaults are in configs/defaults.yaml."""

from typing import Annotated

from pydantic import Field, PositiveFloat, model_validator

from bnrisk.core.validation import Schema


class Settings(Schema):
    hold_hours: Annotated[float, Field(gt=0, le=100_000)]
    hold_spacings: Annotated[float, Field(ge=0, le=1000)]
    feed_hold_days: Annotated[float, Field(gt=0, le=10_000)]
    least_coverage: Annotated[float, Field(gt=0, le=1)]
    frozen_hours: PositiveFloat
    edge_change: PositiveFloat
    stale_feed_rows: Annotated[int, Field(ge=2)]
    stale_feed_days: PositiveFloat
    stale_feed_spacings: PositiveFloat
    stopped_log_years: Annotated[float, Field(gt=0, le=100)]
    hot_above_c: float
    cold_up_to_c: float
    cold_days: PositiveFloat
    marked_fall: Annotated[float, Field(gt=0, lt=1)]
    marked_rise: PositiveFloat
    factor_sigma: Annotated[float, Field(gt=0, le=3)]
    scatter_sigma: Annotated[float, Field(ge=0, le=2)]
    location_sigma: Annotated[float, Field(ge=0)]
    nominal_error: Annotated[float, Field(gt=0, le=1)]
    survey_error_mm: PositiveFloat
    gross_error_share: Annotated[float, Field(gt=0, lt=0.5)]
    rate_changes_per_year: Annotated[float, Field(ge=0, le=1)]
    least_table_rate_mm_y: PositiveFloat
    unknown_rate_mm_y: PositiveFloat
    wide_sigma: Annotated[float, Field(gt=0, le=3)]
    days_govern: bool
    plan_years: Annotated[float, Field(ge=1, le=50)]
    target_pof_per_year: Annotated[float, Field(gt=0, le=1)]
    target_risk_per_year: PositiveFloat | None
    least_window_coverage: Annotated[float, Field(ge=0, le=1)]

    @model_validator(mode="after")
    def _locations_differ_less_than_items(self) -> Settings:
        if self.location_sigma >= min(self.factor_sigma, self.wide_sigma):
            raise ValueError(
                "`location_sigma` is a part of `factor_sigma` and `wide_sigma`, and must be below both."
            )
        return self
