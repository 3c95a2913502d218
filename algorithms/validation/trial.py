"""A quick trial of a model: ordinary kriging's cross-validation, and a coarse map."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.grid_layout import lay_out_grid
from ..data.targets import Grid, Levels, Tile
from ..journal import Journal
from ..kriging.ordinary import OrdinaryKriging
from ..kriging.search import Search
from ..kriging.stability import stabilized
from ..parallel import run_job, run_jobs
from ..variography.model import Model
from .advice import advise_on_model, advise_on_validation
from .cross_validation import cross_validate, holdout_groups
from .statistics import Comparison

CELLS_ACROSS = 80


@dataclass(frozen=True)
class Trial:
    """`estimate` is (rows, columns) of the grid. In 3D that is one level, at the samples' median height."""

    statistics: dict[str, float]
    grid: Grid
    estimate: np.ndarray


def try_model(
    name: str,
    coordinates: np.ndarray,
    values: np.ndarray,
    model: Model,
    journal: Journal,
    holes: np.ndarray | None = None,
) -> Trial:
    """With the default search, so the figures are those of the kriging tool. Holes are left out whole."""
    model = stabilized(model, coordinates, values, journal)
    advise_on_model(name, coordinates, model, journal)
    estimator = run_job(lambda: OrdinaryKriging(coordinates, values, model, Search()), journal)
    with journal.stage(0.0, 0.6):
        found = cross_validate(estimator, Tile(coordinates), holdout_groups(len(values), holes), journal)
    statistics = Comparison(values, found["estimate"], found["variance"]).statistics()
    advise_on_validation(name, statistics, len(values), journal)

    level = Levels(float(np.median(coordinates[:, 2])) - 0.5, 1.0, 1) if coordinates.shape[1] == 3 else None
    cell = float(np.ptp(coordinates[:, :2], axis=0).max()) / CELLS_ACROSS or 1.0
    grid = lay_out_grid(coordinates, None, cell, level)
    estimate = np.empty(grid.shape)
    with journal.stage(0.6, 1.0):
        jobs = run_jobs(
            lambda w: estimator(Tile(grid.centres(w))), grid.windows(), grid.window_count, journal
        )
        for window, result in jobs:
            estimate[window.slices] = result["estimate"].reshape(window.shape)
    return Trial(statistics, grid, estimate[0])
