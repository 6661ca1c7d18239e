"""A historian's quality column: which rows it marks as bad."""

import re

import numpy as np

from bnrisk.core.arrays import Bools
from bnrisk.core.errors import listing, refuse
from bnrisk.core.ids import name_key, without_accents
from bnrisk.core.number_text import parse_number
from bnrisk.readers.grid import Column
from bnrisk.readers.margins import ignore_setting
from bnrisk.readers.names import words
from bnrisk.readers.wording import mentions

_LEAST_PERCENT_GOOD = 50
OPC_GOOD = range(192, 220)
_SAMPLE_COUNT = re.compile(
    r"(?i)(^|\d[a-z]?[\W_]+)((sample|good|value|event)[ _]?)?"
    r"(count|((n|no|num|number)[\W_]*(of )?)?samples|anzahl)$"
)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")


def marked_bad(quality: Column, *, is_alone: bool = True) -> Bools:
    """Of several flags, one whose header says what true means has no need of `good_quality`."""
    texts, codes = quality.distinct
    stated, by_header = quality.grid.options.good_quality, good_by_header(quality)
    if by_header is not None and not (stated and is_alone):
        good = by_header
    elif stated:
        good = {text for text in texts if is_stated_good(quality, text)}
    else:
        good = {text for text in texts if is_good_word(text)} | _good_codes(quality, texts)
    return np.asarray(np.array([bool(text) and text not in good for text in texts], dtype=bool)[codes])


def is_stated_good(quality: Column, text: str) -> bool:
    return _code(text) in map(_code, quality.grid.options.good_quality)


def _code(text: str) -> str:
    """A program may write 192 as 192.0."""
    return re.sub(r"(?<=\d)[.,]0+$", "", text.casefold())


def good_by_header(flag: Column) -> set[str] | None:
    """The texts that mean good under a header such as Valid or Questionable; None under any other."""
    if counts_nothing(flag):
        return {text for text in flag.distinct[0] if _code(text) != "0"}
    said = set(header_words(flag.header))
    says_good, says_bad = bool(said & words("flag_of_good")), bool(said & words("flag_of_bad"))
    # "Percent good" is a number, and "Good/Bad" says nothing about which is true.
    if says_good == says_bad:
        return None
    truths = {text: truth(text) for text in flag.distinct[0] if text}
    if (
        not truths
        or not all(value is not None or re.fullmatch(r"\d", _code(text)) for text, value in truths.items())
        or said & {"percent", "pct"}
        or "%" in flag.header
    ):
        return None
    good_is = says_good != bool(said & {"not", "no", "non", "nicht"})
    return {text for text, value in truths.items() if value is good_is}


def counts_nothing(column: Column) -> bool:
    """Whether the column counts the samples behind each reading, and some reading has none."""
    if not _SAMPLE_COUNT.search(column.header):
        return False
    texts = list(map(_code, column.distinct[0]))
    numbers_rows = len(texts) == len(column.cells) and set(texts) == set(map(str, range(len(texts))))
    return "0" in texts and not numbers_rows


def tells_of_failure(text: str) -> bool:
    """
    >>> [tells_of_failure(text) for text in ("Bad", "sensor failed", "pump failed", "bad weather")]
    [True, True, False, False]
    """
    return name_key(text) in words("bad_reading") or (
        mentions(text, "instrument") and (mentions(text, "bad_reading") or mentions(text, "broken"))
    )


def truth(text: str) -> bool | None:
    key = _code(without_accents(text))
    return True if key in words("flag_true") else False if key in words("flag_false") else None


def header_words(header: str) -> list[str]:
    """
    >>> header_words("TI-1.IsGültig"), header_words("OPCQuality")
    (['ti', '1', 'is', 'gultig'], ['opc', 'quality'])
    """
    return [word.casefold() for word in _WORD.findall(without_accents(header))]


def is_verdict(text: str) -> bool:
    """Whether the text itself says that a reading is good or bad."""
    key = name_key(text)
    return key in words("good") | words("bad_reading") or key.startswith(("good", "bad", "uncertain"))


def is_good_word(text: str) -> bool:
    # A high alarm speaks of the process and not of the sensor: to drop it would hide the worst readings.
    if name_key(text) in words("good") | words("high_alarm") or re.fullmatch(r"0x0+", text):
        return True
    return text.casefold().startswith("good") and not mentions(text, "bad_reading")


def sign_in_quality(text: str) -> str:
    """A sensor at the top of its range is marked good but "high limited": to OPC, by the last two bits.

    >>> [sign_in_quality(text) for text in ("Good_HighLimited", "194", "192")]
    ['≥', '≥', '']
    """
    code = _code(text)
    is_coded = code.isdecimal() and int(code) in OPC_GOOD and int(code) % 4 == 2
    return "≥" if is_coded or re.match(r"good.*(highlimit|limitedhigh)", name_key(text)) else ""


def _good_codes(quality: Column, texts: list[str]) -> set[str]:
    """Zero is good to PI and IP.21 and bad to OPC, so the header and the other codes must tell
    which is meant.
    """
    header = name_key(quality.header)
    numbers = {text: parse_number(text) for text in texts}
    codes = {
        text: min(number.values.values()) for text, number in numbers.items() if number and not number.unit
    }
    if opc := {text for text, code in codes.items() if code in OPC_GOOD}:
        return opc
    if "status" in header and 1 not in codes.values():
        return {text for text, code in codes.items() if code == 0}
    if max(codes.values(), default=0) == 100:
        return {text for text, code in codes.items() if code >= _LEAST_PERCENT_GOOD}
    if unclear := [*codes, *(text for text in texts if truth(text) is not None and text not in codes)]:
        raise refuse(
            quality.place(),
            f"holds {listing(sorted(unclear))}, and historians differ on which of these means good. "
            f"Say which, as in `good_quality: [{max(unclear)}]`. If it is no quality flag, "
            f"set {ignore_setting(quality)}.",
        )
    return set()
