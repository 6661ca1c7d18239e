"""How well each location's readings fit a rate factor, for each choice of which readings are wrong.

For a given choice the model is linear and normal. With y the readings, o the surveys' offsets, L the table's
loss up to each reading and f the factor, the misfit is r = y − o + f L, and the likelihood is normal in r
with a precision matrix P. The wall's starting thickness is unknown, so P sees only differences. Arrays are by
item and location first. All of this is ours.
"""

from typing import NamedTuple

import numpy as np
import scipy

from bnrisk.core.arrays import Bools, Floats, Ints

# The choices that are followed for each location. In the last of them, the last reading is wrong.
CHOICES = 4
IMPOSSIBLE = -1e9
# Factors lie on a grid, so the readings may not fix one more finely than this share of it.
_GRID_BLUR = 0.04
# Choices with more wrong readings than this keep the first ones in common.
_OPEN_ERRORS = 2


class Readings(NamedTuple):
    """By item, location and mark. `lost` and `squares` are the integrals of the table's rate and its square.

    `linked` says which marks are compared with the one before, and so lacks the first. `gross` is the
    variance that a gross error adds, and is zero where there can be none.
    """

    mm: Floats
    lost: Floats
    squares: Floats
    variance: Floats
    gross: Floats
    linked: Bools
    survey: Ints


def times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("...ij,...j->...i", matrices, vectors))


def rough_factors(readings: Readings) -> Floats:
    """By location: near enough to size the yearly scatter. It is at least the item's median."""
    lost = (np.diff(readings.lost) * readings.linked).sum(axis=-1)
    thinned = -(np.diff(readings.mm) * readings.linked).sum(axis=-1)
    # Where the table's loss is small beside the gauge's error, this draws the factor towards 1.
    pull = readings.variance[..., -1] / 4
    factors = np.maximum((thinned * lost + pull) / (lost**2 + pull), 0.05)
    return np.asarray(np.maximum(factors, np.median(factors, axis=-1, keepdims=True)))


def scatter_share(readings: Readings) -> Floats:
    """By location: how much of a year's scatter is left in the mean rate over all of its readings."""
    lost, squares = (
        (np.diff(part) * readings.linked).sum(axis=-1) for part in (readings.lost, readings.squares)
    )
    return np.asarray(squares / np.maximum(lost, 1e-9) ** 2)


def precision(readings: Readings, factors: Floats, scatter: float) -> tuple[Floats, Floats]:
    """P with no wrong reading, and the logarithm of the covariance's determinant.

    `scatter` is the variance of a year's loss, over the square of its median.
    """
    count = readings.mm.shape[-1]
    steps = np.diff(np.eye(count), axis=0) * readings.linked[..., None]
    lost, squares = (np.diff(part) * readings.linked for part in (readings.lost, readings.squares))
    blurred = scatter * scatter_share(readings)
    blur = (np.sqrt(np.maximum(_GRID_BLUR**2 - blurred, 0)) * factors)[..., None] * lost
    alone = np.where(readings.linked, scatter * factors[..., None] ** 2 * squares, 1)
    covariance = (steps * readings.variance[..., None, :]) @ steps.mT
    covariance += alone[..., None] * np.eye(count - 1) + blur[..., None] * blur[..., None, :]
    return steps.mT @ np.linalg.inv(covariance) @ steps, np.linalg.slogdet(covariance).logabsdet


def loosened(matrices: Floats, along: Floats, variance: Floats) -> Floats:
    """P, if the misfit may also hold a normal multiple of the vector `along` (Sherman and Morrison)."""
    column = times(matrices, along)
    gain = variance / (1 + variance * np.vecdot(column, along))
    return np.asarray(matrices - (gain[..., None] * column)[..., None] * column[..., None, :])


def with_wrong(matrices: Floats, wrong: Bools, gross: Floats) -> tuple[Floats, Floats]:
    """P if these readings are wrong, and what that adds to the logarithm of the determinant."""
    left, added, marks = wrong.copy(), np.zeros(wrong.shape[:-1]), np.arange(wrong.shape[-1])
    while left.any():
        chosen = left & (marks == left.argmax(axis=-1)[..., None])
        along, variance = chosen.astype(np.float64), np.vecdot(gross, chosen)
        added += np.log1p(variance * np.vecdot(np.diagonal(matrices, 0, -2, -1), along))
        matrices, left = loosened(matrices, along, variance), left & ~chosen
    return np.broadcast_to(matrices, (*wrong.shape, len(marks))), added


def _gains(matrices: Floats, misfit: Floats, gross: Floats, wrong: Bools, log_odds: float) -> Floats:
    """By mark: the logarithm of the odds that it is wrong too."""
    matrices = with_wrong(matrices, wrong, gross)[0]
    growth = 1 + gross * np.diagonal(matrices, 0, -2, -1)
    gains = log_odds + 0.5 * (gross * times(matrices, misfit) ** 2 / growth - np.log(growth))
    return np.asarray(np.where((gross > 0) & ~wrong, gains, IMPOSSIBLE))


def likeliest_wrong(matrices: Floats, misfit: Floats, gross: Floats, log_odds: float) -> Ints:
    """By mark: its place, from 1, among the readings that are likelier wrong than not; or else 0."""
    places, marks = np.zeros(misfit.shape, dtype=np.int64), np.arange(misfit.shape[-1])
    for place in range(1, max(len(marks) // 3, 1) + 1):
        gains = _gains(matrices, misfit, gross, places > 0, log_odds)
        if not (chosen := (marks == gains.argmax(axis=-1)[..., None]) & (gains > 0)).any():
            break
        places[chosen] = place
    return places


class Choices(NamedTuple):
    """`wrong` and `is_possible` are by choice. `others` has, by mark, the rough chance of the choices that
    are not followed and call it wrong.
    """

    wrong: Bools
    is_possible: Bools
    others: Floats


def choices(matrices: Floats, misfit: Floats, gross: Floats, log_odds: float) -> Choices:
    """The `CHOICES` that are worth following. Here P must allow for any likely factor.

    They are taken from: no further wrong reading, any one, and the likeliest one with any second.
    """
    places = likeliest_wrong(matrices, misfit, gross, log_odds)
    settled = (places > 0) & (places <= places.max(axis=-1, keepdims=True) - _OPEN_ERRORS)
    each = np.eye(misfit.shape[-1], dtype=bool)
    single = _gains(matrices, misfit, gross, settled, log_odds)
    with_best = settled | each[single.argmax(axis=-1)]
    double = single.max(axis=-1, keepdims=True) + _gains(matrices, misfit, gross, with_best, log_odds)
    wrong = np.concatenate([settled[..., None, :] | each, with_best[..., None, :] | each], axis=-2)
    scores = np.concatenate([single, double], axis=-1)
    is_last = wrong[..., -1] & ~settled[..., -1:]
    of_earlier, of_last = np.where(is_last, IMPOSSIBLE, scores), np.where(is_last, scores, IMPOSSIBLE)
    earlier = np.argsort(-of_earlier, axis=-1, kind="stable")[..., : CHOICES - 2]
    last = of_last.argmax(axis=-1)[..., None]
    kept = np.concatenate([earlier, last], axis=-1)
    kept_scores = [np.take_along_axis(of_earlier, earlier, -1), np.take_along_axis(of_last, last, -1)]
    is_possible = np.concatenate([np.zeros(last.shape), *kept_scores], axis=-1) > IMPOSSIBLE / 2
    followed = np.concatenate(
        [settled[..., None, :], np.take_along_axis(wrong, kept[..., None], -2)], axis=-2
    )
    chances = scipy.special.softmax(np.concatenate([scores, np.zeros(last.shape)], axis=-1), axis=-1)[
        ..., :-1
    ]
    np.put_along_axis(chances, kept, 0, -1)
    return Choices(followed, is_possible, np.einsum("...c,...cm->...m", chances, wrong))
