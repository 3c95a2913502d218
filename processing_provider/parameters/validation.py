"""The Validation group: which samples cross-validation leaves out together."""

from __future__ import annotations

import numpy as np

from ...algorithms.validation.advice import advise_on_holes
from ...algorithms.validation.cross_validation import holdout_groups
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
