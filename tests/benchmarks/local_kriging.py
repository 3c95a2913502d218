"""A whole Processing run of ordinary kriging beside gstat's `krige` call alone, on Walker Lake."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from support.benchmark import WALKER_EXTENT, WALKER_MODEL, WALKER_VGM, time_r, time_tool, walker_samples
from support.qgis_app import read_raster

TARGET_RATIO, TARGET_MEGABYTES = 3, 1000


def main(folder):
    parameters = {
        "INPUT": walker_samples(10_000, folder),
        "FIELD": "V",
        "MODEL_TEXT": WALKER_MODEL,
        "MAX_NEIGHBOURS": 24,
        "EXTENT": WALKER_EXTENT,
        "CELL_SIZE": 0.5,
        "OUTPUT": folder / "estimate.tif",
        "VARIANCE": folder / "variance.tif",
    }
    gstat = time_r(
        'samples <- read.csv("samples.csv"); coordinates(samples) <- ~X + Y; '
        "cells <- expand.grid(X = seq(0.75, 260.25, 0.5), Y = seq(300.25, 0.75, -0.5)); coordinates(cells) <- ~X + Y",
        f"krige(V ~ 1, samples, cells, {WALKER_VGM}, nmax = 24, debug.level = 0)",
        'writeBin(c(result$var1.pred, result$var1.var), "gstat.bin")',
        folder,
    )
    ours, alone = time_tool("ordinarykriging", parameters), time_tool("ordinarykriging", parameters, cores=1)
    maps = np.concatenate([read_raster(parameters[name]).ravel() for name in ("OUTPUT", "VARIANCE")])
    differing = ~np.isclose(maps, np.fromfile(folder / "gstat.bin"), rtol=1e-6, atol=1e-6).reshape(2, -1).all(
        axis=0
    )
    print("10,000 samples, 520 x 600 cells, 24 neighbours, estimate and variance")
    print(f"gstat            {gstat:6.2f} s")
    for name, timing in ("Jazida", ours), ("Jazida, one core", alone):
        print(
            f"{name:16} {timing.seconds:6.2f} s  {gstat / timing.seconds:4.1f} times as fast  {timing.megabytes:.0f} MB"
        )
    print(f"{differing.sum()} of {len(differing):,} cells differ from gstat's by more than 1e-6")
    return gstat / ours.seconds >= TARGET_RATIO and ours.megabytes < TARGET_MEGABYTES


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(not main(Path(temporary)))
