"""Runs independent jobs on threads. Processes are not used: they open new QGIS windows on Windows."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import TypeVar

import numpy as np

from .journal import Journal

Job = TypeVar("Job")
Result = TypeVar("Result")

# Beyond this, threads mostly wait for the interpreter lock while each holds its own working memory.
MAX_THREADS = 8
POLL_SECONDS = 0.1


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)


def run_jobs(
    work: Callable[[Job], Result], jobs: Iterable[Job], count: int, journal: Journal
) -> Iterator[tuple[Job, Result]]:
    """Yield each of about `count` jobs with its result, in order, reporting progress on the way.

    Jobs are drawn in the caller's thread, and only a few ahead, so memory does not grow with their number.
    Cancelling does not wait for the running jobs: they are pure, and their results are dropped.
    """
    # Freeing one large block teaches the C allocator to keep what jobs free, rather than fault it in again.
    np.empty(30_000_000, dtype=np.uint8)
    threads = thread_count()
    executor = ThreadPoolExecutor(threads, thread_name_prefix="jazida")
    waiting = iter(jobs)
    running: deque[tuple[Job, Future[Result]]] = deque()
    done = 0
    try:
        while True:
            running.extend(
                (job, executor.submit(work, job)) for job in islice(waiting, 3 * threads - len(running))
            )
            if not running:
                return
            job, future = running.popleft()
            finished = False
            while not finished:
                finished = bool(wait([future], POLL_SECONDS).done)
                journal.progress(min(done / max(count, 1), 1.0))
            yield job, future.result()
            done += 1
    finally:
        executor.shutdown(wait=False, cancel_futures=True)


def run_job(work: Callable[[], Result], journal: Journal) -> Result:
    """One long, pure call that cannot report progress, made so that it can still be cancelled."""
    ((_, result),) = run_jobs(lambda job: job(), [work], 1, journal)
    return result
