"""The variogram cloud. Picking pairs in it selects their samples in the layer."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QPainter, QPen, QPolygonF

from ...algorithms.exploration.description import Cloud
from ...algorithms.runtime.translation import tr
from ...processing_provider.compat import mouse_position
from .plot import DATA, MODEL, Plot
from .workbench import Workbench

REACH = 6  # pixels within which a click picks a pair


class CloudPlot(Plot):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._cloud: Cloud | None = None
        self._picked = np.zeros(0, dtype=int)
        self._dots: QPolygonF | None = None
        self._corners: list[QPointF] = []
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setToolTip(
            tr(
                "Half the squared difference of each pair of close samples. Click a pair, or drag a box around "
                "several, to select their samples on the map. High pairs at the left often share one odd sample."
            )
        )
        bench.data_changed.connect(self._refresh)

    def title(self) -> str:
        return tr("Cloud of close pairs")

    def draw(self, painter: QPainter) -> None:
        if (cloud := self._cloud) is None:
            return
        picked = self._picked
        self.draw_axes(painter, tr("Distance; click or box to select"))
        if self._dots is None:
            self._dots = self.polygon(cloud.distance, cloud.semivariance)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(QPen(self.colour(DATA, 0.55), 2))
        painter.drawPoints(self._dots)
        painter.setPen(QPen(self.colour(MODEL), 5))
        painter.drawPoints(self.polygon(cloud.distance[picked], cloud.semivariance[picked]))
        if self._corners:
            painter.setPen(QPen(self.ink(), 1, Qt.PenStyle.DashLine))
            painter.drawRect(QRectF(*self._corners))

    def resizeEvent(self, event: Any) -> None:
        self._dots = None

    def mousePressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._corners = [mouse_position(event)] * 2

    def mouseMoveEvent(self, event: Any) -> None:
        if self._corners:
            self._corners[1] = mouse_position(event)
            self.update()

    def mouseReleaseEvent(self, event: Any) -> None:
        corners, self._corners, variable = self._corners, [], self.bench.variable
        layer = variable and QgsProject.instance().mapLayer(variable.layer_id)
        if corners and variable and layer:
            self._picked = self._within(
                variable.cloud, QRectF(corners[0], mouse_position(event)).normalized()
            )
            ids = variable.feature_ids(variable.cloud.pairs[:, self._picked])
            layer.selectByIds(ids)
            self.bench.say(f"Pairs picked: {len(self._picked):,}. Samples selected on the map: {len(ids):,}.")
        self.update()

    def _within(self, cloud: Cloud, box: QRectF) -> np.ndarray:
        x, y = self.pixels(cloud.distance, cloud.semivariance)
        if max(box.width(), box.height()) > REACH / 2:
            return np.flatnonzero(
                (x >= box.left()) & (x <= box.right()) & (y >= box.top()) & (y <= box.bottom())
            )
        gaps = np.hypot(x - box.center().x(), y - box.center().y())
        return np.flatnonzero(gaps <= min(gaps.min(), REACH))[:1]

    def _refresh(self) -> None:
        cloud = self.bench.variable.cloud if self.bench.variable else None
        if cloud is not self._cloud:
            self._cloud, self._dots, self._picked, self.limits = cloud, None, self._picked[:0], None
            if cloud:
                self.limits = 0.0, 0.0, 1.03 * cloud.distance.max(), 1.05 * cloud.semivariance.max() or 1.0
            self.update()
