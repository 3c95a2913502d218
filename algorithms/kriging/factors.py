"""Cholesky factors C = L Lᵀ of the neighbours' covariances: one for each target, or one for them all.

Both act on arrays (..., neighbours, targets). `forward` applies L⁻¹ and `backward` applies L⁻ᵀ.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import linalg

from ..errors import InputError
from .neighbourhood import NO_SAMPLE

Between = Callable[[np.ndarray, np.ndarray], np.ndarray]  # covariances of two broadcast arrays of rows

# A sample whose variance is explained this fully by the earlier ones adds only rounding error.
_REDUNDANT = 1e-13


class LocalFactors:
    """Many small systems, with the targets along the last axis so that every step is one array operation.

    This is faster than a LAPACK call for each system, and wakes no BLAS threads to fight ours. Padding and
    redundant samples get a pivot of 0, and so a weight of 0.
    """

    def __init__(self, rows: np.ndarray, between: Between) -> None:
        first, which = _distinct_sets(rows)
        sets = rows.take(first, axis=1)
        lower, inverse_pivots = _cholesky(_column_reader(sets, between), *sets.shape)
        self.rows = sets.take(which, axis=1)
        self._inverse_pivots = inverse_pivots.take(which, axis=1)
        self._lower = _matrices(*rows.shape)
        for j in range(1, len(rows)):
            self._lower[j, :j] = lower[j, :j].take(which, axis=1)

    def forward(self, right: np.ndarray) -> np.ndarray:
        x = np.empty_like(right)
        for j, inverse_pivot in enumerate(self._inverse_pivots):
            known = np.einsum("km,...km->...m", self._lower[j, :j], x[..., :j, :])
            x[..., j, :] = (right[..., j, :] - known) * inverse_pivot
        return x

    def backward(self, right: np.ndarray) -> np.ndarray:
        x = np.empty_like(right)
        for j in reversed(range(len(self.rows))):
            known = np.einsum("km,...km->...m", self._lower[j + 1 :, j], x[..., j + 1 :, :])
            x[..., j, :] = (right[..., j, :] - known) * self._inverse_pivots[j]
        return x


class GlobalFactor:
    """One system that holds every sample."""

    def __init__(self, count: int, between: Between) -> None:
        self.rows = np.arange(count)[:, None]
        matrix = np.zeros((count, count), order="F")
        for start in range(0, count, 64):  # in strips, to keep the temporary arrays small
            strip = slice(start, start + 64)
            matrix[start:, strip] = between(self.rows[start:], self.rows[strip].T)
        try:
            self._lower = linalg.cholesky(matrix, lower=True, overwrite_a=True, check_finite=False)
        except linalg.LinAlgError as error:
            raise InputError(
                "The kriging system cannot be solved: under this model some samples repeat one another "
                "exactly. Add a small nugget to the model."
            ) from error

    def forward(self, right: np.ndarray) -> np.ndarray:
        return self._solve(right, transpose=False)

    def backward(self, right: np.ndarray) -> np.ndarray:
        return self._solve(right, transpose=True)

    def _solve(self, right: np.ndarray, transpose: bool) -> np.ndarray:
        x = np.empty_like(right)
        for index in np.ndindex(right.shape[:-2]):
            # Solving from the right on the transpose suits BLAS's column order, so nothing is rearranged.
            x[index] = linalg.blas.dtrsm(
                1.0, self._lower, right[index].T, side=1, lower=1, trans_a=not transpose
            ).T
        return x


def _distinct_sets(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One target for each distinct set of neighbours, and each target's place among those."""
    # The sum of SplitMix64 hashes (Steele, Lea and Flood 2014) names a set whatever its order.
    mixed = (rows + 2).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed ^= mixed >> np.uint64(shift)
        mixed *= np.uint64(factor)
    mixed ^= mixed >> np.uint64(31)
    _, first, which = np.unique(mixed.sum(axis=0), return_index=True, return_inverse=True)
    return first, which


def _column_reader(sets: np.ndarray, between: Between) -> Callable[[int], np.ndarray]:
    """A function that gives column j of every system, from the diagonal down."""

    def padded(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return between(a, b) * ((a != NO_SAMPLE) & (b != NO_SAMPLE))

    lowest = sets.min()
    used = np.zeros(sets.max() - lowest + 1, dtype=bool)
    used[sets - lowest] = True
    members = np.flatnonzero(used) + lowest
    if len(members) ** 2 > sets.size * len(sets) / 2:
        return lambda j: padded(sets[j:], sets[j])
    # Close targets draw on the same few samples, so one table holds all their covariances.
    table = padded(members[:, None], members).ravel()
    place = np.empty(len(used), dtype=np.intp)
    place[members - lowest] = np.arange(len(members))
    places = place[sets - lowest]
    return lambda j: table.take(places[j:] + places[j] * len(members))


def _cholesky(column: Callable[[int], np.ndarray], size: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    lower, inverse_pivots = _matrices(size, count), np.empty((size, count))
    for j in range(size):
        entries = column(j)
        floor = _REDUNDANT * entries[0]
        entries -= np.einsum("ikm,km->im", lower[j:, :j], lower[j, :j])
        inverse_pivots[j] = 1.0 / np.sqrt(np.where(entries[0] > floor, entries[0], np.inf))
        np.multiply(entries, inverse_pivots[j], out=lower[j:, j])
    return lower, inverse_pivots


def _matrices(size: int, count: int) -> np.ndarray:
    """Room for (size, size, count), with the longer axis contiguous because inner loops run along it."""
    return (
        np.empty((size, size, count)) if count >= size else np.empty((count, size, size)).transpose(1, 2, 0)
    )
