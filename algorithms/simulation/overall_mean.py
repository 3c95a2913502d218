"""The mean about which a variable is simulated: a constant, or a drift fitted to the whole survey."""

from __future__ import annotations

import numpy as np

from ..engine.drift import Drift
from ..engine.layout import Layout
from ..engine.regression import beyond_chance
from ..space.tiles import Tile

# Probabilities stored in single precision sum to 1 only to seven digits, and the rest must not pass for a drift.
_ROUNDING = 1e-5


class OverallDrift:
    """A least-squares fit with the declustering weights, so that it splits the variance of their histogram.

    The weights sum to 1.
    """

    def __init__(self, samples: Tile, values: np.ndarray, weights: np.ndarray, degree: int) -> None:
        self._drift = Drift(Layout.of(samples.points), degree=degree, covariates=samples.covariates)
        raw = self._drift.trend(samples).T
        self._centres, self.constant = weights @ raw, float(weights @ values)
        spreads = np.sqrt(weights @ (raw - self._centres) ** 2)
        scales = 1 / np.where(spreads > _ROUNDING / 100 * np.abs(self._centres), spreads, np.inf)
        standard = (raw - self._centres) * scales
        variances, axes = np.linalg.eigh(standard.T @ (standard * weights[:, None]))
        kept = variances > _ROUNDING**2
        self._whitening = scales[:, None] * axes[:, kept] / np.sqrt(variances[kept])
        self.redundant = int((~kept).sum())
        self._slopes = (weights * values) @ self.terms(samples)
        self.unexplained = max(
            1 - float(self._slopes @ self._slopes / (weights @ (values - self.constant) ** 2)), 0.0
        )
        self.explained = beyond_chance(self.unexplained, 1 / (weights @ weights), int(kept.sum()))

    def terms(self, places: Tile) -> np.ndarray:
        """(places, terms): as many uncorrelated combinations of the drifts as the samples can tell apart."""
        return (self._drift.trend(places).T - self._centres) @ self._whitening

    def of(self, terms: np.ndarray) -> np.ndarray:
        return self.constant + terms @ self._slopes
