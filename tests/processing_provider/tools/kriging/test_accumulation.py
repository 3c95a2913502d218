"""SUPPORT_FIELD on ordinary kriging."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from jazida.algorithms.engine.search import Search
from jazida.algorithms.kriging.accumulation import AccumulationEstimator
from jazida.algorithms.space.tiles import Tile
from jazida.algorithms.variography.formats.model_text import parse_model
from support.estimators import ELEVATIONS, ESTIMATORS, EXTENT, MODEL, ORIGIN, POINTS, PROBES, VALUES, survey
from support.qgis_app import Log, point_layer, read_layer, read_raster

ORDINARY = ESTIMATORS[0]
THICKNESS = np.round(np.random.default_rng(3).uniform(0.3, 2, 40), 2)
OTHER_MODEL = "0.2 exponential(200)"


def accumulated(layer=None, log=None, targets=PROBES, **parameters):
    layer = layer or survey(t=THICKNESS)
    return ORDINARY.points(layer, log, TARGETS=point_layer(targets), SUPPORT_FIELD="t", **parameters)


def test_grades_average_by_length():
    layer = survey([12, 13, 18], POINTS[:3], t=[0.67, 0.67, 1.34])
    result = accumulated(layer, MODEL_TEXT="1 nugget")
    np.testing.assert_allclose(result[["estimate", "support"]], [[15.25, 2.68 / 3]] * len(PROBES))


def test_equal_supports_give_plain_kriging():
    result = accumulated(survey(t=[2.0] * 40), MODEL_TEXT="0.4 nugget + 3.6 spherical(600)")
    np.testing.assert_allclose(result[["estimate", "variance"]], ORDINARY.at())


@pytest.mark.parametrize("own", [None, OTHER_MODEL])
def test_blocks_in_3d_are_the_ratio_of_two_krigings(own):
    grid = {"Z_FIELD": "z", "CELL_SIZE": 250, "CELL_HEIGHT": 30, "BLOCK_POINTS": 2, "MAX_NEIGHBOURS": 12}
    metal = ORDINARY.points(survey(VALUES * THICKNESS, z=ELEVATIONS), **grid).estimate
    thickness = ORDINARY.points(survey(THICKNESS, z=ELEVATIONS), MODEL_TEXT=own or MODEL, **grid).estimate
    layer, outputs = survey(t=THICKNESS, z=ELEVATIONS), {"OUTPUT_SUPPORT": "TEMPORARY_OUTPUT"}
    results = ORDINARY.run(
        layer, SUPPORT_FIELD="t", SUPPORT_MODEL_TEXT=own, OUTPUT_POINTS="memory:", **outputs, **grid
    )
    np.testing.assert_allclose(read_layer(results["OUTPUT_POINTS"]).estimate, metal / thickness)
    np.testing.assert_allclose(read_raster(results["OUTPUT_SUPPORT"]).ravel(), thickness, rtol=1e-6)


def test_the_variance_of_the_ratio_matches_simulated_errors():
    random, model = np.random.default_rng(1), parse_model(MODEL)
    points = random.random((500, 2)) * 8000
    root, scores = np.linalg.cholesky(1 - model.variogram(points[:, None] - points)), []
    for _ in range(10):
        first, second = (root @ random.normal(size=(500, 2))).T
        supports = 3 + 0.4 * first
        grades = (30 + 4 * first + 3 * second) / supports
        kriging = AccumulationEstimator(
            points[:300], grades[:300], supports[:300], model.scaled(25), Search(16)
        )
        results = kriging(Tile(points[300:]))
        scores.append((grades[300:] - results["estimate"]) / np.sqrt(results["variance"]))
    assert np.var(scores) == pytest.approx(1, abs=0.15)


def test_clamping_is_counted():
    log, settings = Log(), {"SUPPORT_MODEL_TEXT": "1 nugget"}
    free, clamped = accumulated(**settings).estimate, accumulated(log=log, CLAMP=True, **settings).estimate
    np.testing.assert_allclose(clamped, free.clip(VALUES.min(), VALUES.max()))
    assert f"{(free != clamped).sum()} of 12 grades lay outside" in log.text


def test_a_barren_hole_thins_the_support_and_has_no_grade():
    log, thickness = Log(), np.r_[0, THICKNESS[1:]]
    targets = np.vstack([POINTS[0], PROBES])
    result = accumulated(survey([None, *VALUES[1:]], t=thickness), log, targets, DIAGNOSTIC_FIELDS=True)
    assert result.loc[0, ["estimate", "variance", "lower"]].isna().all() and result.support[0] == 0
    np.testing.assert_allclose(result.support[1:], ORDINARY.at(survey(thickness))[:, 0])
    np.testing.assert_allclose(result.upper, result.estimate + 2 * np.sqrt(result.variance))
    assert "1 of 13 cells or points have a kriged support of 0" in log.text and "too few" not in log.text


@pytest.mark.parametrize("neighbours", [0, 10])
def test_cross_validation_leaves_out_grade_and_support(neighbours):
    thickness, search = np.r_[0, THICKNESS[1:]], {"MAX_NEIGHBOURS": neighbours}
    results = ORDINARY.run(survey(t=thickness), SUPPORT_FIELD="t", CROSS_VALIDATION="memory:", **search)
    table = read_layer(results["CROSS_VALIDATION"])
    alone = accumulated(survey(VALUES[:-1], POINTS[:-1], t=thickness[:-1]), targets=POINTS[-1:], **search)
    np.testing.assert_allclose(table.observed, VALUES[1:])
    assert table.estimate.iloc[-1] == pytest.approx(alone.estimate[0])


def test_cross_validation_tells_a_barren_neighbourhood_from_an_empty_one(log):
    """The first sample has only barren holes around it, and the last has nothing in reach."""
    points = ORIGIN + np.array([[0, 0], [10, 0], [0, 10], [500, 0], [510, 0], [500, 10], [0, 700]])
    layer = survey([4, None, None, 5, 6, 8, 7], points, t=[1, 0, 0, 1, 2, 1, 1])
    results = ORDINARY.run(layer, log, SUPPORT_FIELD="t", RADIUS=50, CROSS_VALIDATION="memory:")
    assert results["VALIDATED"] == 3
    assert "In cross-validation, 1 of 5 cells or points have a kriged support of 0" in log.text
    assert "1 of 4 samples had too few neighbours" in log.text


def test_duplicates_merge_by_support_and_rows_without_one_are_skipped():
    log, points = Log(), ORIGIN + np.array([[0, 0], [0, 0], [0, 0], [100, 0], [0, 100]])
    result = accumulated(survey([10, 20, 99, 5, 7], points, t=[1, 3, None, 1, 1]), log, points[:1])
    np.testing.assert_allclose(result[["estimate", "support", "variance"]], [[17.5, 2, 0]], atol=1e-9)
    assert "1 rows have a value but no t" in log.text


@pytest.mark.parametrize(
    ("thickness", "message"),
    [(np.r_[1, -1, THICKNESS[2:]], "negative.*row 2"), ([0] * 40, "0 in every sample")],
)
def test_impossible_supports_are_refused(thickness, message):
    with pytest.raises(QgsProcessingException, match=message):
        accumulated(survey(t=thickness))


def test_the_report_gives_the_weighted_mean_and_doubts_a_model_of_the_grade(tmp_path):
    ORDINARY.run(survey(t=THICKNESS), SUPPORT_FIELD="t", EXTENT=EXTENT, REPORT=tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert f"{np.average(VALUES, weights=THICKNESS):.4g} when weighted" in page
    assert "must be that of grade × support" in page
