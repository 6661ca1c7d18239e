"""A bundle's extreme value analysis, laid out."""

from typing import TYPE_CHECKING, Any

import numpy as np

from bnrisk.core.arrays import Floats
from bnrisk.report.layout import (
    AMBER,
    GREY,
    RED,
    Chart,
    Page,
    Row,
    Table,
    bars,
    dots,
    figure,
    line,
    p_value,
    rate_unit,
    years,
)
from bnrisk.wall.censored import LossRanges
from bnrisk.wall.gumbel import plotting_positions
from bnrisk.wall.tubes import Bound, Stratum

if TYPE_CHECKING:
    from bnrisk.calculators.eva import EvaResult

_METHOD = (
    "A Gumbel distribution is fitted to each sampled tube's deepest loss, after Wang (2006), Extreme value "
    "analysis of heat exchanger tube inspection data. The thinnest-tube bound is a prediction bound found by "
    "simulation: if the losses are Gumbel and the sample is random, no tube is thinner, with the stated "
    "confidence. The fit tests allow for the fitted parameters. Lives count from the inspection, with each "
    "tube's loss growing at its mean rate so far."
)
_CENSORED_METHOD = (
    " Here some losses are known only as a limit or a class. They enter the likelihood as ranges, and the "
    "bound is found by weighing every location and scale by its likelihood, in place of the simulation. "
    "The thinnest measured tube is taken at the thin end of its class."
)


def _wall(thickness: float) -> str:
    return figure(thickness) if thickness > 0 else "holed"


def _bound_headers(unit: str | None) -> list[str]:
    return [
        f"Thickness, {unit}" if unit else "Thickness",
        f"Rate, {rate_unit(unit).label}",
        "Life, years",
        "End date",
    ]


def _life(life_years: float | None) -> str:
    return "none left" if life_years is not None and life_years <= 0 else years(life_years)


def _cells(bound: Bound, unit: str | None) -> list[object]:
    rate = figure(bound.rate_per_year * rate_unit(unit).scale)
    return [_wall(bound.thickness), rate, _life(bound.life_years), bound.end_date or "-"]


def _level(key: str) -> str:
    return f"{float(key) * 100:.0f} %"


def _distribution_table(result: EvaResult, of: str) -> Table:
    rows: list[Row] = [
        {
            "Distribution": fit.name,
            "Parameters": ", ".join(f"{name} {figure(value, 4)}" for name, value in fit.parameters.items()),
            "AIC": f"{fit.aic:.1f}",
            "KS p": p_value(fit.ks_p),
            "AD p": p_value(fit.ad_p),
            "Return level": figure(fit.return_level),
        }
        for fit in result.distributions
    ]
    gumbels = "; ".join(
        f"{figure(fit['location'], 4)} and {figure(fit['scale'], 4)} by "
        f"{name.replace('_', ' ').replace('mle', 'likelihood')}" + " (used)" * (name == result.method)
        for name, fit in result.fits.items()
    )
    note = "A p under 0.05 rejects a distribution; a lower AIC is better. The Gumbel's location and scale are"
    return Table.of(f"Distributions{of}", rows, f"{note} {gumbels}.", first_numeric=2)


def eva_page(result: EvaResult) -> Page:
    unit = f" {result.unit}" if result.unit else ""
    of = f", stratum {result.name}" if len(result.strata) > 1 else ""
    tables = [
        Table(
            "The thinnest tube (not holding)" if _is_rejected(result) else "The thinnest tube (this governs)",
            ["Confidence", *_bound_headers(result.unit)],
            [
                [_level(key), *_cells(bound, result.unit)]
                for key, bound in result.thinnest_tube_bounds.items()
            ],
        ),
        Table(
            "The return level, for comparison",
            ["Confidence", *_bound_headers(result.unit), "Profile-likelihood interval of the loss"],
            [
                [
                    _level(key),
                    *_cells(bound, result.unit),
                    " to ".join(map(figure, result.profile_intervals.get(key, ()))),
                ]
                for key, bound in result.return_level_bounds.items()
            ],
            f"The return level is a loss of {figure(result.return_level)}{unit}, "
            f"with a standard error of {figure(result.standard_error, 2)}{of}. "
            "These bounds are on a quantile, and hold for the real thinnest tube less often than they say.",
        ),
        _distribution_table(result, of),
        Table(
            "Tubes expected under renewal",
            ["By", f"Of {result.tubes:,}"],
            [[point["date"], f"{point['expected']:,.2f}"] for point in result.tubes_under_renewal],
        ),
        Table(
            f"What inspecting more tubes would gain{of}",
            ["Tubes sampled", "95 % thickness", "Life, years"],
            [
                [sample["sampled"], _wall(sample["thickness"]), _life(sample["life_years"])]
                for sample in result.larger_samples
            ],
            "If the larger sample gave the same fit. It may give a worse one.",
        ),
        Table(
            f"The small-sample Student-t method, for comparison only{of}",
            ["Confidence", *_bound_headers(result.unit)],
            [["99 %", *_cells(result.student_t, result.unit)]],
            "It bounds the mean tube, not the thinnest. Do not plan by it.",
        ),
    ]
    if len(result.strata) > 1:
        rows = [
            [
                stratum.name + " (governs)" * (stratum.name == result.name),
                stratum.sampled,
                stratum.tubes,
                figure(stratum.location),
                figure(stratum.scale),
                p_value(stratum.ks_p),
                p_value(stratum.ad_p),
                *_cells(stratum.thinnest_tube_bounds["0.95"], result.unit),
            ]
            for stratum in result.strata
        ]
        headers = [
            "Stratum",
            "Sampled",
            "Tubes",
            "Location",
            "Scale",
            "KS p",
            "AD p",
            *_bound_headers(result.unit),
        ]
        note = "The bundle's bound is lower, as it must hold in all strata at once."
        tables.insert(1, Table("Strata, each alone at 95 %", headers, rows, note))
    subtitle = (
        f"{result.sampled:,} of {result.tubes:,} tubes inspected on {result.inspected}; "
        f"in service from {result.start}. "
        f"Nominal {result.nominal:g}{unit}, renewal {result.renewal:g}{unit}, "
        f"thinnest measured {result.thinnest_measured:.4g}{unit}."
        + f" {result.censored:,} results are only a limit or a class."
        * bool(result.censored)
    )
    charts = [chart for stratum in result._strata for chart in _charts(stratum, result, unit and f",{unit}")]
    tables = [table for table in tables if table.rows]
    summary, method = _summary(result, unit, of), _METHOD + _CENSORED_METHOD * bool(result.censored)
    return Page("Thinnest tube", subtitle, summary, tables, charts, result.warnings, method, result.files)


def _is_rejected(result: EvaResult) -> bool:
    return any(warning.code == "fit_rejected" for warning in result.warnings)


def _summary(result: EvaResult, unit: str, of: str) -> str:
    bound = result.thinnest_tube_bounds["0.95"]
    if _is_rejected(result) and bound.thickness > 0:
        life = "" if bound.life_years is None else f", or {years(max(bound.life_years, 0))} years,"
        return (
            f"The sample rejects the Gumbel fit, so its bound of {figure(bound.thickness)}{unit}{of}{life} "
            "does not hold: a tube may well be thinner. Test more tubes."
        )
    if bound.thickness <= 0:
        return f"A holed tube cannot be ruled out at 95 % confidence{of}."
    start = f"With 95 % confidence no tube is thinner than {figure(bound.thickness)}{unit}{of}"
    if bound.life_years is None:
        return f"{start}. That is no loss, so no life can be given."
    if bound.life_years <= 0:
        return f"{start}. That is already under the renewal thickness."
    return (
        f"{start}, which leaves {years(bound.life_years)} years, "
        f"to {bound.end_date or 'beyond the calendar'}."
    )


def histogram(name: str, values: Floats, *, density: bool = False) -> dict[str, Any]:
    bins = int(np.clip(np.sqrt(len(values)) + 1, 5, 30))
    counts, edges = np.histogram(values, bins, density=True) if density else np.histogram(values, bins)
    return bars(name, (edges[1:] + edges[:-1]) / 2, counts.tolist(), width=float(edges[1] - edges[0]))


def _spread_histogram(ranges: LossRanges, nominal: float) -> list[dict[str, Any]]:
    """The exact losses' bars, and a bar across each limit or class with its tubes shared out evenly."""
    exact, (least, most, tubes) = ranges.most[ranges.is_exact], ranges.groups
    least = np.where(np.isfinite(least), least, np.minimum(0, most - np.ptp(ranges.most) / 10))
    measured = [histogram("measured", nominal - exact)] if len(np.unique(exact)) > 1 else []
    width = measured[0]["width"] if measured else float((most - least).min())
    if len(exact) and not measured:
        measured = [bars("measured", [nominal - exact[0]], [len(exact)], width=width)]
    if not len(tubes):
        return measured
    heights = (tubes * width / (most - least)).tolist()
    spans = {"width": (most - least).tolist(), "opacity": 0.35}
    return [*measured, bars("limit or class", nominal - (least + most) / 2, heights, GREY, **spans)]


def _charts(stratum: Stratum, result: EvaResult, unit: str) -> list[Chart]:
    losses, fit, named = stratum.losses, stratum.fit, f"{stratum.name}: " * bool(stratum.name)
    positions, bound = plotting_positions(len(losses)), result.thinnest_tube_bounds["0.95"].thickness
    is_exact = stratum.ranges.is_exact
    # Of a limit or a class, only the share of tubes up to its deep end is known. Of the deepest, that is all.
    is_edge = ~is_exact & np.append(np.diff(losses) > 0, False)
    deepest = max(min(stratum.prediction_bound(0.95), 2 * result.nominal), stratum.return_level)
    deep = np.linspace(min(losses[0], fit.location) - fit.scale, deepest, 80)
    counts = _spread_histogram(stratum.ranges, result.nominal)

    def points(name: str, x: Floats, y: Floats) -> list[dict[str, Any]]:
        edges = dots("end of a limit or class", x[is_edge], y[is_edge], GREY, "square")
        return [dots(name, x[is_exact], y[is_exact])] * bool(is_exact.any()) + [edges] * bool(is_edge.any())

    expected = np.exp(fit.log_density(deep)) * len(losses) * np.min(counts[0]["width"])
    height = [0, max(*(tubes for trace in counts for tubes in trace["y"]), expected.max())]
    fitted, loss_title = fit.ppf(positions), f"Loss{unit}"
    shown = np.concatenate([fitted, losses])[np.tile(is_exact | is_edge, 2)]
    ends = [shown.min(), shown.max()]
    return [
        Chart(
            f"{named}Histogram",
            [
                *counts,
                line("Gumbel", result.nominal - deep, expected),
                line("95 % bound", [bound] * 2, height, AMBER, "dash"),
                line("renewal", [result.renewal] * 2, height, RED, "dot"),
            ],
            f"Least thickness{unit}",
            "Tubes",
            {"barmode": "overlay"},
        ),
        Chart(
            f"{named}Probability plot",
            [line("", [0, 1], [0, 1], GREY), *points("", positions, fit.cdf(losses))],
            "Measured probability",
            "Fitted probability",
        ),
        Chart(
            f"{named}Quantile plot",
            [line("", ends, ends, GREY), *points("", fitted, losses)],
            f"Fitted loss{unit}",
            f"Measured loss{unit}",
        ),
        Chart(
            f"{named}Exceedance plot",
            [
                line("Gumbel", deep, fit.sf(deep), GREY),
                *points("measured", losses, 1 - positions),
                dots("return level", [stratum.return_level], [1 / stratum.tubes], AMBER, "diamond"),
            ],
            loss_title,
            "Share of tubes that are deeper",
            {"yaxis": {"type": "log", "dtick": 1, "exponentformat": "power"}},
        ),
    ]
