"""Gaussian simulation through Processing, against exact conditioning and the models' own variograms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from osgeo import gdal
from qgis.core import QgsProcessingException

from jazida.algorithms.runtime import parallel
from jazida.algorithms.simulation import gaussian, simulation
from jazida.algorithms.variography.formats.model_text import parse_model
from support.estimators import EXTENT, MODEL, ORIGIN, POINTS, PROBES, VALUES, cell_centres, survey
from support.qgis_app import Log, make_raster, point_layer, read_layer, read_raster, run

METHODS = pytest.mark.parametrize("method", [0, 1], ids=["sequential", "turning bands"])
SETTINGS = {"FIELD": "v", "MODEL_TEXT": MODEL, "EQUAL_WEIGHTS": True, "EXTENT": EXTENT, "CELL_SIZE": 100}
TEMPORARY = "TEMPORARY_OUTPUT"


def simulate(log=None, **settings):
    return run("gaussiansimulation", log, **{"INPUT": survey(), **SETTINGS, **settings})


def maps(log=None, **settings):
    return read_raster(simulate(log, OUTPUT=TEMPORARY, **settings)["OUTPUT"])


def at(points, **settings):
    results = simulate(TARGETS=point_layer(points), OUTPUT_POINTS="memory:", **settings)
    return read_layer(results["OUTPUT_POINTS"]).filter(like="sim_").to_numpy(float)


def free_fields(log=None, **settings):
    return read_raster(run("gaussiansimulation", log, OUTPUT=TEMPORARY, **settings)["OUTPUT"])


def covariance(a, b):
    """MODEL's, from its formula."""
    h = np.minimum(np.linalg.norm(a[:, None] - b, axis=2) / 600, 1)
    return 0.1 * (h == 0) + 0.9 * (1 - 1.5 * h + 0.5 * h**3)


@METHODS
def test_the_ensemble_matches_exact_gaussian_conditioning(method):
    count, points, values = 800, POINTS[:8], VALUES[:8]
    settings = {
        "TRANSFORM": 1,
        "MEAN": 4,
        "SEED": 2,
        "CELL_SIZE": 200,
        "MAX_NEIGHBOURS": 0,
        "OUTPUT": TEMPORARY,
    }
    path = simulate(INPUT=survey(values, points), METHOD=method, REALIZATIONS=count, **settings)["OUTPUT"]
    cells, ensemble = cell_centres(gdal.Open(path)), read_raster(path).reshape(count, -1)
    weights = np.linalg.solve(covariance(points, points), covariance(points, cells)).T
    exact = covariance(cells, cells) - weights @ covariance(points, cells)
    variance = exact.diagonal()
    mean_errors = (ensemble.mean(axis=0) - 4 - weights @ (values - 4)) / np.sqrt(variance / count)
    errors = (np.cov(ensemble.T) - exact) / np.sqrt((np.outer(variance, variance) + exact**2) / count)
    assert np.abs(mean_errors).max() < 3.5
    assert np.abs(errors).max() < 4 and errors.std() < 1.2


def test_turning_bands_with_an_unknown_mean_have_ordinary_krigings_mean_and_variance():
    ensemble = maps(METHOD=1, KRIGING=1, TRANSFORM=1, MEAN=-50, REALIZATIONS=400, CELL_SIZE=200)
    settings = {"INPUT": survey(), "FIELD": "v", "MODEL_TEXT": MODEL, "EXTENT": EXTENT, "CELL_SIZE": 200}
    kriged = run("ordinarykriging", OUTPUT=TEMPORARY, VARIANCE=TEMPORARY, **settings)
    mean, variance = (read_raster(kriged[name])[0] for name in ("OUTPUT", "VARIANCE"))
    assert np.abs((ensemble.mean(axis=0) - mean) / np.sqrt(variance / 400)).max() < 3.5
    assert_allclose(ensemble.var(axis=0), variance, rtol=0.25)


def test_a_local_mean_along_the_path_ignores_the_typed_one():
    local, other = (maps(KRIGING=1, TRANSFORM=1, MEAN=mean) for mean in (0, 20))
    assert_allclose(local, other, atol=1e-3)
    assert (maps(TRANSFORM=1, MEAN=20) - local).max() > 1


@METHODS
@pytest.mark.parametrize(
    ("text", "grid"),
    [
        (
            "0.1 nugget + 0.5 spherical(12, 4, azimuth=30) + 0.4 exponential(30, 15, azimuth=30)",
            {"EXTENT": "0,80,0,80"},
        ),
        (
            "0.1 nugget + 0.5 spherical(9, 4, 3, azimuth=30) + 0.4 exponential(16, 10, 6, azimuth=30, dip=-20)",
            {"EXTENT": "0,24,0,24", "Z_MIN": 0, "Z_MAX": 12, "CELL_HEIGHT": 1},
        ),
    ],
    ids=["2D", "3D"],
)
def test_fields_without_samples_reproduce_nested_anisotropic_variograms(method, text, grid):
    fields = free_fields(MODEL_TEXT=text, METHOD=method, MEAN=7, REALIZATIONS=40, CELL_SIZE=1, **grid)
    fields = fields.reshape(40, -1, *fields.shape[1:])[:, :, ::-1].T  # east, north, up, realization
    steps = [(1, 0, 0), (0, 1, 0), (1, 2, 0), (2, -1, 0), (3, 5, 0), (5, -3, 0), (7, 12, 0)]
    for step in steps + [(0, 0, 1), (0, 0, 3), (2, 3, -1), (2, 3, 1)] * ("Z_MIN" in grid):
        tails, heads = (
            tuple(slice(max(sign * s, 0), size + min(sign * s, 0)) for s, size in zip(step, fields.shape))
            for sign in (1, -1)
        )
        found = np.mean((fields[tails] - fields[heads]) ** 2) / 2
        assert found == pytest.approx(parse_model(text).variogram(np.array(step, float)), rel=0.05), step
    assert fields.mean() == pytest.approx(7, abs=0.1)


@METHODS
def test_samples_are_honoured_exactly_and_repeated_targets_agree(method):
    results = at(np.vstack([POINTS, PROBES, PROBES]), METHOD=method, REALIZATIONS=3)
    assert_array_equal(results[:40], np.repeat(VALUES[:, None], 3, axis=1))
    assert_array_equal(results[40:52], results[52:])
    assert np.ptp(results[40:], axis=1).min() > 0
    assert np.abs(at(POINTS, METHOD=method, CONDITIONAL=False) - VALUES[:, None]).mean() > 0.5


def test_a_raster_and_target_points_show_the_same_realizations(tmp_path):
    points = at(ORIGIN + np.array([[50, 750], [250, 50]]), OUTPUT=tmp_path / "map.tif")
    assert_array_equal(points.T, read_raster(tmp_path / "map.tif")[:, [0, 7], [0, 2]])


def test_the_histogram_is_the_weighted_one_within_its_bounds():
    values = np.exp(VALUES)
    shares = np.where(values < np.median(values), 4.0, 1.0)
    settings = {"INPUT": survey(values, w=shares), "EQUAL_WEIGHTS": False, "WEIGHT_FIELD": "w"}
    settings.update(CONDITIONAL=False, MODEL_TEXT="1 spherical(150)", REALIZATIONS=200)
    usual, wide = maps(**settings), maps(LOWEST=0, HIGHEST=5000, **settings)
    assert np.mean(usual < np.median(values)) == pytest.approx(0.8, abs=0.02)
    assert_allclose([usual.min(), usual.max()], [values.min(), values.max()], rtol=1e-6)
    assert 0 <= wide.min() < values.min() and values.max() < wide.max() <= 5000


def test_blocks_are_means_of_points_that_were_transformed_back():
    settings = {
        "INPUT": survey(np.exp(VALUES)),
        "METHOD": 1,
        "MODEL_TEXT": "1 spherical(300)",
        "REALIZATIONS": 2,
    }
    points, blocks = maps(CELL_SIZE=50, **settings), maps(CELL_SIZE=200, BLOCK_POINTS=4, **settings)
    assert_allclose(blocks, points.reshape(2, 4, 4, 5, 4).mean(axis=(2, 4)), rtol=1e-4)


@pytest.mark.parametrize("settings", [{}, {"METHOD": 1}, {"FRESH_PATHS": True, "CELL_SIZE": 200}], ids=str)
def test_the_seed_alone_decides_the_result(monkeypatch, settings):
    def on(threads, **more):
        for module in parallel, gaussian:
            monkeypatch.setattr(module, "thread_count", lambda: threads)
        return maps(**{"CELL_SIZE": 14, "REALIZATIONS": 17, **settings, **more})

    alone = on(1)
    assert_array_equal(on(5), alone)
    assert np.mean(on(2, SEED=2, REALIZATIONS=1) == alone[0]) < 0.05
    monkeypatch.setattr(simulation, "MOST_PER_BATCH", 2)
    assert_allclose(on(2, REALIZATIONS=3), alone[:3], rtol=1e-5)


def test_fresh_paths_differ_after_the_first():
    shared, fresh = (maps(REALIZATIONS=2, FRESH_PATHS=flag) for flag in (False, True))
    assert_array_equal(shared[0], fresh[0])
    assert not np.allclose(shared[1], fresh[1])


@METHODS
@pytest.mark.parametrize("kriging", [0, 1])
def test_class_probabilities_that_sum_to_one_serve_as_drift(tmp_path, method, kriging):
    rng, log = np.random.default_rng(0), Log()
    shares = rng.dirichlet([0.3] * 3, (8, 10)).astype(np.float32).transpose(2, 0, 1)
    truth = np.tensordot([10, 30, 70], shares, 1)
    shares[:, 0, 0] = np.nan
    drift = make_raster(tmp_path / "p.tif", shares, (500_000, 100, 0, 5_000_800, 0, -100))
    layer = survey((truth.ravel() + rng.normal(size=80))[1::2], cell_centres(gdal.Open(drift))[1::2])
    found = maps(log, INPUT=layer, DRIFT_RASTERS=[drift], TRANSFORM=1, METHOD=method, KRIGING=kriging)
    assert np.isnan(found[:, 0, 0]).all() and np.isnan(found).sum() == len(found)
    assert np.nanmax(np.abs(found - truth)) < 6 < truth.std()
    assert "collinear with the others: 1" in log.text and "1 of 80 cells" in log.text


def test_the_automatic_model_has_the_variance_of_the_scores_and_the_report_its_checks(tmp_path):
    results = simulate(
        MODEL_TEXT=None, CELL_SIZE=25, REALIZATIONS=2, OUTPUT=TEMPORARY, REPORT=tmp_path / "report.html"
    )
    assert parse_model(results["OUTPUT_MODEL_TEXT"]).sill == pytest.approx(1, abs=2e-3)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(
        f"<h2>{name}</h2>" in page for name in ("Maps", "Histograms", "Variograms", "Bivariate normality")
    )


@pytest.mark.parametrize(("transform", "warned"), [(0, True), (1, False)])
def test_a_model_of_the_values_draws_a_warning_on_scores(transform, warned):
    maps(log := Log(), MODEL_TEXT="40 spherical(600)", TRANSFORM=transform)
    assert ("sill is 40" in log.text) == warned


@METHODS
def test_one_realization_of_one_row(method):
    found = maps(METHOD=method, REALIZATIONS=1, EXTENT="500000,501000,5000700,5000800", REPORT=TEMPORARY)
    assert found.shape == (1, 1, 10) and np.isfinite(found).all()


@METHODS
def test_cells_beyond_the_radius_are_simulated_unless_samples_are_demanded(method):
    assert np.isfinite(maps(METHOD=method, RADIUS=60)).all()
    assert 0 < np.isnan(maps(METHOD=method, RADIUS=60, MIN_NEIGHBOURS=1)).mean() < 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"MODEL_TEXT": "1 power(100)"}, "no sill"),
        ({"CELL_SIZE": 0.03, "REALIZATIONS": 60_000}, "GB free"),
        ({"CELL_SIZE": 0.5, "BLOCK_POINTS": 4, "METHOD": 1, "REALIZATIONS": 1}, "fewer BLOCK_POINTS"),
        ({"REALIZATIONS": 70_000}, "70,000 bands"),
        ({"HIGHEST": 5}, "Widen LOWEST and HIGHEST"),
        ({"INPUT": None}, "FIELD needs samples"),
        ({"INPUT": None, "FIELD": None, "MODEL_TEXT": None}, "nothing to fit"),
        ({"INPUT": None, "FIELD": None, "EXTENT": None}, "Choose samples in INPUT"),
    ],
)
def test_refusals(tmp_path, settings, message):
    with pytest.raises(QgsProcessingException, match=message) as refusal:
        simulate(OUTPUT=tmp_path / "map.tif", **settings)
    assert "Traceback" not in str(refusal.value) and not list(tmp_path.iterdir())


def test_more_fields_than_a_shapefile_holds_are_refused(tmp_path):
    with pytest.raises(QgsProcessingException, match="holds 255"):
        simulate(REALIZATIONS=300, OUTPUT_POINTS=tmp_path / "cells.shp")


@pytest.mark.parametrize("percent", [20, 50, 70])
def test_cancelling_along_the_path(tmp_path, percent):
    log = Log()
    log.progressChanged.connect(lambda value: value >= percent and log.cancel())
    assert simulate(log, CELL_SIZE=20, OUTPUT=tmp_path / "map.tif") == {}
    assert not list(tmp_path.iterdir())
