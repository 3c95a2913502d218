import numpy as np
import pytest
from numpy.testing import assert_allclose

from jazida.algorithms.modelling.variance import with_variance
from jazida.algorithms.variography.formats.model_text import parse_model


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
