import numpy as np
import pytest
from scipy.spatial import cKDTree

from jazida.algorithms.kriging.patches import PATCH, compact_order, plan_batches


def test_runs_of_a_lattice_are_squares():
    lattice = np.indices((64, 64)).reshape(2, -1).astype(float)
    runs = lattice[:, compact_order(lattice)].reshape(2, -1, PATCH)
    assert (np.ptp(runs, axis=2) == 3).all()


@pytest.mark.parametrize("count", [1, 15, 16, 700, 5000])
def test_every_target_is_planned_once_with_exactly_its_own_neighbours(count):
    rng = np.random.default_rng(count)
    targets = rng.random((2, count))
    rows = (
        cKDTree(rng.random((60, 2)))
        .query(targets[:, compact_order(targets)].T, 12, distance_upper_bound=0.3)[1]
        .T
    )
    rows[rows == 60] = -1
    batches = list(plan_batches(rows))
    assert sorted(np.concatenate([members for members, _ in batches])) == list(range(count))
    assert count < 700 or any(patches for _, patches in batches)
    for members, patches in batches:
        if patches:
            patch = np.arange(len(members)) // PATCH
            planned = np.vstack([patches.core[:, patch], patches.fringe[patches.picks, patch]])
            np.testing.assert_array_equal(np.sort(planned, axis=0), np.sort(rows[:, members], axis=0))
