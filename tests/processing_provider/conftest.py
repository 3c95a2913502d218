import pytest

from support.estimators import ESTIMATORS
from support.qgis_app import Log, start


@pytest.fixture(params=ESTIMATORS, ids=lambda estimator: estimator.name)
def tool(request):
    if request.function.__name__ in request.param.exempt_from:
        pytest.skip("does not apply to this tool")
    start()
    return request.param


@pytest.fixture
def log():
    return Log()
