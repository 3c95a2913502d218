"""Has QGIS's main thread do something for a run, since only it may change the project's layers.

`postProcessAlgorithm` will not do: it cannot fail a run, and for a model's steps it runs in the worker thread.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from functools import cache

from qgis.PyQt.QtCore import QCoreApplication, QObject, QThread, pyqtSignal, pyqtSlot


class _Errands(QObject):
    sent = pyqtSignal(object, object)

    @pyqtSlot(object, object)
    def do(self, errand: Callable[[], None], outcome: Future[None]) -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                errand()
                outcome.set_result(None)
            except Exception as error:  # raised again in the thread that waits
                outcome.set_exception(error)


def is_main_thread() -> bool:
    return QThread.currentThread() == QCoreApplication.instance().thread()


def send(errand: Callable[[], None]) -> Future[None]:
    """From the main thread, it is done at once. From another, it can be cancelled until it has begun."""
    outcome: Future[None] = Future()
    _errands().sent.emit(errand, outcome)
    return outcome


@cache
def _errands() -> _Errands:
    errands = _Errands()
    errands.moveToThread(QCoreApplication.instance().thread())
    errands.sent.connect(errands.do)
    return errands
