import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from support.estimators import ELEVATIONS, ORIGIN, POINTS, PROBES, VALUES, survey
from support.qgis_app import Log, point_layer, read_layer, read_raster, run

MODEL = "0.1 nugget + 0.4 spherical(200) + 0.5 spherical(900)"
PARTS = ["mean", "struct_1", "struct_2", "nugget"]
TEMPORARY = "TEMPORARY_OUTPUT"


def points(tool="factorialkriging", layer=None, log=None, **parameters):
    usual = {"FIELD": "v", "MODEL_TEXT": MODEL, "TARGETS": point_layer(np.vstack([POINTS[:3], PROBES]))}
    results = run(tool, log, INPUT=layer or survey(), OUTPUT_POINTS="memory:", **{**usual, **parameters})
    return read_layer(results["OUTPUT_POINTS"])


@pytest.mark.parametrize("settings", [{}, {"MAX_NEIGHBOURS": 12}, {"BLOCK_POINTS": 3, "CELL_SIZE": 50}])
def test_point_fields_add_up_to_ordinary_kriging(settings):
    found, ordinary = points(**settings), points("ordinarykriging", **settings).estimate.to_numpy()
    assert found[PARTS].sum(axis=1).to_numpy() == pytest.approx(ordinary, abs=1e-9)
    assert (found.background + found.anomaly + found.nugget).to_numpy() == pytest.approx(ordinary, abs=1e-9)
    assert found.anomaly.equals(found.struct_1)


def test_named_bands_of_blocks_in_3d_add_up_and_share_their_gaps():
    settings = {
        "INPUT": survey(z=ELEVATIONS),
        "FIELD": "v",
        "Z_FIELD": "z",
        "MODEL_TEXT": MODEL,
        "RADIUS": 120,
    }
    settings.update(CELL_SIZE=100, Z_MIN=0, Z_MAX=60, CELL_HEIGHT=30, BLOCK_POINTS=2, OUTPUT=TEMPORARY)
    results = run("factorialkriging", ANOMALY=TEMPORARY, **settings)
    ordinary, bands = (
        read_raster(run("ordinarykriging", **settings)["OUTPUT"]),
        read_raster(results["OUTPUT"]),
    )
    assert np.isnan(ordinary).any()
    np.testing.assert_allclose(bands.reshape(4, *ordinary.shape).sum(axis=0), ordinary, rtol=1e-5)
    np.testing.assert_array_equal(read_raster(results["ANOMALY"]), bands[2:4])
    dataset = gdal.Open(results["OUTPUT"])
    assert dataset.GetRasterBand(3).GetDescription() == "v structure 1, spherical (200), z = 15"


def test_logarithms_give_a_background_in_the_fields_units():
    found, plain = points(layer=survey(10**VALUES), LOGARITHM=True), points()
    assert found.anomaly.to_numpy() == pytest.approx(plain.anomaly.to_numpy())
    assert found.background.to_numpy() == pytest.approx(10 ** plain.background.to_numpy())


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"LOGARITHM": True}, "no logarithm"),
        ({"FIELD": None}, "FIELD is blank"),
        ({"LOCAL_RANGE": 5}, "shortest"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(QgsProcessingException, match=words):
        points(layer=survey(VALUES - 5), **settings)


@pytest.mark.parametrize(
    ("model", "words"),
    [("1 nugget", "pure nugget"), ("0.1 nugget + 1 spherical(300)", "no structure longer")],
)
def test_a_model_without_two_scales_is_explained(model, words):
    log = Log()
    assert points(log=log, MODEL_TEXT=model).estimate[:3].tolist() == pytest.approx(VALUES[:3])
    assert words in " ".join(log.warnings)


def test_an_automatic_model_without_a_local_scale_is_split_and_saved(tmp_path):
    random, log, path = np.random.default_rng(0), Log(), tmp_path / "model.json"
    sites = random.random((80, 2)) * 1000
    layer = survey(
        np.sin(sites[:, 0] / 150) + np.cos(sites[:, 1] / 150) + random.normal(0, 0.05, 80), ORIGIN + sites
    )
    found = points(layer=layer, log=log, MODEL_TEXT=None, OUTPUT_MODEL=path, LOCAL_RANGE=200)
    assert "no separate local scale" in " ".join(log.warnings)
    assert np.corrcoef(found.background, found.estimate)[0, 1] > 0.98
    assert found.equals(points(layer=layer, MODEL_TEXT=None, MODEL=path))
    assert list(tmp_path.iterdir()) == [path]


def test_several_fields_with_gaps_give_factors_and_a_report(tmp_path):
    other = np.where(np.arange(40) % 7, 30 - 2 * VALUES + np.sin(np.arange(40)), np.nan)
    text = "v, w: [0.1 0; 0 0.4] nugget + [0.4 -0.8; -0.8 1.6] spherical(200) + [0.5 0; 0 2] spherical(900)"
    settings = {"layer": survey(w=other), "MODEL_TEXT": text}
    found = points(FIELD=None, FIELDS=["w", "v"], REPORT=tmp_path / "report.html", **settings)
    cokriged = points("cokriging", FIELD="w", SECONDARY_FIELDS=["v"], **settings).estimate.to_numpy()
    assert found[[f"w_{part}" for part in PARTS]].sum(axis=1).to_numpy() == pytest.approx(cokriged, abs=1e-9)
    assert [name for name in found if "_f" in name] == ["s1_f1", "s2_f1", "s2_f2"]
    assert np.corrcoef(found.w_anomaly, found.v_anomaly)[0, 1] == pytest.approx(-1)
    assert "% of its scale" in (tmp_path / "report.html").read_text(encoding="utf-8")
