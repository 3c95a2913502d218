"""A run replaces what it was told to, with what belongs to that, and nothing else."""

import os
import re
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterLayer, QgsVectorLayer

from jazida.algorithms.simulation.spool import IN_MEMORY_BYTES, Spool
from support.desktop import run_and_load
from support.estimators import MODEL, POINTS, VALUES, survey
from support.every_tool import CALLS, algorithm
from support.qgis_app import make_raster, point_layer, read_layer, run, start
from support.windows import forbid_writing

KRIGING = {"FIELD": "v", "MODEL_TEXT": MODEL, "CELL_SIZE": 100}
CELLS = (500_000, 400, 0, 5_000_800, 0, -400)


def krige(log=None, shift=0, **parameters):
    return run(
        "ordinarykriging", log, **{"INPUT": point_layer(POINTS, v=VALUES + shift), **KRIGING, **parameters}
    )


def saved(path):
    start().run("native:savefeatures", {"INPUT": survey(), "OUTPUT": str(path), "LAYER_NAME": "samples"})
    return str(path)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_style_of_the_samples_is_spared_and_the_map_still_loads_styled(project, log, tmp_path):
    samples = project.addMapLayer(QgsVectorLayer(saved(tmp_path / "soils.shp"), "samples"))
    samples.saveNamedStyle(str(tmp_path / "soils.qml"))
    before, outputs = contents(tmp_path), {"OUTPUT": tmp_path / "soils.tif"}
    parameters = {"INPUT": samples.id(), **KRIGING}
    (layer,) = run_and_load(algorithm("ordinarykriging"), parameters, outputs, project, log).values()
    assert before.items() < contents(tmp_path).items()
    assert layer.renderer().type() == "singlebandpseudocolor"
    assert VALUES.min() < layer.renderer().classificationMin() < VALUES.mean()
    assert "soils.qml is not Jazida's style" in log.text


@pytest.mark.parametrize(
    "way", ["untouched", "first release", "saved in QGIS", "edited", "of another raster"]
)
def test_a_style_is_replaced_only_while_it_is_jazidas(way, log, tmp_path):
    path, style = tmp_path / "map.tif", tmp_path / "map.qml"
    krige(OUTPUT=tmp_path / "map.tiff" if way == "of another raster" else path)
    if way == "first release":
        style.write_text(re.sub("<!--.*\n", "", style.read_text()))
    elif way == "saved in QGIS":
        QgsRasterLayer(str(path)).saveDefaultStyle()
    elif way == "edited":
        style.write_text(style.read_text().replace("#440154", "#000000"))
    before, is_ours = style.read_bytes(), way in ("untouched", "first release")
    krige(log, 1000, OUTPUT=path)
    assert (style.read_bytes() != before, "map.qml" not in log.text) == (is_ours, is_ours)
    assert (QgsRasterLayer(str(path)).renderer().classificationMin() > 1000) == is_ours


def test_outputs_may_share_a_stem(log, tmp_path):
    suffixes = {"OUTPUT": "tif", "VARIANCE": "tiff", "OUTPUT_POINTS": "shp", "CROSS_VALIDATION": "csv"}
    for shift in (0, 1000):
        krige(log, shift, **{name: tmp_path / f"map.{suffix}" for name, suffix in suffixes.items()})
    assert QgsRasterLayer(str(tmp_path / "map.tif")).renderer().classificationMin() > 1000
    assert read_layer(tmp_path / "map.shp")["estimate"].min() > 1000


@pytest.mark.parametrize(
    ("output", "theirs"),
    [("a.shp", "a.dbf"), ("a.shp", "a.prj"), ("a.csv", "a.csvt"), ("a.tab", "a.dat"), ("a.gml", "a.xsd")],
)
def test_a_part_whose_name_is_taken_is_refused(output, theirs, tmp_path):
    (tmp_path / theirs).write_text("the user's")
    with pytest.raises(QgsProcessingException, match=f"needs a file called {theirs}"):
        krige(OUTPUT_POINTS=tmp_path / output)
    assert contents(tmp_path) == {theirs: b"the user's"}


def test_a_projection_file_that_a_raster_shares_is_not_the_shapefiles_alone(tmp_path):
    krige(OUTPUT_POINTS=tmp_path / "area.shp")
    dem = make_raster(tmp_path / "dem.tif", np.ones((2, 2)), CELLS, "EPSG:32723")
    gdal.Translate(str(tmp_path / "area.asc"), dem)
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match=r"area\.prj"):
        krige(OUTPUT_POINTS=tmp_path / "area.shp")
    assert contents(tmp_path) == before


def test_a_replaced_raster_takes_its_own_files_with_it(tmp_path):
    dem = make_raster(tmp_path / "dem.tif", np.ones((2, 2)), CELLS)
    gdal.Translate(str(tmp_path / "map.tif"), dem, creationOptions=["PROFILE=BASELINE", "TFW=YES"])
    (tmp_path / "map.tif.aux.xml").unlink()
    gdal.Translate(str(tmp_path / "mosaic.tif"), dem, format="VRT")  # whose files include its tiles
    (tmp_path / "gone.tif.msk").write_text("of a raster that was deleted")
    krige(OUTPUT=tmp_path / "map.tif", VARIANCE=tmp_path / "mosaic.tif", DIAGNOSTICS=tmp_path / "gone.tif")
    made = {f"{stem}.{suffix}" for stem in ("map", "mosaic", "gone") for suffix in ("tif", "qml")}
    assert set(contents(tmp_path)) == {"dem.tif", *made}


@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize("kind", ["layer", "table", "raster", "model", "import"])
def test_an_input_is_known_under_another_name(kind, link, given):
    """To a program, a hard link is just what another spelling is on macOS."""
    folder, tool = given.folder, "importsamples" if kind == "import" else "ordinarykriging"
    name, output, path = {
        "layer": lambda: ("INPUT", "OUTPUT_POINTS", saved(folder / "soils.gpkg")),
        "table": lambda: ("INPUT", "OUTPUT_POINTS", saved(folder / "soils.gpkg")),
        "raster": lambda: ("TEMPLATE", "OUTPUT", given.raster("soils", "v")),
        "model": lambda: ("MODEL", "OUTPUT_MODEL", krige(OUTPUT_MODEL=folder / "soils.json")["OUTPUT_MODEL"]),
        "import": lambda: ("INPUT", "OUTPUT", given.table()),
    }[kind]()
    parameters = {**CALLS[tool](given), name: path, **({"MODEL_TEXT": None} if kind == "model" else {})}
    link(path, alias := folder / Path(path).name.capitalize())
    destination = f"ogr:dbname='{alias}' table=\"Samples\" (geom)" if kind == "table" else alias
    with pytest.raises(QgsProcessingException, match="would replace the data of"):
        run(tool, **parameters, **{output: destination})


def test_no_file_or_table_that_an_input_is_read_from_is_replaced(tmp_path):
    tile = make_raster(tmp_path / "tile.tif", np.ones((2, 2)), CELLS)
    gdal.BuildVRT(mosaic := str(tmp_path / "mosaic.vrt"), [tile])
    database = saved(tmp_path / "soils.sqlite")
    table = f"ogr:dbname='{database}' table=\"samples\" (geom)"
    for parameters in (
        {"TEMPLATE": mosaic, "OUTPUT": tile},
        {"INPUT": f"{database}|layername=samples", "OUTPUT_POINTS": table},
        {"INPUT": saved(tmp_path / "soils.shp"), "OUTPUT_MODEL": tmp_path / "soils.dbf"},
    ):
        with pytest.raises(QgsProcessingException, match="would replace the data of"):
            krige(**parameters)


@pytest.mark.parametrize(
    "names", [("map.tif", "Map.TIF"), ("s\u00e3o.tif", "sa\u0303o.tif"), ("a/b.tif", "A/b.tif")]
)
def test_new_outputs_that_some_disks_would_not_tell_apart(names, tmp_path):
    with pytest.raises(QgsProcessingException, match="are the same"):
        krige(OUTPUT=tmp_path / names[0], VARIANCE=tmp_path / names[1])


def test_outputs_that_are_one_file_under_two_names(tmp_path):
    krige(OUTPUT=tmp_path / "map.tif")
    os.link(tmp_path / "map.tif", tmp_path / "other.tif")
    with pytest.raises(QgsProcessingException, match="are the same"):
        krige(OUTPUT=tmp_path / "map.tif", VARIANCE=tmp_path / "other.tif")
    shutil.copy(tmp_path / "map.tif", tmp_path / "Map.tif")  # two files, as this disk allows
    krige(OUTPUT=tmp_path / "map.tif", VARIANCE=tmp_path / "Map.tif")


def test_a_forbidden_folder_is_tried_once(monkeypatch, tmp_path):
    start()
    attempts = forbid_writing(monkeypatch, tmp_path)
    with pytest.raises(QgsProcessingException, match="may write to the folder"):
        krige(OUTPUT=tmp_path / "map.tif")
    assert len(attempts) == 1


def test_a_forbidden_scratch_folder_is_tried_once(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    attempts = forbid_writing(monkeypatch, tmp_path)
    with pytest.raises(PermissionError):
        Spool().put(np.zeros(IN_MEMORY_BYTES + 1, np.uint8))
    assert len(attempts) == 1
