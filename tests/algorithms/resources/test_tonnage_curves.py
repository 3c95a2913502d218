import numpy as np
import pytest
from scipy.stats import norm

from jazida.algorithms.resources.tonnage_curves import CutoffSums, grade_range, round_cutoffs


def test_a_stack_of_lognormals_follows_the_closed_form():
    count, sigmas, cutoffs = 100_000, np.array([0.5, 1.0]), np.array([0.5, 1, 2, 3])
    scores = norm.ppf((np.arange(count) + 0.5) / count)
    sums = CutoffSums(cutoffs, 2)
    for batch in np.array_split(np.exp(scores[:, None] * sigmas), 7):
        sums.add(batch, np.ones(len(batch)), np.full(len(batch), 2.5))
    table, limits = sums.table(100), np.log(cutoffs)[:, None] / sigmas
    np.testing.assert_allclose(table["tonnes"], 2.5 * count * norm.sf(limits), rtol=1e-3)
    metal = 2.5 * count * np.exp(sigmas**2 / 2) * norm.sf(limits - sigmas) / 100
    np.testing.assert_allclose(table["metal"], metal, rtol=1e-3)


def test_a_grade_stored_in_single_precision_reaches_its_cutoff():
    sums = CutoffSums(np.array([0.7]))
    sums.add(np.array([[np.float32(0.7)], [0.7], [0.69999], [np.nan]], dtype=float), np.ones(4), np.ones(4))
    assert sums.table(1)["blocks"].tolist() == [[2]]


def test_round_cutoffs_take_in_every_block():
    assert round_cutoffs(0.13, 1.5).tolist() == [number / 10 for number in range(1, 16)]
    random = np.random.default_rng(0)
    for low, span in random.normal(size=(300, 2)) * 10.0 ** random.integers(-4, 5, (300, 1)):
        cutoffs = round_cutoffs(low, low + abs(span))
        assert cutoffs[0] <= low
        assert 8 <= len(cutoffs) <= 22
        assert (np.diff(cutoffs) > 0).all()


def test_the_range_of_a_long_stream_ignores_a_few_rich_blocks():
    grades = np.append(np.linspace(0, 1, 1_000_000), [1e6, np.nan])
    assert grade_range(np.array_split(grades, 50)) == pytest.approx((0, 0.995), abs=1e-3)
