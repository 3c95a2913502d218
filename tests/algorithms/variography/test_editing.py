import numpy as np
import pytest

from jazida.algorithms.variography import editing
from jazida.algorithms.variography.ellipsoid import Ellipsoid
from jazida.algorithms.variography.experimental.directions import Direction
from jazida.algorithms.variography.formats.model_text import parse_model
from jazida.algorithms.variography.model import Model, Structure


@pytest.mark.parametrize("seed", range(20))
def test_a_stretch_moves_the_range_in_that_direction_by_its_factor(seed):
    random = np.random.default_rng(seed)
    ellipsoid = Ellipsoid(*random.uniform(100, 300, 3), *random.uniform(-80, 80, 3))
    model = Model(0.1, (Structure("spherical", 1.0, ellipsoid),))
    direction, factor = Direction(random.uniform(0, 360), random.uniform(-90, 90), 20), random.uniform(0.5, 2)
    reach = editing.range_along(ellipsoid, direction.vector)
    near, far = model.variogram(np.outer([0.99 * reach, reach], direction.vector))
    assert near < far == pytest.approx(1.1)
    (after,) = editing.stretched(model, 0, direction, factor, ()).structures
    assert editing.range_along(after.ellipsoid, direction.vector) == pytest.approx(factor * reach, rel=0.02)


def test_a_circle_is_stretched_along_the_direction_alone():
    stretched = editing.stretched(parse_model("1 spherical(100)"), 0, Direction(30, tolerance=20), 2, ())
    assert stretched == parse_model("1 spherical(200, 100, 100, azimuth=30)")


def test_adding_and_removing_structures_keeps_the_total_sill():
    model = Model(2.0)
    for _ in range(3):
        model = editing.with_another_structure(model, 100)
    assert (len(model.structures), model.sill) == (3, 2.0)
    for index in 1, 1, 0:
        model = editing.without_structure(model, index)
        assert model.sill == 2.0
    assert model == Model(2.0)
