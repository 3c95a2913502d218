"""Least squares for the sill matrices of a linear model of coregionalization (Goulard and Voltz 1992)."""

from __future__ import annotations

import numpy as np

from ...runtime.journal import Journal

MOST_SWEEPS, SETTLED = 1000, 1e-6


def fit_sills(
    shapes: np.ndarray, variograms: np.ndarray, weights: np.ndarray, journal: Journal
) -> np.ndarray:
    """Positive semidefinite matrices, one for each row of `shapes` (structures, lags).

    `variograms` is (lags, variables, variables). Each matrix in turn is fitted to what the others leave.
    """
    overlaps = np.einsum("sl,tl,l->st", shapes, shapes, weights)
    goals = np.einsum("sl,l,lij->sij", shapes, weights, variograms)
    sills = np.zeros_like(goals)
    for sweep in range(MOST_SWEEPS):
        journal.progress(sweep / MOST_SWEEPS)
        before = sills.copy()
        for s, overlap in enumerate(overlaps):
            left = goals[s] - np.einsum("t,tij->ij", overlap, sills)
            sills[s] = nearest_semidefinite(sills[s] + left / overlap[s])
        if np.abs(sills - before).max() <= SETTLED * np.abs(sills).max():
            break
    return sills


def nearest_semidefinite(matrix: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    root = vectors * np.sqrt(np.maximum(values, 0.0))
    return root @ root.T
