"""Runs an algorithm as QGIS Desktop does: on a worker thread, loading its results afterwards."""

import gc

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
)
from qgis.PyQt.QtCore import QEvent, QEventLoop
from qgis.PyQt.QtWidgets import QApplication


def run_and_load(algorithm, parameters, outputs, project, log):
    """Run as the Processing dialog does, and return the layers that it adds, by name."""
    from processing.gui.Postprocessing import handleAlgorithmResults

    context, before = QgsProcessingContext(), set(project.mapLayers())
    context.setProject(project)
    loaded = {name: QgsProcessingOutputLayerDefinition(str(path), project) for name, path in outputs.items()}
    task, loop = QgsProcessingAlgRunnerTask(algorithm, {**parameters, **loaded}, context, log), QEventLoop()
    task.executed.connect(lambda succeeded, results: loop.exit(not succeeded))
    QgsApplication.taskManager().addTask(task)
    assert loop.exec() == 0, log.text
    gc.collect()
    assert handleAlgorithmResults(algorithm, context, log), log.text
    return {layer.name(): layer for key, layer in project.mapLayers().items() if key not in before}


def dispose(*widgets):
    for widget in widgets:
        widget.close()
        widget.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
