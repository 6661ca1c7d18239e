"""Reads a plant file, and everything it names except the data."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, partial
from io import IOBase
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from bnrisk.connectors.interface import Connector
from bnrisk.connectors.live_source import LiveSource, live_source
from bnrisk.connectors.settings import is_live
from bnrisk.core.display import DISPLAYS, METRIC, Display
from bnrisk.core.errors import InputError, Problems, hint
from bnrisk.core.file_summary import FileSummary
from bnrisk.core.files import StrPath, content_hash, sha256
from bnrisk.core.ids import id_key, loose_key
from bnrisk.core.readings import Quantity
from bnrisk.core.settings import Settings
from bnrisk.core.units import convert
from bnrisk.core.validation import Place, as_list, validate
from bnrisk.plant.configs import shipped_codes, shipped_defaults, shipped_matrix
from bnrisk.plant.items import ItemBuilder, without_blanks
from bnrisk.plant.networks.definition import read_definition
from bnrisk.plant.register import read_register
from bnrisk.plant.schema import ROLES, WALL_ROLES, DataEntry, ItemDefaults, Outage, PlantSpec
from bnrisk.plant.screening import ScreeningReader
from bnrisk.plant.streams import FixedStream, Stream, build_fixed_streams, build_streams
from bnrisk.plant.windows import Window, build_windows
from bnrisk.readers.source import Source, find_sources
from bnrisk.readers.yaml_file import Document, read_yaml
from bnrisk.risk.item import Item
from bnrisk.risk.matrix import RiskMatrix
from bnrisk.risk.rules import Rules
from bnrisk.wall.codes import Codes

PlantInput = StrPath | Mapping[str, Any]
DataInput = Mapping[str, Any]
_OF_CRUDE = ("sulphur", "tan")
_LONGEST_NAME = 60


@dataclass
class Plant:
    """`problems` holds what is wrong with the plant file; with any, the rest is fit only for finding more."""

    name: str
    stated_id: str | None
    folder: Path
    rules: Rules
    document: Document
    problems: Problems
    turnarounds: list[date]
    outages: list[Outage]
    items: list[Item] = field(default_factory=list)
    windows: list[Window] = field(default_factory=list)
    streams: dict[str, Stream] = field(default_factory=dict)
    fixed_streams: dict[str, FixedStream] = field(default_factory=dict)
    quantities: dict[str, Quantity] = field(default_factory=dict)
    sources: dict[str, list[Source]] = field(default_factory=dict)
    entries: dict[str, list[DataEntry]] = field(default_factory=dict)
    # By role. Their answers join `sources` once they have been asked for the time `live_span`.
    live: dict[str, list[LiveSource]] = field(default_factory=dict)
    live_span: tuple[int, int] | None = None
    # Of every tag in the plant file, even where a command needs only some.
    tag_keys: set[str] = field(default_factory=set)
    materials: list[str] = field(default_factory=list)
    # Patterns that match no file, as (role, place, pattern). That is only right once old exports are deleted.
    unmatched: list[tuple[str, str, str]] = field(default_factory=list)
    files: list[FileSummary] = field(default_factory=list)
    # What the site adds to the screening table.
    screening: dict[str, Any] = field(default_factory=dict)
    # The tags of items that were left out. They are not read, but still tell what a column is.
    other_tags: set[str] = field(default_factory=set)
    # It is no part of `rules`, as no result depends on it.
    display: Display = METRIC
    # The ids of the plants that are updated together with it, into one ledger.
    neighbours: frozenset[str] = frozenset()

    @property
    def id(self) -> str:
        """What the ledger knows the plant by."""
        return self.stated_id or self.name

    @cached_property
    def feed_quantities(self) -> dict[str, Quantity]:
        """A feed of crude is no fault where no item depends on it."""
        if self.quantities.keys() & _OF_CRUDE:
            return self.quantities
        usual = _usual_quantities(self.folder)
        return self.quantities | {name: usual[name] for name in _OF_CRUDE}

    def out_folder(self, out: StrPath | None) -> Path:
        return self.folder / "results" if out is None else Path(out)

    def report_folder(self, out: StrPath | None) -> Path:
        """Its own folder in `out`, if an update of several plants has made one."""
        own = self.out_folder(out) / folder_name(self.id)
        return own if own.is_dir() else self.out_folder(out)

    @property
    def home(self) -> str | None:
        """The name of its folder, if it has no `name` or `id` to tell it from other plants by."""
        is_named = self.stated_id or self.document.data.get("name")
        return None if is_named or not self.document.sha256 else self.folder.resolve().name

    @cached_property
    def all_rules(self) -> dict[str, Any]:
        """Everything outside the items and the data that a result can depend on, by its key."""
        outages = [[str(outage.first), str(outage.last)] for outage in self.outages]
        return (
            _by_key(self.rules)
            | {"outages": outages}
            | ({"screening": self.screening} if self.screening else {})
        )

    @cached_property
    def stated_rules(self) -> dict[str, Any]:
        """Those that differ from the shipped ones, so that a new default is no change to the plant."""
        usual = _shipped_rules()
        return {key: value for key, value in self.all_rules.items() if value != usual.get(key, [])}

    @cached_property
    def rules_hash(self) -> str:
        return content_hash(self.stated_rules)


def _usual_quantities(folder: Path) -> dict[str, Quantity]:
    return read_definition(shipped_defaults()["item"]["network"], folder, "").spec.quantities()


def _by_key(rules: Rules) -> dict[str, Any]:
    parts = {"settings": rules.settings, "matrix": rules.matrix, "codes": rules.codes}
    return {"timezone": rules.zone.key} | {
        f"{name}.{key}": value
        for name, part in parts.items()
        for key, value in part.model_dump(exclude={"levels"}).items()
    }


def _shipped_rules() -> dict[str, Any]:
    settings, codes = Settings(**shipped_defaults()["settings"]), Codes(**shipped_codes())
    return _by_key(Rules(settings, RiskMatrix(**shipped_matrix()), ZoneInfo("UTC"), codes))


def plant_file(plant: StrPath) -> Path:
    """A folder stands for its plant.yaml."""
    return (Path(plant) / "plant.yaml" if Path(plant).is_dir() else Path(plant)).absolute()


def folder_name(plant_id: str) -> str:
    """Of a plant's reports among those of others.

    It depends on no other plant, and differs from theirs even where case does not count.

    >>> folder_name("CDU 1/2"), folder_name("cdu 1/2") != folder_name("CDU 1/2")
    ('CDU-1-2-acc528', True)
    """
    words = re.sub(r"\W+", "-", plant_id).strip("-")[:_LONGEST_NAME]
    return f"{words or 'plant'}-{sha256(plant_id.encode())[:6]}"


def _read(plant: StrPath) -> Document:
    path = plant_file(plant)
    return read_yaml(path, path.name if path.exists() else str(path))


def identify(plant: StrPath) -> str:
    """The id of a plant, without the work of loading it."""
    document, problems = _read(plant), Problems()
    named = {key: document.data.get(key) for key in ("id", "name")}
    if (spec := validate(PlantSpec, without_blanks(named), document.place, problems)) is None:
        raise InputError(*problems)
    return spec.id or _name(spec, document)


def _name(spec: PlantSpec, document: Document) -> str:
    return spec.name or Path(document.name).stem


def load_plant(plant: PlantInput, data: DataInput | None = None, *, needs_items: bool = True) -> Plant:
    """`data` takes the place of the plant file's entries of the same names, and may hold DataFrames."""
    if isinstance(plant, Mapping):
        document, folder = Document("plant", dict(plant)), Path.cwd()
    else:
        document, folder = _read(plant), plant_file(plant).parent
    return load_document(document, folder, data, needs_items=needs_items)


def load_document(
    document: Document, folder: Path, data: DataInput | None = None, *, needs_items: bool = True
) -> Plant:
    """Its paths start from `folder`."""
    problems = Problems(document.problems)
    spec = validate(PlantSpec, without_blanks(document.data), document.place, problems)
    if spec is None:
        raise InputError(*problems)
    rules = Rules(
        _settings(spec, document, problems),
        _matrix(spec, document, folder, problems),
        ZoneInfo(spec.timezone),
        validate(Codes, shipped_codes() | spec.codes, partial(document.place, "codes"), problems)
        or Codes(**shipped_codes()),
        tuple(outage.span(ZoneInfo(spec.timezone)) for outage in spec.outages),
    )
    name = _name(spec, document)
    loaded = Plant(name, spec.id, folder, rules, document, problems, spec.turnaround, spec.outages)
    loaded.streams = build_streams(spec.streams, partial(document.place, "streams"), problems)
    for role in (data or {}).keys() - set(ROLES):
        problems.add("data", f"unknown key '{role}'. {hint(role, ROLES)}")
    for role in ROLES:
        if data and role in data:
            loaded.sources[role] = _sources(loaded, role, data[role], Path.cwd(), lambda *_: "data")
        elif (entry := getattr(spec.data, role)) is not None:
            place = partial(document.place, "data", role)
            loaded.sources[role] = _sources(loaded, role, entry, folder, place)
    screening = ScreeningReader(
        without_blanks(spec.screening), partial(document.place, "screening"), problems
    )
    loaded.screening, defaults = screening.additions, _defaults(spec, document, screening, problems)
    builder = ItemBuilder(
        folder, defaults, rules, screening, bool(loaded.sources.keys() & WALL_ROLES), problems
    )
    earlier = len(problems)
    with problems.gathering():
        items = (builder.build(typed, place) for typed, place in _typed_items(loaded, spec, builder))
        loaded.items += filter(None, items)
    if needs_items and not loaded.items and len(problems) == earlier:
        problems.add(
            document.place("items"),
            "there are no items. List at least one under `items`, with `id` and `material`.",
        )
    loaded.quantities, loaded.materials = builder.quantities, builder.networks.materials
    if spec.iows and not loaded.quantities:
        loaded.quantities = _usual_quantities(folder)
    loaded.fixed_streams = build_fixed_streams(spec.streams, partial(document.place, "streams"), problems)
    _fix_compositions(loaded)
    loaded.windows = build_windows(
        spec.iows, loaded.items, loaded.quantities, partial(document.place, "iows"), problems
    )
    tags = [tag for item in loaded.items for tag in item.tags.values()]
    loaded.tag_keys = {id_key(tag) for tag in (*tags, *(window.tag for window in loaded.windows)) if tag}
    loaded.display = replace(DISPLAYS[spec.units], inputs=_inputs(loaded)).keeping(_names(loaded))
    return loaded


def _fix_compositions(plant: Plant) -> None:
    """Gives each item on a stream of fixed composition its values. A tag of the item's outranks them."""
    for key, stream in plant.fixed_streams.items():
        values = stream.values(plant.feed_quantities, plant.problems)
        for at, item in enumerate(plant.items):
            if loose_key(item.stream or "") == key:
                fixed = {
                    name: convert(
                        values[source.name], plant.quantities[source.name].unit, item.quantities[name].unit
                    )
                    for name, source in item.inputs.items()
                    if source.name in values and name not in item.tags
                }
                plant.items[at] = replace(item, fixed=fixed)


def stated_display(path: Path) -> Display:
    """The units that a plant file asks for, whatever else is wrong with it."""
    try:
        typed = read_yaml(path / "plant.yaml" if path.is_dir() else path).data.get("units")
    except InputError:
        return METRIC
    spec = validate(PlantSpec, {"units": typed}, lambda *_: "", Problems())
    return DISPLAYS[spec.units] if spec else METRIC


def _inputs(plant: Plant) -> dict[str, tuple[str, str | None]]:
    inputs = {window.tag: (window.tag, window.quantity.unit) for window in plant.windows if window.tag}
    for item in plant.items:
        for key, quantity in item.quantities.items():
            inputs[key] = inputs[item.tags.get(key, key)] = (key, quantity.unit)
    return inputs


def _names(plant: Plant) -> Iterator[str]:
    yield from (plant.name, *plant.streams, *plant.fixed_streams, *(window.id for window in plant.windows))
    yield from (window.tag or "" for window in plant.windows)
    yield from (source.name for sources in plant.sources.values() for source in sources)
    for item in plant.items:
        yield from (item.id, *item.tags.values())


def _settings(spec: PlantSpec, document: Document, problems: Problems) -> Settings:
    defaults = shipped_defaults()["settings"]
    stated = validate(Settings, defaults | spec.settings, partial(document.place, "settings"), problems)
    return stated or Settings(**defaults)


def _matrix(spec: PlantSpec, document: Document, folder: Path, problems: Problems) -> RiskMatrix:
    defaults = shipped_matrix()
    with problems.gathering():
        changes, place = spec.matrix or {}, partial(document.place, "matrix")
        if isinstance(changes, str | os.PathLike):
            matrix_file = read_yaml(folder / changes)
            problems.extend(matrix_file.problems)
            changes, place = matrix_file.data, partial(matrix_file.place)
        if matrix := validate(
            RiskMatrix, defaults | changes if isinstance(changes, dict) else changes, place, problems
        ):
            return matrix
    return RiskMatrix(**defaults)


def _defaults(
    spec: PlantSpec, document: Document, screening: ScreeningReader, problems: Problems
) -> dict[str, Any]:
    place = partial(document.place, "defaults")
    stated = validate(ItemDefaults, without_blanks(spec.defaults), place, problems) or ItemDefaults()
    named = screening.named(stated.service, stated.ruled_out, place)
    return dict(shipped_defaults()["item"]) | stated.model_dump(exclude_unset=True) | named


def _sources(plant: Plant, role: str, typed: Any, folder: Path, place: Place) -> list[Source]:
    sources = []
    for index, entry in enumerate(as_list(typed)):
        entry_place = partial(place, index) if isinstance(typed, list) else place
        if is_live(entry) or (isinstance(entry, Connector) and not isinstance(entry, IOBase)):
            _add_live(plant, role, without_blanks(entry), folder, entry_place)
            continue
        stated = dict(without_blanks(entry)) if isinstance(entry, Mapping) else {"path": entry}
        if isinstance(frame := stated.get("path"), pd.DataFrame):
            stated["path"] = f"{role} DataFrame" + (f" {index + 1}" if index else "")
        elif isinstance(frame, bytes):
            stated["path"] = "the input"
        elif isinstance(frame, os.PathLike):
            stated["path"] = os.fspath(frame)
        if (checked := validate(DataEntry, stated, entry_place, plant.problems)) is None:
            continue
        plant.entries.setdefault(role, []).append(checked)
        if isinstance(frame, pd.DataFrame | bytes):
            found = [Source(checked.path, frame, checked)]
        else:
            found = find_sources(checked.path, folder, checked)
        if not found:
            plant.unmatched.append((role, entry_place(), checked.path))
        sources += found
    return sources


def _add_live(plant: Plant, role: str, typed: Any, folder: Path, place: Place) -> None:
    others = [other.name for sources in plant.live.values() for other in sources]
    of_role = plant.live.setdefault(role, [])
    if source := live_source(typed, role, folder, plant.rules.zone, place, plant.problems):
        # The ledger keeps each source's hash under its name.
        of_role.append(
            replace(source, name=f"{source.name} ({len(others) + 1})") if source.name in others else source
        )


def _typed_items(plant: Plant, spec: PlantSpec, builder: ItemBuilder) -> Iterator[tuple[Any, Place]]:
    place = partial(plant.document.place, "items")
    if isinstance(spec.items, list | tuple):
        yield from ((typed, partial(place, index)) for index, typed in enumerate(spec.items))
    elif isinstance(spec.items, Mapping) and "path" not in spec.items:
        plant.problems.add(
            place(), "expected a list, with a dash before each item, or the path of a register."
        )
    elif spec.items is not None:
        for source in _sources(plant, "items", spec.items, plant.folder, place):
            yield from read_register(
                source,
                plant.files,
                plant.problems,
                builder.screening.services.get,
                builder.defaults["service"],
            )
