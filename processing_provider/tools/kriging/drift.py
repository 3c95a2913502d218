"""jazida:driftkriging"""

from __future__ import annotations

from ....algorithms.kriging.universal import DriftKriging
from ...driver import MethodTool
from ...parameters import drift, grades, kinds, model, samples, search, targets, validation
from . import results


class DriftKrigingTool(MethodTool):
    NAME = "driftkriging"
    TITLE = "Kriging with a drift"
    TAGS = "kriging, universal, external drift, trend, regression, covariate, auxiliary, KED, map"
    HELP = (
        "Makes a map of a variable that follows something known everywhere: a raster such as elevation or a "
        "geophysical grid (external drift), or a steady trend across the area (universal kriging).",
        "The variogram is that of the residuals, which are what the drift does not explain. The map takes its "
        "fine detail from the drift, and can look sharper than it is: check in the report how much the drift "
        "explains, and compare the cross-validation with ordinary kriging's.",
    )
    METHOD = DriftKriging

    def declare(self) -> list[kinds.Declaration]:
        return [
            *samples.declare(),
            *drift.declare(),
            *model.declare(),
            *grades.declare(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            *results.declare(),
            *validation.declare_outputs(),
            *model.declare_outputs(),
        ]
