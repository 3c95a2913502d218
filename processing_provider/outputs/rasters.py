"""Writes compressed GeoTIFFs, window by window."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from functools import partial
from types import TracebackType

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem

from ...algorithms.data.targets import TILE_SIDE, Grid, Window
from ...algorithms.errors import InputError
from ...algorithms.journal import Journal
from ..destinations.sidecars import write_style
from ..gdal_errors import gdal_errors
from ..inputs.raster_format import LEVELS_KEY, NO_DATA, TITLE_KEY, class_names_metadata, level_endings
from ..run import Run
from ..translation import tr
from .classes import Classes
from .precision import fit_single, magnitudes
from .styles import Ramp, RasterStyle

MAX_BANDS = 65_535  # of a TIFF
PREVIEW_SIDE = 700
FLUSH_BYTES = 32_000_000  # GDAL would otherwise keep finished blocks in a cache of up to 5% of the memory
# How values and class numbers are stored: the type in numpy and in GDAL, NoData, and what helps compression.
_REAL = "float32", gdal.GDT_Float32, NO_DATA, "PREDICTOR=3"
_WHOLE = "uint16", gdal.GDT_UInt16, 0.0, "PREDICTOR=1"
_OPTIONS = [
    "COMPRESS=DEFLATE",
    "ZLEVEL=1",
    "BIGTIFF=IF_SAFER",
    "INTERLEAVE=BAND",
    "TILED=YES",
    f"BLOCKXSIZE={TILE_SIDE}",
    f"BLOCKYSIZE={TILE_SIDE}",
]


@dataclass(frozen=True)
class Preview:
    """A thinned copy of one band, for its style and for reports."""

    title: str
    values: np.ndarray
    bounds: tuple[float, float, float, float]
    ramp: Ramp | Classes
    section: Preview | None = None  # in 3D, the vertical slice from west to east through the middle


def check_raster(run: Run, output: str, bands: int) -> None:
    if run.destinations.suffix(output) not in (".tif", ".tiff"):
        message = tr("{output} is written as a GeoTIFF. Give it a name that ends in .tif.")
        raise InputError(message.format(output=output))
    if bands > MAX_BANDS:
        message = tr(
            "{output} would have {count:,} bands, and a GeoTIFF holds {most:,}. Use fewer levels or realizations."
        )
        raise InputError(message.format(output=output, count=bands, most=MAX_BANDS))


class RasterWriter:
    """One raster output. It has a band for each name, and in 3D for each name and level from the lowest up."""

    def __init__(
        self,
        run: Run,
        output: str,
        title: str,
        grid: Grid,
        crs: QgsCoordinateReferenceSystem,
        names: Sequence[str],
        ramp: Ramp | Classes,
        metadata: Mapping[str, str] | None = None,
        shown: Sequence[int] = (0,),
    ) -> None:
        """`shown` numbers the names to preview. The layer opens on the first of them."""
        self._grid, self._path = grid, run.destinations.stage(output)
        check_raster(run, output, len(names) * grid.level_count)
        bands = (
            [name + ending for name in names for ending in level_endings(grid.levels)]
            if grid.levels
            else names
        )
        self._present = partial(run.destinations.present, output, title)
        self._shown_level = grid.level_count // 2
        self._stride = -(-max(grid.rows, grid.columns) // PREVIEW_SIDE)
        self._shown = {name: name * grid.level_count + self._shown_level for name in shown}
        self.previews = [
            self._blank_preview(names[name], bands[band], ramp) for name, band in self._shown.items()
        ]
        self._unflushed, self._largest = 0, np.zeros(len(names))
        self._type, gdal_type, self._no_data, predictor = _WHOLE if isinstance(ramp, Classes) else _REAL
        with gdal_errors():
            self._dataset = gdal.GetDriverByName("GTiff").Create(
                str(self._path),
                grid.columns,
                grid.rows,
                len(bands),
                gdal_type,
                [*_OPTIONS, predictor],
            )
        recorded = {TITLE_KEY.format(output=output): run.destinations.layer_name(title), **(metadata or {})}
        if isinstance(ramp, Classes):
            recorded |= class_names_metadata(ramp.names)
        self._dataset.SetMetadata(recorded)
        self._dataset.SetGeoTransform((grid.west, grid.cell_x, 0.0, grid.north, 0.0, -grid.cell_y))
        if grid.levels:
            self._dataset.SetMetadataItem(LEVELS_KEY, " ".join(map(str, astuple(grid.levels))))
        if crs.isValid():
            self._dataset.SetProjection(crs.toWkt())
        for number, name in enumerate(bands, 1):
            self._dataset.GetRasterBand(number).SetDescription(name)
            self._dataset.GetRasterBand(number).SetNoDataValue(self._no_data)
            if isinstance(ramp, Classes):
                self._dataset.GetRasterBand(number).SetCategoryNames(["", *ramp.names])

    def __enter__(self) -> RasterWriter:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        with gdal_errors():
            self._dataset = None  # closes the file; in GDAL 3.10, Close() crashes on a full disk
        if error is None:
            band, preview = next(zip(self._shown.values(), self.previews))
            # The level on show may be nearly empty, and the colours have to serve the other levels too.
            seen = np.append(preview.values, preview.section.values if preview.section else [])
            style = RasterStyle(band + 1, preview.ramp, seen)
            write_style(self._path, style.document())
            self._present(style)

    def write(self, window: Window, values: np.ndarray) -> None:
        """Values (cells, names) in the order of Grid.centres, NaN for no data."""
        cube = values.T.reshape(-1, *window.shape)
        self._keep_for_previews(window, cube)
        bands = [
            name * self._grid.level_count + level + 1 for name in range(len(cube)) for level in window.levels
        ]
        # A chance too small for single precision is as good as 0.
        if self._type == "float32" and self.previews[0].ramp is not Ramp.PROBABILITY:
            self._largest = np.maximum(self._largest, magnitudes(cube))
            if not fit_single(self._largest):
                self._widen()
        cube = cube.astype(float if self._type == "float64" else np.float32, order="C")
        cube[np.isnan(cube)] = self._no_data
        data = cube.astype(self._type, copy=False).tobytes()
        self._unflushed += len(data)
        with gdal_errors():
            size = len(window.columns), len(window.rows)
            self._dataset.WriteRaster(window.columns.start, window.rows.start, *size, data, band_list=bands)
            if self._unflushed > FLUSH_BYTES:
                self._dataset.FlushCache()
                self._unflushed = 0

    def write_all(self, cube: np.ndarray, journal: Journal) -> None:
        """Values (names, levels, rows, columns) that are all in memory."""
        for done, window in enumerate(self._grid.windows()):
            journal.progress(min(done / self._grid.window_count, 1))
            self.write(window, cube[(slice(None), *window.slices)].reshape(len(cube), -1).T)

    def _widen(self) -> None:
        """Go on in double precision, with a copy of what has been written so far."""
        narrow = self._path.with_name("narrow-" + self._path.name)
        with gdal_errors():
            self._dataset = None
            self._path.replace(narrow)
            options = [*_OPTIONS, _REAL[-1]]
            gdal.Translate(str(self._path), str(narrow), outputType=gdal.GDT_Float64, creationOptions=options)
            self._dataset = gdal.Open(str(self._path), gdal.GA_Update)
        narrow.unlink()
        self._type = "float64"

    def _blank_preview(self, name: str, band: str, ramp: Ramp | Classes) -> Preview:
        grid, section = self._grid, None
        rows, columns = -(-grid.rows // self._stride), -(-grid.columns // self._stride)
        if grid.levels and grid.levels.count > 1:
            west, _, east, north = grid.bounds
            title = tr("{name}, section at y = {y:.10g}").format(
                name=name, y=north - (grid.rows // 2 + 0.5) * grid.cell_y
            )
            bounds = (
                west,
                grid.levels.bottom,
                east,
                grid.levels.bottom + grid.levels.count * grid.levels.height,
            )
            section = Preview(title, np.full((grid.levels.count, columns), np.nan), bounds, ramp)
        return Preview(band, np.full((rows, columns), np.nan), grid.bounds, ramp, section)

    def _keep_for_previews(self, window: Window, cube: np.ndarray) -> None:
        (rows, into_rows), (columns, into_columns) = map(self._thinned, (window.rows, window.columns))
        middle = self._grid.rows // 2
        for name, preview in zip(self._shown, self.previews):
            kept = cube[name][:, :, columns]
            if self._shown_level in window.levels:
                preview.values[into_rows, into_columns] = kept[window.levels.index(self._shown_level), rows]
            if preview.section and middle in window.rows:
                from_below = preview.section.values[::-1]
                from_below[window.slices[0], into_columns] = kept[:, window.rows.index(middle)]

    def _thinned(self, cells: range) -> tuple[slice, slice]:
        """Those of a window's rows or columns that a preview keeps, and their places in it."""
        first, stop = (-(-edge // self._stride) for edge in (cells.start, cells.stop))
        return slice(first * self._stride - cells.start, None, self._stride), slice(first, stop)
