"""Time-outs and a bounded retry."""

import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from time import sleep
from typing import Any

from bnrisk.connectors.interface import PassingError, SourceError

_FIRST_WAIT_SECONDS = 0.5
_LONGEST_WAIT_SECONDS = 30
_FINISHED = object()


def cause_of(error: BaseException) -> str:
    return " ".join(str(error).split()).rstrip(".") or type(error).__name__


def timed_out(seconds: float) -> PassingError:
    return PassingError(f"no answer came within the `timeout` of {seconds:g} s")


def retrying[Value](call: Callable[[], Value], retries: int) -> Value:
    """The last failure is raised as a SourceError, so that retries inside retries do not multiply."""
    for tries in count(1):
        try:
            return call()
        except OSError as error:
            if tries > retries:
                raise SourceError(cause_of(error) + (f" (tried {tries} times)" if retries else "")) from None
            wait = max(_FIRST_WAIT_SECONDS * 2 ** (tries - 1), getattr(error, "wait", 0))
        sleep(min(wait, _LONGEST_WAIT_SECONDS))
    raise AssertionError


def each_within[Value](seconds: float, produce: Callable[[], Iterable[Value]]) -> Iterator[Value]:
    """What `produce` gives, as long as each part comes in time.

    Not every driver has a time-out, so it runs in a thread that can be left behind.
    """
    parts: queue.SimpleQueue[Any] = queue.SimpleQueue()
    abandoned = threading.Event()

    def work() -> None:
        try:
            for part in produce():
                if abandoned.is_set():
                    break
                parts.put(part)
            parts.put(_FINISHED)
        except Exception as error:
            parts.put(error)

    threading.Thread(target=work, daemon=True).start()
    try:
        while (part := parts.get(timeout=seconds)) is not _FINISHED:
            if isinstance(part, Exception):
                raise part
            yield part
    except queue.Empty:
        raise timed_out(seconds) from None
    finally:
        abandoned.set()
