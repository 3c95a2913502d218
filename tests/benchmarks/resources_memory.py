"""Peak memory of gradetonnage and validateestimate on a raster of 25 million cells.

Run from the repository's root: python tests/benchmarks/resources_memory.py
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from osgeo import gdal

from support.qgis_app import point_layer, run, start

SIDE = 5000


def grade(x, y):
    return 3 + np.sin(x / 400) + np.cos(y / 300)


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def write_grades(path):
    dataset = gdal.GetDriverByName("GTiff").Create(path, SIDE, SIDE, 1, gdal.GDT_Float32)
    dataset.SetGeoTransform((0, 1, 0, SIDE, 0, -1))
    for row in range(0, SIDE, 50):
        values = grade(np.arange(SIDE) + 0.5, SIDE - row - np.arange(50)[:, None] - 0.5)
        dataset.GetRasterBand(1).WriteArray(values, 0, row)
        dataset.FlushCache()


def main():
    start()
    points = np.random.default_rng(0).uniform(0, SIDE, (5000, 2))
    samples = point_layer(points, None, Cu=grade(*points.T))
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "Cu.tif")
        write_grades(path)
        print(f"QGIS alone: {peak_megabytes():.0f} MB")
        for tool, settings in {
            "gradetonnage": {"INPUT": path},
            "validateestimate": {"INPUT": samples, "FIELDS": ["Cu"], "ESTIMATES": [path]},
        }.items():
            began = time.process_time()
            run(tool, **settings)
            print(f"{tool}: peak {peak_megabytes():.0f} MB, {time.process_time() - began:.0f} CPU seconds")


if __name__ == "__main__":
    main()
