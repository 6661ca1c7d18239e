"""A forecast of metal loss, laid out."""

from typing import TYPE_CHECKING

import numpy as np

from bnrisk.report.eva import histogram
from bnrisk.report.layout import (
    GREY,
    RED,
    SERIES_COLOURS,
    Chart,
    Page,
    Row,
    Table,
    chance,
    dots,
    figure,
    line,
    p_value,
)
from bnrisk.wall.gumbel import plotting_positions

if TYPE_CHECKING:
    from bnrisk.calculators.forecast import ForecastResult, GevFit

_METHOD = (
    "Future loss is the last survey's loss plus rate × time, the two taken as independent and GEV, after the "
    "study of hydrotreater exchangers in Int. J. Electrochem. Sci. 10 (2015), 7930 ff. A shape above zero is "
    "a heavy tail. The fits' tests allow for the fitted parameters; the forecast does not allow for their "
    "error."
)


def _rate(name: str) -> str:
    return f"{name.replace('_', '-')} rate"


def _name(fit: GevFit) -> str:
    return _rate(fit.of) if fit.of != "loss" else f"loss {fit.date or ''}".strip()


def _forecast_table(result: ForecastResult, unit: str, when: str) -> Table:
    rows = []
    for forecast in result.forecasts:
        row: Row = {
            "From the": _rate(forecast.rate),
            "5 %": figure(forecast.p05),
            "Median": figure(forecast.p50),
            "95 %": figure(forecast.p95),
            "99 %": figure(forecast.p99),
            "GEV location": figure(forecast.location),
            "Scale": figure(forecast.scale),
            "Shape": f"{forecast.shape:.3f}",
        }
        if result.limit is not None:
            row["Over the limit"] = chance(forecast.chance_over_limit)
            row["At any location"] = chance(forecast.chance_any_over_limit)
        rows.append(row)
    note = (
        f"The limit is a loss of {figure(result.limit)}{unit}. "
        "Any location means any of those surveyed, as if independent."
    )
    return Table.of(f"Loss at one location {when}", rows, "" if result.limit is None else note)


def _backtest_table(result: ForecastResult) -> Table:
    rows: list[Row] = [
        {
            "From the": _rate(test.rate),
            "Forecast median": figure(test.forecast_median),
            "Measured median": figure(test.measured_median),
            "KS distance": f"{test.ks_distance:.3f}",
            "KS p": p_value(test.ks_p),
        }
        for test in result.backtest
    ]
    note = "The smaller distance is the better forecast."
    if len(rows) == 1:
        note = "Two earlier surveys give only one rate. For a long-term one, add --in-service."
    return Table.of("Backtest: the last survey, forecast from those before it", rows, note)


def _fit_row(fit: GevFit) -> Row:
    return {
        "Of": _name(fit),
        "Values": fit.count or "-",
        "Location": figure(fit.location),
        "Scale": figure(fit.scale),
        "Shape": f"{fit.shape:.3f}",
        "99 %": figure(fit.p99, 4),
        "Upper end": figure(fit.upper_end),
        "KS p": p_value(fit.ks_p),
        "Chi-square p": p_value(fit.chi_square_p),
        "Method": fit.method,
    }


def forecast_page(result: ForecastResult) -> Page:
    unit = f" {result.unit}" if result.unit else ""
    when = f"on {result.date}" if result.date else f"after {result.years:g} years"
    fits = [_fit_row(fit) for fit in result.fits]
    tables = [
        _forecast_table(result, unit, when),
        _backtest_table(result),
        Table.of("GEV fits", fits, "A p under 0.05 rejects the GEV.", last_numeric=8),
    ]
    summary = f"Fit only: {result.why}."
    if chosen := next((forecast for forecast in result.forecasts if forecast.rate == result.chosen), None):
        summary = (
            f"The median loss {when} is {figure(chosen.p50)}{unit}, "
            f"and 95 % of locations are under {figure(chosen.p95)}{unit}. "
        )
        if result.limit is not None:
            summary += f"A location's chance of passing the limit is {chance(chosen.chance_over_limit)}. "
        summary += f"This is by the {_rate(chosen.rate)}: {result.why}."
    axis_unit = unit and f",{unit}"
    charts = [*_curves(result, axis_unit, when), *(_fit_chart(fit, axis_unit) for fit in result.fits)]
    subtitle = f"Losses in {result.unit or 'the unit of the input'}; rates per year."
    tables = [table for table in tables if table.rows]
    title = "Forecast of metal loss"
    return Page(title, subtitle, summary, tables, charts, result.warnings, _METHOD, result.files)


def _curves(result: ForecastResult, unit: str, when: str) -> list[Chart]:
    charts = []
    if result.forecasts:
        loss = [fit for fit in result.fits if fit.of == "loss"][-1]._gev
        span = np.linspace(
            float(loss.ppf(0.001)),
            1.1 * max(result.limit or 0, *(forecast.p99 for forecast in result.forecasts)),
            120,
        )
        traces = [line("last survey", span, loss.sf(span), GREY, "dash")]
        traces += [
            line(_rate(forecast.rate), span, forecast._future.sf(span), colour)
            for forecast, colour in zip(result.forecasts, SERIES_COLOURS, strict=False)
        ]
        traces += [line("limit", [result.limit] * 2, [0, 1], RED, "dot")] if result.limit else []
        charts.append(Chart(f"Loss {when}", traces, f"Loss{unit}", "Chance of more"))
    if result.backtest:
        measured = np.sort(result.backtest[0]._measured)
        span = np.linspace(
            min(measured[0], *(test._future.quantile(0.01) for test in result.backtest)),
            max(measured[-1], *(test._future.quantile(0.95) for test in result.backtest)),
            120,
        )
        colours = {
            forecast.rate: colour for forecast, colour in zip(result.forecasts, SERIES_COLOURS, strict=False)
        }
        traces = [
            line(_rate(test.rate), span, test._future.sf(span), colours.get(test.rate, GREY))
            for test in result.backtest
        ]
        points = dots("measured", measured, 1 - plotting_positions(len(measured)), GREY)
        charts.append(Chart("Backtest", [points, *traces], f"Loss{unit}", "Chance of more"))
    return charts


def _fit_chart(fit: GevFit, unit: str) -> Chart:
    low, high = fit._gev.ppf([0.001, 0.99])
    values = fit._values
    span, traces = np.linspace(low, high, 120), []
    if values is not None:
        span = np.linspace(min(low, values.min()), max(high, values.max()), 200)
        traces.append(histogram("measured", values, density=True))
    traces.append(line("GEV", span, np.exp(fit._gev.log_density(span))))
    x_title = f"Loss{unit}" if fit.of == "loss" else f"Loss{unit} per year"
    return Chart(_name(fit).capitalize(), traces, x_title, "Density")
