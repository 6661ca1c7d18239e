"""Joins the files' measurements of an item to the ledger's, so that no reading is lost by a slip."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from statistics import median

from bnrisk.core.ids import location_key
from bnrisk.core.pipe import Pipe
from bnrisk.core.wall_reading import WallReading, not_rejected
from bnrisk.wall.measurements import Measurements
from bnrisk.wall.screening import slip_factor

_LocationDay = tuple[str, date | None]
# A correction is doubted if it is this many times the thickest wall on the item's record [ours].
_MOST_OVER_THE_THICKEST = 1.5


@dataclass
class Retention:
    """What was done to join them, each as text such as "elbow on 2023-02-20"."""

    kept: list[str] = field(default_factory=list)
    corrected: list[str] = field(default_factory=list)
    rejected: list[str] = field(default_factory=list)
    renamed: list[str] = field(default_factory=list)
    doubted: list[str] = field(default_factory=list)


def with_recorded(
    fresh: Measurements, recorded: Measurements, rejections: Sequence[WallReading]
) -> tuple[Measurements, Retention]:
    """A recorded reading is kept until it is rejected, or the files give its place and day a sound value."""
    done, days = Retention(), {floor.day for floor in fresh.floors}
    kept_floors = [floor for floor in recorded.floors if floor.day not in days]
    done.kept += [f"the floor on {floor.day}" for floor in kept_floors]
    changed_floors = [floor for floor in recorded.floors if floor.day in days and floor not in fresh.floors]
    done.corrected += [f"the floor on {floor.day}" for floor in changed_floors]
    whole = Measurements(
        _joined(fresh.thickness, recorded.thickness, rejections, done),
        _joined(fresh.tubes, recorded.tubes, rejections, done),
        [*fresh.floors, *kept_floors],
        recorded.files | fresh.files,
    )
    return whole if done.kept or done.doubted else fresh, done


def reading_changes(old: Measurements, new: Measurements) -> Iterator[str]:
    """Each reading that was corrected, withdrawn or added, in that order."""
    before, after = (_by_location_and_day([*each.thickness, *each.tubes]) for each in (old, new))
    corrected, withdrawn, added = [], [], []
    for key in {**before, **after}:
        gone, come = (
            _unmatched(one.get(key, []), other.get(key, []))
            for one, other in ((before, after), (after, before))
        )
        corrected += [
            f"{_label(was)} from {_text(was)} to {_text(now)}" for was, now in zip(gone, come, strict=False)
        ]
        withdrawn += [f"{_label(was)} withdrawn" for was in gone[len(come) :]]
        added += [f"{_label(now)} added at {_text(now)}" for now in come[len(gone) :]]
    yield from (*corrected, *withdrawn, *added)
    floors = [floor for floor in (*old.floors, *new.floors) if (floor in old.floors) != (floor in new.floors)]
    yield from dict.fromkeys(f"the floor on {floor.day}" for floor in floors)
    was, now = ({(_label(each), each.event) for each in side.thickness if each.event} for side in (old, new))
    yield from (f"the event `{event}` of {label}" for label, event in sorted(was ^ now))
    for name in ("required", "nominal", "piping_class", "doubtful"):
        if labels := [
            _label(rows[0])
            for key, rows in after.items()
            if key in before and getattr(rows[0], name) != getattr(before[key][0], name)
        ]:
            yield f"`{name}` of {labels[0]}"


def _label(reading: WallReading) -> str:
    return f"{reading.cml or 'the wall'} on {reading.day}"


def _text(reading: WallReading) -> str:
    if math.isnan(reading.value):
        return "a doubtful reading" if reading.doubtful else "no detectable loss"
    return f"{reading.value:g} mm"


def _has_value(reading: WallReading) -> bool:
    return bool(reading.censored or reading.doubtful) or not math.isnan(reading.value)


def _value(reading: WallReading) -> float:
    return math.inf if math.isnan(reading.value) else round(reading.value, 9)


def _by_location_and_day(readings: Sequence[WallReading]) -> dict[_LocationDay, list[WallReading]]:
    grouped: dict[_LocationDay, list[WallReading]] = defaultdict(list)
    for reading in sorted(filter(_has_value, readings), key=_value):
        grouped[location_key(reading.cml), reading.day].append(reading)
    return grouped


def _joined(
    fresh: list[WallReading], recorded: list[WallReading], rejections: Sequence[WallReading], done: Retention
) -> list[WallReading]:
    standing = not_rejected(recorded, rejections)
    standing_ids = set(map(id, standing))
    done.rejected += [_label(reading) for reading in recorded if id(reading) not in standing_ids]
    standing = _without_renamed(standing, fresh, done)
    now, before = _by_location_and_day(fresh), _by_location_and_day(standing)
    # A replacement that was taken out of a survey was a mistake. One whose whole day is gone was not.
    days = {reading.day for reading in fresh}
    kept = [reading for reading in standing if not _has_value(reading) and reading.day not in days]
    # By the id of a reading in the files: the recorded one that stands in its place.
    displaced: dict[int, WallReading] = {}
    for key, olds in before.items():
        news = now.get(key, [])
        missing, added = _unmatched(olds, news), _unmatched(news, olds)
        # Of several on one day, the thinnest are the last to count as corrected.
        lost = max(len(missing) - len(added), 0)
        kept += missing[:lost]
        for old, new in zip(missing[lost:], added, strict=False):
            if _is_doubtful_correction(old, new, recorded):
                done.doubted.append(f"{_label(old)} ({_text(new)}, against {_text(old)})")
                displaced[id(new)] = old
            else:
                done.corrected.append(f"{_label(old)} (from {_text(old)} to {_text(new)})")
    done.kept += map(_label, kept)
    return [*(displaced.get(id(each)) or _with_limits(each, before, done) for each in fresh), *kept]


def _is_doubtful_correction(old: WallReading, new: WallReading, recorded: Sequence[WallReading]) -> bool:
    """Whether a sound reading would give way to one that is marked doubtful, or that looks like a slip."""
    walls = [mm for each in recorded for mm in (each.value, each.nominal) if mm and mm > 0]
    # A reading that is only marked, with no other value, is the user's word on the old one.
    if old.doubtful or not (old.value > 0 and new.value > 0) or slip_factor(old.value, median(walls)) != 1:
        return False
    return (
        new.doubtful
        or new.value > _MOST_OVER_THE_THICKEST * max(walls)
        or slip_factor(new.value, old.value) != 1
    )


def _unmatched(readings: list[WallReading], others: list[WallReading]) -> list[WallReading]:
    spare, found = Counter(map(_value, others)), []
    for reading in readings:
        spare[_value(reading)] -= 1
        if spare[_value(reading)] < 0:
            found.append(reading)
    return found


def _with_limits(
    reading: WallReading, before: dict[_LocationDay, list[WallReading]], done: Retention
) -> WallReading:
    """A column that has gone from the file does not take the limit, the class or the pipe with it."""
    old = next(iter(before.get((location_key(reading.cml), reading.day), [])), reading)
    if reading.required is None and old.required is not None:
        done.kept.append(f"the required thickness of {_label(reading)}")
        reading = reading._replace(required=old.required)
    if old.piping_class and not reading.piping_class:
        done.kept.append(f"the piping class of {_label(reading)}")
        reading = reading._replace(piping_class=old.piping_class)
    if old.pipe and (pipe := (reading.pipe or Pipe()).over(old.pipe._replace(unread=()))) != (
        reading.pipe or Pipe()
    ):
        done.kept.append(f"the pipe of {_label(reading)}")
        reading = reading._replace(pipe=pipe, nominal=reading.nominal or old.nominal)
    return reading


def _without_renamed(
    recorded: list[WallReading], fresh: list[WallReading], done: Retention
) -> list[WallReading]:
    """Leave out each location whose every reading the files now have under a new name, or under its parts."""
    old_names, new_names = ({location_key(reading.cml) for reading in side} for side in (recorded, fresh))
    arrivals: dict[tuple[date | None, float], set[str]] = defaultdict(set)
    for reading in filter(_has_value, fresh):
        if (name := location_key(reading.cml)) not in old_names:
            arrivals[reading.day, _value(reading)].add(name)
    homes: dict[str, list[set[str]]] = defaultdict(list)
    for reading in filter(_has_value, recorded):
        if (name := location_key(reading.cml)) not in new_names:
            homes[name].append(arrivals[reading.day, _value(reading)])
    moved = {
        name
        for name, options in homes.items()
        if set.intersection(*options) or all(any(name in new for new in names) for names in options)
    }
    done.renamed += sorted(moved)
    return [reading for reading in recorded if location_key(reading.cml) not in moved]
