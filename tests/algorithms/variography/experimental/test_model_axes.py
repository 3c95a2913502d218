import numpy as np
import pytest

from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.variography.ellipsoid import Ellipsoid, principal_axes
from jazida.algorithms.variography.experimental.model_axes import variograms_along_axes
from jazida.algorithms.variography.model import Model, Structure


@pytest.mark.parametrize("angles", [(30, 0, 0), (30, -60, 0), (210, -20, 50)])
def test_pairs_along_the_layers_stay_within_them_however_they_dip(angles):
    points = np.random.default_rng(0).random((1500, 3)) * 100
    height = points @ principal_axes(*angles)[2]
    model = Model(0, (Structure("spherical", 1, Ellipsoid(100, 70, 8, *angles)),))
    along, (across,) = variograms_along_axes(points, height, model, Journal())
    # Pairs keep within a quarter of the range across the layers, so their heights differ by 2 at most.
    assert [variogram.semivariance.max() < 2**2 / 2 for variogram in along] == [True, True]
    assert across.semivariance == pytest.approx(across.distance**2 / 2, rel=0.2)
