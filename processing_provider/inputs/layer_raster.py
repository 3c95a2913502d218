"""A raster layer, for the core. A 3D raster made by Jazida keeps its levels."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import cycle

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateTransformContext, QgsRasterLayer

from ...algorithms.rasters.raster import Raster
from ...algorithms.rasters.raster_format import (
    LEVEL_MARK,
    LEVELS_KEY,
    NO_DATA,
    TITLE_KEY,
    level_endings,
    recorded_categories,
)
from ...algorithms.runtime.errors import InputError
from ...algorithms.space.grid_layout import check_size
from ...algorithms.space.tiles import TILE_SIDE, Grid, Levels, Window
from ..compat import without_gdal_exceptions
from ..gdal_errors import gdal_errors
from .crs import known_crs

# QGIS adds these to a source, and GDAL does not know them.
_SETTING = re.compile(r"\|(option|credential):([^|]*)")


class LayerRaster(Raster):
    def __init__(self, layer: QgsRasterLayer, context: QgsCoordinateTransformContext | None = None) -> None:
        self.name, self.crs = layer.name(), known_crs(layer.crs(), context)
        if layer.providerType() != "gdal":
            raise InputError(f"The raster {self.name} is not a file. Export it as a GeoTIFF.")
        self.dataset = _open(layer)
        self.metadata = self.dataset.GetMetadata()
        # Between the steps of a model, every raster would be called OUTPUT.
        self.name = self.metadata.get(TITLE_KEY.format(output=self.name), self.name)
        self.grid = grid_of(layer)
        check_size(self.grid)
        self._bands = [self.dataset.GetRasterBand(n + 1) for n in range(self.dataset.RasterCount)]
        # The layer's own settings count too: users often mark a code as NoData only in QGIS.
        self._gaps = [layer.dataProvider().userNoDataValues(n + 1) for n in range(len(self._bands))]
        self._coding = np.array([_coding(band) for band in self._bands])
        self.is_whole = not gdal.GetDataTypeName(self._bands[0].DataType).startswith("Float")
        self.is_double = self._bands[0].DataType == gdal.GDT_Float64
        self.categories = recorded_categories(self.metadata) or self._bands[0].GetCategoryNames() or []
        descriptions = [
            band.GetDescription().split(LEVEL_MARK)[0] for band in self._bands[:: self.grid.level_count]
        ]
        self.names = [
            description or (self.name if len(descriptions) == 1 else f"{self.name} {number}")
            for number, description in enumerate(descriptions, 1)
        ]

    def forget(self, coming: Window) -> None:
        is_tiled = max(self._bands[0].GetBlockSize()) <= TILE_SIDE
        if is_tiled or coming.columns.start == coming.levels.start == 0:
            self.dataset.FlushCache()  # GDAL would keep the finished blocks in memory

    def read(self, window: Window, only: Sequence[int] = ()) -> np.ndarray:
        starts = [name * self.grid.level_count for name in only or range(len(self.names))]
        indexes = [start + level for start in starts for level in window.levels]
        try:
            with gdal_errors():
                return self._read_bands(indexes, window).reshape(len(starts), -1).T
        except OSError as error:
            raise _unreadable(self.name, error) from error

    def _read_bands(self, indexes: list[int], window: Window) -> np.ndarray:
        box = window.columns.start, window.rows.start, len(window.columns), len(window.rows)
        content = self.dataset.ReadRaster(
            *box, buf_type=gdal.GDT_Float64, band_list=[index + 1 for index in indexes]
        )
        stored = np.frombuffer(content).reshape(len(indexes), -1)
        scale, offset, no_data, needs_mask = self._coding[indexes].T[:, :, None]
        values = stored * scale
        values += offset
        values[(stored == no_data) | np.isinf(values)] = np.nan
        for row, index, is_masked in zip(values, indexes, needs_mask):
            if is_masked:
                row[np.frombuffer(self._bands[index].GetMaskBand().ReadRaster(*box), np.uint8) == 0] = np.nan
            for gap in self._gaps[index]:
                row[~((row < gap.min()) | (row > gap.max()))] = np.nan
        return values


def grid_of(raster: QgsRasterLayer) -> Grid:
    """With its levels, if it is a 3D raster made by Jazida."""
    extent, levels = raster.extent(), None
    west, north = extent.xMinimum(), extent.yMaximum()
    cell_x, cell_y = extent.width() / raster.width(), extent.height() / raster.height()
    if raster.providerType() == "gdal":
        dataset = _open(raster)
        # QGIS's extent has been through arithmetic, and hides a rotation; the file's own numbers are exact.
        west, cell_x, row_turn, north, column_turn, step_y = dataset.GetGeoTransform()
        cell_y, levels = -step_y, _levels(dataset)
        if row_turn or column_turn or cell_x <= 0 or cell_y <= 0:
            raise InputError(
                f"The raster {raster.name()} is rotated or not north up. Straighten it with 'Warp (reproject)'."
            )
    return Grid(west, north, cell_x, cell_y, raster.width(), raster.height(), levels)


def _open(layer: QgsRasterLayer) -> gdal.Dataset:
    """As QGIS has it open: options can change its size and its values."""
    options = [text for kind, text in _SETTING.findall(layer.source()) if kind == "option"]
    with without_gdal_exceptions():
        flags = gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR
        dataset = gdal.OpenEx(_SETTING.sub("", layer.source()), flags, open_options=options)
    if dataset is None:
        raise _unreadable(layer.name(), gdal.GetLastErrorMsg())
    return dataset


def _unreadable(name: str, reason: object) -> InputError:
    return InputError(f"The raster {name} cannot be read ({reason}). Check that its file is whole.")


def _levels(dataset: gdal.Dataset) -> Levels | None:
    stored = dataset.GetMetadataItem(LEVELS_KEY)
    if not stored:
        return None
    bottom, height, count = map(float, stored.split())
    levels = Levels(bottom, height, int(count))
    # Other tools copy the entry even when they keep only some of the bands.
    names = (dataset.GetRasterBand(n + 1).GetDescription() for n in range(dataset.RasterCount))
    in_order = all(
        LEVEL_MARK not in name or name.endswith(ending)
        for name, ending in zip(names, cycle(level_endings(levels)))
    )
    return levels if in_order and dataset.RasterCount % count == 0 else None


def _coding(band: gdal.Band) -> tuple[float, float, float, bool]:
    """A band's scale, offset and NoData, and whether its gaps need GDAL's mask, which is slow to read."""
    no_data, flags = band.GetNoDataValue(), band.GetMaskFlags()
    # Other programs round the code that they declare, and GDAL knows how to allow for that.
    is_plain = flags == gdal.GMF_ALL_VALID or (flags == gdal.GMF_NODATA and no_data in (NO_DATA, 0, -9999))
    scale, offset = band.GetScale() or 1.0, band.GetOffset() or 0.0
    return scale, offset, np.nan if no_data is None else no_data, not is_plain
