"""Grids, templates, masks, levels, blocks and target points."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from qgis.core import QgsProcessingException
from shapely.geometry import MultiPolygon, Point, box
from shapely.ops import transform

from support.estimators import ELEVATIONS, EXTENT, MODEL, ORIGIN, POINTS, PROBES, cell_centres, survey
from support.qgis_app import make_layer, make_raster, moved, point_layer, read_layer, read_raster, run

LEVELS = {"Z_FIELD": "z", "Z_MIN": 0, "Z_MAX": 60, "CELL_HEIGHT": 20}
ISLANDS = MultiPolygon(
    [
        box(500_000, 5_000_000, 500_500, 5_000_500).difference(box(500_100, 5_000_100, 500_300, 5_000_300)),
        box(500_800, 5_000_600, 501_000, 5_000_800),
    ]
)


def as_rows(bands):
    return bands.reshape(len(bands), -1).T


@pytest.mark.parametrize(
    ("extent", "cell", "shape"), [(EXTENT, 10, (80, 100)), ("500000,501000,5000700,5000800", 100, (1, 10))]
)
def test_cells_hold_the_values_at_their_centres(tool, extent, cell, shape):
    bands, dataset = tool.map(EXTENT=extent, CELL_SIZE=cell)
    assert dataset.GetGeoTransform() == (500_000, cell, 0, 5_000_800, 0, -cell)
    assert bands.shape[1:] == shape
    assert dataset.GetMetadata("IMAGE_STRUCTURE")["COMPRESSION"] == "DEFLATE"
    assert_allclose(as_rows(bands)[::7], tool.at(targets=cell_centres(dataset)[::7]), rtol=1e-6)


@pytest.mark.parametrize(
    ("crs", "geotransform"),
    [
        ("EPSG:32633", (500_000.1, 70.3, 0, 5_000_800.7, 0, -110.9)),
        ("EPSG:4326", (15.0, 0.001, 0, 45.16, 0, -0.0007)),
    ],
)
def test_a_template_gives_its_cells_exactly(tool, tmp_path, crs, geotransform):
    bands, dataset = tool.map(TEMPLATE=make_raster(tmp_path / "t.tif", np.ones((7, 9)), geotransform, crs))
    assert dataset.GetGeoTransform() == geotransform
    assert dataset.GetSpatialRef().GetAuthorityCode(None) == crs[5:]
    assert_allclose(as_rows(bands), tool.at(targets=point_layer(cell_centres(dataset), crs)), rtol=1e-6)


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4326"])
def test_a_mask_limits_the_cells_and_removes_no_samples(tool, crs):
    shape = transform(lambda x, y: moved(np.column_stack([x, y]), 32633, crs).T, ISLANDS)
    bands, dataset = tool.map(MASK=make_layer([shape.wkt], crs, "MultiPolygon"), EXTENT=EXTENT, CELL_SIZE=100)
    inside = np.array([ISLANDS.contains(Point(centre)) for centre in cell_centres(dataset)])
    whole = as_rows(tool.map(EXTENT=EXTENT, CELL_SIZE=100)[0])
    assert inside.sum() == 25
    assert_allclose(as_rows(bands), np.where(inside[:, None], whole, np.nan), rtol=1e-6)


def test_overlapping_parts_of_a_mask_make_no_hole(tool):
    parts = [box(500_000, 5_000_000, 500_600, 5_000_500), box(500_400, 5_000_200, 501_000, 5_000_800)]
    bands, _ = tool.map(MASK=make_layer([MultiPolygon(parts).wkt], kind="MultiPolygon"), CELL_SIZE=100)
    assert np.isfinite(bands[0]).sum() == 30 + 36 - 6


def test_targets_keep_their_order_and_attributes(tool, log):
    places = ["POINT(500900 5000700)", None, "POINT(500200 5000200)", "POINT(500050 5000050)"]
    targets = make_layer(places, name=["a", "b", "c", "d"])
    table = tool.points(None, log, TARGETS=targets, MASK=make_layer([ISLANDS.wkt], kind="MultiPolygon"))
    results = table[list(tool.fields)].to_numpy()
    assert list(table["name"]) == ["a", "b", "c", "d"]
    assert_allclose(results[[0, 3]], tool.at(targets=ORIGIN + np.array([[900, 700], [50, 50]])))
    assert np.isnan(results[1:3]).all()
    assert "1 of 4 targets have no location" in log.text
    assert "1 of 4 targets lie outside MASK" in log.text


def test_a_template_with_the_wrong_crs_is_refused(tool, tmp_path):
    template = make_raster(tmp_path / "t.tif", np.ones((2, 2)), (5e5, 10, 0, 5e6, 0, -10), "EPSG:4326")
    with pytest.raises(QgsProcessingException, match="CRS of TEMPLATE"):
        tool.map(TEMPLATE=template)


def test_a_3d_grid_has_a_band_for_each_level_and_matches_its_block_model(tool, tmp_path):
    layer, path = survey(z=ELEVATIONS), tmp_path / "levels.tif"
    table = tool.points(layer, OUTPUT=path, EXTENT=EXTENT, CELL_SIZE=200, **LEVELS)
    _, dataset = tool.map(layer, EXTENT=EXTENT, CELL_SIZE=200, **LEVELS)
    centres = np.array([[x, y, z] for z in (10, 30, 50) for x, y in cell_centres(dataset)])
    expected = tool.at(layer, targets=point_layer(centres, z=centres[:, 2]), Z_FIELD="z")
    assert [dataset.GetRasterBand(n).GetDescription()[-6:] for n in (1, 3)] == ["z = 10", "z = 50"]
    assert_allclose(read_raster(path)[:3].ravel(), expected[:, 0], rtol=1e-6)
    assert_array_equal(table[["_x", "_y", "_z"]], centres)
    assert_allclose(table[list(tool.fields)], expected)


def test_3d_targets_take_their_elevation_from_a_field_or_their_geometry(tool):
    layer, z = survey(z=ELEVATIONS), ELEVATIONS[:12]
    expected = tool.at(layer, targets=point_layer(PROBES, z=z), Z_FIELD="z")
    with_z = make_layer([f"POINT Z({x} {y} {h})" for (x, y), h in zip(PROBES, z)], kind="PointZ")
    assert_allclose(tool.at(layer, targets=with_z, Z_FIELD="z"), expected)
    named = point_layer(PROBES, z=z + 99, rl=z)
    assert_allclose(tool.at(layer, targets=named, Z_FIELD="z", TARGET_Z_FIELD="rl"), expected)
    with pytest.raises(QgsProcessingException, match="no elevation"):
        tool.at(layer, Z_FIELD="z")


def test_blocks_at_targets_match_the_cells_of_a_grid(tool):
    bands, dataset = tool.map(EXTENT=EXTENT, CELL_SIZE=200, BLOCK_POINTS=3)
    assert_allclose(
        as_rows(bands), tool.at(targets=cell_centres(dataset), CELL_SIZE=200, BLOCK_POINTS=3), 1e-6
    )


def test_a_vertical_block_setting_in_2d_is_not_ignored_silently(tool, log):
    assert_allclose(tool.at(None, log, BLOCK_POINTS_Z=4), tool.at())
    assert "BLOCK_POINTS_Z was ignored" in log.warnings[0]


@pytest.mark.parametrize(
    ("name", "layer"), [("TARGET_Z_FIELD", "TARGETS"), ("SECONDARY_Z_FIELD", "SECONDARY_LAYER")]
)
def test_another_layers_elevation_in_2d_is_not_ignored_silently(log, name, layer):
    settings = {"INPUT": survey(), "FIELD": "v", "MODEL_TEXT": MODEL, layer: survey(z=ELEVATIONS), name: "z"}
    fields = {"SECONDARY_LAYER_FIELDS": ["z"], "CELL_SIZE": 500} if layer == "SECONDARY_LAYER" else {}
    run("cokriging", log, OUTPUT_POINTS="memory:", **settings, **fields)
    assert f"{name} was ignored: set Z_FIELD" in " ".join(log.warnings)


def test_a_3d_template_gives_its_levels_unless_others_are_set(tmp_path):
    def kriged(name, **settings):
        inputs = {"INPUT": survey(z=ELEVATIONS), "FIELD": "v", "Z_FIELD": "z", "MODEL_TEXT": MODEL}
        return run("ordinarykriging", OUTPUT=tmp_path / name, **{**inputs, **settings})["OUTPUT"]

    first = kriged("first.tif", CELL_SIZE=200, **LEVELS)
    assert_array_equal(read_raster(kriged("same.tif", TEMPLATE=first)), read_raster(first))
    assert len(read_raster(kriged("finer.tif", TEMPLATE=first, **{**LEVELS, "CELL_HEIGHT": 10}))) == 6
    assert len(read_raster(kriged("flat.tif", TEMPLATE=first, Z_FIELD=None))) == 1


def test_cells_with_too_few_neighbours_are_blank_in_every_output(tool, log, tmp_path):
    settings = {"RADIUS": 150, "MIN_NEIGHBOURS": 3, "OUTPUT_POINTS": tmp_path / "cells.gpkg"}
    bands, dataset = tool.map(None, log, EXTENT=EXTENT, CELL_SIZE=50, **settings)
    starved = (np.linalg.norm(cell_centres(dataset)[:, None] - POINTS, axis=2) <= 150).sum(axis=1) < 3
    points = read_layer(tmp_path / "cells.gpkg")[list(tool.fields)].to_numpy(float)
    assert (np.isnan(np.hstack([as_rows(bands), points])) == starved[:, None]).all()
    assert log.text.count(f"{starved.sum()} of 320 cells") == 1


def test_ten_billion_cells_are_refused_with_a_size_that_works(tool, tmp_path):
    with pytest.raises(QgsProcessingException, match="12,500,000,000 cells") as refusal:
        tool.run(EXTENT=EXTENT, CELL_SIZE=0.008, OUTPUT=tmp_path / "map.tif")
    assert 1000 * 800 / float(re.search(r"of ([\d.]+) or more", str(refusal.value))[1]) ** 2 < 3e7
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"EXTENT": "500000,500000,5000000,5000800"}, "no area"),
        ({"EXTENT": "0,1,95,96 [EPSG:4326]"}, "cannot be transformed"),
        ({"CELL_SIZE": 1e-9}, "CELL_SIZE"),
        ({"BLOCK_POINTS": 100}, "Lower BLOCK_POINTS"),
        ({**LEVELS, "Z_MIN": 70}, "not above its bottom"),
        ({"Z_FIELD": "z", "CELL_HEIGHT": 1e-9}, "CELL_HEIGHT"),
    ],
)
def test_refusals(tool, settings, message):
    with pytest.raises(QgsProcessingException, match=message) as refusal:
        tool.map(survey(z=ELEVATIONS), **settings)
    assert "Traceback" not in str(refusal.value)
