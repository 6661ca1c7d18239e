"""Whether a pipe runs within the design from which its required thickness was worked out."""

from bnrisk.core.notices import Notice
from bnrisk.core.units import convert
from bnrisk.risk.case import Case
from bnrisk.wall.piping import hottest_allowed_c

# A short or slight excess is left to the operating windows. Both figures are ours.
_MARGIN_C, _SHARE_OF_TIME = 10, 0.05


def about_design_temperature(case: Case) -> list[Notice]:
    piping, traces = case.item.wall.assumed.piping, case.evidence.traces if case.evidence else {}
    if not piping or (limit := hottest_allowed_c(piping.pipe)) is None:
        return []
    for trace in (traces[key] for key in case.item.temperature_keys if key in traces):
        lengths = trace.steps.lengths
        is_over = trace.steps.values > convert(limit + _MARGIN_C, "°C", trace.unit)
        if (share := lengths[is_over].sum() / lengths.sum()) > _SHARE_OF_TIME:
            text = (
                f"The required thickness holds up to {limit:.0f} °C, but {trace.name} is hotter for "
                f"{100 * share:.0f} % of the time. Give the `design_temperature` that covers it, and the "
                "allowable stress at that temperature."
            )
            return [Notice("above_design_temperature", text)]
    return []
