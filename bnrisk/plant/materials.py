"""Materials as people spell them: the grade and the family of each, from configs/materials.yaml."""

import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from bnrisk.core.files import shipped
from bnrisk.readers.yaml_file import read_yaml

_FILLERS = re.compile(
    r"\b(astm|asme|aisi|uns|type|tp|grade|gr|ss)(?![a-z])\.?|(?<=[\dlh])ss\b|stainless( steel)?"
)
# The standards for alloy pipe, tube, plate and fittings, which say nothing about the grade that follows.
_PRODUCT_STANDARD = re.compile(
    r"^a[\s-]?(182|199|213|240|249|312|335|358|403|789|790)\b[\s-]*(f(?=[34]\d\d))?"
)


class Material(NamedTuple):
    grade: str
    family: str


@lru_cache(maxsize=4096)
def spelling_key(text: str) -> str:
    """Spaces and hyphens do not matter, except between digits: 1-2Cr is not 12Cr."""
    plain = text.casefold().replace("½", "0.5").replace("¼", ".25").replace(",", ".")
    return re.sub(r"[\s_%]|(?<!\d)-|-(?!\d)", "", plain)


@lru_cache(maxsize=4096)
def _key(text: str) -> str:
    plain = _FILLERS.sub(" ", text.casefold().replace("_", " ")).strip()
    plain = _PRODUCT_STANDARD.sub("", re.sub(r"^s?a[\s-]?(?=\d)", "a", plain))
    # After a standard's number, a hyphen is only a separator: A516-70 is A516 Gr 70.
    return spelling_key(re.sub(r"^(a\d+)\s*-", r"\1 ", plain))


@cache
def _listed() -> dict[str, Any]:
    return read_yaml(shipped("configs", "materials.yaml")).data


@cache
def known_spellings() -> dict[str, Material]:
    return {
        str(spelling): Material(str(grade), family)
        for family, grades in _listed()["families"].items()
        for grade, others in grades.items()
        for spelling in [grade, *others]
    }


@cache
def _by_key() -> dict[str, Material]:
    return {_key(spelling): material for spelling, material in known_spellings().items()}


def material_named(typed: str) -> Material | None:
    """
    >>> material_named("ASTM A312 TP316L")
    Material(grade='316', family='austenitic')
    """
    return _by_key().get(_key(typed))


def is_spelling_of(typed: str, spelling: str) -> bool:
    return _key(typed) == _key(spelling)


def covers(name: str, material: Material) -> bool:
    """Whether a name in a rate table stands for this material: as its grade, or as its whole family."""
    return name == material.family or material_named(name) == material


def families() -> list[str]:
    return list(_listed()["families"])


def family_of(typed: str) -> str | None:
    """The family of a material, or of a rate table's row; None if it is not known.

    >>> family_of("SA-516 Gr. 70"), family_of("Monel"), family_of("cheese")
    ('carbon_steel', 'nickel_alloy', None)
    """
    if material := material_named(typed):
        return material.family
    groups: dict[str, str] = {family: family for family in _listed()["families"]} | _listed()["rows"]
    return next((family for name, family in groups.items() if _key(name) == _key(typed)), None)
