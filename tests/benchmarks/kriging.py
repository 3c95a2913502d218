"""Whole Processing runs of ordinary kriging on Walker Lake, beside the compute call of each peer."""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from support import ROOT
from support.benchmark import REPEATS, WALKER_VGM, compare, time_r, walker_job
from support.qgis_app import read_raster

PEER_PYTHON = ROOT / "build" / "peers" / "bin" / "python"
TARGET = 5
# Some peers need many minutes for some jobs. One that has not finished by then cannot be the fastest.
PATIENCE_SECONDS = 25


def gstat(folder, cell, neighbours):
    axes = f"X = seq({0.5 + cell / 2}, 260.5, {cell}), Y = seq({300.5 - cell / 2}, 0.5, -{cell})"
    seconds = time_r(
        'samples <- read.csv("samples.csv"); coordinates(samples) <- ~X + Y; '
        f"cells <- expand.grid({axes}); coordinates(cells) <- ~X + Y",
        f"krige(V ~ 1, samples, cells, {WALKER_VGM}, nmax = {neighbours or 'Inf'}, debug.level = 0)",
        'writeBin(c(result$var1.pred, result$var1.var), "peer.bin")',
        folder,
        repeats=1,
        timeout=PATIENCE_SECONDS,
    )
    return seconds, np.fromfile(folder / "peer.bin")


def python_peer(name, folder, cell, neighbours):
    script = ROOT / "tests" / "support" / "python_peers.py"
    printed = _call([PEER_PYTHON, "-I", script, name, cell, neighbours], folder)
    return float(printed.split()[-1]), np.fromfile(folder / "peer.bin")


def saga(folder, cell, neighbours):
    """Its whole command, which is all that can be timed. Its variance leaves out the Lagrange multiplier."""
    options = {
        "POINTS": "samples.shp",
        "FIELD": "V",
        "TARGET_USER_SIZE": cell,
        "TARGET_USER_XMIN": 0.5 + cell / 2,
        "TARGET_USER_XMAX": 260.5 - cell / 2,
        "TARGET_USER_YMIN": 0.5 + cell / 2,
        "TARGET_USER_YMAX": 300.5 - cell / 2,
        "VAR_MODEL": "6000+60000*ifelse(gt(x,45),1,1.5*x/45-0.5*(x/45)^3)",
        "VAR_NSKIP": 20,  # it computes a variogram even for a fixed model, so that is kept short
        "TQUALITY": 1,
        "SEARCH_RANGE": 1,
        "SEARCH_POINTS_ALL": int(not neighbours),
        "SEARCH_POINTS_MAX": neighbours or 1,
        "PREDICTION": "saga_estimate.sgrd",
        "VARIANCE": "saga_variance.sgrd",
    }
    _call(["ogr2ogr", "-overwrite", "samples.shp", "samples.gpkg"], folder)
    began = time.perf_counter()
    _call(
        ["saga_cmd", "-f=s", "statistics_kriging", 0, *(f"-{key}={value}" for key, value in options.items())],
        folder,
    )
    seconds = time.perf_counter() - began
    return seconds, np.ravel([read_raster(folder / f"saga_{name}.sdat") for name in ("estimate", "variance")])


def _call(command, folder):
    words = list(map(str, command))
    return subprocess.run(
        words, cwd=folder, check=True, capture_output=True, text=True, timeout=PATIENCE_SECONDS
    ).stdout


PEERS = {
    "gstat": gstat,
    "SAGA": saga,
    **{name: partial(python_peer, name) for name in ("PyKrige", "gstlearn")},
}


def race(folder, count, cell, neighbours):
    print(f"\n{count:,} samples, {260 / cell:.0f} x {300 / cell:.0f} cells, {neighbours or 'all'} neighbours")
    parameters = {**walker_job(count, cell, neighbours, folder), "VARIANCE": folder / "variance.tif"}
    finished = {}
    for name, peer in PEERS.items():
        try:
            runs = [peer(folder, cell, neighbours) for _ in range(REPEATS)]
            finished[name] = min(runs, key=lambda run: run[0])
        except subprocess.TimeoutExpired:
            print(f"{name:16} stopped after {PATIENCE_SECONDS} s")
    ratio = compare("ordinarykriging", parameters, min(seconds for seconds, _ in finished.values()))
    ours = np.ravel([read_raster(parameters[name]) for name in ("OUTPUT", "VARIANCE")])
    for name, (seconds, theirs) in finished.items():
        estimates, variances = np.isclose(ours, theirs, rtol=1e-6, atol=1e-6).reshape(2, -1).sum(axis=1)
        print(
            f"{name:16} {seconds:6.2f} s  of {len(ours) // 2:,} cells, {estimates:,} estimates "
            f"and {variances:,} variances agree to 1e-6"
        )
    return ratio


if __name__ == "__main__":
    met = []
    # The last job has no target. It is small, so that every peer finishes and can be checked for agreement.
    for *job, target in (10_000, 0.5, 24, TARGET), (2000, 2, 0, TARGET), (500, 4, 24, 0):
        with tempfile.TemporaryDirectory() as temporary:
            met.append(race(Path(temporary), *job) >= target)
    sys.exit(not all(met))
