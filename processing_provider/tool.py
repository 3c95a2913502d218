"""The base of every toolbox algorithm. A tool declares its parameters, and does its work in `execute`."""

from __future__ import annotations

import sys
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback

from ..algorithms.errors import Cancelled, InputError
from ..algorithms.journal import Journal
from .dependencies import packages_explained
from .listing import Listing
from .run import Run, offer_of
from .scheduler import chosen_workers
from .translation import tr
from .values import read_values


class Tool(Listing):
    def execute(self, run: Run) -> None:
        raise NotImplementedError

    def groupId(self) -> str:
        return self.__module__.split(".")[-2]

    def group(self) -> str:
        return sys.modules[self.__module__.rpartition(".")[0]].GROUP

    def createInstance(self) -> Tool:
        return type(self)()

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """Processing's own check would refuse '2,5', and say of any fault only that the value is incorrect."""
        try:
            return super().checkParameterValues(read_values(self, parameters, context, Journal()), context)
        except InputError as error:
            return False, offer_of(self, parameters).labelled(str(error))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        offer = offer_of(self, parameters)
        try:
            with (
                packages_explained(),
                Run(self, parameters, context, feedback, offer) as run,
                chosen_workers() as workers,
            ):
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
        raise QgsProcessingException(offer.labelled(message))
