"""The Validation group: cross-validation, its point layer and its statistics."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ...algorithms.data.targets import Estimator, Tile
from ...algorithms.journal import Journal
from ...algorithms.validation.advice import advise_on_holes, advise_on_validation
from ...algorithms.validation.cross_validation import cross_validate, holdout_groups
from ...algorithms.validation.statistics import STATISTICS, Comparison
from ..outputs.estimates import Check
from ..outputs.layers import write_rows
from ..outputs.styles import Ramp
from ..run import Run
from ..translation import tr
from . import kinds
from .samples import Survey


def declare() -> list[kinds.Parameter]:
    return kinds.advanced(
        kinds.field(
            "GROUP_FIELD",
            tr("Cross-validate by group"),
            tr("Samples with the same value here, such as a drillhole's name, are left out together."),
        ),
        kinds.integer(
            "FOLDS",
            tr("Cross-validation folds"),
            tr("Deal the samples or groups into this many random folds. Blank: leave out one at a time."),
            minValue=0,
        ),
    )


def declare_outputs() -> list[kinds.Declaration]:
    help = tr("Each sample estimated from the others. Error is observed minus estimated.")
    return [
        kinds.layer_output("CROSS_VALIDATION", tr("Cross-validation"), help),
        *(QgsProcessingOutputNumber(name.upper(), tr(label)) for name, (label, _) in STATISTICS.items()),
    ]


def read(run: Run, survey: Survey, usual_folds: int | None = None) -> np.ndarray | None:
    """The groups to leave out in turn; None when nothing asks for cross-validation.

    `usual_folds` stands in for a blank FOLDS, in a method too slow to leave out one at a time.
    """
    field, folds = run.text("GROUP_FIELD"), run.integer("FOLDS") or None
    if not (field or folds or run.wants("CROSS_VALIDATION", "REPORT")):
        return None
    groups = holdout_groups(len(survey.samples), survey.labels(field) if field else None, folds)
    if usual_folds and not folds and groups.max() >= usual_folds:
        groups = holdout_groups(len(groups), groups, usual_folds)
    if field or folds or usual_folds:
        message = tr("Cross-validation leaves out each of {count:,} groups of samples in turn.")
        run.journal.note(message.format(count=groups.max() + 1))
    if not field:
        advise_on_holes(survey.coordinates, run.journal)
    return groups


def validate(
    run: Run,
    survey: Survey,
    estimator: Estimator,
    groups: np.ndarray,
    covariates: np.ndarray | None = None,
    checks: Sequence[Check] = (),
) -> Comparison:
    """Cross-validate an estimator that gives `estimate` and `variance`, and write the group's outputs."""
    results = cross_validate(estimator, Tile(survey.coordinates, covariates=covariates), groups, run.journal)
    comparison = Comparison(survey.values, results["estimate"], results["variance"])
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
    statistics = comparison.statistics()
    run.results.update(
        {name.upper(): value if math.isfinite(value) else None for name, value in statistics.items()}
    )
    advise(survey.name, statistics, len(survey.samples), run.journal)
    if run.wants("CROSS_VALIDATION"):
        names = "observed", "estimate", "variance", "error", "z_score"
        columns = {**{name: getattr(comparison, name) for name in names}, **(extra or {})}
        title = tr("{field} cross-validation").format(field=survey.name)
        colouring = "error", Ramp.DIVERGING
        write_rows(run, "CROSS_VALIDATION", title, survey.rows, columns, survey.samples.rows, colouring)
