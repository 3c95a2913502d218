"""Every tool's report, drawn by the oldest matplotlib that a supported QGIS comes with."""

import matplotlib
import pytest

from support.every_tool import CALLS, Inputs, algorithm, call

pytestmark = pytest.mark.old_plots


@pytest.mark.parametrize("tool", [tool for tool in CALLS if algorithm(tool).parameterDefinition("REPORT")])
def test_the_report_has_its_plots(tool, tmp_path):
    assert matplotlib.__version__.startswith("3.3.")
    report = call(tool, Inputs(tmp_path))["REPORT"]
    assert "<img" in report and "has no plots" not in report
