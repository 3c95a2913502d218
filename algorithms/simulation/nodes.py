"""The distinct points that are simulated, and how they make up the targets."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..data.samples import site_numbers
from ..data.targets import Tile
from ..journal import Journal
from ..parallel import run_jobs

_VALUES_PER_JOB = 250_000

# From values (targets, points of a block, realizations, ...) to the targets' (targets, realizations, ...).
# It runs on threads, so it must be pure.
Finish = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Nodes:
    """`members` (targets, points of a block) are numbers of nodes; -1 where a covariate has a gap."""

    points: np.ndarray
    covariates: np.ndarray | None
    members: np.ndarray

    @classmethod
    def of(cls, points: Tile, targets: int, may_repeat: bool) -> Nodes:
        """`points` are those of the first target's block, then the second's, and so on."""
        numbers = np.arange(len(points), dtype=np.int32)
        members = numbers.copy()
        if points.covariates is not None:
            known = np.isfinite(points.covariates).all(axis=1)
            points, numbers = points.take(known), numbers[known]
            members[:], members[numbers] = -1, np.arange(len(points))
        if may_repeat and len(points):
            members[numbers] = sites = site_numbers(points.points)
            points = points.take(np.unique(sites, return_index=True)[1])
        return cls(points.points, points.covariates, members.reshape(targets, -1))

    def __len__(self) -> int:
        return len(self.points)

    def at_targets(self, values: np.ndarray, finish: Finish, width: int, journal: Journal) -> np.ndarray:
        """`width` columns for each target, from values (nodes, realizations, ...)."""

        def work(rows: slice) -> np.ndarray:
            return finish(values.take(self.members[rows], axis=0)).reshape(-1, width)

        size = max(1, _VALUES_PER_JOB // (width * self.members.shape[1]))
        jobs = [slice(start, start + size) for start in range(0, len(self.members), size)]
        result = np.empty((len(self.members), width), dtype=np.float32)
        for rows, finished in run_jobs(work, jobs, len(jobs), journal):
            result[rows] = finished
        result[(self.members < 0).any(axis=1)] = np.nan
        return result


def block_points(tile: Tile) -> Tile:
    """The points of each target's block in turn."""
    if tile.block is None:
        return Tile(tile.points)
    return Tile((tile.points[:, None] + tile.block).reshape(-1, tile.points.shape[1]))
