"""Chooses the sizes of cells that were left blank from what is mapped, which may be a small part of the grid."""

from __future__ import annotations

import math

import numpy as np

from ..samples.spacing import cell_numbers
from ..space.grid_layout import round_up, wanted_cells
from ..space.mask import Mask
from ..space.tiles import Grid
from .footprint import Footprint, Vicinity

# Cells without a value still take time to write and to read, and each level is a band of each realization.
MOST_CELLS, MOST_LEVELS = 10_000_000, 200
FEWEST_CELLS = 6000


def is_too_coarse(grid: Grid, vicinity: Vicinity, mask: Mask | None) -> bool:
    """Whether a mask is left with fewer cells than samples, or cells are pillars taller than the holes are apart."""
    if grid.levels and grid.levels.height > max(2 * grid.cell_x, vicinity.spacing.between):
        return True
    if not mask or (cells := mask.area / grid.cell_x**2 * grid.level_count) >= FEWEST_CELLS:
        return False
    return bool(cells < np.count_nonzero(mask.contains(vicinity.coordinates)))


def fitting_sizes(
    grid: Grid,
    typed: tuple[float | None, float | None],
    sample_count: int,
    mask: Mask | None,
    footprint: Footprint | None,
) -> tuple[float, float | None]:
    """A cell's width and height. `grid` has those that were `typed`, and others that suit its whole extent."""
    (width, height), levels = typed, grid.levels
    west, south, east, north = grid.bounds
    box, cells = (east - west) * (north - south), wanted_cells(sample_count)
    area = min(box, mask.area) if mask else box
    if footprint:
        area = min(area, _covered(footprint.vicinity.coordinates[:, :2], np.full(2, 2 * footprint.margin)))
    if not levels:
        return width or min(grid.cell_x, round_up(math.sqrt(max(area / cells, box / MOST_CELLS)))), None
    depth = levels.height * levels.count
    volume = area * depth
    if footprint:
        sides = np.array([2 * footprint.margin, 2 * footprint.margin, min(2 * footprint.margin, depth)])
        volume = min(volume, _covered(footprint.vicinity.coordinates, sides))
    each = max(volume / (2 * cells), box * depth / MOST_CELLS)
    # Like benches, they are no taller than they are wide. A thin seam keeps its twenty levels.
    bench = height or min(
        levels.height, max(width or round_up(each ** (1 / 3)), round_up(depth / MOST_LEVELS))
    )
    return width or max(round_up(math.sqrt(each / bench)), 0 if height else bench), bench


def _covered(points: np.ndarray, sides: np.ndarray) -> float:
    """Roughly the area or volume that the points stand for: that of the boxes which hold any."""
    return float((cell_numbers((points - points.min(axis=0)) / sides).max() + 1) * sides.prod())
