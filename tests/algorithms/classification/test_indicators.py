"""Indicators against gstat, and their repair and distributions against hand calculations."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from jazida.algorithms.classification import cutoffs as cutting
from jazida.algorithms.classification.columns import ColumnKriging
from jazida.algorithms.classification.indicator_kriging import IndicatorEstimator
from jazida.algorithms.classification.local_distributions import Interpolation, WithinClasses
from jazida.algorithms.classification.repairs import Repairs, closed, ordered
from jazida.algorithms.engine.search import Search
from jazida.algorithms.engine.solver import Kriging
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.space.tiles import Tile, block_offsets
from jazida.algorithms.statistics.distribution import Distribution
from jazida.algorithms.variography.formats.model_text import parse_model
from support import FIXTURES
from support.jura import jura

PLACES, LEAD = jura()[["Xloc", "Yloc"]].to_numpy(), jura()["Pb"].to_numpy()[:259]
KNOWN, SITES = PLACES[:259], PLACES[259:] + np.array([0.00013, 0.00007])
CUTOFFS = np.array([35, 46.4, 70])
TABLE = cutting.indicators(LEAD, CUTOFFS)
SHARED = "0.02 nugget + 0.2 spherical(0.9)"
MODELS = list(map(parse_model, [SHARED, "0.06 nugget + 0.18 exponential(1.2, 0.6, azimuth=30)", SHARED]))


@pytest.mark.parametrize(
    ("case", "search", "means", "block"),
    [
        ("ordinary", Search(), None, None),
        ("simple", Search(), TABLE.mean(axis=0), None),
        ("block", Search(), None, block_offsets([0.25, 0.25], [2, 2])),
        ("local", Search(16), None, None),
    ],
)
def test_gstat_before_repair(case, search, means, block):
    expected = pd.read_csv(FIXTURES / "gstat_indicators.csv").filter(like=case)
    kriged = ColumnKriging(KNOWN, TABLE, MODELS, search, means)(Tile(SITES, block))["estimate"]
    assert_allclose(kriged[:, [int(name[-1]) - 1 for name in expected]], expected, rtol=0, atol=1e-6)


def test_each_distinct_model_is_solved_once(monkeypatch):
    solved, solve = [], Kriging.map
    monkeypatch.setattr(Kriging, "map", lambda *arguments: solved.append(1) or solve(*arguments))
    ColumnKriging(KNOWN, TABLE, MODELS, Search(8))(Tile(SITES))
    assert len(solved) == 2


def test_a_target_that_one_search_starves_is_blank_in_every_column():
    search = Search(radius=0.3, min_neighbours=3)
    blank = np.isnan(ColumnKriging(KNOWN, TABLE, MODELS, search)(Tile(SITES))["estimate"])
    narrow = np.isnan(ColumnKriging(KNOWN, TABLE, MODELS[1:2] * 3, search)(Tile(SITES))["estimate"])
    assert_array_equal(blank, narrow)
    assert 0 < blank.mean() < 1


@pytest.mark.parametrize("search", [Search(), Search(8)])
def test_a_target_on_a_sample_returns_the_sample(search):
    within = WithinClasses(Distribution.of(LEAD), CUTOFFS, Interpolation.HISTOGRAM)
    kriging = ColumnKriging(KNOWN, TABLE, MODELS, search)
    estimator = IndicatorEstimator(kriging, LEAD, within, ["median", "std_dev", "exceedance"])
    results = pickle.loads(pickle.dumps(estimator))(Tile(KNOWN))
    assert_array_equal([results["estimate"], results["median"], results["std_dev"]], [LEAD, LEAD, 0 * LEAD])
    assert_allclose(results["exceedance"], 1 - TABLE, atol=1e-9)
    assert set(results) == {"estimate", "repair", "median", "std_dev", "exceedance"}


def test_repairs_by_hand():
    kriged = np.array([[-0.1, 0.5, 0.3, 1.2], [0.1, 0.2, 0.3, 0.4], [np.nan] * 4])
    assert_allclose(ordered(kriged), [[0, 0.4, 0.4, 1], *kriged[1:]])
    repairs = Repairs(4)
    repairs.add(np.abs(ordered(kriged) - kriged))
    assert "1 of 2 places. Those repaired moved by 0.12 on average, and by 0.2 at most" in repairs.describe()
    assert_allclose(
        closed(np.array([[-0.2, 0.6, 0.2], [0, -0.1, 0]]), [0.5, 0.3, 0.2]),
        [[0, 0.75, 0.25], [0.5, 0.3, 0.2]],
    )


@pytest.mark.parametrize("interpolation", Interpolation)
def test_any_kriged_values_give_a_distribution_whose_moments_are_its_quantiles(interpolation):
    random = np.random.default_rng(3)
    values = random.gamma(2, size=3000)
    within = WithinClasses(
        Distribution.of(values, random.random(3000)), np.array([0.5, 1, 1.00001, 3]), interpolation
    )
    cumulative = ordered(random.normal([0.2, 0.5, 0.5, 0.8], 0.3, (30, 4)))
    quantiles = within.quantiles(cumulative, (np.arange(20_000) + 0.5) / 20_000)
    assert (np.diff(cumulative) >= 0).all() and (np.diff(quantiles) >= -1e-12).all()
    assert_allclose((quantiles <= 3).mean(axis=1), cumulative[:, 3], atol=1e-4)
    assert_allclose(within.mean(cumulative), quantiles.mean(axis=1), rtol=0.01)
    assert_allclose(within.variance(cumulative), quantiles.var(axis=1), rtol=0.05)


def test_the_global_probabilities_give_back_the_declustered_histogram():
    weights = np.random.default_rng(0).random(259)
    within = WithinClasses(Distribution.of(LEAD, weights), CUTOFFS, Interpolation.HISTOGRAM)
    cumulative = np.average(TABLE, axis=0, weights=weights)[None]
    assert_allclose(within.mean(cumulative), np.average(LEAD, weights=weights))
    assert_allclose(within.variance(cumulative), np.cov(LEAD, aweights=weights, ddof=0))


@pytest.mark.filterwarnings("ignore:Bin widths")  # heights are densities; an old SciPy cannot be told so
def test_linear_interpolation_is_a_histogram_of_the_classes():
    within = WithinClasses(Distribution.of(LEAD), CUTOFFS, Interpolation.LINEAR)
    edges, masses = np.array([LEAD.min(), *CUTOFFS, LEAD.max()]), np.array([0.1, 0.4, 0.3, 0.2])
    truth, cumulative = (
        stats.rv_histogram((masses / np.diff(edges), edges)),
        masses.cumsum()[None, :3],
    )
    assert_allclose([within.mean(cumulative)[0], within.variance(cumulative)[0]], truth.stats())
    assert_allclose(
        within.quantiles(cumulative, np.array([0.05, 0.6, 0.99]))[0], truth.ppf([0.05, 0.6, 0.99])
    )


def test_ties_leave_fewer_cutoffs_that_all_divide_the_samples():
    values, journal = np.array([1.0] * 3 + [2.0] + [9.0] * 6), Journal()
    assert_array_equal(cutting.quantile_cutoffs(Distribution.of(values), 9, journal), [1, 2])
    assert "2, not 9" in journal.notes[0]
    assert cutting.median_indicator(values, Distribution.of(values)).sum() == 4


def test_a_single_precision_value_lies_on_its_cutoff():
    values = np.array([1.1, 1.2, 1.3], dtype=np.float32).astype(float)
    cutoffs = cutting.given_cutoffs([1.2], values, Journal())
    assert_array_equal(cutting.indicators(values, cutoffs)[:, 0], [1, 1, 0])
    assert cutting.number_labels(cutoffs) == ["1.2"]
