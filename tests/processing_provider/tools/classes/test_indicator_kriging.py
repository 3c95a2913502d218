import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from osgeo import gdal
from qgis.core import QgsProcessingException

from support import FIXTURES
from support.estimators import MODEL, POINTS, PROBES, VALUES, Estimator, survey
from support.field_data import field_data
from support.jura import jura
from support.qgis_app import point_layer, read_layer, read_raster, run

tool = Estimator("indicatorkriging", {"FIELD": "v", "MODEL_TEXT": MODEL}, fields=("estimate", "std_dev"))


def jura_lead(rows=slice(None)):
    return point_layer(1000 * jura()[["Xloc", "Yloc"]][rows], None, v=jura()["Pb"][rows])


def kola_copper():
    table = pd.read_csv(field_data("kola_chorizon.csv"))
    return point_layer(table[["XCOO", "YCOO"]], "EPSG:32635", v=table["Cu"])


@pytest.mark.parametrize("layer", [jura_lead, kola_copper])
def test_default_intervals_cover_what_they_claim(layer):
    results = run("indicatorkriging", INPUT=layer(), FIELD="v", CROSS_VALIDATION="memory:")
    table = read_layer(results["CROSS_VALIDATION"])
    assert results["COVERAGE_80"] == table["observed"].between(table["q10"], table["q90"]).mean()
    print(f"{layer.__name__}: {results['COVERAGE_80']:.1%} and {results['COVERAGE_95']:.1%}")
    assert 0.75 <= results["COVERAGE_80"] <= 0.85
    # The histogram alone would cover as well, with wider intervals.
    assert (table["q90"] - table["q10"]).median() < 0.85 * np.ptp(
        table["observed"].quantile([0.1, 0.9]).values
    )


@pytest.mark.parametrize(("kriging", "case"), [(0, "ordinary_3"), (1, "simple_3")])
def test_exceedance_is_gstats(kriging, case):
    sites = point_layer(1000 * (jura()[["Xloc", "Yloc"]][259:] + np.array([0.00013, 0.00007])), None)
    settings = {"MODEL_TEXT": "0.02 nugget + 0.2 spherical(900)", "KRIGING": kriging, "EQUAL_WEIGHTS": True}
    table = tool.points(jura_lead(slice(259)), TARGETS=sites, CUTOFFS="70", **settings)
    assert_allclose(
        table["gt_70"], 1 - pd.read_csv(FIXTURES / "gstat_indicators.csv")[case].clip(0, 1), atol=1e-6
    )


def test_far_from_samples_simple_kriging_gives_the_weighted_histogram():
    weights = np.where(VALUES > 5, 3.0, 1.0)
    result = tool.at(survey(w=weights), targets=PROBES[:1] + 5000, KRIGING=1, WEIGHT_FIELD="w")
    repeated = np.repeat(VALUES, weights.astype(int))
    assert_allclose(result[0], [repeated.mean(), repeated.std()])


def test_rasters_hold_the_point_fields(tmp_path):
    fields = {
        "OUTPUT": ["estimate"],
        "MEDIAN": ["q50"],
        "STD_DEV": ["std_dev"],
        "IQR": ["iqr"],
        "EXCEEDANCE": ["gt_4_5", "gt_5", "gt_6"],
        "QUANTILES": ["q25", "q50", "q75"],
    }
    paths = {name: tmp_path / f"{name}.tif" for name in fields}
    table = tool.points(CELL_SIZE=200, CUTOFFS="4,5; 5; 6", PROBABILITIES="0.75 0.5 0.25", **paths)
    for name, path in paths.items():
        assert_allclose(read_raster(path).reshape(-1, len(table)).T, table[fields[name]], rtol=1e-6)
    assert_allclose(table["iqr"], table["q75"] - table["q25"])
    assert ((table["median"] > 5) == (table["gt_5"] > 0.5)).all()
    dataset = gdal.Open(str(paths["EXCEEDANCE"]))
    assert dataset.GetRasterBand(1).GetDescription() == "P(v > 4.5)"


def test_unordered_repeated_and_idle_cutoffs(log):
    targets = point_layer(PROBES)
    table = tool.points(None, log, TARGETS=targets, CUTOFFS="6; 99; 5; 6; -1")
    expected = tool.points(TARGETS=targets, CUTOFFS="5; 6")
    assert_allclose(table[expected.columns], expected)
    assert (table["gt_m1"] == 1).all() and (table["gt_99"] == 0).all()
    assert "rising order, each once: -1; 5; 6; 99" in log.text
    assert "on one side of -1; 99" in log.text and "lies in one class of CUTOFFS" in log.text


def test_a_block_is_explained_and_is_the_mean_of_its_points(log):
    settings = {"CUTOFFS": "5", "MODEL_TEXT": "0.5 nugget + 0.5 exponential(900)"}
    block = tool.at(None, log, targets=PROBES[:1], CELL_SIZE=100, BLOCK_POINTS=2, **settings)
    points = tool.at(targets=PROBES[0] + np.array([[x, y] for x in (-25, 25) for y in (-25, 25)]), **settings)
    assert block[0, 0] == pytest.approx(points[:, 0].mean())
    assert "not the chance that its mean grade" in log.text


def test_a_model_for_each_cutoff_is_reported_saved_and_used_again(log, tmp_path):
    path, report = tmp_path / "models.json", tmp_path / "report.html"
    cutoffs = f"4.7; 5.3; {np.sort(VALUES)[-2]}; 99"
    fitted = tool.at(None, log, MODEL_TEXT=None, MODELS=0, CUTOFFS=cutoffs, OUTPUT_MODEL=path, REPORT=report)
    assert [entry["name"] for entry in json.loads(path.read_text("utf-8"))["model"]][:2] == [
        "v ≤ 4.7",
        "v ≤ 5.3",
    ]
    assert f"Too few samples to fit a model to v ≤ {np.sort(VALUES)[-2]}:" in log.text
    assert_allclose(tool.at(MODEL_TEXT=None, MODEL=path, CUTOFFS=cutoffs), fitted)
    for part in "Indicator variograms", "needed repair", "Do the intervals hold":
        assert part in report.read_text("utf-8")
    with pytest.raises(QgsProcessingException, match="no model for 'v ≤ 5'"):
        tool.at(MODEL_TEXT=None, MODEL=path, CUTOFFS="5")


def test_narrow_intervals_draw_a_warning(log):
    noise = np.random.default_rng(0).random(40)
    tool.run(survey(noise, POINTS), log, MAX_NEIGHBOURS=1, CROSS_VALIDATION="memory:")
    assert any("too narrow" in warning for warning in log.warnings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"CUTOFFS": "50; 99"}, "none of CUTOFFS"), ({"PROBABILITIES": "90"}, "write 0.9")],
)
def test_refusals(settings, message):
    with pytest.raises(QgsProcessingException, match=message):
        tool.at(**settings)


def test_the_report_judges_the_probabilities_themselves(tmp_path):
    points = 1000 + 10.0 * np.indices((10, 10)).reshape(2, -1).T
    settings = {
        "FIELD": "v",
        "CUTOFFS": "1045",
        "MODEL_TEXT": "1 spherical(60)",
        "REPORT": tmp_path / "r.html",
    }
    run("indicatorkriging", INPUT=point_layer(points, v=points[:, 0]), **settings)
    (skill,) = re.findall(r"v &gt; 1045 \((\d+)%\) well", (tmp_path / "r.html").read_text(encoding="utf-8"))
    assert 80 < int(skill) < 100  # only the two columns beside the step are in doubt: a fifth of the survey
