"""Reads a raster layer in pieces, by window or at points. A 3D raster made by Jazida keeps its levels."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterLayer

from ...algorithms.data.targets import Levels, Window
from ...algorithms.errors import InputError
from ...algorithms.journal import Journal
from ..outputs.files import gdal_errors
from ..outputs.rasters import LEVEL_MARK, LEVELS_KEY
from ..translation import tr
from .frame import Frame
from .grid import grid_of

MAX_VALUES_IN_MEMORY = 250_000_000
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

    def read(self, window: Window, only: Sequence[int] = ()) -> np.ndarray:
        """Values (cells, names) in the order of Grid.centres, NaN for no data. `only` numbers some names."""
        starts = [name * self.grid.level_count for name in only or range(len(self.names))]
        cube = [[self._read_band(start + level, window) for level in window.levels] for start in starts]
        return np.array(cube).reshape(len(cube), -1).T

    def read_complete_cells(self, journal: Journal) -> tuple[np.ndarray, np.ndarray]:
        """Flags (levels, rows, columns) of the cells that have every value, and those values (names, cells)."""
        if self.grid.cell_count * len(self.names) > MAX_VALUES_IN_MEMORY:
            message = tr(
                "The raster {name} has more than {most:,} values. Use larger cells, or a smaller area."
            )
            raise InputError(message.format(name=self.name, most=MAX_VALUES_IN_MEMORY))
        is_double = self._bands[0].DataType == gdal.GDT_Float64
        cube = np.empty((len(self.names), *self.grid.shape), dtype=float if is_double else np.float32)
        for done, window in enumerate(self.grid.windows()):
            journal.progress(min(done / self.grid.window_count, 1))
            cube[(slice(None), *window.slices)] = self.read(window).T.reshape(-1, *window.shape)
        gaps = np.isnan(cube).sum(axis=0)
        if partial := np.count_nonzero((gaps > 0) & (gaps < len(cube))):
            journal.warn(
                tr("{count:,} cells have data in only some bands, and were left out.").format(count=partial)
            )
        if gaps.all():
            raise InputError(tr("The raster {name} has no data. Choose another.").format(name=self.name))
        return gaps == 0, np.compress(gaps.ravel() == 0, cube.reshape(len(cube), -1), axis=1)

    def sample(self, points: np.ndarray, frame: Frame) -> np.ndarray:
        """Values (points, names) of the cells that hold points of the working CRS; NaN outside and in gaps."""
        cells = self._cells(
            frame.transform(points, frame.crs, self.crs if self.crs.isValid() else frame.layer_crs)
        )
        values = np.full((len(points), len(self.names)), np.nan)
        inside = np.flatnonzero((cells >= 0).all(axis=1))
        chunks = np.ravel_multi_index(
            tuple((cells[inside] // [1, CHUNK, CHUNK]).T),
            self.grid.shape,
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
        counts = np.array(grid.shape)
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
