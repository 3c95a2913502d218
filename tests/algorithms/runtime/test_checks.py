import math

import pytest

from jazida.algorithms.runtime.checks import Outcome, judge, not_run
from jazida.algorithms.runtime.journal import Journal


@pytest.mark.parametrize(
    ("figure", "limits", "outcome"),
    [
        (1, {"low": 0, "high": 1}, Outcome.PASSED),
        (2, {"high": 1}, Outcome.FAILED),
        (-math.inf, {"low": 0}, Outcome.FAILED),
        (math.nan, {"high": 1}, Outcome.NOT_RUN),
        (0, {"high": math.nan}, Outcome.NOT_RUN),
        (0, {"high": 1, "enough": False}, Outcome.NOT_RUN),
        (2, {"high": 1, "enough": False}, Outcome.FAILED),
    ],
)
def test_only_a_figure_within_its_limits_passes(figure, limits, outcome):
    assert judge("bias", "Cu", figure, "why", **limits).outcome is outcome


def test_checks_that_could_not_run_are_named_once_for_each_reason():
    journal = Journal()
    skipped = [
        not_run(check, name, "there is no data") for check in ("bias", "skill") for name in ("Cu", "Zn")
    ]
    assert journal.checked(*skipped, judge("bias", "Pb", 2, "", high=1)) == ["Pb"]
    assert journal.notes == ["Not checked, because there is no data: the bias and skill of Cu, Zn."]
