"""jazida:simplekriging"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ....algorithms.kriging.simple import SimpleKriging
from ...driver import MethodTool
from ...parameters import grades, kinds, model, samples, search, targets, validation, weights
from . import results


class SimpleKrigingTool(MethodTool):
    NAME = "simplekriging"
    TITLE = "Simple kriging"
    TAGS = "kriging, known mean, residuals, interpolate, grid, map, estimate, block model"
    HELP = (
        "Makes a map of a variable whose mean is known and the same everywhere, such as residuals or normal "
        "scores. If the mean changes across the area, use ordinary kriging.",
        "Away from the samples the estimate returns to the mean, and the variance rises to the sill. The "
        "variance takes the mean as exact. The report tests the map on samples left out.",
    )
    METHOD = SimpleKriging

    def declare(self) -> list[kinds.Declaration]:
        return [
            *samples.declare(),
            kinds.number("MEAN", "Known mean", "Blank: the declustered mean of the samples."),
            *weights.declare(),
            *model.declare(),
            *grades.declare(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            *results.declare(),
            *validation.declare_outputs(),
            *model.declare_outputs(),
            QgsProcessingOutputNumber("OUTPUT_MEAN", "Mean used"),
        ]
