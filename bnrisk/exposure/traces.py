"""One input over one quarter: its values, where they came from, and what is doubtful about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal
from zoneinfo import ZoneInfo

import numpy as np

from bnrisk.core.arrays import Floats, Ints
from bnrisk.core.errors import counted, listing
from bnrisk.core.notices import Notice, coded
from bnrisk.core.periods import DAY, HOUR, local_time
from bnrisk.core.readings import Quantity, Readings
from bnrisk.core.settings import Settings
from bnrisk.core.units import can_convert, convert
from bnrisk.exposure.frozen import Flat, Run, flat_runs, outside_outages, varies, without
from bnrisk.exposure.steps import Span, Steps

Origin = Literal["tag", "feed", "stream", "design", "default"]
# Readings that are usually further apart than this get a warning.
_SPARSE = 14 * DAY
_AS_IT_STANDS = "The value is used as it stands."
_AS_UNKNOWN = (
    "As the tag otherwise varies, such time counts as unknown, unless it is harsher as read. "
    "If the process was that steady, raise the setting `frozen_hours`."
)


@dataclass(frozen=True)
class Samples:
    """The readings behind a trace: how many fall in it, and the last so far, with the instant at
    which it lapses.
    """

    count: int = 0
    last_at: int | None = None
    last_value: float | None = None
    lapses_at: int | None = None
    # The median time between a feed's rows so far, once there are enough of them to tell.
    usual_gap: int | None = None

    def is_stale(self, at: int, settings: Settings) -> bool:
        if self.last_at is None or self.usual_gap is None:
            return False
        longest = max(settings.stale_feed_days * DAY, settings.stale_feed_spacings * self.usual_gap)
        return at - self.last_at > longest


@dataclass(frozen=True, eq=False)
class Trace:
    source: Origin
    name: str
    unit: str | None
    steps: Steps
    warnings: list[Notice] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    samples: Samples = Samples()
    # The last reading before the trace starts, and the first one inside it.
    opening: tuple[int | None, int | None] = (None, None)
    # The stretches that were left unknown, as the sensor read cold while the unit ran.
    failed: Sequence[tuple[int, int]] = ()
    flat: Flat = field(default_factory=Flat)
    # Whether the tag is known to come from a live sensor.
    varies: bool = False

    @property
    def frozen(self) -> Sequence[Span]:
        """The stretches that count as unknown, unless they are harsher as they were read."""
        return self.flat.spans if self.varies else ()

    @cached_property
    def trusted(self) -> Steps:
        return without(self.steps, self.frozen)

    def varying(self) -> Trace:
        warnings = self.warnings
        if self.flat.warning:
            warnings = [*(each for each in warnings if each.code != "frozen_sensor"), self.flat.warning]
        return replace(self, varies=True, warnings=warnings)

    def after(self, previous: Mapping[str, Any]) -> Trace:
        """Let the previous quarter's last reading hold into this one, where the files no longer have it."""
        if not self.is_measured or (previous.get("name"), previous.get("unit")) != (self.name, self.unit):
            return self
        if previous.get("varies") and not self.varies:
            return self.varying().after(previous)
        if self.samples.usual_gap is None and (gap := previous["samples"].get("usual_gap")):
            return replace(self, samples=replace(self.samples, usual_gap=gap)).after(previous)
        last_at, (before, first) = previous["samples"]["last_at"], self.opening
        if last_at is None or (before is not None and before >= last_at):
            return self
        last, start, end = Samples(**previous["samples"]), int(self.steps.edges[0]), int(self.steps.edges[-1])
        if last.lapses_at is None or first == start:
            return self
        until = end if first is None else first
        held = Steps.constant(np.nan if last.last_value is None else last.last_value, last_at, last.lapses_at)
        steps = held.between(start, until)
        if until != end:
            steps = steps.then(self.steps.between(until, end))
        samples = self.samples if self.samples.count else replace(last, count=0)
        return replace(self, steps=steps, samples=samples)

    @property
    def is_measured(self) -> bool:
        return self.source in ("tag", "feed")

    @property
    def series(self) -> list[Steps]:
        """What the ledger keeps beside the result."""
        return [self.steps] if self.is_measured else []

    @cached_property
    def record(self) -> dict[str, Any]:
        """What a result keeps of it. The ledger keeps the measured values themselves under their hash."""
        return self._record()

    def _record(self) -> dict[str, Any]:
        if not self.is_measured:
            return {"source": self.source, "unit": self.unit, "value": float(self.steps.values[0])}
        return {
            "source": self.source,
            "name": self.name,
            "unit": self.unit,
            "coverage": self.steps.coverage,
            "sha256": self.steps.sha256,
            "warnings": list(map(str, self.warnings)),
            "notices": coded(self.warnings),
            "files": self.files,
            "samples": dict(vars(self.samples)),
            **({"varies": True} if self.varies else {}),
            **({"frozen": list(map(list, self.frozen))} if self.frozen else {}),
        }


def fraction_doubt(name: str, quantity: Quantity, values: Floats) -> list[Notice]:
    """A doubt about per cents that would be usual if they were a hundred times as high."""
    if quantity.unit != "wt%" or quantity.usual is None:
        return []
    small = values[(values > 0) & (values * 100 <= quantity.usual[1])]
    if not small.size:
        return []
    example = float(small.max())
    text = (
        f"{name} has values such as {example:.4g}, which are read as wt%. If they are mass fractions, "
        f"that means {example * 100:.4g} wt%, and the result is too mild: multiply them by 100."
    )
    return [Notice("unit_doubtful", text)]


def _usual_spacing(times: Ints) -> float:
    gaps = times[1:] - times[:-1]
    if not gaps.size:
        return 0
    return float(gaps[0] if (gaps == gaps[0]).all() else np.median(gaps))


class Record:
    """A tag's or a feed property's whole record, from which each quarter's trace is cut."""

    def __init__(
        self,
        source: Origin,
        name: str,
        quantity: Quantity,
        readings: Readings,
        settings: Settings,
        zone: ZoneInfo,
        doubt: Notice | None = None,
        outages: Sequence[Span] = (),
    ) -> None:
        self.source = source
        self.name = name
        self.unit = quantity.unit
        self.readings = readings
        self.zone, self.outages = zone, outages
        self.quantity, self.settings, self.suspect_up_to = quantity, settings, quantity.suspect_up_to
        self.doubts = [doubt] if doubt else []
        self.frozen_after = np.iinfo(np.int64).max
        if source == "feed":
            hold = settings.feed_hold_days * DAY
        else:
            spacing = _usual_spacing(readings.times)
            hold = max(settings.hold_hours * HOUR, settings.hold_spacings * spacing)
            # One reading held for its full time is sparse data, not a frozen sensor.
            self.frozen_after = int(max(settings.frozen_hours * HOUR, 2 * hold))
            if spacing > _SPARSE:
                text = f"{name} has a reading only every {spacing / DAY:.0f} days"
                self.doubts.append(Notice("sparse_readings", f"{text}, and each is held until the next."))
        self.hold = round(hold)
        self._traces: dict[tuple[int, int], Trace] = {}

    @cached_property
    def steps(self) -> Steps:
        return Steps.held(*self.readings.to_hold(self.hold), self.hold)

    @cached_property
    def _flat_runs(self) -> list[Run]:
        return flat_runs(self.steps, self.frozen_after) if self.source == "tag" else []

    @cached_property
    def _varies(self) -> bool:
        if self.source != "tag":
            return False
        # A line drawn between two readings is no sign of life.
        readings = self.readings
        steps = Steps.held(readings.times, readings.values, self.hold) if readings.linear else self.steps
        return varies(steps, self._flat_runs, self.frozen_after)

    @cached_property
    def is_usually_hot(self) -> bool:
        values = convert(self.readings.values, self.unit, "°C")
        running = values[values > self.settings.cold_up_to_c]
        return bool(2 * np.count_nonzero(running > self.settings.hot_above_c) > running.size)

    def _is_cold_spell(self, run: Run) -> bool:
        """A hot tag that reads cold has rules of its own, as that may be a shutdown."""
        return (
            self.unit is not None
            and can_convert("°C", self.unit)
            and convert(run.value, self.unit, "°C") <= self.settings.cold_up_to_c
            and self.is_usually_hot
        )

    def release(self) -> None:
        """Free what can be worked out again from the readings, which is most of the memory."""
        self._traces.clear()
        vars(self).pop("steps", None)

    def trace(self, start: int, end: int) -> Trace:
        if (start, end) not in self._traces:
            self._traces[start, end] = self._cut(start, end)
        return self._traces[start, end]

    def _cut(self, start: int, end: int) -> Trace:
        times, values = self.readings.times, self.readings.values
        first, stop = times.searchsorted((start, end)).tolist()
        opening = int(times[first - 1]) if first else None, int(times[first]) if first < stop else None
        # The reading that is carried in from before the start counts too.
        since = start if opening[1] == start else opening[0] or start
        files = {
            file.file: file.sha256
            for file, earliest, latest in self.readings.files
            if earliest < end and latest >= since
        }
        samples = Samples()
        if stop:
            last = int(times[stop - 1])
            value = None if np.isnan(values[stop - 1]) else float(values[stop - 1])
            samples = Samples(stop - first, last, value, last + self.hold, self._usual_gap(stop))
        steps = self.steps.between(start, end)
        runs = [
            Run(max(run.start, start), min(run.end, end), run.value)
            for run in outside_outages(self._flat_runs, self.outages, self.frozen_after)
            if run.start < end and run.end > start
        ]
        warnings = [
            *self.doubts,
            *self._bad_readings(start, end),
            *self._about_flat([run for run in runs if run.end - run.start >= DAY], _AS_IT_STANDS),
            *self._open_bounds(since, end),
            *self._low_readings(values[first:stop]),
            *self._fractions(steps.values),
        ]
        doubted = [run for run in runs if not self._is_cold_spell(run)]
        flat = Flat([run[:2] for run in doubted], *self._about_flat(doubted, _AS_UNKNOWN))
        trace = Trace(self.source, self.name, self.unit, steps, warnings, files, samples, opening, flat=flat)
        return trace.varying() if self._varies else trace

    def _usual_gap(self, rows: int) -> int | None:
        if self.source != "feed" or rows < self.settings.stale_feed_rows:
            return None
        return round(_usual_spacing(self.readings.times[:rows]))

    def _fractions(self, values: Floats) -> list[Notice]:
        if self.readings.converted_from:
            # Whoever works in ppm expects small amounts.
            return []
        return fraction_doubt(self.name, self.quantity, values)

    def _low_readings(self, values: Floats) -> list[Notice]:
        if self.suspect_up_to is None or not (count := int(np.count_nonzero(values <= self.suspect_up_to))):
            return []
        text = (
            f"{self.name}: {counted(count, 'reading')} at or under {self.suspect_up_to:g} {self.unit}, "
            "which may be a failed sensor. They are used as they stand, and so cost almost no life."
        )
        return [Notice("low_readings", text)]

    def _open_bounds(self, start: int, end: int) -> list[Notice]:
        """A pH of "<4" may be 2, which corrodes ten times as fast."""
        if self.quantity.harsh == "high":
            return []
        bounds = self.readings.bounds.items()
        if not (count := sum(start <= instant < end and sign in "<≤" for instant, sign in bounds)):
            return []
        text = (
            f"{self.name}: {counted(count, 'reading')} given only as under a limit. "
            "Each is used at its limit, and the true rate may be far higher."
        )
        return [Notice("bounded_readings", text)]

    def _bad_readings(self, start: int, end: int) -> list[Notice]:
        if not (bad := self.readings.bad_between(start, end)):
            return []
        kinds = listing((f"{count:,} × {reason}" for reason, count in bad.most_common()), 5)
        text = f"{self.name}: {counted(bad.total(), 'bad reading')} left as unknown time ({kinds})."
        return [Notice("bad_readings", text)]

    def _about_flat(self, runs: Sequence[Run], treatment: str) -> list[Notice]:
        if not runs:
            return []
        start, end, value = max(runs, key=lambda run: (run.end - run.start, run.start))
        text = (
            f"{self.name} may be frozen: it reads {value:.6g} for {max((end - start) / DAY, 1):.0f} days "
            f"from {local_time(start, self.zone):%Y-%m-%d}. {treatment}"
        )
        return [Notice("frozen_sensor", text)]
