"""Whatever the core says can be translated at any door, and no result depends on the language."""

import json
import random
import re

import messages
import pandas as pd
import pytest
from numpy.testing import assert_equal
from qgis.core import QgsProcessingException

from jazida import api
from jazida.algorithms.runtime import translation
from support.estimators import ESTIMATORS, POINTS, survey
from support.every_tool import CALLS, Inputs, algorithm, call
from support.qgis_app import Log, start

# Written by a model, for this test.
PORTUGUESE = {
    "{0} is constant: all {1} samples are {2}, so there is nothing to map.": "As {1} amostras de {0} valem {2}.",
    "Choose another field.": "Escolha outro campo.",
    "{0} was ignored: {1}": "{0} foi ignorado: {1}",
    "set Z_FIELD to work in 3D.": "defina Z_FIELD para trabalhar em 3D.",
    "Ordinary kriging": "Krigagem ordinária",
    "Cell size": "Tamanho da célula",
}
TABLE = pd.DataFrame({"x": POINTS[:, 0], "y": POINTS[:, 1], "v": range(40)})


@pytest.fixture
def speak(tmp_path):
    start()  # which chooses the language

    def install(catalogue):
        (tmp_path / "pt.json").write_text(json.dumps(catalogue), encoding="utf-8")
        translation.use_language("pt_BR", tmp_path)

    yield install
    translation.use_language("en")


@pytest.fixture(scope="module")
def sentences():
    return messages.all_sentences()


def test_both_doors_translate_and_keep_their_own_names_for_settings(speak, sentences):
    assert set(PORTUGUESE) <= set(sentences)
    speak(PORTUGUESE)
    refusal = "^As 40 amostras de v valem 7. Escolha outro campo.$"
    with pytest.raises(QgsProcessingException, match=refusal):
        ESTIMATORS[0].run(survey([7] * 40))
    with pytest.raises(api.InputError, match=refusal):
        api.OrdinaryKriging().fit(TABLE.assign(v=7), "v")
    ESTIMATORS[0].run(log=(log := Log()), VERTICAL_RADIUS=5, OUTPUT="TEMPORARY_OUTPUT", CELL_SIZE=200)
    assert "VERTICAL_RADIUS foi ignorado: defina Z_FIELD para trabalhar em 3D." in log.text
    with pytest.warns(UserWarning, match="`vertical_radius` foi ignorado: defina `z` para trabalhar em 3D"):
        api.OrdinaryKriging(vertical_radius=5, model="1 spherical(300)").fit(TABLE, "v")
    tool = algorithm("ordinarykriging").create()
    assert tool.displayName() == "Krigagem ordinária"
    assert tool.parameterDefinition("CELL_SIZE").description() == "Tamanho da célula"


def test_every_sentence_gives_its_values_back_in_any_order(sentences):
    chance, gapped = random.Random(0), [each for each in sentences if "{0}" in each]
    assert len(gapped) > 500
    for english in gapped:
        values = [
            f"<{chance.choice(['1,234', '0.5', 'Cu ppm', 'a{b}', '(x)*'])}{n}>"
            for n in range(english.count("{"))
        ]
        # Gaps with no word between them cannot be told apart, and a translation must keep them together.
        if not re.search(r"\}[^a-z]*\{", english) and "{{" not in english:
            backwards = "|".join(f"{{{number}}}" for number in reversed(range(len(values))))
            assert translation.Catalogue({english: backwards})(english.format(*values)) == "|".join(
                values[::-1]
            ), english


@pytest.mark.parametrize("tool", CALLS)
def test_all_of_a_tools_log_is_translated_and_its_results_stay(tool, speak, sentences, tmp_path):
    given, log = Inputs(tmp_path), Log()
    english = call(tool, given, report=False)
    speak({each: f"«{each}»" for each in sentences})
    found = call(tool, given, log, report=False)
    assert_equal({**found, "VERDICT": ""}, {**english, "VERDICT": ""})
    said = [line for line in log.notes + log.warnings if not line.startswith("Results:")]
    assert [line for line in said if re.search("[a-z]{3}", untranslated(line))] == []


def untranslated(text):
    shorter = re.sub("«[^«»]*»", "", text)
    return text if shorter == text else untranslated(shorter)
