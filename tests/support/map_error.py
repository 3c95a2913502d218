"""A map's true error, beside those that validation claims for it."""

import numpy as np

from .layouts import ORIGIN, Field, Layout
from .qgis_app import point_layer, read_layer, run


def layer_of(points, **columns):
    """With a field `z` in 3D."""
    return point_layer(points[:, :2], **columns, **({"z": points[:, 2]} if points.shape[1] == 3 else {}))


def errors(points, values, targets, truth, noise=0.0, **settings):
    """The true error, RMSE and MAP_RMSE. A new sample at a target would differ from the `truth` by `noise`."""
    layers = {"INPUT": layer_of(points, v=values), "TARGETS": layer_of(targets)}
    outputs = {"OUTPUT_POINTS": "memory:", "CROSS_VALIDATION": "memory:"}
    z_field = "z" if points.shape[1] == 3 else None
    found = run("ordinarykriging", FIELD="v", Z_FIELD=z_field, **layers, **outputs, **settings)
    missed = read_layer(found["OUTPUT_POINTS"]).estimate.to_numpy(float) - np.asarray(truth)
    return np.sqrt(np.nanmean(missed**2) + noise**2), found["RMSE"], found["MAP_RMSE"]


def grid_survey(seed, noise=0.1):
    """Samples every 50 m, so that every cell is nearer to one than they are to each other."""
    rng, steps = np.random.default_rng([7, seed]), 50.0 * np.arange(20)
    points, field = ORIGIN[:2] + np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2), Field(rng, 400)
    cells = ORIGIN[:2] + rng.uniform(0, 950, (40, 40, 2))
    return Layout(points, field(points) + rng.normal(0, noise, 400), np.arange(400), cells, field)
