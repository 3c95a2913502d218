"""The Processing provider. It offers every tool and ready-made model in the index."""

from __future__ import annotations

import sys
from pathlib import Path

from qgis.core import QgsMessageLog
from qgis.PyQt.QtGui import QIcon

from ..algorithms.runtime.packages import missing_packages_message
from .compat import GeoTiffProvider
from .stand_in import stand_ins

ICON = Path(__file__).parents[1] / "resources" / "icon.svg"


class JazidaProvider(GeoTiffProvider):
    def id(self) -> str:
        return "jazida"

    def name(self) -> str:
        return "Jazida"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def warningMessage(self) -> str:
        return missing_packages_message()

    def loadAlgorithms(self) -> None:
        if message := self.warningMessage():
            QgsMessageLog.logMessage(message, "Jazida")
            print(message, file=sys.stderr)  # qgis_process shows no message log
        for stand_in in stand_ins():
            self.addAlgorithm(stand_in)
