"""Judges each operating window over a stretch of time."""

from collections.abc import Iterable, Mapping

import numpy as np

from bnrisk.core.arrays import tidy
from bnrisk.core.errors import listing
from bnrisk.core.periods import HOUR, local_time
from bnrisk.core.results import ItemResult
from bnrisk.engine.windows.excursions import Stretch, breaches_of, stretches_outside
from bnrisk.engine.windows.pricing import Pricing
from bnrisk.engine.windows.results import Excursion, IowResult, WindowResult
from bnrisk.engine.windows.watched import limited_inputs
from bnrisk.exposure.steps import Steps
from bnrisk.exposure.traces import Record
from bnrisk.plant.data import PlantData
from bnrisk.plant.windows import Window, is_out_of_reach
from bnrisk.risk.cautions import percent
from bnrisk.risk.item import Item


class WindowJudge:
    """`last` holds each item's latest result in the ledger, where there is one."""

    def __init__(self, data: PlantData, last: Mapping[str, ItemResult]) -> None:
        self.data, self.plant, self.settings = data, data.plant, data.plant.rules.settings
        self._pricing = Pricing(data, last)

    def judge(self, start: int, end: int, *, project: bool = True) -> IowResult:
        windows = [self._window(window, start, end) for window in self.plant.windows]
        watched = dict.fromkeys(item for window in self.plant.windows for item, _ in self._affected(window))
        projections = [self._pricing.projection(item, end) for item in watched] if project else []
        return IowResult(
            self.plant.name,
            self._text(start),
            self._text(end),
            windows,
            projections,
            _display=self.plant.display,
        )

    def _text(self, instant: int) -> str:
        return local_time(instant, self.plant.rules.zone).isoformat(timespec="seconds")

    def _affected(self, window: Window) -> list[tuple[Item, list[str]]]:
        return [
            (item, keys) for item in self.plant.items if (keys := limited_inputs(item, window, self.data))
        ]

    def _window(self, window: Window, start: int, end: int) -> WindowResult:
        record = self.data.window_records[window.id]
        raw = record.steps.between(start, end)
        found = stretches_outside(window, record, record.steps, start, end)
        excursions = [self._priced(window, stretch, max(stretch.start, start)) for stretch in found]
        hours = sum(stretch.outside for stretch in found) / HOUR
        breaches = breaches_of(window, found)
        times = record.readings.times
        latest = int(np.searchsorted(times, end, side="right"))
        is_stale = bool(np.isnan(raw.values[-1])) or bool(
            window.stale_after and end - times[latest - 1] > window.stale_after * HOUR
        )
        doubts = []
        if is_stale:
            doubts.append(
                f"The last reading is of {self._text(times[latest - 1])}, and is bad or stale."
                if latest
                else "There are no readings."
            )
        if latest and raw.coverage < self.settings.least_window_coverage:
            doubts.append(f"Coverage is {percent(raw.coverage)}.")
        doubts += _sensor_doubts(record, raw, start, end, self.settings.least_window_coverage)
        doubts += _bound_doubts(window, record, start, end)
        if is_out_of_reach(window, record.readings):
            doubts.append(
                f"The limit of {window.high:g} has no unit, and as {record.unit or '°C'} it is far above "
                "every reading. State its unit."
            )
        return WindowResult(
            id=window.id,
            level=window.level,
            source=record.name,
            unit=record.unit,
            low=window.low,
            high=window.high,
            status="passed" if breaches else "unknown" if doubts else "ok",
            reasons=breaches + doubts,
            coverage=raw.coverage,
            stale=is_stale,
            in_doubt=bool(doubts),
            last_value=None if np.isnan(raw.values[-1]) else float(raw.values[-1]),
            hours_outside=hours,
            cost_days=_total(excursion.cost_days for excursion in excursions)
            if excursions or doubts
            else 0.0,
            cost_mm=_total(excursion.cost_mm for excursion in excursions) if excursions or doubts else 0.0,
            excursions=excursions,
            response=window.response,
        )

    def _priced(self, window: Window, stretch: Stretch, start: int) -> Excursion:
        limits = (None, window.high) if stretch.side == "high" else (window.low, None)
        costs = [
            self._pricing.cost(item, keys, self.data.window_records[window.id], limits, start, stretch.end)
            for item, keys in self._affected(window)
        ]
        return Excursion(
            stretch.side,
            self._text(stretch.start),
            self._text(stretch.end),
            (stretch.end - stretch.start) / HOUR,
            stretch.peak,
            stretch.is_ongoing,
            _total(cost.days for cost in costs),
            _total(cost.mm for cost in costs),
            costs,
        )


def _sensor_doubts(record: Record, steps: Steps, start: int, end: int, least_coverage: float) -> list[str]:
    """Readings that may hide an excursion, however few of them there are."""
    doubts = []
    if off_scale := record.readings.off_scale_between(start, end):
        doubts.append(f"Some readings are off the scale ({listing(off_scale, 3)}).")
    trace = record.trace(start, end)
    if trace.frozen and (trace.frozen[-1][1] == end or trace.trusted.coverage < least_coverage):
        doubts.append("It has read one value for days, as a frozen sensor would.")
    if record.suspect_up_to is not None:
        suspect = steps.values <= record.suspect_up_to
        if suspect[-1] or np.diff(steps.edges) @ suspect > (1 - least_coverage) * (end - start):
            doubts.append(
                f"It reads {record.suspect_up_to:g} {record.unit} or less, as a failed sensor would."
            )
    return doubts


def _bound_doubts(window: Window, record: Record, start: int, end: int) -> list[str]:
    """A reading such as ">300" cannot show that a limit of 310 was kept."""
    readings, doubts = record.readings, {}
    if not readings.bounds:
        return []
    first, stop = readings.times.searchsorted(start, "right"), readings.times.searchsorted(end)
    for at in range(max(int(first) - 1, 0), int(stop)):
        instant, value = int(readings.times[at]), readings.values[at]
        if not (sign := readings.bounds.get(instant)) or instant + record.hold <= start:
            continue
        limit, direction = (window.high, 1) if sign in ">≥" else (window.low, -1)
        if limit is None:
            continue
        excess = tidy(direction * (value - limit))
        if excess < 0 or (excess == 0 and sign in "≥≤"):
            unit = f" {record.unit}" if record.unit else ""
            doubts[sign] = f"A reading of {sign}{value:.6g}{unit} may be beyond the limit of {limit:g}{unit}."
    return list(doubts.values())


def _total(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) if known else None
