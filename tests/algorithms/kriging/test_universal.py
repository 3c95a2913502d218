import numpy as np
import pytest

from jazida.algorithms.engine.drift_guard import UNSTEADY
from jazida.algorithms.engine.regression import Regression
from jazida.algorithms.engine.search import Search
from jazida.algorithms.kriging.cokriging_estimator import CokrigingEstimator
from jazida.algorithms.kriging.universal import DriftEstimator
from jazida.algorithms.modelling.variables import Variables
from jazida.algorithms.space.tiles import Tile
from jazida.algorithms.two_stage.steady_drift import SteadyDriftKriging
from jazida.algorithms.variography.coregionalization import Coregionalization
from jazida.algorithms.variography.formats.model_text import parse_model

MODEL = parse_model("0.2 nugget + 0.8 spherical(80)")


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_quadratic_surface_is_reproduced_far_from_the_origin(dimension):
    points = np.random.default_rng(dimension).random((130, dimension)) * 100
    surface = points[:, 0] * points[:, -1] - points[:, 1] ** 2 + points[:, 0]
    kriging = DriftEstimator(points[:100] + 5e6, surface[:100], MODEL, Search(30), degree=2)
    np.testing.assert_allclose(kriging(Tile(points[100:] + 5e6))["estimate"], surface[100:], atol=1e-3)


def test_a_trend_from_one_slightly_bent_hole_is_not_followed_whatever_the_sill():
    random = np.random.default_rng(0)
    holes = np.mgrid[:3, :3, :30].reshape(3, -1).T * [50, 50, 1.0] + random.normal(0, 0.01, (270, 3))
    values, targets = random.normal(size=270), Tile(holes[::7] + np.array([8, 5, 0]))
    first, second = (
        DriftEstimator(holes, values, model, Search(12), degree=1)(targets)
        for model in (MODEL, parse_model("200 nugget + 800 spherical(80)"))
    )
    assert first[UNSTEADY].all()
    assert np.abs(first["estimate"]).max() < np.abs(values).max()
    np.testing.assert_allclose(first["estimate"], second["estimate"])


def test_regression_recovers_slopes_and_marks_redundant_terms():
    random = np.random.default_rng(1)
    points, other = random.random((50, 2)), random.random(50)
    covariates = np.column_stack([other, 3 * other + points[:, 0], np.full(50, 0.1)])
    fit = Regression.of(points, 7 + points @ [2, -1] + 5 * other, 1, covariates)
    np.testing.assert_allclose(fit.slopes, [2, -1, 5, np.nan, np.nan])
    np.testing.assert_allclose(fit.residuals, 0, atol=1e-12)


@pytest.mark.parametrize("method", ["drift", "cokriging", "steady"])
def test_the_rounding_of_probabilities_that_sum_to_one_is_no_drift(method):
    random = np.random.default_rng(2)
    points, stored = random.random((300, 2)) * 100, random.dirichlet([2, 2, 1], 300).astype(np.float32)
    sites, values = points[:200], (stored @ [1, 4, 2])[:200, None] + random.normal(size=(200, 2))
    both = Coregionalization.intrinsic(MODEL, np.array([[1, 0.5], [0.5, 1]]))
    build = {
        "drift": lambda drift: DriftEstimator(sites, values[:, 0], MODEL, Search(16), covariates=drift),
        "cokriging": lambda drift: CokrigingEstimator(
            Variables(sites, values, external=drift), both, Search(16)
        ),
        "steady": lambda drift: SteadyDriftKriging(sites, values, drift, both, Search(16)),
    }[method]
    every, less_one = (
        build(drift[:200])(Tile(points[200:], covariates=drift[200:]))["estimate"]
        for drift in (stored.astype(float), stored[:, :2].astype(float))
    )
    np.testing.assert_allclose(every, less_one, atol=1e-6)


def test_nor_is_it_where_one_class_is_absent_and_the_others_sum_to_one():
    random = np.random.default_rng(3)
    points, shares = random.random((600, 2)) * 100, random.dirichlet([4, 4, 4], 600)
    shares[:, 2] *= points[:, 0] > 70
    shares /= shares.sum(axis=1, keepdims=True)
    values = shares[:400] @ [1, 4, 2] + random.normal(size=400)
    stored, exact = (
        DriftEstimator(points[:400], values, MODEL, Search(16), covariates=drift[:400])(
            Tile(points[400:], covariates=drift[400:])
        )["estimate"]
        for drift in (shares.astype(np.float32).astype(float), shares)
    )
    np.testing.assert_allclose(stored, exact, atol=1e-4)
