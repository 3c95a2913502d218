"""The Cutoffs group, and the exceedance map that has a band for each."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...algorithms.classification import cutoffs as cutting
from ...algorithms.data.distribution import Distribution
from ..outputs.estimates import Product
from ..outputs.styles import Ramp
from ..run import Run
from ..translation import tr
from . import kinds
from .samples import Survey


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


def declare_exceedance() -> kinds.Parameter:
    help = tr("A band for each cutoff: the chance that the value is above it.")
    return kinds.raster_output("EXCEEDANCE", tr("Probability of exceeding"), help, by_default=True)


def read(run: Run, survey: Survey, histogram: Distribution) -> np.ndarray:
    if typed := run.numbers("CUTOFFS"):
        return cutting.given_cutoffs(typed, survey.values, run.journal)
    return cutting.quantile_cutoffs(histogram, run.integer("CUTOFF_COUNT") or 9, run.journal)


def exceedance(field: str, cutoffs: np.ndarray) -> Product:
    limits = cutting.number_labels(cutoffs)
    return Product(
        "exceedance",
        "EXCEEDANCE",
        f"{field} {tr('exceedance')}",
        numbered_fields("gt_", limits),
        Ramp.PROBABILITY,
        [f"P({field} > {limit})" for limit in limits],
        shown=sorted({len(limits) - 1, len(limits) // 2}, reverse=True),
    )


def numbered_fields(prefix: str, labels: Sequence[str]) -> list[str]:
    return [prefix + label.replace(".", "_").replace("-", "m").replace("+", "") for label in labels]
