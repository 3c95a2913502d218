import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import cKDTree

from jazida.algorithms.rasters.remoteness import UNKNOWN, RemoteCells
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.space.tiles import Grid, Levels
from jazida.algorithms.targets.footprint import ClosedFootprint, Vicinity
from support.layouts import LAYOUTS


def lattice(counts, steps):
    return np.indices(counts).reshape(len(counts), -1).T * np.array(steps, dtype=float)


def footprint(points):
    return ClosedFootprint(Vicinity(points), False, Journal())


@pytest.mark.parametrize("seed", range(5))
def test_a_random_survey_is_one_piece_with_only_its_lake_left_out(seed):
    points = np.random.default_rng(seed).random((1500, 2)) * 1000
    cells = lattice((150, 150), (8, 8)) - 100
    inside = footprint(points[np.hypot(*(points - 500).T) > 150]).contains(cells)
    assert ndimage.label(inside.reshape(150, 150))[1] == 1
    assert ndimage.label(~inside.reshape(150, 150))[1] == 2
    assert not inside[np.hypot(*(cells - 500).T) < 120].any()
    assert inside.sum() * 64 == pytest.approx(1e6 - np.pi * 150**2, rel=0.1)


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_sample_is_on_the_ground_and_tiles_do_not_matter(name):
    points = LAYOUTS[name](0, side=2).points
    ground, (low, high) = footprint(points), np.quantile(points, [0, 1], axis=0)
    assert ground.contains(points).all()
    probes = low + np.random.default_rng(0).uniform(-0.3, 1.3, (200, len(low))) * (high - low)
    assert ground.contains(probes).tolist() == [ground.contains(each[None])[0] for each in probes]


def test_lines_are_joined_across_one_that_is_missing_but_not_across_four():
    points = lattice((14, 300), (100, 4))
    ground = footprint(points[~np.isin(points[:, 0], [200, 700, 800, 900, 1000])])
    x = np.array([-60, -40, 50, 200, 640, 660, 850, 1060, 1360])
    assert x[ground.contains(np.column_stack([x, np.full(len(x), 600.0)]))].tolist() == [
        -40,
        50,
        200,
        640,
        1060,
    ]


@pytest.mark.parametrize("lean", [0, 0.6])
def test_the_drilled_volume_lies_below_the_collars_on_a_hillside(lean):
    points = lattice((8, 8, 40), (50, 50, -4)) - [0, 0, 2]
    points += np.column_stack([0 * points[:, 0], -lean * points[:, 2], 0.3 * points[:, 0]])
    cells = np.random.default_rng(0).uniform([0, 100, -250], [350, 350, 200], (20_000, 3))
    inside, height = footprint(points).contains(cells), cells[:, 2] - 0.3 * cells[:, 0]
    assert height[inside].max() < 4 and height[inside].min() > -175
    assert inside[(height < -4) & (height > -140)].all()


def test_a_thin_seam_keeps_its_thickness_between_far_holes():
    cells = np.random.default_rng(0).uniform([0, 0, -20], [1000, 1000, 20], (5000, 3))
    inside = footprint(lattice((6, 6, 8), (200, 200, 1)) + np.array([0, 0, 0.5])).contains(cells)
    assert (inside == ((cells[:, 2] > 0) & (cells[:, 2] < 8))).all()


def test_a_wide_pattern_of_holes_is_kept_beside_close_infill():
    wide, close = (
        lattice((7, 7, 20), (200, 200, 2)),
        lattice((20, 20, 20), (10, 10, 2)) + np.array([405, 405, 0]),
    )
    cells = np.random.default_rng(0).uniform(0, [1200, 1200, 38], (1000, 3))
    assert footprint(np.vstack([wide, close])).contains(cells).all()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("dimension", [2, 3])
def test_a_few_samples_in_any_arrangement_have_some_ground_near_them(seed, dimension):
    random = np.random.default_rng(seed)
    points = np.unique(random.integers(0, 4, (2 + seed, dimension)) * [10.0, seed % 2, 5][:dimension], axis=0)
    cells = lattice((25,) * dimension, (5,) * dimension) - 70
    inside = footprint(points).contains(cells)
    assert inside.any() and cKDTree(points).query(cells[inside])[0].max() < 60


@pytest.mark.parametrize("grid", [Grid(5, 90, 2, 3, 7, 9), Grid(5, 90, 2, 3, 201, 149, Levels(-4, 2, 11))])
def test_a_record_gives_back_the_codes_of_an_even_sample_of_the_cells(grid):
    def code(points):
        return (points.sum(axis=-1) // 7 % 3).astype(int)

    record = RemoteCells.read(RemoteCells(grid, 12.5, code(RemoteCells.nodes(grid))).text)
    centres = np.vstack([grid.centres(window) for window in grid.windows()])
    found = record.at(centres)
    known = found != UNKNOWN
    assert known.sum() == record.codes.size >= len(centres) / 5
    assert (found[known] == code(centres[known])).all()
    assert (record.at(centres + 1000) == UNKNOWN).all()


def test_a_damaged_record_is_no_record():
    text = RemoteCells(Grid(0, 0, 1, 1, 3, 2), 1.0, np.zeros((1, 2, 3))).text
    damaged = [text[:cut] for cut in range(len(text))] + ["[]", "3", text.replace("3, 2", "4, 2"), None]
    assert RemoteCells.read(text) and not any(map(RemoteCells.read, damaged))
