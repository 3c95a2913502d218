import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

from support.estimators import ELEVATIONS, ESTIMATORS, MODEL, ORIGIN, POINTS, VALUES, Estimator, survey
from support.qgis_app import make_raster, read_layer, read_raster

SETTINGS = {"FIELD": "v", "AUXILIARY_FIELDS": ["rock"], "MODEL_TEXT": MODEL, "ONE_MODEL": True}
two_stage = Estimator("twostagekriging", SETTINGS)
ROCK = np.where(VALUES > 5.2, "schist", "granite")
HOLES = np.arange(40.0) // 4


def test_a_fold_gets_what_runs_without_it_give(log, tmp_path):
    """Anything that leaked from the fold, in the tool or the core, would make the two differ."""
    settings = {"AUXILIARY_FIELDS": ["rock", "x"], "MODEL_TEXT": None, "ONE_MODEL": False}
    layer, report = survey(rock=ROCK, x=POINTS[:, 0], hole=HOLES), tmp_path / "report.html"
    results = two_stage.run(
        layer, log, GROUP_FIELD="hole", CROSS_VALIDATION="memory:", REPORT=report, **settings
    )
    table = read_layer(results["CROSS_VALIDATION"])
    assert table.fold.nunique() == 5
    assert (table.groupby("hole").fold.nunique() == 1).all()
    held = (table.fold == 2).to_numpy()
    rest = survey(VALUES[~held], POINTS[~held], rock=ROCK[~held], x=POINTS[~held, 0])
    assert_allclose(
        table[["estimate", "variance"]][held], two_stage.at(rest, targets=POINTS[held], **settings)
    )
    assert_allclose(table.ordinary[held], ESTIMATORS[0].at(rest, targets=POINTS[held], MODEL_TEXT=None)[:, 0])
    ordinary = np.mean((VALUES - table.ordinary) ** 2)
    assert results["ORDINARY_MEAN_SQUARED_ERROR"] == pytest.approx(ordinary)
    winner = "Two-stage" if results["MEAN_SQUARED_ERROR"] < ordinary else "Ordinary"
    assert f"{winner} kriging did better" in report.read_text("utf-8")


def test_probabilities_follow_the_cutoffs_in_any_order(tmp_path):
    layer, path = survey(rock=ROCK), tmp_path / "classes.tif"
    table = two_stage.points(layer, TARGETS=layer, CUTOFFS="5,5; 4,5", PROBABILITIES=path, CELL_SIZE=100)
    assert_allclose(table.filter(like="p_class"), np.eye(3)[np.searchsorted([4.5, 5.5], VALUES)], atol=1e-9)
    assert_allclose(read_raster(path).sum(axis=0), 1, atol=1e-6)


def test_index_rasters_and_their_gaps(log, tmp_path):
    index = np.random.default_rng(0).random((8, 10))
    index[:, 0] = np.nan
    path = make_raster(tmp_path / "index.tif", index, (ORIGIN[0], 100, 0, ORIGIN[1] + 800, 0, -100))
    column, row = ((POINTS - ORIGIN) // 100).astype(int).T
    layer = survey(np.nan_to_num(index[7 - row, column], nan=99.0))
    settings = {"AUXILIARY_FIELDS": None, "INDEX_RASTERS": [path], "TEMPLATE": path}
    estimate = two_stage.map(layer, log, CROSS_VALIDATION="memory:", **settings)[0][0]
    assert (np.isnan(estimate) == np.isnan(index)).all()
    assert np.corrcoef(estimate[:, 1:].ravel(), index[:, 1:].ravel())[0, 1] > 0.9
    assert f"{(column == 0).sum()} of 40 samples lie outside" in log.text
    assert "Two-stage kriging did better" in log.text


def test_a_rock_or_a_grade_class_with_one_sample(log):
    layer, cutoffs = survey(rock=["dyke", *ROCK[1:]]), f"5; {np.sort(VALUES)[-2]}"
    settings = {"CUTOFFS": cutoffs, "ONE_MODEL": False, "FOLDS": 2}
    estimates = two_stage.at(layer, log, **settings)[:, 0]
    assert VALUES.min() - 0.5 < estimates.min() < estimates.max() < VALUES.max() + 0.5
    assert "dyke" in " ".join(log.warnings)


@pytest.mark.parametrize(
    ("rock", "settings", "message"),
    [
        (ROCK, {"AUXILIARY_FIELDS": None}, "no auxiliary data"),
        (["granite"] * 40, {}, "constant"),
        (ROCK, {"CUTOFFS": "100; 200"}, "CUTOFFS"),
        (ROCK, {"CUTOFFS": "4 4.5 5 5.5 6"}, "at most"),
    ],
)
def test_refusals(rock, settings, message):
    with pytest.raises(QgsProcessingException, match=message) as refusal:
        two_stage.at(survey(rock=rock), **settings)
    assert "Traceback" not in str(refusal.value)


def test_exact_in_3d_with_fitted_models_and_shares():
    schist = np.clip(VALUES - 4.5, 0, 1)
    layer = survey(z=ELEVATIONS, schist=schist, granite=1 - schist)
    settings = {"AUXILIARY_FIELDS": None, "SHARE_FIELDS": ["schist", "granite"], "ONE_MODEL": False}
    found = two_stage.at(layer, targets=layer, Z_FIELD="z", MAX_NEIGHBOURS=12, **settings)
    assert_allclose(found.T, [VALUES, 0 * VALUES], atol=1e-7)
