"""Every parameter of the toolbox reads what a script gives it, or refuses it by name."""

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)

from jazida.algorithms.notation.numbers import read_number_list
from jazida.processing_provider.compat import INTEGER
from jazida.processing_provider.inputs.given import Given
from jazida.processing_provider.run import Run
from package import build_zip
from qgis_profile import Profile
from support import ROOT
from support.estimators import MODEL
from support.every_tool import CALLS, algorithm, output_files
from support.qgis_app import Log, read_raster, run, start

start()
TOOLS = sorted(
    each.name() for each in QgsApplication.processingRegistry().providerById("jazida").algorithms()
)
UNREADABLE = {
    "number": [
        "abc",
        "12 m",
        "1,2,3",
        "1,500",
        "nan",
        np.inf,
        [1, 2],
        True,
        QgsProperty.fromExpression("1 +"),
    ],
    "enum": ["abc", -1, 99, 0.5, [0, 1]],
    "boolean": ["maybe", 2, [0, 1]],
    "extent": ["abc", "1,2,3", "0,5,10,5,0,10", "0,10,0,10 [EPSG:999999]", 7],
    "crs": ["abc", "EPSG:999999", 12.5],
    "field": [{"v": 1}, [["v"], ["w"]], 1.5],
    "string": [{"a": 1}, [[1, 2], [3]]],
}
JURA = ROOT / "resources" / "jura.gpkg"
LISTS = ("CUTOFFS", "PROBABILITIES", "PROPORTIONS", "BLOCK_SIZES", "BLOCK_SIZE", "DOMAIN_SIZE")


def settings(tool, *kinds):
    return [each for each in tool.parameterDefinitions() if each.type() in kinds]


def refusal(tool, **parameters):
    """What a step of a model says, where Processing checks nothing first."""
    with pytest.raises(QgsProcessingException) as refused:
        tool.processAlgorithm(parameters, QgsProcessingContext(), Log())
    return str(refused.value)


def kriged(given, log=None, **more):
    call = {**given.one_field(), "MODEL_TEXT": MODEL, "OUTPUT": given.folder / "map.tif"}
    return read_raster(run("ordinarykriging", log, **{**call, **more})["OUTPUT"])


@pytest.mark.parametrize("name", TOOLS)
def test_what_cannot_be_read_or_is_out_of_range_is_refused(name):
    tool, context = algorithm(name).create(), QgsProcessingContext()
    for setting in settings(tool, *UNREADABLE):
        values = list(UNREADABLE[setting.type()])
        if setting.type() == "number":
            values += [
                limit for limit in (setting.minimum() - 1, setting.maximum() + 1) if abs(limit) < 1e300
            ]
        for value in values:
            is_accepted, reason = tool.checkParameterValues({setting.name(): value}, context)
            assert not is_accepted and setting.name() in reason, (setting.name(), value)
            assert refusal(tool, **{setting.name(): value}) == reason


@pytest.mark.parametrize("name", TOOLS)
def test_other_ways_to_write_a_value_are_read(name):
    tool, context = algorithm(name).create(), QgsProcessingContext()

    def reading(setting, value):
        return Given(Run(tool, {setting.name(): value, "REPORT": None}, context, None))(setting.name())

    for setting in settings(tool, "number"):
        low, high = max(setting.minimum(), -100), min(setting.maximum(), 100)
        number = int(high) if setting.dataType() == INTEGER else round((low + high) / 2 + 0.01, 2)
        comma, expression = f" {number:.2f}".replace(".", ","), QgsProperty.fromExpression(f"'{number}'")
        for value in comma, np.array(number)[()], expression:
            assert reading(setting, value) == number
        assert reading(setting, " ") is None  # which leaves the default of the core
    for setting in settings(tool, "enum"):
        last, label = len(setting.options()) - 1, setting.options()[-1]
        for value in np.int64(last), str(last), label.upper():
            assert reading(setting, value) == last
    for setting in settings(tool, "boolean"):
        for value, truth in (
            ("no", False),
            ("Off", False),
            (np.False_, False),
            ("yes", True),
            (np.True_, True),
        ):
            assert reading(setting, value) is truth
    for setting in settings(tool, "crs"):
        assert reading(setting, 32723).native.authid() == "EPSG:32723"
    for setting in settings(tool, "string"):
        for value in [30, 50.5], (30, 50.5), np.array([30, 50.5]):
            assert read_number_list(reading(setting, value), "LIST") == [30, 50.5]


@pytest.mark.parametrize("name", TOOLS)
def test_a_field_that_its_layer_lacks_is_refused(name, given):
    tool, layer = algorithm(name).create(), given.samples()
    for setting in settings(tool, "field"):
        values = {setting.parentLayerParameterName(): layer, setting.name(): "nowhere"}
        assert "no field called 'nowhere'" in refusal(tool, **values)


@pytest.mark.parametrize("name", CALLS)
def test_typed_lists_refuse_words_and_doubt_a_lone_comma(name, given):
    tool = algorithm(name).create()
    for each in {each.name() for each in settings(tool, "string")} & set(LISTS):
        call, log = {**CALLS[name](given), **output_files(name, given.folder / "out", report=False)}, Log()
        assert each in refusal(tool, **{**call, each: "3; abc"})
        if each != "PROBABILITIES":  # where 0,9 can be nothing but 0.9
            log.pushWarning = lambda text, log=log: (
                log.warnings.append(text),
                "one number" in text and log.cancel(),
            )
            try:
                tool.processAlgorithm({**call, each: "30,50"}, QgsProcessingContext(), log)
            except QgsProcessingException as error:
                log.notes.append(str(error))
            assert f"{each} was read as one number, 30.5. For two numbers, write '30; 50'" in log.text


@pytest.mark.parametrize("name", TOOLS)
def test_a_batch_row_with_every_output_blank_draws_a_warning(name):
    tool, log = algorithm(name).create(), Log()
    blank = {
        each.name(): "" if each.type() == "fileDestination" else QgsProcessingOutputLayerDefinition("")
        for each in tool.destinationParameterDefinitions()
    }
    log.pushWarning = log.warnings.append
    with pytest.raises(QgsProcessingException):  # it has no input either
        tool.processAlgorithm(blank, QgsProcessingContext(), log)
    assert "Every output is blank" in log.warnings[0]


def test_a_decimal_comma_gives_the_same_map(given, log):
    np.testing.assert_array_equal(kriged(given, log, CELL_SIZE="112,5"), kriged(given, CELL_SIZE=112.5))
    assert "blank" not in log.text


def test_a_fraction_for_a_count_is_rounded_aloud(given, log):
    kriged(given, log, CELL_SIZE=100, MAX_NEIGHBOURS=7.6)
    assert "MAX_NEIGHBOURS takes a whole number, so 7.6 was rounded to 8" in log.warnings[0]


@pytest.mark.parametrize(
    ("slip", "meant"), [("CELLSIZE", "CELL_SIZE"), ("MAX_NEIGHBORS", "MAX_NEIGHBOURS"), ("radius", "RADIUS")]
)
def test_a_misspelt_name_is_refused(given, slip, meant):
    with pytest.raises(QgsProcessingException, match=f"'{slip}'. Did you mean {meant}"):
        kriged(given, **{slip: 100})


def test_another_tools_setting_is_ignored_aloud(given, log):
    kriged(given, log, CELL_SIZE=100, REALIZATIONS=5)
    assert "no parameter called 'REALIZATIONS'. It was ignored." in log.warnings[0]


def test_a_step_of_a_users_model_refuses_too():
    step, model = QgsProcessingModelChildAlgorithm("jazida:ordinarykriging"), QgsProcessingModelAlgorithm()
    for name, value in {"INPUT": str(JURA), "FIELD": "Co", "DUPLICATES": 9}.items():
        step.addParameterSources(name, [QgsProcessingModelChildParameterSource.fromStaticValue(value)])
    model.addChildAlgorithm(step)
    model.setProvider(QgsApplication.processingRegistry().providerById("model"))  # QGIS 3.22 crashes without
    log = Log()
    assert not model.run({}, QgsProcessingContext(), log)[1]
    assert "DUPLICATES cannot be '9'" in log.text


def test_qgis_process_reads_and_refuses_alike(tmp_path):
    profile = Profile(tmp_path / "profile")
    profile.install_zip(build_zip(tmp_path))
    call = {
        "INPUT": JURA,
        "FIELD": "Co",
        "MODEL_TEXT": MODEL,
        "OUTPUT": tmp_path / "a.tif",
    }
    assert "cells of 512.5 × 512.5" in profile.run("jazida:ordinarykriging", **call, CELL_SIZE="512,5")
    with pytest.raises(RuntimeError, match="CELL_SIZE cannot be 'abc'"):
        profile.run("jazida:ordinarykriging", **call, CELL_SIZE="abc")
