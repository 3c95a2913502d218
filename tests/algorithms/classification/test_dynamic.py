import numpy as np
import pytest
import scipy
from scipy import optimize, sparse

from jazida.algorithms.classification import transport
from jazida.algorithms.classification.allocation import closeness_to_a_tie, largest_remainder, soares_classes
from jazida.algorithms.runtime.journal import Journal

# Before 1.9, linprog by default only nears the optimum, and stops too soon to judge ours.
EXACTLY = {"tol": 1e-11} if np.lib.NumpyVersion(scipy.__version__) < "1.9.0" else {}


def random_case(seed, cells):
    """Every third case is full of ties, and every fourth has a class with no quota."""
    rng = np.random.default_rng(seed)
    classes = int(rng.integers(2, 8))
    probabilities = rng.dirichlet(rng.uniform(0.2, 2, classes), cells).T
    if seed % 3 == 0:
        probabilities = np.round(probabilities * 4) / 4
    shares = rng.random(classes) * (np.arange(classes) >= (seed % 4 == 0))
    return probabilities, largest_remainder(shares, cells)


@pytest.mark.parametrize("seed", range(12))
def test_soares_equals_visiting_every_probability_in_turn(seed):
    probabilities, quotas = random_case(seed, 300)
    expected, room = np.full(300, -1), quotas.copy()
    for place in np.argsort(-probabilities.T.ravel(), kind="stable"):
        cell, number = divmod(place, len(quotas))
        if expected[cell] < 0 and room[number]:
            expected[cell] = number
            room[number] -= 1
    np.testing.assert_array_equal(soares_classes(probabilities, quotas, Journal()), expected)


@pytest.mark.parametrize("seed", range(12))
def test_the_optimal_method_reaches_the_linear_programs_optimum(seed, monkeypatch):
    cells = 1500 if seed < 3 else 200
    monkeypatch.setattr(transport, "_FEW_CELLS", 100)  # so that thinning is tested too
    probabilities, quotas = random_case(seed, cells)
    each_cell = sparse.kron(np.ones((1, len(quotas))), sparse.eye(cells))
    each_class = sparse.kron(sparse.eye(len(quotas)), np.ones((1, cells)))
    totals = np.append(np.ones(cells), quotas)
    program = optimize.linprog(
        -probabilities.ravel(), A_eq=sparse.vstack([each_cell, each_class]), b_eq=totals, options=EXACTLY
    )
    classes = transport.optimal_classes(probabilities, quotas, Journal())
    assert np.bincount(classes, minlength=len(quotas)).tolist() == quotas.tolist()
    assert probabilities[classes, np.arange(cells)].sum() == pytest.approx(-program.fun, abs=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_on_a_large_map_no_cycle_of_exchanges_gains(seed):
    probabilities, quotas = random_case(seed, 60_000)
    classes = transport.optimal_classes(probabilities, quotas, Journal())
    losses = np.array(
        [(row - probabilities)[:, classes == k].min(axis=1, initial=9) for k, row in enumerate(probabilities)]
    )
    for via in range(len(quotas)):
        losses = np.minimum(losses, losses[:, [via]] + losses[via])
    assert losses.diagonal().min() > -1e-9
    assert np.bincount(classes, minlength=len(quotas)).tolist() == quotas.tolist()


def test_quotas_are_rounded_by_largest_remainder():
    assert largest_remainder(np.array([0.47, 0.16, 0.37]), 10).tolist() == [5, 1, 4]
    assert largest_remainder(np.ones(3), 100).tolist() == [34, 33, 33]
    assert largest_remainder(np.array([0.29, 0.71, 0]), 100).tolist() == [29, 71, 0]


def test_uncertainty_is_the_closeness_of_the_two_best():
    probabilities = np.array([[1, 0, 0], [0.1, 0.45, 0.45], [0.2, 0.1, 0.7]]).T
    np.testing.assert_allclose(closeness_to_a_tie(probabilities), [0, 1, 0.5])
