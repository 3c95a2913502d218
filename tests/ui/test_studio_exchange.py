"""Samples coming in, and models going out to files and to the tools."""

import numpy as np
import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QMessageBox

from jazida.algorithms.modelling.transformed import Transform
from jazida.algorithms.variography.fitting.least_squares import NUGGET
from jazida.algorithms.variography.formats.model_file import model_from_json
from jazida.algorithms.variography.formats.model_text import parse_model
from jazida.ui.studio import handover
from support.desktop import dispose
from support.qgis_app import Log, moved, point_layer, read_layer, run
from support.studio import MODEL, Desktop, click, click_and_choose, opened, settled, survey, type_in

UNIT_SILL = "0.2 nugget + 0.8 spherical(300, 150)"


def test_a_saved_model_opens_again(theme, studio, tmp_path):
    click_and_choose(studio.file_buttons.save, tmp_path / "teor é")
    type_in(studio.table.cells[NUGGET].text, "0.7")
    click_and_choose(studio.file_buttons.open, tmp_path / "teor é.json")
    assert studio.bench.model == parse_model(MODEL)
    assert studio.messages.toPlainText().startswith("Opened")
    studio.source.transform.setCurrentIndex(Transform.LOG)
    click_and_choose(settled(studio, MODEL).file_buttons.open, tmp_path / "teor é.json")
    assert "field 'grade' but is used on 'log10 grade'" in studio.messages.toPlainText()


@pytest.mark.parametrize("agrees", [False, True])
def test_a_file_that_was_not_named_in_full_is_replaced_only_with_consent(
    studio, monkeypatch, tmp_path, agrees
):
    (tmp_path / "soils.json").write_text("the user's")
    answer = QMessageBox.StandardButton.Yes if agrees else QMessageBox.StandardButton.No
    monkeypatch.setattr(QMessageBox, "question", lambda *_: answer)
    click_and_choose(studio.file_buttons.save, tmp_path / "soils")
    assert ((tmp_path / "soils.json").read_text() != "the user's") == agrees


def test_a_broken_file_leaves_the_model_alone(studio, tmp_path):
    (tmp_path / "broken.json").write_text("{")
    click_and_choose(studio.file_buttons.open, tmp_path / "broken.json")
    assert "broken.json was not opened" in studio.messages.toPlainText()
    assert studio.bench.model == parse_model(MODEL)


@pytest.mark.parametrize("transform", Transform)
def test_files_and_handed_settings_suit_the_tools(studio, layer, transform, tmp_path):
    studio.source.transform.setCurrentIndex(transform)
    bench, path = settled(studio, UNIT_SILL).bench, tmp_path / "model.json"
    click_and_choose(studio.file_buttons.save, path)
    tools = handover.tools_for(bench.variable)
    assert len(tools) == len(handover.TOOLS[transform])
    for tool in tools:
        given, log = handover.parameters_for(tool, bench.variable, bench.model), Log()
        assert parse_model(given.pop("MODEL_TEXT")) == bench.model == model_from_json(path.read_bytes())[0]
        run(tool.name(), log, **given, MODEL=path, CELL_SIZE=250, OUTPUT=tmp_path / "map.tif")
        assert "The model was fitted" not in log.text
    if transform is Transform.LOG:
        given = handover.parameters_for(tools[0], bench.variable, bench.model)
        logs = read_layer(given["INPUT"])[given["FIELD"]]
        assert logs.to_numpy() == pytest.approx(np.log10(read_layer(layer)["grade"].to_numpy()))


def test_the_kriging_dialog_opens_filled_in(studio, layer, monkeypatch):
    desktop = Desktop()
    for name in "tools.general", "gui.AlgorithmDialog", "gui.ParametersPanel":
        monkeypatch.setattr(f"processing.{name}.iface", desktop)
    survey(20)  # the dialog would offer another layer first
    studio.rules.set_value("DUPLICATES", 2)
    click(settled(studio).file_buttons.tools[0])
    dialog = studio.file_buttons.dialog
    filled = dialog.createProcessingParameters()
    assert dialog.algorithm().name() == "ordinarykriging"
    assert (filled["INPUT"], filled["FIELD"], filled["DUPLICATES"]) == (layer.id(), "grade", 2)
    assert parse_model(filled["MODEL_TEXT"]) == parse_model(MODEL)
    dispose(dialog)


def test_longitude_and_latitude_are_studied_in_metres(layer):
    table = read_layer(layer)
    places = table[["_x", "_y"]].to_numpy()
    degrees = point_layer(moved(places, 32633, 4326), "EPSG:4326", grade=table["grade"])
    variable = opened(QgsProject.instance().addMapLayer(degrees)).bench.variable
    assert np.ptp(variable.coordinates, axis=0) == pytest.approx(np.ptp(places, axis=0), rel=0.01)


def test_an_indicator_is_coded_at_the_typed_cutoff(studio, layer):
    studio.source.transform.setCurrentIndex(Transform.INDICATOR)
    type_in(studio.source.cutoff, "5,5")
    variable = settled(studio, MODEL).bench.variable
    assert variable.values.tolist() == (read_layer(layer)["grade"] <= 5.5).tolist()
    assert variable.origin.transform == "indicator at 5.5"


def test_what_cannot_be_modelled_is_explained_and_nothing_old_remains():
    studio = opened(survey(flat=np.ones(120), signed=np.arange(120.0) - 2))
    studio.source.field.setField("flat")
    assert "flat is constant" in settled(studio).messages.toPlainText()
    assert not studio.file_buttons.save.isEnabled()
    assert not any(
        plot.limits for plot in (*studio.variograms.plots, studio.map, studio.cloud, studio.preview)
    )
    studio.source.field.setField("signed")
    studio.source.transform.setCurrentIndex(Transform.LOG)
    assert "3 of 120 values of signed are 0 or less" in settled(studio).messages.toPlainText()


def test_editing_the_layer_reads_it_again_and_keeps_the_model(studio, layer):
    layer.startEditing()
    layer.deleteFeature(1)
    assert len(settled(studio).bench.variable.values) == 119
    assert studio.bench.model == parse_model(MODEL)
    layer.rollBack()
    assert len(settled(studio).bench.variable.values) == 120


def test_each_variable_keeps_its_model_and_locks(studio):
    click(studio.table.cells[NUGGET].lock)
    studio.source.transform.setCurrentIndex(Transform.SCORES)
    assert "call for 1" in settled(studio, "3 spherical(100)").messages.toPlainText()
    studio.source.transform.setCurrentIndex(Transform.NONE)
    assert (settled(studio).bench.model, studio.bench.locked) == (parse_model(MODEL), {NUGGET})
