"""One direction's variogram, its pair counts, and the model with handles to drag."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsUnitTypes
from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QPainter, QPen

from ...algorithms.notation.numbers import rounded
from ...algorithms.runtime.translation import tr
from ...algorithms.variography import editing
from ...algorithms.variography.experimental.directions import Direction
from ...algorithms.variography.experimental.study import DOWNWARDS
from ...algorithms.variography.experimental.variograms import ExperimentalVariogram
from ...algorithms.variography.model import Model
from ...processing_provider.compat import mouse_position
from ...processing_provider.inputs.crs import native_crs
from .plot import DATA, MODEL, Align, Plot
from .workbench import Workbench

HANDLE = 7  # pixels from the centre
BARS = 0.1  # of the height


@dataclass(frozen=True)
class _Drag:
    index: int | None
    model: Model
    start: QPointF


class VariogramPlot(Plot):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.variogram: ExperimentalVariogram | None = None
        self.drag: _Drag | None = None
        self._is_downhole = False
        self.setMouseTracking(True)
        self.setToolTip(
            tr(
                "Drag the square to set the nugget, and a numbered circle to set that structure's sill and range. "
                "With Shift, all its ranges stretch together. Bars count the pairs; the dashed line is the variance."
            )
        )

    def show_variogram(self, variogram: ExperimentalVariogram | None, is_downhole: bool, top: float) -> None:
        self.variogram, self._is_downhole = variogram, is_downhole
        if variogram is None or not len(variogram.pairs):
            self.limits = self.drag = None
        elif not self.drag:
            self.limits = 0.0, 0.0, 1.05 * float(variogram.distance.max()), top
        self.update()

    @property
    def direction(self) -> Direction:
        """That of the model's curve. Holes are taken to be vertical."""
        return DOWNWARDS if self._is_downhole or not self.variogram else self.variogram.direction

    def title(self) -> str:
        if self.variogram is None:
            return tr("Variogram")
        name = tr("Vertical") if abs(self.direction.dip) > 89 else tr(self.direction.label).capitalize()
        name = tr("Downhole") if self._is_downhole else name
        return name if self.limits else tr(f"{name}: no pairs")

    def handles(self) -> dict[int | None, QPointF]:
        """By structure, and None for the nugget. One beyond the frame waits at its edge."""
        model = self.bench.model
        if not (model and self.limits):
            return {}
        (right, top), height = self.limits[2:], model.nugget
        found: dict[int | None, QPointF] = {None: self.point(0.0, min(height, top))}
        for index, structure in enumerate(model.structures):
            height += structure.sill
            reach = editing.range_along(structure.ellipsoid, self.direction.vector)
            found[index] = self.point(min(reach, right), min(height, top))
        return found

    def draw(self, painter: QPainter) -> None:
        variogram, variable, model = self.variogram, self.bench.variable, self.bench.model
        if not (variogram and variable and self.limits):
            return
        crs = variable.survey.frame.crs
        units = QgsUnitTypes.toAbbreviatedString(native_crs(crs).mapUnits()) if crs else ""
        self.draw_axes(painter, tr(f"Distance ({units})") if units else tr("Distance"))
        painter.setClipRect(self.frame)
        self._draw_pairs(painter, variogram)
        painter.setPen(QPen(self.ink(0.6), 1, Qt.PenStyle.DashLine))
        painter.drawLine(self.point(0, variable.variance), self.point(self.limits[2], variable.variance))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(self.colour(DATA))
        for distance, value in zip(variogram.distance, variogram.semivariance):
            painter.drawEllipse(self.point(distance, value), 3.5, 3.5)
        if model:
            distances = np.linspace(1e-9, 1, 200) * self.limits[2]
            curve = model.variogram(distances[:, None] * self.direction.vector)
            painter.setPen(QPen(self.colour(MODEL), 2))
            painter.drawPolyline(self.polygon(distances, np.minimum(curve, 2 * self.limits[3])))
            painter.setClipping(False)
            self._draw_handles(painter)

    def _draw_pairs(self, painter: QPainter, variogram: ExperimentalVariogram) -> None:
        frame, font = self.frame, painter.font()
        font.setPointSizeF(max(0.78 * painter.fontInfo().pointSizeF(), 6.5))
        painter.setFont(font)
        painter.setPen(self.ink(0.75))
        width, line = 0.6 * frame.width() / len(variogram.pairs), painter.fontMetrics().height()
        heights, taken = BARS * frame.height() * variogram.pairs / variogram.pairs.max(), frame.left()
        baseline, handles = frame.bottom() - heights.max(), self.handles().values()
        for distance, pairs, height in zip(variogram.distance, variogram.pairs, heights):
            x, top = self.point(distance, 0).x(), frame.bottom() - height
            painter.fillRect(QRectF(x - width / 2, top, width, height), self.colour(DATA, 0.25))
            text = f"{pairs:.0f}" if pairs < 10_000 else f"{pairs / 1000:.0f}k"
            room = painter.fontMetrics().horizontalAdvance(text)
            left = max(x - room / 2, frame.left() + HANDLE + 1)
            box = QRectF(left, baseline - line, room + 1, line)
            # A count half hidden by a handle would read as another number.
            is_hidden = any(map(box.adjusted(-HANDLE, -HANDLE, HANDLE, HANDLE).contains, handles))
            if taken < left < frame.right() - room and not is_hidden:
                painter.drawText(box, Align.AlignCenter, text)
                taken = left + room + 6

    def _draw_handles(self, painter: QPainter) -> None:
        painter.setBrush(self.ground)
        for index, centre in self.handles().items():
            box = QRectF(centre.x() - HANDLE, centre.y() - HANDLE, 2 * HANDLE, 2 * HANDLE)
            painter.setPen(QPen(self.colour(MODEL), 2))
            if index is None:
                painter.drawRect(box.adjusted(2, 2, -2, -2))
            else:
                painter.drawEllipse(box)
                painter.setPen(self.ink())
                painter.drawText(box, Align.AlignCenter, str(index + 1))

    def mousePressEvent(self, event: Any) -> None:
        pixel = mouse_position(event)
        if event.button() == Qt.MouseButton.LeftButton and self.bench.model and (near := self._near(pixel)):
            self.bench.remember()
            self.drag = _Drag(near[0], self.bench.model, pixel)

    def mouseMoveEvent(self, event: Any) -> None:
        pixel, drag = mouse_position(event), self.drag
        if drag:
            together = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self.bench.edit(lambda _: self._dragged(drag, pixel, together), remember=False)
        else:
            self.setCursor(Qt.CursorShape.SizeAllCursor if self._near(pixel) else Qt.CursorShape.ArrowCursor)

    def mouseReleaseEvent(self, event: Any) -> None:
        if self.drag:
            self.drag = None
            self.bench.model_changed.emit()  # the scale was held still, and may now follow the sill

    def _near(self, pixel: QPointF) -> list[int | None]:
        gaps = {index: QLineF(pixel, centre).length() for index, centre in self.handles().items()}
        return sorted((index for index in gaps if gaps[index] <= HANDLE + 4), key=gaps.__getitem__)

    def _dragged(self, drag: _Drag, pixel: QPointF, together: bool) -> Model:
        """Values move by as much as the mouse does, so that nothing jumps when a handle is taken off centre."""
        model, index, locked = drag.model, drag.index, self.bench.locked
        (x0, y0), (x, y) = self.place(drag.start), self.place(pixel)
        sill = (index, "nugget" if index is None else "sill")
        if sill not in locked and y != y0:
            height = max((editing.value_of(model, sill) or 0.0) + y - y0, 0.0)
            model = editing.with_value(model, sill, rounded(height))
        if index is not None and x != x0 and self.limits:
            right = self.limits[2]
            shown = min(editing.range_along(model.structures[index].ellipsoid, self.direction.vector), right)
            factor = max(shown + x - x0, right / 500) / shown
            model = editing.stretched(
                model, index, Direction() if together else self.direction, factor, locked
            )
        return model
