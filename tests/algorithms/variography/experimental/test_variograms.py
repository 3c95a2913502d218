"""Experimental variograms against gstat, GSLIB and brute force."""

import numpy as np
import pandas as pd
import pytest

from jazida.algorithms.runtime.errors import Cancelled, InputError
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.variography.experimental import measures, pairs
from jazida.algorithms.variography.experimental.directions import Direction, evenly_spaced
from jazida.algorithms.variography.experimental.lags import Lags
from jazida.algorithms.variography.experimental.variograms import experimental_variograms
from jazida.algorithms.variography.multivariate.codispersion import cross_variogram
from support import FIXTURES
from support.field_data import field_data
from support.jura import jura

ALL = [Direction()]
FLAT, SOLID = ["Xloc", "Yloc"], ["Xloc", "Yloc", "height"]
GSTAT_CASES = {
    "omnidirectional": (FLAT, "Ni", ALL, measures.semivariogram),
    "directional": (FLAT, "Ni", evenly_spaced(4, 30), measures.semivariogram),
    "overlapping": (
        FLAT,
        "Cd",
        [Direction(a, tolerance=40) for a in range(0, 180, 30)],
        measures.semivariogram,
    ),
    "cressie": (FLAT, "Cd", ALL, measures.cressie_hawkins),
    "relative": (FLAT, "Cd", ALL, measures.pairwise_relative),
    "indicator": (FLAT, "Cd", ALL, measures.indicator(0.8)),
    "solid": (SOLID, "Ni", ALL, measures.semivariogram),
    "vertical": (SOLID, "Ni", [Direction(dip=-90, tolerance=30)], measures.semivariogram),
    "cross": (FLAT, ["Ni", "Zn"], ALL, cross_variogram),
}


@pytest.fixture(params=["listed", "blocks"])
def both_pair_sources(request, monkeypatch):
    if request.param == "blocks":
        monkeypatch.setattr(pairs, "MAX_LISTED", -1)
        monkeypatch.setattr(pairs, "BLOCK", 32)


def survey(count, dimensions=2, seed=0):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100, (count, dimensions))
    return points, np.exp(np.sin(points[:, 0] / 9) + points[:, 1] / 80 + random.normal(0, 0.3, count))


def along(points, values, lags, direction=ALL[0], **settings):
    return experimental_variograms(points, values, lags, [direction], Journal(), **settings)[0]


@pytest.mark.parametrize("case", GSTAT_CASES)
def test_agrees_with_gstat(case, both_pair_sources):
    axes, field, directions, measure = GSTAT_CASES[case]
    table = jura().assign(height=lambda rows: rows.Co / 10 + np.arange(len(rows)) / 1e7)
    expected = pd.read_csv(FIXTURES / "gstat_variograms.csv").query("case == @case")
    found = experimental_variograms(
        table[axes].to_numpy(), table[field].to_numpy(), Lags(0.15013, 12), directions, Journal(), measure
    )
    for column in "pairs", "distance", "value":
        np.testing.assert_allclose(
            np.concatenate([getattr(v, column) for v in found]), expected[column], rtol=1e-8
        )


@pytest.mark.parametrize("kind", ["semivariogram", "pairwise_relative"])
def test_agrees_with_gslib(kind):
    rows = np.loadtxt(field_data("gslib/cluster.dat"), skiprows=7)
    expected = pd.read_csv(field_data("gslib/cluster_gamv.csv")).query("type == @kind and lag > 1")
    found = along(rows[:, :2], rows[:, 2], Lags(5, len(expected) - 1, 2.5), measure=getattr(measures, kind))
    np.testing.assert_array_equal(2 * found.pairs, expected.npairs)
    np.testing.assert_allclose(found.distance, expected.distance, atol=5e-4)
    np.testing.assert_allclose(found.value, expected.gamma, atol=5e-5)


@pytest.mark.parametrize("tolerance", [None, 2.0, 5.0, 12.0])
@pytest.mark.parametrize("measure", [measures.semivariogram, measures.covariance, measures.correlogram])
def test_a_dipping_direction_with_bandwidths_agrees_with_brute_force(measure, tolerance, both_pair_sources):
    points, values = survey(400, 3)
    found = along(points, values, Lags(10, 6, tolerance), Direction(30, -20, 35, 18, 11), measure=measure)

    steps = points[None] - points[:, None]
    a, d = np.radians([30, -20])
    level = steps[..., 0] * np.sin(a) + steps[..., 1] * np.cos(a)
    sideways = steps[..., 0] * np.cos(a) - steps[..., 1] * np.sin(a)
    forwards = level * np.cos(d) + steps[..., 2] * np.sin(d)
    upwards = steps[..., 2] * np.cos(d) - level * np.sin(d)
    distance = np.linalg.norm(steps, axis=-1)
    inside = (forwards > distance * np.cos(np.radians(35))) & (abs(sideways) <= 18) & (abs(upwards) <= 11)
    if tolerance is None:
        windows = [(distance > 10 * k) & (distance <= 10 * k + 10) for k in range(6)]
    else:
        windows = [abs(distance - 10 * k) <= tolerance for k in range(7)]
    ends = [[values[end] for end in np.nonzero(window & inside)] for window in windows]
    ends = [(t, h) for t, h in ends if len(t) > (measure is measures.correlogram)]
    formula = {
        measures.semivariogram: lambda t, h: np.mean((h - t) ** 2) / 2,
        measures.covariance: lambda t, h: np.mean(t * h) - t.mean() * h.mean(),
        measures.correlogram: lambda t, h: np.corrcoef(t, h)[0, 1],
    }[measure]
    assert list(found.pairs) == [len(t) for t, _ in ends]
    np.testing.assert_allclose(found.value, [formula(t, h) for t, h in ends], atol=1e-10)


def test_an_omnidirectional_correlogram_takes_each_pair_both_ways():
    points, values = survey(150)
    found = along(points, values + 1e7, Lags(20, 1), measure=measures.correlogram)
    distance = np.linalg.norm(points[None] - points[:, None], axis=-1)
    tails, heads = np.nonzero((distance > 0) & (distance <= 20))
    correlation = np.corrcoef(values[tails], values[heads])[0, 1]
    assert found.pairs == len(tails) / 2
    assert found.value == pytest.approx(correlation)
    assert found.semivariance == pytest.approx(values.var() * (1 - correlation))


@pytest.mark.parametrize("measure", [measures.cressie_hawkins, measures.pairwise_relative])
def test_robust_measures_keep_their_shape_at_the_level_of_the_semivariogram(measure):
    points, values = survey(300)
    robust, classical = (
        along(points, values, Lags(5, 10), measure=m) for m in (measure, measures.semivariogram)
    )
    assert np.ptp(robust.semivariance / robust.value) < 1e-12
    assert robust.pairs @ robust.semivariance == pytest.approx(classical.pairs @ classical.value)


def test_two_zeros_do_not_differ_relatively():
    points = np.array([[0.0, 0], [1, 0], [2, 0]])
    assert along(points, np.array([0.0, 0, 3]), Lags(1, 1), measure=measures.pairwise_relative).value == 1


def test_downhole_pairs_stay_within_their_hole(both_pair_sources):
    holes, depth = np.divmod(np.arange(200), 20)
    points = np.column_stack([holes * 0.5, np.zeros(200), -depth])
    found = along(points, 100.0 * holes + depth, Lags(1, 4), groups=np.array([f"DH{hole}" for hole in holes]))
    assert list(found.pairs) == [190, 180, 170, 160]
    np.testing.assert_allclose(found.value, np.arange(1, 5) ** 2 / 2)


@pytest.mark.parametrize("lags", [Lags(0.3, 8), Lags(0.6, 4, 0.3)])
def test_a_regular_grid_in_the_millions_gives_the_same_result(lags, both_pair_sources):
    points = np.mgrid[:15, :15].reshape(2, -1).T * 0.3
    values = survey(len(points))[1]
    directions = [*evenly_spaced(2), Direction(90, 0, 30, 0.6)]
    near, far = (
        experimental_variograms(points + origin, values, lags, directions, Journal())
        for origin in (0, [612345.7, 8765432.1])
    )
    for a, b in zip(near, far):
        np.testing.assert_array_equal(a.pairs, b.pairs)
        np.testing.assert_allclose(a.value, b.value)


def test_a_budget_keeps_short_lags_well_informed():
    points, values = survey(3000)
    journal = Journal()
    full = along(points, values, Lags(2, 20))
    quick = experimental_variograms(points, values, Lags(2, 20), ALL, journal, pair_budget=200_000)[0]
    assert quick.pairs.sum() < 200_000 < full.pairs.sum() / 5
    assert quick.pairs[0] == full.pairs[0]
    np.testing.assert_allclose(quick.value, full.value, rtol=0.25)
    np.testing.assert_array_equal(quick.value, along(points, values, Lags(2, 20), pair_budget=200_000).value)
    assert "random subsets of the 3,000 samples" in journal.notes[0]


def test_no_pairs_is_refused_with_the_count_and_the_spacing():
    points = np.mgrid[:5, :5].reshape(2, -1).T * 50.0
    with pytest.raises(InputError, match=r"reach 10\. The 25 samples are typically 50 apart"):
        along(points, np.arange(25.0), Lags(1, 10))


@pytest.mark.parametrize(
    ("values", "measure", "message"),
    [
        ([2, 2, 2], measures.semivariogram, "constant"),
        ([2, 2, 2], measures.correlogram, "constant"),
        ([1, 2, 3], measures.indicator(3), "constant at the cutoff 3.*from 1 to 3"),
        ([1, -2, 3], measures.pairwise_relative, "1 are negative"),
    ],
)
def test_unusable_values_are_refused(values, measure, message):
    with pytest.raises(InputError, match=message):
        along(survey(3)[0], np.array(values), Lags(100, 2), measure=measure)


def test_it_can_be_cancelled():
    class Impatient(Journal):
        def _is_cancelled(self):
            return True

    with pytest.raises(Cancelled):
        experimental_variograms(*survey(3000), Lags(10, 10), ALL, Impatient())
