import numpy as np
import pytest
from numpy.testing import assert_allclose
from osgeo import gdal
from qgis.core import QgsProcessingException

from support.compositions import synthetic
from support.qgis_app import Log, point_layer, read_layer, read_raster, run

POINTS, COLUMNS = synthetic(60)
PROBES = np.random.default_rng(1).random((8, 2)) * 1000
MODEL = "0.1 nugget + 0.4 exponential(300)"


def krige(columns=COLUMNS, log=None, fields="ABCD", **settings):
    settings = {"FIELDS": list(fields), "MODEL_TEXT": MODEL, **settings}
    return run("ilrkriging", log, INPUT=point_layer(POINTS, None, **columns), **settings)


def at(targets, columns=COLUMNS, fields="ABCD", **settings):
    targets = point_layer(targets, None)
    results = krige(columns, fields=fields, TARGETS=targets, OUTPUT_POINTS="memory:", **settings)
    return read_layer(results["OUTPUT_POINTS"])[[f"{part}_est" for part in fields]].to_numpy()


def test_bands_are_named_by_the_parts_and_close(tmp_path):
    results = krige(fields="BCD", CELL_SIZE=100, OUTPUT=tmp_path / "a.tif", STD_DEV=tmp_path / "b.tif")
    dataset = gdal.Open(results["OUTPUT"])
    assert [dataset.GetRasterBand(n + 1).GetDescription() for n in range(4)] == [*"BCD", "remainder"]
    assert_allclose(read_raster(results["OUTPUT"]).sum(axis=0), 100, rtol=1e-6)
    assert (read_raster(results["STD_DEV"]) > 0).all()


@pytest.mark.parametrize("whole_blocks", [False, True])
def test_blocks_in_3d_close(whole_blocks):
    results = krige(
        {**COLUMNS, "z": np.linspace(0, 50, 60)},
        Z_FIELD="z",
        CELL_SIZE=250,
        CELL_HEIGHT=25,
        BLOCK_POINTS=3,
        BLOCK_POINTS_Z=2,
        BLOCK_BALANCES=whole_blocks,
        OUTPUT_POINTS="memory:",
    )
    blocks = read_layer(results["OUTPUT_POINTS"])
    assert blocks["_z"].nunique() > 1
    assert_allclose(blocks.filter(like="_est").sum(axis=1), 100, rtol=1e-9)


def test_a_part_comes_back_in_its_own_unit():
    in_ppm = at(PROBES, {**COLUMNS, "D": COLUMNS["D"] * 1e4}, UNITS="D = ppm")
    assert_allclose(in_ppm, at(PROBES) * [1, 1, 1, 1e4], rtol=1e-5)


def test_a_common_model_makes_the_axes_irrelevant():
    expected = at(PROBES, BACK_TRANSFORM=1)
    assert_allclose(at(PROBES, BACK_TRANSFORM=1, PARTITION="D | A B C; A | B C; B | C"), expected)
    assert_allclose(at(PROBES, BACK_TRANSFORM=1, AUTOCORRELATION_FACTORS=True), expected)


def test_saved_models_give_the_same_estimates(tmp_path):
    fitted = at(PROBES, fields="CD", MODEL_TEXT="", OUTPUT_MODEL=tmp_path / "model.json")
    assert_allclose(at(PROBES, fields="CD", MODEL_TEXT="", MODEL=tmp_path / "model.json"), fitted)


def test_a_sample_without_support_has_no_weight():
    mass = np.where(np.arange(60) < 5, 0, np.linspace(1, 3, 60))
    blanked = {name: np.where(mass > 0, column, np.nan) for name, column in COLUMNS.items()}
    weighted = at(PROBES, {**COLUMNS, "m": mass}, SUPPORT_FIELD="m")
    assert_allclose(weighted, at(PROBES, {**blanked, "m": mass}, SUPPORT_FIELD="m"))
    assert not np.allclose(weighted, at(PROBES, blanked), rtol=1e-3)


def test_incomplete_samples_are_validated_and_reported(tmp_path):
    log, gappy = Log(), {**COLUMNS, "A": np.where(np.arange(60) % 4, COLUMNS["A"], np.nan)}
    results = krige(
        gappy,
        log,
        CELL_SIZE=200,
        OUTPUT=tmp_path / "map.tif",
        CROSS_VALIDATION="memory:",
        REPORT=tmp_path / "report.html",
    )
    table, page = read_layer(results["CROSS_VALIDATION"]), (tmp_path / "report.html").read_text("utf-8")
    assert "15 of 60 samples lack some parts" in log.text
    assert_allclose(table["D_err"], COLUMNS["D"] - table["D_est"], atol=1e-9)
    assert table["A_obs"].isna().sum() == 15 and table["A_est"].notna().all()
    assert all(words in page for words in ("Closure and range", "Declustered mean", "Bias, plain kriging"))


def test_an_invalid_partition_is_refused():
    with pytest.raises(QgsProcessingException, match="PARTITION, row 2"):
        krige(PARTITION="A B | C D; A | C; B | D")


def test_mass_balance_knows_a_fraction_by_its_recorded_support(tmp_path):
    coarse = np.linspace(20, 70, 60)
    columns = {**COLUMNS, "coarse": coarse, "fines": 100 - coarse}
    masses = krige(columns, fields=["coarse", "fines"], CELL_SIZE=250, OUTPUT=tmp_path / "a.tif")["OUTPUT"]
    fines = krige(columns, SUPPORT_FIELD="fines", CELL_SIZE=250, OUTPUT=tmp_path / "b.tif")["OUTPUT"]
    assert gdal.Open(fines).GetMetadataItem("JAZIDA_SUPPORT") == "fines"
    assert gdal.Open(masses).GetMetadataItem("JAZIDA_SUPPORT") is None
    log = Log()
    run("massbalance", log, INPUT=masses, CHEMISTRY=[fines], OUTPUT=tmp_path / "head.tif")
    assert "no chemistry for coarse" in log.text
