"""Updates and histories in the terminal."""

from collections import defaultdict
from collections.abc import Iterable

from bnrisk.cli.doubts_view import named, show_doubts, tell_wrapped
from bnrisk.cli.output import print_json, print_table, say, say_wrapped, tell
from bnrisk.core.actions import shared_actions
from bnrisk.core.changes import changes_summary
from bnrisk.core.doubts import doubts_of
from bnrisk.core.errors import counted
from bnrisk.core.plan import deferral_text, life_basis, life_text
from bnrisk.core.results import ItemResult, PlantResult
from bnrisk.report.layout import Alarm
from bnrisk.report.wording import about_planned, basis_key, governing_mechanism, mechanism_title
from bnrisk.risk.cautions import percent

_MOST_REASONS = 20
_LARGE = ("periods", "items", "revisions")


def show_update(result: PlantResult, as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict(), _LARGE)
    else:
        _show_heading(result, "updated")
        _show_actions(result)
        _show_changes(result)
        _show_items(result)
    _show_doubts(result)
    revised: dict[tuple[str, str], list[str]] = defaultdict(list)
    for revision in result.revisions:
        revised[revision.period, revision.reason].append(revision.result.id)
    for (period, reason), ids in sorted(revised.items())[:_MOST_REASONS]:
        tell_wrapped(f"Revised {period} for {named(ids)}. What changed: {result.display.text(reason)}.")
    if more := sum(len(ids) for _, ids in sorted(revised.items())[_MOST_REASONS:]):
        tell_wrapped(
            f"Revised {counted(more, 'more result')}. `bnrisk history --revisions` gives each reason."
        )
    # A path stays on one line, so that it can be copied.
    for path in result.reports:
        (tell if as_json else say)(f"{'Report' if path.suffix == '.html' else 'Table'}: {path.absolute()}")


def _show_heading(result: PlantResult, verb: str) -> None:
    span = f" ({verb} from {result.periods[0].period})" if len(result.periods) > 1 else ""
    say_wrapped(f"{result.plant}, {result.periods[-1].period}{span}")
    say_wrapped(result.approval.summary)


def _show_actions(result: PlantResult) -> None:
    say("\nWhat to do, the most urgent first\n")
    rows = [
        [
            named(ids),
            Alarm(action.action) if action.urgency == "now" else action.action,
            action.by,
            " ".join([result.display.text(action.why), *(f"Also: {task}." for task in action.also)]),
        ]
        for ids, action in shared_actions(result.actions)
        if action.urgency != "planned"
    ]
    if rows:
        print_table(["Item", "Action", "By", "Why"], rows)
    if planned := about_planned(result.actions, result.plan):
        say_wrapped("\n" * bool(rows) + planned)
    for entry in result.plan.items:
        if entry.deferral:
            say_wrapped(
                f"Deferred: {entry.id}, {deferral_text(entry.deferral)}. Due on {entry.next_inspection}."
            )


def _show_changes(result: PlantResult) -> None:
    if not result.compared_with:
        return
    say(f"\nWhat changed since {result.compared_with.period}\n")
    say_wrapped(changes_summary(result.changes, len(result.periods[-1].items)))
    if result.changes:
        say()
        rows = [
            [each.item, each.direction, each.what, result.display.text(each.why)] for each in result.changes
        ]
        print_table(["Item", "", "What", "Why"], rows)


def _life(item: ItemResult) -> str:
    return Alarm("NO LIFE LEFT") if item.out_of_life else life_text(item.outlook["life_years"])


def _cell(item: ItemResult) -> str:
    cell = item.matrix_cell or "-"
    return cell if item.assessed else Alarm(f"{cell} {item.status.replace('_', ' ').upper()}")


def _show_items(result: PlantResult) -> None:
    say("\nItems, the worst first\n")
    entries = {entry.id: entry for entry in result.plan.items}
    print_table(
        [
            "Item",
            "Risk\ncell",
            "Life left,\nyears",
            "Basis of\nthe life",
            "Inspect by",
            "Least\ngrade",
            "Governing\nmechanism",
        ],
        [
            [
                item.id,
                _cell(item),
                _life(item),
                entry.life_basis,
                Alarm(f"{entry.next_inspection} overdue")
                if entry.overdue_days
                else entry.next_inspection or "-",
                "repair" if entry.action == "repair" else entry.grade or "-",
                mechanism_title(governing_mechanism(item, entry) or "-"),
            ]
            for item in result.periods[-1].worst_first()
            for entry in [entries[item.id]]
        ],
        numeric=[2],
    )
    _show_key(entry.life_basis for entry in entries.values())
    say_wrapped("A grade is how effective the inspection must be by API 581, from D up to A.")
    say()


def _show_key(bases: Iterable[str]) -> None:
    say()
    say_wrapped("A cell is the probability of failure, from 1 up to 5, and the consequence, from A up to E.")
    for basis, meaning in basis_key(bases).items():
        say_wrapped(f"{basis[0].upper()}{basis[1:]}: {meaning}.")


def _show_doubts(result: PlantResult) -> None:
    show_doubts(doubts_of(result.periods, result.warnings), result.display)


def show_history(result: PlantResult, as_json: bool) -> None:
    if as_json:
        revisions = (
            {"revisions": [revision.to_dict() for revision in result.revisions]} if result.revisions else {}
        )
        print_json(result.to_dict() | revisions, _LARGE)
        return
    _show_heading(result, "on record")
    _show_actions(result)
    say("\nEach item by quarter, the worst first\n")
    _show_quarters(result)
    _show_doubts(result)


def _show_quarters(result: PlantResult) -> None:
    loss = result.display.loss
    headers = [
        "Item",
        "Quarter",
        "Risk\ncell",
        "Life left,\nyears",
        f"Table loss,\n{loss.label}",
        "Days\nused",
        "Rev.",
    ]
    if result.revisions:
        headers += ["Recorded\n(UTC)", "Why"]
        entries = [
            (
                each.period,
                each.result,
                [each.recorded_at[:16].replace("T", " "), result.display.text(each.reason)],
            )
            for each in result.revisions
        ]
    else:
        headers += ["Data\ncoverage", "Basis of\nthe life"]
        entries = [
            (
                period.period,
                item,
                ["-" if item.remaining_days is None else percent(item.coverage), life_basis(item)],
            )
            for period in result.periods
            for item in period.items
        ]
    order = {item.id: rank for period in result.periods for rank, item in enumerate(period.worst_first())}
    rows = [
        [
            item.id,
            period,
            _cell(item),
            _life(item),
            loss.number(item.table_loss_mm),
            "-" if item.consumed_days is None else f"{item.consumed_days:.1f}",
            item.provenance["revision"],
            *rest,
        ]
        for period, item, rest in sorted(entries, key=lambda entry: (order[entry[1].id], entry[1].id))
    ]
    print_table(headers, rows, numeric=range(3, 7 if result.revisions else 8))
    _show_key([] if result.revisions else (life_basis(item) for _, item, _ in entries))
    say_wrapped(
        "Table loss is the metal lost at the rate table's rate. Days used are days of the reference life."
    )
