"""jazida:variogrammap, through Processing."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterLayer

from support.qgis_app import Log, point_layer, read_raster, run

GRID = np.mgrid[:12, :12].reshape(2, -1).T * 10.0
ORIGIN = [500_000, 7_000_000]


@pytest.mark.parametrize("lags", [3, 40])
def test_a_plane_gives_its_parabola_centred_on_lag_zero(lags, tmp_path):
    path = tmp_path / "map.tif"
    layer = point_layer(GRID + ORIGIN, v=GRID @ [0.1, 0.2])
    run("variogrammap", INPUT=layer, FIELD="v", LAG=10, LAGS=lags, OUTPUT=path, REPORT=tmp_path / "r.html")
    value, pairs = read_raster(path)
    east, north = np.meshgrid(np.arange(-lags, lags + 1), np.arange(lags, -lags - 1, -1))
    expected = np.maximum(12 - abs(east), 0) * np.maximum(12 - abs(north), 0) * ((east != 0) | (north != 0))
    np.testing.assert_array_equal(pairs, expected)
    np.testing.assert_allclose(value, np.where(expected, (east + 2 * north) ** 2 / 2, np.nan), atol=1e-6)
    dataset, edge = gdal.Open(str(path)), 10 * lags + 5
    assert dataset.GetGeoTransform() == (-edge, 10, 0, edge, 0, -10)
    assert [dataset.GetRasterBand(k).GetDescription() for k in (1, 2)] == ["v semivariogram", "pairs"]
    assert QgsRasterLayer(str(path)).renderer().type() == "singlebandpseudocolor"
    assert "data:image/png" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_in_3d_only_pairs_near_one_level_count(tmp_path):
    z = np.repeat([0.0, 20.0], len(GRID))
    layer = point_layer(np.vstack([GRID, GRID]) + ORIGIN, z=z, v=z + np.tile(GRID[:, 0] / 10, 2))
    run(
        "variogrammap",
        INPUT=layer,
        FIELD="v",
        Z_FIELD="z",
        LAG=10,
        LAGS=1,
        VERTICAL_BANDWIDTH=5,
        OUTPUT=tmp_path / "m.tif",
    )
    np.testing.assert_array_equal(read_raster(tmp_path / "m.tif")[0, 0], [0.5, 0, 0.5])


def test_automatic_cells_hold_enough_pairs_and_narrow_ones_draw_a_warning(tmp_path):
    random = np.random.default_rng(0)
    layer = point_layer(random.uniform(0, 1000, (120, 2)) + ORIGIN, v=random.random(120))
    for lag, warnings in (None, 0), (20, 1):
        log = Log()
        run("variogrammap", log, INPUT=layer, FIELD="v", MEASURE=5, LAG=lag, OUTPUT=tmp_path / "m.tif")
        assert len(log.warnings) == warnings


@pytest.mark.parametrize(
    ("values", "lags", "message"),
    [
        (np.ones(144), {}, "constant"),
        (GRID[:, 0], {"LAG": 1, "LAGS": 3}, "144 samples are typically 10 apart"),
        (GRID[:, 0], {"LAGS": 900}, "at most 200"),
    ],
)
def test_refusals(values, lags, message, tmp_path):
    with pytest.raises(QgsProcessingException, match=message):
        run(
            "variogrammap",
            INPUT=point_layer(GRID + ORIGIN, v=values),
            FIELD="v",
            **lags,
            OUTPUT=tmp_path / "m.tif",
        )
    assert not list(tmp_path.iterdir())
