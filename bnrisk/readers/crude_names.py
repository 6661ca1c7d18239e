"""Which assay of cuts a crude's name stands for, where the two are not written alike."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from bnrisk.core.errors import listing
from bnrisk.core.ids import name_key
from bnrisk.core.notices import Notice
from bnrisk.readers.names import words
from bnrisk.streams.assays import StatedAssay

_EDITION = re.compile(r"(?i)([\W_]*(19|20)\d\d([\W_]*\d\d?){0,2}|[\W_]+v(er|ersion)?[\W_]*\d+)[\W_]*$")


class Match(NamedTuple):
    """`best` has more than one assay if the name fits them equally well."""

    best: list[StatedAssay]
    doubts: list[Notice]


@lru_cache(maxsize=4096)
def bare_key(name: str) -> str:
    """A crude's name without its edition, and without such words as "blend".

    >>> bare_key("DALIA 2018 07"), bare_key("Mondo_Blend"), bare_key("Liza_v-2"), bare_key("Basrah Heavy")
    ('dalia', 'mondo', 'liza', 'basrahheavy')
    """
    parts = re.split(r"[\W_]+", _EDITION.sub("", name))
    while parts and name_key(parts[-1]) in ("", *words("crude_suffix")):
        parts.pop()
    return name_key("".join(parts) or name)


def _distance(name: str, assay: StatedAssay) -> int | None:
    """0 for the assay's first name, 1 for another that it states, and 2 for a name that is only alike."""
    key, stated = name_key(name), list(map(name_key, assay.names))
    if key in stated:
        return min(stated.index(key), 1)
    others = [*assay.names, *assay.guessed_names]
    is_alike = any(key == bare_key(other) or name_key(other) in (key, bare_key(name)) for other in others)
    return 2 if key and is_alike else None


def match_crude(name: str, assays: Iterable[StatedAssay]) -> Match:
    fitting = [(distance, assay) for assay in assays if (distance := _distance(name, assay)) is not None]
    least = min((distance for distance, _ in fitting), default=0)
    best = [assay for distance, assay in fitting if distance == least]
    if len(best) != 1:
        return Match(best, [])
    taken = f"'{name}' takes the cuts of {described(best)}"
    if others := [assay for distance, assay in fitting if distance > least]:
        text = f"{taken}, but could also mean {described(others)}. Check that this is the right assay."
        return Match(best, [Notice("crude_name_assumed", text)])
    text = f"{taken}, as the names are alike. If it is another crude, rename one of them."
    return Match(best, [Notice("crude_name_assumed", text)] * (least == 2))


def described(assays: Iterable[StatedAssay]) -> str:
    return listing(f"'{assay.names[0]}' in {assay.summary.file}" for assay in assays)


def about_clash(name: str, assays: Iterable[StatedAssay]) -> str:
    return f"'{name}' fits several assays: {described(assays)}. Use the full name of one, or keep only one."
