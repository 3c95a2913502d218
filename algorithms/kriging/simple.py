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
    def __init__(
        self,
        coordinates: np.ndarray,
        values: np.ndarray,
        mean: float,
        model: Model,
        search: Search,
        diagnostics: bool = False,
    ) -> None:
        self._kriging = Kriging.build(Layout.of(coordinates), model, search, Means.KNOWN)
        self._residuals, self._mean, self._diagnostics = values - mean, mean, diagnostics

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        return self._kriging.map(tile, self._read)

    def _read(self, solution: Solution, tile: Tile) -> dict[str, np.ndarray]:
        return read_estimate(solution, self._residuals, self._diagnostics, self._mean)
