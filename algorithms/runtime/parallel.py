"""Runs independent jobs on threads, or on the run's workers.

No process is ever started here: that would open new QGIS windows on Windows.
"""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from .journal import Journal, Submit

Job = TypeVar("Job")
Result = TypeVar("Result")

# Beyond this, threads mostly wait for the interpreter lock while each holds its own working memory.
MAX_THREADS = 8
POLL_SECONDS = 0.1

_this_thread = threading.local()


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
    threads, over = thread_count(), threading.Event()
    executor = ThreadPoolExecutor(threads, "jazida", setattr, (_this_thread, "run_is_over", over))
    try:
        yield from _in_order(lambda job: executor.submit(work, job), threads, jobs, count, journal)
    finally:
        over.set()
        executor.shutdown(wait=False, cancel_futures=True)


def stop_if_abandoned() -> None:
    """A long job calls this between its steps, so that it does not keep a core busy after its run has ended."""
    if hasattr(_this_thread, "run_is_over") and _this_thread.run_is_over.is_set():
        raise CancelledError


def send_jobs(
    work: Callable[[Any], Result],
    jobs: Iterable[Job],
    count: int,
    journal: Journal,
    part: Callable[[Job], Any] = lambda job: job,
) -> Iterator[tuple[Job, Result]]:
    """As `run_jobs`, but on the journal's workers if it has any. `work` is given each job's `part`.

    Both must be picklable, and made only of the core: workers have no QGIS.
    """
    if journal.workers is None:
        yield from run_jobs(lambda job: work(part(job)), jobs, count, journal)
        return
    with journal.workers.doing(work, journal) as (submit, width):
        yield from _in_order(lambda job: submit(part(job)), width, jobs, count, journal)


def run_job(work: Callable[[], Result], journal: Journal) -> Result:
    """One long, pure call that cannot report progress, made so that it can still be cancelled."""
    ((_, result),) = run_jobs(lambda job: job(), [work], 1, journal)
    return result


def _in_order(
    submit: Submit, width: int, jobs: Iterable[Job], count: int, journal: Journal
) -> Iterator[tuple[Job, Any]]:
    waiting = iter(jobs)
    running: deque[tuple[Job, Future]] = deque()
    done = 0
    try:
        while True:
            running.extend((job, submit(job)) for job in islice(waiting, 3 * width - len(running)))
            if not running:
                return
            job, future = running[0]
            finished = False
            while not finished:
                finished = bool(wait([future], POLL_SECONDS).done)
                journal.progress(min(done / max(count, 1), 1.0))
            running.popleft()
            yield job, future.result()
            done += 1
    finally:
        for _, future in running:
            future.cancel()
