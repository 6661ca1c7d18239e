"""Runs whole jobs in this process, in processes of this computer, or on a Dask cluster."""

import gc
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any

from bnrisk.core.errors import missing_extra, refuse
from bnrisk.core.tuning import tune_own_process

_WAIT_SECONDS = 30
# A job that ends this many workers is taken to be the cause.
_MOST_TRIES = 3


def here[Job, Done](work: Callable[[Job], Done], jobs: Sequence[Job]) -> Iterator[tuple[Job, Done]]:
    for job in jobs:
        yield job, _and_tidy(work, job)


def _and_tidy[Job, Done](work: Callable[[Job], Done], job: Job) -> Done:
    """One job's garbage must not add to the next one's memory."""
    done = work(job)
    gc.collect()
    return done


def in_processes[Job, Done](
    work: Callable[[Job], Done], jobs: Sequence[Job], count: int
) -> Iterator[tuple[Job, Done | Exception]]:
    """As they finish. Each worker has a pool of its own, so that losing one disturbs no other."""
    # Unlike the standard library's, these processes do not run the caller's script again.
    from loky import ProcessPoolExecutor

    made: list[Any] = []
    idle: SimpleQueue[Any] = SimpleQueue()
    is_stopped = False

    def new_pool() -> Any:
        made.append(pool := ProcessPoolExecutor(1, initializer=tune_own_process))
        return pool

    def run(job: Job) -> tuple[Job, Done | Exception]:
        for tries_left in reversed(range(_MOST_TRIES)):
            pool = idle.get()
            try:
                return job, pool.submit(_and_tidy, work, job).result()
            except BrokenExecutor as error:
                if is_stopped:
                    raise
                pool = new_pool()
                if not tries_left:
                    return job, error
            finally:
                idle.put(pool)
        raise AssertionError

    for _ in range(count := min(count, len(jobs))):
        idle.put(new_pool())
    with ThreadPoolExecutor(count) as threads:
        try:
            yield from (
                future.result() for future in as_completed([threads.submit(run, job) for job in jobs])
            )
        finally:
            is_stopped = True
            threads.shutdown(wait=False, cancel_futures=True)
            for pool in made:
                pool.shutdown(kill_workers=True)


@contextmanager
def cluster(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError as error:
        raise missing_extra("scheduler", "cluster", error) from None
    try:
        client = Client(address, timeout=_WAIT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise refuse(address, f"no Dask scheduler answers here ({error}).") from None
    with client:
        yield client


def on_cluster[Job, Done](
    work: Callable[[Job], Done], jobs: Sequence[Job], client: Any
) -> Iterator[tuple[Job, Done | Exception]]:
    """In order. The scheduler gives a lost worker's job to another."""
    futures = [client.submit(_and_tidy, work, job, pure=False) for job in jobs]
    stopped: Exception | None = None
    for job, future in zip(jobs, futures, strict=True):
        while not (future.done() or stopped):
            try:
                future.exception(_WAIT_SECONDS)
            except TimeoutError:
                stopped = _without_workers(client)
            except Exception as error:
                stopped = error
        try:
            yield job, future.result(_WAIT_SECONDS) if future.done() or stopped is None else stopped
        except Exception as error:
            yield job, error


def _without_workers(client: Any) -> Exception | None:
    """Dask would wait for ever for a worker that never comes."""
    try:
        client.wait_for_workers(1, timeout=_WAIT_SECONDS)
    except Exception as error:
        return error
    return None
