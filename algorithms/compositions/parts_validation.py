"""Cross-validation of a composition, part by part. Estimates and variances are (samples, parts)."""

from __future__ import annotations

import numpy as np

from ..runtime.journal import Journal
from ..validation.advice import advise_on_parts, advise_on_unvalidated
from ..validation.outcome import Trial, Validation
from ..validation.statistics import Comparison, compare
from .parts import PartsSurvey


def compare_parts(survey: PartsSurvey, estimates: np.ndarray, variances: np.ndarray) -> dict[str, Comparison]:
    columns = zip(survey.samples.values.T, estimates.T, variances.T)
    return {
        name: compare(z, mean, variance, survey.support)
        for name, (z, mean, variance) in zip(survey.parts.names, columns)
    }


def judge_parts(trial: Trial, survey: PartsSurvey, variances: np.ndarray, journal: Journal) -> Validation:
    """The usual fields and statistics are the first part's, and every part has fields of its own."""
    comparisons = compare_parts(survey, trial.found["estimate"], variances)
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
        advise_on_parts({part: each.judged() for part, each in comparisons.items()}, journal)

    return Validation.of_values(trial, survey, comparisons[survey.name], journal, extra, advise)
