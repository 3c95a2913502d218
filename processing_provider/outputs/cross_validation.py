"""The outputs of cross-validation, of values or of classes: its point layer and its statistics."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ...algorithms.data.targets import Estimator, Tile
from ...algorithms.journal import Journal
from ...algorithms.validation.advice import advise_on_validation
from ...algorithms.validation.contingency import CLASS_STATISTICS, ClassComparison, advise_on_classes
from ...algorithms.validation.cross_validation import cross_validate
from ...algorithms.validation.skill import judge_skills
from ...algorithms.validation.statistics import STATISTICS, Comparison, compare
from ..parameters import kinds
from ..parameters.classes.categories import Categories
from ..parameters.samples import Survey
from ..run import Run
from ..translation import tr
from .estimates import Check
from .layers import write_rows
from .styles import Ramp


def declare_outputs() -> list[kinds.Declaration]:
    help = tr("Each sample estimated from the others. Error is observed minus estimated.")
    return [
        kinds.layer_output("CROSS_VALIDATION", tr("Cross-validation"), help),
        *(QgsProcessingOutputNumber(name.upper(), tr(label)) for name, (label, _) in STATISTICS.items()),
    ]


def validate(
    run: Run,
    survey: Survey,
    estimator: Estimator,
    groups: np.ndarray,
    covariates: np.ndarray | None = None,
    checks: Sequence[Check] = (),
    support: np.ndarray | None = None,
) -> Comparison:
    """Cross-validate an estimator that gives `estimate` and `variance`, and write the group's outputs."""
    results = cross_validate(estimator, Tile(survey.coordinates, covariates=covariates), groups, run.journal)
    comparison = compare(survey.values, results["estimate"], results["variance"], support)
    explained = np.zeros(len(groups), dtype=bool)
    for check in checks:
        if check.explains_blanks and (found := check.finds(results)).any():
            explained |= found
            reason = check.message.format(count=found.sum(), total=len(groups))
            run.journal.warn(tr("In cross-validation, {reason}").format(reason=reason))

    def advise(name: str, statistics: dict[str, float], count: int, journal: Journal) -> None:
        """Any other sample that has no estimate lacked neighbours."""
        advise_on_validation(name, statistics, count - int(explained.sum()), journal)

    publish(run, survey, comparison, advise=advise)
    return comparison


def publish(
    run: Run,
    survey: Survey,
    comparison: Comparison,
    extra: Mapping[str, np.ndarray] | None = None,
    advise: Callable[[str, dict[str, float], int, Journal], None] = advise_on_validation,
) -> None:
    """Write the statistics and their warnings, and CROSS_VALIDATION with any `extra` columns."""
    _record(run, comparison.statistics())
    advise(survey.name, comparison.judged(), len(survey.samples), run.journal)
    if run.wants("CROSS_VALIDATION"):
        names = "observed", "estimate", "variance", "error", "z_score"
        columns = {**{name: getattr(comparison, name) for name in names}, **(extra or {})}
        title = tr("{field} cross-validation").format(field=survey.name)
        colouring = "error", Ramp.DIVERGING
        write_rows(run, "CROSS_VALIDATION", title, survey.rows, columns, survey.samples.rows, colouring)


def declare_class_outputs() -> list[kinds.Declaration]:
    help = tr("Each sample's class and probabilities, estimated from the other samples.")
    return [
        kinds.layer_output("CROSS_VALIDATION", tr("Cross-validation"), help),
        *(QgsProcessingOutputNumber(name.upper(), tr(label)) for name, label in CLASS_STATISTICS.items()),
    ]


def publish_classes(run: Run, categories: Categories, comparison: ClassComparison) -> None:
    """Write the statistics, their warnings and CROSS_VALIDATION."""
    statistics, survey = comparison.statistics(), categories.survey
    _record(run, statistics)
    advise_on_classes(categories.title, statistics, len(survey.samples), run.journal)
    judge_skills(categories.names, comparison.shares, comparison.probabilities, run.journal)
    if run.wants("CROSS_VALIDATION"):
        names = np.array(categories.names, dtype=object)
        columns = {
            "observed": names[comparison.shares.argmax(axis=1)],
            "estimate": np.where(comparison.known, names[comparison.probabilities.argmax(axis=1)], None),
            "error": comparison.error,
            **dict(zip(categories.fields, comparison.probabilities.T)),
        }
        title = tr("{field} cross-validation").format(field=categories.title)
        colouring = "error", Ramp.PROBABILITY
        write_rows(run, "CROSS_VALIDATION", title, survey.rows, columns, survey.samples.rows, colouring)


def _record(run: Run, statistics: Mapping[str, float]) -> None:
    run.results.update(
        {name.upper(): value if math.isfinite(value) else None for name, value in statistics.items()}
    )
