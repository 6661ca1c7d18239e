"""Extreme value analysis of a bundle's tubes."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from operator import attrgetter
from typing import Annotated, Any

import numpy as np
import pandas as pd

from bnrisk.calculators.declaration import Argument, Usage
from bnrisk.calculators.inputs import (
    GOVERNING_CONFIDENCE,
    ROUNDING,
    Data,
    ItemName,
    ReadSettings,
    Renewal,
    Start,
    TubeNominal,
    Unit,
    check_renewal,
    check_required,
    file_hashes,
    file_warnings,
    length_unit,
    load_codes,
    readings_of_item,
    sources_of,
)
from bnrisk.core.calculation import Calculation
from bnrisk.core.errors import InputError, listing, refuse
from bnrisk.core.notices import Notice
from bnrisk.core.number_text import unit_in
from bnrisk.core.periods import years_after
from bnrisk.core.units import convert
from bnrisk.core.wall_reading import WallReading
from bnrisk.readers.arguments import Arguments, Day
from bnrisk.readers.surveys import read_survey
from bnrisk.wall import gumbel
from bnrisk.wall.alternatives import Alternative, compare, compare_censored
from bnrisk.wall.campaigns import campaigns
from bnrisk.wall.fit_tests import SIGNIFICANCE, stratum_p_values, tie_warning
from bnrisk.wall.gev import Gev
from bnrisk.wall.tube_samples import Tubes, strata_of
from bnrisk.wall.tubes import (
    CONFIDENCES,
    Bound,
    Bundle,
    CensoredStratum,
    Stratum,
    deepest,
    mean_tube_loss,
    stratum_confidence,
)

_YEARS_AHEAD = (0, 1, 2, 3, 5, 10)
_SAMPLE_MULTIPLES = (2, 4, 8)
_LARGEST_SAMPLE = 5000
# Past each of these limits, which are ours, there is a warning.
_USUAL_SAMPLE = 20
_THICKEST_TUBE_MM = 25
_CLEARLY_BETTER_AIC = 4


@dataclass(frozen=True)
class StratumResult:
    """`location`, `scale`, `return_level` and the intervals are losses. Bounds are keyed by confidence.

    `censored` counts the sampled tubes whose loss is known only as a limit or a class.
    """

    name: str
    tubes: int
    sampled: int
    censored: int
    thinnest_measured: float
    method: str
    location: float
    scale: float
    return_level: float
    standard_error: float
    ks_p: float
    ad_p: float
    return_level_bounds: dict[str, Bound]
    thinnest_tube_bounds: dict[str, Bound]
    profile_intervals: dict[str, tuple[float, float]]
    fits: dict[str, dict[str, float]]
    distributions: list[Alternative]
    student_t: Bound


@dataclass(frozen=True)
class EvaResult(StratumResult, Calculation):
    """The bounds and counts are the whole bundle's.

    The fit and its tests are the governing stratum's, named by `name`.
    """

    unit: str | None
    nominal: float
    renewal: float
    start: date
    inspected: date
    strata: list[StratumResult]
    tubes_under_renewal: list[dict[str, Any]]
    larger_samples: list[dict[str, Any]]
    warnings: list[Notice]
    files: dict[str, str]
    _strata: list[Stratum] = field(repr=False, compare=False)

    def to_frame(self) -> pd.DataFrame:
        """One row per kind of bound and confidence."""
        kinds = {"thinnest_tube": self.thinnest_tube_bounds, "return_level": self.return_level_bounds}
        return pd.DataFrame(
            [
                {"bound": kind, "confidence": float(key)} | vars(bound)
                for kind, bounds in kinds.items()
                for key, bound in bounds.items()
            ]
        )


USAGE = Usage(
    example="examples/walls/tubes.csv --nominal 2.77 --renewal 1.0 --start 2016-05-01 --inspected 2024-05-01",
    heading="Thinnest tube",
    about="Bounds the thinnest tube of a bundle, and its life, "
    "from the least thickness of each sampled tube.",
    sample="One thickness per line, or columns copied from Excel",
)


def eva(
    data: Annotated[Data, Argument("FILE", "Each sampled tube's least thickness: a list, or a table.")],
    *,
    nominal: TubeNominal,
    renewal: Renewal,
    start: Start,
    inspected: Annotated[
        Day | None, Argument("DATE", "Default: the file's last survey.", "Date of inspection", "2024-05-01")
    ] = None,
    tubes: Annotated[
        Tubes,
        Argument(
            "N",
            "Tubes in the bundle; or per stratum, as inlet=300,outlet=700.",
            "Tubes in the bundle",
            "1000",
            kind="counts",
        ),
    ] = None,
    by: Annotated[
        Day | None,
        Argument(
            "DATE",
            "Also count the tubes under renewal by this date.",
            "Count tubes under renewal by",
            "2030-01-01",
        ),
    ] = None,
    method: Annotated[str, Argument("FIT", "mle (the default), moments or least_squares.")] = "mle",
    item: ItemName = None,
    unit: Unit = None,
    read: ReadSettings = None,
) -> EvaResult:
    """Bound the thinnest tube of a bundle, and its life, from each sampled tube's least thickness.

    `tubes` is the bundle's number of tubes, or that of each stratum by name. `inspected` may be left out if
    the data are dated. `by` adds a date at which to count the tubes under renewal. Lengths are in any
    one unit.
    """
    survey = read_survey(sources_of(data, read), length_unit(unit or unit_in(nominal)), nominal=nominal)
    readings, arguments, warnings = readings_of_item(survey, item), Arguments(), file_warnings(survey.files)
    wall = arguments.measure("nominal", nominal, survey.unit)
    least = arguments.measure("renewal", renewal, survey.unit, may_be_zero=True)
    since = arguments.day("start", start)
    when = arguments.day("inspected", inspected)
    horizon = arguments.day("by", by)
    fit_by = arguments.choice("method", method, gumbel.METHODS)
    check_renewal(least, wall, arguments)
    all_readings = readings
    for reading in readings:
        _check_age(reading, since, arguments)
        check_required(least, reading.required, arguments)
    if survey.unit and wall and convert(wall, survey.unit, "mm") > _THICKEST_TUBE_MM:
        text = f"A nominal wall of {wall:g} {survey.unit} is not a tube's."
        warnings.append(Notice("unit_doubtful", f"{text} Bare lengths are in the file's unit."))
    if when or inspected is None:
        with arguments.gathering():
            when, readings = _one_inspection(readings, when, warnings)
    if since and when and when <= since:
        arguments.add(
            "inspected", f"the inspection, on {when}, is not after the start of operation, on {since}."
        )
    if when and horizon and horizon < when:
        arguments.add("by", f"{horizon} is before the inspection, on {when}.")
    if arguments or wall is None or least is None or since is None or when is None:
        raise InputError(*arguments)
    bundle = Bundle(wall, least, since, when)
    strata = strata_of(readings, survey, wall, tubes, fit_by, warnings)
    results = [_analyse(stratum, bundle) for stratum in strata]
    worst = strata.index(deepest(strata, GOVERNING_CONFIDENCE)[0])
    whole = replace(
        results[worst],
        tubes=sum(result.tubes for result in results),
        sampled=sum(result.sampled for result in results),
        censored=sum(result.censored for result in results),
        thinnest_measured=min(result.thinnest_measured for result in results),
        thinnest_tube_bounds={str(level): bundle.bound(deepest(strata, level)[1]) for level in CONFIDENCES},
        return_level_bounds={
            str(level): bundle.bound(max(stratum.return_level_bound(level) for stratum in strata))
            for level in CONFIDENCES
        },
    )
    days = sorted({day for day in (horizon, *(years_after(when, ahead) for ahead in _YEARS_AHEAD)) if day})
    if survey.measure == "thickness":
        thinnest = min((reading for reading in all_readings if reading.value >= 0), key=attrgetter("value"))
        if thinnest.value < whole.thinnest_measured * (1 - ROUNDING):
            text = "Another survey in the file has a thinner tube than any used here"
            warnings.append(
                Notice("thinner_in_other_survey", f"{text}: {thinnest.value:g} ({thinnest.place}).")
            )
    for stratum, result in zip(strata, results, strict=True):
        warnings += [doubt.about(stratum.name) for doubt in _doubts(stratum, result, bundle, fit_by)]
    return EvaResult(
        **vars(whole),
        unit=survey.unit,
        nominal=wall,
        renewal=least,
        start=since,
        inspected=when,
        strata=results,
        tubes_under_renewal=[
            {
                "date": day,
                "expected": sum(stratum.expected_beyond(bundle.loss_to_fail_by(day)) for stratum in strata),
            }
            for day in days
        ],
        larger_samples=_larger_samples(strata, worst, bundle),
        warnings=warnings,
        files=file_hashes(survey.files),
        _strata=strata,
    )


def _check_age(reading: WallReading, start: date | None, arguments: Arguments) -> None:
    new_since = reading.day if reading.event == "replaced" else reading.in_service
    if reading.event == "replaced" and not reading.day:
        cause = "a replaced tube is younger than the rest, and must not be pooled with them."
        arguments.add(reading.place, f"{cause} Leave it out.")
    elif start and new_since and new_since > start:
        cause = f"this tube is new since {new_since}, after the start on {start}."
        arguments.add(reading.place, f"{cause} Leave it out, or change the start.")


def _one_inspection(
    readings: list[WallReading], when: date | None, warnings: list[Notice]
) -> tuple[date, list[WallReading]]:
    apart = load_codes(None).least_interval_days
    found = campaigns(readings, apart)
    if missed := len(readings) - sum(len(campaign.readings) for campaign in found):
        warnings.append(
            Notice(
                "tubes_without_reading",
                f"{missed} of {len(readings)} rows have no reading. If those tubes were blocked or plugged, "
                "the sample may miss the worst.",
            )
        )
    days = [campaign.day for campaign in found if campaign.day]
    if not days:
        if when is None:
            raise refuse("inspected", "the date of the inspection is missing.")
        return when, [reading for campaign in found for reading in campaign.readings]
    when = when or days[-1]
    nearest = min(found, key=lambda campaign: abs(((campaign.day or date.min) - when).days))
    if abs(((nearest.day or date.min) - when).days) >= apart:
        raise refuse(
            "inspected", f"there are no readings from near {when}. The surveys are of {listing(days)}."
        )
    if len(days) > 1:
        text = f"Of the {len(days)} surveys in the file, only that of {nearest.day} is used."
        warnings.append(Notice("other_surveys_unused", text))
    return when, nearest.readings


def _analyse(stratum: Stratum, bundle: Bundle) -> StratumResult:
    losses, ranges, tests = stratum.losses, stratum.ranges, stratum_p_values(stratum)
    fits: dict[str, Gev]
    if isinstance(stratum, CensoredStratum):
        converged = ranges.has_best_fit
        method = "mle" if converged else "posterior_median"
        fits, distributions = {method: stratum.fit}, compare_censored(stratum, tests)
    else:
        method, fits = stratum.method, {name: gumbel.fit_gumbel(losses, name) for name in gumbel.METHODS}
        converged = bool(np.isfinite(fits["mle"].location))
        distributions = compare(losses, stratum.tubes) if converged else []
    return StratumResult(
        name=stratum.name,
        tubes=stratum.tubes,
        sampled=len(losses),
        censored=int(np.count_nonzero(~ranges.is_exact)),
        thinnest_measured=bundle.nominal - float(losses[-1]),
        method=method,
        location=stratum.fit.location,
        scale=stratum.fit.scale,
        return_level=stratum.return_level,
        standard_error=stratum.standard_error,
        ks_p=tests.ks,
        ad_p=tests.ad,
        return_level_bounds={
            str(level): bundle.bound(stratum.return_level_bound(level)) for level in CONFIDENCES
        },
        thinnest_tube_bounds={
            str(level): bundle.bound(stratum.prediction_bound(level)) for level in CONFIDENCES
        },
        profile_intervals={
            str(level): gumbel.profile_interval(ranges.log_likelihood, fits["mle"], stratum.tubes, level)
            for level in CONFIDENCES
            if converged
        },
        fits={name: {"location": fit.location, "scale": fit.scale} for name, fit in fits.items()},
        distributions=distributions,
        student_t=bundle.bound(mean_tube_loss(float(losses.mean()), float(losses.std(ddof=1)), len(losses))),
    )


def _larger_samples(strata: list[Stratum], worst: int, bundle: Bundle) -> list[dict[str, Any]]:
    """The governing stratum's 95 % bound with more of its tubes inspected, if its fit stayed the same."""
    stratum, confidence = strata[worst], stratum_confidence(GOVERNING_CONFIDENCE, len(strata))
    sizes = sorted(
        {min(len(stratum.losses) * times, stratum.tubes, _LARGEST_SAMPLE) for times in _SAMPLE_MULTIPLES}
    )
    bounds = {
        size: bundle.bound(stratum.prediction_bound(confidence, size))
        for size in sizes
        if size > len(stratum.losses)
    }
    return [
        {"sampled": size, "thickness": bound.thickness, "life_years": bound.life_years}
        for size, bound in bounds.items()
    ]


def _doubts(stratum: Stratum, result: StratumResult, bundle: Bundle, asked: str) -> Iterator[Notice]:
    if ties := tie_warning(stratum.losses[stratum.ranges.is_exact]):
        yield ties
    if result.thinnest_measured <= bundle.renewal:
        yield Notice(
            "tube_under_renewal",
            f"A measured tube, at {result.thinnest_measured:.4g}, "
            "is already at or under the renewal thickness.",
        )
    if min(result.ks_p, result.ad_p) < SIGNIFICANCE:
        yield Notice(
            "fit_rejected",
            f"The Gumbel fit is rejected (p = {min(result.ks_p, result.ad_p):.2g}), "
            "so the bounds cannot be trusted. Test more tubes. "
            "If parts of the bundle corrode differently, stratify: add a `stratum` column, "
            "and give each stratum's tubes.",
        )
    for other in result.distributions[1:]:
        is_better = other.aic < result.distributions[0].aic - _CLEARLY_BETTER_AIC
        if is_better and other.return_level > result.return_level:
            yield Notice(
                "other_fit_better",
                f"A {other.name} fits clearly better, "
                f"and puts the return level at a loss of {other.return_level:.3g}, "
                f"not {result.return_level:.3g}. The bounds may be too hopeful.",
            )
    if result.sampled < min(_USUAL_SAMPLE, result.tubes):
        yield Notice(
            "small_sample",
            f"Only {result.sampled} tubes were sampled; "
            f"with fewer than {_USUAL_SAMPLE} the tests can miss a poor fit.",
        )
    if thicker := int(np.count_nonzero(stratum.losses < 0)):
        yield Notice(
            "thicker_than_nominal",
            f"{thicker} of {result.sampled} tubes are thicker than nominal. If they began so, "
            "the rates are too low.",
        )
    if result.censored and asked != "mle":
        yield Notice(
            "fit_method_changed",
            "Limits and classes can be fitted only by likelihood, so the method asked for is not used.",
        )
    elif stratum.method != asked:
        yield Notice("fit_method_changed", "Maximum likelihood did not converge, so the fit is by moments.")
