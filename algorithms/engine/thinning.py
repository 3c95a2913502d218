"""Judges whether samples leave gaps between them, and if so thins them to ever wider spacings."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

_PROBES = 2000
# A place is in a gap if its nearest 48 samples lie within 8 times the area or volume that is empty around it.
# Among samples scattered at random, that holds for one place in 500.
_CROWD, _ROOM = 48, 8
_UNEVEN = 0.03  # the share of places in gaps, from which a survey is thinned
_FINEST = 6  # the first spacing is the distance to this neighbour, which keeps a third to a half
_FEWEST_STEPS, _MOST_STEPS, _LEAST_STEP, _USUAL_STEP = 3, 5, 1.35, 3.0
_ASKEW = np.array([0.7548776662, 0.5698402910, 0.3183098862])  # lines up with no regular pattern


def has_gaps(points: np.ndarray) -> bool:
    """Whether much of the ground would take all its nearest samples from one line, hole, cluster or shore."""
    return len(_spacings(points - points.mean(axis=0))) > 0


def thinnings(points: np.ndarray) -> list[np.ndarray]:
    """Numbers of ever fewer points, each set within the last, until they are as far apart as the gaps are wide.

    There are none for an evenly spread survey. The points' order has no bearing on which are kept.
    """
    kept, levels = np.arange(len(points)), []
    for spacing in _spacings(points):
        kept = kept[_one_in_each_cell(points[kept] / spacing)]
        levels.append(kept)
    return levels


def _spacings(points: np.ndarray) -> np.ndarray:
    count, dimension = points.shape
    if count <= 2 * _CROWD:
        return np.empty(0)
    # Places between two samples lie on the survey's ground, however that is turned.
    rng, tree = np.random.default_rng(0), cKDTree(points, balanced_tree=False)
    order = np.argsort(np.einsum("nd,d->n", points, _ASKEW[:dimension]))
    starts, ends = points[order[rng.integers(count, size=(2, _PROBES))]]
    empty, crowd = tree.query(starts + rng.random((_PROBES, 1)) * (ends - starts), [1, _CROWD])[0].T
    in_gap = crowd**dimension < _ROOM * empty**dimension
    if in_gap.mean() < _UNEVEN:
        return np.empty(0)
    finest = np.median(tree.query(starts, [1 + _FINEST])[0])
    span = max(2 * np.median(empty[in_gap]) / finest, _LEAST_STEP**_FEWEST_STEPS)
    steps = np.clip(math.ceil(math.log(span, _USUAL_STEP)), _FEWEST_STEPS, _MOST_STEPS)
    return finest * np.geomspace(1, span, steps + 1)


def _one_in_each_cell(points: np.ndarray) -> np.ndarray:
    """In order, the numbers of the points that are nearest to the centres of their unit cells."""
    cells, within = np.divmod(points + _ASKEW[: points.shape[1]], 1.0)
    order = np.lexsort((np.square(within - 0.5).sum(axis=1), *cells.T))
    is_first = np.append(True, np.diff(cells[order], axis=0).any(axis=1))
    return np.sort(order[is_first])
