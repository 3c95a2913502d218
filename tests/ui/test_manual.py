from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QTextDocument

from jazida.ui.manual import WIDEST_IMAGE, Manual
from support.studio import click, drag


def test_help_opens_the_page_with_its_picture_and_links(studio):
    click(studio.file_buttons.help)
    pages = studio.findChild(Manual).pages
    picture = pages.loadResource(QTextDocument.ResourceType.ImageResource, QUrl("images/studio.png"))
    assert picture.width() == WIDEST_IMAGE
    inside = pages.document().find("fit by them")
    drag(pages.viewport(), pages.cursorRect(inside).center())
    assert pages.source().fileName() == "automatic-model.md"
    assert "nugget" in pages.toPlainText()
