"""The surfaces through the tops and the bottoms of the holes. They are found from the samples' places alone."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..samples.spacing import cell_numbers

STEEPEST_GROUND = 0.8  # rise over run: a sample further below another than this is underground
RIVALS, BLENDED = 24, 4  # the nearest ends that may overtop one, and those that give the surface at a place


class HoleEnds:
    """`upwards` is 1 for the tops, which stand for the collars, and -1 for the bottoms."""

    def __init__(self, coordinates: np.ndarray, spacing: float, upwards: int) -> None:
        points = coordinates[np.argsort(-upwards * coordinates[:, 2], kind="stable")]
        columns = cell_numbers((points[:, :2] - points[:, :2].min(axis=0)) / (spacing / 4))
        points = points[np.unique(columns, return_index=True)[1]]
        # An inclined hole passes through many columns, and only its end is not overtopped.
        runs, rivals = _nearest(cKDTree(points[:, :2]), points, RIVALS)
        rises = upwards * (points[rivals, 2] - points[:, 2:])
        ends = points[(rises <= STEEPEST_GROUND * runs).all(axis=1)]
        self._tree, self._z, self._upwards = cKDTree(ends[:, :2]), ends[:, 2], upwards
        self._blur = spacing / 1000
        # A sample stands for the rock half way to the next, so the first composite reaches the collar.
        probes = coordinates[:: 1 + len(coordinates) // 1000]
        steps = _nearest(cKDTree(coordinates, balanced_tree=False), probes, 2)[0][:, -1]
        self._allowance = min(float(np.median(steps)), spacing) / 2

    def are_passed_by(self, points: np.ndarray) -> np.ndarray:
        """Whether each point lies above the tops, or below the bottoms."""
        distances, ends = _nearest(self._tree, points, BLENDED)
        surface = np.average(self._z[ends], axis=1, weights=(distances + self._blur) ** -2.0)
        return self._upwards * (points[:, 2] - surface) > self._allowance * (1 + 1e-6)


def _nearest(tree: cKDTree, points: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    return tree.query(points[:, : tree.m], list(range(1, min(count, tree.n) + 1)))
