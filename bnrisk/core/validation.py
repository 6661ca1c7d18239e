"""Checks plain data against a pydantic model, and words each fault for the person who typed it."""

import copy
from collections.abc import Callable, Iterator
from typing import Any, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from bnrisk.core.errors import Problems, closest, hint

Place = Callable[..., str]
Location = tuple[str | int, ...]

_EXPECTED = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "dict": "`key: value` pairs",
    "model": "`key: value` pairs",
    "list": "a list",
    "tuple": "a list",
}
_FOUND: dict[type, str] = {dict: "`key: value` pairs", list: "a list", type(None): "nothing"}


class Schema(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )


def validate[Model: BaseModel](
    model: type[Model], data: Any, place: Place, problems: Problems
) -> Model | None:
    """Report each fault, then try again without it, so that the sound remainder can be checked further."""
    dropped: set[Location] = set()
    while True:
        try:
            return model.model_validate(data)
        except ValidationError as failure:
            errors = failure.errors()
        data = copy.deepcopy(data)
        mended = False
        # An unknown key comes first: under its right name it may be the one that is missing.
        for error in sorted(errors, key=lambda error: error["type"] != "extra_forbidden"):
            location = tuple(error["loc"])
            parent = _container(data, location[:-1]) if location else None
            if error["type"] == "missing" and isinstance(parent, dict) and location[-1] in parent:
                continue
            if not any(gone[: len(location)] == location for gone in dropped):
                problems.add(place(*location), _cause(model, error))
            dropped.add(location)
            if isinstance(parent, dict) and location[-1] in parent:
                value = parent.pop(location[-1])
                mended = True
                if error["type"] == "extra_forbidden" and (
                    meant := closest(str(location[-1]), _keys_at(model, location[:-1]))
                ):
                    parent.setdefault(meant, value)
        if not mended:
            return None


def _container(data: Any, location: Location) -> Any:
    for part in location:
        try:
            data = data[part]
        except KeyError, IndexError, TypeError:
            return None
    return data


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _keys_at(model: type[BaseModel], location: Location) -> list[str]:
    for part in location:
        if isinstance(part, str) and part in model.model_fields:
            model = next(_models_in(model.model_fields[part].annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _cause(model: type[BaseModel], error: ErrorDetails) -> str:
    kind, location, value = error["type"], error["loc"], error["input"]
    shown = _FOUND.get(type(value), f"'{value}'"[:80])
    if kind == "extra_forbidden":
        return f"unknown key '{location[-1]}'. {hint(str(location[-1]), _keys_at(model, location[:-1]))}"
    if kind == "missing":
        return f"'{location[-1]}' is missing."
    if kind == "value_error":
        return str(error["ctx"]["error"])
    if kind == "literal_error":
        options = error["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{shown} is not accepted. {hint(str(value), options)}"
    if kind != "string_too_short" and (expected := _EXPECTED.get(kind.split("_")[0])):
        return f"expected {expected}, found {shown}."
    return f"{error['msg'].replace('Input should', 'must')}; found {shown}."


def as_list(value: Any) -> Any:
    return [] if value is None else value if isinstance(value, list | tuple) else [value]
