"""Awkward input, for the tools that the estimators' own tests leave out."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

from support.estimators import ESTIMATORS, POINTS, VALUES
from support.every_tool import CALLS, SECOND_VALUES, Inputs, call

OF_RASTERS = {"dynamicclassification", "gradetonnage", "massbalance", "summarizerealizations"}
OTHERS = sorted(set(CALLS) - {estimator.name for estimator in ESTIMATORS})
OF_SAMPLES = sorted(set(OTHERS) - OF_RASTERS)
ROW_BY_ROW = {"compositedrillholes", "importsamples", "logratios", "stratigraphiccoordinates"}
TOLERATE_A_CONSTANT = {"correspondenceanalysis", "explore", "validateestimate"}


def numbers(result):
    """Those of a raster, a table or a single figure, whatever the fields are called."""
    if isinstance(result, dict):
        columns = [np.array(column) for name, column in result.items() if name not in ("v", "<b>$v{")]
        return np.concatenate([column for column in columns if column.dtype.kind in "fi"])
    return [] if isinstance(result, str) or result is None else result


def refusal(name, given):
    with pytest.raises(QgsProcessingException) as caught:
        call(name, given, report=False)
    assert "Traceback" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("name", OTHERS)
def test_decimal_commas_markup_no_crs_and_accents_change_no_number(name, tmp_path):
    folder = tmp_path / "sólos [1] 地質"
    folder.mkdir()
    texts = [str(value).replace(".", ",") for value in VALUES]
    awkward = call(name, Inputs(folder, "<b>$v{", texts, crs=""), report=False)
    plain = call(name, Inputs(tmp_path), report=False)
    assert awkward.keys() == plain.keys()
    for output in plain:
        assert_allclose(numbers(awkward[output]), numbers(plain[output]), rtol=1e-6, err_msg=output)


@pytest.mark.parametrize("name", OF_SAMPLES)
def test_an_empty_layer_is_refused(name, tmp_path):
    message = refusal(name, Inputs(tmp_path, values=[], points=POINTS[:0], others={"w": []}))
    assert re.search(r"\b0 (of 0|samples)|No (row|hole)", message)


@pytest.mark.parametrize("name", sorted(set(OF_SAMPLES) - ROW_BY_ROW - TOLERATE_A_CONSTANT))
def test_a_constant_field_is_refused(name, tmp_path):
    assert "constant" in refusal(name, Inputs(tmp_path, values=[3.0] * len(POINTS)))


@pytest.mark.parametrize(
    ("name", "taken"),
    [
        ("anomalies", "score"),
        ("correspondenceanalysis", "axis_1"),
        ("decluster", "weight"),
        ("logratios", "ilr_1"),
        ("stratigraphiccoordinates", "strat_z"),
    ],
)
def test_a_taken_field_name_is_kept(name, taken, log, tmp_path):
    mine = ["mine"] * len(POINTS)
    table = call(name, Inputs(tmp_path, others={"w": SECOND_VALUES, taken: mine}), log, report=False)[
        "OUTPUT"
    ]
    assert table[taken] == mine
    assert np.isfinite(table[f"{taken}_2"]).all()
    assert f"{taken}_2" in log.text
