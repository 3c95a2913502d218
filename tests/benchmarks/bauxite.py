"""A bauxite study at full size through Processing: three balances, and one variable beside gstat's block kriging."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from support import bauxite
from support.benchmark import save_points, time_r, time_tool
from support.qgis_app import read_raster

TARGET_RATIO, TARGET_MEGABYTES = 3, 2000
CLOSES_WITHIN = 1e-6  # of the total, in rasters of seven digits
FIELD, MODEL = "Al2O3_coarse", "3 nugget + 17 spherical(1200, 1200, 6)"
# gstat's octant search ignores anisotropy, so its heights are stretched until the model has none.
STRETCH, VGM = 200, 'vgm(17, "Sph", 1200, 3)'


def balances(settings, folder):
    """Every model is fitted automatically, and that is part of the time."""
    runs = {"fractions": {"FIELDS": list(bauxite.FRACTIONS)}}
    runs |= {name: {"FIELDS": bauxite.fields(name), "SUPPORT_FIELD": name} for name in bauxite.CHEMISTRY}
    runs = {
        name: ("ilrkriging", {**settings, **own, "TOTAL": 100, "CLOSURE": 1}) for name, own in runs.items()
    }
    chemistry = [folder / f"{name}.tif" for name in bauxite.CHEMISTRY]
    runs["head"] = (
        "massbalance",
        {"INPUT": folder / "fractions.tif", "CHEMISTRY": chemistry, "RECOVERY": folder / "recovery.tif"},
    )
    passed = True
    for name, (tool, parameters) in runs.items():
        timing = time_tool(tool, {**parameters, "OUTPUT": folder / f"{name}.tif"}, repeats=1)
        parts = read_raster(folder / f"{name}.tif").reshape(-1, 74_448)
        gaps = np.abs(parts.sum(axis=0) / 100 - 1)
        closed = (gaps < CLOSES_WITHIN) & (parts > 0).all(axis=0)
        print(
            f"{name:10} {closed.sum():,} of {len(closed):,} blocks close and are positive, largest gap "
            f"{gaps.max():.1e}  {timing.seconds:6.2f} s  {timing.megabytes:.0f} MB"
        )
        passed &= closed.all() and timing.megabytes < TARGET_MEGABYTES
    return passed


def beside_gstat(settings, folder):
    west, east, south, north = map(float, settings["EXTENT"].split(","))
    gstat = time_r(
        f'samples <- read.csv("samples.csv"); samples$Z <- samples$height * {STRETCH}; '
        f"cells <- expand.grid(X = seq({west + 25}, {east}, 50), Y = seq({north - 25}, {south}, -50), "
        f"Z = seq(0.25, {bauxite.HEIGHT}, 0.5) * {STRETCH}); "
        "coordinates(samples) <- ~X + Y + Z; coordinates(cells) <- ~X + Y + Z; "
        "points <- expand.grid(x = seq(-20, 20, 10), y = seq(-20, 20, 10), z = 0)",
        f"krige({FIELD} ~ 1, samples, cells, {VGM}, block = points, omax = 3, maxdist = {settings['RADIUS']}, "
        "debug.level = 0)",
        'writeBin(c(result$var1.pred, result$var1.var), "gstat.bin")',
        folder,
    )
    outputs = {"OUTPUT": folder / "estimate.tif", "VARIANCE": folder / "variance.tif"}
    parameters = {**settings, "FIELD": FIELD, "MODEL_TEXT": MODEL, **outputs}
    ours, alone = time_tool("ordinarykriging", parameters), time_tool("ordinarykriging", parameters, cores=1)
    maps = np.array([read_raster(path).ravel() for path in outputs.values()])
    agreeing = np.isclose(maps, np.fromfile(folder / "gstat.bin").reshape(2, -1), rtol=1e-5).all(axis=0)
    print(f"gstat's krige alone {gstat:6.2f} s")
    for name, timing in ("Jazida's whole run", ours), ("on one core", alone):
        print(
            f"{name:19} {timing.seconds:6.2f} s  {gstat / timing.seconds:4.1f} times as fast  {timing.megabytes:.0f} MB"
        )
    tied = on_a_border(settings, folder)
    for name, blocks in ("with a sample exactly on an octant's border", tied), ("others", ~tied):
        print(
            f"gstat's estimate and variance, to 1e-5: {agreeing[blocks].sum():,} of {blocks.sum():,} {name}"
        )
    return agreeing[~tied].all() and gstat / ours.seconds >= TARGET_RATIO


def on_a_border(settings, folder):
    """Flags the blocks with a sample in reach and level with their centre along an axis. Either octant may take it."""
    west, east, south, north = map(float, settings["EXTENT"].split(","))
    z, y, x = np.mgrid[0.25 : bauxite.HEIGHT : 0.5, north - 25 : south : -50, west + 25 : east : 50]
    centres, tied = np.array([x.ravel(), y.ravel(), z.ravel() * STRETCH]), np.zeros(x.size, dtype=bool)
    for sample in pd.read_csv(folder / "samples.csv")[["X", "Y", "height"]].to_numpy() * [1, 1, STRETCH]:
        gaps = np.abs(centres - sample[:, None])
        tied |= (gaps.min(axis=0) < 1e-6) & (np.linalg.norm(gaps, axis=0) <= settings["RADIUS"])
    return tied


def main(folder):
    deposit = bauxite.full_size()
    settings = {
        "INPUT": save_points(deposit.samples, folder / "samples.csv"),
        **deposit.blocks,
        **bauxite.SEARCH,
    }
    print(
        f"{len(deposit.collars)} holes, {len(deposit.samples):,} samples; blocks of 50 x 50 x 0.5 m with 5 x 5 x 1 "
        f"points; 8 octants of 3 samples within {settings['RADIUS']} m across and {settings['VERTICAL_RADIUS']} m up"
    )
    return all([balances(settings, folder), beside_gstat(settings, folder)])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(not main(Path(temporary)))
