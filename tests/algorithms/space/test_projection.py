import numpy as np
import pytest
from pyproj import Geod, Proj

from jazida.algorithms.space.projection import ground_lengths, suitable_projection


@pytest.mark.parametrize(
    ("longitudes", "latitudes"),
    [
        ((-47.1, -46.2), (-23.9, -23.0)),
        ((179.5, 180.5), (-17, -16)),
        ((350, 352), (38, 40)),
        ((24, 35.5), (66, 71)),
        ((-109, -102), (37, 41)),
        ((0, 360), (-89, -84)),
    ],
)
def test_distances_are_those_on_the_ground(longitudes, latitudes):
    random = np.random.default_rng(0)
    x, y = (random.uniform(*longitudes, 100) + 180) % 360 - 180, random.uniform(*latitudes, 100)
    projected = np.diff(Proj(suitable_projection(x, y))(x, y))
    ground = Geod(ellps="WGS84").line_lengths(x, y)
    np.testing.assert_allclose(np.hypot(*projected), ground, rtol=3e-3)


@pytest.mark.parametrize("metres", [10, 30_000])
def test_short_chords_are_geodesics_even_at_the_poles_and_the_antimeridian(metres):
    random = np.random.default_rng(0)
    starts = np.vstack([random.uniform([-180, -90], [180, 90], (99, 2)), [[180, 0], [0, 90], [0, -90]]])
    *ends, _ = Geod(ellps="WGS84").fwd(*starts.T, random.uniform(0, 360, 102), np.full(102, metres))
    np.testing.assert_allclose(ground_lengths(starts, np.transpose(ends)), metres, rtol=1e-6)
