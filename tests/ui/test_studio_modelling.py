"""Modelling by hand, with real widgets and mouse events."""

import numpy as np
import pytest
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtGui import QColor, QMouseEvent
from qgis.PyQt.QtWidgets import QApplication

from jazida.algorithms.variography.editing import flattened
from jazida.algorithms.variography.fitting.least_squares import NUGGET
from jazida.algorithms.variography.formats.model_text import format_model, parse_model
from jazida.ui.studio.plot import DATA, MODEL as CURVE
from support.qgis_app import point_layer, read_layer, run
from support.studio import LEFT, MODEL, click, drag, opened, settled, type_in


def test_it_opens_with_the_tools_own_model_variograms_and_figures(layer):
    studio = opened(layer, model=None)
    bench, given = studio.bench, {"INPUT": layer, "FIELD": "grade"}
    kriged = run("ordinarykriging", **given, CROSS_VALIDATION="memory:")
    errors = read_layer(kriged["CROSS_VALIDATION"])["error"]
    assert bench.model == flattened(parse_model(kriged["OUTPUT_MODEL_TEXT"]))
    assert float(studio.figures.now["rmse"].text()) == pytest.approx(np.sqrt(np.mean(errors**2)), rel=1e-3)
    table = read_layer(run("variogram", **given, **studio.lags.values(), TABLE="memory:")["TABLE"])
    shown = np.concatenate([plot.variogram.semivariance for plot in studio.variograms.plots])
    assert shown == pytest.approx(table["value"].to_numpy())
    assert all(plot.limits for plot in (studio.map, studio.cloud, studio.preview))


def test_handles_go_where_they_are_dragged(theme, studio):
    along, across = studio.variograms.plots
    before, figure = studio.bench.trial.estimate, studio.figures.now["rmse"].text()
    drag(along, along.handles()[None], along.point(0, 0.1))
    drag(along, along.handles()[0], along.point(400, 1.0))
    drag(across, across.handles()[0], across.point(200, 1.0))
    model = settled(studio).bench.model
    (structure,) = model.structures
    assert (model.nugget, model.sill) == pytest.approx((0.1, 1.0), abs=0.03)
    assert structure.ellipsoid.ranges[:2] == pytest.approx((400, 200), abs=3)
    assert float(studio.table.cells[0, "major"].text.text()) == structure.ellipsoid.major
    assert studio.figures.before["rmse"].text() == figure != studio.figures.now["rmse"].text()
    assert not np.allclose(before, studio.bench.trial.estimate)
    for _ in range(3):
        click(studio.model_buttons.undo)
    assert studio.bench.model == parse_model(MODEL)


def test_the_plot_is_painted_in_colours_that_stand_out(theme, studio):
    plot = studio.variograms.plots[0]
    image, variogram = plot.grab().toImage(), plot.variogram
    ground = image.pixelColor(1, 1)
    dot = plot.point(variogram.distance[-2], variogram.semivariance[-2])
    curve = plot.point(380, 0.8)
    assert (ground.lightness() < 128) == (theme == "dark")
    for at, colours in (dot, DATA), (curve, CURVE):
        expected = QColor(colours[theme == "dark"])
        assert expected in [image.pixelColor(int(at.x()), int(at.y()) + step) for step in (-1, 0, 1)]
        darker, lighter = sorted(map(luminance, (expected, ground)))
        assert (lighter + 0.05) / (darker + 0.05) > 3  # WCAG's contrast for graphics


@pytest.mark.parametrize("name", ["Night Mapping", "Blend of Gray"])
def test_the_plots_read_well_in_the_themes_of_qgis(layer, name):
    before = QApplication.palette()
    QgsApplication.setUITheme(name)
    try:
        studio = opened(layer)
        ground, ink = studio.cloud.grab().toImage().pixelColor(1, 1), studio.cloud.ink()
    finally:
        QgsApplication.setUITheme("default")
        QApplication.setPalette(before)
    darker, lighter = sorted(map(luminance, (ink, ground)))
    assert ground.alpha() == 255
    assert (lighter + 0.05) / (darker + 0.05) > 4.5  # WCAG's contrast for text


def luminance(colour):
    return ((np.array(colour.getRgbF()[:3]) + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722]


def test_shift_stretches_all_ranges(studio):
    plot, kinds = studio.variograms.plots[0], QMouseEvent.Type
    for kind, at in (kinds.MouseButtonPress, plot.point(300, 0.8)), (kinds.MouseMove, plot.point(400, 0.8)):
        QApplication.sendEvent(plot, QMouseEvent(kind, at, LEFT, LEFT, Qt.KeyboardModifier.ShiftModifier))
    assert studio.bench.model == parse_model("0.2 nugget + 0.6 spherical(400, 200)")


def test_typed_numbers_are_taken_or_refused_with_a_reason(theme, studio):
    cells = studio.table.cells
    for parameter, text in (NUGGET, "0,25"), ((0, "sill"), "1.234"), ((0, "azimuth"), "30"):
        type_in(cells[parameter].text, text)
    for text, reason in ("-5", "above 0"), ("far", "cannot be read"), ("1 2", "one number"):
        type_in(cells[0, "major"].text, text)
        assert reason in studio.messages.toPlainText()
        assert cells[0, "major"].text.text() == "300"
    assert studio.bench.model == parse_model("0.25 nugget + 1.234 spherical(300, 150, azimuth=30)")
    assert settled(studio).variograms.plots[0].title() == "Azimuth 30°"


def test_locked_values_survive_dragging_and_refitting(theme, studio):
    plot = studio.variograms.plots[0]
    for parameter in NUGGET, (0, "major"):
        click(studio.table.cells[parameter].lock)
    drag(plot, plot.handles()[None], plot.point(0, 0.5))
    drag(plot, plot.handles()[0], plot.handles()[0] + QPointF(40, 0))
    assert studio.bench.model == parse_model(MODEL)
    click(studio.model_buttons.refit)
    model = settled(studio).bench.model
    assert (model.nugget, model.structures[0].ellipsoid.major) == (0.2, 300)
    assert model.structures[0].sill != 0.6


def test_structures_come_and_go_with_their_locks(studio):
    click(studio.model_buttons.add)
    studio.table.shapes[1].setCurrentText("matern")
    type_in(studio.table.cells[1, "parameter"].text, "0.8")
    click(studio.table.cells[0, "major"].lock)
    click(studio.table.cells[1, "sill"].lock)
    click(studio.table.removers[0])
    assert studio.bench.model == parse_model("0.2 nugget + 0.6 matern(600, 300, smoothness=0.8)")
    assert studio.bench.locked == {(0, "sill")}
    click(studio.table.removers[0])
    assert settled(studio).bench.model == parse_model("0.8 nugget")
    assert "no spatial structure" in studio.messages.toPlainText()


def test_dragging_on_the_map_turns_the_variograms_and_the_model(theme, studio):
    reach = studio.map.limits[2]
    drag(studio.map, studio.map.point(0, reach / 2), studio.map.point(0.8 * reach, -0.8 * reach))
    assert settled(studio).bench.model.structures[0].ellipsoid.azimuth == pytest.approx(135, abs=1)
    assert [plot.direction.azimuth for plot in studio.variograms.plots] == pytest.approx([135, 225], abs=1)
    click(studio.table.cells[0, "azimuth"].lock)
    drag(studio.map, studio.map.point(0.8 * reach, 0))
    assert settled(studio).variograms.plots[0].direction.azimuth == pytest.approx(90, abs=1)
    assert studio.bench.model.structures[0].ellipsoid.azimuth == pytest.approx(135, abs=1)


def test_picking_pairs_selects_their_features(theme):
    # The first row is skipped, and the last is a duplicate of the richest sample.
    places = [(5, 5), *((100 * k, 37 * (k % 4)) for k in range(20)), (700, 111)]
    assays = ["ND", *(f"{k + 1},5" for k in range(20)), "90"]
    assays[1], assays[8] = "<0,2", "80"
    layer = QgsProject.instance().addMapLayer(point_layer(np.add(places, 5e5), Cu=assays))
    studio = opened(layer, model=None)
    studio.source.field.setField("Cu")
    cloud = settled(studio, MODEL).cloud
    drag(cloud, cloud.point(np.hypot(700, 111), (85 - 0.1) ** 2 / 2))
    assert sorted(feature["Cu"] for feature in layer.selectedFeatures()) == ["80", "90", "<0,2"]
    drag(cloud, cloud.point(0, cloud.limits[3]), cloud.point(160, 1000))
    assert sorted(feature["Cu"] for feature in layer.selectedFeatures()) == ["7,5", "80", "9,5", "90"]


def test_drillholes_get_vertical_and_downhole_variograms():
    random = np.random.default_rng(2)
    holes, z = np.divmod(np.arange(200), 10)
    places = random.uniform(0, 500, (20, 2))[holes] + 5e5
    grade = np.sin(z / 2) + random.normal(0, 0.3, 200)
    layer = point_layer(places, grade=grade, z=z * 1.0, hole=[f"DH{hole}" for hole in holes])
    studio = opened(QgsProject.instance().addMapLayer(layer))
    studio.source.z_field.setField("z")
    studio.source.hole_field.setField("hole")
    *_, vertical, downhole = settled(studio, "0.1 nugget + 0.2 spherical(200, 200, 2)").variograms.plots
    assert (vertical.title(), downhole.title()[:8]) == ("Vertical", "Downhole")
    drag(vertical, vertical.handles()[0], vertical.point(3, 0.3))
    model = settled(studio).bench.model
    assert model.structures[0].ellipsoid.ranges == pytest.approx((200, 200, 3), abs=0.05)
    given = {"FIELD": "grade", "Z_FIELD": "z", "GROUP_FIELD": "hole", "MODEL_TEXT": format_model(model)}
    checked = read_layer(
        run("ordinarykriging", INPUT=layer, **given, CROSS_VALIDATION="memory:")["CROSS_VALIDATION"]
    )
    assert studio.bench.trial.statistics["mean_squared_error"] == pytest.approx(
        np.mean(checked["error"] ** 2)
    )


def test_lags_that_fail_leave_no_old_variograms(studio):
    studio.lags.set_value("LAG", 0.001)
    studio.lags.set_value("LAGS", 2)
    assert settled(studio).variograms.plots[0].limits is None
    assert "pairs" in studio.messages.toPlainText()
    assert not studio.model_buttons.refit.isEnabled()
