import threading
from concurrent.futures import CancelledError
from itertools import count

import pytest

from jazida.algorithms.runtime.errors import Cancelled
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.runtime.parallel import run_jobs, stop_if_abandoned, thread_count


class Watcher(Journal):
    def __init__(self):
        super().__init__()
        self.cancelled, self.shown = False, []

    def _is_cancelled(self):
        return self.cancelled

    def _show_progress(self, fraction):
        self.shown.append(fraction)


def test_results_keep_their_order_and_progress_stays_in_its_stage():
    journal = Watcher()
    with journal.stage(0.5, 1), journal.stage(0, 0.5):
        assert list(run_jobs(abs, range(0, -50, -1), 50, journal)) == [(-n, n) for n in range(50)]
    assert (min(journal.shown), max(journal.shown)) == pytest.approx((0.5, 0.745))


def test_only_a_few_jobs_are_drawn_ahead():
    jobs = count()
    next(run_jobs(abs, jobs, 10**9, Journal()))
    assert next(jobs) <= 3 * thread_count()


def test_cancelling_does_not_wait_for_a_running_job():
    journal, release, finished = Watcher(), threading.Event(), threading.Event()

    def work(_):
        journal.cancelled = True
        release.wait(20)
        finished.set()

    with pytest.raises(Cancelled):
        list(run_jobs(work, [0], 1, journal))
    assert not finished.is_set()
    release.set()


def test_a_job_is_stopped_once_its_own_run_has_ended():
    journal, release, stopped = Watcher(), threading.Event(), threading.Event()

    def work(_):
        stop_if_abandoned()
        journal.cancelled = True
        release.wait(20)
        try:
            stop_if_abandoned()
        except CancelledError:
            stopped.set()

    with pytest.raises(Cancelled):
        list(run_jobs(work, [0], 1, journal))
    assert list(run_jobs(lambda _: stop_if_abandoned(), [0], 1, Journal())) == [(0, None)]
    release.set()
    assert stopped.wait(20)


def test_a_jobs_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(run_jobs(lambda n: 1 / n, [1, 0], 2, Journal()))
