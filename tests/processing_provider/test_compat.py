"""What must hold alike on every version of QGIS and GDAL."""

import os

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsRasterLayer

from jazida.algorithms.runtime.errors import InputError
from jazida.processing_provider.inputs.layer_raster import LayerRaster
from support.every_tool import algorithm
from support.qgis_app import make_raster, start

start()


def test_a_dialog_offers_only_geotiff():
    tool = algorithm("ordinarykriging")
    assert tool.parameterDefinition("OUTPUT").supportedOutputRasterLayerExtensions() == ["tif", "tiff"]


def test_a_raster_that_was_cut_short_is_refused(tmp_path):
    whole, cut = tmp_path / "whole.tif", str(tmp_path / "cut.tif")
    gdal.Translate(cut, make_raster(whole, np.ones((200, 200)), (0, 1, 0, 200, 0, -1)))
    os.truncate(cut, 100_000)
    source = LayerRaster(QgsRasterLayer(cut, "cut"))
    with pytest.raises(InputError, match="file is whole"):
        source.read(next(iter(source.grid.windows())))
