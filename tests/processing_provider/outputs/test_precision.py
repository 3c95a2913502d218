"""Very small and very large numbers are stored right, or draw a warning. Kriging is linear, so a unit only scales."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingContext

from jazida.algorithms.results.maps import Maps, Product
from jazida.algorithms.results.tables import Wanted
from jazida.algorithms.space.tiles import TILE_SIDE, Grid
from jazida.processing_provider.inputs.crs import known_crs
from jazida.processing_provider.outputs.writing import write_maps
from jazida.processing_provider.run import Run
from support.estimators import POINTS, PROBES, VALUES
from support.every_tool import algorithm
from support.qgis_app import point_layer, read_layer, read_raster, run


def krige(unit, log=None, **outputs):
    samples, model = point_layer(POINTS, v=VALUES * unit), f"{unit**2!r} spherical(400)"
    return run("ordinarykriging", log, INPUT=samples, FIELD="v", MODEL_TEXT=model, CELL_SIZE=100, **outputs)


@pytest.mark.parametrize("unit", [1e-45, 1e-25, 1e20, 1e40])
def test_rasters_hold_any_unit(unit, tmp_path):
    usual, scaled = (
        krige(each, OUTPUT=tmp_path / f"{each}.tif", VARIANCE=tmp_path / f"{each} variance.tif")
        for each in (1.0, unit)
    )
    for name, power in (("OUTPUT", 1), ("VARIANCE", 2)):
        assert_allclose(read_raster(scaled[name]) / unit**power, read_raster(usual[name]), rtol=1e-5)
        assert gdal.Info(usual[name], format="json")["bands"][0]["type"] == "Float32"


def test_a_raster_that_outgrows_single_precision_midway_keeps_all_it_had(tmp_path):
    path, values = tmp_path / "map.tif", np.arange(2.0 * 3 * 3 * TILE_SIDE).reshape(2, 1, 3, -1)
    values[1, 0, 1, TILE_SIDE + 5], values[0, 0, 0, [0, -1]] = -1e60, np.nan
    grid, crs = Grid(5e5, 5e6, 10, 10, 3 * TILE_SIDE, 3, None), QgsCoordinateReferenceSystem("EPSG:32723")
    product = Product("map", "OUTPUT", "Map", ["a", "b"], bands=["a", "b"], metadata={"KEY": "kept"})
    with Run(algorithm("ordinarykriging"), {"OUTPUT": str(path)}, QgsProcessingContext(), None) as one:
        write_maps(one, Maps.of_arrays(grid, known_crs(crs), [product], values), Wanted(["OUTPUT"]))
    assert_allclose(read_raster(path), values[:, 0], rtol=0)
    dataset = gdal.Open(str(path))
    assert (dataset.GetMetadataItem("KEY"), dataset.GetRasterBand(2).GetDescription()) == ("kept", "b")
    assert (dataset.GetGeoTransform()[0], dataset.GetSpatialRef().GetAuthorityCode(None)) == (5e5, "32723")
    assert {each.name for each in tmp_path.iterdir()} == {"map.tif", "map.qml"}


@pytest.mark.parametrize("suffix", ["shp", "ods", "gpkg", "csv", "geojson", "xlsx"])
@pytest.mark.parametrize("unit", [3e-10, 1e-4, 1e9, 1e24])
def test_each_field_is_right_or_named_in_a_warning(suffix, unit, log, tmp_path):
    targets, path = point_layer(PROBES, theirs=[-unit] * len(PROBES)), tmp_path / f"out.{suffix}"
    expected = read_layer(krige(unit, TARGETS=targets, OUTPUT_POINTS="memory:")["OUTPUT_POINTS"])
    krige(unit, log, TARGETS=targets, OUTPUT_POINTS=path)
    warnings = " ".join(warning for warning in log.warnings if "for the format" in warning)
    for name in ("theirs", "estimate", "variance"):
        stored = read_layer(path)[name].astype(float)
        assert np.allclose(stored, expected[name], rtol=1e-5, atol=0) == (name not in warnings)
        assert np.allclose(stored.fillna(expected[name]), expected[name], rtol=1e-5, atol=1e-15)
