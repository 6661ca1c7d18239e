"""A plant's inspection log, by item and quarter."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from bnrisk.core.errors import closest, listing
from bnrisk.core.ids import id_key, match_ids
from bnrisk.core.notices import Notice
from bnrisk.core.periods import DAY, DAYS_PER_YEAR, FINAL_WEEK, Quarter, midnight, years_between
from bnrisk.exposure.steps import Span
from bnrisk.plant.load import Plant
from bnrisk.plant.log_rows import rows_by_item
from bnrisk.readers.inspections import InspectionLog
from bnrisk.risk.inspections import (
    Inspection,
    InspectionCount,
    count_by_mechanism,
    count_inspections,
    has_stopped,
    tells_apart,
)
from bnrisk.risk.item import Item
from bnrisk.wall.measurements import Measurements

_MOST_NAMED = 20


class LogData:
    """`span` is that of the process data."""

    def __init__(
        self, plant: Plant, log: InspectionLog, measured: Mapping[str, Measurements], span: Span | None
    ) -> None:
        done = [row.done for rows in log.by_item.values() for row in rows if row.done is not None]
        self._measured, self._latest = measured, max([*done, *(span or ())], default=None)
        self.plant, self.log, self.warnings = plant, log, list[Notice]()
        self.files = {file.file: file.sha256 for file in log.files}
        self._stopped: dict[Quarter, bool] = {}
        matches = match_ids(log.by_item, (item.id for item in plant.items))
        self._inspections = rows_by_item(log, matches, plant.items, self.warnings)
        self.warnings += [] if plant.problems else self._about_strays(matches)

    def _about_strays(self, matched: Collection[str]) -> list[Notice]:
        ids, texts = [item.id for item in self.plant.items], []
        strays = [row for key, row in self.log.places.items() if key not in matched]
        for name, place in strays[:_MOST_NAMED]:
            meant = closest(name, ids)
            texts.append(
                f"{place}: '{name}' matches no item." + (f" Did you mean '{meant}'?" if meant else "")
            )
        if more := [name for name, _ in strays[_MOST_NAMED:]]:
            texts.append(f"More ids in the inspection log match no item: {listing(more)}.")
        return [Notice("unknown_item", text) for text in texts]

    def _rows(self, item: Item) -> list[Inspection]:
        return self._inspections.get(id_key(item.id), [])

    def count(
        self, item: Item, quarter: Quarter, still_open: Sequence[int] = (), *, apart: bool = False
    ) -> InspectionCount:
        """`apart` is the ledger's word that mechanisms were named, in rows that may now be gone."""
        log = [*self._rows(item), *(Inspection(due, None) for due in still_open)]
        bounds = quarter.bounds(self.plant.rules.zone)
        if self._is_past(quarter):
            # The log does not say when a deferral was approved, only that it was by the first due date.
            log = [row if (row.due or 0) < bounds[1] else row._replace(deferred_to=None) for row in log]
        is_quiet = self._log_has_stopped(quarter) and not self._has_recent_survey(item, quarter)
        count = count_inspections(log, *bounds, log_stopped=is_quiet)
        if apart or tells_apart(log, item, bounds[1]):
            return replace(count, by_mechanism=count_by_mechanism(log, item, *bounds))
        return count

    def unlisted(self, item: Item, due: Sequence[int]) -> list[int]:
        """Those of these due dates that the log does not have."""
        listed = {row.due for row in self._rows(item)} if due else set()
        return [instant for instant in due if instant not in listed]

    def done_before(self, item: Item, due: Sequence[int], quarter: Quarter) -> int:
        """How many of the inspections with these due dates the log has as done before the quarter."""
        start, rows = quarter.bounds(self.plant.rules.zone)[0], self._rows(item)
        done = Counter(row.due for row in rows if row.done is not None and row.done < start)
        return sum(min(count, done[instant]) for instant, count in Counter(due).items() if instant < start)

    def reaches_back_to(self, item: Item, instant: int) -> bool:
        """Whether the log still has a row of the item from this instant or before."""
        return any(
            day is not None and day <= instant for row in self._rows(item) for day in (row.due, row.done)
        )

    def _is_past(self, quarter: Quarter) -> bool:
        """Whether the files run on to the final week of the next quarter, or beyond."""
        final_week = midnight((quarter + 1).end - FINAL_WEEK, self.plant.rules.zone)
        return self._latest is not None and self._latest >= final_week

    def _has_recent_survey(self, item: Item, quarter: Quarter) -> bool:
        days = self._measured[item.id].days if item.id in self._measured else []
        years = self.plant.rules.settings.stopped_log_years
        return any(0 < years_between(day, quarter.end) <= years for day in days)

    def _log_has_stopped(self, quarter: Quarter) -> bool:
        if quarter not in self._stopped:
            end, years = quarter.bounds(self.plant.rules.zone)[1], self.plant.rules.settings.stopped_log_years
            rows = [row for rows in self.log.by_item.values() for row in rows]
            self._stopped[quarter] = has_stopped(rows, end - round(years * DAYS_PER_YEAR) * DAY, end)
        return self._stopped[quarter]
