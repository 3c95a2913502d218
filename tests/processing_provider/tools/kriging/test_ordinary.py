"""Ordinary kriging through Processing, against gstat (see fixtures/make_kriging.R)."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from support import FIXTURES, ROOT
from support.jura import jura
from support.qgis_app import Log, point_layer, read_layer, read_raster, run

GSTAT = pd.read_csv(FIXTURES / "gstat_kriging.csv").set_index("case")
SPHERICAL = "10 nugget + 70 spherical(1.3)"
NESTED = "8 nugget + 50 spherical(1.5, 0.6, azimuth=30) + 25 exponential(3, 2.1, azimuth=100)"
ROTATED = "6 nugget + 55 spherical(2, 1, 0.5, azimuth=30, dip=20, rake=10) + 20 exponential(4)"
SQUARE = {"CELL_SIZE": 0.25, "BLOCK_POINTS": 4}
CUBE = {"CELL_SIZE": 0.25, "BLOCK_POINTS": 2, "CELL_HEIGHT": 0.1, "BLOCK_POINTS_Z": 4}

AT_SITES = {
    "all": {"MODEL_TEXT": SPHERICAL, "MAX_NEIGHBOURS": 0},
    "nearest": {"MODEL_TEXT": SPHERICAL, "MAX_NEIGHBOURS": 16},
    "radius": {"MODEL_TEXT": SPHERICAL, "MAX_NEIGHBOURS": 0, "RADIUS": 0.3, "MIN_NEIGHBOURS": 5},
    "quadrants": {"MODEL_TEXT": SPHERICAL, "RADIUS": 1.2, "SECTORS": 4, "MAX_PER_SECTOR": 2},
    "nested": {"MODEL_TEXT": NESTED},
    "nested_nearest": {"MODEL_TEXT": NESTED, "MAX_NEIGHBOURS": 12},
    "gaussian": {"MODEL_TEXT": "15 nugget + 65 gaussian(1.1)"},
    "power": {"MODEL_TEXT": "12 nugget + 45 power(1, exponent=1.4)", "MAX_NEIGHBOURS": 16},
    "blocks": {"MODEL_TEXT": NESTED, **SQUARE},
    "blocks_nearest": {"MODEL_TEXT": SPHERICAL, "MAX_NEIGHBOURS": 16, **SQUARE},
    "rotated": {"MODEL_TEXT": ROTATED, "Z_FIELD": "Z"},
    "rotated_blocks": {"MODEL_TEXT": ROTATED, "Z_FIELD": "Z", **CUBE},
}
LEFT_OUT = {
    "left_out": {"MODEL_TEXT": NESTED},
    "left_out_nearest": {"MODEL_TEXT": SPHERICAL, "MAX_NEIGHBOURS": 16},
    "left_out_by_rock": {"MODEL_TEXT": NESTED, "GROUP_FIELD": "Rock"},
}


@pytest.fixture(scope="module")
def layers():
    table = jura().assign(Z=np.arange(1, 360) * 37 % 101 / 100)
    table.loc[259:, ["Xloc", "Yloc"]] += [0.00013, 0.00007]
    parts = table[:259], table[259:]
    return [point_layer(part[["Xloc", "Yloc"]], None, Ni=part.Ni, Z=part.Z, Rock=part.Rock) for part in parts]


def assert_agrees(layer, case):
    ours = read_layer(layer)
    compared = np.ones(len(ours), dtype=bool)
    if case == "left_out_nearest":
        # On the survey's regular pattern the 16th and 17th samples can tie, and then either is right.
        distances = np.sort(cdist(ours[["_x", "_y"]], jura()[["Xloc", "Yloc"]][:259]), axis=1)
        compared = distances[:, 17] - distances[:, 16] > 1e-9
    assert compared.mean() > 0.9
    expected = GSTAT.loc[case].to_numpy()
    np.testing.assert_allclose(ours[["estimate", "variance"]][compared], expected[compared], rtol=1e-6)


@pytest.mark.parametrize("case", AT_SITES)
def test_estimates_and_variances_are_gstats(layers, case):
    known, sites = layers
    result = run(
        "ordinarykriging", INPUT=known, FIELD="Ni", TARGETS=sites, OUTPUT_POINTS="memory:", **AT_SITES[case]
    )
    assert_agrees(result["OUTPUT_POINTS"], case)


@pytest.mark.parametrize("case", LEFT_OUT)
def test_cross_validation_is_gstats(layers, case):
    result = run("ordinarykriging", INPUT=layers[0], FIELD="Ni", CROSS_VALIDATION="memory:", **LEFT_OUT[case])
    assert_agrees(result["CROSS_VALIDATION"], case)
    errors = jura().Ni[:259] - read_layer(result["CROSS_VALIDATION"]).estimate
    assert result["MEAN_ERROR"] == pytest.approx(errors.mean(), abs=1e-6)
    assert result["RMSE"] == pytest.approx(np.sqrt(np.mean(errors**2)))


def test_a_saved_automatic_model_gives_the_same_map_again(tmp_path):
    common = {"INPUT": ROOT / "resources" / "jura.gpkg", "FIELD": "Co", "CELL_SIZE": 200}
    log = Log()
    run("ordinarykriging", OUTPUT=tmp_path / "first.tif", OUTPUT_MODEL=tmp_path / "model.json", **common)
    run("ordinarykriging", log, OUTPUT=tmp_path / "again.tif", MODEL=tmp_path / "model.json", **common)
    np.testing.assert_array_equal(read_raster(tmp_path / "again.tif"), read_raster(tmp_path / "first.tif"))
    assert [warning for warning in log.warnings if "model" in warning] == []


def test_a_layer_and_a_field_are_enough_for_a_map_and_a_report(layers):
    result = run("ordinarykriging", INPUT=layers[1], FIELD="Ni")
    assert np.nanmean(read_raster(result["OUTPUT"])) == pytest.approx(jura().Ni.mean(), rel=0.15)
    assert "The map predicts Ni" in Path(result["REPORT"]).read_text(encoding="utf-8")


def test_a_bench_below_sea_level_is_not_taken_for_a_lab_code():
    log, rng = Log(), np.random.default_rng(0)
    layer = point_layer(rng.uniform(1000, 1100, (40, 2)), v=rng.random(40), z=np.tile([-5.0, 5, 15, 25], 10))
    run(
        "ordinarykriging",
        log,
        INPUT=layer,
        FIELD="v",
        Z_FIELD="z",
        MODEL_TEXT="1 spherical(90)",
        OUTPUT_MODEL=None,
    )
    assert "Using 40 samples of v in 3D." in log.notes
    assert "NEGATIVES" not in log.text


@pytest.mark.parametrize(
    ("gap", "settings", "warns"), [(0, {}, False), (900, {}, True), (900, {"RADIUS": 30}, False)]
)
def test_a_map_of_mostly_unsampled_ground_draws_a_warning(gap, settings, warns):
    log, patch = Log(), 1000 + 10.0 * np.indices((8, 8)).reshape(2, -1).T
    layer = point_layer(np.vstack([patch, patch + np.array([80, gap])]), v=np.arange(128.0))
    settings = {**settings, "MODEL_TEXT": "1 spherical(90)", "CELL_SIZE": 20, "OUTPUT": "TEMPORARY_OUTPUT"}
    run("ordinarykriging", log, INPUT=layer, FIELD="v", **settings)
    assert ("from any sample" in "".join(log.warnings)) == warns
