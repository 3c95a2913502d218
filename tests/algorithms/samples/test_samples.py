import numpy as np
import pytest

from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.samples.samples import Duplicates, prepare_samples


@pytest.mark.parametrize("seed", range(10))
def test_each_location_gets_the_mean_of_its_values_in_order_of_first_appearance(seed):
    random = np.random.default_rng(seed)
    points = 7e6 + random.integers(0, 4, (60, 2 + seed % 2))
    values = np.where(random.random(60) < 0.2, np.nan, random.random(60))
    by_place = {}
    for point, value in zip(points[~np.isnan(values)], values[~np.isnan(values)]):
        by_place.setdefault(tuple(point), []).append(value)
    rounded = np.where(random.random(points.shape) < 0.5, points, np.nextafter(points, np.inf))
    samples = prepare_samples(rounded, {"v": values}, Duplicates.MEAN, Journal())
    np.testing.assert_array_equal(samples.coordinates.round(), list(by_place))
    np.testing.assert_allclose(samples.values[:, 0], [np.mean(each) for each in by_place.values()])
    np.testing.assert_array_equal(rounded[samples.rows], samples.coordinates)
