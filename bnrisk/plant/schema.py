"""The shape of a plant file. docs/plant-file.md describes each key."""

import re
from datetime import date, timedelta
from functools import partial
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints, model_validator

from bnrisk.core import wall_reading
from bnrisk.core.display import System
from bnrisk.core.ids import name_key
from bnrisk.core.number_text import parse_hours, parse_measure, unit_in
from bnrisk.core.periods import midnight
from bnrisk.core.validation import Schema, as_list
from bnrisk.readers.date_order import parse_day
from bnrisk.readers.names import words
from bnrisk.readers.source import ReadOptions, ZoneName
from bnrisk.readers.wording import yes_or_no

ROLES = ("process", "feed", "crudes", "cuts", "inspections", "thickness", "tubes", "tank_bottoms")
WALL_ROLES = ROLES[-3:]
# A larger interval with no unit may be in months.
_LONGEST_BARE_YEARS = 10


def _probability(typed: object) -> float:
    text = re.sub(r"(?i)\s*((1?/|per )\s*(y|yr|year|a)|year)$", "", str(typed))
    return parse_measure(text.removesuffix("%"), None) / (100 if text.endswith("%") else 1)


def _measured_in(unit: str | None) -> BeforeValidator:
    return BeforeValidator(partial(parse_measure, unit=unit))


Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Day = Annotated[date, BeforeValidator(parse_day)]


def _duration(typed: object) -> float:
    # A bare 30 could be minutes or hours, and the wrong guess would hide an excursion.
    if (hours := parse_hours(typed)) and not unit_in(typed):
        raise ValueError(f"give its unit, as in {typed}min or {typed}h.")
    return hours


def _interval(typed: object) -> float:
    if (years := parse_measure(typed, "years")) > _LONGEST_BARE_YEARS and not unit_in(typed):
        raise ValueError(f"give its unit, as in {typed} months or {typed} years.")
    return years


Hours = Annotated[float, Field(le=1e6), BeforeValidator(_duration)]
Length = Annotated[float, Field(gt=0), _measured_in("mm")]
Years = Annotated[float, Field(gt=0), BeforeValidator(_interval)]
Celsius = Annotated[float, _measured_in("°C")]


class DataEntry(ReadOptions):
    path: Annotated[str, StringConstraints(min_length=1)]


def listed_mechanisms(typed: Any) -> list[Any]:
    """One text may hold several names, as a register's cell does."""
    return re.split(r"\s*[,;+\n]\s*", typed.strip(" ,;")) if isinstance(typed, str) else list(as_list(typed))


def _mechanism_entries(typed: Any) -> Any:
    """A name alone is an entry."""
    return [{"name": entry} if isinstance(entry, str) else entry for entry in listed_mechanisms(typed)]


def _names(typed: Any) -> Any:
    return re.split(r"\s*[,;\n]\s*", typed.strip(" ,;")) if isinstance(typed, str) else as_list(typed)


Names = Annotated[list[Name], BeforeValidator(_names)]


def is_reason(text: str) -> bool:
    """An auditor can do nothing with "yes" or "n/a"."""
    return (
        bool(re.search(r"[^\W\d_]", text))
        and yes_or_no(text) is None
        and name_key(text) not in words("no_reason")
    )


def reasons_in(typed: Any) -> Any:
    """One text may hold several, as a register's cell does. A name alone has no reason.

    >>> reasons_in("hcl: dry; see MOC-4; creep: never fired")
    {'hcl': 'dry; see MOC-4', 'creep': 'never fired'}
    """
    if isinstance(typed, str):
        entries = re.split(r"[;\n]\s*(?=[^:;\n]+:)", typed.strip(" ;"))
        return {
            name.strip(): reason.strip() for name, _, reason in (entry.partition(":") for entry in entries)
        }
    return (
        dict.fromkeys(map(str, typed))
        if isinstance(typed, list) and all(isinstance(name, str) for name in typed)
        else typed
    )


def _reason(typed: Any) -> Any:
    if not (isinstance(typed, str) and is_reason(typed)):
        raise ValueError("give the reason why it is ruled out, as in `hcl: always above the dew point`.")
    return typed.strip()


def _past(day: date) -> date:
    # The day may already have begun in the plant's time zone.
    if day > date.today() + timedelta(days=1):
        raise ValueError(f"{day} is still to come. Give the date once the work is done.")
    return day


def keys_or_answer(typed: Any) -> Any:
    """`true` asks for the method with none of its keys, and `false` declines it."""
    answer = yes_or_no(str(typed)) if isinstance(typed, str | bool) else None
    return typed if answer is None else {} if answer else None


class MechanismSpec(Schema):
    """What it states outranks the item's. A tag with no value sets the item's tag aside."""

    name: Name
    side: Literal["internal", "external"] | None = None
    options: dict[str, str] = {}
    rate_table: str | None = None
    tags: dict[str, Name | None] = {}
    design: dict[str, str | None] = {}


class CladdingSpec(Schema):
    material: Name
    thickness_mm: Length
    # In place of the tables, for a material that they lack.
    rate: str | None = None


class ItemDefaults(Schema):
    """The keys of an item that the plant file may also set for all of them."""

    material: Name | None = None
    network: Name | None = None
    mechanisms: Annotated[list[MechanismSpec], BeforeValidator(_mechanism_entries)] = []
    cladding: CladdingSpec | None = None
    external_locations: Names = []
    service: Names = []
    insulated: bool = False
    ruled_out: Annotated[
        dict[Name, Annotated[str, BeforeValidator(_reason)]], BeforeValidator(reasons_in)
    ] = {}
    components_checked: Annotated[Day, AfterValidator(_past)] | None = None
    options: dict[str, str] = {}
    rate_table: str | None = None
    weights: dict[str, dict[str, Annotated[float, Field(ge=0)]]] = {}
    stream: Name | None = None
    tags: dict[str, Name | None] = {}
    design: dict[str, str | None] = {}
    reference_life_days: Annotated[float, Field(gt=0), _measured_in("days")] | None = None
    remaining_days: Annotated[float, _measured_in("days")] | None = None
    remaining_as_of: Day | None = None
    base_pof_per_year: Annotated[float, Field(gt=0, le=1), BeforeValidator(_probability)] | None = None
    consequence: Name | None = None
    in_service: Day | None = None
    nominal_mm: Length | None = None
    required_mm: Length | None = None
    corrosion_allowance_mm: Length | None = None
    # These describe a pipe. They stay text here, and are read together by `checked_pipe`.
    size: Name | None = None
    nps: Name | None = None
    schedule: Name | None = None
    design_pressure: Name | None = None
    allowable_stress: Name | None = None
    design_temperature: Name | None = None
    joint_factor: Name | None = None
    weld_strength_factor: Name | None = None
    y_coefficient: Name | None = None
    gauge_error_mm: Length | None = None
    piping_class: Annotated[str, BeforeValidator(wall_reading.piping_class)] = ""
    injection_point: bool = False
    intermittent: bool = False
    interval: Years | None = None
    tubes: Annotated[int, Field(gt=1)] | None = None
    components: Annotated[int, Field(gt=0, le=100_000)] | None = None
    tube_method: Literal["eva", "cnn"] = "eva"
    release: Annotated[dict[str, Any] | None, BeforeValidator(keys_or_answer)] = None
    api581: Annotated[dict[str, Any] | None, BeforeValidator(keys_or_answer)] = None


class ItemSpec(ItemDefaults):
    id: Name
    description: str = ""


class WindowSpec(Schema):
    id: Name
    description: str = ""
    tag: Name | None = None
    feed: Name | None = None
    stream: Name | None = None
    level: Literal["critical", "standard", "informational"] = "standard"
    high: str | None = None
    low: str | None = None
    deadband: str | None = None
    min_duration: Hours = 0
    rolling_mean: Hours = 0
    max_excursion: Hours | None = None
    max_total: Hours | None = None
    max_count: Annotated[int, Field(ge=0)] | None = None
    stale_after: Hours | None = None
    response: str | None = None


class Outage(Schema):
    """Both days are included."""

    first: Day = Field(alias="from")
    last: Day = Field(alias="to")

    @model_validator(mode="after")
    def _runs_forward(self) -> Outage:
        if self.last < self.first:
            raise ValueError(f"the outage ends on {self.last}, before it starts.")
        return self

    def span(self, zone: ZoneInfo) -> tuple[int, int]:
        return midnight(self.first, zone), midnight(self.last + timedelta(days=1), zone)


class DataSpec(Schema):
    process: Any = None
    feed: Any = None
    crudes: Any = None
    cuts: Any = None
    inspections: Any = None
    thickness: Any = None
    tubes: Any = None
    tank_bottoms: Any = None


def _lower_case(typed: Any) -> Any:
    return typed.strip().lower() if isinstance(typed, str) else typed


class PlantSpec(Schema):
    """The top level only. Each part is checked on its own, so that one fault hides no other."""

    name: Name | None = None
    id: Name | None = None
    timezone: ZoneName = "UTC"
    units: Annotated[System, BeforeValidator(_lower_case)] = "metric"
    data: DataSpec = Field(default_factory=DataSpec)
    defaults: dict[str, Any] = {}
    settings: dict[str, Any] = {}
    codes: dict[str, Any] = {}
    turnaround: Annotated[list[Day], BeforeValidator(as_list)] = []
    outages: list[Outage] = []
    matrix: Any = None
    screening: dict[str, Any] = {}
    streams: dict[str, Any] = {}
    items: Any = None
    iows: list[Any] = []
