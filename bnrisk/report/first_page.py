"""The report's first page: what changed, what to do, and which limits were passed.

It must fit one sheet of paper, so each list has only so many lines. The rest follow on the next page.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from bnrisk.core.actions import Action, shared_actions
from bnrisk.core.changes import Change, changes_summary
from bnrisk.core.results import PlantResult
from bnrisk.engine.windows.results import IowResult, WindowResult
from bnrisk.report.wording import about_planned

# Printed lines, with each row's padding counted as part of one.
_LINES, _LINES_FOR_CHANGES, _LINES_FOR_RESPONSES, _PADDING = 37, 12, 6, 0.4
# Where a list goes on overleaf, the page says so, and names the items at the highest risk that it left out.
_LINES_FOR_CONTINUING, _LINES_FOR_HIGHEST = 3, 4
# Of the items that share an action, so many are named in its row.
_MOST_IDS = 12
_LEVELS = ("critical", "standard", "informational")


class Split[Row](NamedTuple):
    first: Sequence[Row]
    rest: Sequence[Row]
    lines: float


def _split[Row](rows: Sequence[Row], lines: float, height: Callable[[Row], float]) -> Split[Row]:
    """The first row always stays."""
    used = 0.0
    for at, row in enumerate(rows):
        if at and used + height(row) > lines:
            return Split(rows[:at], rows[at:], used)
        used += height(row)
    return Split(rows, [], used)


def _height(*cells: tuple[str, int]) -> float:
    """From each cell's text, and the letters that its column holds in print."""
    return max(math.ceil(len(text) / letters) for text, letters in cells) + _PADDING


def _of_change(change: Change) -> float:
    return _height((change.item, 12), (change.what, 32), (change.why, 72))


def _of_action(row: tuple[list[str], Action]) -> float:
    ids, action = row
    also = _height((f"Also: {'; '.join(action.also)}.", 78)) - _PADDING if action.also else 0
    # Under the verb stands what to look for, and where.
    return max(
        _height((", ".join(ids[:_MOST_IDS]), 12)),
        _height((action.action, 28)) + 1,
        _height((action.why, 68)) + also,
    )


def _of_response(window: WindowResult) -> float:
    return _height((f"{window.id} ({window.level}): {window.response}", 125))


def _of_banners(result: PlantResult) -> float:
    """The sign-off and the scorecard's alarm, beyond the one line that a draft takes."""
    approval = result.approval
    texts = [f"{each.by} {each.when} {each.comment}" for each in approval.approvals]
    texts += [", ".join(ids[:20]) for ids in approval.changes.values()]
    has_earlier = any(period.approval.approvals for period in result.periods[:-1])
    return sum(_height((text, 90)) for text in texts) + 2 * has_earlier + 2 * bool(result.scorecard.failures)


def first_page(result: PlantResult, windows: IowResult | None) -> dict[str, Any]:
    breaches = [window for window in (windows.windows if windows else []) if window.is_exceeded]
    breaches.sort(key=lambda window: (_LEVELS.index(window.level), -window.hours_outside))
    responses = _split([each for each in breaches if each.response], _LINES_FOR_RESPONSES, _of_response)
    pressing = shared_actions([action for action in result.actions if action.urgency != "planned"])
    highest = result.periods[-1]._highest_risks if result.periods else set()
    lines = _LINES - responses.lines - _of_banners(result)
    needed = sum(map(_of_change, result.changes)) + sum(map(_of_action, pressing))
    if needed <= lines + _LINES_FOR_CONTINUING:
        lines = math.inf
    lines -= min(len(highest), _LINES_FOR_HIGHEST)
    for_actions = _split(pressing, lines - _LINES_FOR_CHANGES, _of_action).lines
    changes = _split(result.changes, lines - for_actions, _of_change)
    actions = _split(pressing, max(lines - changes.lines, for_actions), _of_action)
    shown = {name for ids, _ in actions.first for name in (ids if len(ids) <= _MOST_IDS else ())}
    return {
        "changes": changes,
        "changes_summary": changes_summary(result.changes, len(result.plan.items)),
        "pressing": actions,
        "most_ids": _MOST_IDS,
        # An item at the highest risk level is on this page, even if its row is not.
        "highest": [action for action in result.actions if action.item in highest - shown],
        "planned": [([action.item], action) for action in result.actions if action.urgency == "planned"],
        "about_planned": about_planned(result.actions, result.plan),
        "uncredited": [
            item.id for period in result.periods[-1:] for item in period.worst_first() if item._loses_credit
        ],
        "breaches": breaches,
        "responses": responses.first,
    }
