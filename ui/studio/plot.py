"""What the studio's plots share: a frame with axes, painted in the colours of the Qt palette."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPalette, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from .workbench import Workbench

Align = Qt.AlignmentFlag
Limits = tuple[float, float, float, float]  # left, bottom, right, top
# Okabe and Ito's colours, which colour-blind readers tell apart: for light ground, and for dark.
DATA = "#0072b2", "#56b4e9"
MODEL = "#d55e00", "#e69f00"


class Plot(QWidget):
    """A subclass gives its `title`, sets `limits` when it has data, and `draw`s."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.bench = bench
        self.limits: Limits | None = None
        self.setMinimumSize(170, 170)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def title(self) -> str:
        raise NotImplementedError

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    @property
    def bounds(self) -> Limits:
        """The limits, or a unit square while there are none."""
        return self.limits or (0, 0, 1, 1)

    @property
    def frame(self) -> QRectF:
        line, digit = self.fontMetrics().height(), self.fontMetrics().horizontalAdvance("0")
        return QRectF(self.rect()).adjusted(6 * digit + 4, line + 8, -16, -2 * line - 6)

    def pixels(self, x: Any, y: Any) -> tuple[Any, Any]:
        frame, (left, bottom, right, top) = self.frame, self.bounds
        across, up = (x - left) / (right - left), (y - bottom) / (top - bottom)
        return frame.left() + across * frame.width(), frame.bottom() - up * frame.height()

    def point(self, x: float, y: float) -> QPointF:
        return QPointF(*self.pixels(x, y))

    def polygon(self, x: np.ndarray, y: np.ndarray) -> QPolygonF:
        return QPolygonF([QPointF(*each) for each in np.column_stack(self.pixels(x, y)).tolist()])

    def place(self, pixel: QPointF) -> tuple[float, float]:
        """The inverse of `point`."""
        frame, (left, bottom, right, top) = self.frame, self.bounds
        across, up = (pixel.x() - frame.left()) / frame.width(), (frame.bottom() - pixel.y()) / frame.height()
        return left + across * (right - left), bottom + up * (top - bottom)

    @property
    def ground(self) -> QColor:
        """The window's, because QGIS's own themes make plain widgets transparent."""
        base = self.window().palette().color(QPalette.ColorRole.Base)
        if 70 < base.lightness() < 200:  # no colour stands out against a middle grey
            return QColor("#eeeeee" if self.ink().lightness() < 128 else "#222222")
        return base

    def colour(self, pair: tuple[str, str], opacity: float = 1.0) -> QColor:
        colour = QColor(pair[self.ground.lightness() < 128])
        colour.setAlphaF(opacity)
        return colour

    def ink(self, opacity: float = 1.0) -> QColor:
        colour = QColor(self.window().palette().color(QPalette.ColorRole.Text))
        colour.setAlphaF(opacity)
        return colour

    def paintEvent(self, event: Any) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.ground)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.save()
            font = painter.font()
            font.setBold(True)
            painter.setFont(font)
            painter.setPen(self.ink())
            title = painter.fontMetrics().elidedText(
                self.title(), Qt.TextElideMode.ElideRight, self.width() - 8
            )
            painter.drawText(QRectF(self.rect()).adjusted(0, 3, 0, 0), Align.AlignHCenter, title)
            painter.restore()
            if self.limits:
                self.draw(painter)

    def draw_axes(self, painter: QPainter, caption: str) -> None:
        frame, (left, bottom, right, top) = self.frame, self.bounds
        line = self.fontMetrics().height()
        for x in _ticks(left, right, frame.width() / 55):
            at = self.point(x, bottom)
            self._rule(painter, at, self.point(x, top))
            painter.drawText(QRectF(at.x() - 40, at.y() + 2, 80, line), Align.AlignCenter, f"{x:g}")
        for y in _ticks(bottom, top, frame.height() / 28):
            at = self.point(left, y)
            self._rule(painter, at, self.point(right, y))
            painter.drawText(QRectF(0, at.y() - line / 2, at.x() - 8, line), Align.AlignRight, _short(y))
        painter.drawText(QRectF(0, frame.bottom() + line + 2, self.width(), line), Align.AlignCenter, caption)
        painter.setPen(QPen(self.ink(0.5), 1))
        painter.drawRect(frame)

    def _rule(self, painter: QPainter, start: QPointF, end: QPointF) -> None:
        painter.setPen(QPen(self.ink(0.1), 1))
        painter.drawLine(start, end)
        painter.setPen(self.ink(0.8))


def _ticks(low: float, high: float, room: float) -> Iterable[float]:
    """Multiples of a round step. There are at least two, and as many more as there is room for."""
    if not 0 < high - low < math.inf:
        return []
    least = (high - low) / max(int(room), 2)
    unit = 10.0 ** math.floor(math.log10(least))
    ticks = np.empty(0)
    for step in unit * np.array([10, 5, 2, 1]):
        if step >= least or len(ticks) < 2:
            ticks = np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step + 0.0
    return ticks.tolist()


def _short(number: float) -> str:
    """A tick's label in five characters or so: variances run from millionths to billions."""
    text = f"{number:g}"
    if len(text) <= 5:
        return text
    digits, exponent = f"{number:e}".split("e")
    return f"{float(digits):g}e{int(exponent)}"
