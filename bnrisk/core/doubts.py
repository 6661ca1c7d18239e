"""A result's warnings, grouped by their cause."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from bnrisk.core.errors import listing
from bnrisk.core.notices import NEWS, UNKNOWN, WITHHOLDING, Notice
from bnrisk.core.remedies import Cause, cause_of

if TYPE_CHECKING:
    from bnrisk.core.results import ItemResult, PeriodResult

_MOST_QUARTERS = 4


@dataclass
class Doubt:
    """One cause. `texts` has each wording once, with its items. One about a file has no items."""

    cause: Cause
    withholds_credit: bool = False
    texts: dict[str, list[str]] = field(default_factory=dict)

    @property
    def items(self) -> list[str]:
        return list(dict.fromkeys(name for names in self.texts.values() for name in names))


def doubts_of(periods: Sequence[PeriodResult], warnings: Sequence[Notice]) -> list[Doubt]:
    """The run's `warnings` and the items'. Causes that cost credit come first, and mere notes last."""
    found: dict[Cause, Doubt] = {}

    def doubt(warning: Notice) -> Doubt:
        cause = cause_of(getattr(warning, "code", UNKNOWN))
        return found.get(cause) or found.setdefault(cause, Doubt(cause))

    for warning in warnings:
        doubt(warning).texts[str(warning)] = []
    told = tuple(warning for warning in warnings if getattr(warning, "code", UNKNOWN) in NEWS)
    for item, warning in _of_items(periods):
        # An inspection is good news, and the run that found an improvement has told of it already.
        is_told = warning.code in NEWS and any(news.endswith(warning) for news in told)
        if warning.code != "inspection_done" and not is_told:
            own = doubt(warning)
            own.texts.setdefault(str(warning), []).append(item.id)
            own.withholds_credit |= warning.code in WITHHOLDING and item._loses_credit
    serious = set(map(cause_of, WITHHOLDING))
    return sorted(
        found.values(),
        key=lambda own: (not own.withholds_credit, own.cause not in serious, not own.cause.needs_work),
    )


def _of_items(periods: Sequence[PeriodResult]) -> Iterator[tuple[ItemResult, Notice]]:
    """All of the last quarter's, worst item first; and once, why an item was not assessed in earlier ones."""
    for item in periods[-1].worst_first() if periods else []:
        yield from ((item, warning) for warning in item.warnings)
    missed: dict[tuple[str, str], list[tuple[str, ItemResult]]] = defaultdict(list)
    for period in periods[:-1]:
        for item in (item for item in period.items if not item.assessed and item.warnings):
            missed[item.id, item.warnings[0].code].append((period.period, item))
    said = {
        (item.id, warning)
        for period in periods[-1:]
        for item in period.items
        for warning in item.warnings[:1]
    }
    for quarters in missed.values():
        item = quarters[-1][1]
        if (item.id, item.warnings[0]) not in said:
            yield item, item.warnings[0].about(listing((name for name, _ in quarters), _MOST_QUARTERS))
