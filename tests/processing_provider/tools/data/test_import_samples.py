from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsVectorLayer

from support.field_data import field_data
from support.qgis_app import Log, point_layer, read_layer, run

POINTS = np.array([[0, 0], [90, 10], [20, 80], [70, 60], [40, 30], [10, 50]]) + np.array(
    [500_000.5, 7_000_000.25]
)
CU = ["<0.5", "12.5", "ND", ">100", "<2", "7"]
ZN = ["30", "<1", "25", "0", "41", "18"]


@pytest.fixture
def table(tmp_path):
    columns = {
        "Sample": [f"00{i}" for i in range(6)],
        "X": POINTS[:, 0],
        "Y": POINTS[:, 1],
        "Copper_ppm": CU,
        "Zn": ZN,
    }
    pd.DataFrame(columns).to_csv(tmp_path / "sólos [1].csv", index=False)
    return tmp_path / "sólos [1].csv"


def imported(path, log=None, **settings):
    return run("importsamples", log, INPUT=path, **{"OUTPUT": "memory:", **settings})["OUTPUT"]


def mean(layer, log=None, **rules):
    return run("decluster", log, INPUT=layer, FIELD="Copper_ppm", OUTPUT="memory:", **rules)["NAIVE_MEAN"]


@pytest.mark.parametrize("driver", ["XLSX", "ODS"])
def test_workbooks_written_by_gdal_give_the_same_layer(table, driver):
    book = table.with_suffix("." + driver.lower())
    table.with_suffix(".csvt").write_text("String,Real,Real,String,String")
    gdal.VectorTranslate(str(book), str(table), format=driver, layerName="Soils")
    layer = read_layer(imported(book))
    pd.testing.assert_frame_equal(layer, read_layer(imported(table)))
    assert list(layer.Sample[:2]) == ["000", "001"]
    assert_allclose(layer.Copper_ppm, [0.25, 12.5, np.nan, 100, 1, 7])
    assert_allclose(layer[["_x", "_y"]], POINTS, rtol=0)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_a_saved_layer_obeys_the_rules_as_the_laboratorys_text_does(table, suffix):
    saved = imported(table, CRS="EPSG:32633", OUTPUT=table.with_name("out" + suffix))
    text = point_layer(POINTS, Copper_ppm=CU)
    for below, nd in product(range(3), (False, True)):
        rules = {"BELOW_DETECTION": below, "ND_BELOW_DETECTION": nd}
        assert mean(saved, **rules) == mean(text, **rules)
    assert mean(saved, BELOW_DETECTION=1, ND_BELOW_DETECTION=True) == pytest.approx(122.5 / 6)


def test_a_layer_saved_as_a_table_imports_again_with_its_censoring(table):
    again = imported(imported(table, OUTPUT=table.with_name("out.csv")))
    assert mean(again, BELOW_DETECTION=1, ND_BELOW_DETECTION=True) == pytest.approx(122.5 / 6)


def test_compositions_replace_the_same_values(table):
    settings = {
        "FIELDS": ["Copper_ppm", "Zn"],
        "TOTAL": 1e6,
        "BELOW_DETECTION": 1,
        "ND_BELOW_DETECTION": True,
    }
    ours, texts = (
        read_layer(run("logratios", INPUT=layer, OUTPUT="memory:", **settings)["OUTPUT"])
        for layer in (imported(table), point_layer(POINTS, Copper_ppm=CU, Zn=ZN))
    )
    ratios = texts.columns[2:-3]
    assert len(ratios) >= 2
    assert_allclose(ours[ratios], texts[ratios])


def test_an_edited_number_outranks_its_mark(table):
    layer, log = QgsVectorLayer(imported(table, OUTPUT=table.with_name("out.gpkg"))), Log()
    layer.dataProvider().changeAttributeValues({1: {layer.fields().lookupField("Copper_ppm"): 3.5}})
    assert mean(layer, log, BELOW_DETECTION=1) == pytest.approx(125 / 5)
    assert "1 of 6 values: changed since" in log.text


def test_the_crs_is_inferred_only_for_named_degrees(table):
    log = Log()
    assert not imported(table, log).crs().isValid()
    assert "the layer has none" in log.text
    imported(table, log, CRS="EPSG:32633")
    assert "do not look like" not in log.text
    imported(table, log, CRS="EPSG:32633", X_FIELD="Y", Y_FIELD="X")
    assert "not swapped" in log.text
    with pytest.raises(QgsProcessingException, match="should be degrees"):
        imported(table, CRS="EPSG:4326")
    table.write_text("lon,lat\n-51.5,-3.5\n")
    assert imported(table, log).crs().authid() == "EPSG:4326"
    assert "taken to be in WGS 84" in log.text
    with pytest.raises(QgsProcessingException, match="CRS is projected"):
        imported(table, CRS="EPSG:32722")


def test_the_input_is_never_replaced(table):
    with pytest.raises(QgsProcessingException, match="would replace"):
        imported(table, OUTPUT=table)


def test_the_report_has_every_decision_and_no_markup(table):
    table.write_text("<b>Title</b>\nx;y;<i>Cu</i>\n;;ppm\n1;2;<0,5\n")
    imported(table, REPORT=table.with_suffix(".html"))
    page = table.with_suffix(".html").read_text(encoding="utf-8")
    for text in (
        "UTF-8",
        "semicolons",
        "header is in line 2",
        "is a comma",
        "&lt;i&gt;Cu&lt;/i&gt; (ppm)",
        "&lt;0.5",
    ):
        assert text in page
    assert "<b>" not in page


@pytest.mark.parametrize(
    ("name", "count", "censored"),
    [
        ("colorado_soils_censored.csv", 959, 240),
        ("kola_chorizon.csv", 605, 0),
        ("windarling.csv", 1600, 0),
        ("blastholes.csv", 10_454, 0),
        ("babbitt/collar.csv", 399, 0),
        ("gslib/cluster.dat", 140, 0),
    ],
)
def test_published_files(name, count, censored):
    path = field_data(name)
    layer = read_layer(imported(path))
    assert (len(layer), layer.filter(like="_lim").count().sum()) == (count, censored)
    if path.suffix == ".csv":
        for field, values in pd.read_csv(path).dropna(how="all").select_dtypes("number").items():
            assert_allclose(layer[field].astype(float), values)


def test_altamira_copper_is_by_one_method():
    path = field_data("altamira_soils.csv")
    layer = read_layer(imported(path)).set_index("NUM_LAB")
    raw = pd.read_csv(path, sep=";", dtype=str).set_index("NUM_LAB")
    assert (len(layer), len(layer.groupby(["_x", "_y"]))) == (172, 153)
    for field, rows in (
        ("CU_PPM", raw.LEITURA.str.startswith("Espectro")),
        ("CU_PPM_2", raw.ABERTURA == "HNO3 a Quente"),
    ):
        texts = raw.CU_PPM[rows].dropna()
        expected = pd.to_numeric(texts.str.lstrip("< "), errors="coerce") / (1 + texts.str.startswith("<"))
        assert_allclose(layer[field], expected.reindex(layer.index))
