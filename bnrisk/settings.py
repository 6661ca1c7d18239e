"""The rules for turning records into shares of time. Their defaults are in configs/defaults.yaml."""

from functools import cache
from typing import Annotated, Any

from pydantic import Field, PositiveFloat

from bnrisk.files import shipped
from bnrisk.readers.validation import Schema
from bnrisk.readers.yaml_file import read_yaml


class Settings(Schema):
    hold_hours: Annotated[float, Field(gt=0, le=100_000)]
    hold_spacings: Annotated[float, Field(ge=0, le=1000)]
    feed_hold_days: Annotated[float, Field(gt=0, le=10_000)]
    least_coverage: Annotated[float, Field(gt=0, le=1)]
    frozen_hours: PositiveFloat
    edge_change: PositiveFloat


@cache
def shipped_defaults() -> dict[str, Any]:
    return read_yaml(shipped("configs", "defaults.yaml")).data
