"""What benchmarks share: Walker Lake samples, timed calls of R, and timed runs of a tool in a fresh QGIS."""

import json
import os
import subprocess
import sys
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from . import ROOT

REPEATS = 3
WALKER_MODEL = "6000 nugget + 60000 spherical(45)"
WALKER_VGM = 'vgm(60000, "Sph", 45, 6000)'
WALKER_EXTENT = "0.5,260.5,0.5,300.5"


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    loading: float  # seconds of imports, paid once by the first tool that a QGIS session opens


def run_r(script, folder, timeout=None):
    """Run R code in a folder, with gstat and sp loaded, and return what it prints."""
    command = ["Rscript", "-e", f"suppressMessages({{library(gstat); library(sp)}}); {script}"]
    return subprocess.run(
        command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True, timeout=timeout
    ).stdout


def time_r(set_up, call, afterwards, folder, repeats=REPEATS, timeout=None):
    """The best seconds of one R call alone. Its value is `result` in the code that runs afterwards."""
    timed = f'min(sapply(1:{repeats}, function(i) system.time(result <<- {call})[["elapsed"]]))'
    return float(
        run_r(f"{set_up}; seconds <- {timed}; {afterwards}; cat('', seconds)", folder, timeout).split()[-1]
    )


def walker_exhaustive(folder):
    """Walker Lake's 78,000 nodes (Isaaks and Srivastava 1989), from R's gstat: X, Y, U and V."""
    run_r('data(walker); write.csv(as.data.frame(walker.exh), "walker.csv", row.names = FALSE)', folder)
    return pd.read_csv(Path(folder) / "walker.csv")


def walker_samples(count, folder):
    """Draw nodes, jitter them within their cells, save them as samples.csv, and return a layer of them."""
    rng, nodes = np.random.default_rng(count), walker_exhaustive(folder)
    samples = nodes.iloc[rng.choice(len(nodes), count, replace=count > len(nodes))].copy()
    samples[["X", "Y"]] += rng.uniform(-0.5, 0.5, (count, 2))
    return save_points(samples, Path(folder) / "samples.csv")


def walker_job(count, cell, neighbours, folder):
    """The settings of a map of Walker Lake under the usual model."""
    return {
        "INPUT": walker_samples(count, folder),
        "FIELD": "V",
        "MODEL_TEXT": WALKER_MODEL,
        "MAX_NEIGHBOURS": neighbours,
        "EXTENT": WALKER_EXTENT,
        "CELL_SIZE": cell,
        "OUTPUT": folder / "estimate.tif",
    }


def save_points(table, path):
    """Save a table with X and Y as a CSV for R, and as a GeoPackage beside it, whose path is returned."""
    table.to_csv(path, index=False)
    options = ["-oo", "X_POSSIBLE_NAMES=X", "-oo", "Y_POSSIBLE_NAMES=Y", "-oo", "AUTODETECT_TYPE=YES"]
    subprocess.run(["ogr2ogr", "-a_srs", "EPSG:32611", path.with_suffix(".gpkg"), path, *options], check=True)
    return str(path.with_suffix(".gpkg"))


def time_tool(tool, parameters, cores=None, repeats=REPEATS):
    """The best of some whole `processing.run` calls, each in a new QGIS with no thread settings."""
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    environment["PYTHONPATH"] = str(ROOT / "tests")
    command = [sys.executable, "-m", "support.timed_run", tool, json.dumps(parameters, default=str)]
    if cores:
        command = ["taskset", "-c", f"0-{cores - 1}", *command]
    runs = []
    for _ in range(repeats):
        printed = subprocess.run(
            command, env=environment, check=True, stdout=subprocess.PIPE, text=True
        ).stdout
        runs.append(Timing(*map(float, printed.split()[-3:])))
    seconds, megabytes, loading = zip(*map(astuple, runs))
    return Timing(min(seconds), max(megabytes), min(loading))


def compare(tool, parameters, peer_seconds):
    """Print a tool's times on all cores and on one beside a peer's, and return the first ratio."""
    timings = {
        "Jazida": time_tool(tool, parameters),
        "Jazida, one core": time_tool(tool, parameters, 1),
    }
    for name, timing in timings.items():
        ratio = peer_seconds / timing.seconds
        print(f"{name:16} {timing.seconds:6.2f} s  {ratio:4.1f} times as fast  {timing.megabytes:.0f} MB")
    ours = timings["Jazida"]
    first = ours.seconds + ours.loading
    print(
        f"{'Jazida, first use':17}{first:6.2f} s  {peer_seconds / first:4.1f} times as fast, with its imports"
    )
    return peer_seconds / ours.seconds
