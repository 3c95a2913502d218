import pytest

from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.variography.formats.model_file import Origin, model_from_json
from jazida.algorithms.variography.formats.model_set_file import models_from_json, models_to_json
from jazida.algorithms.variography.formats.model_text import parse_model
from support import FIXTURES

FROZEN = (FIXTURES / "model_set_v1.json").read_text("utf-8")
ORIGIN = Origin("Pb", "indicator", "meters", 2)
MODELS = {
    "Pb ≤ 35": parse_model("0.02 nugget + 0.2 spherical(900)"),
    "Pb ≤ 70": parse_model("0.06 nugget + 0.18 exponential(1200, 600, azimuth=30)"),
}


def test_version_1_opens_and_a_saved_set_reads_back_by_name():
    for text in FROZEN, models_to_json(MODELS, ORIGIN):
        assert models_from_json(text, list(MODELS)[::-1]) == (MODELS, ORIGIN)


def test_one_model_for_all_is_an_ordinary_file_that_serves_any_names():
    model = MODELS["Pb ≤ 35"]
    text = models_to_json({"a": model, "b": model}, ORIGIN)
    assert model_from_json(text)[0] == model
    assert models_from_json(text, ["c"])[0] == {"c": model}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("≤ 70", "≤ 80", "no model for 'Pb ≤ 70'; it has 'Pb ≤ 35', 'Pb ≤ 80'"),
        ("≤ 70", "≤ 35", "item 2 > name. An earlier model"),
        ("0.06", '"0.06"', "item 2 > variogram > nugget"),
        ('"name"', '"nome"', "'nome' does not belong"),
    ],
)
def test_refusals(old, new, message):
    with pytest.raises(InputError, match=message):
        models_from_json(FROZEN.replace(old, new), list(MODELS))
