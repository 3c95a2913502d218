"""Normal scores, the sill of their model, and the check of bivariate normality."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm, rankdata

from jazida.algorithms.data.normal_scores import NormalScores
from jazida.algorithms.journal import Journal
from jazida.algorithms.simulation.reproduction import normality_ratio
from jazida.algorithms.simulation.variance import with_variance
from jazida.algorithms.variography.experimental import Direction, Lags, experimental_variograms
from jazida.algorithms.variography.model_text import parse_model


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


@pytest.mark.parametrize(
    "text",
    [
        "0.1 nugget + 0.3 spherical(50) + 3 exponential(9000, 4000, azimuth=30)",
        "0.2 nugget + 0.3 spherical(50) + 0.2 exponential(200)",
        "1.6 cubic(100)",
    ],
)
def test_a_sill_of_one_keeps_the_rise_near_the_origin(text):
    model, lags = parse_model(text), np.array([[2.0, 0], [0, 4]])
    assert with_variance(model, 1).sill == pytest.approx(1, abs=1e-3)
    assert_allclose(with_variance(model, 1).variogram(lags), model.variogram(lags), rtol=0.02)


def test_the_normality_ratio_tells_a_gaussian_field_from_a_mosaic_with_the_same_histogram():
    rng, points = np.random.default_rng(0), np.column_stack([np.arange(4000.0), np.zeros(4000)])
    smooth, mosaic = np.convolve(rng.normal(size=4009), np.ones(10), "valid"), rng.normal(size=400).repeat(10)
    for values, expected in (smooth, 1), (mosaic, np.sqrt(0.1)):  # one step in ten crosses a contact
        (found,) = experimental_variograms(
            points, values, Lags(1, 1), [Direction()], Journal(), normality_ratio
        )
        assert found.value[0] == pytest.approx(expected, abs=0.03)
