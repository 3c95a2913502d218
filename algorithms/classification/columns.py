"""Kriges each column of a table by itself. Columns that share a model share one factorization."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..engine.drift import Means
from ..engine.layout import Layout
from ..engine.search import Search
from ..engine.solver import Kriging, Solution
from ..kriging.simple import mean_shift
from ..space.tiles import Tile
from ..variography.model import Model


class ColumnKriging:
    """`table` is (samples, columns), without gaps. A constant column needs no model, and may have None.

    Kriging is simple where the columns' `means` are given, and otherwise ordinary. `weights` are as for
    SimpleEstimator.
    """

    def __init__(
        self,
        coordinates: np.ndarray,
        table: np.ndarray,
        models: Sequence[Model | None],
        search: Search,
        means: np.ndarray | None = None,
        weights: np.ndarray | None = None,
    ) -> None:
        self._weights = None if means is None else weights
        constant = np.ptp(table, axis=0) == 0
        self._means = np.where(constant, table[0], 0.0 if means is None else means)
        layout, kind = Layout.of(coordinates), Means.SEPARATE if means is None else Means.KNOWN
        self._groups = []
        for model in dict.fromkeys(filter(None, models)):
            columns = np.flatnonzero([other == model for other in models])
            residuals = np.ascontiguousarray((table - self._means)[:, columns])
            self._groups.append((Kriging.build(layout, model, search, kind), columns, residuals))

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        """`estimate` (targets, columns), and `sample`: the one that each target stands on, or -1."""
        estimate, sample = np.zeros((len(self._means), len(tile))), np.full(len(tile), -1)
        for kriging, columns, residuals in self._groups:
            results = kriging.map(tile, partial(_read, residuals, self._weights))
            estimate[columns], sample = results["estimate"].T, results["sample"]
        # Each model steers its own search, so a target may lack neighbours for some columns only.
        blank = np.isnan(estimate).any(axis=0)
        estimate += self._means[:, None]
        estimate[:, blank] = np.nan
        return {"estimate": estimate.T, "sample": np.where(blank, -1, sample)}


def _read(
    residuals: np.ndarray, weights: np.ndarray | None, solution: Solution, tile: Tile
) -> dict[str, np.ndarray]:
    sample, exact = np.full(len(tile), -1), solution.variance[0] == 0
    if tile.block is None and exact.any():
        rows = np.broadcast_to(solution.rows, solution.weights[0].shape)
        sample[exact] = rows[solution.weights[0].argmax(axis=0), np.arange(len(tile))][exact]
    estimate = solution.estimate(residuals)[0].T + mean_shift(solution, tile, residuals, weights)
    return {"estimate": estimate, "sample": sample}
