"""Array types, and the one rule for comparing a value with an edge."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
FloatsLike = float | Sequence[float] | Floats
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Index = int | np.integer[Any]
# The smallest difference that `tidy` keeps. No tidied value lies between x and x + STEP.
STEP = 1e-9


def tidy(values: ArrayLike) -> Floats:
    """Round away conversion noise, so that 500 °F is exactly 260 °C."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(np.asarray(values, dtype=np.float64).round(9))


def state_index(values: ArrayLike, edges: Sequence[float]) -> Ints:
    """The state that each value falls in. A value on an edge belongs to the lower state.

    >>> state_index([260.0, 260.1], [232, 260, 288]).tolist()
    [1, 2]
    """
    return np.asarray(np.searchsorted(edges, tidy(values), side="left"), dtype=np.int64)


def spans(owners: NDArray[np.integer[Any]], count: int) -> list[slice]:
    """Where each of the numbers under `count` lies among the sorted `owners`.

    >>> spans(np.array([0, 0, 2]), 3)
    [slice(0, 2, None), slice(2, 2, None), slice(2, 3, None)]
    """
    starts = owners.searchsorted(np.arange(count + 1, dtype=owners.dtype))
    return [slice(*ends) for ends in pairwise(starts.tolist())]
