import numpy as np
import pytest
from scipy.spatial import cKDTree
from shapely.geometry import box

from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.samples.declustering import declustering_weights, usual_spacing
from jazida.algorithms.samples.influence import influence_weights, nearest_volumes, voronoi_areas
from jazida.algorithms.space.mask import Mask

GRID = np.mgrid[:20, :15].reshape(2, -1).T * 10.0
HOLES = np.mgrid[:6, :6, :40].reshape(3, -1).T * [50, 50, 2.0]


@pytest.mark.parametrize(("points", "spacing"), [(GRID, 10), (HOLES, 50)])
def test_a_regular_pattern_has_its_spacing_and_nearly_equal_weights(points, spacing):
    assert usual_spacing(points, Journal()) == pytest.approx(spacing, rel=0.1)
    weights = declustering_weights(points, Journal()) * len(points)
    assert weights.mean() == pytest.approx(1)
    assert weights.std() < 0.15


@pytest.mark.parametrize("points", [GRID, HOLES])
def test_infill_does_not_add_to_the_weight_of_its_ground(points):
    middle = points[:, 0].max() / 2
    infill = points[points[:, 0] < middle] + np.eye(points.shape[1])[0]
    weights = declustering_weights(np.vstack([points, infill]), Journal())
    assert weights[: len(points)][points[:, 0] > middle].sum() == pytest.approx(0.5, abs=0.03)


def test_a_stray_sample_does_not_take_the_weight():
    assert declustering_weights(np.vstack([GRID, [1e6, 1e6]]), Journal()).max() < 2 / len(GRID)


@pytest.mark.parametrize("seed", range(4))
def test_weights_ignore_order_origin_and_units(seed):
    random = np.random.default_rng(seed)
    points, order = random.random((200, 2 + seed % 2)) ** 2, random.permutation(200)
    moved = declustering_weights(points[order] * 1000 + 5e6, Journal())
    np.testing.assert_allclose(moved, declustering_weights(points, Journal())[order], rtol=1e-6)


def test_voronoi_areas_are_those_counted_on_a_fine_grid_within_a_holed_boundary():
    points = np.random.default_rng(0).random((30, 2)) * 120 - 10
    pixels = (np.mgrid[:400, :400].reshape(2, -1).T + 0.5) / 4
    pixels = pixels[(np.abs(pixels - 50) > 10).any(axis=1)]
    counted = np.bincount(cKDTree(points).query(pixels)[1], minlength=30) / 16
    areas = voronoi_areas(points, box(0, 0, 100, 100) - box(40, 40, 60, 60), Journal())
    np.testing.assert_allclose(areas, counted, atol=1.5)
    assert areas.sum() == pytest.approx(9600)


def test_the_default_boundary_gives_a_grid_equal_areas():
    np.testing.assert_allclose(influence_weights(GRID, None, None, Journal()), 1 / len(GRID), rtol=0.05)


def test_volumes_of_a_lattice_are_its_boxes():
    points = np.mgrid[:3, :3, :4].reshape(3, -1).T * [10, 10, 2.0]
    volumes = nearest_volumes(points, Mask(box(-5, -5, 25, 25).wkb), 10, Journal())
    np.testing.assert_allclose(volumes, 200, rtol=0.03)
