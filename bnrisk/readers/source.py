"""What to read and how (a Source), and how it was understood (a FileSummary)."""

import codecs
import glob
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, available_timezones

import pandas as pd
from pydantic import AfterValidator, BeforeValidator, field_validator

from bnrisk.core.errors import closest
from bnrisk.core.validation import Schema, as_list

DateOrder = Literal["day_first", "month_first", "year_first"]


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except KeyError, ValueError, OSError:
        zones = sorted(available_timezones())
        cities = {zone.rpartition("/")[2]: zone for zone in zones}
        meant = closest(name, zones, 0.8) or cities.get(closest(name, cities) or "")
        advice = f"Did you mean '{meant}'?" if meant else "Write a name such as Europe/Rome or UTC."
        raise ValueError(f"unknown time zone '{name}'. {advice}") from None
    return name


ZoneName = Annotated[str, AfterValidator(_known_zone)]


class ReadOptions(Schema):
    """Settles what a file leaves open. Everything is detected unless it is set."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: DateOrder | None = None
    timezone: ZoneName | None = None
    columns: dict[str, str] | list[str] = {}
    units: dict[str, str] = {}
    ignore: Annotated[list[str], BeforeValidator(as_list)] = []
    good_quality: Annotated[list[str], BeforeValidator(as_list)] = []
    interpolate: Literal["linear", "hold"] | None = None
    basis: Literal["mass", "volume"] | None = None

    def interpolation_of(self, tag: str) -> Literal["linear", "hold"] | None:
        return self.interpolate

    @field_validator("columns", mode="before")
    @classmethod
    def _names_only(cls, columns: Any) -> Any:
        if isinstance(columns, list):
            columns = ["" if name is None else name for name in columns]
        names = columns.values() if isinstance(columns, dict) else columns
        if not isinstance(columns, dict | list) or not all(isinstance(name, str) for name in names):
            raise ValueError("write every column's name, as [time, TI-1], or pairs, as {time: Zeitpunkt}.")
        return columns

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            return name and "".encode(name).decode(name) + codecs.lookup(name).name
        except LookupError, UnicodeError:
            raise ValueError(f"unknown encoding '{name}'. Usual ones are utf-8, cp1252 and utf-16.") from None

    @field_validator("separator")
    @classmethod
    def _one_character(cls, text: str | None) -> str | None:
        named = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}
        if text is not None and (
            len(text := named.get(text, text)) != 1 or not text.isascii() or text in '"\r\n'
        ):
            raise ValueError("a separator is one character, or one of: comma, semicolon, tab, space.")
        return text


@dataclass(frozen=True)
class Source:
    """One file or DataFrame, under the name by which the user knows it."""

    name: str
    content: Path | bytes | pd.DataFrame
    options: ReadOptions = field(default_factory=ReadOptions)
    # What `check` says of a DataFrame.
    container: str = "DataFrame"
    notes: tuple[str, ...] = ()


def find_sources(pattern: str, folder: Path, options: ReadOptions) -> list[Source]:
    """The files that a path or glob names. A plain path is returned whether or not it exists."""
    pattern = pattern.replace("\\", "/")
    path = folder / Path(pattern).expanduser()
    if path.is_file() or not any(char in pattern for char in "*?["):
        return [Source(pattern, path, options)]
    # As on Windows, *.csv matches .CSV too.
    any_case = re.sub(
        r"(?<=\.)[A-Za-z]+$",
        lambda ending: "".join(f"[{char.lower()}{char.upper()}]" for char in ending[0]),
        pattern,
    )
    names = sorted(glob.glob(str(Path(any_case).expanduser()), root_dir=folder, recursive=True))  # noqa: PTH207
    # Excel leaves a ~$ lock file beside each open workbook.
    return [
        Source(Path(name).as_posix(), folder / name, options)
        for name in names
        if (folder / name).is_file() and not Path(name).name.startswith("~$")
    ]
