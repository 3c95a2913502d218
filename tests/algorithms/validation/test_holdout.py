"""What is left out by a holdout is left out as wholly as by deleting it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from jazida.algorithms.compositions.closure import compose
from jazida.algorithms.compositions.score_kriging import ScoreKriging
from jazida.algorithms.engine.search import Search
from jazida.algorithms.kriging.accumulation import AccumulationEstimator
from jazida.algorithms.kriging.clamped import ClampedEstimator
from jazida.algorithms.kriging.simple import SimpleEstimator
from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.space.tiles import Holdout, Tile
from jazida.algorithms.statistics.normal_scores import NormalScores
from jazida.algorithms.validation.cross_validation import cross_validate
from jazida.algorithms.variography.formats.model_text import parse_model
from support.compositions import fitted, synthetic

RANDOM = np.random.default_rng(0)
POINTS, WEIGHTS = RANDOM.random((30, 2)) * 100, RANDOM.uniform(1, 3, 30)
VALUES = POINTS.sum(axis=1)  # smooth kriging follows this slope beyond the samples, to where limits act
SMOOTH, SHORT = parse_model("1 cubic(400)"), parse_model("0.3 nugget + 0.7 spherical(20)")
ESTIMATORS = {
    "mean": lambda points, values, weights: SimpleEstimator(
        points, values, np.average(values, weights=weights), SHORT, Search(), weights=weights
    ),
    "clamp": lambda points, values, weights: ClampedEstimator(
        AccumulationEstimator(points, values, weights, SMOOTH, Search()), values
    ),
    "balances": lambda points, values, weights: ScoreKriging(
        points, values[:, None], [SMOOTH], Search(), 1 + points[:, 0] / 100
    ),
}


@pytest.mark.parametrize("groups", [np.arange(30), (VALUES // 40).astype(int)], ids=["one out", "groups"])
@pytest.mark.parametrize("name", ESTIMATORS)
def test_as_if_deleted(name, groups):
    build, key = ESTIMATORS[name], "score" if name == "balances" else "estimate"
    found = cross_validate(build(POINTS, VALUES, WEIGHTS), Tile(POINTS), groups, Journal())[key]
    for group in np.unique(groups):
        held = groups == group
        expected = build(POINTS[~held], VALUES[~held], WEIGHTS[~held])(Tile(POINTS[held]))[key]
        assert_allclose(found[held], expected, rtol=1e-6)


def test_samples_without_weight_give_the_mean_when_no_others_are_left():
    groups = np.array([0, 1, 1])
    means = Holdout(groups, groups).means(np.array([[9.0], [1], [3]]), np.array([1.0, 0, 0]))
    assert_allclose(means[:, 0], [2, 9, 9], rtol=1e-3)


def test_scores_of_other_values_follow_their_rank():
    table = NormalScores.of(POINTS[:5], np.array([1.0, 2, 2, 2, 7]))
    low, tied, between, high = table.forward(np.array([-50, 2, 3, 50]))
    assert_allclose([low, tied, high], [table.scores[0], 0, table.scores[4]], atol=1e-12)
    assert table.scores[1:4].max() < between < high


@pytest.mark.parametrize("scale", [1e-45, 1e40])
def test_values_beyond_single_precision_are_not_tabulated(scale):
    with pytest.raises(InputError, match="another unit"):
        NormalScores.of(POINTS, VALUES * scale).tabulated()


@pytest.mark.parametrize("others, search", [(1, Search()), (2, Search()), (3, Search(min_neighbours=5))])
def test_a_group_that_leaves_too_few_samples_is_blank(others, search):
    points, columns = synthetic(20)
    kriging = fitted(points, compose(columns, Journal()), SHORT, search=search)
    groups = (np.arange(20) >= others).astype(int)
    known = np.isfinite(kriging.cross_validate(groups, Journal())["estimate"]).all(axis=1)
    assert known[:others].all() and (known[others:] == (others == 2)).all()
