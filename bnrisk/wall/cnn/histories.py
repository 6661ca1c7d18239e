"""Readings from several campaigns, sorted into the history of each tube."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from bnrisk.core.arrays import Floats
from bnrisk.core.errors import Problems, refuse
from bnrisk.core.ids import location_key
from bnrisk.core.periods import years_between
from bnrisk.core.wall_reading import Survey, WallReading
from bnrisk.wall.campaigns import Campaign, detection_limit, is_result, loss_range

Status = Literal["in_service", "plugged", "removed", "unmeasured"]
_OLDEST_YEARS = 150


@dataclass(frozen=True)
class History:
    """One piece of metal: a replaced tube has two. Losses are shares of the nominal wall.

    `campaigns` says which campaign each reading is of.
    """

    tube: str
    start: date
    campaigns: list[int]
    ages: Floats
    losses: Floats
    status: Status = "in_service"

    @property
    def deepest(self) -> Floats:
        """Metal does not grow back, so the deepest reading so far is kept."""
        return np.maximum.accumulate(self.losses)

    def credible(self, slack: float) -> History:
        """Without last readings that are thicker than an earlier one by over `slack`: they would
        hide its rate.
        """
        return self.before(self.campaigns[np.flatnonzero(self.deepest - self.losses <= slack)[-1]] + 1)

    def before(self, campaign: int) -> History:
        kept = sum(earlier < campaign for earlier in self.campaigns)
        return replace(
            self, campaigns=self.campaigns[:kept], ages=self.ages[:kept], losses=self.losses[:kept]
        )


class _Point(NamedTuple):
    campaign: int
    age: float
    least: float
    most: float


def _cautious_losses(points: Sequence[_Point]) -> Floats:
    """The last reading counts at its deep end.

    So taken, an earlier limit or class would hide the growth since. It counts at its middle instead, or
    shallower if steady growth from new says so.
    """
    losses = np.array([point.most for point in points], dtype=np.float64)
    for at in reversed(range(len(points) - 1)):
        _, age, least, most = points[at]
        if least < most and least <= losses[at + 1] and most > 0:
            steady = losses[at + 1] * age / points[at + 1].age
            losses[at] = max(min(steady, (max(least, 0) + most) / 2), least)
    return losses


def _undetected_limit(limits: Sequence[float], campaign: int, place: str) -> float:
    """A campaign that found no loss at all takes the highest limit of the others."""
    known = list(filter(math.isfinite, limits))
    if not known:
        raise refuse(place, "no loss was detected in any tube. Write the detection threshold, as in <10.")
    return limits[campaign] if math.isfinite(limits[campaign]) else max(known)


def tube_name(reading: WallReading) -> str:
    return reading.cml.partition(" at ")[0]


def histories(
    readings: Sequence[WallReading], found: Sequence[Campaign], survey: Survey, nominal: float, start: date
) -> list[History]:
    """An event that names no tube holds for all of them."""
    campaign_of = {
        reading.day: index for index, campaign in enumerate(found) for reading in campaign.readings
    }
    by_tube: dict[str, list[WallReading]] = defaultdict(list)
    for row in readings:
        if not row.cml and is_result(row):
            raise refuse(row.place, "names no tube, so it cannot be followed. Add a `tube` column.")
        by_tube[location_key(tube_name(row))].append(row)
    retubed = [
        reading._replace(value=math.nan, censored="")
        for reading in by_tube.pop("", [])
        if reading.event == "replaced"
    ]
    problems, result = Problems(), []

    ranges = {
        id(reading): loss_range(reading, survey, nominal, problems)
        for campaign in found
        for reading in campaign.readings
    }
    limits = [
        detection_limit(*np.array([ranges[id(reading)] for reading in campaign.readings]).T)
        for campaign in found
    ]

    def history(name: str, since: date, rows: list[WallReading], status: Status) -> History:
        points = []
        for campaign, group in groupby(rows, lambda reading: campaign_of[reading.day]):
            ends = [(*ranges[id(reading)], reading.day or since) for reading in group]
            most, day = max(end[1:] for end in ends)
            if most == -math.inf:
                most = _undetected_limit(limits, campaign, rows[-1].place)
            points.append(_Point(campaign, years_between(since, day), max(ends)[0], most))
        ages, losses = np.array([point.age for point in points]), _cautious_losses(points) / nominal
        return History(name, since, [point.campaign for point in points], ages, losses, status)

    for rows in by_tube.values():
        name, measured = tube_name(rows[0]), list[WallReading]()
        since, is_plugged, is_first = max(reading.in_service or start for reading in rows), False, True
        # On the day of a replacement, an unmarked reading is of the old tube.
        for row in sorted([*rows, *retubed], key=lambda reading: (reading.day, reading.event == "replaced")):
            assert row.day is not None
            if row.event == "replaced":
                result += [history(name, since, measured, "removed")] if measured else []
                since, measured, is_plugged, is_first = max(row.day, since), [], False, False
            elif is_result(row):
                if 0 < years_between(since, row.day) <= _OLDEST_YEARS:
                    measured.append(row)
                    # A tube that is measured again is taken to be back in service.
                    is_plugged = is_plugged and row.day == _plugged_on(rows)
                elif is_first:
                    problems.add(
                        row.place, f"the reading of {row.day} does not follow the start, on {since}."
                    )
            is_plugged = is_plugged or row.event == "plugged"
        status: Status = "plugged" if is_plugged else "in_service" if measured else "unmeasured"
        result.append(history(name, since, measured, status))
    problems.raise_any()
    return result


def _plugged_on(rows: Sequence[WallReading]) -> date | None:
    return max((reading.day for reading in rows if reading.event == "plugged" and reading.day), default=None)
