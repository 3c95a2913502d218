"""The variogram cloud: a point for each pair of close samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

MOST_PAIRS = 15_000
NEIGHBOURS = 30


@dataclass(frozen=True)
class Cloud:
    """`pairs` (2, n) numbers the samples, and `semivariance` is half their squared difference."""

    pairs: np.ndarray
    distance: np.ndarray
    semivariance: np.ndarray

    @classmethod
    def of(cls, coordinates: np.ndarray, values: np.ndarray) -> Cloud:
        """Each sample with its nearest ones, where an odd sample shows best. A large survey is thinned."""
        count = min(NEIGHBOURS, len(values) - 1)
        heads = np.sort(np.random.default_rng(0).permutation(len(values))[: 2 * MOST_PAIRS // count])
        tails = cKDTree(coordinates).query(coordinates[heads], range(2, count + 2))[1]
        first, second = pairs = np.unique(np.sort([np.repeat(heads, count), tails.ravel()], axis=0), axis=1)
        distance = np.linalg.norm(coordinates[first] - coordinates[second], axis=1)
        return cls(pairs, distance, (values[first] - values[second]) ** 2 / 2)
