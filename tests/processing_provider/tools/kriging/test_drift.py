"""Simple and drift kriging through Processing, against gstat (see fixtures/make_drift.R) and known truths."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException

from support import FIXTURES
from support.estimators import EXTENT, MODEL, ORIGIN, POINTS, PROBES, VALUES, Estimator, survey
from support.jura import jura
from support.qgis_app import Log, make_raster, moved, point_layer, read_layer, run

GSTAT = pd.read_csv(FIXTURES / "gstat_drift.csv").set_index("case")
FORMS = {
    "simple": {"MEAN": 20},
    "linear": {"TREND": 1},
    "quadratic": {"TREND": 2},
    "external": {"DRIFT_FIELDS": ["Co", "Cr"]},
    "raster": {"DRIFT_FIELDS": ["Co"], "TREND": 1},
}
SETTINGS = {
    "nearest": {"MAX_NEIGHBOURS": 16},
    "left_out_nearest": {"MAX_NEIGHBOURS": 16},
    "blocks": {"CELL_SIZE": 0.25, "BLOCK_POINTS": 4},
    "solid": {"Z_FIELD": "Z"},
}
SIMPLE, DRIFT, ORDINARY = (
    Estimator(f"{name}kriging", {"FIELD": "v", "MODEL_TEXT": MODEL})
    for name in ("simple", "drift", "ordinary")
)
CELLS = {"EXTENT": EXTENT, "CELL_SIZE": 20}
RELIEF = np.random.default_rng(1).random((40, 50))
AT_SAMPLES = RELIEF[
    39 - ((POINTS - ORIGIN)[:, 1] // 20).astype(int), ((POINTS - ORIGIN)[:, 0] // 20).astype(int)
]


def raster(path, values):
    return [make_raster(path, values, (500_000, 20, 0, 5_000_800, 0, -20))]


@pytest.fixture(scope="module")
def layers():
    row = np.arange(1, 360)
    table = jura().assign(Z=row * 37 % 101 / 100)
    points = table[["Xloc", "Yloc"]].to_numpy() + 0.0001 * np.column_stack([np.sin(row), np.cos(row**2)])
    fields = table[["Ni", "Co", "Cr", "Z"]]
    return [point_layer(points[part], None, **fields[part]) for part in (slice(120), slice(259, 299))]


@pytest.mark.parametrize("case", GSTAT.index.unique())
def test_estimates_and_variances_are_gstats(layers, case, tmp_path):
    form, setting = case.split()
    output = "CROSS_VALIDATION" if "left_out" in setting else "OUTPUT_POINTS"
    parameters = {output: "memory:", "TARGETS": layers[1], **FORMS[form], **SETTINGS.get(setting, {})}
    if form == "raster":
        grid = np.sin(np.arange(60) / 4) + np.cos(np.arange(60)[::-1, None] / 3)
        parameters["DRIFT_RASTERS"] = [
            make_raster(tmp_path / "grid.tif", grid, (0, 0.1, 0, 6, 0, -0.1), None)
        ]
    tool = "simplekriging" if form == "simple" else "driftkriging"
    result = run(tool, INPUT=layers[0], FIELD="Ni", MODEL_TEXT="10 nugget + 30 spherical(1.3)", **parameters)
    np.testing.assert_allclose(
        read_layer(result[output])[["estimate", "variance"]], GSTAT.loc[case], rtol=1e-6
    )


def test_far_from_the_samples_simple_kriging_gives_the_weighted_mean_and_the_sill():
    weights = np.arange(40.0)
    found = SIMPLE.at(survey(w=weights), targets=PROBES[:1] + 5000, WEIGHT_FIELD="w")
    np.testing.assert_allclose(found, [[np.average(VALUES, weights=weights), 1.0]])


def test_simple_kriging_refuses_a_power_model_and_doubts_a_distant_mean(log):
    with pytest.raises(QgsProcessingException, match="power model has no sill"):
        SIMPLE.at(MODEL_TEXT="1 power(100, exponent=1)")
    SIMPLE.at(log=log, MEAN=0)
    assert "MEAN is 0, far from" in log.text


def test_gaps_in_a_drift_leave_out_their_samples_and_cells(tmp_path, log):
    holed = np.where(np.arange(50) < 10, np.nan, RELIEF)
    in_gap = POINTS[:, 0] < 500_200
    values = np.where(in_gap, 999, 3 + 2 * AT_SAMPLES)
    bands, _ = DRIFT.map(survey(values), log, DRIFT_RASTERS=raster(tmp_path / "a.tif", holed), **CELLS)
    np.testing.assert_allclose(bands[0], 3 + 2 * holed, rtol=1e-6)
    assert np.array_equal(np.isnan(bands[1]), np.isnan(holed))
    assert f"{in_gap.sum()} of 40 samples were left out" in log.text
    assert "400 of 2,000 cells or points have no value" in log.text


def test_a_drift_raster_in_degrees_is_read_at_the_right_places(tmp_path):
    longitudes = np.tile(14.99 + (np.arange(4000) + 0.5) * 1e-5, (2, 1))
    path = make_raster(tmp_path / "a.tif", longitudes, (14.99, 1e-5, 0, 46, 0, -1), "EPSG:4326")
    found = DRIFT.at(survey(moved(POINTS, 32633, 4326)[:, 0]), DRIFT_RASTERS=[path])
    np.testing.assert_allclose(found[:, 0], moved(PROBES, 32633, 4326)[:, 0], atol=2e-5)


def test_a_field_serves_the_samples_and_its_raster_the_map(tmp_path):
    measured = AT_SAMPLES + np.random.default_rng(2).normal(0, 0.03, 40)
    layer = survey(3 + 2 * measured, height=measured, feet=measured * 3.28)
    common = {"DRIFT_RASTERS": raster(tmp_path / "dem.tif", RELIEF), **CELLS}
    bands, _ = DRIFT.map(layer, DRIFT_FIELDS=["height"], **common)
    np.testing.assert_allclose(bands[0], 3 + 2 * RELIEF, rtol=1e-6)
    result = DRIFT.run(layer, DRIFT_FIELDS=["height"], CROSS_VALIDATION="memory:", **common)
    np.testing.assert_allclose(read_layer(result["CROSS_VALIDATION"]).estimate, 3 + 2 * AT_SAMPLES, rtol=1e-6)
    with pytest.raises(QgsProcessingException, match="same units"):
        DRIFT.map(layer, DRIFT_FIELDS=["feet"], **common)


def test_a_constant_drift_is_dropped_and_counted(tmp_path, log):
    found = DRIFT.at(log=log, DRIFT_RASTERS=raster(tmp_path / "a.tif", np.full((40, 50), 0.7)))
    np.testing.assert_allclose(found, ORDINARY.at())
    assert "At 12 of 12 cells or points, a drift term is constant or collinear" in log.text


def test_a_nearly_constant_drift_is_not_followed_to_a_target_that_differs(log):
    layer = survey(d=1 + 1e-4 * AT_SAMPLES)
    targets = point_layer(PROBES, d=np.repeat([2.0, 1.00005], 6))
    found = DRIFT.at(layer, log, targets, DRIFT_FIELDS=["d"], MAX_NEIGHBOURS=10)
    plain = ORDINARY.at(MAX_NEIGHBOURS=10)
    np.testing.assert_allclose(found[:6, 0], plain[:6, 0])
    assert (found[:, 1] > plain[:, 1]).all()
    assert "At 6 of 12 cells or points, the drift lies too far" in log.text


def test_categories_and_a_raster_elsewhere_are_refused_and_codes_are_doubted(tmp_path, log):
    layer = survey(rock=["granite", "schist"] * 20, code=[1, 2, 3, 4] * 10)
    with pytest.raises(QgsProcessingException, match=r"holds names \(granite, schist\)"):
        DRIFT.map(layer, DRIFT_FIELDS=["rock"])
    with pytest.raises(QgsProcessingException, match="Only 0 of 40 samples"):
        DRIFT.map(DRIFT_RASTERS=[make_raster(tmp_path / "a.tif", RELIEF, (0, 1, 0, 0, 0, -1))])
    DRIFT.at(layer, log, layer, DRIFT_FIELDS=["code"])
    assert "codes for categories" in log.text


def test_the_automatic_model_is_that_of_the_residuals_and_says_so(tmp_path):
    layer, path = survey(VALUES + 100 * AT_SAMPLES), tmp_path / "model.json"
    outputs = {"OUTPUT_MODEL": path, "REPORT": tmp_path / "report.html", "MODEL_TEXT": None}
    result = DRIFT.run(layer, DRIFT_RASTERS=raster(tmp_path / "dem.tif", RELIEF), **outputs)
    assert result["RMSE"] < VALUES.std()
    assert 0.5 < result["Z_SCORE_VARIANCE"] < 2
    assert "<td>dem</td>" in Path(result["REPORT"]).read_text(encoding="utf-8")
    assert json.loads(path.read_text())["fitted_to"]["transform"] == "drift residuals"
    log = Log()
    ORDINARY.at(layer, log, MODEL=path, MODEL_TEXT=None)
    assert "drift residuals" in " ".join(log.warnings)
