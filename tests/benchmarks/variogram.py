"""A whole Processing run of directional variograms from every pair, beside gstat's `variogram` call."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from support.benchmark import compare, time_r, walker_samples

TARGET = 7


def main(folder):
    settings = {"FIELD": "V", "LAG": 5, "LAGS": 20, "DIRECTIONS": 4, "TABLE": folder / "ours.csv"}
    layer = walker_samples(20_000, folder)
    gstat = time_r(
        'samples <- read.csv("samples.csv"); coordinates(samples) <- ~X + Y',
        "variogram(V ~ 1, samples, width = 5, cutoff = 100, alpha = c(0, 45, 90, 135))",
        'write.csv(result, "gstat.csv")',
        folder,
    )
    print(f"20,000 samples, 4 directions, 20 lags of 5, every pair\n{'gstat':16} {gstat:6.2f} s")
    ratio = compare("variogram", {"INPUT": layer, **settings}, gstat)
    ours, theirs = pd.read_csv(folder / "ours.csv"), pd.read_csv(folder / "gstat.csv")
    print(f"Largest relative difference from gstat: {np.abs(ours.value / theirs.gamma - 1).max():.1e}")
    return ratio >= TARGET


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(not main(Path(temporary)))
