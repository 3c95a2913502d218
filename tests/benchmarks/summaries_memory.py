"""Peak memory of the tools that read realizations, on 100 of 4 million cells, and their time beside GDAL's reading.

Run from the repository's root: python tests/benchmarks/summaries_memory.py
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from osgeo import gdal
from resources_memory import peak_megabytes

from support.qgis_app import run, start

SIDE, COUNT = 2000, 100


def write_stack(path):
    options = "COMPRESS=DEFLATE ZLEVEL=1 PREDICTOR=3 INTERLEAVE=BAND TILED=YES BLOCKXSIZE=64 BLOCKYSIZE=64"
    dataset = gdal.GetDriverByName("GTiff").Create(path, SIDE, SIDE, COUNT, gdal.GDT_Float32, options.split())
    dataset.SetGeoTransform((0, 1, 0, SIDE, 0, -1))
    random = np.random.default_rng(0)
    for number in range(1, COUNT + 1):
        band = dataset.GetRasterBand(number)
        band.SetDescription(f"Cu #{number}")
        band.SetNoDataValue(float(np.finfo(np.float32).min))
        band.WriteArray(random.standard_exponential((SIDE, SIDE), dtype=np.float32))
        dataset.FlushCache()


def read_stack(path):
    dataset = gdal.Open(path)
    for number in range(1, COUNT + 1):
        dataset.GetRasterBand(number).ReadRaster()
        dataset.FlushCache()


def cpu_seconds(work, *arguments, **settings):
    began = time.process_time()
    work(*arguments, **settings)
    return time.process_time() - began


def main():
    start()
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "Cu.tif")
        write_stack(path)
        reading = cpu_seconds(read_stack, path)
        print(f"GDAL reads it in {reading:.0f} CPU seconds; peak so far {peak_megabytes():.0f} MB")
        maps = {name: f"{folder}/{name}.tif" for name in ("OUTPUT", "STD_DEV", "QUANTILES", "EXCEEDANCE")}
        for tool, settings in {
            "gradetonnage": {},
            "summarizerealizations": {"CUTOFFS": "1 2", **maps},
        }.items():
            ratio = cpu_seconds(run, tool, INPUT=path, **settings) / reading
            print(f"{tool}: peak {peak_megabytes():.0f} MB, {ratio:.1f} times as long as reading")


if __name__ == "__main__":
    main()
