"""Collocated cokriging is cokriging with one more secondary sample, at the target."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from jazida.algorithms.engine.drift import Means
from jazida.algorithms.engine.layout import Layout
from jazida.algorithms.engine.readings import read_estimate
from jazida.algorithms.engine.search import Search
from jazida.algorithms.engine.solver import Kriging
from jazida.algorithms.kriging.cokriging_estimator import CokrigingEstimator
from jazida.algorithms.modelling.variables import Variables
from jazida.algorithms.space.tiles import Tile, block_offsets
from jazida.algorithms.variography.formats.coregionalization_text import parse_coregionalization

MODEL = parse_coregionalization("a, b: [0.2 0.1; 0.1 0.3] nugget + [1 0.7; 0.7 0.9] spherical(0.5)")[0]
RANDOM = np.random.default_rng(3)
POINTS, VALUES = RANDOM.random((30, 2)), RANDOM.normal(size=(30, 2))
VALUES = (VALUES - VALUES.mean(axis=0)) / VALUES.std(axis=0)


@pytest.mark.parametrize("means", [Means.SEPARATE, Means.SHARED])
def test_estimate_variance_and_diagnostics_are_those_of_the_larger_system(means):
    target = Tile(np.array([[0.4, 0.6]]), covariates=np.array([[1.5]]))
    ours = CokrigingEstimator(
        Variables(POINTS, VALUES, collocated=1), MODEL, Search(), means, diagnostics=True
    )(target)
    table = np.vstack([VALUES, [np.nan, 1.5]])
    layout = Layout.of(np.vstack([POINTS, target.points]), np.isfinite(table))
    larger = Kriging.build(layout, MODEL, Search(), means)
    for name, expected in larger.map(target, lambda s, _: read_estimate(s, layout.pick(table), True)).items():
        assert_allclose(ours[name], expected, rtol=1e-9)


def test_each_block_gets_its_own_raster_value_whatever_the_batches():
    random = np.random.default_rng(0)
    tile = Tile(
        random.random((3000, 2)), block_offsets([0.1, 0.1], [2, 2]), None, random.normal(size=(3000, 1))
    )
    estimator = CokrigingEstimator(Variables(POINTS, VALUES, collocated=1), MODEL, Search(16))
    assert_allclose(estimator(tile)["estimate"][-5:], estimator(tile.take(slice(-5, None)))["estimate"])
