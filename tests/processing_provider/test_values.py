"""Awkward values give the result of the clean values that they stand for, and are counted once."""

import html

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

from support.estimators import POINTS, VALUES, survey
from support.qgis_app import make_layer


def starting_with(*cells):
    """The survey's values with the first few replaced; as text if any of those is."""
    rest = VALUES[len(cells) :].tolist()
    return [*cells, *(map(str, rest) if any(isinstance(cell, str) for cell in cells) else rest)]


def test_blank_rows_count_as_deleted_and_zero_is_kept(tool, log, tmp_path):
    places = [f"POINT({x!r} {y!r})" for x, y in POINTS.tolist()]
    places[5:7] = None, "POINT EMPTY"
    values = starting_with(None, np.nan, np.inf, -np.inf, -999.0, 9.0, 9.0, 0.0)
    report = tmp_path / "report.html"
    result = tool.at(make_layer(places, v=values), log, MISSING_VALUE=-999, REPORT=report)
    assert_allclose(result, tool.at(survey(values[7:], POINTS[7:])))
    assert not np.allclose(result, tool.at(survey(values[8:], POINTS[8:])))
    count = "7 of 40 rows skipped: 2 without a location and 5 without a value."
    assert log.text.count(count) == html.unescape(report.read_text("utf-8")).count(count) == 1


@pytest.mark.parametrize(
    ("cells", "settings", "meant", "said"),
    [
        ([" 2.25", "1.2E-3"], {}, [2.25, 0.0012], ""),
        (["<0.5", "< 0.5", ">1000"], {}, [0.25, 0.25, 1000], "2 of 40 values: below detection"),
        (["<0.5"], {"BELOW_DETECTION": 1}, [0.5], "set to the limit"),
        (["<0.5"], {"BELOW_DETECTION": 2}, [None], "skipped"),
        (["NA", "n.a.", "-", "lost"], {}, [None] * 4, "lost"),
        (["ND", "<0.5"], {}, [None, 0.25], "ND_BELOW_DETECTION"),
        (["ND", "<0.5"], {"ND_BELOW_DETECTION": True}, [0.25, 0.25], "taken as below 0.5"),
        ([-0.5, -0.5], {"NEGATIVES": 1}, [0.25, 0.25], "read as below detection"),
        ([-0.5, -0.5], {"NEGATIVES": 2}, [None, None], "negative, skipped"),
        ([0.0], {"MISSING_VALUE": 0}, [None], "the code 0"),
    ],
)
def test_laboratory_notation(tool, log, cells, settings, meant, said):
    result = tool.at(survey(starting_with(*cells)), log, **settings)
    assert_allclose(result, tool.at(survey(starting_with(*meant))))
    assert said in log.text


def test_decimal_commas(tool):
    cells = ["1,5", "1.234,5", "1,2E-3", "< 0,5", *(str(value).replace(".", ",") for value in VALUES[4:])]
    assert_allclose(tool.at(survey(cells)), tool.at(survey(starting_with(1.5, 1234.5, 0.0012, 0.25))))


@pytest.mark.parametrize(("code", "setting"), [(-0.5, "NEGATIVES"), (-999.0, "MISSING_VALUE")])
def test_likely_codes_are_kept_with_a_warning(tool, log, code, setting):
    if not tool.takes_negatives:
        with pytest.raises(QgsProcessingException, match=f"negative in 3 rows.*{setting}"):
            tool.at(survey(starting_with(code, code, code)))
        return
    result = tool.at(survey(starting_with(code, code, code)), log, targets=POINTS[:1])
    assert result[0, 0] == pytest.approx(tool.on_a_sample(code))
    assert any(setting in warning for warning in log.warnings)


@pytest.mark.parametrize(("rule", "merged"), [(0, 5.0), (1, 4.0), (2, 9.0), (3, 2.0)])
def test_duplicates_are_merged(tool, log, rule, merged):
    layer = survey([*starting_with(4.0), 9.0, 2.0], [*POINTS, POINTS[0], POINTS[0]])
    assert_allclose(tool.at(layer, log, DUPLICATES=rule), tool.at(survey(starting_with(merged))))
    assert log.text.count("3 samples share 1 location") == 1


@pytest.mark.parametrize(
    ("values", "points", "settings", "message"),
    [
        (["1,234", "2,345"] * 20, POINTS, {}, "1,234"),
        (starting_with("<0"), POINTS, {}, "<0"),
        ([3.0] * 40, POINTS, {}, "constant"),
        (["<1"] * 40, POINTS, {}, "constant"),
        ([1.0] + [None] * 39, POINTS, {}, "only 1 of 40"),
        (["granite"] * 40, POINTS, {}, "only 0 of 40"),
        ([], np.empty((0, 2)), {}, "only 0 of 0"),
        (VALUES, [POINTS[0]] * 40, {}, "one location"),
        (VALUES, [POINTS[1], *POINTS[1:]], {"DUPLICATES": 4}, "DUPLICATES"),
        (VALUES, POINTS, {"Z_FIELD": "depth"}, "no field called 'depth'"),
    ],
)
def test_refusals(tool, values, points, settings, message):
    with pytest.raises(QgsProcessingException, match=message) as refusal:
        tool.at(survey(values, points), **settings)
    assert "Traceback" not in str(refusal.value)
