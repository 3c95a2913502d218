import numpy as np
import pytest
from numpy.testing import assert_allclose

from jazida.algorithms.compositions.axes import Axes, autocorrelation_factors
from jazida.algorithms.compositions.closure import compose
from jazida.algorithms.compositions.error_cloud import ErrorCloud, Residuals
from jazida.algorithms.compositions.ilr_estimator import BackTransform, IlrEstimator, Plan
from jazida.algorithms.compositions.logratios import close, clr
from jazida.algorithms.compositions.missing_parts import is_informative
from jazida.algorithms.compositions.partition import parse_partition
from jazida.algorithms.compositions.score_kriging import ScoreKriging
from jazida.algorithms.engine.search import Search
from jazida.algorithms.kriging.ordinary import OrdinaryEstimator
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.space.tiles import Tile, block_offsets
from jazida.algorithms.variography.formats.model_text import parse_model
from support.compositions import fitted, real_survey, synthetic

MODEL = parse_model("0.1 nugget + 0.4 exponential(300)")
POINTS, COLUMNS = synthetic(150)
PARTS = compose(COLUMNS, Journal())
PROBES = np.random.default_rng(5).uniform(-200, 1200, (30, 2))
BLOCK = block_offsets([80, 80], [5, 5])
AXES = Axes.of(parse_partition("A B | C D; A | B; C | D", "ABCD"))


def with_gaps(columns):
    random = np.random.default_rng(3)
    return {name: np.where(random.random(len(each)) < 0.2, np.nan, each) for name, each in columns.items()}


@pytest.mark.parametrize("block", [None, BLOCK])
@pytest.mark.parametrize("back_transform", BackTransform)
def test_estimates_close_and_are_positive(block, back_transform):
    results = fitted(POINTS, PARTS, MODEL, back_transform=back_transform)(Tile(PROBES, block))
    assert_allclose(results["estimate"].sum(axis=1), 100, rtol=1e-12)
    assert (results["estimate"] > 0).all() and (results["std_dev"] > 0).all()


def test_a_target_on_a_sample_returns_the_parts_that_it_has():
    parts = compose(with_gaps({name: COLUMNS[name] for name in "BCD"}), Journal())
    keep = np.isfinite(parts.shares).any(axis=1)
    results, known = fitted(POINTS[keep], parts.take(keep), MODEL)(Tile(POINTS[keep])), parts.values[keep]
    assert_allclose(results["estimate"][np.isfinite(known)], known[np.isfinite(known)], rtol=1e-9)


def test_the_direct_inverse_is_the_closed_kriging_of_logarithms():
    logs = [
        OrdinaryEstimator(POINTS, np.log(each), MODEL, Search())(Tile(PROBES)) for each in COLUMNS.values()
    ]
    expected = 100 * close(np.exp(np.column_stack([each["estimate"] for each in logs])))
    kriging = fitted(POINTS, PARTS, MODEL, back_transform=BackTransform.DIRECT)
    assert_allclose(kriging(Tile(PROBES))["estimate"], expected)


@pytest.mark.parametrize("variance", [0.1, 0.3, 0.6])
def test_gaussian_errors_give_the_lognormal_mean_and_deviation(variance):
    random, count = np.random.default_rng(0), 20_000
    errors, estimates = random.normal(0, 0.3**0.5, (2, count, 1))
    basis = parse_partition("+ -", "AB").basis
    cloud = ErrorCloud(Residuals(estimates, errors, np.full((count, 1), 0.3), np.ones(count)), basis)
    kriged = {"score": np.full((1, 1, 1), -10.0), "variance": np.full((1, 1, 1), variance)}
    mean, deviation = (each[0, 0] for each in cloud.back_transform(kriged, as_mean=True))
    assert mean == pytest.approx(np.exp(-10 * 2**0.5 + variance), rel=0.04)
    assert deviation == pytest.approx(mean * np.expm1(2 * variance) ** 0.5, rel=0.15)


@pytest.mark.parametrize("search", [Search(), Search(12)])
def test_a_blocks_points_average_to_block_kriging(search):
    scores, tile = AXES.scores(PARTS.shares), Tile(PROBES, BLOCK)
    kriged = ScoreKriging(POINTS, scores, [MODEL] * 3, search)(tile)
    expected = OrdinaryEstimator(POINTS, scores[:, 1], MODEL, search)(tile)
    assert_allclose(kriged["score"][..., 1].mean(axis=1), expected["estimate"])
    assert_allclose(kriged["block_variance"][:, 1], expected["variance"])


def test_a_block_is_the_mean_of_its_points():
    kriging = fitted(POINTS, PARTS, MODEL)
    blocks, points = kriging(Tile(PROBES, BLOCK)), kriging(Tile((PROBES[:, None] + BLOCK).reshape(-1, 2)))
    means = {name: each.reshape(len(PROBES), -1, 4).mean(axis=1) for name, each in points.items()}
    assert_allclose(blocks["direct"], means["direct"])
    assert_allclose(blocks["estimate"], means["estimate"], rtol=0.02)
    assert (blocks["std_dev"] < means["std_dev"]).all()


def test_balances_are_accumulated():
    scores, lengths = np.array([[12.0], [13], [18]]), np.array([0.67, 0.67, 1.34])
    kriging = ScoreKriging(POINTS[:3], scores, [parse_model("1 nugget")], Search(), lengths)
    assert_allclose(kriging(Tile(PROBES))["score"], 15.25)


def test_a_vanishing_support_keeps_estimates_in_bounds():
    scores, support = AXES.scores(PARTS.shares), np.where(np.arange(150) % 3, 1e-9, 1.0)
    kriging = ScoreKriging(POINTS, scores, [parse_model("1 spherical(400)")] * 3, Search(), support)
    kriged = kriging(Tile(np.random.default_rng(0).random((2000, 2)) * 1000))["score"]
    assert (np.abs(kriged - scores.mean(axis=0)) < 2 * np.ptp(scores, axis=0)).all()


def test_factors_are_uncorrelated_and_invert():
    factors = autocorrelation_factors(AXES, POINTS, PARTS.shares)
    scores = factors.scores(PARTS.shares)
    assert_allclose(np.cov(scores.T), np.eye(3), atol=1e-9)
    assert_allclose(scores @ factors.backward, clr(PARTS.shares), atol=1e-9)


def test_a_held_out_outlier_does_not_move_its_own_estimate():
    spiked = {**COLUMNS, "D": np.append(COLUMNS["D"][:-1], 0.001)}
    spiked["A"] = 100 - spiked["B"] - spiked["C"] - spiked["D"]
    alone = np.vstack([POINTS[:-1], [1e5, 1e5]])  # it is no other sample's neighbour
    method = Plan(AXES, [MODEL] * 3, Search(16))
    krigings = (
        IlrEstimator(alone, compose(each, Journal()), method, None, Journal()) for each in (COLUMNS, spiked)
    )
    usual, changed = (each.cross_validate(np.arange(150), Journal())["estimate"][-1] for each in krigings)
    assert_allclose(changed, usual, rtol=1e-9)


def test_incomplete_samples_beat_dropping_them():
    points, columns = synthetic(700)
    truth = compose(columns, Journal()).values[200:]
    parts = compose(with_gaps({name: each[:200] for name, each in columns.items()}), Journal())
    used, dropped = (
        np.mean(
            (
                clr(fitted(points[:200][keep], parts.take(keep), MODEL)(Tile(points[200:]))["estimate"])
                - clr(truth)
            )
            ** 2
        )
        for keep in (is_informative(parts), parts.complete)
    )
    assert used < 0.95 * dropped


def test_kola_keeps_every_mean_within_two_per_cent():
    points, columns = real_survey("Kola")
    parts = compose(columns, Journal())
    validated = fitted(points, parts, common=True).cross_validate(np.arange(len(points)), Journal())
    assert_allclose(validated["estimate"].mean(axis=0), parts.values.mean(axis=0), rtol=0.02)
    assert validated["direct"][:, -1].mean() < 0.92 * parts.values[:, -1].mean()
