import numpy as np
import pytest
from numpy.testing import assert_equal
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer

from jazida.algorithms.space.frame import Frame
from jazida.processing_provider.inputs.crs import known_crs
from jazida.processing_provider.inputs.layer_raster import LayerRaster
from support.estimators import ELEVATIONS, ESTIMATORS, MODEL, POINTS, survey
from support.every_tool import Inputs, call
from support.qgis_app import make_raster, point_layer, read_layer, run
from support.stacks import make_stack


def utm_frame():
    crs = known_crs(QgsCoordinateReferenceSystem("EPSG:32633"))
    return Frame(crs, crs)


def test_points_get_their_cells_values_and_nothing_in_gaps_or_outside(tmp_path):
    values = np.arange(2 * 600 * 700.0).reshape(2, 600, 700)
    values[:, 5, 7] = np.nan
    source = LayerRaster(
        QgsRasterLayer(make_raster(tmp_path / "r.tif", values, (100, 2, 0, 900, 0, -1)), "r")
    )
    rng = np.random.default_rng(0)
    rows, columns = np.append(rng.integers(600, size=300), 5), np.append(rng.integers(700, size=300), 7)
    points = np.column_stack([100.3 + 2 * columns, 899.2 - rows])
    np.testing.assert_array_equal(source.sample(points, utm_frame()), values[:, rows, columns].T)
    edges = source.sample(np.array([[1500.0, 300], [99.9, 500], [np.nan, 500]]), utm_frame())
    np.testing.assert_array_equal(edges[:, 0], [values[0, -1, -1], np.nan, np.nan])
    assert source.names == ["r 1", "r 2"]


def test_a_3d_result_reads_back_with_its_levels():
    settings = {"Z_FIELD": "z", "CELL_SIZE": 200, "CELL_HEIGHT": 20, "OUTPUT_POINTS": "memory:"}
    result = ESTIMATORS[0].run(survey(z=ELEVATIONS), OUTPUT="TEMPORARY_OUTPUT", **settings)
    blocks, source = read_layer(result["OUTPUT_POINTS"]), LayerRaster(QgsRasterLayer(result["OUTPUT"]))
    assert (source.names, source.grid.level_count) == (["v estimate"], 3)
    sampled = source.sample(blocks[["_x", "_y", "_z"]].to_numpy(), utm_frame())
    np.testing.assert_allclose(sampled[:, 0], blocks.estimate, rtol=1e-6)


@pytest.mark.parametrize(
    ("bands", "levels", "names"), [([3, 4], 2, ["Cu #2"]), ([1, 3], 1, ["Cu #1", "Cu #2"])]
)
def test_one_level_of_each_realization_is_not_taken_for_all_levels_of_one(tmp_path, bands, levels, names):
    part = str(tmp_path / "part.tif")
    gdal.Translate(part, make_stack(tmp_path / "whole.tif", np.ones((2, 1, 2, 3, 3))), bandList=bands)
    source = LayerRaster(QgsRasterLayer(part))
    assert (source.grid.level_count, source.names) == (levels, names)


class WithOptions(Inputs):
    def raster(self, file, *bands):
        return QgsRasterLayer(super().raster(file, *bands) + "|option:NUM_THREADS=1", file)


@pytest.mark.parametrize(
    "name",
    ["dynamicclassification", "gradetonnage", "massbalance", "summarizerealizations", "validateestimate"],
)
def test_every_tool_for_rasters_takes_a_layer_with_open_options(name, given):
    assert_equal(call(name, WithOptions(given.folder), report=False), call(name, given, report=False))


def test_open_options_are_followed_as_qgis_follows_them(tmp_path):
    path = make_raster(tmp_path / "r.tif", np.ones((8, 8)), (500_000, 100, 0, 5_000_800, 0, -100))
    gdal.Open(path).BuildOverviews("NEAREST", [2])
    layer = QgsRasterLayer(f"{path}|option:OVERVIEW_LEVEL=0|option:NUM_THREADS=1")
    assert (LayerRaster(layer).grid.cell_x, LayerRaster(layer).grid.columns) == (200, 4)
    assert ESTIMATORS[0].map(TEMPLATE=layer)[0].shape[1:] == (4, 4)


@pytest.mark.parametrize("beside", ["nothing", "another raster's names", "the first release's names"])
def test_class_names_are_read_from_inside_the_tiff_or_else_from_beside_it(beside, tmp_path):
    path, names = tmp_path / "rocks.tif", ['<b>"a" & é</b>', "x=y; 金"]
    rocks = point_layer(POINTS, rock=names * 20)
    run(
        "indicatorsimulation",
        INPUT=rocks,
        FIELD="rock",
        MODEL_TEXT=MODEL,
        CELL_SIZE=100,
        REALIZATIONS=1,
        OUTPUT=path,
    )
    second = tmp_path / "rocks.tif.aux.xml"
    if beside == "nothing":
        second.unlink()
    elif beside == "another raster's names":
        second.write_text(second.read_text("utf-8").replace("x=y", "granite"), "utf-8")
    else:
        gdal.Open(str(path), gdal.GA_Update).SetMetadataItem("JAZIDA_CLASS_NAMES", None)
        assert "JAZIDA_CLASS_NAMES" not in gdal.Info(str(path))
    assert LayerRaster(QgsRasterLayer(str(path))).categories == ["", *names]
