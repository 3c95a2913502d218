import numpy as np
import pytest

from jazida.algorithms.space.grid_layout import lay_out_grid, lay_out_levels
from jazida.algorithms.space.tiles import Grid, Levels


@pytest.mark.parametrize("seed", range(30))
def test_a_default_grid_covers_its_samples_with_little_to_spare(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(-1e6, 1e6, 3) + random.random((50, 3)) * 10 ** random.uniform(-1, 5, 3)
    levels = lay_out_levels(points[:, 2], None, None, None)
    grid = lay_out_grid(points, None, None, levels)
    west, south, east, north = grid.bounds
    below = points.min(axis=0) - [west, south, levels.bottom]
    above = [east, north, levels.bottom + levels.count * levels.height] - points.max(axis=0)
    spare = np.array([below, above]) / [grid.cell_x, grid.cell_y, levels.height]
    assert (spare >= 0).all() and (spare < 1.01).all()


def test_an_exact_multiple_gains_no_cell_from_rounding():
    grid = lay_out_grid(np.eye(2), (0.1, 0.1, 0.4, 0.8), 0.1, None)
    assert (grid.columns, grid.rows) == (3, 7)


def test_levels_hang_from_a_given_top():
    assert lay_out_levels(np.array([3.0, 40.0]), None, 42.0, 10.0) == Levels(2.0, 10.0, 4)


@pytest.mark.parametrize("shape", [(1, 1, 1), (1, 1, 200), (3, 65, 129), (900, 2, 3), (1, 515, 650)])
def test_windows_hold_every_cell_once(shape):
    grid = Grid(0, 0, 1, 1, shape[2], shape[1], Levels(0, 1, shape[0]))
    visits = np.zeros(shape)
    for window in grid.windows():
        x, y, z = np.abs(grid.centres(window)).astype(int).T
        np.add.at(visits, (z, y, x), 1)
    assert (visits == 1).all()
