"""Slow work off the window's thread. Only the answer to the latest question is ever delivered."""

from __future__ import annotations

import threading
import traceback
from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication, QgsMessageLog, QgsTask
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...algorithms.runtime.errors import Cancelled, InputError
from ...algorithms.runtime.journal import Journal
from ...processing_provider.compat import QUIET_TASK

Work = Callable[[Journal], Any]
PATIENCE_SECONDS = 2.0


class Lane(QObject):
    """One kind of work. `journal` is that of the last work to end, and `problem` is why it failed, if it did."""

    done = pyqtSignal(object)
    changed = pyqtSignal()

    def __init__(self, title: str, parent: QObject, delay: int) -> None:
        """Work waits `delay` milliseconds, so that a burst of changes starts it once."""
        super().__init__(parent)
        self.title, self.journal, self.problem = title, Journal(), ""
        self._wanted: Work | None = None
        self._tasks: list[_Task] = []  # Python must hold each until QGIS has finished with it
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(delay)
        self._timer.timeout.connect(self._launch)

    @property
    def is_busy(self) -> bool:
        return self._wanted is not None

    def start(self, work: Work) -> None:
        """`work` must touch no widget, layer or project."""
        self._replace(work)
        self._timer.start()

    def clear(self) -> None:
        self._timer.stop()
        self._replace(None)

    def wait(self) -> None:
        """After `clear`. A thread still in Python would crash a QGIS that is quitting."""
        for task in self._tasks:
            task.idle.wait(PATIENCE_SECONDS)

    def _replace(self, work: Work | None) -> None:
        self._wanted, self.journal, self.problem = work, Journal(), ""
        for task in list(self._tasks):
            task.abandon()
        self.changed.emit()

    def _launch(self) -> None:
        if self._wanted is not None:
            self._tasks.append(_Task(self.title, self._wanted, self._finish))
            QgsApplication.taskManager().addTask(self._tasks[-1])

    def _finish(self, task: _Task, succeeded: bool) -> None:
        self._tasks.remove(task)
        if not task.is_abandoned:
            self._wanted, self.journal, self.problem = None, task.journal, task.problem
            if succeeded:
                self.done.emit(task.result)
            self.changed.emit()


class _Task(QgsTask):
    def __init__(self, title: str, work: Work, finish: Callable[[_Task, bool], None]) -> None:
        super().__init__(f"Jazida: {title}", QUIET_TASK)
        self._work, self._finish = work, finish
        self.journal, self.result = _TaskJournal(), None
        self.problem = f"{title} was cancelled."
        self.is_abandoned = False
        self.idle = threading.Event()
        self.idle.set()

    def abandon(self) -> None:
        self.is_abandoned = True
        self.cancel()

    def cancel(self) -> None:
        self.journal.is_cancelled = True
        super().cancel()

    def run(self) -> bool:
        self.idle.clear()
        try:
            self.journal.progress(0.0)
            self.result, self.problem = self._work(self.journal), ""
        except Cancelled:
            return False
        except InputError as error:
            self.problem = str(error)
        except Exception as error:  # one that leaves this thread would abort QGIS
            QgsMessageLog.logMessage(traceback.format_exc(), "Jazida")
            self.problem = f"Unexpected error: {error!r}. The message log has more."
        finally:
            self.idle.set()
        return not self.problem

    def finished(self, succeeded: bool) -> None:
        self._finish(self, succeeded)


class _TaskJournal(Journal):
    is_cancelled = False

    def _is_cancelled(self) -> bool:
        return self.is_cancelled
