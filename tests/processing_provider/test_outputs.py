"""Formats, names and paths of outputs, and the inputs that they must not replace."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from osgeo import ogr
from qgis.core import QgsProcessingException, QgsProcessingFeatureSourceDefinition
from qgis.PyQt.QtCore import QLocale

from support.estimators import ELEVATIONS, EXTENT, POINTS, PROBES, VALUES, survey
from support.qgis_app import make_layer, make_raster, point_layer, read_layer, read_raster, start


def saved(layer, path):
    start().run("native:savefeatures", {"INPUT": layer, "OUTPUT": str(path), "LAYER_NAME": "samples"})
    return str(path)


def table_in(package, name):
    return f"ogr:dbname='{package}' table=\"{name}\" (geom)"


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "csv", "geojson"])
def test_formats_hold_the_same_results(tool, tmp_path, suffix):
    targets, path = point_layer(PROBES, name=["São João 金"] * 12), tmp_path / f"out.{suffix}"
    for _ in range(2):  # the second run replaces the first
        tool.run(TARGETS=targets, OUTPUT_POINTS=path)
    table = read_layer(path)
    assert_allclose(table[list(tool.fields)].astype(float), tool.at())
    assert_allclose(table[["x", "y"] if suffix == "csv" else ["_x", "_y"]].astype(float), PROBES, rtol=1e-12)
    assert set(table["name"]) == {"São João 金"}


def test_a_block_model_in_a_csv_has_its_coordinates(tool, tmp_path):
    settings = {"Z_FIELD": "z", "CELL_SIZE": 300, "CELL_HEIGHT": 30}
    tool.run(survey(z=ELEVATIONS), OUTPUT_POINTS=tmp_path / "blocks.csv", **settings)
    expected = tool.points(survey(z=ELEVATIONS), **settings)[["_x", "_y", "_z", *tool.fields]]
    assert_allclose(pd.read_csv(tmp_path / "blocks.csv")[["x", "y", "z", *tool.fields]], expected, rtol=1e-12)


def test_new_layers_in_the_geopackage_of_the_samples(tool, tmp_path):
    package = saved(survey(), tmp_path / "project.gpkg")
    outputs = {"OUTPUT_POINTS": table_in(package, "kriged"), "CROSS_VALIDATION": table_in(package, "checked")}
    tool.run(package, TARGETS=point_layer(PROBES[:3]), **outputs)
    tool.run(package, TARGETS=point_layer(PROBES), **outputs)
    dataset = ogr.Open(package)
    assert {layer.GetName(): len(layer) for layer in dataset} == {"samples": 40, "kriged": 12, "checked": 40}
    assert_allclose(read_layer(f"{package}|layername=kriged")[list(tool.fields)], tool.at())


@pytest.mark.parametrize("keys", [[7.0, 7.0, 8.0], [3.0, 2.0, 1.0], ["a", "b", "c"]])
@pytest.mark.parametrize("as_table", [False, True])
def test_fields_that_a_geopackage_reserves_are_kept_under_another_name(tool, log, tmp_path, keys, as_table):
    path = tmp_path / "out.gpkg"
    targets = point_layer(PROBES[:3], fid=keys, geom=["x", "y", "z"])
    tool.run(None, log, TARGETS=targets, OUTPUT_POINTS=table_in(path, "out") if as_table else path)
    table = read_layer(path)
    assert (list(table["fid_2"]), list(table["geom_2"])) == (keys, ["x", "y", "z"])
    assert_allclose(table[list(tool.fields)], tool.at()[:3])
    assert "fid is called fid_2" in log.text


def test_the_parts_of_a_multipoint_target_each_get_a_row(tool, tmp_path):
    layer = make_layer(["MULTIPOINT(({} {}),({} {}))".format(*PROBES[:2].ravel())], kind="MultiPoint")
    tool.run(TARGETS=saved(layer, tmp_path / "in.gpkg"), OUTPUT_POINTS=tmp_path / "out.gpkg")
    assert_allclose(read_layer(tmp_path / "out.gpkg")[list(tool.fields)], tool.at()[:2])


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_taken_name_is_not_overwritten(tool, log, tmp_path, suffix):
    name, path = tool.fields[0], tmp_path / f"out.{suffix}"
    taken = [name.upper(), *(f"{name}_of_{year}" for year in (2019, 2020, 2021))]
    targets = point_layer(PROBES, **{field: [float(i)] * 12 for i, field in enumerate(taken)})
    tool.run(None, log, TARGETS=targets, OUTPUT_POINTS=path)
    table = read_layer(path)
    actual = log.text.split(f"the field {name} is called ")[1].split(",")[0]
    assert list(table[table.columns.drop("fid", errors="ignore")].iloc[0, :4]) == [0, 1, 2, 3]
    assert_allclose(table[actual], tool.at()[:, 0])


@pytest.mark.parametrize("way", ["path", "definition", "table", "text", "template", "unused mask"])
def test_an_input_is_never_replaced(tool, tmp_path, way):
    package, text = saved(survey(), tmp_path / "in.gpkg"), tmp_path / "my samples.csv"
    pd.DataFrame({"x": POINTS[:, 0], "y": POINTS[:, 1], "v": VALUES}).to_csv(text)
    raster = make_raster(tmp_path / "dem.tif", np.ones((2, 2)), (500_000, 400, 0, 5_000_800, 0, -400))
    delimited = f"delimitedtext://{text.as_uri()}?xField=x&yField=y&crs=EPSG:32633"
    layer, settings = {
        "path": (package, {"CROSS_VALIDATION": package}),
        "definition": (
            QgsProcessingFeatureSourceDefinition(package, False, 30),
            {"CROSS_VALIDATION": package},
        ),
        "table": (package, {"OUTPUT_POINTS": table_in(package, "Samples"), "CELL_SIZE": 200}),
        "text": (delimited, {"CROSS_VALIDATION": text}),
        "template": (None, {"TEMPLATE": raster, "OUTPUT": raster}),
        "unused mask": (None, {"MASK": package, "CROSS_VALIDATION": package}),
    }[way]
    with pytest.raises(QgsProcessingException, match="would replace"):
        tool.run(layer, **settings)
    assert_allclose(read_layer(package)["v"], VALUES)


def test_a_missing_extension_is_added(tool, tmp_path):
    results = tool.run(CELL_SIZE=200, OUTPUT=tmp_path / "map", OUTPUT_POINTS=tmp_path / "cells.v2")
    assert (results["OUTPUT"], results["OUTPUT_POINTS"]) == (
        str(tmp_path / "map.tif"),
        str(tmp_path / "cells.v2.gpkg"),
    )
    cells = read_layer(results["OUTPUT_POINTS"])[tool.fields[0]]
    assert_allclose(cells, read_raster(results["OUTPUT"])[0].ravel(), rtol=1e-6)


def test_impossible_destinations_are_refused(tool, tmp_path):
    (tmp_path / "file").touch()
    table = table_in(tmp_path / "a.gpkg", "a")
    for outputs, message in [
        (dict.fromkeys(["OUTPUT_POINTS", "CROSS_VALIDATION"], tmp_path / "a.gpkg"), "are the same"),
        (dict.fromkeys(["OUTPUT_POINTS", "CROSS_VALIDATION"], table), "are the same"),
        ({"OUTPUT_POINTS": table, "CROSS_VALIDATION": tmp_path / "a.gpkg"}, "are the same"),
        ({"OUTPUT": tmp_path / "map.asc"}, r"\.tif"),
        ({"OUTPUT": tmp_path / "file" / "map.tif"}, "could not be written"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            tool.run(CELL_SIZE=200, **outputs)
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_awkward_paths_and_a_portuguese_locale(tool, tmp_path):
    folder = tmp_path / "São João [2] (金矿) 50%"
    folder.mkdir()
    grid = {"EXTENT": "500000.5,501000.5,5000000,5000800", "CELL_SIZE": 62.5}
    expected, usual = tool.map(**grid)[0][0], QLocale()
    QLocale.setDefault(QLocale("pt_BR"))
    try:
        outputs = {"OUTPUT": folder / "teor é.tif", "OUTPUT_POINTS": folder / "célula.csv"}
        tool.run(saved(survey(), folder / "amostras.gpkg"), **outputs, **grid)
    finally:
        QLocale.setDefault(usual)
    assert_allclose(read_raster(outputs["OUTPUT"])[0], expected)
    assert_allclose(pd.read_csv(outputs["OUTPUT_POINTS"])[tool.fields[0]], expected.ravel(), rtol=1e-6)


def test_markup_stays_text_in_a_band_name(tool):
    name = "<b>$\\frac{Cu$ \"&' {0}</b>"
    field = {"FIELDS": [name]} if "FIELDS" in tool.settings else {"FIELD": name}
    _, dataset = tool.map(survey(**{name: VALUES}), **field, EXTENT=EXTENT, CELL_SIZE=100)
    assert name in dataset.GetRasterBand(1).GetDescription()
