"""jazida:variogram, through Processing."""

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException

from jazida.algorithms.variography.formats.model_file import model_from_json
from jazida.algorithms.variography.formats.model_text import parse_model
from support import FIXTURES
from support.jura import jura
from support.qgis_app import Log, point_layer, read_layer, read_raster, run

JURA = jura()
METRES = JURA[["Xloc", "Yloc"]].to_numpy() * 1000 + [500_000, 5_200_000]
GSTAT_LAGS = {"LAG": 150.13, "LAGS": 12}


@pytest.fixture(scope="module")
def soils():
    return point_layer(METRES, Ni=JURA.Ni, Cd=JURA.Cd)


@pytest.fixture(scope="module")
def drillholes():
    """Layers about 12 thick and 300 across, with a nugget of 0.2, in 25 holes."""
    random = np.random.default_rng(0)
    points = np.mgrid[:5, :5, :120].reshape(3, -1).T * [80.0, 80.0, -2.0]
    phases = points / [300, 300, 12] @ random.normal(0, np.sqrt(6), (3, 400)) + random.uniform(0, 7, 400)
    grade = np.cos(phases).sum(axis=1) / np.sqrt(200) + random.normal(0, np.sqrt(0.2), len(points))
    holes = [None, *(f"DH{k // 120}" for k in range(1, len(points)))]
    return {
        "INPUT": point_layer(points, None, z=points[:, 2], grade=grade, hole=holes),
        "FIELD": "grade",
        "Z_FIELD": "z",
    }


def table(log=None, **parameters):
    return read_layer(run("variogram", log, TABLE="memory:", **parameters)["TABLE"])


def fitted(log=None, **parameters):
    return parse_model(run("variogram", log, **parameters)["OUTPUT_MODEL_TEXT"])


@pytest.mark.parametrize(
    ("case", "parameters"),
    [
        ("omnidirectional", {"FIELD": "Ni"}),
        ("directional", {"FIELD": "Ni", "DIRECTIONS": 4, "AZIMUTH": 30}),
        ("overlapping", {"FIELD": "Cd", "DIRECTIONS": 6, "ANGLE_TOLERANCE": 40}),
        ("indicator", {"FIELD": "Cd", "MEASURE": 1, "CUTOFF": 0.8}),
        ("cressie", {"FIELD": "Cd", "MEASURE": 2}),
        ("relative", {"FIELD": "Cd", "MEASURE": 3}),
    ],
)
def test_the_table_agrees_with_gstat(soils, case, parameters):
    expected = pd.read_csv(FIXTURES / "gstat_variograms.csv").query("case == @case").drop(columns="case")
    found = table(INPUT=soils, **GSTAT_LAGS, **parameters)
    np.testing.assert_allclose(found[expected.columns], expected * [1, 1, 1000, 1], rtol=1e-6)


def test_a_table_alone_fits_nothing():
    result = run(
        "variogram",
        INPUT=point_layer([[500, 0], [600, 0]], v=[1, 5]),
        FIELD="v",
        LAG=200,
        LAGS=1,
        TABLE="memory:",
    )
    assert list(result) == ["TABLE"]
    assert read_layer(result["TABLE"]).value.tolist() == [8]


def test_the_default_model_gives_the_map_that_kriging_makes_alone(soils, tmp_path):
    survey = {"INPUT": soils, "FIELD": "Ni"}
    run("variogram", **survey, DIRECTIONS=4, OUTPUT=tmp_path / "model.json")
    for name, model in ("alone", None), ("chained", tmp_path / "model.json"):
        log = Log()
        run("ordinarykriging", log, **survey, MODEL=model, CELL_SIZE=400, OUTPUT=tmp_path / f"{name}.tif")
        assert "fitted to" not in log.text
    np.testing.assert_array_equal(read_raster(tmp_path / "alone.tif"), read_raster(tmp_path / "chained.tif"))


def test_least_squares_agrees_with_gstat(soils):
    result = run("variogram", INPUT=soils, FIELD="Ni", **GSTAT_LAGS, SHAPE=1, STRUCTURES=1)
    model = parse_model(result["OUTPUT_MODEL_TEXT"])
    expected = pd.read_csv(FIXTURES / "gstat_variograms_fitted.csv", index_col="shape").loc["spherical"]
    np.testing.assert_allclose(
        [model.nugget, model.structures[0].sill, model.anisotropy.major / 1000], expected, rtol=2e-3
    )
    assert result["AIC"] < run("variogram", INPUT=soils, FIELD="Ni", **GSTAT_LAGS, SHAPE=6)["AIC"]


@pytest.mark.parametrize("measure", range(6))
def test_every_measure_saves_a_model_at_the_variance_of_what_it_models(soils, measure, tmp_path):
    run(
        "variogram",
        INPUT=soils,
        FIELD="Cd",
        MEASURE=measure,
        FIT=1,
        OUTPUT=tmp_path / "m.json",
        REPORT=tmp_path / "r.html",
    )
    model, origin = model_from_json((tmp_path / "m.json").read_bytes())
    assert model.sill == pytest.approx(0.25 if measure == 1 else JURA.Cd.var(), rel=0.2)
    assert origin.transform == (f"indicator at {JURA.Cd.median():g}" if measure == 1 else "none")
    assert "Akaike" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_parameters_are_held(soils):
    start = "10.12345 nugget + 1 spherical(400) + 1 spherical(1000)"
    model = fitted(INPUT=soils, FIELD="Ni", MODEL_TEXT=start, HOLD="nugget range1")
    assert (model.nugget, model.structures[0].ellipsoid.major) == (10.12345, 400)
    assert model.sill == pytest.approx(80, rel=0.1)
    assert fitted(INPUT=soils, FIELD="Ni", MODEL_TEXT=start, HOLD="all", DIRECTIONS=4) == parse_model(start)


def test_drillholes_give_a_nugget_and_a_vertical_range(drillholes, tmp_path):
    log = Log()
    result = run(
        "variogram",
        log,
        **drillholes,
        HOLE_FIELD="hole",
        FIT=1,
        DIRECTIONS=4,
        VERTICAL_LAG=2,
        SHAPE=3,
        STRUCTURES=1,
        TABLE="memory:",
        REPORT=tmp_path / "r.html",
    )
    model, rows = parse_model(result["OUTPUT_MODEL_TEXT"]), read_layer(result["TABLE"])
    assert model.nugget == pytest.approx(0.2, rel=0.2)
    assert model.anisotropy.vertical == pytest.approx(12, rel=0.25)
    assert model.anisotropy.minor > 150
    assert rows.query("direction == 'downhole'").pairs.iloc[0] == 25 * 119 - 1
    assert rows.query("direction == 'vertical'").pairs.iloc[0] == 25 * 119
    assert "1 samples name no hole" in log.text


def test_a_3d_fit_without_directions_draws_a_warning(drillholes):
    log = Log()
    fitted(log, **drillholes, FIT=1)
    assert "No vertical range was fitted" in log.text


def test_one_level_in_3d_is_the_same_as_2d():
    layer = point_layer(METRES, Ni=JURA.Ni, z=np.full(len(JURA), 700.0))
    flat, level = (table(INPUT=layer, FIELD="Ni", DIRECTIONS=3, **GSTAT_LAGS, Z_FIELD=z) for z in (None, "z"))
    pd.testing.assert_frame_equal(flat, level)


def test_unusable_rows_are_as_if_deleted_and_text_is_read(soils):
    texts = [f" {value}".replace(".", ",") for value in JURA.Ni] + [None, "n.a.", "-999"]
    layer = point_layer(np.vstack([METRES, METRES[:3] + 7]), Ni=texts)
    log = Log()
    pd.testing.assert_frame_equal(
        table(log, INPUT=layer, FIELD="Ni", MISSING_VALUE=-999), table(INPUT=soils, FIELD="Ni")
    )
    assert "3 of 362 rows skipped" in log.text


def test_lags_are_in_metres_across_the_antimeridian():
    layer = point_layer([[179.995, 0], [-179.995, 0]], "EPSG:4326", v=[1, 2])
    assert table(INPUT=layer, FIELD="v", LAG=500, LAGS=4).distance.tolist() == pytest.approx(
        [1113], rel=0.005
    )


@pytest.mark.parametrize("fit", [0, 1])
def test_noise_draws_a_warning(fit):
    random, log = np.random.default_rng(0), Log()
    fitted(
        log,
        INPUT=point_layer(random.uniform(0, 1000, (400, 2)), v=random.normal(size=400)),
        FIELD="v",
        FIT=fit,
    )
    assert "little more than the mean" in log.text


def test_markup_in_a_field_name_stays_text(tmp_path):
    name, report = "<b>$\\Ni$</b>", tmp_path / "relatório [1] 地.html"
    run("variogram", INPUT=point_layer(METRES, **{name: JURA.Ni}), FIELD=name, FIT=1, REPORT=report)
    page = report.read_text(encoding="utf-8")
    assert "<b>" not in page
    assert "&lt;b&gt;" in page


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"LAG": 0.01, "LAGS": 3}, r"No pairs.*359 samples are typically \d"),
        ({"LAG": 1000, "LAGS": 2, "FIT": 1}, "Only 2 lags"),
        ({"MEASURE": 1, "CUTOFF": 1000}, "constant"),
        ({"DIP": -30}, "Z_FIELD"),
        ({"HOLD": "nugget"}, "starting model"),
        ({"MODEL_TEXT": "1 spherical(5)", "SHAPE": 2}, "its own structures"),
        ({"MODEL_TEXT": "1 sperical(5)"}, "character 3"),
    ],
)
def test_refusals_name_the_cause_and_leave_no_file(soils, parameters, message, tmp_path):
    with pytest.raises(QgsProcessingException, match=message) as refusal:
        run(
            "variogram",
            INPUT=soils,
            FIELD="Ni",
            **parameters,
            TABLE=tmp_path / "t.csv",
            OUTPUT=tmp_path / "m.json",
        )
    assert "Traceback" not in str(refusal.value)
    assert not list(tmp_path.iterdir())


def test_cancelling_leaves_an_earlier_model_whole(soils, tmp_path):
    (tmp_path / "m.json").write_text("earlier")
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 65 and log.cancel())
    run("variogram", log, INPUT=soils, FIELD="Ni", FIT=1, DIRECTIONS=4, OUTPUT=tmp_path / "m.json")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]
