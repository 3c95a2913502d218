import numpy as np
import pytest
from osgeo import gdal
from pyproj import Geod
from qgis.core import QgsProcessingException

from support.qgis_app import Log, make_layer, make_raster, moved, point_layer, read_layer, run, start

GRADES = [[0.5, 1.0], [3.0, np.nan]]
CELLS = (500_000, 10, 0, 5_000_000, 0, -20)
ORIGIN = np.array([5e5, 5e6, 0])
CENTRES = np.array([[x, y, z] for z in (1, 3) for y in (10, 30) for x in (5, 15, 25)]) + ORIGIN


def table(log=None, **settings):
    return read_layer(run("gradetonnage", log, OUTPUT="TEMPORARY_OUTPUT", **settings)["OUTPUT"])


@pytest.fixture
def raster(tmp_path):
    return make_raster(tmp_path / "grades.tif", GRADES, CELLS)


def test_a_case_worked_by_hand(raster, tmp_path):
    log, report = Log(), tmp_path / "report.html"
    found = table(log, INPUT=raster, CUTOFFS="1; 0 5", DENSITY=2.5, THICKNESS=2, REPORT=report)
    expected = [[0, 3, 1200, 3000, 1.5, 45], [1, 2, 800, 2000, 2, 40], [5, 0, 0, 0, np.nan, 0]]
    np.testing.assert_allclose(found[["cutoff", "blocks", "volume", "tonnes", "grade", "metal"]], expected)
    assert not log.warnings
    assert "3 blocks hold 3,000 t" in report.read_text()


@pytest.mark.parametrize(("unit", "metal"), [(1, 0.0045), (2, 4500)])
def test_metal_follows_the_unit(raster, unit, metal):
    log = Log()
    found = table(log, INPUT=raster, DENSITY=2.5, THICKNESS=2, GRADE_UNIT=unit)
    assert found.metal[0] == pytest.approx(metal)
    assert ("impossible" in log.text) == (unit == 2)


@pytest.mark.parametrize(("filler", "tonnes", "grade"), [(None, 1200, 5 / 6), (3, 1800, 14 / 9)])
def test_grade_is_weighted_by_tonnes(raster, tmp_path, filler, tonnes, grade):
    log, density = Log(), make_raster(tmp_path / "density.tif", [[2, 4], [np.nan, 9]], CELLS)
    found = table(log, INPUT=raster, DENSITY_RASTER=density, DENSITY=filler, THICKNESS=1)
    assert (found.tonnes[0], found.grade[0]) == pytest.approx((tonnes, grade))
    assert "In 1 of 3 blocks, DENSITY is missing" in log.text


@pytest.mark.parametrize(
    ("crs", "unit", "metres"), [(None, 2, 0.3048), ("EPSG:2263", 0, 0.3048), (None, 0, 1)]
)
def test_feet(tmp_path, crs, unit, metres):
    log, raster = Log(), make_raster(tmp_path / "feet.tif", GRADES, (1e6, 10, 0, 2e5, 0, -20), crs)
    found = table(log, INPUT=raster, DENSITY=3, THICKNESS=2, LENGTH_UNIT=unit)
    assert found.volume[0] == pytest.approx(1200 * metres**3, rel=1e-5)
    assert ("set LENGTH_UNIT" in log.text) == (metres == 1)


@pytest.mark.parametrize(("code", "west", "north", "cell"), [(4326, 20, 61, 0.01), (3857, 2e6, 8.5e6, 1000)])
def test_degrees_and_web_mercator_give_ground_areas(tmp_path, code, west, north, cell):
    raster = make_raster(
        tmp_path / "a.tif", np.ones((50, 2)), (west, cell, 0, north, 0, -cell), f"EPSG:{code}"
    )
    corners = np.array([[0, 0], [0, -50], [2, -50], [2, 0]]) * cell + [west, north]
    area, _ = Geod(ellps="WGS84").polygon_area_perimeter(*moved(corners.astype(float), code, 4326).T)
    assert table(INPUT=raster, THICKNESS=1).volume[0] == pytest.approx(area, rel=1e-4)


def test_a_3d_raster_and_its_points_agree(tmp_path):
    points = np.random.default_rng(0).uniform(0, [100, 100, 20], (30, 3)) + ORIGIN
    made = run(
        "ordinarykriging",
        INPUT=point_layer(points, z=points[:, 2], Cu=np.linspace(0.1, 2, 30)),
        FIELD="Cu",
        Z_FIELD="z",
        MODEL_TEXT="1 spherical(60)",
        CELL_SIZE=20,
        CELL_HEIGHT=5,
        OUTPUT=tmp_path / "Cu.tif",
        OUTPUT_POINTS=tmp_path / "Cu.gpkg",
    )
    cells = table(INPUT=made["OUTPUT"], VARIABLE="cu", DENSITY=3)
    blocks = table(BLOCKS=made["OUTPUT_POINTS"], FIELD="estimate", DENSITY=3)
    np.testing.assert_allclose(cells, blocks, rtol=1e-6)
    assert cells.tonnes[0] == pytest.approx(len(read_layer(made["OUTPUT_POINTS"])) * 2000 * 3)


def test_a_variable_is_chosen_by_name_or_number(tmp_path):
    raster = make_raster(tmp_path / "parts.tif", [[[1, 1]], [[7, 7]]], CELLS)
    dataset = gdal.Open(raster, gdal.GA_Update)
    dataset.GetRasterBand(2).SetDescription("SiO2")
    dataset = None
    assert [table(INPUT=raster, VARIABLE=name).grade[0] for name in ("SiO2", "2", "")] == [7, 7, 1]


def test_fields_of_a_point_layer():
    blocks = point_layer(
        CENTRES, z=CENTRES[:, 2], Cu=["1,5"] * 6 + ["3,0"] * 5 + [None], rho=[2] * 6 + [4] * 6
    )
    found = table(BLOCKS=blocks, FIELD="Cu", BLOCK_Z_FIELD="z", DENSITY_FIELD="rho", CUTOFFS="0 2")
    np.testing.assert_allclose(found[["tonnes", "metal"]], [[12_800, 312], [8000, 240]])
    assert table(BLOCKS=blocks, FIELD="Cu", BLOCK_Z_FIELD="z", BLOCK_SIZE="10x20").volume[0] == 11 * 400
    with pytest.raises(QgsProcessingException, match="BLOCK_Z_FIELD"):
        table(BLOCKS=blocks, FIELD="Cu")


def test_irregular_centres_need_a_size():
    blocks = make_layer(["POINT(0 0)", "POINT(8 6)", "POINT(-6 8)", "POINT(2 14)", None], None, Cu=[1] * 5)
    with pytest.raises(QgsProcessingException, match="BLOCK_SIZE"):
        table(BLOCKS=blocks, FIELD="Cu")
    assert table(BLOCKS=blocks, FIELD="Cu", BLOCK_SIZE="10 10 2").volume[0] == 800


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"DENSITY": 2700}, "kg/m³"),
        ({"DENSITY": 0}, "DENSITY is 0"),
        ({"LENGTH_UNIT": 2}, "not the unit"),
        ({"VARIABLE": "Zn"}, "no variable 'Zn'"),
        ({"INPUT": None}, "either a raster"),
    ],
)
def test_refusals(raster, settings, words):
    with pytest.raises(QgsProcessingException, match=words):
        table(**{"INPUT": raster, **settings})


def test_blocks_of_a_mine_grid_are_not_taken_for_degrees_after_a_geopackage(tmp_path):
    centres = np.array([[5.0, 5], [15, 5], [5, 15], [15, 15]])
    saved = start().run(
        "native:savefeatures",
        {"INPUT": point_layer(centres, None, g=[1.0] * 4), "OUTPUT": str(tmp_path / "b.gpkg")},
    )
    assert table(BLOCKS=saved["OUTPUT"], FIELD="g", THICKNESS=2).volume[0] == pytest.approx(800)
