"""What the tools make of lines and holes when the search is left blank, or given only a radius."""

import numpy as np
import pytest

from support.estimators import ESTIMATORS, survey
from support.layouts import ORIGIN, holes, lines, scattered
from support.qgis_app import Log, point_layer, run

ORDINARY, MODEL = ESTIMATORS[0], "0.001 nugget + 0.999 cubic(900)"


@pytest.mark.parametrize("tool", ESTIMATORS, ids=lambda tool: tool.name)
def test_there_is_no_cliff_halfway_between_lines(tool):
    """The values rise from line to line. The nearest samples change from one line to the other in a few metres."""
    across, along = np.meshgrid(200.0 * np.arange(6), np.arange(350.0))
    points = np.column_stack([across.ravel(), along.ravel()]) + ORIGIN[:2]
    values = 3.75 + across.ravel() / 400 + 0.01 * np.sin(along.ravel() / 40)
    targets = ORIGIN[:2] + np.array([[495, 175], [505, 175], [400, 175.5], [600, 175.5]])
    log = Log()
    west, east, first, second = tool.at(survey(values, points), log, targets, MODEL_TEXT=MODEL)[:, 0]
    assert abs(east - west) < 0.3 * abs(second - first)
    assert "some from farther away" in log.text


@pytest.mark.parametrize(("make", "uses_all"), [(lines, True), (scattered, False)])
def test_a_small_survey_with_gaps_uses_all_its_samples(make, uses_all):
    layout, log = make(0, side=3), Log()
    layer, settings = survey(layout.values, layout.points), {"targets": layout.targets, "MODEL_TEXT": MODEL}
    typed = ORDINARY.at(layer, MAX_NEIGHBOURS=0 if uses_all else 48, **settings)
    np.testing.assert_array_equal(ORDINARY.at(layer, log, **settings), typed)
    assert ("uses all 1,200 samples" in log.text) == uses_all


@pytest.mark.parametrize("tool", ["ordinarykriging", "gaussiansimulation"])
@pytest.mark.parametrize(
    ("radii", "warned"), [({"RADIUS": 8}, 1), ({"RADIUS": 8, "VERTICAL_RADIUS": 8}, 0), ({"RADIUS": 80}, 0)]
)
def test_a_radius_alone_says_how_far_it_reaches_vertically(tool, radii, warned):
    layout, log = holes(0, count=4), Log()
    layer = point_layer(layout.points[:, :2], v=layout.values, z=layout.points[:, 2])
    settings = {"FIELD": "v", "Z_FIELD": "z", "MODEL_TEXT": MODEL, "CELL_SIZE": 10, "CELL_HEIGHT": 40}
    run(tool, log, INPUT=layer, OUTPUT_POINTS="memory:", **settings, **radii)
    found = [text for text in log.warnings if "does not limit the search vertically" in text]
    assert len(found) == warned
    assert all("span 79" in text and "VERTICAL_RADIUS" in text for text in found)
