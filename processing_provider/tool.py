"""The base of every toolbox algorithm. A tool declares its parameters, and does its work in `execute`."""

from __future__ import annotations

import html
import sys
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputDefinition,
)
from qgis.PyQt.QtGui import QIcon

from ..algorithms.errors import Cancelled, InputError
from .labels import with_labels
from .parameters.kinds import Declaration
from .run import Run
from .scheduler import chosen_workers
from .translation import tr


class Tool(QgsProcessingAlgorithm):
    NAME: str  # the algorithm's id, which is public: never change it
    TITLE: str
    HELP: Sequence[str]  # paragraphs: when to use it, and how to read the result
    TAGS: str  # search words, separated by commas

    def declare(self) -> list[Declaration]:
        """Parameters and outputs, in the dialog's order."""
        raise NotImplementedError

    def execute(self, run: Run) -> None:
        raise NotImplementedError

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def groupId(self) -> str:
        return self.__module__.split(".")[-2]

    def group(self) -> str:
        return sys.modules[self.__module__.rpartition(".")[0]].GROUP

    def icon(self) -> QIcon:
        return self.provider().icon() if self.provider() else super().icon()

    def tags(self) -> list[str]:
        return [tag.strip() for tag in self.TAGS.split(",")]

    def shortHelpString(self) -> str:
        return "\n".join(html.escape(paragraph, quote=False) for paragraph in self.HELP)

    def createInstance(self) -> Tool:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for declaration in self.declare():
            if isinstance(declaration, QgsProcessingOutputDefinition):
                self.addOutput(declaration)
            else:
                self.addParameter(declaration)

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        try:
            with Run(self, parameters, context, feedback) as run, chosen_workers() as workers:
                run.journal.workers = workers
                self.execute(run)
            return run.results
        except Cancelled:
            return {}
        except InputError as error:
            message = str(error)
        except MemoryError:
            message = tr("The computer ran out of memory. Use fewer neighbours, samples or cells.")
        except OSError as error:
            message = tr(
                "An output could not be written ({reason}). Check that the disk has room, that you may write "
                "to the folder, and that no program has the file open."
            ).format(reason=error)
        raise QgsProcessingException(with_labels(message, self))
