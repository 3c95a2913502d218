import numpy as np
import pandas as pd
import pytest

from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.variography.ellipsoid import Ellipsoid
from jazida.algorithms.variography.formats.model_text import parse_model
from jazida.algorithms.variography.model import Model, Structure
from jazida.algorithms.variography.support import mean_structure, read_sizes, support_variances
from support import FIXTURES

GSTAT = pd.read_csv(FIXTURES / "gstat_support.csv")
LINEAR = Model(0, (Structure("power", 1, Ellipsoid.sphere(1), 1.0),))


@pytest.mark.parametrize("length", [0.1, 0.8, 1, 3, 500])
def test_the_auxiliary_function_of_a_segment(length):
    spherical = length / 2 - length**3 / 20 if length <= 1 else 1 - 0.75 / length + 0.2 / length**2
    exponential = 1 - 2 / length + 2 * (1 - np.exp(-length)) / length**2
    core = [0, 0, length]
    for text, expected in (("1 spherical(1)", spherical), ("1 exponential(3)", exponential)):
        assert mean_structure(parse_model(text), core, core) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("a", "b", "distance"),
    [
        ([1, 1], [1, 1], (2 + 2**0.5 + 5 * np.arcsinh(1)) / 15),
        ([0, 0], [1, 1], (2**0.5 + np.arcsinh(1)) / 6),
        ([1, 1, 1], [1, 1, 1], 0.661707182),  # Robbins's constant
    ],
)
def test_a_linear_model_gives_mean_distances(a, b, distance):
    assert mean_structure(LINEAR, a, b) == pytest.approx(distance, rel=1e-6)


@pytest.mark.parametrize(("model", "size", "variance"), GSTAT.to_numpy().tolist())
def test_estimation_variance_is_that_of_gstat(model, size, variance):
    (block,) = read_sizes(size, "BLOCK_SIZES")
    found = support_variances(parse_model(model), [0] * len(block), [block], None, Journal())
    assert found["estimation_variance"][0] == pytest.approx(variance, rel=2e-3)


def test_a_core_in_a_block_agrees_with_random_pairs():
    model, core, block = parse_model("1 spherical(60, 20, 8, azimuth=30, dip=-25)"), [0, 0, 6], [30, 20, 10]
    a, b = np.random.default_rng(0).uniform(-0.5, 0.5, (2, 400_000, 3))
    assert mean_structure(model, core, block) == pytest.approx(
        model.variogram(a * core - b * block).mean(), abs=1.5e-3
    )


def test_krige_s_relation_and_the_variances_of_a_fine_grid():
    model = parse_model("0.2 nugget + 1 exponential(15)")
    points = np.stack(np.meshgrid(*[np.arange(0, 16, 0.5)] * 2), -1).reshape(-1, 2)
    covariance = 1 - model.structures[0].variogram(points[:, None], points)
    in_block = (points < 8).all(axis=1)
    sample, block, domain = 1.2, covariance[in_block][:, in_block].mean(), covariance.mean()
    found = support_variances(model, [0, 0], [[8, 8]], [16, 16], Journal())
    expected = {
        "sample_in_block": sample - block,
        "block_in_domain": block - domain,
        "sample_in_domain": sample - domain,
    }
    assert {key: found[key][0] for key in expected} == pytest.approx(expected, rel=0.005)


def test_sizes_are_read_as_people_write_them():
    assert read_sizes("25; 12,5 X 10 5×5×2", "S") == [[25], [12.5, 10], [5, 5, 2]]


@pytest.mark.parametrize("text", ["x", "10x", "0x5", "-5", "1x2x3x4", "ten", "5xx5", "nan"])
def test_bad_sizes_are_refused(text):
    with pytest.raises(InputError, match="SIZES"):
        read_sizes(text, "SIZES")
