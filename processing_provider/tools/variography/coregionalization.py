"""jazida:coregionalization"""

from __future__ import annotations

from ....algorithms.modelling.coregionalization import CoregionalizationAnalysis
from ...driver import AnalysisTool
from ...parameters import coregionalization, drift, kinds, model, samples, secondaries


class CoregionalizationTool(AnalysisTool):
    NAME = "coregionalization"
    TITLE = "Coregionalization"
    TAGS = "cross-variogram, multivariate, linear model, LMC, intrinsic, cokriging, correlation, fit"
    HELP = (
        "Shows how several variables vary together with distance, and fits one model to them all, for "
        "cokriging. They need not be measured at the same sites. The first field is fitted most closely.",
        "In the report, each variable's variogram is on the diagonal, with the cross-variograms below. A "
        "secondary variable helps most when its cross-variogram with the primary lies near the dashed limit "
        "at short distances.",
    )
    ANALYSIS = CoregionalizationAnalysis

    def declare(self) -> list[kinds.Declaration]:
        fields = "The variables, the most important first. Any may be blank in some rows."
        return [
            *samples.declare(kinds.fields("FIELDS", "Fields", fields, required=True)),
            *secondaries.declare(),
            *kinds.advanced(*drift.declare()),
            *coregionalization.declare(),
            *model.declare_outputs("OUTPUT", by_default=True),
            kinds.report_output("The direct and cross variograms, and their model."),
        ]
