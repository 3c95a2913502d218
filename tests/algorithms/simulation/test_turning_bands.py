import pickle

import numpy as np
import pytest

from jazida.algorithms.engine.search import Search
from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.simulation.ensemble import Ensemble, Technique
from jazida.algorithms.simulation.gaussian import GaussianField
from jazida.algorithms.simulation.turning_bands import (
    DEFAULT_LINES,
    DENSITIES,
    TurningBands,
    frequency_exceeded,
    spacing_of,
)
from jazida.algorithms.variography.ellipsoid import Ellipsoid
from jazida.algorithms.variography.formats.model_text import parse_model
from jazida.algorithms.variography.model import Structure
from jazida.algorithms.variography.shapes import SHAPES

FAR = np.array([512_345.678, 7_654_321.9, 1234.5])


def seeds(count):
    return np.random.SeedSequence(5).spawn(count)


def lattice(*sides):
    return np.indices(sides).reshape(len(sides), -1).T + FAR[: len(sides)]


def test_every_shape_with_a_sill_has_a_spectrum():
    assert set(DENSITIES) == {name for name, shape in SHAPES.items() if shape.has_sill}


@pytest.mark.parametrize(
    ("shape", "parameter"), [*((name, None) for name in DENSITIES), ("matern", 0.05), ("matern", 20.0)]
)
def test_a_spectrum_transforms_back_to_its_shape(shape, parameter):
    structure, lags = Structure(shape, 1.0, Ellipsoid.sphere(1.0), parameter), np.geomspace(0.003, 3, 12)
    frequencies = frequency_exceeded((np.arange(100_000) + 0.5) / 100_000, shape, structure.parameter)
    variogram = 1 - np.sinc(np.outer(lags, frequencies) / np.pi).mean(axis=1)
    np.testing.assert_allclose(variogram, structure.unit_variogram(lags), rtol=0.002, atol=2e-6)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_ensemble_is_gaussian_with_the_models_covariance(dimensions):
    model = parse_model(
        "5 nugget + 0.5 spherical(30, 12, 6, azimuth=30, dip=-20, rake=40) + 0.3 cubic(15) "
        "+ 0.2 exponential(1e7, 1e7, 10)"
    )
    points, count = (np.random.default_rng(0).uniform(0, 14, (12, 3)) + FAR)[:, :dimensions], 1500
    values = TurningBands(model, seeds(count), lines=128).at(points)
    expected = 1 - sum(each.variogram(points[:, None], points) for each in model.structures)
    assert np.abs(values.mean(axis=1)).max() < 4 / np.sqrt(count)
    assert np.abs((np.cov(values) - expected) / np.sqrt((1 + expected**2) / count)).max() < 4
    assert np.mean(np.abs(values) < 1.2816) == pytest.approx(0.8, abs=0.02)


@pytest.mark.parametrize(
    ("text", "sides"),
    [
        ("0.4 spherical(12, 4, azimuth=60) + 0.6 exponential(30)", (384, 384)),
        ("1 exponential(600)", (384, 384)),
        ("1 gaussian(7)", (384, 384)),
        ("1 spherical(1.2)", (128, 128)),
        ("0.5 spherical(12, 6, 3, azimuth=30, dip=-30, rake=20) + 0.5 matern(8)", (64, 64, 48)),
    ],
)
def test_each_realization_follows_the_variogram(text, sides):
    model = parse_model(text)
    fields = TurningBands(model, seeds(3), spacing=1.0).at(lattice(*sides)).reshape(*sides, -1)
    steps = [*np.eye(len(sides), dtype=int), np.ones(len(sides), dtype=int)]
    for lag in (step * length for step in steps for length in (1, 3, 6)):
        ahead = tuple(slice(each, None) for each in lag)
        behind = tuple(slice(side - each) for side, each in zip(sides, lag))
        found = ((fields[ahead] - fields[behind]) ** 2).reshape(-1, 3).mean(axis=0) / 2
        np.testing.assert_allclose(found, model.variogram(lag.astype(float)), rtol=0.08)


@pytest.mark.parametrize(("reach", "differences", "most"), [(1, 0, 0.002), (10, 0, 0.02), (500, 2, 0.03)])
def test_no_stripe_stands_out_unless_lines_are_few(reach, differences, most):
    def strongest_wave(lines):
        points = lattice(256, 256)
        bands = TurningBands(parse_model(f"1 spherical({reach})"), seeds(1), lines, spacing_of(points))
        power = np.abs(np.fft.fft2(np.diff(bands.at(points).reshape(256, 256), differences))) ** 2
        return 2 * power.max() / power.sum()

    assert strongest_wave(DEFAULT_LINES) < most < strongest_wave(64)


@pytest.mark.parametrize("sides", [(70, 90), (20, 30, 5)])
def test_a_value_depends_on_its_point_and_seed_alone(sides):
    model, points = (
        parse_model("0.5 spherical(20, 5, 2, azimuth=20) + 0.5 matern(9, smoothness=0.3)"),
        lattice(*sides),
    )
    bands, random = TurningBands(model, seeds(3)), np.random.default_rng(1)
    whole = bands.at(points)
    for count in (0, 1, 30, len(points) // 2):
        some = random.permutation(len(points))[:count]
        np.testing.assert_allclose(bands.at(points[some]), whole[some], atol=2e-5)
    alone = pickle.loads(pickle.dumps(TurningBands(model, seeds(3)[2:])))
    np.testing.assert_array_equal(alone.at(points), whole[:, 2:])


def test_the_nugget_is_left_out_and_a_sill_is_needed():
    assert not TurningBands(parse_model("1 nugget"), seeds(2)).at(lattice(3, 3)).any()
    nodes, settings = lattice(3, 3), Ensemble(1, 1, Search(), Technique.TURNING_BANDS)
    with pytest.raises(InputError, match="has no sill"):
        GaussianField(nodes[:0], np.empty(0), nodes, parse_model("1 power(10)"), settings)
