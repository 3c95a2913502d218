"""Finds samples that are copies of one measurement, and would pass for perfect continuity in their direction."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

# Fewer different values than this are classes or indicators, whose ties are the signal.
LEAST_DISTINCT = 10
# A value that more than this share of the samples have is a detection limit or a background.
COMMON = 0.05
# Equal neighbours are copies when rounding would make them equal less often than this.
CHANCE = 1e-3
# Where runs are this long on average they are contours, and all there is to fit.
CONTOUR = 10
# So few copies, as a count and a share, are chance after all.
FEW, FEW_SHARE = 2, 0.015
# Runs are looked for among this many samples at most. Larger surveys are mostly instruments' readings.
MOST_SEARCHED = 300_000


def copies(coordinates: np.ndarray, values: np.ndarray) -> np.ndarray:
    """All but the middle sample of each run of equal neighbours, such as the composites of one long assay."""
    count = len(values)
    _, kinds, equals = np.unique(values, return_inverse=True, return_counts=True)
    suspects = np.flatnonzero((equals[kinds] > 1) & (equals[kinds] <= max(COMMON * count, 2)))
    if len(equals) < LEAST_DISTINCT or not len(suspects) or count > MOST_SEARCHED:
        return np.zeros(count, dtype=bool)
    near = cKDTree(coordinates, balanced_tree=False).query(coordinates[suspects], [2, 3])[1]
    rows, columns = np.nonzero(kinds[near] == kinds[suspects, None])
    links = sparse.coo_matrix((np.ones(len(rows)), (suspects[rows], near[rows, columns])), (count, count))
    runs = connected_components(links, directed=False)[1]
    sizes = np.bincount(runs)
    centres = np.column_stack([np.bincount(runs, axis) / sizes for axis in coordinates.T])
    # Rounded, so that the two middles of an even run tie in any units.
    offsets = np.linalg.norm(coordinates - centres[runs], axis=1).round(7)
    chance = np.where(equals[kinds] > sizes[runs], equals[kinds] / count, 0.0)
    # A patch that borders on the next value up or down is a terrace of a smooth surface that was rounded.
    stepping = suspects[(np.abs(kinds[near] - kinds[suspects, None]) == 1).any(axis=1)]
    terrace = np.isin(runs, runs[stepping]) & (sizes[runs] > 2)
    copied = (chance ** (sizes[runs] - 1) < CHANCE) & ~terrace
    copied[np.lexsort([offsets, runs])[np.cumsum(sizes) - sizes]] = False
    return copied & (FEW + FEW_SHARE * count < copied.sum() < count - count / CONTOUR)
