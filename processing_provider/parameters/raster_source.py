"""Reads a raster layer in pieces, by window or at points. A 3D raster made by Jazida keeps its levels."""

from __future__ import annotations

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterLayer

from ...algorithms.data.targets import Levels, Window
from ...algorithms.errors import InputError
from ..outputs.files import gdal_errors
from ..outputs.rasters import LEVEL_MARK, LEVELS_KEY
from ..translation import tr
from .frame import Frame
from .grid import grid_of

CHUNK = 256  # scattered points are read a square of this many cells at a time


class RasterSource:
    """`names` has one entry for each variable: a band, or in 3D a run of bands. Use it in one thread only."""

    def __init__(self, layer: QgsRasterLayer) -> None:
        self.name, self.crs = layer.name(), layer.crs()
        if layer.providerType() != "gdal":
            raise InputError(
                tr("The raster {name} is not a file. Export it as a GeoTIFF.").format(name=self.name)
            )
        self.dataset = gdal.Open(layer.source())
        self.grid = grid_of(layer, self._levels())
        self._bands = [self.dataset.GetRasterBand(n + 1) for n in range(self.dataset.RasterCount)]
        # The layer's own settings count too: users often mark a code as NoData only in QGIS.
        self._gaps = [layer.dataProvider().userNoDataValues(n + 1) for n in range(len(self._bands))]
        descriptions = [
            band.GetDescription().split(LEVEL_MARK)[0] for band in self._bands[:: self.grid.level_count]
        ]
        self.names = [
            description or (self.name if len(descriptions) == 1 else f"{self.name} {number}")
            for number, description in enumerate(descriptions, 1)
        ]

    def read(self, window: Window) -> np.ndarray:
        """Values (cells, names) in the order of Grid.centres, NaN for no data."""
        starts = range(0, len(self._bands), self.grid.level_count)
        cube = [[self._read_band(start + level, window) for level in window.levels] for start in starts]
        return np.array(cube).reshape(len(cube), -1).T

    def sample(self, points: np.ndarray, frame: Frame) -> np.ndarray:
        """Values (points, names) of the cells that hold points of the working CRS; NaN outside and in gaps."""
        cells = self._cells(
            frame.transform(points, frame.crs, self.crs if self.crs.isValid() else frame.layer_crs)
        )
        values = np.full((len(points), len(self.names)), np.nan)
        inside = np.flatnonzero((cells >= 0).all(axis=1))
        chunks = np.ravel_multi_index(
            tuple((cells[inside] // [1, CHUNK, CHUNK]).T),
            (self.grid.level_count, self.grid.rows, self.grid.columns),
        )
        order = np.argsort(chunks, kind="stable")
        for members in filter(len, np.split(inside[order], np.flatnonzero(np.diff(chunks[order])) + 1)):
            low, high = cells[members].min(axis=0), cells[members].max(axis=0)
            window = Window(*(range(first, last + 1) for first, last in zip(low.tolist(), high.tolist())))
            values[members] = self.read(window)[
                np.ravel_multi_index(tuple((cells[members] - low).T), window.shape)
            ]
        return values

    def _cells(self, points: np.ndarray) -> np.ndarray:
        """Each point's level, row and column; -1 outside. The raster's outer edges belong to it."""
        grid = self.grid
        if grid.levels and points.shape[1] == 2:
            raise InputError(
                tr("The raster {name} is 3D. Set Z_FIELD, or use a 2D raster.").format(name=self.name)
            )
        level = (
            (points[:, 2] - grid.levels.bottom) / grid.levels.height if grid.levels else np.zeros(len(points))
        )
        places = np.column_stack(
            [level, (grid.north - points[:, 1]) / grid.cell_y, (points[:, 0] - grid.west) / grid.cell_x]
        )
        counts = np.array([grid.level_count, grid.rows, grid.columns])
        inside = (places > -1e-9) & (places < counts + 1e-9)
        return np.where(inside, np.clip(np.floor(places), 0, counts - 1), -1).astype(int)

    def _read_band(self, index: int, window: Window) -> np.ndarray:
        band = self._bands[index]
        box = window.columns.start, window.rows.start, len(window.columns), len(window.rows)
        try:
            with gdal_errors():
                content, mask = (
                    band.ReadRaster(*box, buf_type=gdal.GDT_Float64),
                    band.GetMaskBand().ReadRaster(*box),
                )
        except OSError as error:
            message = tr("The raster {name} cannot be read ({reason}). Check that its file is whole.")
            raise InputError(message.format(name=self.name, reason=error)) from error
        values = np.frombuffer(content) * (band.GetScale() or 1.0) + (band.GetOffset() or 0.0)
        known = np.isfinite(values) & (np.frombuffer(mask, dtype=np.uint8) > 0)
        for gap in self._gaps[index]:
            known &= (values < gap.min()) | (values > gap.max())
        return np.where(known, values, np.nan)

    def _levels(self) -> Levels | None:
        stored = self.dataset.GetMetadataItem(LEVELS_KEY)
        if not stored:
            return None
        bottom, height, count = map(float, stored.split())
        # Other tools copy the entry even when they keep only some of the bands.
        return Levels(bottom, height, int(count)) if self.dataset.RasterCount % count == 0 else None
