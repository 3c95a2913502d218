"""The toolbox's right-click entry for ready-made models. QGIS offers its own only for the user's models."""

from __future__ import annotations

from typing import Any

from processing.gui.ContextAction import ContextAction
from processing.gui.ProviderActions import ProviderContextMenuActions

from ..algorithms.runtime.translation import tr


class OpenModelAction(ContextAction):
    def __init__(self, iface: Any = None) -> None:
        super().__init__()
        self._iface = iface
        self.name = tr("Open a Copy in the Modeler…")

    def register(self) -> None:
        ProviderContextMenuActions.registerProviderContextMenuActions([self])

    def deregister(self) -> None:
        ProviderContextMenuActions.deregisterProviderContextMenuActions([self])

    def isEnabled(self) -> bool:
        return self.itemData.provider().id() == "jazida" and self.itemData.groupId() == "models"

    def execute(self) -> None:
        tool = self.itemData.provider().algorithm(self.itemData.name()).createInstance()
        is_able, reason = tool.canExecute()
        if not is_able:
            self._iface.messageBar().pushWarning("Jazida", reason)
            return
        try:
            from processing.modeler.ModelerDialog import ModelerDialog  # slow to import, and to be withdrawn
        except ImportError:
            message = tr(
                "This QGIS does not let plugins open the modeler. Open it yourself, and in it {path}."
            )
            self._iface.messageBar().pushWarning("Jazida", message.format(path=tool.path))
            return
        dialog = ModelerDialog.create(tool.model())
        dialog.show()
        dialog.activate()
