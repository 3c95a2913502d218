"""How much each sample counts in a mean, a histogram or proportions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..notation.settings import Settings
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from .declustering import declustering_weights
from .survey import Survey


@dataclass(frozen=True)
class Weighting(Settings):
    weight_field: str | None = None
    equal_weights: bool = False

    def of(self, survey: Survey, journal: Journal) -> np.ndarray:
        """A weight for each sample; they sum to 1."""
        if self.equal_weights:
            if self.weight_field:
                raise InputError("Both WEIGHT_FIELD and EQUAL_WEIGHTS are given. Clear one of them.")
            return np.full(len(survey.samples), 1 / len(survey.samples))
        if self.weight_field:
            return _from_field(survey, self.weight_field, journal)
        journal.note("Crowded samples were given less weight by automatic declustering (WEIGHT_FIELD).")
        return declustering_weights(survey.coordinates, journal)


def _from_field(survey: Survey, field: str, journal: Journal) -> np.ndarray:
    column = survey.source.measurements(field, journal)
    used = column[survey.samples.owners >= 0]
    remedy = "Correct them, or clear WEIGHT_FIELD to decluster automatically."
    if missing := np.isnan(used).sum():
        raise InputError(f"{missing:,} of {len(used):,} weights in {field} are missing. {remedy}")
    if negative := (used < 0).sum():
        raise InputError(f"{negative:,} of {len(used):,} weights in {field} are negative. {remedy}")
    if not used.any():
        raise InputError(f"All {len(used):,} weights in {field} are 0. {remedy}")
    weights = survey.samples.merged(column, "sum")
    return weights / weights.sum()
