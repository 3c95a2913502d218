import numpy as np
import pytest

from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.variography.experimental import measures
from jazida.algorithms.variography.experimental.lags import Lags
from jazida.algorithms.variography.experimental.variogram_map import variogram_map


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize(
    ("measure", "formula"),
    [
        (measures.semivariogram, lambda t, h: np.mean((h - t) ** 2) / 2),
        (measures.covariance, lambda t, h: np.mean(t * h) - t.mean() * h.mean()),
    ],
)
def test_agrees_with_brute_force(measure, formula, dimensions):
    random = np.random.default_rng(1)
    points, values = random.uniform(0, 100, (200, dimensions)), random.normal(size=200)
    found = variogram_map(points + 5e6, values, Lags(10, 3), Journal(), measure, vertical_bandwidth=15)
    steps = points[None] - points[:, None]
    for row, column in np.ndindex(7, 7):
        offsets = abs(steps - [10 * (column - 3), 10 * (3 - row), 0][:dimensions])
        tails, heads = np.nonzero((offsets <= [5, 5, 15][:dimensions]).all(axis=-1) & steps.any(axis=-1))
        assert found.pairs[row, column] == len(tails) / (2 if row == column == 3 else 1)
        assert found.value[row, column] == pytest.approx(formula(values[tails], values[heads]))


def test_stripes_at_30_degrees_give_a_trough_to_the_north_north_east():
    points = np.random.default_rng(2).uniform(0, 100, (4000, 2))
    across = points @ [np.cos(np.radians(30)), -np.sin(np.radians(30))]
    found = variogram_map(points, across, Lags(3, 10), Journal(), pair_budget=500_000)
    assert np.argmin(found.value[0]) - 10 == round(10 * np.tan(np.radians(30)))
    np.testing.assert_allclose(found.value, found.value[::-1, ::-1])


def test_cells_without_pairs_have_no_value():
    found = variogram_map(np.array([[0.0, 0], [2, 1]]), np.array([1.0, 5]), Lags(1, 2), Journal())
    assert found.value[1, 4] == found.value[3, 0] == 8
    assert np.isnan(found.value).sum() == (found.pairs == 0).sum() == 23
