"""jazida:ordinarykriging"""

from __future__ import annotations

from ....algorithms.kriging.ordinary import OrdinaryKriging
from ...driver import MethodTool
from ...parameters import grades, kinds, model, samples, search, targets, validation
from . import accumulation, results


class OrdinaryKrigingTool(MethodTool):
    NAME = "ordinarykriging"
    TITLE = "Ordinary kriging"
    TAGS = "kriging, interpolate, interpolation, grid, map, estimate, block model, geostatistics"
    HELP = (
        "Makes a map of one variable from point samples. Start here: pick a layer and a field, and press Run. "
        "The variogram, the search and the grid are chosen from the samples unless you set them.",
        "The estimate is the best guess for each cell, and is smoother than the real ground. The variance is "
        "high where the samples say little. Read the report before you use the map: it tests the map on "
        "samples left out, and says how far to trust it.",
        "If the grades stand for unequal lengths, thicknesses or masses, set the support field.",
    )
    METHOD = OrdinaryKriging

    def declare(self) -> list[kinds.Declaration]:
        return [
            *samples.declare(),
            *model.declare(),
            *accumulation.declare(),
            *grades.declare(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            *results.declare(),
            *accumulation.declare_outputs(),
            *validation.declare_outputs(),
            *model.declare_outputs(),
        ]
