"""Tells where on disk an output goes or an input comes from, to keep one from replacing another."""

from __future__ import annotations

import re
import unicodedata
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
    """A whole file, or one table of a GeoPackage or another database file."""

    path: Path
    table: str | None = None

    def overlaps(self, other: Place) -> bool:
        return same_file(self.path, other.path) and (
            not self.table or not other.table or self.table.casefold() == other.table.casefold()
        )


def same_file(one: Path, other: Path) -> bool:
    """The disk knows. Of two files that are yet to be made, it is safest to assume a disk that ignores case."""
    identities = _identity(one), _identity(other)
    if any(identities):
        return identities[0] == identities[1]
    return folded(one.name) == folded(other.name) and (not one.name or same_file(one.parent, other.parent))


def folded(name: str) -> str:
    """As macOS compares names: in any case, and however their accents are encoded."""
    return unicodedata.normalize("NFD", name).casefold()


def with_extension(destination: str, definition: QgsProcessingDestinationParameter) -> str:
    """The name that the file will really have: a layer's writer adds an extension when it knows of none."""
    suffix = Path(destination).suffix[1:]
    is_known = QgsVectorFileWriter.driverForExtension(suffix) if definition.type() == "sink" else suffix
    if (suffix and is_known) or _PROVIDER_PREFIX.match(destination):
        return destination
    return f"{destination}.{definition.defaultFileExtension()}"


def destination_place(destination: str) -> Place | None:
    """None for memory and for database servers."""
    if destination.startswith(("ogr:", "spatialite:")):
        uri = QgsDataSourceUri(destination.partition(":")[2])
        if uri.table() and (is_package(uri.database()) or _identity(Path(uri.database()))):
            return Place(Path(uri.database()).resolve(), uri.table())
    return None if _PROVIDER_PREFIX.match(destination) else Place(Path(destination).resolve())


def layer_file(layer: QgsMapLayer) -> Path | None:
    path = _decoded(layer).get("path")
    return Path(path) if path else None


def layer_place(layer: QgsMapLayer) -> Place | None:
    parts = _decoded(layer)
    path, table = parts.get("path"), parts.get("layerName")
    if not path:
        return None
    is_unnamed = not table and is_package(path) and layer.providerType() == "ogr" and layer.isValid()
    if is_unnamed and (package := ogr.Open(path)):
        table = package.GetLayer(parts.get("layerId") or 0).GetName()
    return Place(Path(path).resolve(), table or None)


def is_package(path: str | Path) -> bool:
    return str(path).lower().endswith(".gpkg")


def _identity(path: Path) -> object:
    """None if there is no such file. Some network and cloud drives give every file the number 0."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino or folded(str(path.resolve()))


def _decoded(layer: QgsMapLayer) -> dict:
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
