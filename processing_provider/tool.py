"""The base of every toolbox algorithm. It turns what stops a run into a message for the user."""

from __future__ import annotations

import sys
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback

from ..algorithms.runtime.errors import Cancelled, InputError
from ..algorithms.runtime.journal import Journal
from ..algorithms.runtime.packages import package_failure
from ..algorithms.runtime.translation import tr
from .listing import Listing
from .run import Run, offer_of
from .scheduler import chosen_workers
from .values import read_values


class Tool(Listing):
    def execute(self, run: Run) -> None:
        raise NotImplementedError

    def groupId(self) -> str:
        return self.__module__.split(".")[-2]

    def group(self) -> str:
        return tr(sys.modules[self.__module__.rpartition(".")[0]].GROUP)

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
            with Run(self, parameters, context, feedback, offer) as run, chosen_workers() as workers:
                run.journal.workers = workers
                self.execute(run)
            return run.results
        except Cancelled:
            return {}
        except InputError as error:
            message = str(error)
        except MemoryError:
            message = "The computer ran out of memory. Use fewer neighbours, samples or cells."
        except OSError as error:
            message = (
                f"An output could not be written ({error}). Check that the disk has room, that you may write to the "
                "folder, and that no program has the file open."
            )
        except Exception as error:
            if not (message := package_failure(error)):
                raise
        raise QgsProcessingException(offer.labelled(message))
