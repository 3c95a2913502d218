"""Least-squares fitting against gstat, and against the models that made the points."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.variography.ellipsoid import Ellipsoid
from jazida.algorithms.variography.experimental.directions import Direction, evenly_spaced, in_plane
from jazida.algorithms.variography.experimental.lags import Lags
from jazida.algorithms.variography.experimental.variograms import (
    ExperimentalVariogram,
    experimental_variograms,
)
from jazida.algorithms.variography.fitting.fit import advise_on_ranges, fit_model, refit
from jazida.algorithms.variography.fitting.least_squares import NUGGET
from jazida.algorithms.variography.model import ZONAL_RATIO, Model, Structure
from support import FIXTURES
from support.jura import jura

THREE_SHAPES = ["spherical", "exponential", "gaussian"]
VERTICAL = Direction(dip=-90, tolerance=20)
ROTATED = Model(0.2, (Structure("spherical", 0.8, Ellipsoid(70, 25, 25, 32)),))
NESTED = Model(
    0.1,
    (
        Structure("spherical", 0.4, Ellipsoid(30, 12, 12, 120)),
        Structure("spherical", 0.5, Ellipsoid(90, 50, 50, 30)),
    ),
)


def sampled(model, directions, noise=0.002, reach=100):
    random = np.random.default_rng(0)
    variograms = []
    for direction in directions:
        distance = np.linspace(0.04, 1, 25) * (reach / 5 if direction == VERTICAL else reach)
        turns = np.radians(direction.tolerance) * np.linspace(-0.98, 0.98, 50) * (direction.dip != -90)
        fan = np.column_stack([np.cos(turns), np.sin(turns)]) @ direction.axes[:2]
        value = model.variogram(distance[:, None, None] * fan).mean(axis=1) * random.normal(1, noise, 25)
        variograms.append(ExperimentalVariogram(direction, np.arange(1, 26) * 50, distance, value, value))
    return variograms


def assert_alike(found, truth, dimensions=2, tolerance=0.015):
    lags = np.random.default_rng(1).normal(size=(2000, dimensions)) * np.geomspace(1, 40, 2000)[:, None]
    np.testing.assert_allclose(found.variogram(lags), truth.variogram(lags), atol=tolerance * truth.sill)


@pytest.mark.parametrize("shape", ["spherical", "exponential"])
def test_agrees_with_gstat(shape):
    table = jura()
    variograms = experimental_variograms(
        table[["Xloc", "Yloc"]].to_numpy(), table.Ni.to_numpy(), Lags(0.15013, 12), [Direction()], Journal()
    )
    model = fit_model(variograms, Journal(), [shape], structures=1).model
    expected = pd.read_csv(FIXTURES / "gstat_variograms_fitted.csv", index_col="shape").loc[shape]
    (structure,) = model.structures
    np.testing.assert_allclose([model.nugget, structure.sill, structure.ellipsoid.major], expected, rtol=2e-3)


@pytest.mark.parametrize("shape", THREE_SHAPES)
def test_the_criterion_picks_the_true_shape_and_no_more(shape):
    truth = Model(3e-9, (Structure(shape, 7e-9, Ellipsoid.sphere(50)),))
    fit = fit_model(sampled(truth, [Direction()], 0.01), Journal(), THREE_SHAPES)
    assert [s.shape for s in fit.model.structures] == [shape]
    assert fit.aic == pytest.approx(25 * np.log(fit.squared_error) + 2 * 3)
    assert_alike(fit.model, truth)


@pytest.mark.parametrize(("shape", "parameter"), [("matern", 1.2), ("power", 1.4), ("cubic", None)])
def test_the_other_shapes_are_recovered(shape, parameter):
    truth = Model(0.1, (Structure(shape, 1, Ellipsoid(60, 30, 30, 30), parameter),))
    model = fit_model(sampled(truth, evenly_spaced(4)), Journal(), [shape], 1).model
    assert model.structures[0].parameter == pytest.approx(parameter, rel=0.05)
    assert_alike(model, truth, tolerance=0.05)


@pytest.mark.parametrize(("azimuth", "first"), [(32, 0), (101, 0), (177, 20)])
def test_the_main_direction_is_found_between_the_directions(azimuth, first):
    truth = Model(0.2, (Structure("spherical", 0.8, Ellipsoid(70, 25, 25, azimuth)),))
    (structure,) = fit_model(
        sampled(truth, evenly_spaced(4, first)), Journal(), ["spherical"]
    ).model.structures
    assert structure.ellipsoid.angles == pytest.approx((azimuth, 0, 0), abs=1)
    assert structure.ellipsoid.ranges == pytest.approx((70, 25, 70), rel=0.02)


def test_a_simulated_field_gives_its_anisotropy_despite_wide_tolerances():
    random = np.random.default_rng(0)
    points = random.uniform(0, 600, (3000, 2))
    truth = Ellipsoid(60, 15, 60, 30)
    # Waves with normal frequencies add up to a field with a Gaussian variogram.
    phases = np.column_stack(truth.to_unit_sphere(points)) @ random.normal(0, np.sqrt(6), (2, 1000))
    values = np.cos(phases + random.uniform(0, 7, 1000)).sum(axis=1)
    variograms = experimental_variograms(points, values, Lags(5, 16), evenly_spaced(4), Journal())
    found = fit_model(variograms, Journal(), ["gaussian"], 1).model.anisotropy
    assert found.azimuth == pytest.approx(30, abs=5)
    assert found.ranges == pytest.approx(truth.ranges, rel=0.15)


def test_one_low_direction_does_not_become_a_needle():
    variograms = sampled(
        Model(0.2, (Structure("spherical", 0.8, Ellipsoid.sphere(8)),)), evenly_spaced(4), 0.03
    )
    variograms[1] = replace(variograms[1], semivariance=0.95 * variograms[1].semivariance)
    for structure in fit_model(variograms, Journal()).model.structures:
        assert structure.ellipsoid.major < 5 * structure.ellipsoid.minor


def test_an_isotropic_truth_stays_isotropic():
    truth = Model(0.2, (Structure("spherical", 0.8, Ellipsoid.sphere(50)),))
    (structure,) = fit_model(
        sampled(truth, evenly_spaced(4), 0.03), Journal(), ["spherical"]
    ).model.structures
    assert structure.ellipsoid == Ellipsoid.sphere(structure.ellipsoid.major)


def test_nested_structures_each_get_their_own_anisotropy():
    model = fit_model(sampled(NESTED, evenly_spaced(6)), Journal(), ["spherical"]).model
    assert [s.ellipsoid.azimuth for s in model.structures] == pytest.approx([120, 30], abs=2)
    assert_alike(model, NESTED)


@pytest.mark.parametrize(
    ("ellipsoid", "directions"),
    [
        (Ellipsoid(60, 60, 8), [Direction(vertical_bandwidth=1), VERTICAL]),
        (Ellipsoid(70, 30, 8, 30), [*evenly_spaced(4), VERTICAL]),
        (Ellipsoid(70, 40, 15, 30, -25), in_plane(4, 30, -25)),
        (Ellipsoid(70, 40, 20, 30, -25, 15), [*in_plane(4, 0, 0), *in_plane(3, 10, -45)]),
    ],
)
def test_three_dimensions(ellipsoid, directions):
    truth = Model(0.2, (Structure("spherical", 0.8, ellipsoid),))
    assert_alike(fit_model(sampled(truth, directions), Journal(), ["spherical"], 1).model, truth, 3)


def test_zonal_anisotropy_becomes_a_very_long_range():
    zonal = Structure("spherical", 0.4, Ellipsoid(1e7, 1e7, 12))
    truth = Model(0.1, (Structure("spherical", 0.5, Ellipsoid(50, 50, 5)), zonal))
    model = fit_model(
        sampled(truth, [Direction(vertical_bandwidth=1), VERTICAL]), Journal(), ["spherical"]
    ).model
    assert min(model.structures[1].ellipsoid.ranges[:2]) > ZONAL_RATIO * model.anisotropy.major
    assert_alike(model, truth, 3)


def test_a_given_nugget_is_held():
    assert (
        fit_model(sampled(ROTATED, [Direction()]), Journal(), ["spherical"], nugget=0.25).model.nugget == 0.25
    )


def test_refitting_recovers_the_truth_from_a_poor_start():
    start = Model(5, (Structure("spherical", 1, Ellipsoid.sphere(0.5)),))
    assert_alike(refit(start, sampled(ROTATED, evenly_spaced(4)), Journal()).model, ROTATED)


@pytest.mark.parametrize("name", ["nugget", "sill", "major", "minor", "azimuth"])
def test_any_parameter_can_be_held(name):
    def read(model):
        return {
            "nugget": model.nugget,
            "sill": model.structures[0].sill,
            **vars(model.structures[0].ellipsoid),
        }

    start = Model(0.3, (Structure("spherical", 0.6, Ellipsoid(55, 35, 35, 45)),))
    variograms = sampled(ROTATED, evenly_spaced(4))
    fit = refit(start, variograms, Journal(), [NUGGET if name == "nugget" else (0, name)])
    before, after = read(start), read(fit.model)
    assert [key for key in ("nugget", "sill", "major", "minor", "azimuth") if before[key] == after[key]] == [
        name
    ]
    assert fit.parameters == 4
    assert fit.aic > refit(start, variograms, Journal()).aic


def test_anisotropy_that_the_directions_cannot_see_is_kept():
    start = Model(0.3, (replace(ROTATED.structures[0], ellipsoid=Ellipsoid(14, 5, 5, 32)),))
    ellipsoid = refit(start, sampled(ROTATED, [Direction(32, tolerance=10)]), Journal()).model.anisotropy
    assert (*ellipsoid.ranges, ellipsoid.azimuth) == pytest.approx((70, 25, 25, 32), rel=0.02)


@pytest.mark.parametrize(("shape", "warnings"), [("power", 1), ("spherical", 0)])
def test_a_variogram_that_never_levels_off_draws_a_warning(shape, warnings):
    journal = Journal()
    variograms = sampled(Model(0.1, (Structure(shape, 1, Ellipsoid.sphere(50)),)), [Direction()], 0.01)
    advise_on_ranges(fit_model(variograms, journal).model, variograms, journal)
    assert len(journal.warnings) == warnings


def test_noise_gets_little_but_a_nugget():
    model = fit_model(sampled(Model(1), evenly_spaced(4), 0.01), Journal()).model
    assert model.variogram(np.array([4.0, 0])) == pytest.approx(1, abs=0.02)


def test_too_few_lags_are_refused():
    two = np.array([1.0, 2.0])
    with pytest.raises(InputError, match="Only 2 lags"):
        fit_model([ExperimentalVariogram(Direction(), two, two, two, two)], Journal())


def test_anisotropy_finer_than_the_lags_draws_a_warning():
    journal = Journal()
    needle = Model(0.2, (Structure("spherical", 0.8, Ellipsoid(40, 4, 40, 30)),))
    advise_on_ranges(needle, sampled(needle, evenly_spaced(4)), journal)
    assert "no longer than the first lag (4)" in journal.warnings[0]
