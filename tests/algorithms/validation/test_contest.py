import numpy as np
import pytest
from scipy import stats

from jazida.algorithms.validation.contest import Contest
from jazida.algorithms.validation.statistics import Comparison


def test_the_contest_is_a_paired_t_test_by_group():
    new, old = np.random.default_rng(4).normal(0, [[1], [1.3]], (2, 61))
    new[60], groups = np.nan, np.arange(61) // 3
    contest = Contest.of(*(Comparison(np.zeros(61), each, np.ones(61)) for each in (new, old)), groups)
    sums = [np.sum(each[:60].reshape(-1, 3) ** 2, axis=1) for each in (new, old)]
    assert contest.p_value == pytest.approx(stats.ttest_rel(*sums).pvalue)
    assert contest.gain == pytest.approx(1 - sums[0].sum() / sums[1].sum())


def test_rounding_error_decides_nothing():
    errors = np.random.default_rng(5).normal(size=50)
    both = (Comparison(np.zeros(50), each, np.ones(50)) for each in (errors * (1 - 1e-14), errors))
    assert Contest.of(*both, np.arange(50)).p_value == 1
