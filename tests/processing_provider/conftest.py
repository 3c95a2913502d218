import pytest

from support.estimators import ESTIMATORS
from support.qgis_app import Log, start


@pytest.fixture(params=ESTIMATORS, ids=lambda estimator: estimator.name)
def tool(request):
    start()
    return request.param


@pytest.fixture
def log():
    return Log()
