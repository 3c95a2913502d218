"""Rasters of realizations with known values, laid out as the simulation tools write them."""

import numpy as np
from osgeo import gdal

from support.qgis_app import make_raster

CELLS = (500_000, 10, 0, 5_000_000, 0, -10)


def make_stack(path, values, parts=("Cu",), classes=()):
    """Values (realizations, parts, levels, rows, columns). Levels are 5 high; a single one means 2D."""
    count, _, levels, rows, columns = np.shape(values)
    dataset = gdal.Open(make_raster(path, np.reshape(values, (-1, rows, columns)), CELLS), gdal.GA_Update)
    heights = [f", z = {5 * level + 2.5}" for level in range(levels)] if levels > 1 else [""]
    names = [f"{part} #{n + 1}{height}" for n in range(count) for part in parts for height in heights]
    for number, name in enumerate(names, 1):
        dataset.GetRasterBand(number).SetDescription(name)
        if classes:
            dataset.GetRasterBand(number).SetCategoryNames(["", *classes])
    if levels > 1:
        dataset.SetMetadataItem("JAZIDA_LEVELS", f"0 5 {levels}")
    return str(path)


def band_names(path):
    dataset = gdal.Open(str(path))
    return [dataset.GetRasterBand(n + 1).GetDescription() for n in range(dataset.RasterCount)]
