"""The constraints of a kriging system: the terms of the mean that the weights must reproduce."""

from __future__ import annotations

import numpy as np

from ..data.targets import Tile


class ConstantDrift:
    """An unknown constant mean: the weights sum to 1."""

    def at_rows(self, rows: np.ndarray) -> np.ndarray:
        """The terms' values (terms, neighbours, targets or 1)."""
        return np.ones((1, *rows.shape))

    def at_targets(self, tile: Tile) -> np.ndarray:
        """The terms' values (terms, quantities, targets)."""
        return np.ones((1, 1, len(tile)))
