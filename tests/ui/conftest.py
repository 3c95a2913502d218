import sys

import pytest

from support import studio as hands
from support.desktop import dispose


@pytest.fixture(autouse=True)
def no_error_in_a_slot(monkeypatch):
    """Qt hands such errors to the hook, and not to the test."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, error, trace: errors.append(error))
    yield
    dispose(*(w for w in hands.QApplication.topLevelWidgets() if isinstance(w, hands.Studio)))
    hands.QgsProject.instance().clear()
    if errors:
        raise errors[0]


@pytest.fixture
def layer():
    return hands.survey()


@pytest.fixture
def studio(layer):
    return hands.opened(layer)


@pytest.fixture(params=["light", "dark"])
def theme(request):
    before = hands.QApplication.palette()
    hands.QApplication.setPalette(hands.palette(request.param))
    yield request.param
    hands.QApplication.setPalette(before)
