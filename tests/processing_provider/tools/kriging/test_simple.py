import pytest

from support.estimators import MODEL, VALUES, survey
from support.qgis_app import run


@pytest.mark.parametrize(("mean", "used"), [(None, VALUES @ VALUES / VALUES.sum()), (5, 5)])
def test_weights_give_the_mean_or_are_said_to_be_ignored(log, mean, used):
    settings = {
        "FIELD": "v",
        "WEIGHT_FIELD": "v",
        "MEAN": mean,
        "MODEL_TEXT": MODEL,
        "CROSS_VALIDATION": "memory:",
    }
    assert run("simplekriging", log, INPUT=survey(), **settings)["OUTPUT_MEAN"] == pytest.approx(used)
    assert ("WEIGHT_FIELD was ignored" in log.text) == (mean is not None)
