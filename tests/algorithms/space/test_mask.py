import numpy as np
from shapely.geometry import Point

from jazida.algorithms.space.mask import Mask


def test_tiles_inside_outside_and_across_a_ring():
    ring = Point(0, 0).buffer(10).difference(Point(0, 0).buffer(4))
    mask, random = Mask(ring.wkb), np.random.default_rng(0)
    for _ in range(100):
        points = random.uniform(-12, 12, 2) + random.random((10, 2)) * random.choice([0, 1, 9], 2)
        assert list(mask.contains(points)) == [ring.contains(Point(point)) for point in points]
