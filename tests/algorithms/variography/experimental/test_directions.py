import numpy as np
import pytest

from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.variography.ellipsoid import angles_of, principal_axes
from jazida.algorithms.variography.experimental.directions import Direction, evenly_spaced, in_plane


def test_a_level_plane_has_the_directions_of_a_map_and_the_vertical():
    *level, across = in_plane(4, 30, 0)
    assert level == evenly_spaced(4, 30)
    assert across.label == "vertical"


def test_directions_and_their_bandwidths_follow_a_dipping_plane():
    *within, across = in_plane(6, 30, -40)
    for k, direction in enumerate(within):
        assert direction.vector @ within[0].vector == pytest.approx(np.cos(np.radians(30 * k)), abs=1e-9)
        assert abs(direction.axes[2] @ across.vector) == pytest.approx(1)


def test_angles_are_recovered_from_their_axes():
    for angles in np.random.default_rng(0).uniform([0, -90, -90], [360, 90, 90], (100, 3)):
        assert angles_of(*principal_axes(*angles)[:2]) == pytest.approx(angles)


@pytest.mark.parametrize("settings", [{"dip": 91}, {"tolerance": 0}, {"vertical_bandwidth": -1}])
def test_impossible_directions_are_refused(settings):
    with pytest.raises(InputError):
        Direction(**settings)
