"""What QGIS loads: it registers the Processing provider, and adds the menu if there is a screen."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsMessageLog

from .algorithms.runtime.translation import tr, use_language
from .processing_provider import scheduler
from .processing_provider.provider import JazidaProvider


class JazidaPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: JazidaProvider | None = None
        self.menu: Any = None
        self._open_model: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            use_language(QgsApplication.locale())
            self._provider = JazidaProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from .ui.menu import Menu

        self.initProcessing()
        scheduler.add_setting(self._provider)
        self.menu = Menu(self._iface)
        self._add_context_action()
        if self._provider and self._provider.warningMessage():
            self._iface.messageBar().pushWarning("Jazida", self._provider.warningMessage())

    def _add_context_action(self) -> None:
        """It rests on classes that QGIS 4.4 deprecates, and the rest of the plugin must outlive them."""
        try:
            from .ui.open_model import OpenModelAction
        except ImportError as error:
            message = tr("Ready-made models cannot be opened from the toolbox ({reason}). Open their files.")
            QgsMessageLog.logMessage(message.format(reason=error), "Jazida")
            return
        self._open_model = OpenModelAction(self._iface)
        self._open_model.register()

    def unload(self) -> None:
        if self.menu is not None:
            scheduler.remove_setting()
            self.menu.remove()
            self.menu = None
        if self._open_model is not None:
            self._open_model.deregister()
            self._open_model = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("jazida")
            self._provider = None
