"""jazida:explore"""

from __future__ import annotations

from ....algorithms.exploration.explore import Explore
from ... import compat
from ...driver import AnalysisTool
from ...parameters import kinds, samples


class ExploreTool(AnalysisTool):
    NAME = "explore"
    TITLE = "Explore samples"
    TAGS = "statistics, summary, histogram, probability plot, correlation, variogram cloud, EDA, describe"
    HELP = (
        "A first look at one field or at dozens, before any map: statistics, histograms, probability plots, "
        "sample maps, correlations and variograms.",
        "Distrust the statistics of a field that is much censored. A declustered mean far from the plain one "
        "means that rich or poor ground was sampled most. Fields with like correlations and like variograms "
        "probably share a cause.",
    )
    ANALYSIS = Explore

    def declare(self) -> list[kinds.Declaration]:
        return [
            *samples.declare_elements(
                "Blank: every numeric field. A text field may hold numbers such as <0.5."
            ),
            kinds.field("WEIGHT_FIELD", "Weights", "For the weighted mean: a length, a thickness or a mass."),
            kinds.report_output("The statistics and all the plots."),
            kinds.layer_output("TABLE", "Statistics", "A row for each field.", compat.TABLE_LAYER),
        ]
