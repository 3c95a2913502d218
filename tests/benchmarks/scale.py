"""A million samples onto 25 million cells, by ordinary kriging with an automatic model, in under 2 GB.

Run from the repository's root: python tests/benchmarks/scale.py
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1]))

from osgeo import gdal

from support.benchmark import save_points, time_tool

SAMPLES, SIDE, NOISE, MEGABYTES = 1_000_000, 5000, 0.2, 2000


def grade(x, y):
    return 5 + np.sin(x / 40) + np.cos(y / 30) + np.sin((x + y) / 400)


def main():
    random = np.random.default_rng(0)
    x, y = random.uniform(0, SIDE, (2, SAMPLES))
    table = pd.DataFrame({"X": x, "Y": y, "Cu": grade(x, y) + random.normal(0, NOISE, SAMPLES)})
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        settings = {"INPUT": save_points(table, folder / "samples.csv"), "FIELD": "Cu"}
        settings.update(EXTENT=f"0,{SIDE},0,{SIDE}", CELL_SIZE=1, REPORT=folder / "report.html")
        settings.update(OUTPUT=folder / "Cu.tif", VARIANCE=folder / "variance.tif")
        timing = time_tool("ordinarykriging", settings, repeats=1)
        estimates = gdal.Open(str(settings["OUTPUT"])).ReadAsArray()
    centres = np.arange(SIDE) + 0.5
    error = np.sqrt(np.mean((estimates - grade(centres, centres[::-1, None])) ** 2))
    print(f"{SAMPLES:,} samples onto {estimates.size:,} cells, with variance and report")
    print(f"{timing.seconds:.0f} s, and a peak of {timing.megabytes:.0f} MB (target: under {MEGABYTES})")
    print(f"Error against the truth: {error:.3f}, from samples with a noise of {NOISE}")
    return not (timing.megabytes < MEGABYTES and error < NOISE)


if __name__ == "__main__":
    sys.exit(main())
