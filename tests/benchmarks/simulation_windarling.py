"""Closure, correlations and histograms of `ilrsimulation` on Windarling, measured on the rasters it writes."""

import tempfile
from pathlib import Path

import numpy as np
from osgeo import gdal
from scipy.spatial import cKDTree
from scipy.stats import spearmanr

from support.compositions import real_survey
from support.qgis_app import Log, point_layer, read_raster, run

REALIZATIONS, CELL_SIZE, NEAR = 20, 2, 3


def cell_centres(path):
    dataset = gdal.Open(path)
    west, width, _, north, _, height = dataset.GetGeoTransform()
    rows, columns = np.indices((dataset.RasterYSize, dataset.RasterXSize)).reshape(2, -1) + 0.5
    return np.column_stack([west + columns * width, north + rows * height])


def roughness(points, values, low, high):
    """The semivariance of the logarithms of values (..., parts, points), between two distances."""
    pairs = cKDTree(points).query_pairs(high, output_type="ndarray")
    tails, heads = pairs[np.linalg.norm(np.subtract(*points[pairs.T]), axis=1) > low].T
    logs = np.log(np.maximum(values, 1e-5)).reshape(-1, *values.shape[-2:])
    return np.mean([np.square(each[:, tails] - each[:, heads]).mean(axis=1) / 2 for each in logs], axis=0)


def compare(title, drawn, table, names):
    print(f"  {title}")
    for kind, matrix in (
        ("correlation", np.corrcoef),
        ("rank correlation", lambda rows: spearmanr(rows.T)[0]),
    ):
        misses = np.abs(np.mean([matrix(each) for each in drawn], axis=0) - matrix(table))
        one, other = np.unravel_index(misses.argmax(), misses.shape)
        mean = misses[np.triu_indices(len(names), 1)].mean()
        print(
            f"    {kind}: off by {mean:.3f} on average, {misses.max():.3f} at most ({names[one]}, {names[other]})"
        )
    for kind, measure in ("mean", np.mean), ("deviation", np.std):
        ratios = measure(drawn, axis=(0, 2)) / measure(table, axis=1)
        print(
            f"    {kind} over the samples':", *(f"{name} {ratio:.2f}" for name, ratio in zip(names, ratios))
        )


def main():
    points, columns = real_survey("Windarling")
    names, table = [*columns, "remainder"], np.array([*columns.values(), 1 - sum(columns.values())])
    layer = point_layer(points, None, **columns)
    settings = {
        "FIELDS": list(columns),
        "REALIZATIONS": REALIZATIONS,
        "CELL_SIZE": CELL_SIZE,
        "EQUAL_WEIGHTS": True,
    }
    with tempfile.TemporaryDirectory() as folder:
        models = Path(folder, "models.json")
        for method, title in enumerate(["Sequential", "Turning bands"]):
            model = {"MODEL" if method else "OUTPUT_MODEL": models}
            path = str(Path(folder, f"{method}.tif"))
            run("ilrsimulation", Log(), INPUT=layer, METHOD=method, OUTPUT=path, **model, **settings)
            drawn = read_raster(path).reshape(REALIZATIONS, len(names), -1)
            error = np.abs(drawn.sum(axis=1) - 1).max()
            print(f"{title}: {drawn.shape[2]:,} cells close within {error:.1g}; least part {drawn.min():.1g}")
            compare("all cells", drawn, table, names)
            centres = cell_centres(path)
            near = cKDTree(points).query(centres)[0] <= NEAR
            compare(f"within {NEAR} m of a sample", drawn[..., near], table, names)
            for lags in (3, 5), (10, 12):
                ratios = roughness(centres[near], drawn[..., near], *lags) / roughness(points, table, *lags)
                print(
                    "    variogram of logarithms over the samples', {} to {} m:".format(*lags),
                    ratios.round(2),
                )


if __name__ == "__main__":
    main()
