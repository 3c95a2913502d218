"""The Weights group: how much each sample counts in a mean, a histogram or proportions."""

from __future__ import annotations

import numpy as np

from ...algorithms.data.declustering import declustering_weights
from ...algorithms.errors import InputError
from ..run import Run
from ..translation import tr
from . import kinds
from .samples import Survey, read_measurements


def declare() -> list[kinds.Parameter]:
    return kinds.advanced(
        kinds.field(
            "WEIGHT_FIELD",
            tr("Declustering weights"),
            tr(
                "How much each sample counts in the mean, histogram or proportions, such as the weights from "
                "'Decluster'. Blank: crowded samples are given less weight automatically."
            ),
        ),
        kinds.flag(
            "EQUAL_WEIGHTS",
            tr("Do not decluster"),
            tr("Every sample counts the same in the mean, histogram or proportions, however crowded."),
        ),
    )


def read(run: Run, survey: Survey) -> np.ndarray:
    """A weight for each sample; they sum to 1. The survey must have WEIGHT_FIELD among its labels."""
    field, count = run.text("WEIGHT_FIELD"), len(survey.samples)
    if run.flag("EQUAL_WEIGHTS"):
        if field:
            raise InputError(tr("Both WEIGHT_FIELD and EQUAL_WEIGHTS are given. Clear one of them."))
        return np.full(count, 1 / count)
    if field:
        return _from_field(run, survey, field)
    run.journal.note(tr("Crowded samples were given less weight by automatic declustering (WEIGHT_FIELD)."))
    return declustering_weights(survey.coordinates, run.journal)


def _from_field(run: Run, survey: Survey, field: str) -> np.ndarray:
    column = read_measurements(run, survey.rows, field)
    used = column[survey.samples.owners >= 0]
    remedy = tr("Correct them, or clear WEIGHT_FIELD to decluster automatically.")
    faults = {
        tr("{count:,} of {total:,} weights in {field} are missing."): np.isnan(used).sum(),
        tr("{count:,} of {total:,} weights in {field} are negative."): (used < 0).sum(),
        tr("All {total:,} weights in {field} are 0."): not used.any(),
    }
    for fault, count in faults.items():
        if count:
            raise InputError(f"{fault.format(count=count, total=len(used), field=field)} {remedy}")
    weights = survey.samples.merged(column, "sum")
    return weights / weights.sum()
