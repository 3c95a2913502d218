"""A polygon layer, for the core."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)

from ...algorithms.runtime.errors import InputError
from ...algorithms.runtime.journal import Journal
from ...algorithms.space.crs import Crs
from ...algorithms.space.frame import Frame
from ...algorithms.space.mask import Mask, Polygons
from ..compat import MULTI_POLYGON, SKIP_VALIDITY_CHECKS
from .crs import QgisCrs, bounds_of, known_crs


class LayerPolygons(Polygons):
    def __init__(self, source: QgsProcessingFeatureSource, context: QgsCoordinateTransformContext) -> None:
        self._source, self.crs = source, known_crs(source.sourceCrs(), context)
        self.bounds = bounds_of(source.sourceExtent())

    def mask(self, frame: Frame, crs: Crs | None, journal: Journal) -> Mask:
        own, polygons = self.crs or frame.layer_crs, []
        transformer = own.transformer(crs) if isinstance(own, QgisCrs) and crs and own != crs else None
        for feature in self._source.getFeatures(QgsFeatureRequest().setNoAttributes(), SKIP_VALIDITY_CHECKS):
            journal.progress(0.0)
            geometry = feature.geometry()
            if geometry.isEmpty():
                continue
            geometry.convertToStraightSegment()
            if transformer:
                # Straight edges bend in another CRS, so they need more vertices.
                geometry = geometry.densifyByDistance(geometry.length() / 400)
                try:
                    geometry.transform(transformer)
                except QgsCsException as error:
                    raise InputError(
                        "MASK cannot be transformed to the samples' CRS. Check its own CRS."
                    ) from error
            # Each part is mended alone: mending them together would turn their overlaps into holes.
            mended = (part.makeValid() for part in geometry.asGeometryCollection())
            parts = [part for each in mended for part in each.asGeometryCollection()]
            polygons += [part for part in parts if part.type() == QgsWkbTypes.geometryType(MULTI_POLYGON)]
        if not polygons:
            raise InputError("MASK holds no polygons. Check the layer and its selection, or leave it blank.")
        union = QgsGeometry.unaryUnion(polygons)
        union.get().dropZValue()
        union.get().dropMValue()
        return Mask(bytes(union.asWkb()))
