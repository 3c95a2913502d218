"""The order in which a sequential simulation visits its nodes."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..statistics.groups import is_repeat

_BITS = 21  # for each axis, in a cell's number


def multigrid_path(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A random order of points (n, axes) that covers the ground coarsely first, and then ever more finely.

    The early nodes are far apart, so a short list of neighbours still carries the long ranges. Each grid keeps
    one random point in every cell. That suits any set of points, and leaves no lattice in the realizations.
    """
    order = rng.permutation(len(points))
    if len(points) < 3:
        return order
    low = points.min(axis=0)
    size = max(_spacing(points), np.ptp(points, axis=0).max() / 2 ** (_BITS - 1))
    grids = []
    while len(order) > 1:
        size *= 2
        cells = sum(
            ((points[order, axis] - start) / size).astype(np.int64) << _BITS * axis
            for axis, start in enumerate(low)
        )
        finer = is_repeat(np.asarray(cells))
        grids.append(order[finer])
        order = order[~finer]
    # The survivors are biased towards the start of the shuffle, so each grid is shuffled afresh.
    return np.concatenate([order, *(rng.permutation(grid) for grid in reversed(grids))])


def _spacing(points: np.ndarray) -> float:
    some = points[:4096]
    return float(np.median(cKDTree(some).query(some, [2])[0]))
