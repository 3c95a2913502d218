"""Lays out a grid from what the user gave, and takes the rest from the samples."""

from __future__ import annotations

import math

import numpy as np

from ..runtime.errors import InputError
from .tiles import Grid, Levels

Bounds = tuple[float, float, float, float]  # west, south, east, north

MAX_CELLS = 1_000_000_000
MAX_LEVELS = 10_000


def lay_out_grid(
    coordinates: np.ndarray, bounds: Bounds | None, cell_size: float | None, levels: Levels | None
) -> Grid:
    """A grid of square cells that covers the bounds from their north-west corner, or else the samples."""
    west, south, east, north = bounds or sample_bounds(coordinates)
    width, height = east - west, north - south
    if bounds and not (0 < width < math.inf and 0 < height < math.inf):
        raise InputError("EXTENT has no area. Give it a width and a height, or leave it blank.")
    cell = cell_size or _default_cell_size(width, height, len(coordinates), levels)
    if not bounds:
        # Round corners, and no sample on the outer edge.
        west, north = (math.ceil(west / cell) - 1) * cell, (math.floor(north / cell) + 1) * cell
        width, height = east - west + cell * 1e-3, north - south + cell * 1e-3
    grid = Grid(west, north, cell, cell, _cells_across(width, cell), _cells_across(height, cell), levels)
    check_size(grid)
    return grid


def lay_out_levels(z: np.ndarray, bottom: float | None, top: float | None, height: float | None) -> Levels:
    """Levels upwards from the bottom. What is not given covers the samples in about twenty levels."""
    low, high = z.min() if bottom is None else bottom, z.max() if top is None else top
    if high < low or (high == low and bottom is not None and top is not None):
        raise InputError(
            f"The top of the grid ({high:g}) is not above its bottom ({low:g}). Check Z_MIN and Z_MAX."
        )
    height = height or round_up((high - low) / 20 or 1.0)
    if bottom is None and top is None and high == low:
        low -= height / 2
    elif bottom is None:
        low = (
            math.floor(low / height) * height
            if top is None
            else top - _cells_across(top - low, height) * height
        )
    count = _cells_across(high - low, height)
    if count > MAX_LEVELS:
        raise InputError(
            f"The grid would have {count:,} levels, and {MAX_LEVELS:,} are allowed. "
            f"Use a CELL_HEIGHT of {round_up((high - low) / 200):g} or more."
        )
    return Levels(float(low), height, count)


def check_size(grid: Grid) -> None:
    if grid.cell_count > MAX_CELLS:
        west, south, east, north = grid.bounds
        workable = _cell_size_for(east - west, north - south, 25_000_000 / grid.level_count)
        raise InputError(
            f"The grid would have {grid.cell_count:,} cells, and {MAX_CELLS:,} are allowed. "
            f"Use a cell size (CELL_SIZE) of {workable:g} or more, or a smaller extent."
        )


def sample_bounds(coordinates: np.ndarray) -> Bounds:
    (west, south), (east, north) = coordinates[:, :2].min(axis=0), coordinates[:, :2].max(axis=0)
    return float(west), float(south), float(east), float(north)


def round_up(length: float) -> float:
    """The next of 1, 2, 2.5 and 5 times a power of ten."""
    exponent = math.floor(math.log10(length))
    steps = (float(f"{step}e{exponent}") for step in (1, 2, 2.5, 5, 10))
    return next(step for step in steps if step >= length * (1 - 1e-9))


def wanted_cells(sample_count: int) -> float:
    """Enough to look smooth between the samples, and few enough to be quick. A 3D grid has twice as many."""
    return float(np.clip(100 * sample_count, 60_000, 1_000_000))


def _default_cell_size(width: float, height: float, sample_count: int, levels: Levels | None) -> float:
    cells = wanted_cells(sample_count)
    return _cell_size_for(width, height, cells / levels.count * 2 if levels else cells)


def _cell_size_for(width: float, height: float, cells: float) -> float:
    # The second term serves samples along one line, and the last a single vertical hole.
    return round_up(max(math.sqrt(width * height / cells), max(width, height) / math.sqrt(cells) / 8) or 1.0)


def _cells_across(length: float, cell: float) -> int:
    # The allowance keeps rounding error in an exact multiple from adding a cell.
    return max(1, math.ceil(min(length / cell, 1e18) - 1e-6))


def outline(bounds: Bounds) -> np.ndarray:
    """Points on and within a rectangle, enough to follow its shape into another CRS."""
    west, south, east, north = bounds
    return np.stack(np.meshgrid(np.linspace(west, east, 21), np.linspace(south, north, 21)), -1).reshape(
        -1, 2
    )
