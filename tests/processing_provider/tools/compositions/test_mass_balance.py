"""The massbalance tool, on rasters worked by hand and on a small bauxite study."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from support import bauxite
from support.qgis_app import Log, make_raster, point_layer, read_layer, read_raster, run

NAN = np.nan
MASSES = {"coarse": [50, 0, 0, 40], "medium": [30, 60, 0, 40], "fines": [20, 40, 100, 20]}
COARSE = {"Al_coarse": [60, NAN, 50, 50], "Si_coarse": [40, NAN, 50, 50]}
MEDIUM = {"Si_medium": [80, 70, 50, NAN], "Al_medium": [20, 30, 50, NAN]}


@pytest.fixture
def balance(tmp_path):
    def raster(name, bands, west=0):
        values = np.array(list(bands.values()))[:, None]
        path = make_raster(tmp_path / f"{name}.tif", values, (500_000 + west, 10, 0, 5_000_000, 0, -10))
        dataset = gdal.Open(path, gdal.GA_Update)
        for number, band in enumerate(bands, 1):
            dataset.GetRasterBand(number).SetDescription(band)
        return path

    def balance(*chemistry, masses=MASSES, west=0, log=None, **parameters):
        rasters = [raster(f"chemistry{n}", bands, west) for n, bands in enumerate(chemistry)]
        inputs = {"INPUT": raster("masses", masses), "CHEMISTRY": rasters}
        return read_layer(
            run("massbalance", log, **inputs, OUTPUT_POINTS="memory:", **parameters)["OUTPUT_POINTS"]
        )

    return balance


def test_head_grade_is_that_of_the_assayed_fractions(balance, tmp_path):
    log = Log()
    table = balance(MEDIUM, COARSE, log=log, OUTPUT=tmp_path / "head.tif", REPORT=tmp_path / "report.html")
    np.testing.assert_allclose(table.Al_head, [(30 + 6) / 0.8, 30, NAN])
    np.testing.assert_allclose(table.Al_rec_coarse, [100 * 30 / 36, 0, NAN])
    np.testing.assert_allclose(table["yield"], [80, 60, 0])
    np.testing.assert_allclose(
        read_raster(tmp_path / "head.tif")[:, 0], [[55, 70, NAN, NAN], [45, 30, NAN, NAN]]
    )
    for said in "no chemistry for fines", "1 cells have data in only some", "1 of 3 cells have no mass":
        assert said in log.text
    assert "neighbours" not in log.text
    assert f">{(30 + 6 + 18) / 1.4:.4g}<" in (tmp_path / "report.html").read_text()


def test_with_every_fraction_assayed_it_is_the_sum_of_mass_times_grade(balance):
    log, chemistry = Log(), [{"a1": [10], "s1": [90]}, {"a2": [50], "s2": [50]}]
    table = balance(*chemistry, masses={"x": [0.25], "y": [0.75]}, log=log, FRACTIONS="Y; x", PARTS="Al; Si")
    assert table.Al_head[0] == pytest.approx(0.75 * 10 + 0.25 * 50) and not log.warnings


def test_a_part_may_keep_its_own_unit(balance):
    chemistry = {"Al_coarse": [99.9, 99.5, 99, 98], "V_coarse": [1000, 5000, 10_000, 20_000]}
    assert balance(chemistry, UNITS="V = ppm").V_head[0] == pytest.approx(1000)
    with pytest.raises(QgsProcessingException, match="set UNITS"):
        balance(chemistry)


def test_a_doubtful_order_draws_a_warning(balance):
    log = Log()
    balance(COARSE, MEDIUM, log=log, FRACTIONS="medium; coarse")
    assert "seems to belong to coarse" in log.text


@pytest.mark.parametrize(
    ("second", "settings", "message"),
    [
        (MEDIUM, {"west": 5}, "do not share a grid"),
        (MEDIUM, {"masses": {**MASSES, "fines": [21, 40, 100, 20]}}, "masses does not close.*100 to 101"),
        (MEDIUM, {"FRACTIONS": "coarse; sand"}, "not clear which fraction"),
        ({"Al": [50] * 4, "Si": [50] * 4}, {}, "not clear which fraction"),
        ({"Al_medium": [50] * 4, "Fe_medium": [50] * 4}, {}, "do not match the parts"),
        ({"Al_medium": [0.5] * 4, "Si_medium": [0.5] * 4}, {}, "different totals"),
        ({"Al_medium": [101] * 4, "Si_medium": [-1] * 4}, {}, "negative parts"),
    ],
)
def test_rasters_that_do_not_belong_together_are_refused(balance, second, settings, message):
    with pytest.raises(QgsProcessingException, match=message):
        balance(COARSE, second, **settings)


def test_a_small_bauxite_study_closes_in_every_block(tmp_path):
    deposit, paths = bauxite.small(), {name: str(tmp_path / f"{name}.tif") for name in bauxite.FRACTIONS}
    samples = deposit.samples
    shared = {"INPUT": point_layer(samples[["X", "Y"]], **samples), **deposit.blocks, **bauxite.SEARCH}
    shared["MODEL_TEXT"] = "0.01 nugget + 0.09 exponential(1200, 1200, 6)"
    run("ilrkriging", **shared, FIELDS=list(bauxite.FRACTIONS), OUTPUT=tmp_path / "masses.tif")
    for name in bauxite.CHEMISTRY:
        run("ilrkriging", **shared, FIELDS=bauxite.fields(name), SUPPORT_FIELD=name, OUTPUT=paths[name])
    chemistry = [paths[name] for name in bauxite.CHEMISTRY]
    results = run("massbalance", INPUT=tmp_path / "masses.tif", CHEMISTRY=chemistry, OUTPUT_POINTS="memory:")
    blocks = read_layer(results["OUTPUT_POINTS"])
    masses, coarse, medium = (
        read_raster(path).reshape(-1, 960) for path in [tmp_path / "masses.tif", *chemistry]
    )
    head = blocks.filter(like="_head").to_numpy().T
    for parts in masses, coarse, medium, head, blocks.filter(like="SiO2_rec").to_numpy().T:
        np.testing.assert_allclose(parts.sum(axis=0), 100, rtol=1e-6)
    np.testing.assert_allclose(head, (masses[0] * coarse + masses[1] * medium) / masses[:2].sum(axis=0))
    assert sorted(set(blocks._z)) == list(np.arange(0.25, 4, 0.5))
    assayed = samples.coarse @ samples.Al2O3_coarse + samples.medium @ samples.Al2O3_medium
    assert blocks.Al2O3_head.mean() == pytest.approx(
        assayed / (samples.coarse + samples.medium).sum(), rel=0.03
    )
