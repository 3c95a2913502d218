"""The search that is left to Jazida, against kriging from all samples and against plain distances."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from jazida.algorithms.engine.layout import Layout
from jazida.algorithms.engine.neighbourhood import NO_SAMPLE
from jazida.algorithms.engine.row_search import RowSearch
from jazida.algorithms.engine.search import Search
from jazida.algorithms.engine.thinning import has_gaps
from jazida.algorithms.kriging.ordinary import OrdinaryEstimator
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.simulation.sequence import Plan
from jazida.algorithms.space.tiles import Holdout, Tile
from jazida.algorithms.variography.ellipsoid import Ellipsoid
from jazida.algorithms.variography.formats.model_text import parse_model
from support.layouts import MEAN, ORIGIN, clusters, holes, lines

SPHERE = Ellipsoid.sphere(1)


def neighbours(points, tile, search=None, known=None):
    rows = RowSearch(Layout.of(points, known), search or Search(), SPHERE, (0,)).find(tile)
    return [column[column != NO_SAMPLE] for column in rows.T]


def nearest(points, targets, count):
    return [set(row[:count]) for row in np.argsort(cdist(targets, points), axis=1)]


def size(errors):
    return np.sqrt(np.mean(np.square(errors)))


@pytest.mark.parametrize(("make", "reach"), [(lines, 660), (holes, 130), (clusters, 2200)])
def test_it_is_much_nearer_to_kriging_from_all_samples_than_the_nearest_are(make, reach):
    survey, model = make(0, side=14, smooth=True), parse_model(f"0.01 nugget + 1 cubic({reach})")
    chosen, plain, everything = (
        OrdinaryEstimator(survey.points, survey.values, model, Search(count))(Tile(survey.targets))[
            "estimate"
        ]
        for count in (None, 48, 0)
    )
    assert size(chosen - everything) < 0.4 * size(plain - everything)


@pytest.mark.parametrize("make", [lines, holes, clusters])
def test_it_has_the_nearest_samples_and_three_lines_and_none_twice_or_withheld(make):
    survey = make(1)
    some, groups = slice(None, None, 23), survey.groups
    found = neighbours(survey.points, Tile(survey.points[some], holdout=Holdout(groups[some], groups)))
    for rows, target, group in zip(found, survey.points[some], groups[some]):
        others = np.where(groups[:, None] == group, 0.0, survey.points)
        assert len(set(rows)) == len(rows)
        assert group not in groups[rows]
        assert set(rows) >= nearest(others, target[None], 24)[0]
        assert len(set(groups[rows])) >= 3


def test_neither_the_order_of_the_samples_nor_the_origin_nor_the_tile_matters():
    survey = lines(2, side=8)
    order = np.random.default_rng(0).permutation(len(survey.points))
    usual = neighbours(survey.points, Tile(survey.targets))
    moved = neighbours(survey.points[order] - ORIGIN[:2], Tile(survey.targets[:5] - ORIGIN[:2]))
    assert [set(order[rows]) for rows in moved] == [set(rows) for rows in usual[:5]]
    assert len(usual[0]) > 48


@pytest.mark.parametrize(
    "search", [Search(48), Search(radius=5000), Search(max_per_sector=48)], ids=["count", "radius", "quota"]
)
def test_a_typed_search_takes_the_nearest(search):
    survey = lines(3, side=5)
    found = neighbours(survey.points, Tile(survey.targets), search)
    assert [set(rows) for rows in found] == nearest(survey.points, survey.targets, 48)


def test_each_variable_reaches_several_lines():
    survey = lines(4, side=5)
    known = np.column_stack([np.ones(1200, dtype=bool), np.arange(1200) % 4 > 0])
    layout = Layout.of(survey.points, known)
    for rows in neighbours(survey.points, Tile(survey.targets), known=known):
        for variable in (0, 1):
            assert len(set(survey.groups[layout.sites[rows[layout.variables[rows] == variable]]])) >= 3


@pytest.mark.parametrize("dimension", [2, 3])
def test_even_surveys_have_no_gaps(dimension):
    rng = np.random.default_rng(dimension)
    lattice = np.indices([round(3000 ** (1 / dimension))] * dimension).reshape(dimension, -1).T * 25.0
    turned = lattice @ np.linalg.qr(rng.normal(size=(dimension, dimension)))[0]
    oblong = lattice * [2, 1, 1][:dimension]
    scattered = [rng.random((count, dimension)) for count in (100, 1001, 20_000)]
    one_line = np.outer(np.arange(2000.0), np.ones(dimension))
    assert not any(has_gaps(points) for points in (lattice, turned, oblong, one_line, *scattered))
    assert has_gaps(lattice * [1, 30, 30][:dimension])


def test_the_mean_of_sequential_realizations_follows_kriging_from_all_samples():
    survey, model = lines(5, side=16, smooth=True), parse_model("0.01 nugget + 1 cubic(660)")
    covariances = model.sill - model.variogram(survey.points[:, None] - survey.points)
    towards = model.sill - model.variogram(survey.targets[:, None] - survey.points)
    expected = towards @ np.linalg.solve(covariances, survey.values - MEAN)

    def error(search):
        plan = Plan(survey.points, survey.targets, [model], search, np.random.default_rng(0), Journal())
        state = np.zeros((plan.size, 1))
        state[: len(survey.points), 0] = survey.values - MEAN
        for step in plan.steps(Journal()):  # without the draws, each node gets its mean
            state[step.rows] = step.weights[0] @ state
        return size(state[plan.places, 0] - expected)

    assert error(Search()) < 0.5 * error(Search(24))
