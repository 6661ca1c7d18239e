"""Surveys, checked and turned into the losses that a forecast is fitted to."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from bnrisk.arrays import Floats
from bnrisk.errors import Problems, listing, refuse
from bnrisk.readers.surveys import Survey, WallReading
from bnrisk.wall.campaigns import as_array, campaigns, deepest_by_location, loss_of
from bnrisk.wall.loss_history import LossHistory
from bnrisk.workflows.standalone import (
    load_codes,
)


def limit_of_loss(
    readings: Sequence[WallReading], nominal: float | None, required: float | None
) -> float | None:
    """The least loss that takes any location to its required thickness."""
    walls = [
        (own.nominal or nominal, required if own.required is None else own.required) for own in readings
    ] or [(nominal, required)]
    if required is not None and any(wall is None for wall, _ in walls):
        raise refuse("required", "needs the nominal thickness as well, to make a limit of loss.")
    limit = min((wall - least for wall, least in walls if wall and least is not None), default=None)
    if limit is not None and limit <= 0:
        raise refuse("required", "the required thickness is not below the nominal.")
    return limit


def loss_history(
    survey: Survey,
    readings: list[WallReading],
    nominal: float | None,
    since: date | None,
    warnings: list[str],
) -> tuple[LossHistory, Floats]:
    """The dated surveys, and the latest losses whether or not they are dated."""
    problems = Problems()
    if replaced := next((own for own in readings if own.event == "replaced"), None):
        raise refuse(
            replaced.place,
            "a replacement starts the loss again. Leave out the readings from before it, and the event.",
        )
    found = campaigns(readings, load_codes(None).least_interval_days)
    if not found:
        raise refuse(survey.files[0].name, "has no readings.")
    since = since or next((own.in_service for own in readings if own.in_service), None)
    if since and found[0].day and found[0].day < since:
        raise refuse("in_service", f"{since} is after the first survey, of {found[0].day}.")
    walls = {own.cml: own.value for own in readings if own.event == "nominal"}
    if (
        survey.measure == "thickness"
        and len(found) > 1
        and not (nominal or walls or any(own.nominal for own in readings))
    ):
        warnings.append("With no nominal thickness, loss counts from the first survey.")
        depths = [
            deepest_by_location(own.readings, [-reading.value for reading in own.readings]) for own in found
        ]
        losses = [
            {name: round(depth - depths[0][name], 12) for name, depth in own.items() if name in depths[0]}
            for own in depths
        ]
        since = None
        if unseen := depths[-1].keys() - depths[0].keys():
            warnings.append(
                f"Left out, as the first survey does not have them: {listing(sorted(unseen), 5)}. "
                "Give --nominal to use them."
            )
    else:
        losses = [
            deepest_by_location(
                own.readings,
                [
                    loss_of(reading, survey, walls.get(reading.cml, nominal), problems)
                    for reading in own.readings
                ],
            )
            for own in found
        ]
    problems.raise_any()
    days = [own.day for own in found if own.day]
    if (
        len(days) > 1
        and losses[-1]
        and (
            missed := {
                name: loss for own in losses[:-1] for name, loss in own.items() if name not in losses[-1]
            }
        )
    ):
        worst = max(missed, key=missed.__getitem__)
        if missed[worst] > np.median(list(losses[-1].values())):
            warnings.append(
                f"The last survey missed {len(missed)} earlier locations, which the forecast leaves out. "
                f"The worst, {worst}, had lost {missed[worst]:.4g}."
            )
    return LossHistory(days, losses[: len(days)], since if days and since != days[-1] else None), as_array(
        losses[-1]
    )
