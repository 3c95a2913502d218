"""Both class-map methods on 4 million cells and 5 classes, beside one sort of all the probabilities."""

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import ndimage

from support.benchmark import time_tool
from support.qgis_app import make_raster, read_raster


def main(folder):
    rng = np.random.default_rng(0)
    fields = ndimage.zoom(rng.normal(size=(5, 50, 50)), (1, 40, 40), order=1)
    chances = np.maximum(fields + 0.5, 0) + 1e-9  # clipped as kriged probabilities are, so with many ties
    chances = (chances / chances.sum(axis=0)).astype(np.float32)
    parameters = {
        "INPUT": make_raster(folder / "chances.tif", chances, (0, 1, 0, 2000, 0, -1)),
        "PROPORTIONS": "40 25 20 10 5",
        "OUTPUT": folder / "classes.tif",
        "UNCERTAINTY": folder / "uncertainty.tif",
    }
    began = time.perf_counter()
    np.argsort(chances, axis=None, kind="stable")
    sort = time.perf_counter() - began
    print(f"Sorting 20 million probabilities, the first step of Soares's method as published: {sort:.1f} s")
    for method, name in enumerate(["Soares", "optimal"]):
        timing = time_tool("dynamicclassification", {**parameters, "METHOD": method}, repeats=1)
        classes = read_raster(parameters["OUTPUT"]).astype(int) - 1
        mean = np.take_along_axis(chances, classes, axis=0).mean(dtype=float)
        print(
            f"{name:8} {timing.seconds:5.1f} s  {timing.seconds / sort:.1f} times the sort  {timing.megabytes:.0f} MB  "
            f"mean probability {mean:.4f}  cells {np.bincount(classes.ravel())}"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
