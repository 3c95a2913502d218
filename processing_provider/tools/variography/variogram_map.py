"""jazida:variogrammap"""

from __future__ import annotations

from ....algorithms.modelling.variogram_map import VariogramMap
from ...driver import AnalysisTool
from ...parameters import kinds, samples
from . import pairs


class VariogramMapTool(AnalysisTool):
    NAME = "variogrammap"
    TITLE = "Variogram map"
    TAGS = "variogram surface, anisotropy, direction, continuity, azimuth"
    HELP = (
        "Shows the variogram in every horizontal direction at once, to find the direction of greatest "
        "continuity before fitting a model.",
        "A cell holds the pairs of samples that are that far east and north of each other, so the centre is "
        "no distance at all, and the raster lies at (0, 0) rather than over the survey. Contours drawn out "
        "into an ellipse mean anisotropy along its long axis. Band 2 counts the pairs.",
    )
    ANALYSIS = VariogramMap

    def declare(self) -> list[kinds.Declaration]:
        raster = "The measure by lag vector, and the number of pairs."
        return [
            *samples.declare(),
            *pairs.declare_measure(),
            *pairs.declare_lags(),
            *kinds.advanced(pairs.declare_vertical_bandwidth()),
            kinds.raster_output("OUTPUT", "Variogram map", raster, by_default=True),
            kinds.report_output("The map beside its pair counts, and how to read it."),
        ]
