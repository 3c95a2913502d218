"""The plugin as QGIS Desktop uses it: on a worker thread, in a model, loaded and unloaded."""

import os
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource as Source,
    QgsProcessingModelOutput,
    QgsRenderContext,
)

from support import ROOT
from support.desktop import run_and_load
from support.estimators import EXTENT, POINTS, PROBES, survey
from support.qgis_app import point_layer, read_layer


def colours(layer):
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        found.append(renderer.symbolForFeature(feature, context).color().lightness())
    renderer.stopRender(context)
    return np.array(found)


@pytest.mark.parametrize(
    "points", ["TEMPORARY_OUTPUT", "{}/map.gpkg", "ogr:dbname='{}/a.gpkg' table=\"b\" (geom)"]
)
def test_layers_load_with_names_and_styles(tool, project, log, tmp_path, points):
    algorithm = QgsApplication.processingRegistry().algorithmById(f"jazida:{tool.name}")
    parameters = {"INPUT": project.addMapLayer(survey()).id(), "CELL_SIZE": 100, **tool.settings}
    outputs = dict.fromkeys([*tool.rasters[1:], "CROSS_VALIDATION"], "TEMPORARY_OUTPUT")
    outputs.update({tool.rasters[0]: tmp_path / "map.tif", "OUTPUT_POINTS": points.format(tmp_path)})
    layers = run_and_load(algorithm, parameters, outputs, project, log)
    assert {f"{title} - {algorithm.displayName()}" for title in (tool.title, "v cross-validation")} <= set(
        layers
    )
    layers = [layer for layer in project.mapLayers().values() if layer.name() != "layer"]
    assert sorted(layer.renderer().type() for layer in layers) == (
        ["graduatedSymbol"] * 2 + ["singlebandpseudocolor"] * len(tool.rasters)
    )
    cells = next(layer for layer in layers if hasattr(layer, "fields") and "v" not in layer.fields().names())
    shades, values = colours(cells), read_layer(cells)[tool.fields[0]]
    brightens = not tool.fields[0].startswith("p_")  # a probability darkens as it rises
    assert len(set(shades)) > 4 and np.sign(shades[values.argmax()] - shades[values.argmin()]) == (
        1 if brightens else -1
    )


def test_in_a_model(tool, project, log):
    """The tool's temporary raster is sampled by a second step. The modeler passes blanks as None or ''."""
    model = QgsProcessingModelAlgorithm("chain", "tests")
    algorithm = QgsApplication.processingRegistry().algorithmById(f"jazida:{tool.name}")
    blanks = {
        each.name(): "" if each.type() in ("string", "field", "file") else each.defaultValue()
        for each in algorithm.parameterDefinitions()
        if not each.isDestination()
    }
    samples, probes = (project.addMapLayer(layer).id() for layer in (survey(), point_layer(PROBES)))
    settings = {**blanks, **tool.settings, "INPUT": samples, "EXTENT": EXTENT, "CELL_SIZE": 100}
    steps = {
        "krige": (algorithm.id(), settings, "CROSS_VALIDATION", "My check"),
        "sample": ("native:rastersampling", {"INPUT": probes, "COLUMN_PREFIX": "z"}, "OUTPUT", "Sampled"),
    }
    for name, (identifier, values, output, title) in steps.items():
        step, final = QgsProcessingModelChildAlgorithm(identifier), QgsProcessingModelOutput(title)
        step.setChildId(name)
        for parameter, value in values.items():
            step.addParameterSources(parameter, [Source.fromStaticValue(value)])
        if name == "sample":
            step.addParameterSources("RASTERCOPY", [Source.fromChildOutput("krige", tool.rasters[0])])
        final.setChildId(name)
        final.setChildOutputName(output)
        step.setModelOutputs({title: final})
        model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    outputs = {each.name(): "TEMPORARY_OUTPUT" for each in model.destinationParameterDefinitions()}
    layers = run_and_load(model, {}, outputs, project, log)
    assert set(layers) == {"My check", "Sampled"}
    assert_allclose(read_layer(layers["My check"])[["_x", "_y"]], POINTS)
    assert_allclose(
        read_layer(layers["Sampled"])["z1"], tool.at(targets=PROBES // 100 * 100 + 50)[:, 0], 1e-6
    )


LIFE_CYCLE = """
import sys
from qgis.core import QgsApplication
import support, jazida

application = QgsApplication([], False)
registry = application.processingRegistry()
for scipy_is_missing in (True, False, False):
    if scipy_is_missing:
        sys.modules["scipy"] = None
    plugin = jazida.classFactory(None)
    plugin.initProcessing()
    tool = registry.createAlgorithmById("jazida:ordinarykriging")
    print(registry.providerById("jazida") is not None, tool.canExecute()[0])
    plugin.unload()
    print(registry.providerById("jazida") is not None, flush=True)
    if scipy_is_missing:
        del sys.modules["scipy"]
"""


def test_loading_without_a_package_then_with_it_then_again(tmp_path):
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "tests"), "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", LIFE_CYCLE], env=environment, capture_output=True, text=True)
    assert done.stdout.splitlines() == ["True False", "False", "True True", "False", "True True", "False"]
    assert "scipy, which this QGIS lacks" in done.stderr and "apt install python3-scipy" in done.stderr
