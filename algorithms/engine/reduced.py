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
        self.rows, self._matrix = factor.rows, factor.inverse()
        self._of_terms = terms @ self._matrix
        self._among_terms = self._of_terms @ terms.T
        self._of_tables: dict[bytes, np.ndarray] = {}

    @classmethod
    def of(cls, factor: GlobalFactor, terms: np.ndarray) -> Inverse | None:
        return cls(factor, terms) if factor.least_pivot > _LEAST_PIVOT else None

    def reduced(self, touched: np.ndarray) -> ReducedFactor | None:
        """The factor for right-hand sides that are 0 outside the `touched` rows; None if delicate or no gain."""
        if not 0 < len(touched) < len(self.rows) / 2:
            return None
        among_rows, links = (
            self._matrix.take(touched[:, None] * len(self.rows) + touched),
            self._of_terms[:, touched],
        )
        gram = np.block([[among_rows, links.T], [links, self._among_terms]])
        try:
            with BLAS_TURN:
                lower = np.linalg.cholesky(gram.T)  # the same matrix, in LAPACK's order
        except np.linalg.LinAlgError:  # collinear drift terms
            return None
        steady = (lower.diagonal() > _LEAST_PIVOT * np.sqrt(gram.diagonal())).all()
        return ReducedFactor(self, touched, lower) if steady else None

    def images(self, touched: np.ndarray) -> np.ndarray:
        """C⁻¹ times the span's vectors: (span, rows)."""
        return np.vstack([self._matrix[touched], self._of_terms])

    def images_times(self, touched: np.ndarray, table: np.ndarray) -> np.ndarray:
        """`images` times a table (columns, rows). Every batch brings the same tables, so each is solved once."""
        key = table.astype(float).tobytes()
        if key not in self._of_tables:
            if len(key) * (len(self._of_tables) + 1) > self._matrix.nbytes:  # too much to remember
                return self.images(touched) @ table.T
            self._of_tables[key] = np.vstack([self._matrix @ table.T, self._of_terms @ table.T])
        solved = self._of_tables[key]
        return np.vstack([solved[touched], solved[len(self.rows) :]])


class ReducedFactor:
    """A GlobalFactor whose whitened vectors are coordinates within the span."""

    def __init__(self, inverse: Inverse, touched: np.ndarray, lower: np.ndarray) -> None:
        self.rows, self._inverse, self._touched, self._lower = inverse.rows, inverse, touched, lower

    @property
    def terms(self) -> np.ndarray:
        """The whitened drift terms (terms, span, 1)."""
        return self._lower[len(self._touched) :, :, None]

    def of_touched(self, right: np.ndarray) -> np.ndarray:
        """Whitens right-hand sides (quantities, touched rows, targets)."""
        with BLAS_TURN:
            return self._lower[: len(self._touched)].T @ right

    def whiten(self, table: np.ndarray) -> np.ndarray:
        with BLAS_TURN:
            return self._solve(self._inverse.images_times(self._touched, table)).T[..., None]

    def backward(self, whitened: np.ndarray) -> np.ndarray:
        with BLAS_TURN:
            return self._solve(self._inverse.images(self._touched)).T @ whitened

    def _solve(self, right: np.ndarray) -> np.ndarray:
        return linalg.solve_triangular(self._lower, right, lower=True, check_finite=False)
