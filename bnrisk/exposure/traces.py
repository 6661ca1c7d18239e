"""One input over one quarter: its values, where they came from, and what is doubtful about them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal
from zoneinfo import ZoneInfo

import numpy as np

from bnrisk.errors import counted, listing
from bnrisk.exposure.steps import Steps
from bnrisk.periods import DAY, HOUR, local_time
from bnrisk.readers.readings import Readings
from bnrisk.settings import Settings

Origin = Literal["tag", "feed", "design", "default"]
_SPARSE = 14 * DAY


@dataclass(frozen=True, eq=False)
class Trace:
    source: Origin
    name: str
    unit: str | None
    steps: Steps
    warnings: list[str] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)

    @property
    def is_measured(self) -> bool:
        return self.source in ("tag", "feed")

    @cached_property
    def record(self) -> dict[str, Any]:
        """What a result keeps of it. The ledger keeps the measured values themselves under their hash."""
        if not self.is_measured:
            return {"source": self.source, "unit": self.unit, "value": float(self.steps.values[0])}
        return {
            "source": self.source,
            "name": self.name,
            "unit": self.unit,
            "coverage": self.steps.coverage,
            "sha256": self.steps.sha256,
            "warnings": self.warnings,
            "files": self.files,
        }


class Record:
    """A tag's or a feed property's whole record, from which each quarter's trace is cut."""

    def __init__(
        self,
        source: Origin,
        name: str,
        unit: str | None,
        readings: Readings,
        settings: Settings,
        zone: ZoneInfo,
        doubt: str | None = None,
    ) -> None:
        self.source, self.name, self.unit, self.readings, self.zone = source, name, unit, readings, zone
        self.doubts = [doubt] if doubt else []
        self.frozen_after = np.inf
        if source == "feed":
            hold = settings.feed_hold_days * DAY
        else:
            spacing = float(np.median(np.diff(readings.times))) if len(readings.times) > 1 else 0
            hold = max(settings.hold_hours * HOUR, settings.hold_spacings * spacing)
            # One reading held for its full time is sparse data, not a frozen sensor.
            self.frozen_after = max(settings.frozen_hours * HOUR, 2 * hold)
            if spacing > _SPARSE:
                self.doubts.append(
                    f"{name} has a reading only every {spacing / DAY:.0f} days, "
                    "and each is held until the next."
                )
        self.steps = Steps.held(readings.times, readings.values, round(hold))
        self._frozen = np.flatnonzero(
            (np.diff(self.steps.edges) > self.frozen_after) & ~np.isnan(self.steps.values)
        )
        self._traces: dict[tuple[int, int], Trace] = {}

    def trace(self, start: int, end: int) -> Trace:
        if (start, end) not in self._traces:
            times = self.readings.times
            # The reading that is carried in from before the start counts too.
            since = (
                int(times[max(int(np.searchsorted(times, start, side="right")) - 1, 0)])
                if times.size
                else start
            )
            files = {
                file.file: file.sha256
                for file, first, last in self.readings.files
                if first < end and last >= since
            }
            warnings = [*self.doubts, *self._bad_readings(start, end), *self._frozen_runs(start, end)]
            steps = self.steps.between(start, end)
            self._traces[start, end] = Trace(self.source, self.name, self.unit, steps, warnings, files)
        return self._traces[start, end]

    def _bad_readings(self, start: int, end: int) -> list[str]:
        bad = self.readings.bad_between(start, end)
        kinds = listing((f"{count:,} × {reason}" for reason, count in bad.most_common()), 5)
        return (
            [f"{self.name}: {counted(bad.total(), 'bad reading')} left as unknown time ({kinds})."]
            if bad
            else []
        )

    def _frozen_runs(self, start: int, end: int) -> list[str]:
        edges = self.steps.edges
        runs = [(min(edges[at + 1], end) - max(edges[at], start), at) for at in self._frozen]
        length, at = max(runs, default=(0, 0))
        if length < DAY:
            return []
        return [
            f"{self.name} may be frozen: it reads {self.steps.values[at]:.6g} for "
            f"{length / DAY:.0f} days from "
            f"{local_time(max(edges[at], start), self.zone):%Y-%m-%d}. The value is used as it stands."
        ]
