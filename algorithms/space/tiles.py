"""Where estimates are wanted: tiles of points or blocks, and the grid that is cut into them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..runtime.errors import InputError

TILE_SIDE = 64
TILE_SIZE = TILE_SIDE**2
TILE_DEPTH = 4  # cells above one another have most of their neighbours in common
# Threads get in each other's way less on larger windows, so a map with this many to share out has them.
_ENOUGH_WINDOWS = 16
MAX_BLOCK_POINTS = 1000
_WEIGHTLESS = 1e-12  # of all the weight: samples that have none count alike when no others are left


@dataclass(frozen=True)
class Holdout:
    """Group numbers for cross-validation: a target may not use the samples (sites) of its own group."""

    targets: np.ndarray
    samples: np.ndarray

    def means(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """(targets, columns): the weighted means of `values` (samples, columns) outside each target's group."""
        weights = weights + _WEIGHTLESS * weights.sum()
        count = max(self.samples.max(), self.targets.max()) + 1
        sums = np.array([np.bincount(self.samples, weights * each, count) for each in (1.0, *values.T)])
        outside = sums.sum(axis=1, keepdims=True) - sums[:, self.targets]
        return (outside[1:] / outside[0]).T

    def limits(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Likewise the lowest and the highest. NaN is a gap."""
        return self._lowest(values), -self._lowest(-values)

    def _lowest(self, values: np.ndarray) -> np.ndarray:
        holders = self.samples[np.nanargmin(values, axis=0)]
        next_lowest = np.fmin.reduce(np.where(self.samples[:, None] == holders, np.nan, values))
        return np.where(self.targets[:, None] == holders, next_lowest, np.fmin.reduce(values))


@dataclass(frozen=True)
class Tile:
    """Targets (m, 2 or 3) to estimate together. With `block`, each is the mean over those offsets.

    `covariates` (m, covariates) is what else is known at the targets, such as a drift; NaN in its gaps. Where the
    targets are samples to be validated, `errors` are the variances of their stated errors.
    """

    points: np.ndarray
    block: np.ndarray | None = None
    holdout: Holdout | None = None
    covariates: np.ndarray | None = None
    errors: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.points)

    def take(self, which: np.ndarray | slice) -> Tile:
        holdout = self.holdout and Holdout(self.holdout.targets[which], self.holdout.samples)
        covariates, errors = (
            None if each is None else each[which] for each in (self.covariates, self.errors)
        )
        return Tile(self.points[which], self.block, holdout, covariates, errors)

    def withholding(self, holdout: Holdout | None) -> Tile:
        return replace(self, holdout=holdout)

    def split(self, size: int) -> list[Tile]:
        return [self.take(slice(start, start + size)) for start in range(0, len(self), size)]


# An estimator is a pure, picklable function from a tile to arrays (m,) or (m, bands), NaN where it has
# no answer. Threads, cross-validation and writing are built around that and nothing else.
Estimator = Callable[[Tile], dict[str, np.ndarray]]


def unless_empty(estimator: Estimator, tile: Tile) -> dict[str, np.ndarray]:
    return estimator(tile) if len(tile) else {}


def together(estimators: Sequence[Estimator], tile: Tile) -> dict[str, np.ndarray]:
    return {name: array for estimator in estimators for name, array in estimator(tile).items()}


def block_offsets(sizes: Sequence[float], counts: Sequence[int]) -> np.ndarray | None:
    """Sub-cell centres relative to the block's centre; None when that is a single point."""
    total = math.prod(counts)
    if total > MAX_BLOCK_POINTS:
        raise InputError(
            f"A block of {total:,} points is more than the {MAX_BLOCK_POINTS:,} allowed. "
            "Lower BLOCK_POINTS or BLOCK_POINTS_Z: 4 or 5 along an axis is nearly always enough."
        )
    axes = [((np.arange(count) + 0.5) / count - 0.5) * size for size, count in zip(sizes, counts)]
    return np.array(list(product(*axes))) if total > 1 else None


@dataclass(frozen=True)
class Window:
    """A box of grid cells."""

    levels: range
    rows: range
    columns: range

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.levels), len(self.rows), len(self.columns)

    @property
    def slices(self) -> tuple[slice, ...]:
        """Its place in an array (levels, rows, columns) of the whole grid."""
        return tuple(slice(axis.start, axis.stop) for axis in (self.levels, self.rows, self.columns))


@dataclass(frozen=True)
class Levels:
    """The horizontal slices of a 3D grid, from the lowest up."""

    bottom: float
    height: float
    count: int

    @property
    def centres(self) -> np.ndarray:
        return self.bottom + (np.arange(self.count) + 0.5) * self.height


@dataclass(frozen=True)
class Grid:
    """A north-up grid: `west` and `north` are cell edges, and rows run southwards."""

    west: float
    north: float
    cell_x: float
    cell_y: float
    columns: int
    rows: int
    levels: Levels | None = None

    @property
    def level_count(self) -> int:
        return self.levels.count if self.levels else 1

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.level_count, self.rows, self.columns

    @property
    def cell_count(self) -> int:
        return self.columns * self.rows * self.level_count

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        south, east = self.north - self.rows * self.cell_y, self.west + self.columns * self.cell_x
        return self.west, south, east, self.north

    @property
    def window_count(self) -> int:
        """About how many windows there are, for showing progress."""
        footprints = math.ceil(self.rows / self._side) * math.ceil(self.columns / self._side)
        return max(footprints, math.ceil(self.cell_count / TILE_SIZE / TILE_DEPTH))

    @property
    def _side(self) -> int:
        is_large = self.level_count == 1 and self.cell_count >= _ENOUGH_WINDOWS * (2 * TILE_SIDE) ** 2
        return 2 * TILE_SIDE if is_large else TILE_SIDE

    def windows(self) -> Iterator[Window]:
        """Windows of up to TILE_DEPTH tiles each, which together hold every cell once."""
        for rows, columns in product(_pieces(self.rows, self._side), _pieces(self.columns, self._side)):
            for levels in _pieces(self.level_count, TILE_DEPTH * TILE_SIZE // (len(rows) * len(columns))):
                yield Window(levels, rows, columns)

    def centres(self, window: Window) -> np.ndarray:
        """The centres of a window's cells, level by level and then row by row."""
        levels, rows, columns = window.slices
        centres = np.empty((*window.shape, 3 if self.levels else 2))
        centres[..., 0] = self.west + (np.arange(columns.start, columns.stop) + 0.5) * self.cell_x
        centres[..., 1] = self.north - (np.arange(rows.start, rows.stop)[:, None] + 0.5) * self.cell_y
        if self.levels:
            centres[..., 2] = self.levels.centres[levels, None, None]
        return centres.reshape(-1, centres.shape[-1])


def _pieces(count: int, size: int) -> list[range]:
    return [range(start, min(start + size, count)) for start in range(0, count, size)]
