"""Cross-validation of a composition, part by part. Estimates and variances are (samples, parts)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..results.maps import Results
from ..runtime.journal import Journal
from ..validation.advice import advise_on_parts, advise_on_unvalidated
from ..validation.outcome import Trial, Validation
from ..validation.statistics import Comparison, SupportedComparison, compare
from .parts import PartsSurvey


@dataclass(frozen=True)
class PartComparison(SupportedComparison):
    """Of one column of the results. Without a support, every sample has a support of 1."""

    part: int

    def at(self, samples: np.ndarray, found: Mapping[str, np.ndarray]) -> Comparison:
        return compare(self.observed[samples], *_of_part(found, self.part), self.support[samples])


def compare_parts(survey: PartsSurvey, found: Results) -> dict[str, PartComparison]:
    support = np.ones(len(survey.samples)) if survey.support is None else survey.support
    return {
        name: PartComparison(survey.samples.values[:, part], *_of_part(found, part), support, part)
        for part, name in enumerate(survey.parts.names)
    }


def _of_part(found: Mapping[str, np.ndarray], part: int) -> tuple[np.ndarray, np.ndarray]:
    """Kriging gives deviations, and simulation variances."""
    variance = found["variance"][:, part] if "variance" in found else found["std_dev"][:, part] ** 2
    return found["estimate"][:, part], variance


def judge_parts(trial: Trial, survey: PartsSurvey, journal: Journal) -> Validation:
    """The usual fields and statistics are the first part's, and every part has fields of its own."""
    comparisons = compare_parts(survey, trial.found)
    extra = {
        f"{name}_{suffix}": column
        for name, each in comparisons.items()
        for suffix, column in zip(
            ("obs", "est", "sd", "err"),
            (each.observed, each.estimate, np.sqrt(each.variance), each.error),
        )
    }

    def advise(name: str, statistics: dict[str, float], count: int, journal: Journal) -> None:
        advise_on_unvalidated(np.isfinite(trial.found["estimate"][:, 0]).sum(), count, journal)
        advise_on_parts({part: trial.judged(each) for part, each in comparisons.items()}, journal)

    return Validation.of_values(trial, survey, comparisons[survey.name], journal, extra, advise)
