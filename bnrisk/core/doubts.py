"""A result's warnings, grouped by their cause."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from bnrisk.core.notices import NEWS, UNKNOWN, WITHHOLDING, Notice
from bnrisk.core.remedies import Cause, cause_of

if TYPE_CHECKING:
    from bnrisk.core.results import PeriodResult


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
    """The run's `warnings` and the items'. Causes that withhold credit come first, and mere notes last."""
    found: dict[Cause, Doubt] = {}

    def doubt(warning: Notice) -> Doubt:
        cause = cause_of(getattr(warning, "code", UNKNOWN))
        return found.get(cause) or found.setdefault(cause, Doubt(cause))

    for warning in warnings:
        doubt(warning).texts[str(warning)] = []
    told = tuple(warning for warning in warnings if getattr(warning, "code", UNKNOWN) in NEWS)
    for name, warning in _of_items(periods):
        # An inspection is good news, and the run that found an improvement has told of it already.
        is_told = warning.code in NEWS and any(news.endswith(warning) for news in told)
        if warning.code != "inspection_done" and not is_told:
            own = doubt(warning)
            own.texts.setdefault(str(warning), []).append(name)
            own.withholds_credit |= warning.code in WITHHOLDING
    return sorted(found.values(), key=lambda own: (not own.withholds_credit, not own.cause.needs_work))


def _of_items(periods: Sequence[PeriodResult]) -> Iterator[tuple[str, Notice]]:
    """All of the last quarter's, worst item first; and why an item was not assessed in an earlier one."""
    for item in periods[-1].worst_first() if periods else []:
        yield from ((item.id, warning) for warning in item.warnings)
    for period in reversed(periods[:-1]):
        for item in (item for item in period.items if not item.assessed):
            yield from ((item.id, warning.about(period.period)) for warning in item.warnings[:1])
