import numpy as np
import pytest

from jazida.algorithms.engine.search import Search
from jazida.algorithms.kriging.ordinary import OrdinaryEstimator
from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.space.tiles import Tile
from jazida.algorithms.validation.cross_validation import cross_validate, holdout_groups
from jazida.algorithms.validation.statistics import STATISTICS, Comparison
from jazida.algorithms.variography.formats.model_text import parse_model


def test_folds_are_even_repeatable_and_keep_groups_whole():
    holes = np.repeat([f"DH{number}" for number in range(20)], 3).astype(object)
    folds = holdout_groups(60, holes, 4)
    assert np.bincount(folds).tolist() == [15] * 4
    assert (np.ptp(folds.reshape(20, 3), axis=1) == 0).all()
    assert (folds == holdout_groups(60, holes, 4)).all()


def test_samples_without_a_label_are_left_out_alone():
    assert holdout_groups(5, np.array(["a", None, "a", None, "b"], dtype=object)).tolist() == [0, 1, 0, 2, 3]


@pytest.mark.parametrize(("labels", "folds"), [(np.array(["a"] * 4), None), (None, 1), (None, 5)])
def test_groups_that_leave_nothing_to_test_are_refused(labels, folds):
    with pytest.raises(InputError):
        holdout_groups(4, labels, folds)


@pytest.mark.parametrize("folds", [None, 5])
def test_the_true_model_gives_honest_intervals(folds):
    rng = np.random.default_rng(0)
    coordinates, model = rng.uniform(0, 100, (1500, 2)), parse_model("0.2 nugget + 0.8 exponential(25)")
    covariance = model.sill - model.variogram(coordinates[:, None] - coordinates)
    values = 7 + np.linalg.cholesky(covariance) @ rng.normal(size=1500)
    kriging = OrdinaryEstimator(coordinates, values, model, Search(24))
    results = cross_validate(kriging, Tile(coordinates), holdout_groups(1500, None, folds), Journal())
    statistics = Comparison(values, results["estimate"], results["variance"]).statistics()
    assert statistics["z_score_variance"] == pytest.approx(1, abs=0.12)
    assert statistics["coverage_80"] == pytest.approx(0.8, abs=0.04)
    assert statistics["correlation"] > 0.6


def test_statistics_of_a_worked_example():
    comparison = Comparison(
        np.array([2.0, 4, 6, 9]), np.array([3.0, 4, 3, np.nan]), np.array([1.0, 4, 4, np.nan])
    )
    assert comparison.statistics() == pytest.approx(
        {
            "validated": 3,
            "mean_error": 2 / 3,
            "mean_absolute_error": 4 / 3,
            "mean_squared_error": 10 / 3,
            "rmse": (10 / 3) ** 0.5,
            "mean_relative_error": (1 / 2 + 0 + 3 / 6) / 3,
            "relative_mean_error": (4 / 3) / 4,
            "standard_error": 10**0.5 / 3,
            "mean_relative_bias": (-1 / 2 + 0 + 3 / 6) / 3,
            "relative_mean_bias": (2 / 3) / 4,
            "error_variance": 26 / 9,
            "error_skewness": (70 / 27) / (26 / 9) ** 1.5,
            "error_kurtosis": -1.5,
            "lowest_error": -1,
            "highest_error": 3,
            "correlation": 0,
            "variance_explained": 1 - 10 / 8,
            "mean_z_score": 1 / 6,
            "z_score_variance": np.var([-1, 0, 1.5]),
            "coverage_80": 2 / 3,
            "coverage_95": 1,
        }
    )


def test_statistics_are_undefined_rather_than_wrong_without_estimates():
    statistics = Comparison(np.ones(3), np.full(3, np.nan), np.full(3, np.nan)).statistics()
    assert list(statistics) == list(STATISTICS)
    assert statistics.pop("validated") == 0
    assert np.isnan(list(statistics.values())).all()
