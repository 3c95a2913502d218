import numpy as np
import pytest
from scipy import stats

from jazida.algorithms.validation.statistics import Comparison, compare

RANDOM = np.random.default_rng(0)
OBSERVED, ESTIMATE, VARIANCE = RANDOM.lognormal(size=(3, 50))


@pytest.mark.parametrize(("factor", "share"), [(1.25, -0.25), (0.6, 0.4)])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_signed_measures_tell_the_direction_of_a_bias(factor, share, sign):
    found = Comparison(sign * OBSERVED, sign * factor * OBSERVED, VARIANCE).statistics()
    assert [found["mean_relative_bias"], found["relative_mean_bias"]] == pytest.approx([share] * 2)
    assert [found["mean_relative_error"], found["relative_mean_error"]] == pytest.approx([abs(share)] * 2)


def test_the_shape_of_the_errors_is_scipys():
    found = Comparison(OBSERVED, ESTIMATE, VARIANCE).statistics()
    wanted = stats.describe(OBSERVED - ESTIMATE, ddof=0)
    names = "lowest_error", "highest_error", "error_variance", "error_skewness", "error_kurtosis"
    assert [found[name] for name in names] == pytest.approx([*wanted.minmax, *wanted[3:]])


def test_figures_that_only_rounding_would_give_are_undefined():
    centred = Comparison(np.array([0.1, 0.2, -0.3]), np.ones(3), np.ones(3)).statistics()
    level = Comparison(np.full(3, 0.1), np.full(3, 0.2), np.ones(3)).statistics()
    assert np.isnan(
        [centred["relative_mean_bias"], level["variance_explained"], level["error_skewness"]]
    ).all()


def test_a_support_counts_like_so_many_copies_of_the_sample():
    copies = np.random.default_rng(1).integers(1, 6, 50)
    supported = compare(OBSERVED, ESTIMATE, VARIANCE, copies / 7)
    repeated = Comparison(*(each.repeat(copies) for each in (OBSERVED, ESTIMATE, VARIANCE))).statistics()
    for name in repeated.keys() - {"validated", "standard_error"}:
        assert supported.judged()[name] == pytest.approx(repeated[name]), name
    assert supported.statistics() == Comparison(OBSERVED, ESTIMATE, VARIANCE).statistics()
