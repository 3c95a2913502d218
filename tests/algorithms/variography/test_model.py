import numpy as np
import pytest
from scipy import special

from jazida.algorithms.variography.ellipsoid import principal_axes
from jazida.algorithms.variography.formats.model_text import parse_model
from jazida.algorithms.variography.shapes import exponential, matern, matern_scale
from support.textbook import random_model


def test_azimuth_is_clockwise_from_north_and_negative_dip_is_down():
    np.testing.assert_allclose(principal_axes(30)[0], [0.5, 0.75**0.5, 0])
    np.testing.assert_allclose(principal_axes(90, -30)[0], [0.75**0.5, 0, -0.5], atol=1e-15)


@pytest.mark.parametrize(
    ("shape", "share"),
    [
        ("spherical", 1),
        ("cubic", 1),
        *((name, 1 - np.exp(-3)) for name in ("exponential", "gaussian", "matern")),
    ],
)
def test_ranges_are_practical_along_each_axis(shape, share):
    model = parse_model(f"2 {shape}(300, 120, 9, azimuth=30, dip=-20, rake=10)")
    lags = principal_axes(30, -20, 10) * [[300], [120], [9]]
    np.testing.assert_allclose(model.variogram(lags), 2 * share)
    assert (model.variogram(0.9 * lags) < 2 * share).all()


@pytest.mark.parametrize("smoothness", [0.5, 1.5, 2.5])
def test_materns_closed_forms_are_its_definition(smoothness):
    h = np.linspace(0.01, 3, 30)
    u = h * matern_scale(smoothness)
    correlation = (
        u**smoothness * special.kv(smoothness, u) / (2 ** (smoothness - 1) * special.gamma(smoothness))
    )
    np.testing.assert_allclose(matern(h, smoothness), 1 - correlation, atol=1e-12)
    np.testing.assert_allclose(matern(h, 0.5), exponential(h))


@pytest.mark.parametrize("seed", range(12))
def test_every_model_is_conditionally_negative_definite(seed):
    rng = np.random.default_rng(seed)
    points, centring = rng.uniform(0, 100, (80, 3)), np.eye(80) - 1 / 80
    model = random_model(rng)
    structured = model.variogram(points[:, None] - points) - model.nugget * (1 - np.eye(80))
    assert np.linalg.eigvalsh(centring @ structured @ centring).max() < 1e-9


def test_a_search_follows_the_largest_structure_that_is_not_zonal():
    model = parse_model("0.1 spherical(50) + 0.3 spherical(400, 100, azimuth=30) + 0.6 spherical(1e6, 80)")
    assert model.anisotropy == model.structures[1].ellipsoid


@pytest.mark.parametrize(
    ("text", "followed"),
    [
        ("0.1 spherical(5) + 0.8 spherical(600, 600, 10)", 1),
        ("0.1 spherical(5) + 0.8 spherical(900, 200, azimuth=30)", 1),
        ("0.4 spherical(50, 50, 3) + 0.6 exponential(9000)", 0),
    ],
)
def test_a_very_short_structure_does_not_make_an_ordinary_anisotropy_zonal(text, followed):
    model = parse_model(text)
    assert model.anisotropy == model.structures[followed].ellipsoid
