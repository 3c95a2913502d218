import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.estimators import MODEL, ORIGIN, PROBES, VALUES, survey
from support.qgis_app import Log, point_layer, read_layer, run

FAR = ORIGIN[None] + 2000


def points(layer=None, log=None, targets=PROBES, **parameters):
    usual = {"FIELD": "v", "MODEL_TEXT": MODEL, "CUTOFFS": "4,5; 6", "EQUAL_WEIGHTS": True}
    usual.update(INPUT=layer or survey(), TARGETS=point_layer(targets), OUTPUT_POINTS="memory:")
    return read_layer(run("disjunctivekriging", log, **{**usual, **parameters})["OUTPUT_POINTS"])


def test_far_away_are_the_weighted_histogram_and_its_narrower_blocks():
    weights, log = np.linspace(1, 3, 40), Log()
    settings = {"layer": survey(w=weights), "targets": FAR, "WEIGHT_FIELD": "w", "EQUAL_WEIGHTS": False}
    point, block = points(**settings), points(log=log, BLOCK_POINTS=4, CELL_SIZE=400, **settings)
    assert point.gt_6[0] == pytest.approx(np.average(VALUES > 6, weights=weights))
    assert [point.estimate[0], block.estimate[0]] == pytest.approx([np.average(VALUES, weights=weights)] * 2)
    assert block.gt_6[0] < point.gt_6[0]
    assert block.gt_4_5[0] > point.gt_4_5[0]
    assert "discrete Gaussian model" in log.text


def test_censored_values_lie_below_their_limit_and_draw_a_warning():
    log, layer = Log(), survey(["<4.5" if value < 4.5 else str(value) for value in VALUES])
    found = points(layer, log, FAR, CUTOFFS="4.49")
    assert found.gt_4_49[0] == pytest.approx((VALUES >= 4.5).mean())
    assert "detection limit" in " ".join(log.warnings)


def test_a_typed_model_describes_the_scores():
    log = Log()
    scaled = points(log=log, MODEL_TEXT="1 nugget + 9 spherical(600)")
    assert scaled.to_numpy()[:, :4] == pytest.approx(points().to_numpy()[:, :4])
    assert "rescaled to 1" in " ".join(log.warnings)
    with pytest.raises(QgsProcessingException, match="power model"):
        points(MODEL_TEXT="1 power(100)")


def test_the_defaults_give_a_report_and_cross_validated_probabilities(tmp_path):
    path = tmp_path / "report.html"
    results = run("disjunctivekriging", INPUT=survey(), FIELD="v", REPORT=path, CROSS_VALIDATION="memory:")
    chances = read_layer(results["CROSS_VALIDATION"]).filter(like="gt_")
    assert chances.shape == (40, 9)
    assert np.corrcoef(chances.mean(axis=1), VALUES)[0, 1] > 0.7
    page = path.read_text(encoding="utf-8")
    assert all(words in page for words in ("Anamorphosis", "Brier score", "needed repair at"))
