import numpy as np
import pytest
from scipy.spatial import cKDTree

from jazida.algorithms.engine import solver as engine
from jazida.algorithms.engine.drift import Means
from jazida.algorithms.engine.factors import LocalFactors, PatchFactors
from jazida.algorithms.engine.layout import Layout
from jazida.algorithms.engine.patches import PATCH, compact_order, plan_batches
from jazida.algorithms.engine.search import Search
from jazida.algorithms.space.tiles import Tile
from jazida.algorithms.variography.coregionalization import Coregionalization
from support.textbook import random_model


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


@pytest.mark.parametrize("search", [Search(14), Search(14, radius=22), Search(sectors=4, max_per_sector=4)])
@pytest.mark.parametrize(
    ("variables", "settings"),
    [(1, {}), (1, {"means": Means.KNOWN}), (1, {"degree": 1}), (2, {"wanted": (0, 1)})],
)
def test_patches_give_what_separate_systems_do(monkeypatch, variables, settings, search):
    rng = np.random.default_rng(0)
    layout = Layout.of(rng.uniform(0, 100, (200, 2)), rng.random((200, variables)) < 0.9)
    sills = np.array([[1, 0.5], [0.5, 2]])[:variables, :variables]
    model = Coregionalization.intrinsic(random_model(rng, ["spherical", "exponential"]), sills)
    tile = Tile(np.vstack([30 + 0.7 * np.indices((30, 30)).reshape(2, -1).T, layout.coordinates[:20]]))
    values, routes = rng.normal(size=(len(layout), 5)), []

    def read(solution, _):
        routes.append(type(solution._factor))
        # Few columns are whitened, and many take the weights.
        arrays = solution.estimate(values[:, :2]), solution.estimate(values), solution.error_covariance
        return {number: np.moveaxis(array, -1, 0) for number, array in enumerate(arrays)}

    kriging = engine.Kriging.build(layout, model, search, **settings)
    shared = kriging.map(tile, read)
    assert PatchFactors in routes
    monkeypatch.setattr(engine, "plan_batches", lambda rows: [(np.arange(rows.shape[1]), None)])
    separate = kriging.map(tile, read)
    assert routes[-1] is LocalFactors
    for name in separate:
        np.testing.assert_allclose(shared[name], separate[name], atol=1e-8)
    np.testing.assert_allclose(shared[0], shared[1][:, :, :2], atol=1e-8)
