"""The two small maps: the variogram map, on which the direction is turned, and the kriged preview."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPen

from ...algorithms.notation.numbers import rounded
from ...algorithms.results.colours import Ramp
from ...algorithms.runtime.translation import tr
from ...algorithms.variography.editing import outline
from ...algorithms.variography.ellipsoid import principal_axes
from ...processing_provider.compat import mouse_position
from .plot import Align, Limits, Plot
from .workbench import Workbench

MOST_DOTS = 600
_SHADES = np.array([[*bytes.fromhex(colour[1:]), 255] for colour in Ramp.VALUE.colours(256)], np.uint8)


class _Map(Plot):
    """North up, at one scale both ways, above a colour bar."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._image, self._ends = QImage(), (0.0, 1.0)
        self._bar = _coloured(np.linspace(0, 1, 64)[None], 0.0, 1.0)

    def show_cells(self, cells: np.ndarray, limits: Limits) -> None:
        self.limits, self._ends = limits, Ramp.VALUE.limits(cells)
        self._image = _coloured(cells, *self._ends)

    @property
    def frame(self) -> QRectF:
        line, (left, bottom, right, top) = self.fontMetrics().height(), self.bounds
        room = QRectF(self.rect()).adjusted(8, line + 8, -8, -line - 12)
        scale = min(room.width() / (right - left), room.height() / (top - bottom))
        frame = QRectF(0, 0, scale * (right - left), scale * (top - bottom))
        frame.moveCenter(room.center())
        return frame

    def draw(self, painter: QPainter) -> None:
        line, middle = self.fontMetrics().height(), self.width() / 2
        painter.drawImage(self.frame, self._image)
        top, half = self.height() - line - 5, min(self.width() / 5, 70)
        painter.drawImage(QRectF(middle - half, top + 3, 2 * half, line - 6), self._bar)
        painter.setPen(self.ink(0.8))
        low, high = (f"{rounded(end, 3):g}" for end in self._ends)
        painter.drawText(QRectF(0, top, middle - half - 5, line), Align.AlignRight, low)
        painter.drawText(QRectF(middle + half + 5, top, middle, line), Align.AlignLeft, high)
        painter.setClipRect(self.frame)


class DirectionMap(_Map):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setToolTip(
            tr(
                "The variogram in every level direction, north up. Dark is alike. Click or drag along the dark "
                "trough to turn the variograms and the model. The ellipses are the model's ranges."
            )
        )
        bench.data_changed.connect(self._refresh)
        bench.model_changed.connect(self.update)
        bench.look_along.connect(self._repaint)

    def title(self) -> str:
        if self.bench.map is None:
            return tr("Variogram map")
        return tr(f"Variogram map, ±{rounded(self.bench.map.half_width, 2):,g}")

    def draw(self, painter: QPainter) -> None:
        super().draw(painter)
        reach, model = 2 * self.bounds[2], self.bench.model
        along, across = (
            np.outer(axis[:2], [-reach, reach]) for axis in principal_axes(self.bench.plan.azimuth)[:2]
        )
        lines = [(along, Qt.PenStyle.SolidLine), (across, Qt.PenStyle.DotLine)]
        lines += [
            (outline(s.ellipsoid).T, Qt.PenStyle.SolidLine) for s in (model.structures if model else ())
        ]
        for points, style in lines:
            polygon = self.polygon(*np.clip(points, -50 * reach, 50 * reach))
            # White on black shows against both ends of the ramp.
            for pen in QPen(QColor(0, 0, 0, 130), 3), QPen(QColor("white"), 1.4, style):
                painter.setPen(pen)
                painter.drawPolyline(polygon)

    def mousePressEvent(self, event: Any) -> None:
        self.bench.remember()
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: Any) -> None:
        if self.limits and event.buttons() & Qt.MouseButton.LeftButton:
            east, north = self.place(mouse_position(event))
            self.bench.turn(float(round(math.degrees(math.atan2(east, north))) % 180))

    def _repaint(self, azimuth: float, dip: float) -> None:
        self.update()

    def _refresh(self) -> None:
        self.limits = None
        if found := self.bench.map:
            half = found.half_width
            self.show_cells(found.semivariance, (-half, -half, half, half))
        self.update()


class Preview(_Map):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.setToolTip(tr("Ordinary kriging of the variable with this model, on a coarse grid."))
        bench.trial_changed.connect(self._refresh)

    def title(self) -> str:
        trial, variable = self.bench.trial, self.bench.variable
        if not (trial and variable):
            return tr("Preview")
        if levels := trial.grid.levels:
            return tr(f"{variable.name} at Z = {levels.centres[0]:.5g}")
        return tr(f"Preview: {variable.name}")

    def draw(self, painter: QPainter) -> None:
        super().draw(painter)
        variable = self.bench.variable
        if variable and len(variable.values) <= MOST_DOTS:
            painter.setPen(QPen(QColor(255, 255, 255, 150), 1.5))
            painter.drawPoints(self.polygon(*variable.coordinates[:, :2].T))

    def _refresh(self) -> None:
        self.limits = None
        if trial := self.bench.trial:
            self.show_cells(trial.estimate, trial.grid.bounds)
        self.update()


def _coloured(cells: np.ndarray, low: float, high: float) -> QImage:
    shades = np.nan_to_num(np.interp(cells, (low, high), (0, len(_SHADES) - 1))).round().astype(int)
    data, (rows, columns) = (_SHADES[shades] * np.isfinite(cells)[..., None]).tobytes(), cells.shape
    return QImage(data, columns, rows, 4 * columns, QImage.Format.Format_RGBA8888).copy()
