import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm, rankdata

from jazida.algorithms.statistics.normal_scores import NormalScores


def test_scores_are_the_normal_quantiles_of_the_ranks():
    rng = np.random.default_rng(0)
    points, values = rng.random((200, 2)), rng.lognormal(size=200)
    assert_allclose(NormalScores.of(points, values).scores, norm.ppf((rankdata(values) - 0.5) / 200))


@pytest.mark.parametrize("seed", range(5))
def test_tied_and_weighted_values_come_back_whatever_the_order_of_the_rows(seed):
    rng = np.random.default_rng(seed)
    points, values, weights = rng.random((99, 3)), rng.lognormal(size=99).round(), rng.integers(0, 4, 99)
    transform, order = NormalScores.of(points, values, weights, -1, 500), rng.permutation(99)
    assert len(set(transform.scores)) == 99
    assert_allclose(transform.back(transform.scores), values, atol=1e-5)
    assert_allclose(
        NormalScores.of(points[order], values[order], weights[order]).scores, transform.scores[order]
    )
    assert_allclose(transform.tabulated()(np.float32([-40, 40])), [-1, 500], rtol=1e-6)


def test_the_table_agrees_with_the_exact_transform():
    rng = np.random.default_rng(0)
    transform, scores = NormalScores.of(rng.random((300, 2)), rng.lognormal(size=300)), rng.normal(size=9999)
    assert_allclose(transform.tabulated()(scores.astype(np.float32)), transform.back(scores), rtol=2e-4)


def test_ties_are_ranked_by_the_ground_around_them():
    x = np.arange(40.0)
    scores = NormalScores.of(np.column_stack([x, 0 * x]), np.maximum(x - 19, 0)).scores
    assert scores[:16].max() < scores[16] < scores[17] < scores[18] < scores[19]
