"""A bias is found whatever the values' sign, none is invented by a support, and no check passes unrun."""

import numpy as np
import pandas as pd
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from support import FIXTURES
from support.qgis_app import Log, make_raster, point_layer, read_layer, run

CELLS = (0, 25, 0, 1000, 0, -25)
CENTRES = np.stack(np.meshgrid(np.arange(12.5, 1000, 25), np.arange(987.5, 0, -25)), -1)
POINTS = np.random.default_rng(0).uniform(0, 1000, (300, 2))
NOISE = pd.read_csv(FIXTURES / "cases" / "noise_with_mass.csv")
WEIGHTED = np.average(NOISE.si, weights=NOISE.mass)
FLAT = {"MODEL_TEXT": "1 nugget", "CELL_SIZE": 20, "SUPPORT_FIELD": "mass"}


def waves(places):
    return np.sin(places[..., 0] * np.pi / 250) + np.sin(places[..., 1] * np.pi / 250)  # mean 0, deviation 1


def layer(table):
    return point_layer(table[["x", "y"]], **table.drop(columns=["x", "y"]).to_dict("list"))


def validate(samples, field="v", log=None, **settings):
    return run("validateestimate", log, INPUT=samples, FIELDS=[field], OUTPUT="memory:", **settings)


@pytest.fixture
def check(tmp_path):
    def check(values, estimates, points=POINTS, **settings):
        raster = make_raster(tmp_path / f"{len(list(tmp_path.iterdir()))}.tif", estimates, CELLS)
        return validate(point_layer(points, v=values), ESTIMATES=[raster], **settings)

    return check


def test_one_negative_sample_hides_no_bias():
    samples, blocks = (
        pd.read_csv(FIXTURES / "cases" / f"biased_{name}.csv") for name in ("samples", "blocks")
    )
    given = {"BLOCKS": layer(blocks), "BLOCK_FIELDS": ["cu"]}
    found, clean = (
        validate(layer(samples.assign(cu=cu)), "cu", **given) for cu in (samples.cu, samples.cu.abs())
    )
    assert "It is biased high" in found["VERDICT"] and "No fault" not in found["VERDICT"]
    assert found["BIAS"] == pytest.approx(clean["BIAS"], abs=0.1)


@pytest.mark.parametrize("mean", [-3, -0.6, 0, 0.6])
def test_signed_values_pass_when_right_and_fail_when_shifted(check, mean):
    values, truth = mean + waves(POINTS), mean + waves(CENTRES)
    right = check(values, truth)
    assert (right["FAULTS"], right["UNCHECKED"]) == (0, 0)
    for shift, way in ((0.17, "high"), (-0.17, "low")):
        found = check(values, truth + shift)
        assert f"biased {way}" in found["VERDICT"] or "may be biased" in found["VERDICT"]
        assert read_layer(found["OUTPUT"]).bias[0] == pytest.approx(shift, abs=0.02)
        assert found["BIAS"] == (pytest.approx(100 * shift / abs(mean), rel=0.15) if mean else None)


def test_values_around_zero_that_are_all_too_large(check):
    assert "highs and lows are exaggerated" in check(waves(POINTS), 1.4 * waves(CENTRES))["VERDICT"]


def test_the_luck_of_signed_noise_is_no_bias(check):
    surveys = np.random.default_rng(1).normal(size=(8, len(POINTS)))
    assert [check(each, np.full((40, 40), each.mean()))["FAULTS"] for each in surveys] == [0] * 8


def test_one_negative_sample_excuses_no_lower_cell(check):
    values, estimates = np.append(-0.001, 3 + waves(POINTS[1:])), 3 + waves(CENTRES)
    estimates[0, 0] = -0.2
    assert "1 of 1,600 cells are negative" in check(values, estimates)["VERDICT"]


def test_swaths_with_too_few_samples_are_not_said_to_pass(check):
    found = check(30 + waves(POINTS[:150]), 30 + waves(CENTRES), POINTS[:150], SWATHS=40)
    sparse = check(np.tile([29.9, 30.1], 8), np.full((40, 40), 30.0), points=POINTS[:16], TOLERANCE=50)
    for each in (found, sparse):
        passed, _, skipped = each["VERDICT"].partition("Not checked, because most cells lie in swaths")
        assert each["UNCHECKED"] == 2 and "swaths along X and swaths along Y" in skipped
        assert "swaths along" not in passed


@pytest.mark.parametrize(
    ("tool", "settings"),
    [
        ("ordinarykriging", {"FIELD": "si"}),
        ("ilrkriging", {"FIELDS": ["fe", "si"]}),
        ("ilrsimulation", {"FIELDS": ["fe", "si"], "BLOCK_POINTS": 4, "REALIZATIONS": 2, "CELL_SIZE": 50}),
    ],
)
def test_a_raster_brings_its_support(tool, settings, tmp_path):
    made = run(tool, INPUT=layer(NOISE), **{**FLAT, **settings}, OUTPUT=tmp_path / "a.tif")["OUTPUT"]
    found = validate(layer(NOISE), "si", ESTIMATES=[made], OUTPUT_SWATHS="memory:")
    assert "biased" not in found["VERDICT"] and "locally" not in found["VERDICT"]
    assert [found["NEAREST_MEAN"], found["DECLUSTERED_MEAN"]] == pytest.approx([WEIGHTED] * 2, rel=0.05)
    assert read_layer(found["OUTPUT"]).naive[0] == pytest.approx(WEIGHTED)
    assert read_layer(found["OUTPUT_SWATHS"]).nearest.mean() == pytest.approx(WEIGHTED, rel=0.06)


@pytest.fixture
def kriged(tmp_path):
    outputs = {"OUTPUT": tmp_path / "a.tif", "OUTPUT_POINTS": tmp_path / "a.gpkg"}
    return run("ordinarykriging", INPUT=layer(NOISE), FIELD="si", **FLAT, **outputs)


def test_an_estimate_that_records_no_support_takes_it_from_the_setting(kriged):
    dataset = gdal.Open(kriged["OUTPUT"], gdal.GA_Update)
    dataset.SetMetadata({})
    dataset = None
    points = {"BLOCKS": kriged["OUTPUT_POINTS"], "BLOCK_FIELDS": ["estimate"]}
    for given in ({"ESTIMATES": [kriged["OUTPUT"]]}, points):
        log = Log()
        assert "set SUPPORT_FIELD" in validate(layer(NOISE), "si", log, **given)["VERDICT"]
        assert ("seems to have been kriged with a support" in log.text) == (given is points)
        assert validate(layer(NOISE), "si", **given, SUPPORT_FIELD="mass")["FAULTS"] == 0


def test_a_support_excuses_no_real_bias_and_each_raster_has_its_own(kriged, tmp_path):
    unweighted = {**FLAT, "SUPPORT_FIELD": None, "OUTPUT": tmp_path / "b.tif"}
    plain = run("ordinarykriging", INPUT=layer(NOISE), FIELD="si", **unweighted)["OUTPUT"]
    both = [kriged["OUTPUT"], plain]
    table = read_layer(validate(layer(NOISE), "si", ESTIMATES=both, REPORT=tmp_path / "r.html")["OUTPUT"])
    assert table.support.tolist() == ["mass", ""]
    assert table.naive.tolist() == pytest.approx([WEIGHTED, NOISE.si.mean()])
    assert "biased low" in validate(layer(NOISE), "si", ESTIMATES=[plain], SUPPORT_FIELD="mass")["VERDICT"]


def test_a_support_that_the_samples_lack_leaves_the_mean_unchecked(kriged):
    renamed = layer(NOISE.rename(columns={"mass": "kg"}))
    found = validate(renamed, "si", ESTIMATES=[kriged["OUTPUT"]])
    assert (found["FAULTS"], found["UNCHECKED"], found["BIAS"]) == (0, 3, None)
    assert "weighted by mass, which the samples lack" in found["VERDICT"]
    assert validate(renamed, "si", ESTIMATES=[kriged["OUTPUT"]], SUPPORT_FIELD="kg")["UNCHECKED"] == 0
    with pytest.raises(QgsProcessingException, match="run of its own"):
        validate(renamed, "kg", ESTIMATES=[kriged["OUTPUT"]], SUPPORT_FIELD="kg")


def test_parts_in_different_units_close(tmp_path):
    columns = {"Fe_%": 50 + waves(POINTS), "Ga_ppm": 90 + waves(POINTS) ** 2}
    samples, fields = point_layer(POINTS, **columns), list(columns)
    settings = {"MODEL_TEXT": "1 spherical(300)", "CELL_SIZE": 100, "OUTPUT": tmp_path / "a.tif"}
    made = run("ilrkriging", INPUT=samples, FIELDS=fields, **settings)["OUTPUT"]
    assert "close in every cell" in validate(samples, "Fe_%", ESTIMATES=[made])["VERDICT"]


def test_samples_without_mass_count_for_nothing(kriged):
    empty = NOISE[:40].assign(x=NOISE.x[:40] + 1, mass=[0, np.nan] * 20, si=99.0)
    found = (
        validate(layer(each), "si", ESTIMATES=[kriged["OUTPUT"]])
        for each in (NOISE, pd.concat([empty, NOISE]))
    )
    assert next(found)["NEAREST_MEAN"] == pytest.approx(next(found)["NEAREST_MEAN"])
