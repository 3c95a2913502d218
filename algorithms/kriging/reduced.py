"""Kriging from all samples, when a model's finite range leaves each batch of targets in touch with only a few.

The whitened right-hand sides then lie in the span of those few rows and of the drift. Working in that span
gives the same result for a small part of the arithmetic.
"""

from __future__ import annotations

import numpy as np
from scipy import linalg

from .factors import BLAS_TURN, GlobalFactor

# Squaring a system's condition costs digits, so one that is at all delicate takes the plain route.
_LEAST_PIVOT = 0.02


class Inverse:
    """C⁻¹, and its products with the drift terms (terms, rows)."""

    def __init__(self, factor: GlobalFactor, terms: np.ndarray) -> None:
        self.rows, self.matrix = factor.rows, factor.inverse()
        self.of_terms = terms @ self.matrix
        self.among_terms = self.of_terms @ terms.T

    @classmethod
    def of(cls, factor: GlobalFactor, terms: np.ndarray) -> Inverse | None:
        return cls(factor, terms) if factor.least_pivot > _LEAST_PIVOT else None

    def reduced(self, touched: np.ndarray) -> ReducedFactor | None:
        """The factor for right-hand sides that are 0 outside the `touched` rows; None if delicate or no gain."""
        if not 0 < len(touched) < len(self.rows) / 2:
            return None
        images = np.vstack([self.matrix[touched], self.of_terms])
        links = images[:, touched]
        gram = np.hstack([links, np.vstack([links[len(touched) :].T, self.among_terms])])
        try:
            with BLAS_TURN:
                lower = np.linalg.cholesky(gram)
        except np.linalg.LinAlgError:  # collinear drift terms
            return None
        steady = (lower.diagonal() > _LEAST_PIVOT * np.sqrt(gram.diagonal())).all()
        return ReducedFactor(self.rows, images, lower, len(touched)) if steady else None


class ReducedFactor:
    """A GlobalFactor whose whitened vectors are coordinates within the span."""

    def __init__(self, rows: np.ndarray, images: np.ndarray, lower: np.ndarray, touched_count: int) -> None:
        self.rows, self._images, self._lower, self._count = rows, images, lower, touched_count

    @property
    def terms(self) -> np.ndarray:
        """The whitened drift terms (terms, span, 1)."""
        return self._lower[self._count :, :, None]

    def of_touched(self, right: np.ndarray) -> np.ndarray:
        """Whitens right-hand sides (quantities, touched rows, targets)."""
        with BLAS_TURN:
            return self._lower[: self._count].T @ right

    def forward(self, values: np.ndarray) -> np.ndarray:
        with BLAS_TURN:
            return linalg.solve_triangular(self._lower, self._images @ values, lower=True, check_finite=False)

    def backward(self, whitened: np.ndarray) -> np.ndarray:
        with BLAS_TURN:
            return (
                linalg.solve_triangular(self._lower, self._images, lower=True, check_finite=False).T
                @ whitened
            )
