"""Writes compressed GeoTIFFs, window by window."""

from __future__ import annotations

from dataclasses import astuple
from functools import partial
from types import TracebackType

import numpy as np
from osgeo import gdal

from ...algorithms.rasters.raster_format import (
    LEVELS_KEY,
    NO_DATA,
    TITLE_KEY,
    class_names_metadata,
    level_endings,
)
from ...algorithms.results.colours import Classes, Ramp
from ...algorithms.results.maps import Product
from ...algorithms.results.previews import Preview
from ...algorithms.runtime.errors import InputError
from ...algorithms.runtime.translation import tr
from ...algorithms.space.crs import Crs
from ...algorithms.space.tiles import TILE_SIDE, Grid, Window
from ..destinations.sidecars import write_style
from ..gdal_errors import gdal_errors
from ..inputs.crs import native_crs
from ..run import Run
from .precision import fit_single, magnitudes
from .styles import RasterStyle

MAX_BANDS = 65_535  # of a TIFF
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


def check_raster(run: Run, output: str, bands: int) -> None:
    if run.destinations.suffix(output) not in (".tif", ".tiff"):
        raise InputError(f"{output} is written as a GeoTIFF. Give it a name that ends in .tif.")
    if bands > MAX_BANDS:
        raise InputError(
            f"{output} would have {bands:,} bands, and a GeoTIFF holds {MAX_BANDS:,}. Use fewer levels or "
            "realizations."
        )


class RasterWriter:
    """One raster output. It has a band for each name, and in 3D for each name and level from the lowest up."""

    def __init__(self, run: Run, product: Product, grid: Grid, crs: Crs | None, preview: Preview) -> None:
        """The style is made from the `preview` of the first band shown, once that is complete."""
        output, title, names, ramp = product.output, tr(product.title), product.names, product.ramp
        self._grid, self._path, self._preview = grid, run.destinations.stage(output), preview
        check_raster(run, output, len(names) * grid.level_count)
        bands = (
            [name + ending for name in names for ending in level_endings(grid.levels)]
            if grid.levels
            else names
        )
        self._present = partial(run.destinations.present, output, title)
        self._shown_band = product.shown[0] * grid.level_count + preview.level + 1
        self._unflushed, self._largest = 0, np.zeros(len(names))
        self._type, gdal_type, self._no_data, predictor = _WHOLE if isinstance(ramp, Classes) else _REAL
        with gdal_errors():
            self._dataset = gdal.GetDriverByName("GTiff").Create(
                str(self._path), grid.columns, grid.rows, len(bands), gdal_type, [*_OPTIONS, predictor]
            )
        recorded = {
            TITLE_KEY.format(output=output): run.destinations.layer_name(title),
            **(product.metadata or {}),
        }
        if isinstance(ramp, Classes):
            recorded |= class_names_metadata(ramp.names)
        self._dataset.SetMetadata(recorded)
        self._dataset.SetGeoTransform((grid.west, grid.cell_x, 0.0, grid.north, 0.0, -grid.cell_y))
        if grid.levels:
            self._dataset.SetMetadataItem(LEVELS_KEY, " ".join(map(str, astuple(grid.levels))))
        if crs:
            self._dataset.SetProjection(native_crs(crs).toWkt())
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
            preview = self._preview
            # The level on show may be nearly empty, and the colours have to serve the other levels too.
            seen = np.append(preview.values, preview.section.values if preview.section else [])
            style = RasterStyle(self._shown_band, preview.ramp, seen)
            write_style(self._path, style.document())
            self._present(style)

    def write(self, window: Window, cube: np.ndarray) -> None:
        """Values (names, levels, rows, columns), NaN for no data."""
        bands = [
            name * self._grid.level_count + level + 1 for name in range(len(cube)) for level in window.levels
        ]
        # A chance too small for single precision is as good as 0.
        if self._type == "float32" and self._preview.ramp is not Ramp.PROBABILITY:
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
