"""Column names in any case, spacing and accents, with or without a unit."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache

from bnrisk.core.files import shipped
from bnrisk.core.ids import name_key
from bnrisk.core.units import is_unit
from bnrisk.readers.yaml_file import read_yaml

_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*", re.DOTALL)
_REFERENCE_TEMPERATURE = re.compile(r"[\s_,]*(@|at |_)\s*(15([._,]6)?|20|60)\s*°?[CF]\b", re.IGNORECASE)
_TEST_METHOD = re.compile(r"(?i)\b(by )?((astm )?d[ -]?\d{3,4}|(iso|ip|uop)[ -]?\d{3,5}|xrf)\b")
_SUFFIX_START = re.compile(r"[\s_,]+(?:in\s+)?|\s*/\s+|(?=[%°º])")


@lru_cache(maxsize=65536)
def split_unit(header: str, *, is_tag: bool = False) -> tuple[str, str | None]:
    """The name in a header, and the unit or bracketed remark that follows it.

    A tag may end in a letter that names a shell or a pass, so there a bare F is not a unit.

    >>> split_unit("sulphur_wt_pct"), split_unit("TI-8 [°F]"), split_unit("TI_8_F", is_tag=True)
    (('sulphur', 'wt_pct'), ('TI-8', '°F'), ('TI_8_F', None))
    """
    header = header.replace("（", "(").replace("）", ")")
    header = header.strip() if is_tag else _REFERENCE_TEMPERATURE.sub("", header).strip()
    if bracketed := _BRACKETS.fullmatch(header):
        name, remark = bracketed[1], bracketed[2].strip()
        inner = split_unit(name, is_tag=is_tag)
        if inner[1] and not is_unit(remark):
            return inner
        return name, remark or None
    for start in _SUFFIX_START.finditer(header, 1):
        suffix = header[start.end() :]
        if is_unit(suffix) and not (is_tag and suffix.isalpha() and len(suffix) < 3):
            return header[: start.start()], suffix
    return header, None


@cache
def _vocabulary() -> dict[str, dict[str, list[str]]]:
    """Every file's `columns` and `words`, joined."""
    joined: dict[str, dict[str, list[str]]] = {"columns": {}, "words": {}}
    for path in sorted(shipped("configs", "names").glob("*.yaml")):
        for part, entries in read_yaml(path).data.items():
            for name, others in entries.items():
                joined[part].setdefault(name, []).extend(others)
    return joined


@cache
def spellings(field: str) -> frozenset[str]:
    """A field that carries a unit, such as `rate_mm_y`, answers to its bare name in any unit too."""
    names = dict.fromkeys([field, split_unit(field)[0]])
    return frozenset(
        name_key(spelling) for name in names for spelling in [name, *_vocabulary()["columns"].get(name, [])]
    )


@cache
def words(kind: str) -> frozenset[str]:
    return frozenset(map(name_key, _vocabulary()["words"][kind]))


def words_in_order(kind: str) -> list[str]:
    return list(map(name_key, _vocabulary()["words"][kind]))


def is_field(name: str) -> bool:
    """Whether any kind of table has a field of this name."""
    return name in _vocabulary()["columns"]


def field_named(header: str, fields: Iterable[str]) -> str | None:
    """Which of `fields` a header stands for."""
    return _field_named(header, tuple(fields))


@lru_cache(maxsize=65536)
def _field_named(header: str, fields: tuple[str, ...]) -> str | None:
    bare = split_unit(header)[0]
    for key in (name_key(header), name_key(bare), name_key(_TEST_METHOD.sub("", bare))):
        matches = [field for field in fields if key in spellings(field)]
        if matches:
            return next((field for field in matches if name_key(field) == key), matches[0])
    return None
