"""jazida:disjunctivekriging"""

from __future__ import annotations

from ....algorithms.classification.disjunctive_kriging import DisjunctiveKriging
from ...driver import MethodTool
from ...parameters import grades, kinds, model, samples, search, targets, validation, weights
from .declarations import declare_cutoffs, declare_exceedance


class DisjunctiveKrigingTool(MethodTool):
    NAME = "disjunctivekriging"
    TITLE = "Disjunctive kriging"
    TAGS = "probability, exceedance, cutoff, threshold, risk, Hermite, anamorphosis, change of support"
    HELP = (
        "Maps the chance that a grade exceeds each cutoff, and its mean, from one variogram: that of its normal "
        "scores. With blocks it gives the chance that a whole block's mean grade is above the cutoff, which "
        "indicator kriging cannot.",
        "Each exceedance band runs from 0 to 1. Far from samples the maps return to the survey's histogram, so "
        "use it within one domain, without a strong trend. A model of your own must be that of the normal "
        "scores. The report tests whether the probabilities come true.",
    )
    METHOD = DisjunctiveKriging

    def declare(self) -> list[kinds.Declaration]:
        polynomials = "More follow the histogram more closely, and take longer."
        deviation = "The typical error for this layout of samples. It does not grow with the local grade."
        return [
            *samples.declare(),
            *declare_cutoffs(),
            *kinds.advanced(
                kinds.integer("POLYNOMIALS", "Hermite polynomials", polynomials, 30, minValue=3, maxValue=100)
            ),
            *weights.declare(),
            *model.declare(),
            *grades.declare_cap(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            kinds.raster_output("OUTPUT", "Mean grade", "The estimated grade.", by_default=True),
            declare_exceedance(),
            kinds.report_output("The anamorphosis, the variogram, and whether the probabilities come true."),
            kinds.raster_output("STD_DEV", "Standard deviation", deviation),
            targets.declare_points(),
            *validation.declare_outputs(),
            *model.declare_outputs(),
        ]
