"""jazida:variogram"""

from __future__ import annotations

from ....algorithms.modelling.variogram import Variogram
from ... import compat
from ...driver import AnalysisTool
from ...parameters import kinds, model, samples
from . import fit, lags, measure


class VariogramTool(AnalysisTool):
    NAME = "variogram"
    TITLE = "Variogram"
    TAGS = (
        "semivariogram, correlogram, covariance, indicator, downhole, fit, model, nugget, range, anisotropy"
    )
    HELP = (
        "Shows how samples differ with distance and direction, and fits a model that the kriging tools can "
        "use. With no settings, the model is the one that they would fit by themselves.",
        "The nugget is the difference between samples side by side, and the range is the distance beyond "
        "which samples say nothing about each other. In the report, the model should follow the points at "
        "short distances above all. To steer it, set Fit to least squares and choose the lags and directions.",
    )
    ANALYSIS = Variogram

    def declare(self) -> list[kinds.Declaration]:
        holes = "Adds a variogram of pairs within one hole. A least-squares fit takes its nugget from that."
        table = "A row for each direction and lag that has pairs."
        return [
            *samples.declare(),
            *measure.declare(),
            *lags.declare(),
            *kinds.advanced(kinds.field("HOLE_FIELD", "Drillhole field", holes)),
            *fit.declare(),
            *model.declare_outputs("OUTPUT", by_default=True),
            kinds.layer_output("TABLE", "Experimental variogram", table, compat.TABLE_LAYER),
            kinds.report_output("The variograms and their model."),
            *fit.declare_outputs(),
        ]
