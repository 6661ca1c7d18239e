"""The deferrals in an inspection log. Only one with a later date and an approver moves anything."""

from dataclasses import dataclass

from bnrisk.core.ids import name_key
from bnrisk.readers.date_text import parse_stamp
from bnrisk.readers.grid import Column
from bnrisk.readers.names import field_named, words
from bnrisk.readers.table import Table
from bnrisk.readers.times import Times
from bnrisk.readers.wording import is_marked, mentions, yes_or_no


@dataclass(frozen=True)
class DeferralColumns:
    new_date: Column | None
    approver: Column | None

    @classmethod
    def of(cls, table: Table) -> DeferralColumns:
        def other(name: str) -> Column | None:
            return next((column for column in table.others if field_named(column.header, [name])), None)

        new_date = table.columns.get("deferred_to") or other("revised_due")
        return cls(new_date, other("deferral_approver") or table.columns.get("approved_by"))


@dataclass
class Deferrals:
    # By row: the new date and the approver.
    approved: dict[int, tuple[int, str]]
    # By row: why a deferral moves nothing.
    faults: dict[int, str]


def read_deferrals(table: Table, columns: DeferralColumns, due: Times, new: Times | None) -> Deferrals:
    found, blank = Deferrals({}, {}), [""] * len(table)
    dates, approvers = (
        column.texts() if column else blank for column in (columns.new_date, columns.approver)
    )
    beside = [column for column in table.all_columns if column is not columns.new_date]
    # With no column for a new date, "Approved by" is about something else.
    claims = [column for column in (columns.new_date, columns.approver) if column and columns.new_date]
    claimed: set[int] = set()
    for column in table.all_columns:
        texts, codes = column.distinct
        is_asked = column in claims or mentions(column.header, "deferred")
        says = [is_marked(text) if is_asked else mentions(text, "deferred") for text in texts]
        claimed |= {row for row, code in enumerate(codes.tolist()) if says[code]} if any(says) else set()
    for row in claimed:
        if not (new and new.known[row]):
            typed = f"'{dates[row]}' is not a date" if is_marked(dates[row]) else "it has no new date"
            found.faults[row] = f"{typed}. Give the date under `deferred_to`"
        elif not _is_someone(approvers[row]):
            found.faults[row] = "it has no approver. Give a name or a role under `approved_by`"
        elif doubt := next((column for column in beside if _denies_approval(column, row)), None):
            found.faults[row] = (
                f"it has '{doubt.text(row)[:60]}' under '{doubt.label}', so it is not approved"
            )
        elif not due.known[row] or new.instants[row] <= due.instants[row]:
            found.faults[row] = f"'{dates[row]}' is not after a due date in its row"
        else:
            found.approved[row] = int(new.instants[row]), " ".join(approvers[row].split())
    return found


def _is_someone(text: str) -> bool:
    if text.isdigit():
        # A staff number.
        return len(text) > 2 and int(text) > 1
    is_placeholder = name_key(text) in words("nobody") | words("not_done") or yes_or_no(text) is not None
    return not (is_placeholder or "?" in text or text.startswith("#") or parse_stamp(text))


def _denies_approval(column: Column, row: int) -> bool:
    text = column.text(row)
    is_asked = mentions(column.header, "approval") or mentions(column.header, "deferred")
    is_no = yes_or_no(text) is False or name_key(text) in words("still_open") or mentions(text, "cancelled")
    return mentions(text, "unapproved") or (is_asked and is_no)
