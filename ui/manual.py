"""Shows the Markdown pages that are installed with the plugin, which few computers can open by themselves."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage, QTextDocument
from qgis.PyQt.QtWidgets import QMainWindow, QTextBrowser, QWidget

from ..algorithms.runtime.translation import tr

ROOT = Path(__file__).parents[1]
CONTENTS = "README.md"
WIDEST_IMAGE = 780


class Manual(QMainWindow):
    def __init__(self, parent: QWidget | None, page: str = CONTENTS) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Jazida manual"))
        self.pages = _Pages()
        self.setCentralWidget(self.pages)
        bar = self.addToolBar(tr("Pages"))
        bar.setMovable(False)
        back = bar.addAction(tr("Back"), self.pages.backward)
        bar.addAction(tr("Contents"), lambda: self._open(CONTENTS))
        self.pages.backwardAvailable.connect(back.setEnabled)
        self._open(page)
        self.resize(WIDEST_IMAGE + 80, 660)

    def _open(self, page: str) -> None:
        self.pages.setSource(QUrl.fromLocalFile(str(ROOT / page)))


class _Pages(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setOpenLinks(False)
        self.document().setDocumentMargin(20)
        self.anchorClicked.connect(self._follow)

    def loadResource(self, kind: int, name: QUrl) -> Any:
        if kind == QTextDocument.ResourceType.ImageResource:
            image = QImage(self.source().resolved(name).toLocalFile())
            if image.width() > WIDEST_IMAGE:
                return image.scaledToWidth(WIDEST_IMAGE, Qt.TransformationMode.SmoothTransformation)
        return super().loadResource(kind, name)

    def _follow(self, link: QUrl) -> None:
        target = self.source().resolved(link)
        if target.isLocalFile() and target.path().endswith(".md"):
            self.setSource(target)
        else:
            QDesktopServices.openUrl(target)
