"""The Measure group: how the difference between two samples is measured."""

from __future__ import annotations

import numpy as np

from ....algorithms.variography.experimental import measures
from ...run import Run
from ...translation import tr
from .. import kinds
from ..samples import Survey

# In the order of the public option numbers. The indicator needs its cutoff first.
_MEASURES = {
    tr("Semivariogram"): measures.semivariogram,
    tr("Indicator semivariogram"): None,
    tr("Cressie–Hawkins"): measures.cressie_hawkins,
    tr("Pairwise relative"): measures.pairwise_relative,
    tr("Covariance"): measures.covariance,
    tr("Correlogram"): measures.correlogram,
}


def declare() -> list[kinds.Parameter]:
    help = tr(
        "If a few high values make the semivariogram erratic, try the pairwise relative, the correlogram or "
        "Cressie–Hawkins."
    )
    cutoff = tr("The indicator is 1 at or below this value, and 0 above it. Blank: the median.")
    return [
        kinds.choice("MEASURE", tr("Measure"), help, list(_MEASURES)),
        kinds.number("CUTOFF", tr("Cutoff, for the indicator"), cutoff),
    ]


def read(run: Run, survey: Survey) -> measures.Measure:
    measure, cutoff = list(_MEASURES.values())[run.choice("MEASURE")], run.number("CUTOFF")
    if measure is None:
        return measures.indicator(float(np.median(survey.values)) if cutoff is None else cutoff)
    if cutoff is not None:
        run.journal.warn(tr("CUTOFF was not used. To use it, set MEASURE to the indicator semivariogram."))
    return measure
