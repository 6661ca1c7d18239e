"""The lives of a bundle's tubes, laid out."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from bnrisk.core.errors import counted, listing
from bnrisk.core.periods import years_after
from bnrisk.report.layout import (
    GREY,
    RED,
    SERIES_COLOURS,
    Chart,
    Page,
    Row,
    Table,
    bars,
    dots,
    figure,
    line,
    p_value,
    years,
)
from bnrisk.wall.cnn.distributions import density
from bnrisk.wall.cnn.paths import mean_rates

if TYPE_CHECKING:
    from bnrisk.calculators.cnn import CnnResult

_NAMES = {
    "network": "network",
    "straight_line": "straight line",
    "power_law": "power law",
    "student_t": "Student-t",
    "thinnest_tube_bound": "thinnest-tube bound",
}
_METHOD = (
    "After Belonsi et al. (2023). Monthly paths are bootstrapped through each tube's readings, and a "
    "convolutional network learns from 70 % of the tubes how fast a loss goes on growing. Lives count from "
    "the last campaign, and stop at 100 years. Error against bootstrapped paths only shows that the network "
    "learnt the bootstrap; the held-back campaign is the real test."
)


def _tables(result: CnnResult, unit: str, best: str) -> Iterator[Table]:
    if held := result.held_back:
        marks = {result.recommended: "recommended"}
        rows = [
            [_NAMES[name], figure(error["rmse"]), figure(error["bias"]), marks.get(name, "")]
            for name, error in held["errors"].items()
        ]
        yield Table(
            f"The campaign of {held['date']} held back: {counted(held['tubes'], 'measured tube')}",
            ["Method", f"RMSE{unit}", f"Bias{unit}", ""],
            rows,
            "A bias above zero foresaw a thicker wall than was measured. Student-t bounds the mean tube, "
            "and is never recommended.",
            last_numeric=2,
        )
    points = [result.under_renewal[at] for at in (0, 1, 2, 3, 5, 10, 20)]
    yield Table(
        "Under renewal, of the tubes measured and in service",
        ["By", "Network", f"Recommended: {best}"],
        [[point["date"], f"{point['share']:.0%}", f"{point['recommended_share']:.0%}"] for point in points],
        f"To plug before {result.plug_before}, by the lower end of either life: "
        f"{listing(result.tubes_to_plug, 100) or 'none'}.",
    )
    fits = result.distributions
    yield Table(
        "Distributions of the tubes' rates, best first",
        ["Distribution", "KS", "p", "Anderson–Darling", "p"],
        [[fit.name, figure(fit.ks), p_value(fit.ks_p), figure(fit.ad), p_value(fit.ad_p)] for fit in fits],
        "The bootstrap uses the Weibull whichever fits best, and only for the scatter from month to month.",
    )
    if rmse := result.rmse:
        rows = [
            [name, figure(rmse[key]), " to ".join(map(figure, rmse[f"{key}_interval"]))]
            for name, key in (("Mean", "mean"), ("Standard deviation", "deviation"))
        ]
        title = f"RMSE against bootstrapped paths, over {rmse['tubes']} test tubes"
        yield Table(title, ["", f"RMSE{unit}", "95 % interval"], rows)
    lives: list[Row] = [
        {
            "Tube": tube.tube,
            f"Thinnest{unit}": figure(tube.thickness),
            "Network's life": years(tube.life_years),
            "5 %": years(tube.life_p05),
            "95 %": years(tube.life_p95),
            f"Recommended: {best}": years(tube.recommended_life_years),
            "Ends": tube.end_date or tube.status,
            f"RMSE{unit}": figure(tube.rmse),
        }
        for tube in result.tubes
    ]
    yield Table.of("Tubes, shortest life first; lives in years", lives)


def cnn_page(result: CnnResult) -> Page:
    unit, best = f", {result.unit}" if result.unit else "", _NAMES[result.recommended]
    weakest = result.tubes[0]
    summary = (
        f"The bundle has {result.life_years:.1f} years left, by the {_NAMES[result.governed_by]}. "
        f"The network gives tube {weakest.tube}, the weakest measured, {weakest.life_years:.1f} years "
        f"({weakest.life_p05:.1f} to {weakest.life_p95:.1f}). "
        + (f"The {best} foresaw the last campaign best, and is recommended." if result.held_back else "")
    )
    subtitle = (
        f"Campaigns of {listing(result.campaigns)}; nominal {result.nominal:g}, "
        f"renewal {result.renewal:g} {result.unit or ''}"
    )
    tables, charts = list(_tables(result, unit, best)), list(_charts(result, unit))
    title = "Life of each tube"
    return Page(title, subtitle, summary, tables, charts, result.warnings, _METHOD, result.files)


def _charts(result: CnnResult, unit: str) -> Iterator[Chart]:
    study, wall = result._study, result.nominal
    yield _weakest_chart(result, unit)
    dates = [point["date"] for point in result.under_renewal]
    shares = {"network": "share", _NAMES[result.recommended]: "recommended_share"}
    traces = [
        line(name, dates, [100 * point[key] for point in result.under_renewal], colour)
        for (name, key), colour in zip(shares.items(), SERIES_COLOURS, strict=False)
    ]
    yield Chart("Tubes under renewal", traces, y_title="% of the measured tubes")
    if held := study.held_back:
        measured = (wall * (1 - held.measured)).tolist()
        ends = [max(measured), min(measured)]
        symbols = {"network": "circle", "straight_line": "x", "power_law": "diamond-open"}
        traces = [
            dots(_NAMES[name], measured, (wall * (1 - held.predicted[name])).tolist(), colour, symbol)
            for (name, symbol), colour in zip(symbols.items(), SERIES_COLOURS, strict=False)
        ]
        traces.append(line("", ends, ends, GREY, "dot"))
        yield Chart("The held-back campaign", traces, f"Measured{unit}", f"Foreseen{unit}")
    if result.distributions:
        rates = wall * mean_rates(study.in_service, study.fit.bootstrap.gauge)
        heights, edges = np.histogram(rates, bins=min(max(len(rates) // 8, 5), 30), density=True)
        grid = np.linspace(edges[0], edges[-1], 100)
        fits = [fit for at, fit in enumerate(result.distributions) if at < 2 or fit.name == "Weibull"]
        traces = [
            line(fit.name, grid.tolist(), density(fit, grid).tolist(), colour)
            for fit, colour in zip(fits, SERIES_COLOURS, strict=False)
        ]
        measured_rates = bars("", ((edges[1:] + edges[:-1]) / 2).tolist(), heights.tolist())
        yield Chart("The tubes' mean rates", [measured_rates, *traces], f"Rate{unit} a year", "Density")
    if result.rmse:
        errors = sorted(wall * error for error in study.test_errors.values())
        bounds = [
            line("95 % interval of the mean" * at, [1, len(errors)], [bound] * 2, GREY, "dot")
            for at, bound in enumerate(result.rmse["mean_interval"])
        ]
        traces = [dots("", range(1, len(errors) + 1), errors), *bounds]
        title = "RMSE per test tube, against bootstrapped paths"
        yield Chart(title, traces, "Test tubes, in order", f"RMSE{unit}")


def _weakest_chart(result: CnnResult, unit: str) -> Chart:
    study, wall = result._study, result.nominal
    at = int(np.argmin(study.cautious_lives))
    tube, rng = study.in_service[at], np.random.default_rng(result.seed)

    def drawn(ages: np.ndarray, losses: np.ndarray) -> tuple[list[object], list[float]]:
        walls = np.maximum(wall * (1 - losses), 0)
        return [years_after(tube.start, age) for age in ages.tolist()], walls.tolist()

    traces = [
        line("bootstrap" * (not index), *drawn(np.arange(len(path)) / 12, path), "#c3ccd4")
        for index, path in enumerate(study.fit.bootstrap.paths(tube, 8, rng))
    ]
    ages = tube.ages[-1] + np.linspace(
        0, 1.3 * min(max(lives[at] for lives in study.lives.values()), 30) + 1, 40
    )
    for (name, growth), colour, dash in zip(
        study.growths.items(), SERIES_COLOURS, ("solid", "dash", "dashdot"), strict=False
    ):
        traces.append(line(_NAMES[name], *drawn(ages, growth.loss_at(ages[:, None])[:, at]), colour, dash))
    traces += [
        dots("measured", *drawn(tube.ages, tube.losses), "#1b2733"),
        line("renewal", *drawn(np.array([0, ages[-1]]), np.full(2, 1 - result.renewal / wall)), RED, "dot"),
    ]
    return Chart(f"Tube {tube.tube}, the weakest", traces, y_title=f"Thickness{unit}")
