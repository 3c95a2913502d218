"""A second run changes all its outputs or none, even under Windows' rules, and layers show what is on disk."""

import os
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal
from osgeo import gdal, ogr
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsRasterLayer,
    QgsRasterRange,
    QgsStyle,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEventLoop

from jazida.processing_provider.destinations import loaded
from support.desktop import run_and_load
from support.estimators import MODEL, POINTS, VALUES, survey
from support.every_tool import CALLS, Inputs, algorithm, output_files
from support.qgis_app import Log, point_layer, read_layer, read_raster, run, start
from support.windows import lock_open_files

KRIGING = {"FIELD": "v", "MODEL_TEXT": MODEL, "CELL_SIZE": 100}


@pytest.fixture
def windows(monkeypatch):
    start()
    lock_open_files(monkeypatch)


def in_background(tool, parameters, project, log):
    """As the dialog runs it. Returns whether it succeeded."""
    context = QgsProcessingContext()
    context.setProject(project)
    task, loop = QgsProcessingAlgRunnerTask(tool, parameters, context, log), QEventLoop()
    task.executed.connect(lambda succeeded, results: loop.exit(succeeded))
    QgsApplication.taskManager().addTask(task)
    return bool(loop.exec())


def load(project, source):
    source = str(source)
    layer = (QgsRasterLayer if source.endswith(".tif") else QgsVectorLayer)(source, Path(source).stem)
    assert layer.isValid()
    shown(project.addMapLayer(layer))  # fills its caches, and opens its connections
    return layer


def shown(layer):
    if isinstance(layer, QgsVectorLayer):
        return read_layer(layer).to_dict("list")
    provider = layer.dataProvider().clone()  # as the map does
    block = provider.block(1, layer.extent(), layer.width(), layer.height())
    sip.delete(provider)
    layer.dataProvider().bandStatistics(1)  # which GDAL will want to save
    cells = range(layer.width() * layer.height())
    return [np.nan if block.isNoData(cell) else block.value(cell) for cell in cells]


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def on_disk(path, scratch):
    """Read from a copy, of which nothing can have been cached."""
    copy = Path(shutil.copytree(Path(path).parent, scratch / str(len(names_in(scratch))))) / Path(path).name
    return read_raster(copy)[0].ravel() if copy.suffix == ".tif" else read_layer(copy).to_dict("list")


def versions(paths):
    return [Path(path).stat().st_ino for path in paths]


def contents(folder):
    """But for what merely reading a file leaves beside it."""
    files = (path for path in folder.iterdir() if not path.name.endswith((".aux.xml", "-wal", "-shm")))
    return {path.name: path.read_bytes() for path in files}


def fail_on_arrival(monkeypatch, path):
    """As if another program took the name at the last moment."""
    replace = os.replace

    def once(source, target):
        if Path(target) == Path(path) != Path(source):
            monkeypatch.setattr(os, "replace", replace)
            raise OSError("The network name is no longer available")
        replace(source, target)

    monkeypatch.setattr(os, "replace", once)


def second_survey(folder):
    def shift(dataset):
        for band in map(dataset.GetRasterBand, range(1, dataset.RasterCount + 1)):
            band.WriteArray(band.ReadAsArray()[:, :1].repeat(dataset.RasterXSize, axis=1))

    folder.mkdir()
    return Inputs(folder, values=(VALUES[::-1] + 1).tolist(), retouch=shift)


@pytest.mark.parametrize("name", CALLS)
def test_every_tool_with_its_outputs_loaded(name, project, windows, monkeypatch, tmp_path):
    outputs = output_files(name, tmp_path / "results", report=name == "supportvariance")
    endings = (".qml", ".prj", ".tfw", ".dbf", ".xml", ".csvt", ".png.aux.xml")
    theirs = [Path(path).with_suffix(ending) for path in outputs.values() for ending in endings]
    for path in theirs:
        path.write_text("the user's")
    run(name, **CALLS[name](Inputs(tmp_path)), **outputs)
    layers = {path: load(project, path) for path in outputs.values() if path.endswith((".tif", ".gpkg"))}
    first, before = list(map(shown, layers.values())), versions(outputs.values())
    again = {**CALLS[name](second_survey(tmp_path / "second")), **outputs}
    if name == "supportvariance":  # whose result does not depend on the values
        again["BLOCK_SIZES"] = "80"

    fail_on_arrival(monkeypatch, list(outputs.values())[-1])
    assert not in_background(algorithm(name), again, project, log := Log())
    assert "no longer available" in log.text
    assert versions(outputs.values()) == before
    assert_equal(list(map(shown, layers.values())), first)

    assert in_background(algorithm(name), again, project, log := Log()), log.text
    assert not set(versions(outputs.values())) & set(before)
    for path, layer in layers.items():
        assert_equal(shown(layer), on_disk(path, tmp_path))
    assert not layers or str(list(map(shown, layers.values()))) != str(first)
    assert not list((tmp_path / "results").glob(".*"))
    assert {path.read_text() for path in theirs} == {"the user's"}


@pytest.mark.parametrize("name", CALLS)
def test_every_tool_refuses_at_once_a_file_that_another_program_has_open(name, windows, given, log):
    outputs = output_files(name, given.folder / "results")
    for path in outputs.values():
        Path(path).write_text("earlier")
    progress, locked = [], Path(list(outputs.values())[-1])
    log.progressChanged.connect(progress.append)
    with locked.open(), pytest.raises(QgsProcessingException, match=f"{locked.name} is open in a program"):
        run(name, log, **CALLS[name](given), **outputs)
    assert (progress, set(contents(locked.parent).values())) == ([], {b"earlier"})


@pytest.mark.parametrize("suffix", ["shp", "csv", "geojson", "xlsx", "tab", "gml", "sqlite"])
def test_a_loaded_layer_of_each_format_takes_new_rows_and_fields(suffix, project, windows, tmp_path):
    path = tmp_path / "results" / f"cells.{suffix}"
    run("ordinarykriging", INPUT=survey(), **KRIGING, OUTPUT_POINTS=path)
    layer = load(project, path)
    more = {**KRIGING, "CELL_SIZE": 200, "DIAGNOSTIC_FIELDS": True}
    run("ordinarykriging", INPUT=survey(), **more, OUTPUT_POINTS=path)
    assert "slope" in shown(layer) and layer.featureCount() == len(shown(layer)["slope"]) < 40
    assert_equal(shown(layer), on_disk(path, tmp_path))


def classes_to(path, names):
    rocks = point_layer(POINTS, rock=names * (len(POINTS) // len(names)))
    run("indicatorsimulation", INPUT=rocks, **{**KRIGING, "FIELD": "rock"}, REALIZATIONS=1, OUTPUT=path)


def test_a_class_raster_keeps_nothing_of_the_earlier_one(project, tmp_path):
    path = tmp_path / "rocks.tif"
    classes_to(path, ["basalt", "granite"])
    dataset = gdal.Open(str(path))
    dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
    dataset.BuildOverviews("NEAREST", [2])
    del dataset
    assert {"rocks.tif.msk", "rocks.tif.ovr"} < names_in(tmp_path)
    layer, names = load(project, path), ["chert", "marl", "shale", "tuff"]
    classes_to(path, names)
    assert [entry.label for entry in layer.renderer().classes()] == names
    project.clear()
    assert gdal.Info(str(path), format="json")["bands"][0]["categories"][1:] == names
    assert names_in(tmp_path) == {"rocks.tif", "rocks.tif.aux.xml", "rocks.qml"}


def test_a_layer_keeps_the_users_settings_and_follows_the_new_range(project, tmp_path):
    outputs = {name: tmp_path / f"{name}.tif" for name in ("OUTPUT", "VARIANCE")}
    outputs["OUTPUT_POINTS"] = tmp_path / "cells.gpkg"
    run("ordinarykriging", INPUT=point_layer(POINTS, None, v=VALUES), **KRIGING, **outputs)
    estimate, variance, cells = (load(project, path) for path in outputs.values())
    estimate.renderer().setOpacity(0.5)
    estimate.setCrs(QgsCoordinateReferenceSystem("EPSG:32723"))
    estimate.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-2, -1)])
    variance.renderer().createShader(QgsStyle.defaultStyle().colorRamp("Greens"), classes=3)
    greens = variance.renderer().legendSymbologyItems()
    cells.setSubsetString("estimate > 500")
    cells.setFieldAlias(1, "Copper")
    run("ordinarykriging", INPUT=point_layer(POINTS, None, v=VALUES + 1000), **KRIGING, **outputs)
    assert estimate.renderer().classificationMin() > 1000 and estimate.renderer().opacity() == 0.5
    assert estimate.crs().authid() == "EPSG:32723" and estimate.dataProvider().userNoDataValues(1)
    assert variance.renderer().legendSymbologyItems() == greens
    assert (cells.subsetString(), cells.attributeAlias(1)) == ("estimate > 500", "Copper")
    assert cells.featureCount() == len(shown(estimate))


def test_a_layer_is_renamed_for_its_new_field_unless_the_user_named_it(project, log, tmp_path):
    samples = project.addMapLayer(point_layer(POINTS, v=VALUES, Zn=VALUES + 1000))
    outputs = {name: tmp_path / f"{name}.tif" for name in ("OUTPUT", "VARIANCE")}
    run_and_load(algorithm("ordinarykriging"), {"INPUT": samples.id(), **KRIGING}, outputs, project, log)
    (estimate,), (variance,) = (
        [layer for layer in project.mapLayers().values() if layer.source() == str(path)]
        for path in outputs.values()
    )
    estimate.setName("v estimate - Ordinary kriging")  # whatever Processing's setting for names
    variance.setName("Mine")
    run("ordinarykriging", INPUT=samples, **{**KRIGING, "FIELD": "Zn"}, **outputs)
    assert (estimate.name(), variance.name()) == ("Zn estimate - Ordinary kriging", "Mine")


def test_a_layer_that_is_being_edited_is_named_and_keeps_its_edits(project, tmp_path):
    run("ordinarykriging", INPUT=survey(), **KRIGING, OUTPUT_POINTS=tmp_path / "cells.shp")
    layer = load(project, tmp_path / "cells.shp")
    layer.startEditing()
    layer.deleteFeature(0)
    with pytest.raises(QgsProcessingException, match="layer cells, which is being edited"):
        run("ordinarykriging", INPUT=survey(), **KRIGING, OUTPUT_POINTS=tmp_path / "cells.shp")
    assert layer.isModified()


def test_a_script_that_blocks_the_main_thread_is_refused_rather_than_hung(project, monkeypatch, tmp_path):
    monkeypatch.setattr(loaded, "PATIENCE", 0.2)
    parameters = {"INPUT": survey(), **KRIGING, "OUTPUT": str(tmp_path / "map.tif")}
    run("ordinarykriging", **parameters)
    layer = load(project, tmp_path / "map.tif")
    with ThreadPoolExecutor(1) as thread, pytest.raises(QgsProcessingException, match=r"map\.tif is loaded"):
        tool = algorithm("ordinarykriging")
        thread.submit(lambda: tool.run(parameters, QgsProcessingContext(), Log(), {}, False)).result()
    QgsApplication.processEvents()
    assert layer.isValid()


def test_a_step_of_the_users_model_in_the_background(project, windows, log, tmp_path):
    path = tmp_path / "results" / "map.tif"
    run("ordinarykriging", INPUT=survey(), **KRIGING, OUTPUT=path)
    layer, samples = load(project, path), project.addMapLayer(point_layer(POINTS, v=VALUES + 1000))
    model, step = QgsProcessingModelAlgorithm(), QgsProcessingModelChildAlgorithm("jazida:ordinarykriging")
    step.setChildId("krige")
    for name, value in {"INPUT": samples.id(), **KRIGING}.items():
        step.addParameterSources(name, [QgsProcessingModelChildParameterSource.fromStaticValue(value)])
    output = QgsProcessingModelOutput("map")
    output.setChildOutputName("OUTPUT")
    step.setModelOutputs({"map": output})
    model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    (destination,) = model.destinationParameterDefinitions()
    assert in_background(model, {destination.name(): str(path)}, project, log), log.text
    assert min(shown(layer)) > 1000


def test_a_ready_made_model_changes_all_its_outputs_or_none(project, windows, log, tmp_path):
    outputs = {name: str(tmp_path / "results" / f"{name}.tif") for name in ("PROBABILITIES", "CLASSES")}

    def parameters(names, **more):
        rocks = project.addMapLayer(point_layer(POINTS, rock=names * (len(POINTS) // len(names))))
        return {"INPUT": rocks.id(), "FIELD": "rock", "CELL_SIZE": 100, **outputs, **more}

    assert run("classmap", **parameters(["basalt", "granite"])).items() >= outputs.items()
    layers, names = [load(project, path) for path in outputs.values()], ["chert", "marl", "shale", "tuff"]
    before = contents(tmp_path / "results")
    # The first step succeeds, and the second refuses these proportions.
    assert not in_background(algorithm("classmap"), parameters(names, PROPORTIONS="50;50"), project, Log())
    assert contents(tmp_path / "results") == before
    assert in_background(algorithm("classmap"), parameters(names), project, log), log.text
    assert layers[0].bandCount() == 4 and [each.label for each in layers[1].renderer().classes()] == names
    assert not list((tmp_path / "results").glob(".*"))


def table_in(package, name):
    return f"ogr:dbname='{package}' table=\"{name}\" (geom)"


def test_a_loaded_table_beside_the_loaded_samples(project, windows, log, tmp_path):
    package = tmp_path / "project.gpkg"
    start().run("native:savefeatures", {"INPUT": survey(), "OUTPUT": str(package), "LAYER_NAME": "samples"})
    samples = load(project, f"{package}|layername=samples")
    parameters = {"INPUT": samples.id(), **KRIGING, "OUTPUT_POINTS": table_in(package, "cells")}
    run("ordinarykriging", **parameters)
    cells, more = load(project, f"{package}|layername=cells"), {"CELL_SIZE": 200, "DIAGNOSTIC_FIELDS": True}
    samples.startEditing()
    assert in_background(algorithm("ordinarykriging"), {**parameters, **more}, project, log), log.text
    with closing(sqlite3.connect(package)) as database:
        assert shown(cells)["slope"] == [slope for (slope,) in database.execute("SELECT slope FROM cells")]
    assert cells.featureCount() == len(shown(cells)["slope"]) and samples.isEditable()
    assert_allclose(shown(samples)["v"], VALUES)


@pytest.mark.parametrize("earlier", ["a table", "another table", "no file"])
def test_a_table_that_cannot_be_written_undoes_the_files_and_tables_before_it(earlier, tmp_path):
    first, last = tmp_path / "first.gpkg", tmp_path / "last.gpkg"
    outputs = {"OUTPUT": tmp_path / "map.tif", "CROSS_VALIDATION": table_in(last, "checked")}
    before = {"a table": "cells", "another table": "others"}.get(earlier)
    run(
        "ordinarykriging",
        INPUT=survey(),
        **KRIGING,
        **outputs,
        OUTPUT_POINTS=before and table_in(first, before),
    )

    def state():
        packages = {path.name: ogr.Open(str(path)) for path in tmp_path.glob("*.gpkg")}
        tables = {
            (name, t.GetName()): [row.ExportToJson() for row in t]
            for name in packages
            for t in packages[name]
        }
        return names_in(tmp_path), (tmp_path / "map.tif").read_bytes(), tables

    expected, other = state(), point_layer(POINTS, v=VALUES + 1000)
    for locked in (last, first) if before == "cells" else (last,):
        with closing(sqlite3.connect(locked)) as database:
            database.execute("BEGIN IMMEDIATE")
            with pytest.raises(QgsProcessingException, match="could not be written"):
                run(
                    "ordinarykriging",
                    INPUT=other,
                    **KRIGING,
                    **outputs,
                    OUTPUT_POINTS=table_in(first, "cells"),
                )
        assert state() == expected
