"""Ordinary kriging: the mean is unknown, and constant within each neighbourhood."""

from __future__ import annotations

import numpy as np

from ..data.targets import Tile
from ..variography.model import Model
from .covariance import Covariance
from .drift import ConstantDrift
from .engine import Kriging, Solution
from .neighbourhood import Neighbourhood
from .search import Search

DIAGNOSTICS = ("samples", "positive_weights", "slope", "lower", "upper")


class OrdinaryKriging:
    """Gives `estimate` and `variance`, and on request `diagnostics` with a column for each of DIAGNOSTICS."""

    def __init__(
        self,
        coordinates: np.ndarray,
        values: np.ndarray,
        model: Model,
        search: Search,
        diagnostics: bool = False,
    ) -> None:
        neighbourhood = Neighbourhood(coordinates, search, model.anisotropy)
        self._kriging = Kriging(Covariance(coordinates, model), ConstantDrift(), neighbourhood)
        self._values = values[:, None].astype(float)
        self._diagnostics = diagnostics
        self._has_sill = model.has_sill

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        return self._kriging.map(tile, self._read)

    def _read(self, solution: Solution, tile: Tile) -> dict[str, np.ndarray]:
        estimate, variance = solution.estimate(self._values)[0, 0], solution.variance[0]
        results = {"estimate": estimate, "variance": variance}
        if self._diagnostics:
            margin = 2 * np.sqrt(variance)
            # Without a sill there is no variance to regress on.
            slope = solution.slope_of_regression[0] if self._has_sill else np.full(len(tile), np.nan)
            positive = np.maximum(solution.weights[0], 0).sum(axis=0)
            columns = [solution.sample_counts, positive, slope, estimate - margin, estimate + margin]
            results["diagnostics"] = np.column_stack(columns) + solution.blank[:, None]
        return results
