"""Categorical kriging: the probability of each class at each target."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.targets import Tile
from ..kriging.columns import ColumnKriging
from .repairs import closed


@dataclass(frozen=True)
class CategoricalKriging:
    """`kriging` estimates the classes' shares. Gives `probabilities` and their `repair`, (targets, classes)."""

    kriging: ColumnKriging
    proportions: np.ndarray

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        kriged = self.kriging(tile)["estimate"]
        probabilities = closed(kriged, self.proportions)
        return {"probabilities": probabilities, "repair": np.abs(probabilities - kriged)}
