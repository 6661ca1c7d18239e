"""What changed for each item since the quarter before, and why. The field names are the JSON keys."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Literal, get_args

from bnrisk.core.change_causes import causes
from bnrisk.core.end_of_life import deadlines
from bnrisk.core.errors import counted
from bnrisk.core.periods import DAYS_PER_YEAR, Quarter
from bnrisk.core.plan import life_text

if TYPE_CHECKING:
    from bnrisk.core.results import ItemResult, PeriodResult

Direction = Literal["worse", "gone", "new", "better"]
# A smaller change is not news. These limits are ours.
_LIFE_RATIO, _LEAST_YEARS, _LONG_LIFE_YEARS = 1.25, 0.25, 20
_POF_RATIO, _LEAST_POF = 2, 1e-5
_LEAST_DAYS_SOONER = 180
# Whether it is for the worse, and what it is.
_Shift = tuple[bool, str]


@dataclass(frozen=True)
class Change:
    """An item that is worse in any way is `worse`."""

    item: str
    direction: Direction
    what: str
    why: str


def changes_between(
    before: PeriodResult, after: PeriodResult, turnarounds: Sequence[date] = ()
) -> list[Change]:
    """Changes for the worse come first, and of those the worst item's."""
    quarter, earlier = Quarter.parse(after.period), {item.id: item for item in before.items}
    found = []
    for new in after.worst_first():
        if (old := earlier.pop(new.id, None)) is None:
            found.append(
                Change(new.id, "new", "New in this quarter.", f"It has no result for {before.period}.")
            )
        elif shifts := _shifts(old, new, quarter, turnarounds):
            is_worse = any(worse for worse, _ in shifts)
            of_figures = any(_of_risk(old, new)) or any(_of_life(old, new, quarter))
            why = causes(old, new, quarter, is_worse=is_worse, of_figures=of_figures)
            what = _sentence([text for _, text in shifts])
            found.append(Change(new.id, "worse" if is_worse else "better", what, _sentence(why)))
    found += [
        Change(name, "gone", "No longer assessed.", f"The ledger has no result for it in {after.period}.")
        for name in earlier
    ]
    return sorted(found, key=lambda change: get_args(Direction).index(change.direction))


def _shifts(old: ItemResult, new: ItemResult, quarter: Quarter, turnarounds: Sequence[date]) -> list[_Shift]:
    return [*_of_risk(old, new), *_of_life(old, new, quarter), *_of_plan(old, new, quarter, turnarounds)]


def has_changed(old: ItemResult, new: ItemResult, quarter: Quarter) -> bool:
    """Whether `new`, which is of that quarter, would be listed beside the quarter before."""
    return bool(_shifts(old, new, quarter, ()))


def changes_summary(changes: Sequence[Change], items: int) -> str:
    """
    >>> changes_summary([Change("E-1", "worse", "", "")], 3)
    'Of 3 items: 1 worse, 2 much the same.'
    """
    counts: Counter[str] = Counter(change.direction for change in changes)
    counts["much the same"] = items - len(changes) + (gone := counts.pop("gone", 0))
    parts = ", ".join(f"{count:,} {name}" for name, count in counts.items() if count)
    return f"Of {counted(items, 'item')}: {parts}." + f" No longer assessed: {gone:,}." * bool(gone)


def _sentence(parts: list[str]) -> str:
    text = "; ".join(parts)
    return f"{text[0].upper()}{text[1:]}."


def _of_risk(old: ItemResult, new: ItemResult) -> Iterator[_Shift]:
    if old.assessed != new.assessed:
        yield old.assessed, "not assessed" if old.assessed else "assessed again"
    was, now = old.matrix_cell, new.matrix_cell
    low, high = sorted(max(each.pof_per_year or 0, _LEAST_POF) for each in (old, new))
    if was != now:
        is_worse = now is None or (was is not None and (now[0] > was[0] or now[1] > was[1]))
        yield (
            is_worse,
            f"moved from {was} to {now}" if was and now else f"now in {now}" if now else "has no cell now",
        )
    elif old.pof_per_year and new.pof_per_year and high >= _POF_RATIO * low:
        has_risen = new.pof_per_year > old.pof_per_year
        times = max(new.pof_per_year / old.pof_per_year, old.pof_per_year / new.pof_per_year)
        amount = f"{float(f'{times:.2g}'):g}" if times < 100 else "over 100"
        yield has_risen, f"POF {'rose' if has_risen else 'fell'} by a factor of {amount}"


def _of_life(old: ItemResult, new: ItemResult, quarter: Quarter) -> Iterator[_Shift]:
    was, now = old.outlook["life_years"], new.outlook["life_years"]
    if new.out_of_life and not old.out_of_life:
        yield True, "no life left"
    elif was is None or now is None:
        if was != now:
            yield (
                now is None,
                "life no longer known" if now is None else f"life now known: {life_text(now)} years",
            )
    else:
        # A life that only shortens with the calendar is as expected.
        expected = max(was - quarter.days / DAYS_PER_YEAR, 0)
        short, long = sorted((expected, now))
        is_marked = long >= max(_LIFE_RATIO * short, short + _LEAST_YEARS) and short < _LONG_LIFE_YEARS
        if is_marked and (now < expected or now > was):
            yield (
                now < expected,
                f"life {'fell' if now < was else 'rose'} from {life_text(was)} to {life_text(now)} years",
            )


def _of_plan(
    old: ItemResult, new: ItemResult, quarter: Quarter, turnarounds: Sequence[date]
) -> Iterator[_Shift]:
    if (
        deadlines(new, quarter.end, turnarounds).repair_by
        and not deadlines(old, quarter.start, turnarounds).repair_by
    ):
        yield True, "now needs repair"
    if not (old.outlook["next_inspection"] and new.outlook["next_inspection"]):
        return
    was, now = (date.fromisoformat(each.outlook["next_inspection"]) for each in (old, new))
    was_late, is_late = was < quarter.start, now < quarter.end
    if was_late and now == quarter.end:
        # It is due at once, and so no better off.
        return
    if was_late != is_late:
        yield is_late, "inspection now overdue" if is_late else "no longer overdue"
    elif (was - now).days >= _LEAST_DAYS_SOONER:
        yield True, f"due {now}, not {was}"
