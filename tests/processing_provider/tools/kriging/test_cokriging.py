"""Cokriging through Processing, against gstat (see fixtures/make_cokriging.R) and its theorems."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

from support import FIXTURES
from support.estimators import ELEVATIONS, MODEL, POINTS, PROBES, VALUES, Estimator, survey
from support.jura import jura
from support.qgis_app import Log, make_raster, moved, point_layer, read_layer, run

GSTAT = pd.read_csv(FIXTURES / "gstat_cokriging.csv").set_index("case")
LINEAR = (
    "Cd, Ni, Zn: [0.3 0.6 4; 0.6 11 20; 4 20 180] nugget + [0.3 0.3 5; 0.3 4 10; 5 10 260] spherical(0.2)"
    " + [0.25 3 8; 3 65 140; 8 140 450] spherical(1.3)"
)
NUMBERS = np.arange(1, 360)
JURA = jura().assign(
    Xloc=lambda table: table.Xloc + NUMBERS * 37 % 101 / 1e5,
    Yloc=lambda table: table.Yloc + NUMBERS * 53 % 103 / 1e5,
)
SHARED, DENSER = [(1, 259)] * 3, [(1, 259), (1, 359), (1, 359)]
APART = [(1, 130), (131, 259), (200, 359)]
CASES = {
    "shared": (SHARED, {}),
    "shared_nearest": (SHARED, {"MAX_NEIGHBOURS": 16}),
    "denser": (DENSER, {}),
    "denser_nearest": (DENSER, {"MAX_NEIGHBOURS": 16}),
    "apart": (APART, {}),
    "apart_nearest": (APART, {"MAX_NEIGHBOURS": 16}),
    "standardized": (DENSER, {"METHOD": 1}),
    "standardized_nearest": (APART, {"METHOD": 1, "MAX_NEIGHBOURS": 16}),
    "blocks": (APART, {"CELL_SIZE": 0.25, "BLOCK_POINTS": 4}),
    "drift": (DENSER, {"DRIFT_FIELDS": ["Co"]}),
    "trend_nearest": (APART, {"TREND": 1, "MAX_NEIGHBOURS": 24}),
}

OTHER = np.round(3 * VALUES + np.random.default_rng(1).normal(0, 0.5, 40), 2)
TWO = "v, w: [0.1 0.2; 0.2 1] nugget + [0.9 2.4; 2.4 8] spherical(600)"
cokriging = Estimator("cokriging", {"FIELD": "v", "SECONDARY_FIELDS": ["w"], "MODEL_TEXT": TWO})
ordinary = Estimator("ordinarykriging", {"FIELD": "v", "MODEL_TEXT": MODEL})
SPARSE = np.where(np.arange(40) < 25, VALUES, np.nan)


def jura_layer(spans, table=JURA):
    columns = {
        name: table[name].where((first <= NUMBERS) & (last >= NUMBERS))
        for name, (first, last) in zip(["Cd", "Ni", "Zn"], spans)
    }
    return point_layer(table[["Xloc", "Yloc"]], None, Co=table.Co, **columns)


def cadmium(layer, sites=JURA[259:289], **settings):
    targets = point_layer(sites[["Xloc", "Yloc"]], None, Co=sites.Co)
    settings = {"SECONDARY_FIELDS": ["Zn", "Ni"], "MODEL_TEXT": LINEAR, **settings}
    result = run("cokriging", INPUT=layer, FIELD="Cd", TARGETS=targets, OUTPUT_POINTS="memory:", **settings)
    return read_layer(result["OUTPUT_POINTS"])[["estimate", "variance"]]


def validated(layer, log=None, **settings):
    result = cokriging.run(layer, log, CROSS_VALIDATION="memory:", **settings)
    return read_layer(result["CROSS_VALIDATION"])[["estimate", "variance"]].to_numpy()


@pytest.mark.parametrize("case", CASES)
def test_estimates_and_variances_are_gstats(case):
    spans, settings = CASES[case]
    assert_allclose(cadmium(jura_layer(spans), **settings), GSTAT.loc[case], rtol=1e-6)


@pytest.mark.parametrize(("case", "drift"), [("collocated", []), ("collocated_drift", ["Co"])])
def test_collocated_cokriging_is_gstats_with_the_target_among_the_secondary_samples(case, drift, tmp_path):
    cell, west, north, rasters = 0.004, 5e-6, 6 + 5e-6, []  # no site is on a cell's edge
    columns, rows = (
        ((JURA.Xloc - west) // cell).astype(int)[:289],
        ((north - JURA.Yloc) // cell).astype(int)[:289],
    )
    assert len(set(zip(rows, columns))) == 289
    for name in ("Ni", "Zn"):
        values = np.full((1500, 1300), np.nan)
        values[rows, columns] = JURA[name][:289]
        rasters.append(make_raster(tmp_path / f"{name}.tif", values, (west, cell, 0, north, 0, -cell), None))
    found = cadmium(jura_layer(SHARED), SECONDARY_FIELDS=[], SECONDARY_RASTERS=rasters, DRIFT_FIELDS=drift)
    assert_allclose(found, GSTAT.loc[case], rtol=1e-6)


def test_automatic_cokriging_of_jura_cadmium():
    table = jura()
    found = cadmium(jura_layer(DENSER, table), table[259:], MODEL_TEXT=None)
    assert np.abs(found.estimate.to_numpy() - table.Cd[259:]).mean() <= 0.46


@pytest.mark.parametrize("settings", [{}, {"MAX_NEIGHBOURS": 8}, {"Z_FIELD": "z"}, {"BLOCK_POINTS": 3}])
def test_at_shared_sites_under_an_intrinsic_model_it_is_ordinary_kriging(settings):
    layer, targets = survey(w=OTHER, z=ELEVATIONS), point_layer(PROBES, z=ELEVATIONS[:12])
    settings = {
        "TARGETS": targets,
        "DIAGNOSTIC_FIELDS": True,
        "CELL_SIZE": 50,
        "MODEL_TEXT": MODEL,
        **settings,
    }
    ours, plain = (tool.points(layer, **settings) for tool in (cokriging, ordinary))
    assert_allclose(ours.drop(columns="samples"), plain.drop(columns="samples"), rtol=1e-8)
    assert (ours.samples == 2 * plain.samples).all()


def test_a_secondary_layer_in_degrees_does_what_its_field_would():
    degrees = moved(POINTS, 32633, 4326).round(8)
    other = point_layer(degrees[::-1], "EPSG:4326", w=OTHER[::-1])
    settings = {"SECONDARY_FIELDS": [], "SECONDARY_LAYER": other, "SECONDARY_LAYER_FIELDS": ["w"]}
    primary, both = survey(VALUES[:25], POINTS[:25]), survey(SPARSE, w=OTHER)
    assert_allclose(cokriging.at(primary, **settings), cokriging.at(both), rtol=1e-4)
    assert_allclose(validated(primary, **settings), validated(both)[:25], rtol=1e-4)


@pytest.mark.parametrize("neighbours", [0, 8])
@pytest.mark.parametrize("keep", [False, True])
def test_cross_validation_is_cokriging_without_the_hole(keep, neighbours):
    holes, log = np.arange(40) % 5, Log()
    settings = {"MAX_NEIGHBOURS": neighbours, "KEEP_SECONDARIES": keep}
    found = validated(survey(SPARSE, w=OTHER, hole=holes), log, GROUP_FIELD="hole", **settings)
    out = holes == 2
    rest = survey(np.where(out, np.nan, SPARSE), w=np.where(out & (not keep), np.nan, OTHER))
    assert_allclose(found[:25][out[:25]], cokriging.at(rest, targets=POINTS[:25][out[:25]], **settings))
    assert ("kept the secondary" in log.text) == keep


@pytest.mark.parametrize("neighbours", [0, 12])
@pytest.mark.parametrize("text", [None, MODEL, "v, w: [1 2; 2 4] spherical(600)"])
def test_a_perfectly_correlated_secondary_reveals_the_primary(text, neighbours):
    layer = survey(SPARSE, w=2 * VALUES + 1)
    found = cokriging.at(layer, targets=POINTS, MODEL_TEXT=text, MAX_NEIGHBOURS=neighbours)
    assert_allclose(found[:, 0], VALUES, atol=0.1 * VALUES.std())


def test_gaps_in_a_secondary_raster_are_filled_from_the_samples_and_counted(tmp_path):
    y, x = np.mgrid[5_000_795:5_000_000:-10, 500_005:501_000:10]
    values = np.where(x > 500_900, np.nan, np.sin(x / 150) + np.cos(y / 200))
    raster, log = make_raster(tmp_path / "w.tif", values, (500_000, 10, 0, 5_000_800, 0, -10)), Log()
    settings = {"SECONDARY_FIELDS": [], "SECONDARY_RASTERS": [raster], "MODEL_TEXT": None}
    bands, _ = cokriging.map(None, log, TEMPLATE=raster, **settings)
    assert "At 800 of 8,000 cells or points a secondary raster has no value" in log.text
    assert np.isfinite(bands).all()
    assert np.nanstd(bands[0] - values) < 0.15


def test_the_report_compares_with_ordinary_kriging_and_says_what_was_known():
    result = cokriging.run(survey(SPARSE, w=OTHER), KEEP_SECONDARIES=True, REPORT="TEMPORARY_OUTPUT")
    page = Path(result["REPORT"]).read_text(encoding="utf-8")
    assert "Cokriging did better than ordinary kriging" in page
    assert "kept the secondary variables" in page


def test_a_model_from_the_coregionalization_tool_serves_any_of_its_variables(tmp_path):
    layer, path, log = survey(SPARSE, w=OTHER, z=ELEVATIONS), tmp_path / "model.json", Log()
    result = run(
        "coregionalization", INPUT=layer, FIELDS=["z", "w", "v"], OUTPUT=path, REPORT="TEMPORARY_OUTPUT"
    )
    from_file = cokriging.at(layer, log, MODEL_TEXT=None, MODEL=path)
    assert_allclose(from_file, cokriging.at(layer, MODEL_TEXT=result["OUTPUT_MODEL_TEXT"]), rtol=1e-12)
    assert "fitted" not in " ".join(log.warnings)
    assert "Direct and cross variograms" in Path(result["REPORT"]).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"MODEL_TEXT": "v, w: [1 3; 3 4] spherical(600)"}, "not a valid covariance matrix"),
        ({"MODEL_TEXT": "v, u: [1 1; 1 4] spherical(600)"}, "no variable called 'w'"),
        ({"MODEL_TEXT": "1 power(100)", "METHOD": 1}, "needs a sill"),
        ({"SECONDARY_FIELDS": ["flat"]}, "flat is constant"),
        ({"SECONDARY_FIELDS": ["few"], "MODEL_TEXT": None}, "few: A variogram cannot be fitted to 4"),
        ({"SECONDARY_LAYER_FIELDS": ["w"]}, "go together"),
    ],
)
def test_refusals(settings, message):
    layer = survey(w=OTHER, flat=np.ones(40), few=np.where(np.arange(40) < 4, OTHER, np.nan))
    with pytest.raises(QgsProcessingException, match=message):
        cokriging.at(layer, **settings)


def test_a_trend_that_the_neighbours_cannot_fix_is_set_aside():
    log, settings = Log(), {"MAX_NEIGHBOURS": 3, "TREND": 1, "CELL_SIZE": 20}
    estimates = cokriging.points(survey(w=OTHER), log, DIAGNOSTIC_FIELDS=True, **settings).estimate
    assert np.abs(estimates - VALUES.mean()).max() < 1.5 * np.ptp(VALUES)
    assert "cokriged without it" in log.text
