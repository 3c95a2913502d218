"""The distinct points that are simulated, and how they make up the targets."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..runtime.parallel import run_job, run_jobs
from ..samples.covariates import Covariates
from ..samples.samples import site_numbers
from ..space.tiles import Tile
from ..targets.targets import Targets

MAX_NODES = 50_000_000  # about 10 GB of memory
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


def find_nodes(targets: Targets, covariates: Covariates | None, journal: Journal) -> Nodes:
    """The grid and the target points are simulated together, so that they show the same realizations."""
    refuse_too_many(count_targets(targets, journal)[1])
    tiles, total = [], 0
    for tile in _tiles(targets):
        journal.progress(0.0)
        tiles.append(block_points(tile, covariates))
        total += len(tile)
    if targets.grid and total == (len(targets.points.order) if targets.points else 0):
        raise targets.grid.refusal()
    joined = Tile(
        np.concatenate([tile.points for tile in tiles]),
        covariates=np.concatenate([tile.covariates for tile in tiles]) if covariates else None,
    )
    nodes = run_job(partial(Nodes.of, joined, total, may_repeat=bool(targets.points)), journal)
    if not len(nodes):
        raise InputError("The drift has no value at any cell or target. Check its extent and its CRS.")
    return nodes


def count_targets(targets: Targets, journal: Journal) -> tuple[int, int]:
    """The cells, and the nodes of both cells and points. Counting stops once they are too many."""
    grid, points = targets.grid, targets.points
    if not (grid or points):
        raise InputError("There is nowhere to put the realizations. Ask for OUTPUT or OUTPUT_POINTS.")
    cells = grid.grid.cell_count if grid else 0
    if grid and grid.is_limited:
        cells = 0
        for piece in replace(grid, covariates=None).pieces():
            journal.progress(0.0)
            cells += len(piece.tile)
            if cells > MAX_NODES:
                break
        if not cells:
            raise grid.refusal()
    total = cells + (len(points.order) if points else 0)
    return cells, total * (1 if targets.block is None else len(targets.block))


def refuse_too_many(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise InputError(
            f"At least {nodes:,} points would be simulated, and {MAX_NODES:,} are allowed. Use a larger "
            "CELL_SIZE, fewer BLOCK_POINTS or a smaller extent."
        )


def block_points(tile: Tile, covariates: Covariates | None = None) -> Tile:
    """The points of each target's block in turn. They have its covariates, but their own from any rasters."""
    if tile.block is None:
        return tile
    points = Tile((tile.points[:, None] + tile.block).reshape(-1, tile.points.shape[1]))
    if tile.covariates is None:
        return points
    bands = len(covariates) - len(covariates.fields) if covariates else 0
    shared = np.repeat(tile.covariates[:, bands:], len(tile.block), axis=0)
    return covariates.attach(points, list(shared.T)) if covariates else replace(points, covariates=shared)


def _tiles(targets: Targets) -> Iterator[Tile]:
    if targets.grid:
        yield from (piece.tile for piece in targets.grid.pieces() if len(piece.tile))
    if targets.points:
        yield from targets.points.tiles
