"""A critical operating window that was breached in a quarter, as an update's row in the ledger keeps it."""

from typing import TypedDict


class Breach(TypedDict):
    """`coverage` is the share of the quarter that was known. `items` are those on its tag or stream."""

    window: str
    what: str
    response: str | None
    coverage: float
    items: list[str]


# By quarter.
Breaches = dict[str, list[Breach]]
