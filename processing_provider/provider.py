"""The Processing provider. It offers every tool that it finds in tools/<group>/, and every model in resources/."""

from __future__ import annotations

import pkgutil
import sys
from pathlib import Path

from qgis.core import QgsMessageLog, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import tools
from .dependencies import missing_packages_message

ICON = Path(__file__).parents[1] / "resources" / "icon.svg"
MODELS = ICON.with_name("models")


class JazidaProvider(QgsProcessingProvider):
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

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def loadAlgorithms(self) -> None:
        if message := self.warningMessage():
            QgsMessageLog.logMessage(message, "Jazida")
            print(message, file=sys.stderr)  # qgis_process shows no message log
            return
        # Only now is it safe to import what needs those packages.
        from .ready_model import ReadyModel
        from .tool import Tool

        by_id = {}
        for found in pkgutil.walk_packages(tools.__path__, f"{tools.__name__}."):
            # QGIS watches __import__ to know what to unload on an upgrade; importlib would slip past it.
            for member in vars(__import__(found.name, fromlist=["*"])).values():
                if isinstance(member, type) and issubclass(member, Tool) and member.__module__ == found.name:
                    self.addAlgorithm(member())
                    by_id[f"{self.id()}:{member.NAME}"] = member
        for path in MODELS.glob("*.model3"):
            self.addAlgorithm(ReadyModel(path, by_id))
