"""A historian's quality column: which rows it marks as bad."""

import numpy as np

from bnrisk.arrays import Bools
from bnrisk.errors import listing, refuse
from bnrisk.readers.grid import Column
from bnrisk.readers.names import name_key, words
from bnrisk.readers.number_text import parse_number

_LEAST_PERCENT_GOOD = 50
_OPC_GOOD = range(192, 220)


def marked_bad(quality: Column) -> Bools:
    texts, codes = quality.distinct
    if stated := quality.grid.options.good_quality:
        good = {text.casefold() for text in stated}
    else:
        good = {text.casefold() for text in texts if _is_good_word(text)} | _good_codes(quality, texts)
    return np.array([bool(text) and text.casefold() not in good for text in texts], dtype=bool)[codes]


def _is_good_word(text: str) -> bool:
    return name_key(text) in words("good") or text.casefold().startswith("good")


def _good_codes(quality: Column, texts: list[str]) -> set[str]:
    """Zero is good to PI and IP.21 and bad to OPC, so the header and the other codes must tell
    which is meant.
    """
    header = name_key(quality.header)
    if header == "questionable":
        return {"false", "0", "no"}
    if header in ("good", "isgood"):
        return {"true", "1", "yes"}
    numbers = {text: parse_number(text) for text in texts}
    codes = {
        text: min(number.values.values()) for text, number in numbers.items() if number and not number.unit
    }
    if opc := {text for text, code in codes.items() if code in _OPC_GOOD}:
        return opc
    if "status" in header and 1 not in codes.values():
        return {text for text, code in codes.items() if code == 0}
    if max(codes.values(), default=0) == 100:
        return {text for text, code in codes.items() if code >= _LEAST_PERCENT_GOOD}
    if unclear := [*codes, *(text for text in texts if text.casefold() in ("true", "false"))]:
        raise refuse(
            quality.place(),
            f"holds {listing(sorted(unclear))}, and historians differ on which of these means good. "
            f"Say which, as in `good_quality: [{unclear[0]}]`.",
        )
    return set()
