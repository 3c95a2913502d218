"""The toolbox's right-click entry for ready-made models. QGIS offers its own only for the user's models."""

from __future__ import annotations

from processing.gui.ContextAction import ContextAction
from processing.gui.ProviderActions import ProviderContextMenuActions

from ..processing_provider.translation import tr


class OpenModelAction(ContextAction):
    def __init__(self) -> None:
        super().__init__()
        self.name = tr("Open a Copy in the Modeler…")

    def register(self) -> None:
        ProviderContextMenuActions.registerProviderContextMenuActions([self])

    def deregister(self) -> None:
        ProviderContextMenuActions.deregisterProviderContextMenuActions([self])

    def isEnabled(self) -> bool:
        return self.itemData.provider().id() == "jazida" and self.itemData.groupId() == "models"

    def execute(self) -> None:
        from processing.modeler.ModelerDialog import ModelerDialog  # slow to import, and seldom needed

        tool = self.itemData.provider().algorithm(self.itemData.name()).createInstance()
        dialog = ModelerDialog.create(tool.model())
        dialog.show()
        dialog.activate()
