"""One run of a tool: its parameter values, its journal, and the outputs that it is making."""

from __future__ import annotations

from contextvars import ContextVar
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
    QgsProperty,
)

from ..algorithms.runtime.errors import Cancelled
from ..algorithms.runtime.journal import Journal
from .compat import plain_value
from .destinations.staging import Destinations
from .labels import Offer
from .values import read_values
from .wiring import running_step

# Processing runs a model's steps in the model's own thread, and tells them nothing about it.
_RUNNING: ContextVar[Run | None] = ContextVar("running", default=None)


def offer_of(algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any]) -> Offer:
    """What the user can set: the tool's own parameters, or those of the ready-made model that is running it."""
    outer = _RUNNING.get()
    if outer and hasattr(outer.algorithm, "model"):
        offer = running_step(algorithm, parameters, outer.algorithm, outer.parameters)
    else:
        offer = Offer.of(algorithm.parameterDefinitions())
    for value in parameters.values():
        offer.own_words.update(
            each for each in (value if isinstance(value, list) else [value]) if isinstance(each, str)
        )
    return offer


class FeedbackJournal(Journal):
    """A journal that speaks through Processing's log, progress bar and Cancel button."""

    def __init__(self, feedback: QgsProcessingFeedback, offer: Offer) -> None:
        super().__init__()
        self._feedback, self._offer = feedback, offer
        self._percent = 0.0

    def worded(self, text: str) -> str:
        return self._offer.labelled(text)

    def _is_cancelled(self) -> bool:
        return self._feedback.isCanceled()

    def _show_progress(self, fraction: float) -> None:
        self._percent = max(self._percent, 100 * fraction)
        self._feedback.setProgress(self._percent)
        # A dialog that runs us in its own thread hears Cancel only while it shows progress.
        if self._is_cancelled():
            raise Cancelled

    def _show_message(self, text: str, warning: bool) -> None:
        (self._feedback.pushWarning if warning else self._feedback.pushInfo)(text)


class Run:
    """Outputs appear only when the `with` block ends well."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
        offer: Offer | None = None,
    ) -> None:
        self.offer = offer or offer_of(algorithm, parameters)
        self.journal = Journal() if feedback is None else FeedbackJournal(feedback, self.offer)
        parameters = read_values(algorithm, parameters, context, self.journal)
        outputs = algorithm.destinationParameterDefinitions()
        if not any(output.name() in parameters for output in outputs):
            # A script that names no output gets those that the dialog would make.
            usual = [output.name() for output in outputs if output.createByDefault()]
            parameters = {**parameters, **dict.fromkeys(usual, QgsProcessing.TEMPORARY_OUTPUT)}
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.feedback = feedback
        self.destinations = Destinations(algorithm, parameters, context, self.journal)
        self.results: dict[str, Any] = {}

    def __enter__(self) -> Run:
        for definition in self.algorithm.parameterDefinitions():
            for layer in self._input_layers(definition):
                self.destinations.protect(definition.name(), layer)
            # Other files are models, which a run may save over.
            if definition.type() == "file" and definition.name() == "INPUT" and (path := self.file("INPUT")):
                self.destinations.protect_file("INPUT", path)
        self.destinations.check()
        self._warn_of_no_outputs()
        self._outer = _RUNNING.set(self)
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        _RUNNING.reset(self._outer)
        try:
            if error is None:
                self.journal.progress(1.0)
                self.results.update(self.destinations.commit())
        finally:
            self.destinations.discard()

    def wants(self, *outputs: str) -> bool:
        """Whether any of these outputs was asked for."""
        return any(name in self.destinations for name in outputs)

    def given(self, name: str) -> bool:
        value = self.parameters.get(name)
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        value = plain_value(value)
        return value is not None and not (isinstance(value, (str, list)) and not value)

    def file(self, name: str) -> Path | None:
        path = self.algorithm.parameterAsFile(self.parameters, name, self.context)
        return Path(path) if path else None

    def _warn_of_no_outputs(self) -> None:
        """Not a refusal, since a script may want only the numbers. A ready-made model answers for its steps."""
        outputs = self.algorithm.destinationParameterDefinitions()
        if outputs and not _RUNNING.get() and not self.wants(*(each.name() for each in outputs)):
            first = next((each for each in outputs if each.createByDefault()), outputs[0])
            self.journal.warn(
                f"Every output is blank, so this run saves nothing. Give a file to {first.name()}, or to another."
            )

    def _input_layers(self, definition: QgsProcessingParameterDefinition) -> list[QgsMapLayer]:
        if definition.type() not in ("source", "raster", "multilayer") or not self.given(definition.name()):
            return []
        value = self.parameters[definition.name()]
        if isinstance(value, QgsProcessingFeatureSourceDefinition):  # a selection, or a limit on the features
            value = value.source
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        return self.algorithm.parameterAsLayerList(
            {definition.name(): value}, definition.name(), self.context
        )
