"""The plugin's few group operations, against pandas's."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from jazida.algorithms.exploration.description import correlations
from jazida.algorithms.statistics.groups import by_group, group_numbers, is_repeat, label_numbers


@pytest.mark.parametrize("count", [0, 1, 2, 3, 50, 5000])
@pytest.mark.parametrize("scale", [1, -(2**40), 0.125, 1e300])
def test_keys_are_numbered_in_order_of_first_appearance(count, scale):
    random = np.random.default_rng(count)
    for distinct in 2, 30, 10_000:
        keys = random.integers(-distinct, distinct, (count, 3)) * scale
        assert_array_equal(group_numbers(keys[:, 0]), pd.factorize(keys[:, 0])[0])
        assert_array_equal(is_repeat(keys[:, 0]), pd.Index(keys[:, 0]).duplicated())
        numbers = {}
        assert_array_equal(
            group_numbers(keys), [numbers.setdefault(tuple(row), len(numbers)) for row in keys]
        )


def test_zero_has_no_sign_and_a_blank_label_no_number():
    assert group_numbers(np.array([[0.0, 1], [-0.0, 1], [0, np.nextafter(1, 2)]])).tolist() == [0, 0, 1]
    assert label_numbers(np.array(["b", None, "a", np.nan, "b"], object)).tolist() == [0, -1, 1, -1, 0]
    assert label_numbers(np.array([7, np.nan, 7, 2])).tolist() == [0, -1, 0, 1]


@pytest.mark.parametrize("method", ["mean", "sum", "first", "max", "min", "any"])
def test_groups_are_summed_up_without_their_gaps(method):
    random = np.random.default_rng(1)
    groups = group_numbers(random.integers(0, 200, 500))
    values = random.choice([np.nan, np.nan, 0, -2.5, 1, 7], 500)
    for column in values, values > 0:
        expected = pd.Series(column, dtype=float).groupby(groups).agg(method).to_numpy()
        assert_allclose(by_group(groups, column, method), expected, rtol=1e-14)


def test_correlations_use_the_samples_that_each_pair_shares():
    random = np.random.default_rng(2)
    values = random.normal(size=(60, 1)) + random.normal(size=(60, 7))
    values[random.random(values.shape) < 0.3] = np.nan
    values[:, 0] += 5e6  # a coordinate
    values[0, 1], values[0, 2] = 1e12, np.nan  # an outlier that one pair does not see
    values[4:, 3] = np.nan  # too few
    values[:, 4] = np.where(np.isnan(values[:, 5]), random.normal(size=60), 0.1)  # constant beside the next
    values[:, 6] = np.nan
    found, expected = correlations(values), np.array(pd.DataFrame(values).corr(min_periods=5))
    expected[4, 5] = expected[5, 4] = np.nan  # some versions of pandas correlate their rounding errors
    assert_allclose(found, expected, atol=1e-8)
