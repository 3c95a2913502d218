"""What a user of the dialog reads: where each setting in a message is, and the legends."""

import numpy as np
import pytest
from qgis.core import QgsApplication, QgsProcessingException

from jazida.algorithms.results.colours import Ramp
from jazida.processing_provider.labels import Offer
from jazida.processing_provider.outputs.styles import PointStyle
from support.estimators import POINTS
from support.qgis_app import Log, point_layer, run, start

MODEL = "1 nugget + 1 spherical(300)"


def labelled(message):
    start()
    tool = QgsApplication.processingRegistry().algorithmById("jazida:ordinarykriging")
    return Offer.of(tool.parameterDefinitions()).labelled(message)


def test_each_setting_is_placed_once_after_the_message():
    assert labelled("Set RADIUS or Z_FIELD, or raise RADIUS.") == (
        "Set RADIUS or Z_FIELD, or raise RADIUS. (In the dialog, RADIUS is “Search radius”, under Advanced "
        "Parameters; Z_FIELD is “Elevation field, for 3D”.)"
    )


@pytest.mark.parametrize("message", ["Raise CELL_SIZE.", "RADIUS_2 is constant.", "Set a CRS."])
def test_obvious_settings_and_other_words_are_left_alone(message):
    assert labelled(message) == message


def test_errors_give_labels():
    with pytest.raises(QgsProcessingException, match="SECTORS is “Sectors"):
        run("ordinarykriging", INPUT=point_layer(POINTS, v=POINTS[:, 0]), FIELD="v", SECTORS=3)


def test_the_log_and_the_report_give_labels(tmp_path):
    log, report, layer = Log(), tmp_path / "report.html", point_layer(POINTS, v=POINTS[:, 0])
    run("ordinarykriging", log, INPUT=layer, FIELD="v", MODEL_TEXT=MODEL, TARGETS=layer, REPORT=report)
    for text in (log.text, report.read_text(encoding="utf-8")):
        assert text.count("TARGETS is “Target points”, under Advanced Parameters") == 1


@pytest.mark.parametrize(("field", "warned"), [("fid", True), ("OBJECTID", True), ("acid", False)])
def test_mapping_the_field_that_a_dialog_opens_on(field, warned):
    log, layer = Log(), point_layer(POINTS, **{field: range(len(POINTS))})
    run("ordinarykriging", log, INPUT=layer, FIELD=field, MODEL_TEXT=MODEL, CROSS_VALIDATION="memory:")
    assert any("the rows' numbers" in warning for warning in log.warnings) == warned


def test_legends_show_grades_in_ppm_without_exponents():
    layer = point_layer(POINTS, v=POINTS[:, 0])
    PointStyle("v", Ramp.VALUE, np.array([1234.5, 38872.0])).postProcessLayer(layer, None, None)
    labels = [each.label() for each in layer.renderer().ranges()]
    assert labels[0].startswith("1234 to ") and labels[-1].endswith(" to 38870")
