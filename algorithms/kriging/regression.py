"""A drift fitted to the whole survey by least squares. Kriging fits its own; this one gives the residuals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.targets import Tile
from .drift import Drift
from .layout import Layout

_COLLINEAR = 1e-8


@dataclass(frozen=True)
class Regression:
    """`terms` (samples, terms) are the monomials and then the covariates. A redundant one has a NaN slope."""

    terms: np.ndarray
    slopes: np.ndarray
    residuals: np.ndarray
    unexplained: float  # the residuals' share of the variance

    @classmethod
    def of(
        cls, coordinates: np.ndarray, values: np.ndarray, degree: int, covariates: np.ndarray | None
    ) -> Regression:
        drift = Drift(Layout.of(coordinates), degree=degree, covariates=covariates)
        terms = drift.trend(Tile(coordinates, covariates=covariates)).T
        centred = terms - terms.mean(axis=0)
        useful: list[int] = []
        basis = np.empty((len(values), 0))
        for number, column in enumerate(centred.T):
            left = column - basis @ (basis.T @ column)
            if np.linalg.norm(left) > _COLLINEAR * np.linalg.norm(terms[:, number]):
                useful.append(number)
                basis = np.column_stack([basis, left / np.linalg.norm(left)])
        deviations = values - values.mean()
        slopes = np.full(terms.shape[1], np.nan)
        slopes[useful] = np.linalg.solve(basis.T @ centred[:, useful], basis.T @ deviations)
        residuals = deviations - basis @ (basis.T @ deviations)
        return cls(terms, slopes, residuals, float(residuals.var() / values.var()))
