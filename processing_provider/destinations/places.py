"""Tells where on disk an output goes or an input comes from, to keep one from replacing another."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from osgeo import ogr
from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProcessingDestinationParameter,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

# "memory:", "ogr:", "postgres:" and their kind; a Windows drive has only one letter.
_PROVIDER_PREFIX = re.compile(r"[a-z]{2,}:")


@dataclass(frozen=True)
class Place:
    """A whole file, or one table of a GeoPackage."""

    path: Path
    table: str | None = None

    def overlaps(self, other: Place) -> bool:
        return self.path == other.path and (
            not self.table or not other.table or self.table.casefold() == other.table.casefold()
        )


def with_extension(destination: str, definition: QgsProcessingDestinationParameter) -> str:
    """The name that the file will really have: a layer's writer adds an extension when it knows of none."""
    suffix = Path(destination).suffix[1:]
    is_known = QgsVectorFileWriter.driverForExtension(suffix) if definition.type() == "sink" else suffix
    if (suffix and is_known) or _PROVIDER_PREFIX.match(destination):
        return destination
    return f"{destination}.{definition.defaultFileExtension()}"


def destination_place(destination: str) -> Place | None:
    """None for memory and for other databases."""
    if destination.startswith("ogr:"):
        uri = QgsDataSourceUri(destination[len("ogr:") :])
        if _is_package(uri.database()) and uri.table():
            return Place(Path(uri.database()).resolve(), uri.table())
    return None if _PROVIDER_PREFIX.match(destination) else Place(Path(destination).resolve())


def layer_place(layer: QgsMapLayer) -> Place | None:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path, table = parts.get("path"), parts.get("layerName")
    if not path:
        return None
    if not table and _is_package(path) and layer.providerType() == "ogr" and (package := ogr.Open(path)):
        table = package.GetLayer(parts.get("layerId") or 0).GetName()
    return Place(Path(path).resolve(), table or None)


def _is_package(path: str) -> bool:
    return path.lower().endswith(".gpkg")
