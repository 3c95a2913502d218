"""Whole Processing runs with a sector search, and of cokriging, beside gstat's calls. Neither may be slower."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from support.benchmark import WALKER_VGM, compare, time_r, walker_job
from support.qgis_app import read_raster

SET_UP = (
    'samples <- read.csv("samples.csv"); coordinates(samples) <- ~X + Y; '
    "cells <- expand.grid(X = 1:260, Y = 300:1); coordinates(cells) <- ~X + Y; "
    f'both <- gstat(NULL, "V", V ~ 1, samples, model = {WALKER_VGM}, nmax = 16); '
    'both <- gstat(both, "U", U ~ 1, samples, model = vgm(150000, "Sph", 45, 90000), nmax = 16); '
    'both <- gstat(both, c("V", "U"), model = vgm(70000, "Sph", 45, 10000))'
)
JOBS = {
    "4 quadrants of 6 samples within 30": (
        f"krige(V ~ 1, samples, cells, {WALKER_VGM}, omax = 6, maxdist = 30, debug.level = 0)",
        "ordinarykriging",
        {"SECTORS": 4, "MAX_PER_SECTOR": 6, "RADIUS": 30},
    ),
    "cokriging with 16 samples of each of two variables": (
        "predict(both, cells, debug.level = 0)",
        "cokriging",
        {
            "SECONDARY_FIELDS": ["U"],
            "MAX_NEIGHBOURS": 16,
            "MODEL_TEXT": "V, U: [6000 10000; 10000 90000] nugget + [60000 70000; 70000 150000] spherical(45)",
        },
    ),
}


def main(folder):
    common, ratios = {**walker_job(5000, 1, 24, folder), "VARIANCE": folder / "variance.tif"}, []
    for title, (call, tool, settings) in JOBS.items():
        gstat = time_r(SET_UP, call, 'writeBin(result[[1]], "gstat.bin")', folder)
        print(f"\n5,000 samples, 260 x 300 cells, {title}\n{'gstat':16} {gstat:6.2f} s")
        ratios.append(compare(tool, {**common, **settings}, gstat))
        agree = np.isclose(
            read_raster(common["OUTPUT"]).ravel(), np.fromfile(folder / "gstat.bin"), 1e-6, 1e-6
        )
        print(f"{agree.sum():,} of {len(agree):,} estimates agree to 1e-6")
    return min(ratios) >= 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(not main(Path(temporary)))
