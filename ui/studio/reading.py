"""Runs the tools' own parameter groups on the studio's settings, so that both read samples alike."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...algorithms.journal import Journal
from ...processing_provider.compat import ADVANCED
from ...processing_provider.labels import Offer
from ...processing_provider.parameters import kinds, samples, weights
from ...processing_provider.parameters.variography import lags
from ...processing_provider.run import Run
from ...processing_provider.tool import Tool
from ...processing_provider.translation import tr


class Snapshot:
    """What the Samples group asks of a source. It can be read in another thread, and outlives its layer."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self._features = QgsVectorLayerFeatureSource(layer)
        self._type, self._fields, self._crs = layer.wkbType(), layer.fields(), layer.crs()
        self.layer_id, self.transforms = layer.id(), QgsProject.instance().transformContext()

    def wkbType(self) -> Any:
        return self._type

    def fields(self) -> Any:
        return self._fields

    def sourceCrs(self) -> Any:
        return self._crs

    def getFeatures(self, request: QgsFeatureRequest, flags: Any = None) -> QgsFeatureIterator:
        return self._features.getFeatures(request)


class StudioRun(Run):
    """`settings` are named as the tools' parameters are."""

    def __init__(self, settings: dict[str, Any], journal: Journal, snapshot: Snapshot | None = None) -> None:
        groups, context = _Groups(), QgsProcessingContext()
        groups.initAlgorithm()
        if snapshot:
            context.setTransformContext(snapshot.transforms)
        super().__init__(groups, settings, context, None)
        self.journal, self._snapshot = journal, snapshot

    def source(self, name: str) -> Any:
        return self._snapshot


def studio_offer() -> Offer:
    """The studio's own settings, under the labels that they have in its window, where none is advanced."""
    bar = [kinds.field("Z_FIELD", tr("Elevation"), ""), kinds.field("GROUP_FIELD", tr("Drillhole"), "")]
    settings = [each for each in _Groups().declare() if each.name() != "WEIGHT_FIELD"]
    for each in settings:
        if each.flags() & ADVANCED:
            each.setFlags(each.flags() ^ ADVANCED)
    return Offer.of([*settings, *bar])


class _Groups(Tool):
    NAME = TITLE = "studio"

    def declare(self) -> list[kinds.Declaration]:
        return [*samples.declare(), *weights.declare(), *lags.declare()]
