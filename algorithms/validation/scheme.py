"""Which samples cross-validation leaves out together."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..notation import settings
from ..notation.settings import Settings
from ..runtime.journal import Journal
from ..samples.advice import advise_on_holes
from ..samples.survey import Survey
from .cross_validation import holdout_groups


@dataclass(frozen=True)
class Scheme(Settings):
    group_field: str | None = None
    folds: int | None = settings.whole()

    def units(self, survey: Survey) -> np.ndarray:
        """A number for each hole or single sample, before they are dealt into any folds."""
        return holdout_groups(
            len(survey.samples), survey.labels(self.group_field) if self.group_field else None
        )

    def groups(self, survey: Survey, journal: Journal, usual_folds: int | None = None) -> np.ndarray:
        """Those to leave out in turn. `usual_folds` stands in for a blank, in a method too slow to take each alone."""
        groups = self.units(survey)
        if self.folds or (usual_folds and groups.max() >= usual_folds):
            groups = holdout_groups(len(groups), groups, self.folds or usual_folds)
        if self.group_field or self.folds or usual_folds:
            journal.note(
                f"Cross-validation leaves out each of {groups.max() + 1:,} groups of samples in turn."
            )
        if not self.group_field:
            advise_on_holes(survey.coordinates, journal)
        return groups
