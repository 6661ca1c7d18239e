"""What scenarios do, in words.

Life and metal come first, because days used have a top step, and may hide a worse rate.
"""

import math
from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING

from bnrisk.core.display import Unit
from bnrisk.core.errors import listing
from bnrisk.engine.scenarios.forward import Forward

if TYPE_CHECKING:
    from bnrisk.engine.scenarios.whatif import ScenarioResult, WhatIfResult

_MOST_NAMED = 3
_LONGEST_YEARS = 100


def short_of(scenario: ScenarioResult, horizon: date) -> list[str]:
    return [forward.id for forward in scenario.forward if forward.end_date and forward.end_date < horizon]


def whatif_summary(result: WhatIfResult) -> str:
    (base, *others), horizon = result.scenarios, result.horizon
    short = short_of(base, horizon)
    sentences = [f"Under '{scenario.name}', {effect_of(scenario, result)}" for scenario in others] or [
        f"{len(short)} of {len(base.items)} items end before {horizon}."
    ]
    if short:
        sentences.append(f"With nothing changed, these already end before {horizon}: {listing(short, 6)}.")
    if unknown := [forward.id for forward in base.forward if forward.life_years is None]:
        sentences.append(f"No life is known for {listing(unknown, 6)}.")
    sentences += [warning for warning in result.warnings if warning.code == "window_breached"]
    return " ".join(sentences)


def effect_of(scenario: ScenarioResult, result: WhatIfResult) -> str:
    """Sentences, of which the first lacks its opening words."""
    base, horizon = result.scenarios[0], result.horizon
    short = short_of(base, horizon)
    sentences = [_on_life(base, scenario), _on_loss(base, scenario, result.display.loss)]
    now_short = short_of(scenario, horizon)
    if lost := [name for name in now_short if name not in short]:
        sentences.append(f"{listing(lost, 4)} would no longer reach {horizon}.")
    not_gained = {*now_short, *scenario.not_judged}
    if gained := [name for name in short if name not in not_gained]:
        sentences.append(f"{listing(gained, 4)} would now reach {horizon}.")
    if unassessed := [item.id for item in scenario.items if not item.assessed]:
        sentences.append(f"Not assessed: {listing(unassessed, 5)}.")
    if unjudged := [name for name in scenario.not_judged if name not in unassessed]:
        sentences.append(f"It cannot judge {listing(unjudged, 8)} in full; the warnings say why.")
    return " ".join(sentences)


def _end(forward: Forward) -> date:
    return forward.end_date or date.max


def _lives(pairs: list[tuple[Forward, Forward]]) -> Iterator[str]:
    """The soonest end first."""
    for pair in sorted(pairs, key=lambda pair: _end(pair[1])):
        digits = 2 if _years(pair[0], 1) == _years(pair[1], 1) else 1
        yield f"{pair[1].id} ({' → '.join(_years(forward, digits) for forward in pair)} years)"


def _years(forward: Forward, digits: int) -> str:
    if forward.life_years is None:
        return "unknown"
    return (
        f"over {_LONGEST_YEARS}"
        if forward.life_years > _LONGEST_YEARS
        else f"{forward.life_years:.{digits}f}"
    )


def _on_life(base: ScenarioResult, scenario: ScenarioResult) -> str:
    pairs = [
        pair for pair in zip(base.forward, scenario.forward, strict=True) if pair[1].life_years is not None
    ]
    moves = {
        "shorter": [(was, now) for was, now in pairs if _end(now) < _end(was)],
        "longer": [(was, now) for was, now in pairs if _end(now) > _end(was)],
    }
    named = [f"{way} for {listing(_lives(moved), _MOST_NAMED)}" for way, moved in moves.items() if moved]
    return f"life is {'; and '.join(named)}." if named else "no known life changes."


def _on_loss(base: ScenarioResult, scenario: ScenarioResult, unit: Unit) -> str:
    changes = [
        (now.id, before, after)
        for was, now in zip(base.items, scenario.items, strict=True)
        if (after := now.table_loss_mm) is not None
        and not math.isclose(after, before := was.table_loss_mm or 0)
    ]
    if not changes:
        return "The rate tables take the same metal."
    changes.sort(key=lambda change: -abs(change[2] - change[1]))
    named: dict[str, list[str]] = {"more": [], "less": []}
    for name, before, after in changes:
        named["more" if after > before else "less"].append(
            f"{name} ({unit.number(before)} → {unit.text(after)})"
        )
    parts = [f"{amount} metal from {listing(own, _MOST_NAMED)}" for amount, own in named.items() if own]
    return f"In the quarter, the rate tables take {'; and '.join(parts)}."
