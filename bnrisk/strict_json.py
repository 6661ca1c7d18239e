"""JSON for the ledger and for standard output: quick, with no NaN, and in ASCII so that any code
page carries it.
"""

import codecs
import json
from typing import Any

import orjson


def _escaped(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return json.dumps(error.object[error.start : error.end])[1:-1], error.end


codecs.register_error("bnrisk_json", _escaped)


def dumps(document: Any) -> str:
    """
    >>> print(dumps({"unit": "°C", "life": float("inf")}))
    {"unit":"\\u00b0C","life":null}
    """
    try:
        text = orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    except TypeError:
        # orjson refuses the stray surrogates that an oddly encoded file name can hold.
        return json.dumps(document, allow_nan=False, separators=(",", ":"))
    return text if text.isascii() else text.encode("ascii", "bnrisk_json").decode()
