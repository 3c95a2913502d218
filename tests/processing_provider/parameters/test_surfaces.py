import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.estimators import ELEVATIONS, ESTIMATORS, EXTENT, PROBES, survey
from support.qgis_app import make_raster, moved, point_layer, read_raster

KRIGING = ESTIMATORS[0]
CELLS = (500_000, 200, 0, 5_000_800, 0, -200)
GRID = {"Z_FIELD": "z", "EXTENT": EXTENT, "CELL_SIZE": 200, "Z_MIN": 0, "Z_MAX": 60, "CELL_HEIGHT": 10}
LEVELS = np.arange(5, 60, 10)[:, None, None]


def flat(path, elevation):
    return make_raster(path, np.full((4, 5), elevation), CELLS)


def test_surfaces_limit_the_cells_and_change_no_estimate(tool, log, tmp_path):
    top, base = np.tile([60.0, 50, 45, 30, 20], (4, 1)), np.full((4, 5), 15.0)
    top[0, 0], base[3, 4] = np.nan, 40
    limits = {
        "TOP_SURFACE": make_raster(tmp_path / "top.tif", top, CELLS),
        "BASE_SURFACE": make_raster(tmp_path / "base.tif", base, CELLS),
    }
    whole, limited = (
        read_raster(tool.run(survey(z=ELEVATIONS), log, OUTPUT="TEMPORARY_OUTPUT", **GRID, **more)["OUTPUT"])[
            :6
        ]
        for more in ({}, limits)
    )
    np.testing.assert_allclose(limited, np.where((base < LEVELS) & (top >= LEVELS), whole, np.nan), rtol=1e-5)
    assert "6 of 120 cells lie where a surface has no value" in log.text
    assert "6 of 120 cells lie where TOP_SURFACE is below" in log.text
    assert "36 of 120 cells lie below" in log.text


def test_a_surface_in_degrees_limits_target_points(log, tmp_path):
    longitude, latitude = moved(np.array([[500_500.0, 5_000_400.0]]), 32633, 4326)[0]
    top = make_raster(
        tmp_path / "top.tif", [[10, 50]], (longitude - 1, 1, 0, latitude + 1, 0, -2), "EPSG:4326"
    )
    targets = point_layer(PROBES, z=np.full(len(PROBES), 30.0))
    found = KRIGING.at(survey(z=ELEVATIONS), log, targets, Z_FIELD="z", TOP_SURFACE=top)[:, 0]
    west = PROBES[:, 0] < 500_500
    np.testing.assert_array_equal(np.isnan(found), west)
    assert f"{west.sum()} of 12 targets lie above" in log.text


def test_swapped_surfaces_are_refused(tmp_path):
    limits = {"TOP_SURFACE": flat(tmp_path / "a.tif", 10), "BASE_SURFACE": flat(tmp_path / "b.tif", 50)}
    with pytest.raises(QgsProcessingException, match=r"Nothing lies between.*swapped"):
        KRIGING.points(survey(z=ELEVATIONS), **GRID, **limits)


def test_a_2d_run_ignores_surfaces_aloud(log, tmp_path):
    assert np.isfinite(KRIGING.at(None, log, TOP_SURFACE=flat(tmp_path / "a.tif", -10))).all()
    assert "TOP_SURFACE was ignored" in log.text
