"""Reads a raster layer in pieces, by window or at points. A 3D raster made by Jazida keeps its levels."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import cycle, product

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterLayer

from ...algorithms.data.grid_layout import check_size
from ...algorithms.data.targets import TILE_SIDE, Grid, Levels, Window
from ...algorithms.errors import InputError
from ...algorithms.journal import Journal
from ..compat import without_gdal_exceptions
from ..gdal_errors import gdal_errors
from ..translation import tr
from .frame import Frame, crs_or_none, warn_of_uneven_cells
from .raster_format import (
    LEVEL_MARK,
    LEVELS_KEY,
    NO_DATA,
    TITLE_KEY,
    Realizations,
    level_endings,
    recorded_categories,
)

MAX_VALUES_IN_MEMORY = 250_000_000
WINDOW_VALUES = 1_000_000  # about the most that `windows` lets a caller read at once
CHUNK = 256  # scattered points are read a square of this many cells at a time
_SETTING = re.compile(
    r"\|(option|credential):([^|]*)"
)  # QGIS adds these to a source, and GDAL does not know them


class RasterSource:
    """`names` has one entry for each variable: a band, or in 3D a run of bands. Use it in one thread only."""

    def __init__(self, layer: QgsRasterLayer) -> None:
        self.name, self.crs = layer.name(), crs_or_none(layer.crs())
        if layer.providerType() != "gdal":
            raise InputError(
                tr("The raster {name} is not a file. Export it as a GeoTIFF.").format(name=self.name)
            )
        self.dataset = _open(layer)
        # Between the steps of a model, every raster would be called OUTPUT.
        self.name = self.dataset.GetMetadata().get(TITLE_KEY.format(output=self.name), self.name)
        self.grid = grid_of(layer)
        check_size(self.grid)
        self._bands = [self.dataset.GetRasterBand(n + 1) for n in range(self.dataset.RasterCount)]
        # The layer's own settings count too: users often mark a code as NoData only in QGIS.
        self._gaps = [layer.dataProvider().userNoDataValues(n + 1) for n in range(len(self._bands))]
        self._coding = np.array([_coding(band) for band in self._bands])
        self.is_whole = not gdal.GetDataTypeName(self._bands[0].DataType).startswith("Float")
        self.categories: list[str] = (
            recorded_categories(self.dataset.GetMetadata()) or self._bands[0].GetCategoryNames() or []
        )
        descriptions = [
            band.GetDescription().split(LEVEL_MARK)[0] for band in self._bands[:: self.grid.level_count]
        ]
        self.names = [
            description or (self.name if len(descriptions) == 1 else f"{self.name} {number}")
            for number, description in enumerate(descriptions, 1)
        ]
        self.realizations = Realizations.of_raster(self.names, self.dataset.GetMetadata())

    def warn_of_uneven_cells(self, journal: Journal) -> None:
        _, south, _, north = self.grid.bounds
        warn_of_uneven_cells(self.name, self.crs, south, north, journal)

    def read(self, window: Window, only: Sequence[int] = ()) -> np.ndarray:
        """Values (cells, names) in the order of Grid.centres, NaN for no data. `only` numbers some names."""
        starts = [name * self.grid.level_count for name in only or range(len(self.names))]
        indexes = [start + level for start in starts for level in window.levels]
        try:
            with gdal_errors():
                return self._read_bands(indexes, window).reshape(len(starts), -1).T
        except OSError as error:
            raise _unreadable(self.name, error) from error

    def windows(self, names: int, journal: Journal) -> Iterator[Window]:
        """Windows over the whole raster, small enough to read so many names in each."""
        is_tiled = max(self._bands[0].GetBlockSize()) <= TILE_SIDE
        for done, whole in enumerate(self.grid.windows()):
            if is_tiled or whole.columns.start == whole.levels.start == 0:
                self.dataset.FlushCache()  # GDAL would keep the finished blocks in memory
            rows = max(WINDOW_VALUES // (names * len(whole.columns)), 1)
            levels = max(rows // len(whole.rows), 1)
            for level, row in product(range(0, len(whole.levels), levels), range(0, len(whole.rows), rows)):
                journal.progress(min(done / self.grid.window_count, 1))
                yield Window(
                    whole.levels[level : level + levels], whole.rows[row : row + rows], whole.columns
                )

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
            message = tr(
                "The raster {name} is rotated or not north up. Straighten it with 'Warp (reproject)'."
            )
            raise InputError(message.format(name=raster.name()))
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
    message = tr("The raster {name} cannot be read ({reason}). Check that its file is whole.")
    return InputError(message.format(name=name, reason=reason))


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
    return (
        band.GetScale() or 1.0,
        band.GetOffset() or 0.0,
        np.nan if no_data is None else no_data,
        not is_plain,
    )
