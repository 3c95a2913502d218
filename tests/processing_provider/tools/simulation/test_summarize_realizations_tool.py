import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from jazida.algorithms.rasters import raster
from support.qgis_app import Log, make_raster, point_layer, read_raster, run
from support.stacks import CELLS, band_names, make_stack

GRADES = ["OUTPUT", "STD_DEV", "QUANTILES", "EXCEEDANCE"]
ROCKS = np.array([[1, 3, np.nan], [1, 1, np.nan], [3, 1, np.nan], [1, 3, np.nan]]).reshape(4, 1, 1, 1, 3)


def summarize(stack, outputs, log=None, **settings):
    return run(
        "summarizerealizations", log, INPUT=stack, **dict.fromkeys(outputs, "TEMPORARY_OUTPUT"), **settings
    )


def test_a_case_worked_by_hand(tmp_path):
    values = np.tile(np.arange(21.0) / 10, (3, 1)).T
    values[4, 1], values[:, 2] = np.nan, np.nan
    log, stack = Log(), make_stack(tmp_path / "a.tif", values.reshape(21, 1, 1, 1, 3))
    made = summarize(stack, GRADES, log, CUTOFFS="1,55; 0,1", REPORT=tmp_path / "report.html")
    found = np.concatenate([read_raster(made[output])[:, 0] for output in GRADES])
    np.testing.assert_allclose(found[:, 0], [1, np.sqrt(0.385), 0.2, 1.8, 19 / 21, 5 / 21], rtol=1e-6)
    assert np.isnan(found[:, 1:]).all()
    assert band_names(made["EXCEEDANCE"]) == ["P(Cu > 0.1)", "P(Cu > 1.55)"]
    assert [warning[:7] for warning in log.warnings] == ["1 cells"]
    assert "from 0.2 to 1.8 in 80%" in (tmp_path / "report.html").read_text()


def test_parts_in_3d_are_kept_apart_however_the_raster_is_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(raster, "WINDOW_VALUES", 3000)
    values = np.random.default_rng(0).lognormal(size=(5, 2, 3, 70, 66))
    stack = make_stack(tmp_path / "a.tif", values, ["Fe", "SiO2"])
    made = summarize(stack, GRADES, CUTOFFS="1 2", PROBABILITIES="0.25 0.5")
    expected = [
        values.sum(axis=0) / 5,
        values.std(axis=0, ddof=1),
        np.sort(values, axis=0)[1:3].swapaxes(0, 1),
        np.stack([(values > cutoff).mean(axis=0) for cutoff in (1, 2)], axis=1),
    ]
    for output, truth in zip(GRADES, expected):
        np.testing.assert_allclose(read_raster(made[output]), truth.reshape(-1, 70, 66), rtol=1e-6)
    assert band_names(made["QUANTILES"])[6] == "SiO2 25% quantile, z = 2.5"
    silica = summarize(stack, ["OUTPUT"], VARIABLE="sio2")["OUTPUT"]
    np.testing.assert_allclose(read_raster(silica), expected[0][1], rtol=1e-6)


def test_class_frequencies_feed_dynamic_classification(tmp_path):
    stack = make_stack(tmp_path / "a.tif", ROCKS, ["rock"], ["clay", "ore", "sand"])
    made = summarize(stack, ["OUTPUT", "COMMONEST", "STD_DEV"])
    np.testing.assert_array_equal(read_raster(made["OUTPUT"])[:, 0, :2], [[0.75, 0.5], [0, 0], [0.25, 0.5]])
    np.testing.assert_array_equal(read_raster(made["COMMONEST"])[0, 0], [1, 3, np.nan])
    assert band_names(made["OUTPUT"]) == ["clay", "ore", "sand"]
    classes = run("dynamicclassification", INPUT=made["OUTPUT"], OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"]
    np.testing.assert_array_equal(read_raster(classes)[0, 0], [1, 3, np.nan])


def test_classes_are_not_averaged_when_their_names_are_lost(tmp_path):
    gdal.Translate(str(tmp_path / "b.tif"), make_stack(tmp_path / "a.tif", ROCKS), outputType=gdal.GDT_Int16)
    assert band_names(summarize(tmp_path / "b.tif", ["OUTPUT"])["OUTPUT"]) == ["Class 1", "Class 3"]


def test_a_raster_from_elsewhere(tmp_path):
    stack = make_raster(tmp_path / "a.tif", ROCKS[:, 0, 0] - 1, CELLS)
    np.testing.assert_array_equal(read_raster(summarize(stack, ["OUTPUT"])["OUTPUT"])[0, 0], [0.5, 1, np.nan])
    shares = read_raster(summarize(stack, ["OUTPUT"], CLASSES=True)["OUTPUT"])
    np.testing.assert_array_equal(shares[:, 0, 0], [0.75, 0.25])


def test_one_realization(tmp_path):
    log = Log()
    made = summarize(make_stack(tmp_path / "a.tif", np.full((1, 1, 1, 1, 2), 3.0)), GRADES[:3], log)
    assert [read_raster(made[output]).max() for output in GRADES[:3]] == [3, 0, 3]
    assert "too few" in log.warnings[0]


@pytest.mark.parametrize(
    ("value", "settings", "reason"),
    [
        (0.5, {"EXCEEDANCE": "TEMPORARY_OUTPUT"}, "needs CUTOFFS"),
        (0.5, {"PROBABILITIES": "90"}, "write 0.9"),
        (0.5, {"VARIABLE": "Zn"}, "one of: Cu"),
        (0.5, {"CLASSES": True}, "does not hold classes"),
        (np.nan, {}, "No cell"),
    ],
)
def test_refusals(tmp_path, value, settings, reason):
    stack = make_stack(tmp_path / "a.tif", np.full((2, 1, 1, 2, 2), value))
    with pytest.raises(QgsProcessingException, match=reason):
        summarize(stack, [], OUTPUT=tmp_path / "mean.tif", **settings)
    assert not (tmp_path / "mean.tif").exists()


def test_a_simulation_is_summarized_and_its_mean_validated(tmp_path):
    random = np.random.default_rng(0)
    samples = point_layer(
        random.uniform(0, 100, (30, 2)) + np.array([5e5, 5e6]), Cu=random.lognormal(size=30)
    )
    settings = {"MODEL_TEXT": "1 spherical(40)", "CELL_SIZE": 10, "REALIZATIONS": 5, "METHOD": 1}
    stack = run("gaussiansimulation", INPUT=samples, FIELD="Cu", OUTPUT=tmp_path / "a.tif", **settings)[
        "OUTPUT"
    ]
    mean = summarize(stack, ["OUTPUT"])["OUTPUT"]
    assert band_names(mean) == ["Cu mean"]
    np.testing.assert_allclose(read_raster(mean)[0], read_raster(stack).mean(axis=0), rtol=1e-6)
    checked = run(
        "validateestimate", INPUT=samples, FIELDS=["Cu"], ESTIMATES=[stack], OUTPUT="TEMPORARY_OUTPUT"
    )
    assert checked["MEAN"] == pytest.approx(np.nanmean(read_raster(stack)))
