import numpy as np
import pytest

from jazida.algorithms.statistics.wild_values import find_wild

RANDOM = np.random.default_rng(0)
SOIL, HEIGHTS = np.exp(2.7 + 0.6 * RANDOM.normal(size=150)), RANDOM.normal(850, 6, 60)


@pytest.mark.parametrize(
    ("honest", "wild"),
    [
        (SOIL, [20_000]),
        (SOIL, [9999, 9999, 9999]),
        (SOIL, [1e9, 15_000]),
        (SOIL[:12], [20_000]),
        (np.maximum(SOIL, 25), [5000]),  # mostly below detection
        (HEIGHTS, [0]),
        (-HEIGHTS * 1e-12, [850e-12]),
    ],
)
def test_slips_are_found(honest, wild):
    assert sorted(find_wild(np.r_[np.nan, wild, honest])) == list(range(1, len(wild) + 1))


@pytest.mark.parametrize(
    "values", [np.r_[SOIL, 100 * SOIL[:20]], np.r_[[0.0] * 99, 1], np.ones(50), [1.0, 2, 900], [np.nan] * 9]
)
def test_a_second_population_a_rare_class_and_too_few_are_not(values):
    assert not len(find_wild(np.array(values)))


@pytest.mark.parametrize("sigma", [0.5, 1.5, 3])
def test_lognormal_surveys_seldom_draw_an_alarm(sigma):
    surveys = np.exp(sigma * np.random.default_rng(1).normal(size=(500, 100)))
    assert np.mean([len(find_wild(each)) > 0 for each in surveys]) <= 0.015
