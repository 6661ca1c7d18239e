"""The warnings that go with an item's result: when each applies, and its wording."""

import math
from collections.abc import Iterator, Mapping

from bnrisk.core.errors import listing
from bnrisk.core.input_names import input_words
from bnrisk.core.notices import Code, Notice
from bnrisk.core.periods import Quarter
from bnrisk.core.settings import Settings
from bnrisk.exposure.shares import AS_READ, WHEN_UNKNOWN
from bnrisk.exposure.traces import Trace, fraction_doubt
from bnrisk.risk.account import Account
from bnrisk.risk.assessment import Assessment
from bnrisk.risk.credit import about_stale_feeds
from bnrisk.risk.inspections import InspectionCount, StatedInspections
from bnrisk.risk.item import Item
from bnrisk.risk.life_use import LifeUse
from bnrisk.risk.table_cautions import about_table, measure
from bnrisk.wall.tracks import MeasuredWall

# By the code of a flag, what a result calls it.
DOUBTFUL_READINGS: dict[Code, str] = {
    "thickness_jump": "a jump",
    "outlier": "outlier",
    "typing_slip": "typing slip",
    "measure_again": "measure again now",
    "not_measured": "not measured",
}
_MOST_READINGS = 6
# By the code of a flag, what a result says of the locations that have it.
_ABOUT_LOCATIONS: dict[Code, str] = {
    "location_skipped": "The latest survey has no reading of {}. The loss there runs on from the last one.",
    "location_renamed": "New in the latest survey, and perhaps a skipped location renamed: {}. "
    "Each takes the skipped location's readings, as they give the shorter life. Use one name throughout.",
    "sensor_readings": "Some readings of the sensor at {} are not used, as they are stuck, marked or far "
    "too thin. `bnrisk thickness` lists them. Check the sensor.",
    "required_differs": "More than one required thickness is given for {}. The highest is used.",
    "required_not_worked_out": "The required thickness of {} may be too low. ASME B31.3 cannot be applied, "
    "as the size or a design value is missing or not understood.",
}
_COVERAGE_WORTH_A_WORD = 0.95
# Per cents under a header of ppm come out ten thousand times too small.
_LEAST_SHARE_OF_DESIGN = 1e-3
# An acid crude can hold ten times a line's design value, but hardly more [ours].
_TIMES_THE_DESIGN = 20


def percent(share: float) -> str:
    """Never rounds up to a threshold that was not reached.

    >>> percent(0.4999), percent(0.29)
    ('49 %', '29 %')
    """
    return f"{math.floor(round(100 * share, 6))} %"


def _gaps(traces: Mapping[str, Trace]) -> str:
    return listing(
        f"{trace.name if trace.source == 'feed' else f'{name} from {trace.name}'} "
        f"is known {percent(trace.trusted.coverage)} of the time"
        for name, trace in traces.items()
        if trace.trusted.coverage < 1
    )


def _used(traces: Mapping[str, Trace], item: Item) -> dict[str, Trace]:
    """Without the inputs on which no rate of the item's materials depends."""
    return {key: trace for key, trace in traces.items() if key in item.rate_keys}


def about_networks(assessment: Assessment, earlier: list[Notice]) -> list[Notice]:
    """The `earlier` warnings, with those about the networks' inputs and answers."""
    case, settings, evidence = assessment.case, assessment.rules.settings, assessment.case.evidence
    warnings = earlier + _about_account(case.account, case.quarter, case.item)
    if evidence:
        used = _used(evidence.traces, case.item)
        warnings += about_stale_feeds(used, settings) + _about_sources(used, case.item)
        warnings += _about_vanishing_amounts(used, case.item) + _about_outranked_design(used, case.item)
    if evidence is None or assessment.life_use is None:
        return _with_no_assessment(assessment, warnings + about_tables(assessment))
    uses = [use for joined in assessment.life_use.by_mechanism for use in joined.uses]
    # Of several mechanisms, the one with the least known says how unknown time was counted.
    least_known = min(uses, key=lambda use: (use.exposure.coverage, use.tally.basis != WHEN_UNKNOWN))
    warnings += _about_coverage(_used(evidence.traces, case.item), least_known)
    if any("inspections" in use.model.spec.roles for use in uses):
        warnings += _about_inspections(evidence.inspections, settings)
    return warnings + _about_relief(uses, assessment) + about_tables(assessment)


def about_tables(assessment: Assessment) -> list[Notice]:
    """Only the mechanism that uses the most days can make the result hang on an edge."""
    case, known, found = assessment.case, assessment.known_use, []
    if not (case.evidence and known):
        return []
    for joined in known.by_mechanism:
        mechanism = joined.acting.mechanism
        traces = {case.item.inputs[key].name: case.evidence.traces[key] for key in mechanism.keys.values()}
        found += [
            notice.about(mechanism.name if case.item.mechanisms[1:] else "")
            for use in joined.uses
            for notice in about_table(use, traces, case.days, assessment.rules.settings)
            if notice.code != "on_the_edge" or use is known.governing.uses[0]
        ]
    return list(dict.fromkeys(found))


def _about_account(account: Account, quarter: Quarter, item: Item) -> list[Notice]:
    if quarter.end <= account.opens:
        return [
            Notice(
                "not_charged",
                f"Life is counted from {account.opens}, so this quarter is not charged; "
                "the remaining days are those of that date.",
            )
        ]
    found = []
    if account.opens > quarter.start:
        found.append(Notice("partly_charged", f"Only the days from {account.opens} on are counted."))
    if account.blind_days:
        # Those of its mechanisms that were known may have used more.
        rate = "no less than" if item.mechanisms[1:] else "at"
        found.append(
            Notice(
                "blind_days",
                f"The {account.blind_days:,} days before this quarter were not assessed or were skipped, "
                f"and were charged {rate} {max(account.last_pace, 1):.3g} per day.",
            )
        )
    return found


def _with_no_assessment(assessment: Assessment, said: list[Notice]) -> list[Notice]:
    """The warnings so far, behind one that says why the quarter was not assessed."""
    item, evidence, settings = assessment.case.item, assessment.case.evidence, assessment.rules.settings
    outcome = f"It is charged {assessment.consumed_days:.1f} days."
    if evidence is None:
        return [Notice("quarter_skipped", f"Not assessed: this quarter was skipped. {outcome}"), *said]
    traces, coverage = _used(evidence.traces, item), assessment.exposure.coverage
    lacking = [
        name for name, trace in traces.items() if trace.trusted.coverage < 1 and name not in item.design
    ]
    causes = [
        warning
        for name in lacking
        for warning in traces[name].warnings
        if warning.code in ("tag_missing", "bad_readings")
        or (warning.code == "frozen_sensor" and traces[name].frozen)
    ]
    unknown = [acting.mechanism.name for acting in assessment.exposure.by_mechanism if not acting.is_known]
    which = f" for {listing(unknown)}" if item.mechanisms[1:] else ""
    verdict = (
        f"Not assessed{which}: coverage is {percent(coverage)}, under {percent(settings.least_coverage)} "
        f"({_gaps(traces)}), and there is no design value for {' or '.join(lacking)}."
    )
    return [
        Notice("not_assessed", " ".join([verdict, *causes, outcome])),
        *(warning for warning in said if warning not in causes),
    ]


def about_nothing_to_go_on(item: Item) -> Notice:
    lack = "no network" if item.declines_network else "no process data"
    text = f"Not assessed: it has {lack}, and no measurement by this quarter's end. No life is given."
    advice = " If it is inspected at a set interval, as a relief valve is, give its `interval`."
    return Notice("not_assessed", text + advice * item.declines_network)


def _about_sources(traces: Mapping[str, Trace], item: Item) -> list[Notice]:
    designed = {name: trace for name, trace in traces.items() if trace.source == "design"}
    values = [
        f"{name} ({measure(trace.steps.values[0], trace.unit)})"
        for name, trace in designed.items()
        if not item.inputs[name].stated
    ]
    found = []
    if values:
        found.append(
            Notice(
                "design_values", f"Design values stand in for {listing(values)}, with no tag or feed data."
            )
        )
    for name, trace in designed.items():
        found += fraction_doubt(f"The design {name}", item.quantities[name], trace.steps.values)
    return found + list(dict.fromkeys(warning for trace in traces.values() for warning in trace.warnings))


def _about_vanishing_amounts(traces: Mapping[str, Trace], item: Item) -> list[Notice]:
    """Next to none of what corrodes may be a blank saved as zero, or a wrong unit."""
    found = []
    for name, trace in traces.items():
        if not trace.is_measured or trace.unit != "wt%":
            continue
        design, values = item.design.get(name, 0), trace.steps.values
        if (low := values[values <= design * _LEAST_SHARE_OF_DESIGN]).size:
            against = f", against a design value of {design:g} wt%" if design else ""
            found.append(
                Notice(
                    "low_readings",
                    f"{trace.name} is as low as {low.min():.4g} wt%{against}. If that is a blank saved as "
                    "zero, or a wrong unit, the result is too mild: correct it.",
                )
            )
    return found


def _about_outranked_design(traces: Mapping[str, Trace], item: Item) -> list[Notice]:
    """An item that is designed for next to none of what the feed holds may not carry the feed at all."""
    outranked = [
        f"{input_words(name)} at {measure(trace.steps.mean, trace.unit)} "
        f"(design {measure(item.design[name], trace.unit)})"
        for name, trace in traces.items()
        if trace.source == "feed"
        and item.quantities[name].harsh == "high"
        and trace.steps.mean > _TIMES_THE_DESIGN * item.design.get(name, math.inf)
    ]
    text = (
        f"The feed outranks far lower design values, and gives it {listing(outranked)}. If it carries a "
        "treated product, name a stream of fixed composition as its `stream`, and list that under `streams`, "
        "as in `Treated diesel: {sulphur: 10 ppm, tan: 0}`. Otherwise correct the design values."
    )
    return [Notice("feed_outranks_design", text)] if outranked else []


def _about_coverage(traces: Mapping[str, Trace], use: LifeUse) -> list[Notice]:
    exposure = use.exposure
    is_filled = exposure.leans_on_design or use.tally.basis == WHEN_UNKNOWN
    if exposure.coverage >= _COVERAGE_WORTH_A_WORD and not is_filled:
        return []
    treatment = "like the known time"
    if use.tally.basis == WHEN_UNKNOWN:
        assumed = listing(
            f"{stated.name} of {measure(stated.when_unknown, use.model.spec.nodes[node].unit)}"
            for node, stated in use.model.inputs.items()
            if stated.when_unknown is not None
        )
        treatment = f"as if at a {assumed}, which is the harsher case"
    elif use.tally.basis == AS_READ:
        treatment = "at the frozen readings, which are the harsher case"
    elif exposure.leans_on_design:
        treatment = f"at the harsher of the known time and design conditions: here, {use.tally.basis}"
    return [
        Notice(
            "low_coverage",
            f"Coverage is {percent(exposure.coverage)} ({_gaps(traces)}). Unknown time counts {treatment}.",
        )
    ]


def _about_relief(uses: list[LifeUse], assessment: Assessment) -> list[Notice]:
    """A dead sensor must not pass for an improvement."""
    case = assessment.case
    if (
        not any(use.exposure.leans_on_design for use in uses)
        or assessment.pace >= case.account.last_pace - 1e-9
    ):
        return []
    return [
        Notice(
            "milder_by_design",
            "With little known of this quarter, it counts as milder than the last assessed one, "
            f"whose pace would have used {case.account.last_pace * case.days:.0f} days. "
            "Check that the design values are harsh enough.",
        )
    ]


def _about_inspections(count: InspectionCount, settings: Settings) -> list[Notice]:
    if isinstance(count, StatedInspections):
        return []
    if not count.logged:
        return [
            Notice(
                "no_inspections",
                "No inspection is on record for this item, so inspections count at their worst state.",
            )
        ]
    found = []
    if count.log_stopped:
        outcome = " With none planned for this item, inspections count at their worst state." * (
            count.next_due is None
        )
        found.append(
            Notice(
                "log_stopped",
                "The inspection log has stopped: it has no row dated in the last "
                f"{settings.stopped_log_years:g} years. Add the newer rows.{outcome}",
            )
        )
    if count.done < count.due:
        text = f"Inspections done: {count.done} of {count.due} due or overdue."
        if any(due in count.open for due, _, _ in count.deferrals):
            text += " One that is deferred counts as missed until it is done."
        found.append(Notice("inspections_missed", text))
    return found


def about_readings(wall: MeasuredWall) -> list[Notice]:
    """No row numbers: those would revise a result each time that its file was sorted."""
    found = [
        Notice(code, wording.format(listing(sorted({name or "the wall" for name in wall.flagged[code]}))))
        for code, wording in _ABOUT_LOCATIONS.items()
        if code in wall.flagged
    ]
    if doubted := list(_doubted_readings(wall)):
        found.append(Notice("doubtful_readings", f"Doubtful readings: {listing(doubted, _MOST_READINGS)}."))
    if rejected := [flag for flag in wall.flags if flag.code == "fit_rejected"]:
        found.append(rejected[-1])
    return found


def _doubted_readings(wall: MeasuredWall) -> Iterator[str]:
    for life in wall.lives:
        name, doubted = life.location.cml or "the wall", life.location.doubted
        for code, point in doubted:
            yield f"{name} on {point.day} ({point.value:.4g} mm, {DOUBTFUL_READINGS[code]})"
        # The other flags are of a location's history, and not of one reading.
        others = {flag.code for flag in (*life.rates.flags, *life.location.flags)} - dict(doubted).keys()
        yield from (f"{name} ({kind})" for code, kind in DOUBTFUL_READINGS.items() if code in others)
    if any(flag.code == "strata_pooled" for flag in wall.flags):
        yield "the tubes (strata are pooled)"
