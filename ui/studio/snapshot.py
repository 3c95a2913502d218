"""A layer as it is now, for the studio's tasks to read."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)


class Snapshot:
    """What LayerRows asks of a source. It can be read in another thread, and outlives its layer."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self._features, self._name = QgsVectorLayerFeatureSource(layer), layer.name()
        self._type, self._fields, self._crs = layer.wkbType(), layer.fields(), layer.crs()
        self.layer_id, self.transforms = layer.id(), QgsProject.instance().transformContext()

    def sourceName(self) -> str:
        return self._name

    def wkbType(self) -> Any:
        return self._type

    def fields(self) -> Any:
        return self._fields

    def sourceCrs(self) -> Any:
        return self._crs

    def getFeatures(self, request: QgsFeatureRequest, flags: Any = None) -> QgsFeatureIterator:
        return self._features.getFeatures(request)
