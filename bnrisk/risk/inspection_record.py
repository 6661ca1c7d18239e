"""What the log says of an item's due date: when each mechanism was last looked for, and what is deferred."""

from datetime import date

from bnrisk.core.errors import listing
from bnrisk.core.notices import Notice
from bnrisk.core.periods import local_time
from bnrisk.core.plan import Deferral
from bnrisk.core.results import Outlook
from bnrisk.risk.assessment import Assessment
from bnrisk.risk.credit import applies
from bnrisk.risk.next_inspection import InspectionRecord


def inspection_record(assessment: Assessment) -> InspectionRecord:
    case, count = assessment.case, assessment.case.inspections
    if case.is_new:
        return InspectionRecord(
            case.item.wall.assumed,
            [],
            [case.first_day],
            _day(count.first_open, assessment),
            None,
            interval_years=case.item.interval_years,
        )
    return InspectionRecord(
        case.item.wall.assumed,
        case.wall.code_lives if case.wall else [],
        [_day(count.of(name).last_done, assessment) for name in _going_by_the_log(assessment)],
        _day(count.first_open, assessment),
        case.account.lapsed,
        next(iter(_deferrals(assessment)), None),
        case.item.interval_years,
    )


def about_log(assessment: Assessment, outlook: Outlook) -> list[Notice]:
    found, count = [], assessment.case.inspections
    unseen = [name for name in _going_by_the_log(assessment) if count.of(name).last_done is None]
    if count.by_mechanism and unseen:
        text = f"No inspection in the log has looked for {listing(unseen)}. Other inspections do not count."
        found.append(Notice("mechanism_not_inspected", text))
    limits = {
        "the code's date": outlook["code_due"],
        "the risk date": outlook["risk_due"],
        "the end of its life": outlook["end_date"],
    }
    for deferral in _deferrals(assessment):
        if passed := [f"{name} ({day})" for name, day in limits.items() if day and day < deferral["to"]]:
            text = (
                f"The inspection due on {deferral['from']} is deferred to {deferral['to']}, which is after "
                f"{listing(passed)}. A deferral moves only the logged date, so the item is due on "
                f"{outlook['next_inspection']}."
            )
            found.append(Notice("deferral_past_limit", text))
    return found


def _going_by_the_log(assessment: Assessment) -> list[str]:
    """The mechanisms that act, and whose interval no thickness reading restarts."""
    case, item = assessment.case, assessment.case.item
    acting = [
        each.mechanism.name for each in assessment.exposure.by_mechanism if applies(each, item, case.account)
    ] or list(item.inspected_for)
    if not (case.wall and any(life.due for life in case.wall.code_lives)):
        return acting
    if not (case.inspections.by_mechanism and item.on_side("internal")):
        return []
    read = {"external" if item.is_external(track.name) else "internal" for track in case.wall.tracks}
    return [name for name in acting if item.inspected_for[name] not in read]


def _deferrals(assessment: Assessment) -> list[Deferral]:
    return [
        {"from": str(_day(due, assessment)), "to": str(_day(to, assessment)), "approved_by": approver}
        for due, to, approver in assessment.case.inspections.deferrals
    ]


def _day(instant: int | None, assessment: Assessment) -> date | None:
    return None if instant is None else local_time(instant, assessment.rules.zone).date()
