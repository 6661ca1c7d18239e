"""Samples from different places that a laboratory sheet lists as one stream."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bnrisk.core.arrays import Floats, Ints
from bnrisk.core.errors import listing
from bnrisk.core.periods import DAY
from bnrisk.core.readings import Quantity, Readings
from bnrisk.readers.companions import is_bystander, kind_of
from bnrisk.readers.grid import Column
from bnrisk.readers.margins import ignore_setting, setting_name
from bnrisk.readers.quality import header_words
from bnrisk.readers.readings import merge
from bnrisk.readers.table import Table

# Repeats of a test that agree this well are one result, the higher.
_REPEAT_TOLERANCE = 0.15
# A place that is no longer sampled stops counting after this long.
_LONGEST_STAND = 100 * DAY
_MOST_PLACES = 30


def merge_results(pieces: Sequence[Readings], quantity: Quantity) -> Readings:
    """A tolerance in per cent suits an amount. Of two results for a pH or an acid, the harsher counts."""
    return merge(pieces, _REPEAT_TOLERANCE, None if quantity.harsh == "high" else quantity)


def split_series(table: Table, rows: Ints, instants: Ints, values: Floats) -> list[Ints]:
    """One stream's results of one test, split by each unused column that tells their origins apart."""
    columns = [column for column in table.others if _tells_apart(column, rows, instants, values)]
    for column in columns:
        texts = column.texts()
        table.summary.warn(
            "streams_merged",
            f"{column.label} tells samples apart "
            f"({listing(sorted({texts[row] or 'blank' for row in rows}), 4)}), "
            "but all are read as one stream, and the harshest of their latest results counts. "
            f"If they are different streams, set `columns: {{stream: {setting_name(column)}}}`. "
            f"If not, set {ignore_setting(column)}.",
        )
    return _grouped(columns, rows)


def _grouped(columns: Sequence[Column], rows: Ints) -> list[Ints]:
    groups: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for row in rows.tolist():
        groups[tuple(column.distinct[1][row] for column in columns)].append(row)
    return [np.array(group) for group in groups.values()]


def _tells_apart(column: Column, rows: Ints, instants: Ints, values: Floats) -> bool:
    """Whether results under different labels clash on one day, or take turns and never overlap."""
    rows = rows[~np.isnan(values[rows])]
    groups = _grouped([column], rows)
    if not 1 < len(groups) <= _MOST_PLACES or kind_of(column) in ("unit", "sign", "quality"):
        return False
    labels = [column.text(group[0]) for group in groups]
    repeats = 2 * len(groups) <= len(rows)
    if any(re.fullmatch(r"[<>]?[-\d]*[.,]\d+", label) for label in labels):
        return False
    if not repeats and (is_bystander(column) or any(re.search(r"\d{3}|^\d", label) for label in labels)):
        return False
    # "Sample point ID" and "Source" name a place, though an id or a source is often harmless.
    if is_bystander(column) and not {"id", "source", "description", "zone"} & set(
        header_words(column.header)
    ):
        return False
    by_day: dict[int, list[int]] = defaultdict(list)
    for row in rows.tolist():
        by_day[instants[row] // DAY].append(row)
    codes = column.distinct[1]
    if any(
        len(set(codes[day])) > 1 and _differ(values[day].min(), values[day].max()) for day in by_day.values()
    ):
        return True
    turns = int(np.count_nonzero(np.diff(codes[rows[np.argsort(instants[rows], kind="stable")]])))
    ranges = [(values[group].min(), values[group].max()) for group in groups if len(group) > 1]
    return (
        len(ranges) > 1
        and turns >= max(3, len(groups))
        and _differ(min(highest for _, highest in ranges), max(lowest for lowest, _ in ranges))
    )


def _differ(low: float, high: float) -> bool:
    return bool(high - low > _REPEAT_TOLERANCE * abs(high))


def harshest_of_each_instant(table: Table, rows: Ints, instants: Ints, harshness: Floats) -> Ints:
    """Results of one instant are separate samples, and no conflict, if any unused column tells them apart."""
    by_instant: dict[int, list[int]] = defaultdict(list)
    for row in rows.tolist():
        by_instant[instants[row]].append(row)
    kept: list[int] = []
    for same in by_instant.values():
        known = np.array([row for row in same if not np.isnan(harshness[row])], dtype=np.int64)
        are_separate = len(known) > 1 and len(_grouped(table.others, known)) > 1
        kept += [int(known[harshness[known].argmax()])] if are_separate else same
    return np.array(kept, dtype=np.int64)


def harshest_standing(pieces: Sequence[Readings], quantity: Quantity) -> Readings:
    """At each sample, the harshest of the series' latest results; unknown while one of those is."""
    if len(pieces) == 1:
        return pieces[0]
    series = [merge_results([piece], quantity) for piece in pieces if piece.times.size]
    whole = merge(pieces)
    values, harshness = np.full(len(whole.times), np.nan), np.full(len(whole.times), -np.inf)
    reasons = np.full(len(whole.times), None, dtype=object)
    signs = np.full(len(whole.times), None, dtype=object)
    for readings in series:
        latest = readings.times.searchsorted(whole.times, "right") - 1
        stands = (latest >= 0) & (whole.times - readings.times[latest] <= _LONGEST_STAND)
        standing = np.where(stands, quantity.harshness(readings.values[latest]), -np.inf)
        is_bad, is_harsher = np.isnan(standing), standing > harshness
        reasons[is_bad] = readings.reasons[np.isnan(readings.values).cumsum()[latest[is_bad]] - 1]
        signs[is_harsher] = [
            readings.bounds.get(time) for time in readings.times[latest[is_harsher]].tolist()
        ]
        values[is_harsher] = readings.values[latest[is_harsher]]
        harshness = np.maximum(harshness, standing)
    known = ~np.isnan(harshness)
    values[~known] = np.nan
    bounds = {
        time: sign for time, sign in zip(whole.times[known].tolist(), signs[known], strict=True) if sign
    }
    return replace(whole, values=values, reasons=reasons[~known], bounds=bounds)
