"""Columns that speak of the readings beside them: quality flags, units, and signs such as ">".

They are known by what they hold, as every historian has its own headers.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from bnrisk.core.arrays import Ints
from bnrisk.core.errors import listing, refuse
from bnrisk.core.ids import name_key
from bnrisk.core.number_text import looks_numeric
from bnrisk.readers.grid import Column
from bnrisk.readers.margins import bare_unit, ignore_setting, renamed, setting_name
from bnrisk.readers.names import split_unit, words
from bnrisk.readers.numbers import sign_in
from bnrisk.readers.quality import (
    OPC_GOOD,
    counts_nothing,
    good_by_header,
    header_words,
    is_good_word,
    is_stated_good,
    is_verdict,
    tells_of_failure,
)

# A "flag" may be a quality and a "letter" a unit, but neither header nor cells prove it. A "code" is less
# likely still: among the tags of a wide sheet, it is one more tag.
Kind = Literal["quality", "unit", "sign", "flag", "letter", "code"]
_LARGEST_CODE = 16
_MOST_CODES = 12
_WHOLE_NUMBER = re.compile(r"(-?\d+)([.,]0+)?")


@dataclass
class Companions:
    """What stands beside one column of readings."""

    qualities: list[Column] = field(default_factory=list)
    signs: list[Column] = field(default_factory=list)
    unit: Column | None = None
    # One column of units beside several tags speaks only for those that it fits.
    shares_unit: bool = False
    flags: list[Column] = field(default_factory=list)
    letters: list[Column] = field(default_factory=list)

    def described(self) -> list[tuple[Column | None, str]]:
        return [
            (self.unit, "unit"),
            *((column, "quality") for column in self.qualities),
            *((column, "sign") for column in self.signs),
        ]

    def settle(self, tag: str, rows: Ints | None, *, has_unit: bool) -> None:
        """Refuse a column that could change this tag's readings, and that nothing explains."""
        if self.letters and self.unit is None and not has_unit:
            label = setting_name(self.letters[0])
            raise refuse(
                self.letters[0].place(),
                f"could hold the unit of {tag}. If it does, set `columns: {{unit: {label}}}`. "
                f"If not, set {ignore_setting(self.letters[0])}.",
            )
        for flag in self.flags:
            texts, codes = flag.distinct
            counts = np.bincount(codes if rows is None else codes[rows])
            held = [texts[code] for code in np.argsort(-counts, kind="stable") if counts[code]]
            # One text in all of a tag's rows describes the tag, unless it may say that they are all bad.
            may_be_all_bad = any(held) and (
                _has_stem(flag, "flag_stems")
                or is_verdict(held[0])
                or tells_of_failure(held[0])
                or (held == ["0"] and "1" in texts)
            )
            if len(held) > 1 or may_be_all_bad:
                good = next((text for text in held if text and not tells_of_failure(text)), "Good")
                raise refuse(
                    flag.place(),
                    f"holds {listing(sorted(filter(None, held)), 5)}, and could be a quality flag of {tag}. "
                    f"If it is, say which means good, as in `good_quality: [{good}]`, "
                    f"with `columns: {{quality: {setting_name(flag)}}}`. If not, set {ignore_setting(flag)}.",
                )


def _has_stem(column: Column, kind: str) -> bool:
    return any(stem in name_key(column.header) for stem in words(kind))


def _is_named_as_flag(column: Column) -> bool:
    senses = words("flag_of_good") | words("flag_of_bad")
    return _has_stem(column, "flag_stems") or bool(senses.intersection(header_words(column.header)))


def is_bystander(column: Column) -> bool:
    """A comment, an operator's name, a row number and the like."""
    return bool(words("bystander").intersection(header_words(column.header))) and not _is_named_as_flag(
        column
    )


def _holds_units(texts: Sequence[str]) -> bool:
    """A lone letter proves nothing: F and T are units, but also false and true."""
    if any(re.fullmatch(r"(?i)[°º] ?[CF]|deg(rees?)?[. _]*(C|F|Cel\w*|Fahr\w*)\.?", text) for text in texts):
        return True
    known = [text for text in texts if bare_unit(text)]
    likely = [text for text in texts if text in known or re.fullmatch(r"[^\d\s]\S{0,8}/\S{1,8}", text)]
    return any(len(text) > 2 or not text.isalpha() for text in known) and 2 * len(likely) >= len(texts)


def kind_of(column: Column) -> Kind | None:
    """None for a column that cannot speak of a reading."""
    if counts_nothing(column):
        return "quality"
    top = {row[column.index] for row in column.grid.head[column.first_row :]} - {""}
    # The first rows rule out nearly every column of measurements, without a look at the rest.
    numbers = [text for text in top if looks_numeric(text)]
    if len(numbers) > _MOST_CODES or not all(map(_WHOLE_NUMBER.fullmatch, numbers)):
        return "code" if _is_named_as_flag(column) else None
    if not (texts := [text for text in column.distinct[0] if text not in ("", column.header)]):
        return None
    # GT may be an analyst's initials.
    signs = [text for text in texts if sign_in(text) and not (text.isalpha() and is_bystander(column))]
    if signs and all(len(text) < 4 or sign_in(text) for text in texts):
        return "sign"
    if _holds_units(texts):
        return "unit"
    if {text.upper() for text in texts} <= {"C", "F", "K"} and not is_bystander(column):
        return "unit" if _has_stem(column, "unit_stems") else "letter"
    # A mode or a note that says "Bad" is no bystander.
    if is_bystander(column):
        if not any(map(tells_of_failure, texts)):
            return None
        return "quality" if all(map(is_verdict, texts)) else "flag"
    if all(map(is_verdict, texts)) and any(map(is_good_word, texts)):
        return "quality"
    if len(texts) > _MOST_CODES:
        return "code" if _is_named_as_flag(column) else None
    return _kind_of_flag(column, texts)


def _kind_of_flag(column: Column, texts: list[str]) -> Kind | None:
    codes = {int(match[1]) for match in map(_WHOLE_NUMBER.fullmatch, texts) if match}
    is_named = _has_stem(column, "flag_stems")
    is_opc = OPC_GOOD[0] in codes and all(code in OPC_GOOD or 0 <= code < 128 for code in codes)
    if good_by_header(column) is not None or (is_opc and (is_named or 0 in codes)):
        return "quality"
    is_share_good = 100 in codes and _is_named_as_flag(column)
    if is_named or is_share_good or (not codes and any(map(is_verdict, texts))):
        return "flag"
    # Row numbers and sample numbers never repeat, and measurements seldom hit a code.
    if len(texts) > 2 and len(texts) == len(column.cells):
        return None
    is_small = all(abs(code) <= _LARGEST_CODE for code in codes)
    if is_opc or not codes or (is_small and 0 in codes):
        return "flag"
    return "code" if is_small or codes & {0, 100} or any(map(is_verdict, texts)) else None


def is_certain(column: Column) -> bool:
    return kind_of(column) in ("quality", "unit", "sign")


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", text.casefold()))


def by_words(tags: Iterable[str]) -> dict[tuple[str, ...], str]:
    return {_words(tag): tag for tag in tags}


def named_tag[Tag](header: str, tags: Mapping[tuple[str, ...], Tag]) -> Tag | None:
    """The longest of the tags that stands in the header, with plain words before or after it.

    >>> [named_tag(header, by_words(["TI-1", "TI-11"])) for header in ("TI_1.Q", "TI-1.2", "TI-1A")]
    ['TI-1', None, None]
    """
    said = _words(header)
    for extra in range(1, len(said)):
        for tag, rest in ((said[:-extra], said[-extra:]), (said[extra:], said[:extra])):
            if tag in tags and "".join(rest).isalpha():
                return tags[tag]
    return None


def attach_companions(
    values: Sequence[tuple[Column, list[str], Companions]],
    others: Mapping[Column, str | None],
    starts: list[int],
) -> None:
    """Give each column of `values` those of the `others` that speak of it.

    `others` come with the role that their header gives them, if any. `starts` are the columns of times.
    """
    by_kind: dict[str, list[Column]] = {}
    for column in sorted(others, key=lambda column: column.index):
        role = others[column]
        kind = role if role == "unit" else kind_of(column)
        if role == "quality" and kind != "sign":
            kind = role
        if kind:
            by_kind.setdefault("flag" if kind == "code" else kind, []).append(column)
    by_tag: dict[tuple[str, ...], list[Companions]] = {}
    for _, names, beside in values if by_kind else ():
        for tag in by_words(split_unit(name, is_tag=True)[0] for name in names):
            by_tag.setdefault(tag, []).append(beside)
    for kind in sorted(by_kind, key=lambda kind: kind == "flag"):
        for column in by_kind[kind]:
            spoken_of = named_tag(column.header, by_tag) or _by_position(
                column, by_kind[kind], values, starts, kind
            )
            for beside in spoken_of:
                _attach(beside, column, kind, is_shared=len(spoken_of) > 1)


def _by_position(
    column: Column,
    alike: list[Column],
    values: Sequence[tuple[Column, list[str], Companions]],
    starts: list[int],
    kind: str,
) -> list[Companions]:
    """The tag next to the column, if each tag has such a column; else all those of its block."""
    start = max((index for index in starts[1:] if index < column.index), default=-1)
    stop = min((index for index in starts[1:] if index > column.index), default=np.inf)
    before = [beside for found, _, beside in values if start < found.index < column.index]
    after = [beside for found, _, beside in values if column.index < found.index < stop]
    if kind == "sign":
        return before[-1:] + after[:1]
    if any(alike[0].index < found.index < alike[-1].index for found, _, _ in values) and len(starts) == 1:
        leads = alike[0].index < values[0][0].index and alike[-1].index < values[-1][0].index
        return after[:1] if leads else before[-1:] or after
    # To lend a unit to one tag too many could make it read cooler, where a flag only makes it unknown.
    return before[-1:] if kind == "unit" and before and after else before + after


def _attach(beside: Companions, column: Column, kind: str, *, is_shared: bool) -> None:
    is_settled = any(is_stated_good(column, text) for text in column.distinct[0]) if kind == "flag" else False
    if kind == "quality" or (is_settled and not beside.qualities):
        beside.qualities.append(column)
    elif kind != "unit":
        {"sign": beside.signs, "flag": beside.flags, "letter": beside.letters}[kind].append(column)
    elif beside.unit is None or _unit_merit(column) > _unit_merit(beside.unit):
        beside.unit, beside.shares_unit = column, is_shared
    elif _unit_merit(column) == _unit_merit(beside.unit) == 1 and column.texts() != beside.unit.texts():
        raise refuse(
            column.place(),
            f"holds other units than {beside.unit.label}. Choose one with `columns: "
            f"{{unit: {setting_name(column)}}}`.",
        )


def _unit_merit(column: Column) -> int:
    """A column headed Unit may name the process unit."""
    if renamed(column.grid, column.header, column.index):
        return 2
    return int(any(map(bare_unit, column.distinct[0])))
