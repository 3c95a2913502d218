"""jazida:indicatorkriging"""

from __future__ import annotations

from ....algorithms.classification.indicator_kriging import BLOCKS, IndicatorKriging
from ...driver import MethodTool
from ...parameters import categories, grades, kinds, model, samples, search, targets, validation, weights
from .declarations import declare_cutoffs, declare_exceedance, declare_kriging


class IndicatorKrigingTool(MethodTool):
    NAME = "indicatorkriging"
    TITLE = "Indicator kriging"
    TAGS = "probability, exceedance, cutoff, threshold, risk, quantile, skewed, multiple indicator, MIK"
    HELP = (
        "Maps the chance that a grade exceeds each cutoff, and from those chances its mean, median, spread and "
        "quantiles. Use it for skewed grades, or when the question is whether a limit is passed.",
        "Each exceedance band runs from 0 to 1. The mean and quantiles need cutoffs over the whole range of "
        "values: with only one or two, use the exceedance maps alone. The report tests each of those, and "
        "whether the intervals hold as many samples as they claim.",
        BLOCKS,
    )
    METHOD = IndicatorKriging

    def declare(self) -> list[kinds.Declaration]:
        return [
            *samples.declare(),
            *_declare_distribution(),
            *weights.declare(),
            *model.declare(),
            *categories.declare_models(["One for each cutoff", "The median's for all"], default=1),
            *declare_kriging(),
            *grades.declare_cap(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            *_declare_results(),
            *validation.declare_outputs(),
            *model.declare_outputs(),
        ]


def _declare_distribution() -> list[kinds.Parameter]:
    return [
        *declare_cutoffs(),
        *kinds.advanced(
            kinds.text(
                "PROBABILITIES", "Probabilities of the quantiles", "Between 0 and 1. Blank: 0.1; 0.9."
            ),
            kinds.choice(
                "INTERPOLATION",
                "Between cutoffs and in the tails",
                "How values spread there. Linear tails overstate the mean of a skewed grade.",
                ["Follow the declustered histogram", "Linear"],
            ),
        ),
    ]


def _declare_results() -> list[kinds.Parameter]:
    return [
        kinds.raster_output("OUTPUT", "Mean grade", "The mean of each cell's distribution.", by_default=True),
        declare_exceedance(),
        kinds.report_output(
            "Each cutoff's variogram, the repairs, and whether the intervals can be trusted."
        ),
        kinds.raster_output("MEDIAN", "Median", "The value that is as likely too high as too low."),
        kinds.raster_output("STD_DEV", "Standard deviation", "The uncertainty, in the field's units."),
        kinds.raster_output("IQR", "Interquartile range", "The uncertainty, unswayed by extremes."),
        kinds.raster_output("QUANTILES", "Quantiles", "A band for each of the probabilities."),
        targets.declare_points(),
    ]
