import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import factorial, ndtri

from jazida.algorithms.classification.disjunctive_kriging import DisjunctiveEstimator
from jazida.algorithms.classification.hermite import HermiteKriging
from jazida.algorithms.engine.search import Search
from jazida.algorithms.space.tiles import Holdout, Tile, block_offsets
from jazida.algorithms.statistics.anamorphosis import Anamorphosis, hermite, step_coefficients
from jazida.algorithms.statistics.distribution import Distribution
from jazida.algorithms.statistics.normal_scores import NormalScores
from jazida.algorithms.variography.formats.model_text import parse_model
from support.textbook import random_model

MODEL = parse_model("0.2 nugget + 0.8 spherical(40)")
CUTOFFS = np.array([0.6, 1.0, 2.0])
PEER = pd.read_csv(Path(__file__).parents[2] / "fixtures" / "gstlearn_disjunctive.csv")
SAMPLES, TARGETS = PEER.dropna(subset=["x", "value"]), PEER[PEER.value.isna()]
CHANCES = TARGETS[["gt_0.6", "gt_1", "gt_2"]].to_numpy()


def build(sites, values, model=MODEL, cutoffs=CUTOFFS, neighbours=None, weights=None):
    scores = NormalScores.of(sites, values, weights).scores
    anamorphosis = Anamorphosis.of(Distribution.of(values, weights), 30)
    kriging = HermiteKriging(sites, model, Search(neighbours))
    return DisjunctiveEstimator(kriging, values, scores, anamorphosis, cutoffs)


def covariance(a, b, model=MODEL):
    return model.sill - model.variogram(a[:, None] - b)


def test_a_lognormal_histogram_has_the_known_coefficients_and_blocks():
    values = np.exp(0.8 * ndtri((np.arange(20_000) + 0.5) / 20_000))
    anamorphosis, orders = Anamorphosis.of(Distribution.of(values), 30), np.arange(4)
    known = np.exp(0.32) * 0.8**orders / np.sqrt(factorial(orders))
    assert anamorphosis.coefficients[:4] == pytest.approx(known, abs=0.01)
    assert 0.999 < anamorphosis.explained <= 1
    blocks = (np.log(CUTOFFS) - 0.32 * (1 - 0.7**2)) / (0.8 * 0.7)
    assert anamorphosis.block_scores(CUTOFFS, 0.7) == pytest.approx(blocks, abs=0.003)


def test_from_gstlearns_own_scores_polynomials_and_probabilities_match():
    tables = list(hermite(SAMPLES.score.to_numpy(), 30)[1:, :, None])
    kriging = HermiteKriging(SAMPLES[["x", "y"]].to_numpy(), MODEL, Search(0))
    kriged = kriging(Tile(TARGETS[["x", "y"]].to_numpy()), tables)
    for order, tolerance in {1: 1e-6, 2: 1e-6, 3: 1e-6, 8: 1e-3}.items():
        ours = (-1) ** order * kriged[order - 1][0][:, 0]
        assert ours == pytest.approx(TARGETS[f"h{order}"].to_numpy(), abs=tolerance)
    terms = step_coefficients(PEER.score[PEER.x.isna()].to_numpy(), 30)
    chances = terms[0] + np.hstack([each[0] for each in kriged]) @ terms[1:]
    print(f"gstlearn, from its own scores: {np.abs(chances - CHANCES).max():.1e}")
    assert chances == pytest.approx(CHANCES, abs=1e-3)


def test_the_results_match_gstlearn_which_smooths_its_anamorphosis():
    estimator = build(SAMPLES[["x", "y"]].to_numpy(), SAMPLES.value.to_numpy())
    found = estimator(Tile(TARGETS[["x", "y"]].to_numpy()))
    gaps = np.abs(found["exceedance"] - CHANCES.clip(0, 1))
    others = [np.abs(found[key] / TARGETS[key] - 1).max() for key in ("estimate", "std_dev")]
    print(f"gstlearn: probabilities {gaps.mean():.4f} mean, {gaps.max():.4f} most; mean, deviation {others}")
    assert gaps.mean() < 0.02
    assert gaps.max() < 0.06
    assert max(others) < 0.04


@pytest.mark.parametrize("side", [1, 4])
def test_probabilities_track_the_exact_ones_of_a_lognormal_field(side):
    random = np.random.default_rng(1)
    sites, targets = random.random((700, 2)) * 250, random.random((150, 2)) * 250
    system = covariance(sites, sites)
    gaussian = np.linalg.cholesky(system) @ random.standard_normal(len(sites))
    block = block_offsets([12, 12], [side, side])
    offsets = np.zeros((1, 2)) if block is None else block
    exact, means, inverse = [], [], np.linalg.inv(system)
    for (
        target
    ) in targets:  # the true conditional distribution. A block's nugget averages out, as a constant factor
        towards = covariance(target + offsets, sites)
        own = covariance(offsets, offsets) - (side > 1) * 0.2 * np.eye(len(offsets))
        spread = np.linalg.cholesky(own - towards @ inverse @ towards.T)
        draws = (towards @ inverse @ gaussian)[:, None] + spread @ random.standard_normal(
            (len(offsets), 4000)
        )
        grades = np.exp(0.8 * draws + (side > 1) * 0.32 * 0.2).mean(axis=0)
        exact.append((grades[:, None] > CUTOFFS).mean(axis=0))
        means.append(grades.mean())
    found = build(sites, np.exp(0.8 * gaussian), neighbours=32)(Tile(targets, block))
    gap, blind = np.abs(found["exceedance"] - exact).mean(), np.abs(exact - np.mean(exact, axis=0)).mean()
    correlation = np.corrcoef(found["exceedance"].ravel(), np.ravel(exact))[0, 1]
    print(f"{side**2} points: error {gap:.3f} against {blind:.3f} blind, correlation {correlation:.3f}")
    assert gap < blind / 4
    assert correlation > 0.96
    # A sum of one function for each sample cannot reach the exact probability. Theory says by how much it misses.
    kriging = HermiteKriging(sites, MODEL, Search(32))
    known = 1 - np.array([each[1] for each in kriging(Tile(targets, block), [gaussian[:, None]] * 30)])
    support = kriging.support(block)
    terms = step_coefficients((np.log(CUTOFFS) - 0.32 * (1 - support**2)) / (0.8 * support), 30)[1:]
    expected = np.sqrt((terms.T**2 @ (known[0] ** np.arange(1, 31)[:, None] - known)).mean())
    missed = np.sqrt(((found["exceedance"] - exact) ** 2).mean())
    print(f"root mean square {missed:.3f}, against {expected:.3f} in theory before repairs")
    assert missed < 1.25 * expected  # the histogram is estimated too
    assert np.corrcoef(found["estimate"], means)[0, 1] > 0.98
    assert found["estimate"].mean() == pytest.approx(np.mean(means), rel=0.03)


@pytest.mark.parametrize("seed", range(6))
def test_theorems_with_censored_values_and_weights(seed):
    random = np.random.default_rng(seed)
    dimension, neighbours = 2 + seed % 2, [0, 12, 20][seed % 3]
    sites, values = random.random((60, dimension)) * 100, np.maximum(random.lognormal(size=60), 0.6)
    weights, cutoffs = random.random(60) * (np.arange(60) > 2), np.array([0.1, 0.6, 1.0, 1.05, 2.0, 1e3])
    model = random_model(random, ("spherical", "exponential", "cubic"))
    estimator = pickle.loads(pickle.dumps(build(sites, values, model, cutoffs, neighbours, weights)))
    on_samples = estimator(Tile(sites))
    assert on_samples["estimate"] == pytest.approx(values)
    assert on_samples["exceedance"] == pytest.approx(1.0 * (values[:, None] > cutoffs), abs=1e-9)
    assert not on_samples["variance"].any()
    far = estimator(Tile(np.full((1, dimension), 1e5)))
    assert far["estimate"][0] == pytest.approx(np.average(values, weights=weights))
    assert far["exceedance"][0] == pytest.approx(np.average(values[:, None] > cutoffs, 0, weights))
    assert far["variance"][0] == pytest.approx(np.cov(values, aweights=weights, ddof=0))
    for block in (None, block_offsets([10] * dimension, [2] * dimension)):
        tile = Tile(random.random((50, dimension)) * 100, block)
        chances = estimator(tile)["exceedance"]
        assert ((chances >= 0) & (chances <= 1)).all()
        assert (np.diff(chances) <= 0).all()
        assert estimator(tile.take(slice(5)))["exceedance"] == pytest.approx(chances[:5], abs=1e-9)


@pytest.mark.parametrize("neighbours", [0, 12])
def test_a_sample_left_out_reaches_no_order(neighbours):
    random = np.random.default_rng(2)
    sites, tables = random.random((50, 2)) * 60, list(random.normal(size=(8, 50, 1)))
    held = Tile(sites[:1], holdout=Holdout(np.array([0]), np.arange(50)))
    left_out = HermiteKriging(sites, MODEL, Search(neighbours))(held, tables)
    deleted = HermiteKriging(sites[1:], MODEL, Search(neighbours))(Tile(sites[:1]), [t[1:] for t in tables])
    assert [each[0].item() for each in left_out] == pytest.approx([each[0].item() for each in deleted])


def test_blocks_of_a_pure_nugget_all_equal_the_mean():
    random = np.random.default_rng(3)
    sites, values = random.random((40, 2)), random.lognormal(size=40)
    estimator = build(sites, values, parse_model("1 nugget"), values.mean() * np.array([0.9, 1.1]))
    found = estimator(Tile(sites[:1], block_offsets([1, 1], [3, 3])))
    assert found["estimate"][0] == pytest.approx(values.mean())
    assert found["exceedance"][0] == pytest.approx([1, 0])
