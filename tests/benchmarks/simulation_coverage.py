"""How often the 80% intervals of 100 realizations, from Walker Lake's 470 samples, hold the exhaustive truth."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from support.benchmark import WALKER_EXTENT, run_r, save_points, walker_exhaustive
from support.qgis_app import read_raster, run


def main(folder):
    truth = walker_exhaustive(folder).pivot(index="Y", columns="X", values="V").to_numpy()[::-1]
    run_r('data(walker); write.csv(as.data.frame(walker), "470.csv", row.names = FALSE)', folder)
    layer = save_points(pd.read_csv(folder / "470.csv")[["X", "Y", "V"]], folder / "samples.csv")
    print(
        f"True mean {truth.mean():.1f}\nMethod         Support  Within  Below  Above   Mean  Deviation (true)"
    )
    for method, name in enumerate(["Sequential", "Turning bands"]):
        for side in 1, 10:
            settings = {
                "METHOD": method,
                "CELL_SIZE": side,
                "BLOCK_POINTS": side,
                "OUTPUT": folder / "out.tif",
            }
            run(
                "gaussiansimulation",
                INPUT=layer,
                FIELD="V",
                REALIZATIONS=100,
                EXTENT=WALKER_EXTENT,
                **settings,
            )
            maps = read_raster(folder / "out.tif")
            true = truth.reshape(300 // side, side, -1, side).mean(axis=(1, 3)).astype(np.float32)
            # These quantiles leave a tenth of the probability on each side, however few the realizations.
            low, high = np.quantile(maps, [0.1, 0.9], axis=0, method="weibull")
            below, above = np.mean(true < low), np.mean(true > high)
            print(
                f"{name:14} {side:2} x {side:<2} {1 - below - above:7.1%} {below:6.1%} {above:6.1%} "
                f"{maps.mean():6.1f} {maps.std():6.1f} ({true.std():.1f})"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
