"""Ordinary kriging: the mean is unknown, and constant within each neighbourhood."""

from __future__ import annotations

import numpy as np

from ..data.targets import Tile
from ..variography.model import Model
from .engine import Kriging, Solution
from .layout import Layout
from .readings import read_estimate
from .search import Search


class OrdinaryKriging:
    def __init__(
        self,
        coordinates: np.ndarray,
        values: np.ndarray,
        model: Model,
        search: Search,
        diagnostics: bool = False,
    ) -> None:
        self._kriging = Kriging.build(Layout.of(coordinates), model, search)
        self._values, self._diagnostics = values, diagnostics

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        return self._kriging.map(tile, self._read)

    def _read(self, solution: Solution, tile: Tile) -> dict[str, np.ndarray]:
        return read_estimate(solution, self._values, self._diagnostics)
