"""A drift fitted to the whole survey by least squares. Kriging fits its own; this one gives the residuals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..space.tiles import Tile
from .drift import Drift
from .layout import Layout

# A term is redundant if the earlier ones leave less than these shares of its size or of its spread. Rasters
# keep seven digits, so probabilities sum to 1 no better than that, and the rest must not pass for a drift.
_OF_SIZE, _OF_SPREAD = 1e-8, 1e-5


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
        terms = drift_terms(coordinates, degree, covariates)
        useful, basis = _independent(terms)
        centred = terms - terms.mean(axis=0)
        deviations = values - values.mean()
        slopes = np.full(terms.shape[1], np.nan)
        slopes[useful] = np.linalg.solve(basis.T @ centred[:, useful], basis.T @ deviations)
        residuals = deviations - basis @ (basis.T @ deviations)
        return cls(terms, slopes, residuals, float(residuals.var() / values.var()))

    @property
    def explained(self) -> float:
        return beyond_chance(self.unexplained, len(self.residuals), np.isfinite(self.slopes).sum())


def beyond_chance(unexplained: float, samples: float, terms: int) -> float:
    """The share of the variance that a fit explains, less what so many terms would of noise: the adjusted R²."""
    freedom = samples - 1 - terms
    return max(1 - unexplained * (samples - 1) / freedom, 0.0) if freedom > 0 else 0.0


def drift_terms(coordinates: np.ndarray, degree: int, covariates: np.ndarray | None) -> np.ndarray:
    """(samples, terms): the monomials, and then the covariates."""
    drift = Drift(Layout.of(coordinates), degree=degree, covariates=covariates)
    return drift.trend(Tile(coordinates, covariates=covariates)).T


def without_redundant(
    coordinates: np.ndarray, degree: int, covariates: np.ndarray | None
) -> np.ndarray | None:
    """The samples' covariates, with 0 for any that the earlier terms give. Kriging drops a constant term."""
    if covariates is None:
        return None
    terms = drift_terms(coordinates, degree, covariates)
    numbers = np.arange(terms.shape[1] - covariates.shape[1], terms.shape[1])
    return covariates * np.isin(numbers, _independent(terms)[0])


def count_redundant(terms: np.ndarray | None) -> int:
    """How many of the terms (samples, terms) a constant and the others already give."""
    return 0 if terms is None else terms.shape[1] - len(_independent(terms)[0])


def _independent(terms: np.ndarray) -> tuple[list[int], np.ndarray]:
    """The numbers of the terms that add to the earlier ones, and an orthonormal basis of those, centred."""
    useful, basis = [], np.empty((len(terms), 0))
    for number, column in enumerate((terms - terms.mean(axis=0)).T):
        left = column - basis @ (basis.T @ column)
        rounding = max(_OF_SIZE * np.linalg.norm(terms[:, number]), _OF_SPREAD * np.linalg.norm(column))
        if np.linalg.norm(left) > rounding:
            useful.append(number)
            basis = np.column_stack([basis, left / np.linalg.norm(left)])
    return useful, basis
