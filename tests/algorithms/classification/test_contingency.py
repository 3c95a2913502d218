import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from jazida.algorithms.classification.contingency import ClassComparison, Contingency


def test_chi_squared_is_scipys_even_with_a_class_that_is_never_estimated():
    random = np.random.default_rng(0)
    observed = random.integers(0, 4, 200)
    estimated = np.where(random.random(200) < 0.2, observed % 3, random.integers(0, 3, 200))
    table = Contingency.of(np.eye(4)[observed], estimated)
    expected = stats.chi2_contingency(pd.crosstab(observed, estimated))
    assert_allclose([table.chi_squared, table.p_value, table.degrees_of_freedom], tuple(expected)[:3])
    assert table.agreement == (observed == estimated).mean()


def test_classing_by_frequencies_undoes_smoothing():
    shares = np.eye(3)[[0, 1, 1, 2, 0]]
    smoothed = 0.2 * shares + [0.1, 0.6, 0.1]
    smoothed[-1] = np.nan
    comparison = ClassComparison(shares, smoothed).with_grades(np.array([1, 2, 3]), np.array([1.5, 2.5]))
    statistics = comparison.statistics()
    assert_array_equal(comparison.tables()["_by_cutoffs"].counts, [[0, 1, 0], [0, 2, 0], [0, 1, 0]])
    assert [statistics[f"agreement{way}"] for way in ("", "_by_cutoffs", "_by_frequencies")] == [0.5, 0.5, 1]
    assert_allclose(statistics["brier_score"], (0.86 + 0.06) / 2)
