"""How the core speaks to whoever runs it: notes, warnings, progress and cancelling."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any, TypeVar

from .checks import Finding, not_checked
from .errors import Cancelled
from .gathering import merge_repeats

Item = TypeVar("Item")
Submit = Callable[[Any], Future]


class Workers:
    """Somewhere else to run jobs: any executor, which stays its owner's to shut down."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    @contextmanager
    def doing(self, work: Callable[[Any], Any], journal: Journal) -> Iterator[tuple[Submit, int]]:
        """A function that starts `work` on a job, and how many jobs can run at once."""
        yield (lambda job: self._executor.submit(work, job)), os.cpu_count() or 1


class Journal:
    """Keeps each message once, for the log and the report. Subclasses connect it to a user."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.findings: list[Finding] = []  # how each check came out
        self.workers: Workers | None = None  # where `send_jobs` goes, in place of this computer's threads
        self._start, self._width = 0.0, 1.0
        self._held: list[str] | None = None

    def note(self, text: str) -> None:
        """Record a fact about the run, such as what was skipped or chosen."""
        self._record(self.notes, text, warning=False)

    def warn(self, text: str) -> None:
        """Record a reason to doubt the result, in plain words and with what to do about it."""
        if self._held is None:
            self._record(self.warnings, text, warning=True)
        else:
            self._held.append(text)

    def checked(self, *findings: Finding) -> list[str]:
        """Keep findings for the report, and log those that could not run. Gives the subjects that failed."""
        self.findings += findings
        if unchecked := not_checked(findings):
            self.note(unchecked)
        return [each.subject for each in findings if each.failed]

    @contextmanager
    def gathering(self, names: Collection[str]) -> Iterator[None]:
        """Hold back the enclosed work's warnings, and give one for all those that say the same of these fields."""
        held: list[str] = []
        outer, self._held = self._held, held
        try:
            yield
        finally:
            self._held = outer
            for text in merge_repeats(held, names):
                self.warn(text)

    def progress(self, fraction: float) -> None:
        """Report how far the current stage is. Long work calls this every second, so that it can stop."""
        if self._is_cancelled():
            raise Cancelled
        self._show_progress(self._start + self._width * fraction)

    @contextmanager
    def stage(self, start: float, end: float) -> Iterator[None]:
        """Give the enclosed work the part of the current stage between two fractions."""
        outer = self._start, self._width
        self._start, self._width = self._start + self._width * start, self._width * (end - start)
        try:
            yield
        finally:
            self._start, self._width = outer

    @contextmanager
    def using(self, workers: Workers | None) -> Iterator[None]:
        """Send the enclosed work's jobs to these workers; with None, keep them on this computer."""
        outer, self.workers = self.workers, workers
        try:
            yield
        finally:
            self.workers = outer

    def worded(self, text: str) -> str:
        """A message for this journal's reader: in their language, with their names for the settings."""
        return text

    def _record(self, messages: list[str], text: str, warning: bool) -> None:
        text = self.worded(text)
        if text not in messages:
            messages.append(text)
            self._show_message(text, warning)

    def _is_cancelled(self) -> bool:
        return False

    def _show_progress(self, fraction: float) -> None:
        """Nobody is watching a plain journal."""

    def _show_message(self, text: str, warning: bool) -> None:
        """Nobody is watching a plain journal."""


class Silent(Journal):
    """For inner or repeated work: its messages go nowhere, but progress and cancelling still work."""

    def __init__(self, outer: Journal) -> None:
        super().__init__()
        self._outer, self.workers = outer, outer.workers

    def _show_progress(self, fraction: float) -> None:
        self._outer.progress(fraction)


def paced(items: Iterable[Item], journal: Journal) -> Iterator[Item]:
    """The items, with a chance to cancel every so often."""
    for count, item in enumerate(items):
        if count % 2000 == 0:
            journal.progress(0.0)
        yield item
