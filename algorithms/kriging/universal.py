"""Kriging with a drift: in each neighbourhood the mean follows a polynomial and any external variables."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..data.targets import Tile
from ..variography.model import Model
from .drift_guard import DROPPED, DriftGuard
from .engine import Kriging, Solution
from .layout import Layout
from .ordinary import OrdinaryKriging
from .readings import read_estimate
from .regression import Regression, without_redundant
from .search import Search


class DriftKriging(DriftGuard):
    """`model` is that of the residuals, and `covariates` (samples, covariates) are the external drifts."""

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
        needed = without_redundant(coordinates, degree, covariates)
        kriging = Kriging.build(Layout.of(coordinates), model, search, degree=degree, covariates=needed)
        super().__init__(
            partial(kriging.map, read=partial(_read, values, diagnostics)),
            OrdinaryKriging(coordinates, values, model, search, diagnostics),
            coordinates,
            model,
            Regression.of(coordinates, values, degree, covariates).unexplained,
        )


def _read(values: np.ndarray, diagnostics: bool, solution: Solution, tile: Tile) -> dict[str, np.ndarray]:
    dropped = solution.dropped_terms.any(axis=0) + solution.blank
    return {**read_estimate(solution, values, diagnostics), DROPPED: dropped}
