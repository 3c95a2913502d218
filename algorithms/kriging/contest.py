"""Sets a method that uses more data beside ordinary kriging, on the same samples left out."""

from __future__ import annotations

import numpy as np

from ..results.maps import Results
from ..runtime.checks import Outcome
from ..runtime.journal import Journal
from ..validation.contest import Contest
from ..validation.statistics import Comparison


def against_ordinary(own: Comparison, ordinary: Results, groups: np.ndarray, prefix: str = "") -> Contest:
    """`ordinary` has that method's `estimate` and `variance`, with the prefix."""
    baseline = Comparison(own.observed, ordinary[f"{prefix}estimate"], ordinary[f"{prefix}variance"])
    return Contest.of(own, baseline, groups)


def why_undecided(contest: Contest, method: str, journal: Journal) -> str:
    """Records the contest as a check. Empty if it could be held."""
    finding = contest.finding(f"{method} over ordinary kriging")
    journal.checked(finding)
    if finding.outcome is Outcome.NOT_RUN:
        return f"Too few samples had enough neighbours to compare {method} and ordinary kriging."
    return ""
