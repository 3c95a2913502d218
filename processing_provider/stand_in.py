"""Fills the toolbox from an index, since importing the tools, with SciPy, would slow QGIS's start.

QGIS only reads from a registered algorithm. To open or run one it asks for a new instance, and gets the real tool.
`make reference` writes the index.
"""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis import core

from ..algorithms.runtime.packages import package_failure
from ..algorithms.runtime.translation import tr
from .listing import Listing
from .parameters.kinds import Declaration

INDEX = Path(__file__).parents[1] / "resources" / "toolbox.json"


class StandIn(Listing):
    """`declarations` holds the parameters and outputs of all the tools, which share most of them."""

    def __init__(self, entry: dict[str, Any], declarations: dict[str, dict[str, Any]]) -> None:
        super().__init__()
        self._entry, self._declarations = entry, declarations
        self.NAME, self.TITLE, self.TAGS = entry["name"], entry["title"], entry["tags"]
        self.HELP = entry["help"]

    def groupId(self) -> str:
        return self._entry["group_id"]

    def group(self) -> str:
        return tr(self._entry["group"])

    def declare(self) -> list[Declaration]:
        return [_rebuild(self._declarations[key]) for key in self._entry["declares"].split()]

    def createInstance(self) -> Listing:
        module, name, *arguments = self._entry["made_by"].split()
        try:
            # QGIS watches __import__ to know what to unload on an upgrade; importlib would slip past it.
            return getattr(__import__(f"{__package__}.{module}", fromlist=[name]), name)(*arguments)
        except Exception as error:
            if not (reason := package_failure(error)):
                raise
            return Unavailable(self._entry, self._declarations, reason)


class Unavailable(StandIn):
    """A tool whose packages will not load. It keeps its parameters, so that models which hold it still open."""

    def __init__(self, entry: dict[str, Any], declarations: dict[str, dict[str, Any]], reason: str) -> None:
        super().__init__(entry, declarations)
        self._reason = reason

    def canExecute(self) -> tuple[bool, str]:
        return False, self._reason

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        return self.canExecute()

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        raise core.QgsProcessingException(self._reason)


def stand_ins() -> list[StandIn]:
    index = json.loads(INDEX.read_text("utf-8"))
    return [StandIn(entry, index["declarations"]) for entry in index["tools"]]


def _rebuild(saved: dict[str, Any]) -> Declaration:
    if "output_class" in saved:
        return getattr(core, saved["output_class"])(saved["name"], saved["description"])
    return core.QgsProcessingParameters.parameterFromVariantMap(saved)
