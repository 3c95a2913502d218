"""The plan against exact Gaussian conditioning. A realization is linear in its noise, so no sampling is needed."""

import numpy as np
import pytest
from scipy.spatial import cKDTree

from jazida.algorithms.engine.drift import Means
from jazida.algorithms.engine.search import Search
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.simulation import spool
from jazida.algorithms.simulation.gaussian import gaussian_state
from jazida.algorithms.simulation.path import multigrid_path
from jazida.algorithms.simulation.sequence import Plan
from jazida.algorithms.variography.formats.model_text import parse_model

MODEL = parse_model("0.1 nugget + 0.6 spherical(14, 6, azimuth=30) + 0.3 exponential(25)")


def lattice(side):
    return np.indices((side, side)).reshape(2, -1).T.astype(float)


def planned(samples, nodes, search, **settings):
    return Plan(samples, nodes, [MODEL], search, np.random.default_rng(1), Journal(), **settings)


def response(plan):
    """Each node's dependence on the samples, and on every node's noise."""
    state = np.eye(plan.size)
    for step in plan.steps(Journal()):
        state[step.rows] = step.weights[0] @ state + step.deviations[0] * state[step.rows]
    return np.split(state[plan.places], [plan.sample_count], axis=1)


@pytest.mark.parametrize("sample_count", [0, 12])
@pytest.mark.parametrize(("side", "search", "tolerance"), [(9, Search(0), 1e-5), (30, Search(), 0.06)])
def test_mean_and_covariance_are_those_of_gaussian_conditioning(sample_count, side, search, tolerance):
    nodes, samples = lattice(side), np.random.default_rng(0).uniform(0, side, (sample_count, 2))
    samples[:1] = nodes[40]
    points = np.vstack([samples, nodes])
    joint = MODEL.sill - MODEL.variogram(points[:, None] - points)
    n = sample_count
    weights = np.linalg.solve(joint[:n, :n], joint[:n, n:]).T
    on_samples, on_noise = response(planned(samples, nodes, search))
    np.testing.assert_allclose(on_samples, weights, atol=tolerance)
    np.testing.assert_allclose(on_noise @ on_noise.T, joint[n:, n:] - weights @ joint[:n, n:], atol=tolerance)


def test_a_local_mean_reproduces_a_constant_and_keeps_simple_krigings_variance():
    samples, nodes = np.random.default_rng(0).uniform(0, 20, (30, 2)), lattice(20)
    plans = [planned(samples, nodes, Search(12), means=means) for means in (Means.KNOWN, Means.SEPARATE)]
    np.testing.assert_allclose(response(plans[1])[0].sum(axis=1), 1, atol=1e-5)
    for simple, ordinary in zip(*(plan.steps(Journal()) for plan in plans)):
        np.testing.assert_allclose(ordinary.deviations[0], simple.deviations[0], rtol=1e-6)


def test_a_realization_depends_on_neither_its_batch_nor_the_spool(monkeypatch):
    samples, nodes = np.array([[3.0, 4], [10.5, 2]]), lattice(25)

    def simulate(seeds):
        plan, rngs = (
            planned(samples, nodes, Search(radius=9)),
            [np.random.default_rng(seed) for seed in seeds],
        )
        return gaussian_state(plan, np.array([1.5, -1]), rngs, Journal())[plan.places]

    together = simulate(range(20))
    monkeypatch.setattr(spool, "IN_MEMORY_BYTES", 1000)
    np.testing.assert_allclose(simulate([17])[:, 0], together[:, 17], atol=1e-6)
    assert (together[3 * 25 + 4] == 1.5).all()


def test_the_path_visits_every_node_once_and_leaves_no_wide_gap_early():
    nodes = lattice(64)
    path = multigrid_path(nodes, np.random.default_rng(0))
    assert sorted(path) == list(range(4096))
    assert len(np.unique(nodes[path[:64]] // 8, axis=0)) == 64
    assert cKDTree(nodes[path[:1024]]).query(nodes)[0].max() < 1.5
