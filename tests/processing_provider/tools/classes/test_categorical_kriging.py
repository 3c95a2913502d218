import numpy as np
import pytest
from numpy.testing import assert_allclose
from osgeo import gdal
from qgis.core import QgsProcessingException

from jazida.algorithms.rasters.raster_format import PROPORTIONS_KEY
from support.estimators import ESTIMATORS, MODEL, POINTS, PROBES, VALUES, Estimator, survey
from support.jura import jura
from support.qgis_app import point_layer, read_layer, read_raster, run

NAMES = ["basalt", "granite", "schist"]
CODES = np.searchsorted([4.5, 5.5], VALUES)
ROCKS = np.array(NAMES)[CODES].tolist()
FIELDS = tuple(f"p_{name}" for name in NAMES)
tool = Estimator("categoricalkriging", {"FIELD": "v", "MODEL_TEXT": MODEL}, ("OUTPUT",), FIELDS)


def test_names_codes_shares_and_grades_all_give_the_kriged_indicators():
    kriged = np.column_stack([ESTIMATORS[0].at(survey(1.0 * (code == CODES)))[:, 0] for code in range(3)])
    assert kriged.min() < 0
    expected = kriged.clip(0, 1) / kriged.clip(0, 1).sum(axis=1, keepdims=True)
    shares = survey(**dict(zip(NAMES, 100 * np.eye(3)[CODES].T)))
    for layer, settings, fields in [
        (survey(ROCKS), {}, FIELDS),
        (survey(5.0 + 5 * CODES), {}, ["p_5", "p_10", "p_15"]),
        (shares, {"FIELD": None, "FIELDS": NAMES[::-1]}, FIELDS),
        (survey(), {"CUTOFFS": "5.5; 4.5"}, ["p_class_1", "p_class_2", "p_class_3"]),
    ]:
        table = tool.points(layer, TARGETS=point_layer(PROBES), **settings)
        assert_allclose(table.filter(like="p_"), expected, atol=1e-12)
        assert list(table.filter(like="p_")) == list(fields)


def test_the_raster_names_its_classes_and_records_their_weighted_proportions(tmp_path):
    weights, path = 1.0 + CODES, tmp_path / "rocks.tif"
    tool.run(survey(ROCKS, w=weights), WEIGHT_FIELD="w", CELL_SIZE=50, OUTPUT=path)
    dataset, bands = gdal.Open(str(path)), read_raster(path)
    assert [dataset.GetRasterBand(n).GetDescription() for n in (1, 2, 3)] == NAMES
    recorded = np.array(dataset.GetMetadataItem(PROPORTIONS_KEY).split(), dtype=float)
    assert_allclose(recorded, np.bincount(CODES, weights) / weights.sum())
    assert bands.min() >= 0
    assert_allclose(bands.sum(axis=0), 1, rtol=1e-6)


@pytest.mark.parametrize(("rule", "expected"), [(0, [1 / 3, 0, 2 / 3]), (1, [1, 0, 0])])
def test_duplicates_of_different_classes(log, rule, expected):
    layer = survey(["basalt", *ROCKS[1:], "schist", "schist"], [*POINTS, POINTS[0], POINTS[0]])
    assert_allclose(tool.at(layer, log, targets=POINTS[:1], DUPLICATES=rule)[0], expected, atol=1e-9)
    assert "At 1 locations the samples differ in class" in log.text


def test_a_class_with_one_sample_borrows_a_model_and_keeps_its_surroundings(log, tmp_path):
    targets = point_layer(
        [POINTS[0], POINTS[0] + 10, POINTS[np.hypot(*(POINTS - POINTS[0]).T).argmax()] + 10]
    )
    layer = survey(["<b>dyke", *ROCKS[1:]])
    table = tool.points(layer, log, TARGETS=targets, MODEL_TEXT=None, REPORT=tmp_path / "report.html")
    on, beside, far = table["p_<b>dyke"]
    assert on == pytest.approx(1) and beside > 0.3 and far < 0.03
    assert "Only one sample belongs to <b>dyke" in " ".join(log.warnings)
    assert "<b>" not in (tmp_path / "report.html").read_text("utf-8")


def test_an_empty_class_does_not_stop_the_others(log):
    layer = survey(**dict(zip(NAMES, [1.0 * (VALUES < 5), 0 * VALUES, 1.0 * (VALUES >= 5)])))
    result = tool.at(layer, log, FIELD=None, FIELDS=NAMES, MODEL_TEXT=None)
    assert (result[:, 1] == 0).all() and np.ptp(result[:, 0]) > 0.5
    assert "No sample belongs to granite" in " ".join(log.warnings)


def test_cross_validation_is_a_run_without_the_sample():
    results = tool.run(survey(ROCKS), CROSS_VALIDATION="memory:")
    table = read_layer(results["CROSS_VALIDATION"])
    assert_allclose(
        table[list(FIELDS)][:1], tool.at(survey(ROCKS[1:], POINTS[1:]), targets=POINTS[:1]), atol=1e-9
    )
    assert list(table["observed"]) == ROCKS
    assert results["AGREEMENT"] == (table["observed"] == table["estimate"]).mean()


def test_samples_that_cannot_be_validated(log, tmp_path):
    results = tool.run(
        None, log, CUTOFFS="5", RADIUS=1, CROSS_VALIDATION="memory:", REPORT=tmp_path / "r.html"
    )
    assert (results["VALIDATED"], results["AGREEMENT"]) == (0, None)
    assert read_layer(results["CROSS_VALIDATION"])["estimate"].isna().all()


def test_jura_rock_types_with_default_settings():
    layer = point_layer(1000 * jura()[["Xloc", "Yloc"]], None, Rock=jura()["Rock"])
    results = run("categoricalkriging", INPUT=layer, FIELD="Rock", CROSS_VALIDATION="memory:")
    print(f"Rock: {results['AGREEMENT']:.1%} against {results['BASELINE_AGREEMENT']:.1%}")
    assert results["AGREEMENT"] > 0.8 > 2 * results["BASELINE_AGREEMENT"]
    assert (
        "cubic" not in results["OUTPUT_MODEL_TEXT"]
    )  # it would overshoot far beyond 0 and 1 between samples


@pytest.mark.parametrize(
    ("cells", "settings", "message"),
    [
        (["granite"] * 40, {}, "constant"),
        ([None] * 40, {}, "only 0 of 40"),
        (VALUES, {}, "give CUTOFFS"),
        (ROCKS, {"FIELD": None}, "Choose a class field"),
        (ROCKS, {"FIELDS": ["v", "w"]}, "Clear FIELDS"),
        (ROCKS, {"DUPLICATES": 2}, "no highest"),
        ([0.5] * 39 + [0.2], {"FIELD": None, "FIELDS": ["v", "w"]}, "row 40 they sum to 0.7"),
    ],
)
def test_refusals(cells, settings, message):
    with pytest.raises(QgsProcessingException, match=message):
        tool.at(survey(cells, w=[0.5] * 40), **settings)
