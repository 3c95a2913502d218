"""QGIS's coordinate systems, for the core. pyproj would crash in Processing's threads."""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsLineString,
    QgsRectangle,
    QgsUnitTypes,
)

from ...algorithms.space.crs import Crs
from ...algorithms.space.grid_layout import Bounds
from ..compat import forget_old_transforms

METRES = QgsUnitTypes.decodeDistanceUnit("meters")[0]  # by name, since the enum has moved


class QgisCrs(Crs):
    def __init__(self, native: QgsCoordinateReferenceSystem, context: QgsCoordinateTransformContext) -> None:
        self.native, self._context = native, context
        self.proj, self.is_geographic = native.toProj(), native.isGeographic()
        self.name = f"{native.description()} ({native.authid()})" if native.authid() else self.proj
        self.units = QgsUnitTypes.encodeUnit(native.mapUnits())
        self.metres = QgsUnitTypes.fromUnitToUnitFactor(native.mapUnits(), METRES)
        self.area = None if native.bounds().isEmpty() else bounds_of(native.bounds())
        forget_old_transforms()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, QgisCrs) and self.native == other.native

    def another(self, definition: str) -> Crs:
        make = QgsCoordinateReferenceSystem
        return QgisCrs(
            make(definition) if definition.startswith("EPSG") else make.fromProj(definition), self._context
        )

    def transformer(self, destination: Crs) -> QgsCoordinateTransform:
        return QgsCoordinateTransform(self.native, native_crs(destination), self._context)

    def transformed(self, points: np.ndarray, destination: Crs) -> np.ndarray:
        return _transformed(points, self.transformer(destination))


def known_crs(
    native: QgsCoordinateReferenceSystem, context: QgsCoordinateTransformContext | None = None
) -> QgisCrs | None:
    """A layer without a CRS comes back from a GeoPackage with a placeholder, which QGIS takes for degrees."""
    is_known = native.isValid() and not native.description().casefold().startswith("undefined ")
    return QgisCrs(native, context or QgsCoordinateTransformContext()) if is_known else None


def native_crs(crs: Crs | str | None) -> QgsCoordinateReferenceSystem:
    """An invalid one for None."""
    if isinstance(crs, str):
        return QgsCoordinateReferenceSystem(crs)
    return crs.native if isinstance(crs, QgisCrs) else QgsCoordinateReferenceSystem()


def bounds_of(box: QgsRectangle) -> Bounds:
    return box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()


def _transformed(points: np.ndarray, transformer: QgsCoordinateTransform) -> np.ndarray:
    # A line string carries all the points through one call.
    line = QgsLineString(points[:, 0].tolist(), points[:, 1].tolist())
    try:
        line.transform(transformer)
    except QgsCsException:
        if len(points) == 1:
            return np.full((1, 2), np.nan)
        return np.vstack([_transformed(half, transformer) for half in np.array_split(points, 2)])
    return np.frombuffer(bytes(line.asWkb()), offset=9).reshape(-1, 2)
