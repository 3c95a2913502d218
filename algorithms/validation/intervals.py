"""Whether the intervals of estimated distributions hold as many samples as they claim."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..runtime.journal import Journal
from .advice import (
    advise_on_bias,
    advise_on_skill,
    advise_on_unvalidated,
    how_far,
    independent_tests,
    judge_validated,
)
from .statistics import Comparison

PERCENTS = np.array([10, 20, 30, 40, 50, 60, 70, 80, 90, 95])
# The probabilities at the lower ends of those central intervals, and then at their upper ends.
ENDS = np.concatenate([100 - PERCENTS, 100 + PERCENTS]) / 200


@dataclass(frozen=True)
class IntervalComparison(Comparison):
    """A comparison whose intervals come from `quantiles` (samples, ENDS), not from a normal distribution."""

    quantiles: np.ndarray

    def at(self, samples: np.ndarray, found: Mapping[str, np.ndarray]) -> Comparison:
        return IntervalComparison(
            self.observed[samples], found["estimate"], found["variance"], found["quantiles"]
        )

    def interval(self, percent: int) -> tuple[np.ndarray, np.ndarray]:
        column = PERCENTS.tolist().index(percent)
        return self.quantiles[:, column], self.quantiles[:, column + len(PERCENTS)]

    def coverage(self, percent: int) -> float:
        lower, upper = self.interval(percent)
        inside = ((lower <= self.observed) & (self.observed <= upper))[~np.isnan(lower)]
        return float(inside.mean()) if len(inside) else np.nan

    def statistics(self) -> dict[str, float]:
        return {**super().statistics(), "coverage_80": self.coverage(80), "coverage_95": self.coverage(95)}


def advise_on_intervals(name: str, statistics: dict[str, float], count: int, journal: Journal) -> None:
    """The usual advice, but uncertainty is judged by coverage: z-scores say little of skewed distributions."""
    advise_on_unvalidated(statistics["validated"], count, journal)
    advise_on_skill({name: statistics}, journal)
    advise_on_bias(name, statistics, journal)
    coverage, why_not = statistics["coverage_80"], "no sample has an interval"
    leeway = max(0.07, 2 * (0.8 * 0.2 / max(independent_tests(statistics), 1)) ** 0.5)
    miss = abs(coverage - 0.8)
    if journal.checked(judge_validated("uncertainty", name, statistics, miss, why_not, high=leeway)):
        cause = (
            "narrow, as when a nugget is too small" if coverage < 0.8 else "wide, or many values are equal"
        )
        journal.warn(
            f"The 80% intervals of {name} hold {coverage:.0%} of the samples left out{how_far(statistics)}, so they "
            f"are too {cause}. Check the variograms, and spread the cutoffs over the whole range of values."
        )
