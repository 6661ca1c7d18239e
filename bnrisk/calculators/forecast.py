"""A forecast of metal loss from GEV distributions of loss and rate."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Annotated

import numpy as np
import pandas as pd
from scipy.stats import kstest

from bnrisk.calculators.declaration import Argument, Usage
from bnrisk.calculators.forecast_input import limit_of_loss, loss_history, may_be_walls, possible_readings
from bnrisk.calculators.inputs import (
    ROUNDING,
    Data,
    InService,
    ItemName,
    Nominal,
    ReadSettings,
    Unit,
    file_hashes,
    file_warnings,
    length_unit,
    load_codes,
    readings_of_item,
    sources_of,
    wall_unit,
)
from bnrisk.core.arrays import Floats
from bnrisk.core.calculation import Calculation
from bnrisk.core.errors import InputError, Problem, Problems, refuse
from bnrisk.core.notices import Notice
from bnrisk.core.periods import years_after, years_between
from bnrisk.core.pipe import Pipe
from bnrisk.core.wall_reading import Survey, WallReading
from bnrisk.readers.arguments import Arguments, Day, Measure
from bnrisk.readers.surveys import read_survey
from bnrisk.wall.campaigns import as_array
from bnrisk.wall.convolution import FutureLoss
from bnrisk.wall.fit_tests import SIGNIFICANCE, gev_p_values, tie_warning
from bnrisk.wall.gev import SHAPE_LIMIT, Gev, fit_gev
from bnrisk.wall.loss_history import LossHistory
from bnrisk.wall.pipe_nominals import with_nominals
from bnrisk.wall.piping import Piping

# These three limits are ours. Under the first there is no fit; under the others there is a warning.
_FEWEST_LOCATIONS = 5
_USUAL_LOCATIONS = 30
_USUAL_SHARE_MEASURED_TWICE = 0.8
_DEFAULT_YEARS = 5
_QUANTILES = (0.05, 0.5, 0.95, 0.99)


class _TooFewError(InputError):
    """The last survey has too few different values to fit."""


@dataclass(frozen=True)
class GevFit:
    """`of` is `loss`, or a rate's name. ξ, the `shape`, is above zero for a heavy tail."""

    of: str
    date: date | None
    count: int | None
    method: str
    location: float
    scale: float
    shape: float
    p99: float
    upper_end: float | None
    ks_p: float | None = None
    chi_square_p: float | None = None
    _values: Floats | None = field(default=None, repr=False, compare=False)

    @property
    def _gev(self) -> Gev:
        return Gev(self.location, self.scale, self.shape)


@dataclass(frozen=True)
class LossForecast:
    """The loss at one location, and a GEV refitted to its distribution."""

    rate: str
    p05: float
    p50: float
    p95: float
    p99: float
    location: float
    scale: float
    shape: float
    chance_over_limit: float | None
    chance_any_over_limit: float | None
    _future: FutureLoss = field(repr=False, compare=False)


@dataclass(frozen=True)
class Backtest:
    """The last survey, forecast from those before it."""

    rate: str
    ks_distance: float
    ks_p: float
    forecast_median: float
    measured_median: float
    _future: FutureLoss = field(repr=False, compare=False)
    _measured: Floats = field(repr=False, compare=False)


@dataclass(frozen=True)
class ForecastResult(Calculation):
    """`chosen` names the rate to go by. Losses are in `unit`, and rates in `unit` per year."""

    unit: str | None
    years: float
    date: date | None
    limit: float | None
    chosen: str | None
    why: str
    fits: list[GevFit]
    forecasts: list[LossForecast]
    backtest: list[Backtest]
    warnings: list[Notice]
    files: dict[str, str]

    def to_frame(self) -> pd.DataFrame:
        """One row per forecast; for a single undated survey, per fit."""
        return pd.DataFrame(self.to_dict()["forecasts" if self.forecasts else "fits"])


USAGE = Usage(example="examples/walls/shell.csv --nominal 25 --in-service 1998-01-01 --limit 9")


def forecast(
    data: Annotated[Data | None, Argument("FILE", "cml,date,thickness or loss; or a list of losses.")] = None,
    *,
    to: Annotated[Day | None, Argument("DATE", "The date to forecast.")] = None,
    years: Annotated[Measure | None, Argument("X", "Or the years after the last survey. Default: 5.")] = None,
    limit: Annotated[
        Measure | None, Argument("X", "The loss whose chance of being passed is wanted.")
    ] = None,
    required: Annotated[Measure | None, Argument("X", "Or that limit as a thickness.")] = None,
    nominal: Nominal = None,
    in_service: InService = None,
    loss_gev: Annotated[
        Sequence[Measure] | None,
        Argument("LOC,SCALE,SHAPE", "Published parameters, in place of a file.", kind="list"),
    ] = None,
    rate_gev: Annotated[
        Sequence[Measure] | None,
        Argument("LOC,SCALE,SHAPE", "Published parameters of the rate, per year.", kind="list"),
    ] = None,
    item: ItemName = None,
    unit: Unit = None,
    read: ReadSettings = None,
) -> ForecastResult:
    """Fit loss and rates, and forecast the loss to the date `to`, or `years` (default 5) ahead.

    `limit` is a loss; `required` gives it as a thickness. `loss_gev` and `rate_gev`, each a location, scale
    and shape, stand in for data.

    >>> result = forecast(loss_gev=(2.22, 1.33, -0.06), rate_gev=(0.23, 0.12, -0.08), years=4)
    >>> round(result.forecasts[0].p50, 1)
    3.9
    """
    survey = (
        Survey(length_unit(unit))
        if data is None
        else read_survey(sources_of(data, read), length_unit(unit), "loss", nominal=nominal)
    )
    arguments = Arguments()
    nominal_wall = arguments.measure("nominal", nominal, survey.unit)
    loss_limit = arguments.measure("limit", limit, survey.unit)
    required_wall = arguments.measure("required", required, survey.unit, may_be_zero=True)
    for warning in file_warnings(survey.files):
        if warning.code == "measure_assumed" and may_be_walls(survey, nominal_wall, required_wall):
            arguments.add("data", warning)
    years_ahead = arguments.measure("years", years, "years")
    since, target = arguments.day("in_service", in_service), arguments.day("to", to)
    published = {
        name: _published(name, typed, arguments)
        for name, typed in (("loss", loss_gev), ("rate", rate_gev))
        if typed is not None
    }
    if (data is None) != ("loss" in published) or (data is None and "rate" not in published):
        arguments.add("data", "give either a file, or both the loss's and the rate's GEV parameters.")
    if years is not None and to is not None:
        arguments.add("to", "give a date or a number of years, not both.")
    arguments.raise_any()
    readings = readings_of_item(survey, item) if data is not None else []
    if readings:
        piping = Piping(Pipe(), load_codes(None), wall_unit(survey), has_stated_nominal=nominal is not None)
        readings = with_nominals(readings, piping, nominal_wall, survey.files[0].warnings)
    loss_limit = loss_limit or limit_of_loss(readings, nominal_wall, required_wall)
    results, refusals = [], []
    for possible in possible_readings(survey, readings, nominal_wall):
        try:
            results.append(
                _result(survey, possible, published, nominal_wall, loss_limit, since, target, years_ahead)
            )
        except _TooFewError as error:
            refusals.append(error)
    if not results:
        raise refusals[0]
    return _most_cautious(results) if any(reading.censored for reading in readings) else results[0]


def _most_cautious(results: list[ForecastResult]) -> ForecastResult:
    def risk(result: ForecastResult) -> tuple[float, float, float]:
        chosen = next((forecast for forecast in result.forecasts if forecast.rate == result.chosen), None)
        if chosen is None:
            return 0, 0, [fit for fit in result.fits if fit.of == "loss"][-1].p99
        return chosen.chance_any_over_limit or 0, chosen.chance_over_limit or 0, chosen.p99

    worst = max(results, key=risk)
    notice = Notice(
        "censored_readings",
        "Some readings give only a limit or a range. They were tried at both ends, "
        "and the more cautious forecast is given.",
    )
    return replace(worst, warnings=[*worst.warnings, notice])


def _result(
    survey: Survey,
    readings: list[WallReading],
    published: Mapping[str, GevFit],
    nominal: float | None,
    limit: float | None,
    since: date | None,
    target: date | None,
    years: float | None,
) -> ForecastResult:
    warnings = file_warnings(survey.files)
    history, fits = None, list(published.values())
    if "loss" not in published:
        history, fitted = _fit_surveys(survey, readings, nominal, since, warnings)
        fits = fitted + fits
    last = history.days[-1] if history else None
    if target and not last:
        raise refuse("to", "needs dated surveys to count from. Give --years instead.")
    if target and last and target <= last:
        raise refuse("to", f"must be after the last survey, of {last}.")
    years = years_between(last, target) if last and target else years or _DEFAULT_YEARS
    loss = [fit for fit in fits if fit.of == "loss"][-1]
    forecasts = [_forecast(loss, fit, years, limit) for fit in fits if fit.of != "loss"]
    surveys = history.losses if history else []
    deepest = max((depth for losses in surveys for depth in losses.values()), default=0)
    if limit and deepest >= limit:
        text = f"A measured location is already past the limit, with a loss of {deepest:.4g}."
        warnings.insert(0, Notice("past_limit", text))
        forecasts = [replace(forecast, chance_any_over_limit=1.0) for forecast in forecasts]
    backtest = list(_backtest(history)) if history and len(history.days) > 2 else []
    chosen, why = _choose(forecasts, backtest)
    for test in backtest:
        if test.ks_p < SIGNIFICANCE:
            text = f"The forecast from the {test.rate.replace('_', '-')} rate does not match the last survey"
            warnings.append(Notice("backtest_failed", f"{text} (p = {test.ks_p:.2g})."))
    return ForecastResult(
        survey.unit,
        years,
        target or (last and years_after(last, years)),
        limit,
        chosen,
        why,
        fits,
        forecasts,
        backtest,
        warnings,
        file_hashes(survey.files),
    )


def _described(of: str, day: date | None, gev: Gev, method: str, values: Floats | None = None) -> GevFit:
    tests = None if values is None else gev_p_values(values)
    return GevFit(
        of,
        day,
        None if values is None else len(values),
        method,
        gev.location,
        gev.scale,
        gev.shape,
        float(gev.ppf(0.99)),
        gev.upper_end,
        tests.ks if tests else None,
        tests.chi_square if tests else None,
        values,
    )


def _published(name: str, typed: Sequence[Measure], problems: Problems) -> GevFit:
    try:
        location, scale, shape = map(float, typed)
    except TypeError, ValueError:
        location = scale = shape = math.nan
    if not (math.isfinite(location) and 0 < scale < math.inf and abs(shape) < 1):
        problems.add(
            f"{name}_gev",
            "give a location, a scale above zero and a shape between -1 and 1, as in 2.22,1.33,-0.06.",
        )
        location, scale, shape = 0, 1, 0
    return _described(
        "loss" if name == "loss" else "published", None, Gev(location, scale, shape), "as given"
    )


def _can_fit(values: Floats) -> bool:
    return len(values) >= _FEWEST_LOCATIONS and bool(np.ptp(values) > ROUNDING * np.abs(values).max())


def _fit_surveys(
    survey: Survey,
    readings: list[WallReading],
    nominal: float | None,
    since: date | None,
    warnings: list[Notice],
) -> tuple[LossHistory | None, list[GevFit]]:
    history, latest = loss_history(survey, readings, nominal, since, warnings)
    if not _can_fit(latest):
        raise _TooFewError(
            Problem(
                survey.files[0].name,
                f"has too few readings in its last survey: {len(latest)}. "
                f"It takes at least {_FEWEST_LOCATIONS} locations, not all alike.",
            )
        )
    samples: list[tuple[str, date | None, Floats]] = [
        ("loss", day, as_array(losses)) for day, losses in zip(history.days, history.losses, strict=True)
    ]
    if history.days:
        samples += [(name, None, rates) for name, rates in history.rates().items()]
    else:
        samples.append(("loss", None, latest))
    fits = []
    for of, day, values in samples:
        name = f"{of.replace('_', '-')} rate" if of != "loss" else f"loss of {day}" if day else "loss"
        if _can_fit(values):
            fits.append(_described(of, day, *fit_gev(values), values))
            warnings += [doubt.about(f"The {name}") for doubt in _doubts(fits[-1], values, len(latest))]
        elif of != "loss":
            needed = f"{_FEWEST_LOCATIONS} locations that both surveys name, not all alike"
            warnings.append(Notice("rate_not_fitted", f"The {name} cannot be fitted: it takes {needed}."))
    return history if history.days else None, fits


def _doubts(fit: GevFit, values: Floats, locations: int) -> Iterator[Notice]:
    if ties := tie_warning(values):
        yield Notice("many_ties", ties)
    if (worst := min(fit.ks_p or 1, fit.chi_square_p or 1)) < SIGNIFICANCE:
        yield Notice("fit_rejected", f"the GEV is rejected (p = {worst:.2g}).")
    is_held = abs(fit.shape) >= SHAPE_LIMIT - 1e-6
    if len(values) < _USUAL_LOCATIONS or is_held:
        held = f", and the shape is held at {fit.shape:.1f}" if is_held else ""
        yield Notice("tail_uncertain", f"the tail is uncertain, with {len(values)} values{held}.")
    if fit.of != "loss" and (grew := int(np.count_nonzero(values < 0))):
        yield Notice(
            "negative_rates",
            f"{grew} of {len(values)} locations got thicker. "
            "In the forecast a rate below zero counts as zero.",
        )
    if fit.of != "loss" and len(values) < _USUAL_SHARE_MEASURED_TWICE * locations:
        yield Notice(
            "few_measured_twice",
            f"only {len(values)} of the last survey's {locations} locations were measured both times.",
        )


def chance_anywhere(chance: float, locations: int) -> float:
    """The chance that at least one location passes the limit.

        P = 1 - (1 - p)^n

    p is the chance at one location, from 0 to 1, and n is the number of locations. They are taken as
    independent, which is cautious where neighbours corrode alike. Source: ours.

    >>> round(chance_anywhere(0.1, 3), 6)
    0.271
    """
    return 1 - (1 - chance) ** locations


def _forecast(loss: GevFit, rate: GevFit, years: float, limit: float | None) -> LossForecast:
    future = FutureLoss(loss._gev, rate._gev, years)
    gev = future.refit()
    chance = None if limit is None else float(future.sf(limit))
    anywhere = None if chance is None or not loss.count else chance_anywhere(chance, loss.count)
    p05, p50, p95, p99 = map(future.quantile, _QUANTILES)
    return LossForecast(
        rate.of, p05, p50, p95, p99, gev.location, gev.scale, gev.shape, chance, anywhere, future
    )


def _backtest(history: LossHistory) -> Iterator[Backtest]:
    earlier = history.before_last()
    names = [name for name in history.losses[-1] if name in earlier.losses[-1]]
    known = np.array([earlier.losses[-1][name] for name in names])
    measured = np.array([history.losses[-1][name] for name in names])
    for name, rates in earlier.rates().items():
        if _can_fit(known) and _can_fit(rates):
            future = FutureLoss(fit_gev(known)[0], fit_gev(rates)[0], years_between(*history.days[-2:]))
            distance, p = map(float, kstest(np.interp(measured, *future.curve), "uniform"))
            yield Backtest(
                name, distance, p, future.quantile(0.5), float(np.median(measured)), future, measured
            )


def _choose(forecasts: list[LossForecast], backtest: list[Backtest]) -> tuple[str | None, str]:
    """The rate to go by, and why."""
    if not forecasts:
        return None, "a forecast needs a second survey, the date in service, or a rate's GEV"
    if len(forecasts) == 1:
        return forecasts[0].rate, "it is the only rate"
    cautious = max(forecasts, key=lambda forecast: forecast.p95).rate
    tried = [test for test in backtest if test.rate in {forecast.rate for forecast in forecasts}]
    if len(tried) < 2:
        reason = "comparing the two takes three surveys and the date in service, or four surveys"
    else:
        better = min(tried, key=lambda test: test.ks_distance).rate
        if max(test.ks_p for test in tried) >= SIGNIFICANCE:
            return better, "it predicted the last survey better"
        reason = (
            f"the {better.replace('_', '-')} rate predicted the last survey better, but neither matched it"
        )
    return cautious, f"it is the more cautious; {reason}"
