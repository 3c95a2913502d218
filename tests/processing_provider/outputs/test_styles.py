"""The styles that layers load with: their colours, and that markup in a name or a class stays text."""

import numpy as np
import pytest
from matplotlib.cm import ScalarMappable
from qgis.core import QgsRasterLayer, QgsRenderContext
from qgis.PyQt.QtGui import QColor

from jazida.algorithms.results.colours import Ramp
from support.desktop import run_and_load
from support.estimators import MODEL, POINTS, VALUES
from support.every_tool import algorithm
from support.qgis_app import point_layer, read_layer

MARKUP = ['<b>a "b" & c</b>', "it's [% 1 + 1 %]", "x\\y]]> --", "1 + 1"]


def loaded(name, project, log, layer, outputs, **settings):
    parameters = {"INPUT": project.addMapLayer(layer).id(), "MODEL_TEXT": MODEL, "CELL_SIZE": 100, **settings}
    return list(run_and_load(algorithm(name), parameters, outputs, project, log).values())


def legend_labels(layer):
    """The label under which each feature is drawn."""
    renderer, context, found = layer.renderer().clone(), QgsRenderContext(), []
    labels = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        (key,) = renderer.legendKeysForFeature(feature, context)
        found.append(labels[key])
    renderer.stopRender(context)
    return found


@pytest.fixture
def rocks():
    return {"layer": point_layer(POINTS, **{MARKUP[0]: MARKUP * 10}), "FIELD": MARKUP[0], "REALIZATIONS": 1}


def test_class_names_reach_a_rasters_legend_and_its_style_file(project, log, tmp_path, rocks):
    path = tmp_path / "classes.tif"
    (layer,) = loaded("indicatorsimulation", project, log, outputs={"OUTPUT": path}, **rocks)
    path.with_suffix(".tif.aux.xml").unlink()  # or QGIS could take the names from there
    for each in (layer, QgsRasterLayer(str(path))):
        assert [entry.label for entry in each.renderer().classes()] == sorted(MARKUP)


def test_points_are_drawn_under_the_names_of_their_classes(project, log, rocks):
    (layer,) = loaded(
        "indicatorsimulation", project, log, outputs={"OUTPUT_POINTS": "TEMPORARY_OUTPUT"}, **rocks
    )
    numbers = read_layer(layer).sim_1.astype(int)
    assert legend_labels(layer) == [sorted(MARKUP)[number - 1] for number in numbers]


@pytest.mark.parametrize("name", [*MARKUP, "Magnetite %", "Fe:Ti"])
@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_points_are_coloured_by_the_field_and_not_by_an_expression(project, log, tmp_path, name, suffix):
    samples, outputs = point_layer(POINTS, **{name: VALUES}), {"OUTPUT_POINTS": tmp_path / f"cells.{suffix}"}
    (layer,) = loaded("ilrkriging", project, log, samples, outputs, FIELDS=[name], TOTAL=100)
    values = read_layer(layer).drop(columns="fid", errors="ignore").iloc[:, 0]
    lows, highs = np.array([label.split(" to ") for label in legend_labels(layer)], dtype=float).T
    assert len(set(lows)) > 4 and values.between(lows - 1e-3, highs + 1e-3).all()


@pytest.mark.parametrize("ramp", Ramp)
def test_layers_have_the_colours_of_the_reports(ramp):
    ours = [QColor(colour).getRgbF() for colour in ramp.colours(7)]
    np.testing.assert_allclose(
        ours, ScalarMappable(cmap=ramp.value).get_cmap()(np.linspace(0, 1, 7)), atol=0.04
    )
