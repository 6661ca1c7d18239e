"""Refuses a ledger that a newer bnrisk has written, which this one could misread or undo."""

import re
from collections.abc import Iterable

from bnrisk.core.errors import InputError, refuse
from bnrisk.core.version import __version__


def _release(version: str) -> list[int]:
    """
    >>> _release("0.10.0") > _release("0.9.1rc2")
    True
    """
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def check_versions(ledger: str, versions: Iterable[str]) -> None:
    """`versions` are those of the ledger's updates."""
    if _release(newest := max(versions, key=_release, default=__version__)) > _release(__version__):
        raise needs_newer(ledger, f"was written by bnrisk {newest}")


def needs_newer(ledger: str, sign: str) -> InputError:
    return refuse(
        ledger,
        f"the ledger {sign}, and needs a newer version than this one, {__version__}. "
        "Install a newer bnrisk. The ledger was not changed.",
    )
