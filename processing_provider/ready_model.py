"""Offers a file of the graphical modeler as a tool.

Added to the toolbox as it is, a model would have its title for an id, no tags, and outputs called 'step:Title',
and in QGIS 3.22 it would freeze the window while it ran.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsApplication, QgsProcessing, QgsProcessingException, QgsProcessingModelAlgorithm

from ..algorithms.runtime.translation import tr
from .parameters.kinds import Declaration
from .run import Run
from .tool import Tool

if TYPE_CHECKING:
    from qgis.core import QgsProcessingModelChildAlgorithm, QgsProcessingModelOutput

MODELS = Path(__file__).parents[1] / "resources" / "models"


class ReadyModel(Tool):
    """The file's name is the id."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.NAME, self.path = name, MODELS / f"{name}.model3"
        model = self.model()
        self.TITLE, self.TAGS = model.name(), model.helpContent()["TAGS"]
        self.HELP = model.helpContent()["ALG_DESC"].split("\n\n")

    def model(self) -> QgsProcessingModelAlgorithm:
        """A fresh copy, which is tied to no file."""
        model = QgsProcessingModelAlgorithm()
        model.fromFile(str(self.path))
        # As when the modeler opens a file itself. The dialog of a model with no provider crashes QGIS.
        model.setProvider(QgsApplication.processingRegistry().providerById("model"))
        return model

    def groupId(self) -> str:
        return "models"

    def group(self) -> str:
        return tr("9. Ready-made models")

    def createInstance(self) -> ReadyModel:
        return ReadyModel(self.NAME)

    def canExecute(self) -> tuple[bool, str]:
        """Not if one of its steps cannot, for want of a package."""
        model = self.model()
        answers = [step.algorithm().canExecute() for step in model.childAlgorithms().values()]
        return next((answer for answer in answers if not answer[0]), (True, ""))

    def declare(self) -> list[Declaration]:
        model = self.model()
        declared = [
            model.parameterDefinition(each.parameterName()).clone() for each in model.orderedParameters()
        ]
        for name, step, output in _outputs(model):
            destination = step.algorithm().parameterDefinition(output.childOutputName()).clone()
            destination.setName(name)
            destination.setDescription(output.description())
            destination.setCreateByDefault(True)
            declared.append(destination)
        return declared

    def execute(self, run: Run) -> None:
        is_able, reason = self.canExecute()
        if not is_able:
            raise QgsProcessingException(reason)
        from .inputs.given import Given  # only now is numpy known to load

        Given(run)  # refuses a field that its layer lacks, before any step has run
        model, parameters, wanted = self.model(), {}, {}
        for each in self.parameterDefinitions():
            if not each.isDestination():
                name = each.name()
                parameters[name] = run.parameters[name] if run.given(name) else each.defaultValue()
        for name, step, output in _outputs(model):
            key = f"{step.childId()}:{output.name()}"
            if run.wants(name):
                parameters[key], wanted[name] = run.destinations.lend(name), key
            elif output.isMandatory():  # a later step reads it
                parameters[key] = QgsProcessing.TEMPORARY_OUTPUT
        results, _ = model.run(parameters, run.context, run.feedback, catchExceptions=False)
        run.results.update({name: results.get(key) for name, key in wanted.items()})


def _outputs(
    model: QgsProcessingModelAlgorithm,
) -> Iterator[tuple[str, QgsProcessingModelChildAlgorithm, QgsProcessingModelOutput]]:
    """Each output's public name: the step 'classes' gives CLASSES and CLASSES_REPORT, and the rest keep theirs."""
    steps = model.childAlgorithms().values()
    for step in sorted(steps, key=lambda step: (step.position().y(), step.position().x())):
        stem = step.childId().upper()
        names = {"OUTPUT": stem, "REPORT": f"{stem}_REPORT"}
        for output in sorted(step.modelOutputs().values(), key=lambda output: output.position().y()):
            yield names.get(output.childOutputName(), output.childOutputName()), step, output
