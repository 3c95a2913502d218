"""Opens the dialog of a tool that suits the variable, with the samples and the model filled in."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsFeature, QgsGeometry, QgsPointXY, QgsProject, QgsVectorLayer

from ...algorithms.modelling.transformed import Transform
from ...algorithms.variography.formats.model_text import format_model
from ...algorithms.variography.model import Model
from ...processing_provider.compat import make_field
from ...processing_provider.inputs.crs import native_crs
from .variable import Variable

TOOLS = {
    Transform.NONE: ("ordinarykriging", "simplekriging"),
    Transform.LOG: ("ordinarykriging", "factorialkriging"),
    Transform.SCORES: ("gaussiansimulation", "disjunctivekriging"),
    Transform.INDICATOR: ("indicatorkriging",),
}


def tools_for(variable: Variable) -> list[Any]:
    registry = QgsApplication.processingRegistry()
    return list(
        filter(None, (registry.algorithmById(f"jazida:{name}") for name in TOOLS[variable.transform]))
    )


def parameters_for(tool: Any, variable: Variable, model: Model) -> dict[str, Any]:
    in_logs = variable.transform is Transform.LOG
    if in_logs and not tool.parameterDefinition("LOGARITHM"):
        settings = _on_logarithms(variable)
    else:
        layer = QgsProject.instance().mapLayer(variable.layer_id)
        settings = {**variable.settings, "INPUT": layer, "LOGARITHM": in_logs}
    if variable.cutoff is not None:
        settings["CUTOFFS"] = repr(variable.cutoff)
    settings["MODEL_TEXT"] = format_model(model)
    return {
        name: value
        for name, value in settings.items()
        if tool.parameterDefinition(name) and value is not None
    }


def open_dialog(tool: Any, variable: Variable, model: Model) -> Any:
    import processing  # a plugin itself, which need not be loaded before this one

    dialog = processing.createAlgorithmDialog(tool.id(), parameters_for(tool, variable, model))
    dialog.show()
    return dialog


def _on_logarithms(variable: Variable) -> dict[str, Any]:
    """For a tool that cannot take logarithms by itself, they join the project as a temporary layer."""
    columns: list[tuple[str, str, type, Any]] = [("FIELD", variable.name, float, variable.values)]
    if variable.is_3d:
        columns.append(("Z_FIELD", "z", float, variable.coordinates[:, 2]))
    if variable.holes is not None:
        columns.append(("GROUP_FIELD", "hole", str, variable.holes))
    layer = QgsVectorLayer("Point", variable.name, "memory")
    layer.setCrs(native_crs(variable.survey.frame.crs))
    layer.dataProvider().addAttributes([make_field(name, kind) for _, name, kind, _ in columns])
    layer.updateFields()
    features = []
    for point, *cells in zip(variable.coordinates.tolist(), *(values.tolist() for *_, values in columns)):
        features.append(QgsFeature(layer.fields()))
        features[-1].setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*point[:2])))
        features[-1].setAttributes(cells)
    layer.dataProvider().addFeatures(features)
    layer.updateExtents()
    QgsProject.instance().addMapLayer(layer)
    return {"INPUT": layer, **{parameter: name for parameter, name, *_ in columns}}
