"""Kriging with a drift: in each neighbourhood the mean follows a polynomial and any external variables."""

from __future__ import annotations

import numpy as np

from ..data.targets import Tile
from ..variography.model import Model
from .engine import Kriging, Solution
from .layout import Layout
from .ordinary import OrdinaryKriging
from .readings import read_estimate
from .regression import Regression
from .search import Search

DROPPED = "dropped"  # flags the targets where a term was constant or collinear among the neighbours
UNSTEADY = "unsteady"  # flags those where the whole drift was set aside

# Guessing a sample at random errs by twice the samples' variance. A drift that adds more than that is no help.
MOST_ADDED_VARIANCE = 2.0


class DriftKriging:
    """`model` is that of the residuals, and `covariates` (samples, covariates) are the external drifts.

    Neighbours that barely differ in a term fix its slope badly, and a target that does differ then gets a wild
    estimate. Its variance gives it away, and it gets the ordinary kriging estimate instead.
    """

    def __init__(
        self,
        coordinates: np.ndarray,
        values: np.ndarray,
        model: Model,
        search: Search,
        degree: int = 0,
        covariates: np.ndarray | None = None,
        diagnostics: bool = False,
    ) -> None:
        layout = Layout.of(coordinates)
        self._kriging = Kriging.build(layout, model, search, degree=degree, covariates=covariates)
        self._ordinary = OrdinaryKriging(coordinates, values, model, search, diagnostics)
        self._values, self._diagnostics = values, diagnostics
        # Variances are taken on the model's own scale, so that its sill has no effect on the estimates.
        residual_variance = _variance_within(coordinates, model)
        unexplained = Regression.of(coordinates, values, degree, covariates).unexplained
        total_variance = residual_variance / max(unexplained, 1e-12)
        self._limit = MOST_ADDED_VARIANCE * total_variance
        self._drift_variance = total_variance - residual_variance

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        results = self._kriging.map(tile, self._read)
        results[UNSTEADY] = np.zeros(len(tile))
        doubtful = np.flatnonzero(results["variance"] > self._limit)
        if len(doubtful):
            plain = self._ordinary(tile.take(doubtful))
            wild = results["variance"][doubtful] - plain["variance"] > self._limit
            for name, column in self._without_drift(plain).items():
                results[name][doubtful[wild]] = column[wild]
        return results

    def _read(self, solution: Solution, tile: Tile) -> dict[str, np.ndarray]:
        dropped = solution.dropped_terms.any(axis=0) + solution.blank
        return {**read_estimate(solution, self._values, self._diagnostics), DROPPED: dropped}

    def _without_drift(self, plain: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """What the drift would have explained is now part of the error."""
        variance = plain["variance"] + self._drift_variance
        if self._diagnostics:  # the last two are the interval
            plain["diagnostics"][:, -2:] = plain["estimate"][:, None] + np.sqrt(variance)[:, None] * [-2, 2]
        flags = {UNSTEADY: np.ones(len(variance)), DROPPED: np.zeros(len(variance))}
        return {**plain, "variance": variance, **flags}


def _variance_within(coordinates: np.ndarray, model: Model) -> float:
    """The variance that the model expects among these samples: its mean over their pairs."""
    some = coordinates[np.lexsort(coordinates.T)][:: 1 + len(coordinates) // 200]
    first, second = np.triu_indices(len(some), 1)
    return float(model.variogram(some[first] - some[second]).mean())
