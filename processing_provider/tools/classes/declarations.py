"""The parameters that the tools of this group share."""

from __future__ import annotations

from ....algorithms.classification.cutoffs import MAX_CUTOFFS
from ...parameters import kinds


def declare_cutoffs() -> list[kinds.Parameter]:
    return [
        kinds.text(
            "CUTOFFS",
            "Cutoffs, such as 0.5; 1; 2",
            "For example: 0.5; 1; 2. Blank: quantiles of the samples.",
        ),
        *kinds.advanced(
            kinds.integer(
                "CUTOFF_COUNT",
                "Number of cutoffs, if none are given",
                "They divide the declustered samples into equal parts: 9 gives the deciles.",
                9,
                minValue=1,
                maxValue=MAX_CUTOFFS,
            )
        ),
    ]


def declare_kriging() -> list[kinds.Parameter]:
    help = (
        "Far from samples, ordinary kriging returns to the proportions among the neighbours, and simple kriging "
        "to the declustered proportions of all the samples."
    )
    return kinds.advanced(kinds.choice("KRIGING", "Kriging type", help, ["Ordinary", "Simple"]))


def declare_exceedance() -> kinds.Parameter:
    help = "A band for each cutoff: the chance that the value is above it."
    return kinds.raster_output("EXCEEDANCE", "Probability of exceeding", help, by_default=True)
