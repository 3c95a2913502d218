import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats.mstats import mquantiles

from jazida.algorithms.statistics.distribution import Distribution


@pytest.mark.parametrize("seed", range(5))
def test_whole_weights_are_repeated_samples(seed):
    random = np.random.default_rng(seed)
    values, weights = random.integers(0, 12, 30).astype(float), random.integers(0, 4, 30)
    repeated, distribution = np.repeat(values, weights), Distribution.of(values, weights)
    probabilities, limits = np.append(random.random(50), [0, 1]), np.arange(-1, 13, 0.5)
    expected = np.sort(repeated)[np.ceil(probabilities * len(repeated)).astype(int).clip(1) - 1]
    assert_array_equal(distribution.quantiles(probabilities), expected)
    assert_allclose(distribution.cumulative(limits), (repeated <= limits[:, None]).mean(axis=1))
    assert_allclose([distribution.mean, distribution.variance], [repeated.mean(), repeated.var()])


def test_rounding_does_not_skip_a_value():
    assert_array_equal(Distribution.of(np.arange(10.0)).quantiles(np.arange(1, 11) / 10), np.arange(10))


def test_smooth_quantiles_of_equal_weights_are_hazens():
    values, probabilities = np.random.default_rng(0).lognormal(size=25), np.linspace(0, 1, 41)
    expected = mquantiles(values, probabilities, alphap=0.5, betap=0.5)
    assert_allclose(Distribution.of(values).smooth_quantiles(probabilities), expected)
