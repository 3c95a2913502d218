"""Kinds of point, selections and coordinate systems."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsFeature, QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsProject

from support.estimators import EXTENT, ORIGIN, POINTS, PROBES, VALUES, cell_centres, survey
from support.qgis_app import make_layer, moved, point_layer


@pytest.mark.parametrize(
    ("kind", "pattern"),
    [
        ("MultiPoint", "MULTIPOINT(({} {}))"),
        ("PointZ", "POINT Z({} {} 70)"),
        ("PointM", "POINT M({} {} 3)"),
        ("MultiPointZM", "MULTIPOINT ZM(({} {} 70 3))"),
    ],
)
def test_kinds_of_point(tool, kind, pattern):
    layer = make_layer([pattern.format(*point) for point in POINTS.tolist()], kind=kind, v=VALUES)
    assert_allclose(tool.at(layer), tool.at())


def test_each_part_of_a_multipoint_is_a_sample(tool):
    places = ["MULTIPOINT(({} {}),({} {}))".format(*pair) for pair in POINTS.reshape(-1, 4).tolist()]
    layer = make_layer(places, kind="MultiPoint", v=VALUES[:20])
    assert_allclose(tool.at(layer), tool.at(survey(np.repeat(VALUES[:20], 2))))


def test_selected_features_only(tool):
    layer = QgsProject.instance().addMapLayer(survey())
    layer.selectByIds(list(range(11, 41)))
    result = tool.at(QgsProcessingFeatureSourceDefinition(layer.id(), True))
    QgsProject.instance().clear()
    assert_allclose(result, tool.at(survey(VALUES[10:], POINTS[10:])))


def test_unsaved_targets_come_last_in_the_order_they_were_drawn(tool):
    targets = point_layer(PROBES[:9])
    targets.startEditing()
    for feature in point_layer(PROBES[9:]).getFeatures():
        targets.addFeature(QgsFeature(feature))
    assert_allclose(tool.at(targets=targets), tool.at())


def test_longitude_and_latitude_are_worked_in_metres(tool, log):
    layer = survey(points=moved(POINTS, 32633, 4326), crs="EPSG:4326")
    bands, dataset = tool.map(layer, log, EXTENT=f"{EXTENT} [EPSG:32633]", CELL_SIZE=100)
    assert_allclose(bands, tool.map(EXTENT=EXTENT, CELL_SIZE=100)[0], rtol=1e-6)
    assert dataset.GetSpatialRef().GetAuthorityCode(None) == "32633"
    assert "metres, in WGS 84 / UTM zone 33N" in log.text


@pytest.mark.parametrize("from_zero", [False, True])
def test_across_the_antimeridian(tool, from_zero):
    local = "+proj=aeqd +lat_0=-17 +lon_0=180 +x_0=500500 +y_0=5000400 +datum=WGS84"
    points, probes = moved(POINTS, local, 4326), moved(PROBES, local, 4326)
    assert points[:, 0].min() < -179 and points[:, 0].max() > 179
    if from_zero:
        points[:, 0] %= 360
    layer = survey(points=points, crs="EPSG:4326")
    assert_allclose(tool.at(layer, targets=point_layer(probes, "EPSG:4326")), tool.at(), rtol=3e-3, atol=5e-4)
    assert max(tool.map(layer, CELL_SIZE=100)[0].shape) <= 12
    bands, _ = tool.map(layer, CELL_SIZE=100, EXTENT="179.995,180.005,-17.004,-16.996 [EPSG:4326]")
    assert bands.shape[1:] == (10, 11)


def test_web_mercator_is_named_and_distances_stay_true(tool, log):
    assert_allclose(tool.at(survey(points=moved(POINTS, 32633, 3857), crs="EPSG:3857"), log), tool.at(), 1e-6)
    assert any("Web Mercator" in warning for warning in log.warnings)


def test_working_crs(tool):
    layer = survey(points=moved(POINTS, 32633, 32634), crs="EPSG:32634")
    assert_allclose(tool.at(layer, WORKING_CRS="EPSG:32633"), tool.at(), rtol=1e-6)
    with pytest.raises(QgsProcessingException, match="in degrees"):
        tool.at(WORKING_CRS="EPSG:4326")


def test_wrong_labels(tool, log):
    degrees = moved(POINTS, 32633, 4326)
    tool.at(survey(points=degrees), log, targets=degrees)
    assert any("look like degrees" in warning for warning in log.warnings)
    with pytest.raises(QgsProcessingException, match="no longitude and latitude"):
        tool.at(survey(crs="EPSG:4326"))


@pytest.mark.parametrize("label", ["", " []", " [EPSG:4326]"])
def test_a_mine_grid_near_the_origin_matches_coordinates_in_the_millions(tool, label):
    layer = survey(points=POINTS - ORIGIN, crs=None)
    bands, dataset = tool.map(layer, EXTENT="0,1000,0,800" + label, CELL_SIZE=100)
    assert_allclose(bands, tool.map(EXTENT=EXTENT, CELL_SIZE=100)[0], rtol=1e-6)
    assert dataset.GetProjection() == ""


def test_an_extent_and_targets_in_another_crs(tool, log):
    (west, south), (east, north) = moved(ORIGIN + np.array([[200, 200], [700, 600]]), 32633, 4326)
    _, dataset = tool.map(None, log, EXTENT=f"{west},{east},{south},{north} [EPSG:4326]", CELL_SIZE=100)
    assert_allclose(cell_centres(dataset)[0] - ORIGIN, [250, 550], atol=0.5)
    assert not log.warnings
    degrees = moved(PROBES, 32633, 4326)
    table = tool.points(TARGETS=point_layer(degrees, "EPSG:4326"))
    assert_allclose(table[list(tool.fields)], tool.at(), rtol=1e-6)
    assert_allclose(table[["_x", "_y"]], degrees)


def test_a_far_extent_and_a_stray_sample_draw_warnings(tool, log):
    tool.map(None, log, EXTENT="600000,601000,5000000,5001000", CELL_SIZE=500)
    tool.at(survey(points=[(0, 0), *POINTS[1:]]), log)
    assert "far from all samples" in log.warnings[0]
    assert "very far from the rest" in log.text
