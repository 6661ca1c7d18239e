"""How bnrisk uses the computer's threads and memory."""

import gc
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import Lock

_lock, _limits = Lock(), ExitStack()
_inside = 0


def tune_own_process() -> None:
    """For a process of bnrisk's own, before it imports NumPy."""
    # Its objects mostly last, so looking for garbage only costs time.
    gc.set_threshold(1_000_000, 20, 20)
    # NumPy and SciPy would each start threads that spin while idle, and that an update never uses.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Its matrices are small, and on a busy computer the threads that share one wait for each other.

    The limit is the whole process's, so the caller's comes back when the last thread that needs it is done.
    """
    global _inside
    with _lock:
        if not _inside:
            # Only a library that is loaded can be limited.
            import numpy  # noqa: F401
            from threadpoolctl import threadpool_limits

            _limits.enter_context(threadpool_limits(1, user_api="blas"))
        _inside += 1
    try:
        yield
    finally:
        with _lock:
            _inside -= 1
            if not _inside:
                _limits.close()
