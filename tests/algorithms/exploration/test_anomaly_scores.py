import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import norm

from jazida.algorithms.exploration.anomaly_scores import THRESHOLD, combined_score
from jazida.algorithms.exploration.description import Cloud
from jazida.algorithms.exploration.scale import Scale
from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.runtime.journal import Journal
from support.planted import contest, find, plant

RNG = np.random.default_rng(4)
POINTS = RNG.uniform(0, 1000, (400, 2))
COVARIANCE = 0.7 * np.exp(-cdist(POINTS, POINTS) / 700) + 0.02 * np.eye(400)
LOGS = np.linalg.cholesky(COVARIANCE) @ RNG.standard_normal(400)
VALUES = 30 * np.exp(LOGS)
STEPS = np.outer(10.0 ** np.arange(-1, 4), [1, 1.5, 2, 3, 5, 7]).ravel()


def test_background_scores_are_the_true_standard_errors():
    precision = np.linalg.inv(COVARIANCE)
    exact = precision @ LOGS / np.sqrt(precision.diagonal())
    found = find(POINTS, VALUES)
    assert np.corrcoef(found.scores, exact)[0, 1] > 0.9
    assert found.scores.std() == pytest.approx(1, abs=0.12)
    assert np.median(VALUES / found.expected) == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize("group", [1, 4])
def test_planted_anomalies_are_found_where_thresholds_miss_them(group):
    rules = contest(POINTS, *plant(POINTS, VALUES, group, np.random.default_rng(group)))
    recall, false_alarms, _ = rules.pop("Jazida")
    assert recall >= 0.9
    assert false_alarms < 0.02
    assert all(figures[2] < recall - 0.4 for figures in rules.values())


def test_ten_neighbours_do_not_hide_one_another():
    group = np.argsort(np.hypot(*(POINTS - 500).T))[:10]
    values = VALUES.copy()
    values[group] *= 6
    found = find(POINTS, values)
    assert (found.scores[group] > THRESHOLD).all()
    assert not found.in_background[group].any()


@pytest.mark.parametrize("scale", Scale)
@pytest.mark.parametrize("fault", ["censored", "halved", "zeros", "negatives", "stepped", "high limits"])
def test_the_laboratory_makes_no_anomalies(fault, scale):
    limit = np.quantile(VALUES, 0.6)
    low, some = limit > VALUES, np.arange(400) % 20 == 0
    values, limits = {
        "censored": (np.where(low, limit / 2, VALUES), np.where(low, limit, np.nan)),
        "halved": (np.where(low, limit / 2, VALUES), None),
        "zeros": (np.where(some, 0, VALUES), None),
        "negatives": (np.where(low, -limit, VALUES), None),
        "stepped": (STEPS[np.abs(np.log(VALUES[:, None] / STEPS)).argmin(axis=1)], None),
        "high limits": (np.where(some, 500, VALUES), np.where(some, 1000, np.nan)),
    }[fault]
    scores = find(POINTS, values, limits, scale).scores
    assert np.isfinite(scores).all()
    assert (scores > THRESHOLD).sum() <= 6  # chance alone gives 2.5
    assert scores.max() < 4


def test_rare_detections_are_ranked_and_one_at_the_limit_is_no_anomaly():
    values, journal = np.r_[500, 200, 5, 6, np.full(396, 2.5)], Journal()
    scores = find(POINTS, values, np.where(values < 5, 5, np.nan), journal=journal).scores
    assert list(np.flatnonzero(scores > THRESHOLD)) == [0, 1]
    assert "99% of v is below detection" in journal.warnings[0]


def test_a_signed_field_is_scored_on_normal_scores():
    values = LOGS - np.median(LOGS)
    values[values.argmin()] = np.quantile(values, 0.9)
    found = find(POINTS, values)
    assert found.scaled.scale is Scale.NORMAL_SCORES
    assert found.scores.argmax() == LOGS.argmin()


def test_units_and_row_order_do_not_matter():
    values, order = np.maximum(VALUES, np.quantile(VALUES, 0.2)), np.random.default_rng(0).permutation(400)
    moved = find(POINTS[order] + 7e6, values[order] / 1e4)
    assert moved.scores == pytest.approx(find(POINTS, values).scores[order], abs=0.02)


@pytest.mark.parametrize(("values", "words"), [(np.ones(400), "constant"), (VALUES[:10], "has 10")])
def test_refusals(values, words):
    with pytest.raises(InputError, match=words):
        find(POINTS[: len(values)], values)


@pytest.mark.parametrize("correlation", [0, 0.5, 0.95])
def test_more_elements_bring_no_more_false_alarms(correlation):
    noise = np.random.default_rng(0).standard_normal((40_000, 6))
    scores = np.sqrt(correlation) * noise[:, :1] + np.sqrt(1 - correlation) * noise[:, 1:]
    assert 0.001 < (combined_score(scores) > THRESHOLD).mean() < 1.15 * norm.sf(THRESHOLD)


def test_one_strong_element_or_several_modest_ones_count():
    scores = np.random.default_rng(0).standard_normal((500, 4))
    scores[:5] = [[60, 0, 0, 0], [2, 2, 2, 2], [2.6, 0, 0, 0], [1.5, *[np.nan] * 3], [np.nan] * 4]
    strong, modest, lucky, alone, absent = combined_score(scores)[:5]
    assert strong == 60
    assert modest > THRESHOLD > lucky
    assert alone == 1.5
    assert np.isnan(absent)


def test_a_small_cloud_has_every_pair_once():
    cloud = Cloud.of(np.array([[0.0, 0], [3, 0], [0, 4]]), np.array([1.0, 3, 7]))
    assert list(zip(cloud.distance, cloud.semivariance)) == [(3, 2), (4, 18), (5, 8)]
