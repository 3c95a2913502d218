"""Closure, correlations, histograms and variograms of `ilrsimulation`, measured on the rasters it writes.

Windarling and Kola are compared with their samples, and a synthetic deposit with its truth.
With --large: the peak memory of Windarling on a million cells.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from osgeo import gdal
from scipy.spatial import cKDTree

from support.benchmark import save_points, time_tool
from support.compositions import ore_and_waste, real_survey
from support.qgis_app import Log, point_layer, read_raster, run

REALIZATIONS, NEIGHBOURS, BLOCK = 20, 4, 10


def cell_centres(path):
    dataset = gdal.Open(path)
    west, width, _, north, _, height = dataset.GetGeoTransform()
    rows, columns = np.indices((dataset.RasterYSize, dataset.RasterXSize)).reshape(2, -1) + 0.5
    return np.column_stack([west + columns * width, north + rows * height])


def simulate(title, points, columns, **settings):
    """Yields the cells' centres and shares (realizations, parts, cells), by each method."""
    layer = point_layer(points, None, **columns)
    settings.update(INPUT=layer, FIELDS=list(columns), REALIZATIONS=REALIZATIONS, EQUAL_WEIGHTS=True)
    with tempfile.TemporaryDirectory() as folder:
        for method, name in enumerate(["sequential", "turning bands"]):
            log, path = Log(), str(Path(folder, f"{method}.tif"))
            model = {"MODEL" if method else "OUTPUT_MODEL": Path(folder, "models.json")}
            run("ilrsimulation", log, METHOD=method, OUTPUT=path, **model, **settings)
            centres = cell_centres(path)
            drawn = read_raster(path).reshape(REALIZATIONS, -1, len(centres)).astype(float)
            drawn /= round(drawn[0, :, 0].sum())
            print(
                f"{title}, {name}: {len(centres):,} cells close within {np.abs(drawn.sum(axis=1) - 1).max():.1g}"
            )
            print(
                *(
                    f"  {line.split(', counting')[0]})"
                    for line in log.text.splitlines()
                    if "unlike any sample's" in line
                )
            )
            yield centres, drawn


def show(title, names, ratios):
    print(f"  {title}:", *(f"{name} {ratio:.2f}" for name, ratio in zip(names, ratios)))


def semivariance(values, pairs):
    """Of the logarithms of values (..., parts, points)."""
    steps = np.log(np.maximum(values[..., pairs[0]], 1e-5) / np.maximum(values[..., pairs[1]], 1e-5))
    return np.square(steps).mean(axis=-1).reshape(-1, values.shape[-2]).mean(axis=0) / 2


def pairs_between(points, low, high):
    pairs = cKDTree(points).query_pairs(high, output_type="ndarray")
    return pairs[np.linalg.norm(np.subtract(*points[pairs.T]), axis=1) > low].T


def compare(names, drawn, table):
    misses = np.abs(np.mean([np.corrcoef(each) for each in drawn], axis=0) - np.corrcoef(table))
    mean = misses[np.triu_indices(len(names), 1)].mean()
    print(f"  correlations: off by {mean:.3f} on average, {misses.max():.3f} at most")
    for title, measure in ("means", np.mean), ("deviations", np.std):
        show(title, names, measure(drawn, axis=(0, 2)) / measure(table, axis=1))


def against_samples(title, points, names, table, columns, **settings):
    """The cells that are compared are the samples' layout, moved half a spacing in each of eight directions."""
    distances, near = cKDTree(points).query(points, range(2, NEIGHBOURS + 2))
    pairs, spacing = (np.arange(len(points)).repeat(NEIGHBOURS), near.ravel()), np.median(distances[:, 0])
    angles = np.radians(np.arange(0, 360, 45))
    moved = points + spacing / 2 * np.column_stack([np.sin(angles), np.cos(angles)])[:, None]
    for centres, drawn in simulate(title, points, columns, **settings):
        beside = np.concatenate([drawn[..., cells] for cells in cKDTree(centres).query(moved)[1]])
        compare(names, beside, table)
        show(
            "variograms to the nearest four", names, semivariance(beside, pairs) / semivariance(table, pairs)
        )
        cells = cKDTree(points).query(centres)[0] <= 0.87 * spacing
        lags = 0.87 * spacing, 1.44 * spacing
        found = semivariance(drawn[..., cells], pairs_between(centres[cells], *lags))
        wanted = semivariance(table, pairs_between(points, *lags))
        show("unmatched variograms, {:.0f} to {:.0f} m".format(*lags), names, found / wanted)


def against_truth():
    nodes, columns = ore_and_waste()
    rows = np.random.default_rng(0).choice(len(nodes), 600, replace=False)
    sampled = {name: values[rows] for name, values in columns.items()}
    for centres, drawn in simulate("Synthetic", nodes[rows], sampled, EXTENT="0,100,0,100", CELL_SIZE=1):
        truth = np.array(list(columns.values()))[:, cKDTree(nodes).query(centres)[1]] / 100
        compare(list(columns), drawn, truth)
        pairs = pairs_between(centres, 1.5, 2.5)
        show("variograms at 2 cells", columns, semivariance(drawn, pairs) / semivariance(truth, pairs))
        blocks = np.vstack([truth[None], drawn]).reshape(-1, 4, *[100 // BLOCK, BLOCK] * 2).mean(axis=(3, 5))
        show("blocks' deviations", columns, blocks[1:].std(axis=(0, 2, 3)) / blocks[0].std(axis=(1, 2)))
        low, high = np.quantile(blocks[1:], [0.1, 0.9], axis=0, method="weibull")
        show(
            "blocks in their 80% interval",
            columns,
            ((low < blocks[0]) & (blocks[0] < high)).mean(axis=(1, 2)),
        )


def main():
    points, columns = real_survey("Windarling")
    table = np.array([*columns.values(), 1 - sum(columns.values())])
    against_samples("Windarling", points, [*columns, "remainder"], table, columns, CELL_SIZE=1.5)
    points, columns = real_survey("Kola")
    table = np.array(list(columns.values()))
    table /= table.sum(axis=0)
    against_samples("Kola", points, list(columns), table, dict(zip(columns, table)), CELL_SIZE=4000)
    against_truth()


def large():
    points, columns = real_survey("Windarling")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        settings = {
            "INPUT": save_points(
                pd.DataFrame({"X": points[:, 0], "Y": points[:, 1], **columns}), folder / "holes.csv"
            ),
            "FIELDS": list(columns),
            "MODEL_TEXT": "0.3 nugget + 0.7 exponential(30)",
            "REALIZATIONS": 2,
            "CELL_SIZE": 0.22,
            "OUTPUT": folder / "parts.tif",
            "REPORT": folder / "parts.html",
        }
        megabytes = time_tool("ilrsimulation", settings, repeats=1).megabytes
        print(f"{len(cell_centres(str(settings['OUTPUT']))):,} cells, 2 realizations: {megabytes:.0f} MB")


if __name__ == "__main__":
    large() if "--large" in sys.argv else main()
