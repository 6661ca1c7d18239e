"""Uses the other cores, for work in NumPy, Arrow or hashlib that does not hold Python's lock."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

_Given = TypeVar("_Given")
_Found = TypeVar("_Found")
# More would only queue for the lock between their calls.
_MOST_THREADS = 4


def in_parallel(work: Callable[[_Given], _Found], values: Sequence[_Given]) -> list[_Found]:
    """
    >>> in_parallel(abs, range(-3, 2))
    [3, 2, 1, 0, 1]
    """
    count = min(os.cpu_count() or 1, _MOST_THREADS, len(values))
    if count < 2:
        return list(map(work, values))
    parts = [
        values[start:end] for start, end in pairwise(len(values) * at // count for at in range(count + 1))
    ]
    with ThreadPoolExecutor(count) as pool:
        return [own for part in pool.map(lambda part: list(map(work, part)), parts) for own in part]
