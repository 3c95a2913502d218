"""Real QGIS without a screen, with the plugin loaded, and short ways to make and read its layers."""

import atexit
import os
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from osgeo import gdal, osr
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

import jazida
from jazida.processing_provider.compat import make_field, plain_value


@cache
def start():
    """Start QGIS in an empty profile, once, and return its `processing` module."""
    profile = tempfile.TemporaryDirectory()
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile.name
    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
    import processing
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = jazida.classFactory(None)
    plugin.initProcessing()
    atexit.register(lambda: (plugin.unload(), application.exitQgis(), profile.cleanup()))
    return processing


class Log(QgsProcessingFeedback):
    """Keeps what a run says."""

    def __init__(self):
        super().__init__()
        self.notes, self.warnings = [], []

    def pushInfo(self, text):
        self.notes.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        self.warnings.append(text)

    def cancel_at(self, percent):
        """Press Cancel at this progress. The list returned gathers any progress shown after that."""
        later = []

        def show_progress(value):
            if self.isCanceled():
                later.append(value)
            elif value >= percent:
                self.cancel()

        self.progressChanged.connect(show_progress)
        return later

    @property
    def text(self):
        return "\n".join(self.notes + self.warnings)


def run(tool, log=None, **parameters):
    """Run a Jazida tool through Processing. Paths may be Path objects."""
    parameters = {
        name: str(value) if isinstance(value, Path) else value for name, value in parameters.items()
    }
    return start().run(f"jazida:{tool}", parameters, feedback=log or Log())


def make_layer(geometries, crs="EPSG:32633", kind="Point", **columns):
    """A memory layer from WKT strings (None for no geometry). A column with any text is a text field."""
    start()
    layer = QgsVectorLayer(kind, "layer", "memory")
    layer.setCrs(QgsCoordinateReferenceSystem(crs or ""))
    columns = {
        name: [value.item() if isinstance(value, np.generic) else value for value in values]
        for name, values in columns.items()
    }
    kinds = {
        name: str if any(isinstance(v, str) for v in values) else float for name, values in columns.items()
    }
    layer.dataProvider().addAttributes([make_field(name, kind) for name, kind in kinds.items()])
    layer.updateFields()
    features = []
    for wkt, *attributes in zip(geometries, *columns.values()):
        features.append(QgsFeature(layer.fields()))
        features[-1].setAttributes(attributes)
        if wkt:
            features[-1].setGeometry(QgsGeometry.fromWkt(wkt))
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def point_layer(points, crs="EPSG:32633", **columns):
    return make_layer([f"POINT({x!r} {y!r})" for x, y in np.asarray(points)[:, :2].tolist()], crs, **columns)


def moved(points, source, destination):
    """Points (n, 2) from one CRS to another, by GDAL rather than QGIS. A number is an EPSG code."""
    systems = osr.SpatialReference(), osr.SpatialReference()
    for system, name in zip(systems, (source, destination)):
        system.SetFromUserInput(f"EPSG:{name}" if isinstance(name, int) else name)
        system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return np.array(osr.CoordinateTransformation(*systems).TransformPoints(points.tolist()))[:, :2]


def read_layer(layer):
    """A layer or a path as a table, with the first vertex of each feature in `_x`, `_y` and `_z`."""
    import pandas as pd  # not at the top, where it would hide its cost from the timing of a first use

    layer = layer if isinstance(layer, QgsVectorLayer) else QgsVectorLayer(str(layer))
    rows = []
    for feature in layer.getFeatures():
        vertex = feature.geometry().vertexAt(0)
        values = [plain_value(value) for value in feature.attributes()]
        rows.append([np.nan if v is None else v for v in values] + [vertex.x(), vertex.y(), vertex.z()])
    return pd.DataFrame(rows, columns=[*layer.fields().names(), "_x", "_y", "_z"])


def read_raster(path):
    """All bands (bands, rows, columns), with NaN for NoData."""
    dataset = gdal.Open(str(path))
    values = dataset.ReadAsArray().reshape(dataset.RasterCount, dataset.RasterYSize, dataset.RasterXSize)
    return np.where(values == dataset.GetRasterBand(1).GetNoDataValue(), np.nan, values.astype(float))


def make_raster(path, values, geotransform, crs="EPSG:32633"):
    """A GeoTIFF of values (rows, columns) or (bands, rows, columns), with NoData where they are NaN."""
    start()
    values = np.asarray(values, dtype=float).reshape(-1, *np.shape(values)[-2:])
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), *values.shape[::-1], gdal.GDT_Float64)
    dataset.SetGeoTransform(geotransform)
    dataset.SetProjection(QgsCoordinateReferenceSystem(crs or "").toWkt())
    for number, band in enumerate(values, 1):
        dataset.GetRasterBand(number).SetNoDataValue(-9999)
        dataset.GetRasterBand(number).WriteArray(np.nan_to_num(band, nan=-9999))
    return str(path)
