"""A measured wall's thicknesses, laid out as arrays for the statistical model."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from bnrisk.core.arrays import Bools, Floats, Ints
from bnrisk.core.periods import years_of

# A gauge's reading has the errors that are learnt. A nominal wall, or any other figure, has its own.
Source = Literal["gauge", "nominal", "other"]


class Mark(NamedTuple):
    """A thickness on a day. One that `starts` is of a new wall. A nominal one is not `measured`.

    One that `is_confirmed` cannot be a gross error.
    """

    day: date
    mm: float
    error_mm: float
    starts: bool = False
    measured: bool = True
    source: Source = "other"
    is_confirmed: bool = False


class Marks(NamedTuple):
    """Each array is by location and mark, or with several items by item first.

    Marks of one `survey` share an offset, and −1 is none. The nominal walls of one date count as a survey.
    """

    years: Floats
    mm: Floats
    error_mm: Floats
    starts: Bools
    is_gauged: Bools
    survey: Ints
    is_confirmed: Bools

    @classmethod
    def of(cls, tracks: Sequence[Sequence[Mark]], survey_days: float) -> Marks:
        longest = max(map(len, tracks))
        surveys = survey_numbers((mark.day for track in tracks for mark in track), survey_days)
        shared: dict[tuple[Source, int], int] = {}

        def row(mark: Mark) -> tuple[float, ...]:
            survey = (
                -1
                if mark.source == "other"
                else shared.setdefault((mark.source, surveys[mark.day]), len(shared))
            )
            kind = mark.starts, mark.source == "gauge", mark.is_confirmed
            return years_of(mark.day), mark.mm, mark.error_mm, survey, *kind

        # A shorter track is padded with marks that start the wall each time, and so say nothing.
        padded = [
            [row(track[0]._replace(source="other"))] * (longest - len(track)) + list(map(row, track))
            for track in tracks
        ]
        years, mm, errors, survey, starts, gauged, confirmed = np.array(padded).transpose(2, 0, 1).copy()
        return cls(years, mm, errors, starts > 0, gauged > 0, survey.astype(np.int64), confirmed > 0)

    @classmethod
    def stacked(cls, items: Sequence[Marks]) -> Marks:
        return cls(*map(np.array, zip(*items, strict=True)))

    @property
    def content(self) -> tuple[object, ...]:
        return self.mm.shape, *(part.tobytes() for part in self)

    @property
    def shape(self) -> tuple[int, ...]:
        """Items of one shape can be worked out together."""
        return *self.mm.shape, self.surveys

    @property
    def surveys(self) -> int:
        return max(int(self.survey.max()) + 1, 1)


def survey_numbers(
    days: Iterable[date], survey_days: float, *, ends_with_quarter: bool = True
) -> dict[date, int]:
    """Days less than `survey_days` after a survey's first belong to it, unless a new quarter has begun.

    >>> days = [date(2020, 1, 5), date(2020, 2, 1), date(2020, 3, 30), date(2020, 4, 1)]
    >>> list(survey_numbers(days, 60).values())
    [0, 0, 1, 2]
    """
    found: dict[date, int] = {}
    first, number = date.min, -1
    for day in sorted(set(days)):
        is_new_quarter = (day.month - 1) // 3 != (first.month - 1) // 3
        if (day - first).days >= survey_days or (is_new_quarter and ends_with_quarter):
            first, number = day, number + 1
        found[day] = number
    return found
