"""The studio on a small survey, and a user's hands: mouse events go through the window, as real ones do."""

import time

import numpy as np
from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QColor, QPalette
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QLineEdit, QMainWindow

from jazida.algorithms.variography.formats.model_text import parse_model
from jazida.ui.studio.window import Studio

from .qgis_app import point_layer, start

start()

LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
MODEL = "0.2 nugget + 0.6 spherical(300, 150)"


class Desktop(QMainWindow):
    """The few parts of QGIS's own window that the plugin uses. Only QGIS Desktop can make the real one."""

    def __init__(self):
        super().__init__()
        self._menu = self.menuBar().addMenu("Plugins")
        self._bar, self._canvas, self._layer = QgsMessageBar(self), QgsMapCanvas(self), None

    def mainWindow(self):
        return self

    def pluginMenu(self):
        return self._menu

    def messageBar(self):
        return self._bar

    def mapCanvas(self):
        return self._canvas

    def browserModel(self):
        return None

    def activeLayer(self):
        return self._layer

    def setActiveLayer(self, layer):
        self._layer = layer

    def zoomToActiveLayer(self):
        self._canvas.setExtent(self._layer.extent())


def survey(count=120, **columns):
    """A positive `grade` that changes slowly northwards and quickly eastwards, in the project."""
    random = np.random.default_rng(1)
    points = random.uniform(0, 1000, (count, 2))
    grade = 5 + np.sin(points[:, 0] / 70) + np.sin(points[:, 1] / 200) + random.normal(0, 0.3, count)
    return QgsProject.instance().addMapLayer(point_layer(points + 500_000, grade=grade, **columns))


def palette(theme):
    colours = QPalette(QColor("#efefef" if theme == "light" else "#353535"))
    colours.setColor(QPalette.ColorRole.Base, QColor("white" if theme == "light" else "#202020"))
    return colours


def opened(layer, model=MODEL):
    studio = Studio(layer)
    studio.resize(1280, 700)
    studio.show()
    return settled(studio, model)


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        QApplication.processEvents()
        time.sleep(0.002)
    QApplication.processEvents()


def settled(studio, model=None):
    """Once all work has ended. A `model` takes the place of the slow automatic fit."""
    if model:
        until(lambda: not studio.bench.reading.is_busy)
        studio.bench.replace_model(parse_model(model))
    until(lambda: not studio.bench.is_busy)
    return studio


def drag(widget, start, end=None):
    window = widget.window()
    start, end = (widget.mapTo(window, QPointF(at).toPoint()) for at in (start, end or start))
    QTest.mousePress(window.windowHandle(), LEFT, NO_KEY, start)
    for at in (start + end) / 2, end:
        QTest.mouseMove(window.windowHandle(), at)
    QTest.mouseRelease(window.windowHandle(), LEFT, NO_KEY, end)


def click(widget):
    QApplication.processEvents()
    QTest.mouseClick(widget, LEFT)


def type_in(line, text):
    line.selectAll()
    QTest.keyClicks(line, text)
    QTest.keyClick(line, Qt.Key.Key_Return)


def click_and_choose(button, path):
    def choose():
        dialog = QApplication.activeModalWidget()
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    QTimer.singleShot(0, choose)
    QTest.mouseClick(button, LEFT)
