"""Simple kriging: the mean is known, and the map returns to it away from the samples."""

from __future__ import annotations

import numpy as np

from ..data.targets import Tile
from ..variography.model import Model
from .drift import Means
from .engine import Kriging, Solution
from .layout import Layout
from .readings import read_estimate
from .search import Search


class SimpleKriging:
    """`weights` are those by which the mean was found from the values. A holdout then bears on the mean too."""

    def __init__(
        self,
        coordinates: np.ndarray,
        values: np.ndarray,
        mean: float,
        model: Model,
        search: Search,
        diagnostics: bool = False,
        weights: np.ndarray | None = None,
    ) -> None:
        self._kriging = Kriging.build(Layout.of(coordinates), model, search, Means.KNOWN)
        self._residuals, self._mean, self._diagnostics = values - mean, mean, diagnostics
        self._weights = weights

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        return self._kriging.map(tile, self._read)

    def _read(self, solution: Solution, tile: Tile) -> dict[str, np.ndarray]:
        mean = self._mean + mean_shift(solution, tile, self._residuals[:, None], self._weights)[:, 0]
        return read_estimate(solution, self._residuals, self._diagnostics, mean)


def mean_shift(
    solution: Solution, tile: Tile, residuals: np.ndarray, weights: np.ndarray | None
) -> np.ndarray:
    """How estimates (targets, columns) move once the samples held out leave the weighted mean as well."""
    if tile.holdout is None or weights is None:
        return np.zeros((1, 1))
    weight_of_mean = 1 - solution.estimate(np.ones((len(residuals), 1)))[0].T
    return weight_of_mean * tile.holdout.means(residuals, weights)
