"""Warnings in the terminal: each cause once, with its items and its remedy."""

import sys
from collections.abc import Iterable

from bnrisk.cli.output import tell, wrapped
from bnrisk.core.display import Display
from bnrisk.core.doubts import Doubt
from bnrisk.core.errors import counted, listing

# Of one cause, so many wordings are given in full, and so many items are named in one place.
_MOST_WORDINGS, _MOST_ABOUT_FILES, _MOST_IDS = 3, 20, 40


def tell_wrapped(text: str, indent: int = 0) -> None:
    tell(wrapped(" " * indent + text, " " * (indent + 2), sys.stderr))


def named(ids: list[str]) -> str:
    return ", ".join(ids) if len(ids) <= _MOST_IDS else f"{len(ids):,} items, such as {listing(ids[:3])}"


def show_doubts(doubts: Iterable[Doubt], display: Display) -> None:
    for doubt in doubts:
        count = f" ({counted(len(doubt.items), 'item')})" if len(doubt.items) > 1 else ""
        tell_wrapped(f"{'Warning' if doubt.cause.needs_work else 'Note'}: {doubt.cause.meaning}{count}.")
        of_files = [text for text, ids in doubt.texts.items() if not ids]
        for text in of_files[:_MOST_ABOUT_FILES]:
            tell_wrapped(display.text(text), 2)
        if more := len(of_files[_MOST_ABOUT_FILES:]):
            tell_wrapped(f"And {more:,} more like these, which --json lists.", 2)
        of_items = [(text, ids) for text, ids in doubt.texts.items() if ids]
        for text, ids in of_items[:_MOST_WORDINGS]:
            tell_wrapped(f"{named(ids)}: {display.text(text)}", 2)
        if others := list(dict.fromkeys(name for _, ids in of_items[_MOST_WORDINGS:] for name in ids)):
            tell_wrapped(f"Likewise: {named(others)}.", 2)
        if doubt.cause.needs_work:
            tell_wrapped(f"Remedy: {doubt.cause.remedy}.", 2)
