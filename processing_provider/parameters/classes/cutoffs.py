"""The Cutoffs group: grades that are typed, or quantiles of the samples."""

from __future__ import annotations

import numpy as np

from ....algorithms.classification import cutoffs as cutting
from ....algorithms.data.distribution import Distribution
from ...run import Run
from ...translation import tr
from .. import kinds
from ..samples import Survey


def declare() -> list[kinds.Parameter]:
    return [
        kinds.text(
            "CUTOFFS",
            tr("Cutoffs, such as 0.5; 1; 2"),
            tr("For example: 0.5; 1; 2. Blank: quantiles of the samples."),
        ),
        *kinds.advanced(
            kinds.integer(
                "CUTOFF_COUNT",
                tr("Number of cutoffs, if none are given"),
                tr("They divide the declustered samples into equal parts: 9 gives the deciles."),
                9,
                minValue=1,
                maxValue=cutting.MAX_CUTOFFS,
            )
        ),
    ]


def read(run: Run, survey: Survey, histogram: Distribution) -> np.ndarray:
    if typed := run.numbers("CUTOFFS"):
        return cutting.given_cutoffs(typed, survey.values, run.journal)
    return cutting.quantile_cutoffs(histogram, run.integer("CUTOFF_COUNT") or 9, run.journal)
