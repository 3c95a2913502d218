import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.qgis_app import make_raster, point_layer, read_layer, run

CELLS = (500_000, 100, 0, 5_000_100, 0, -100)
HERE, THERE, BEYOND = [500_050, 5_000_050], [500_150, 5_000_050], [500_950, 5_000_050]


def transform(layer, log=None, **settings):
    return run("stratigraphiccoordinates", log, INPUT=layer, OUTPUT="memory:", **settings)["OUTPUT"]


@pytest.fixture
def surfaces(tmp_path):
    return {
        "TOP_SURFACE": make_raster(tmp_path / "top.tif", [[12, 26]], CELLS),
        "BASE_SURFACE": make_raster(tmp_path / "base.tif", [[10, 20]], CELLS),
    }


@pytest.mark.parametrize(("method", "heights"), [(0, [2, 1, 4]), (1, [-1, -4.5, 0]), (2, [1, 1.5, 6])])
def test_heights_from_rasters_are_undone_from_the_output_alone(surfaces, log, method, heights):
    layer = point_layer([HERE, THERE, THERE, THERE, BEYOND], z=[11, 21.5, 26, 30, 11])
    flat = transform(layer, log, METHOD=method, **surfaces)
    np.testing.assert_allclose(read_layer(flat).strat_z, [*heights, np.nan, np.nan])
    assert read_layer(flat).true_z.tolist() == [11, 21.5, 26, 30, 11]
    assert "1 of 5 points lie outside the layer" in log.text
    assert "1 of 5 points lie where a surface has no value" in log.text
    back = read_layer(transform(flat, METHOD=method, INVERSE=True))
    np.testing.assert_allclose(back["_z"], [11, 21.5, 26, np.nan, np.nan])


def test_own_contacts_lie_at_the_ends_of_the_domains_composites(log):
    layer = point_layer(
        [HERE] * 3 + [THERE] * 2,
        hole=["A", "a", "A", "B", "B"],
        z=[12.5, 11, 9.5, 24.5, 21.5],
        length=[1, 2, 1, 3, 3],
        rock=["soil", "ore", "clay", "ore", "ore"],
    )
    flat = read_layer(transform(layer, log, DOMAIN_FIELD="rock", DOMAIN="Ore"))
    np.testing.assert_allclose(flat.strat_z, [np.nan, 2, np.nan, 3, 1])
    assert flat.thickness.tolist() == [2, 2, 2, 6, 6]
    assert "1 holes end within the layer" in log.text


def test_a_block_model_kriged_flat_returns_between_the_surfaces(surfaces):
    layer = point_layer([HERE, HERE, THERE, THERE], z=[10.5, 11.5, 21.5, 24.5], v=[1, 5, 1, 5])
    grid = {"TEMPLATE": surfaces["TOP_SURFACE"], "Z_MIN": 0, "Z_MAX": 4, "CELL_HEIGHT": 2}
    settings = {"FIELD": "v", "Z_FIELD": "strat_z", "MODEL_TEXT": "1 spherical(300, 300, 3)", **grid}
    blocks = run("ordinarykriging", INPUT=transform(layer, **surfaces), OUTPUT_POINTS="memory:", **settings)
    with pytest.raises(QgsProcessingException, match="set MEAN_THICKNESS"):
        transform(blocks["OUTPUT_POINTS"], INVERSE=True, **surfaces)
    back = read_layer(transform(blocks["OUTPUT_POINTS"], INVERSE=True, MEAN_THICKNESS=4, **surfaces))
    np.testing.assert_allclose(
        back.sort_values("_z")[["_z", "estimate", "z_scale"]],
        [[10.5, 1, 0.5], [11.5, 5, 0.5], [21.5, 1, 1.5], [24.5, 5, 1.5]],
    )


def test_refusals(surfaces):
    layer = point_layer([HERE], z=[11], rock=["ore"])
    swapped = dict(zip(surfaces, reversed(surfaces.values())))
    for settings, message in [
        ({}, "Set TOP_SURFACE"),
        (swapped, "top is not above the base"),
        ({"DOMAIN_FIELD": "rock", "DOMAIN": "or"}, "which has 'ore'"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            transform(layer, **settings)


def test_a_field_of_the_users_own_called_top_is_not_undone_with(surfaces):
    flat = transform(point_layer([HERE, THERE], z=[11, 21.5], top=[50, 60]), **surfaces)
    with pytest.raises(QgsProcessingException, match=r"both top and top_2\. Set TOP_FIELD"):
        transform(flat, INVERSE=True)
    np.testing.assert_allclose(read_layer(transform(flat, INVERSE=True, TOP_FIELD="top_2"))["_z"], [11, 21.5])
