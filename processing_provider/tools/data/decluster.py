"""jazida:decluster"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ....algorithms.exploration.decluster import Decluster
from ... import compat
from ...driver import AnalysisTool
from ...parameters import kinds, samples


class DeclusterTool(AnalysisTool):
    NAME = "decluster"
    TITLE = "Decluster"
    TAGS = "declustering, weights, cell, declus, Voronoi, Thiessen, polygons, mean, histogram"
    HELP = (
        "Rich ground is usually sampled most, so the plain mean of the samples overstates the whole. This tool "
        "gives crowded samples less weight. Other tools take its 'weight' field as their declustering weights.",
        "The weights average 1: a sample of weight 2 stands for twice the usual ground. The report shows how "
        "the mean depends on the cell size. Choose the lowest or highest mean only if you know that high or "
        "low values were sampled on purpose.",
    )
    ANALYSIS = Decluster

    def declare(self) -> list[kinds.Declaration]:
        methods = [
            "Cells of one size",
            "Voronoi areas, or in 3D nearest-sample volumes",
            "Cells of the size that gives the lowest mean",
            "Cells of the size that gives the highest mean",
        ]
        cell_help = "About the spacing where samples are sparse. Blank: measured from the samples."
        mask_help = "For Voronoi areas and volumes. Blank: half a spacing outside the outermost samples."
        reach_help = "For 3D volumes: how far a sample's ground extends. Blank: the usual spacing."
        return [
            *samples.declare(),
            kinds.choice("METHOD", "Method", "How a sample's share of the ground is found.", methods),
            kinds.length("CELL_SIZE", "Cell size", cell_help),
            kinds.layer("MASK", "Boundary", mask_help, compat.POLYGON_LAYER),
            *kinds.advanced(
                kinds.length("CELL_HEIGHT", "Cell height", "In 3D. Blank: at most a twentieth of the depth."),
                kinds.length("MIN_SIZE", "Smallest cell in the scan", "Blank: a fifth of the cell size."),
                kinds.length("MAX_SIZE", "Largest cell in the scan", "Blank: five times the cell size."),
                kinds.integer(
                    "SIZES", "Sizes in the scan", "They are evenly spaced.", 25, minValue=2, maxValue=1000
                ),
                kinds.integer(
                    "OFFSETS",
                    "Number of grid origins",
                    "For a given or scanned size, the weights are averaged over this many shifted grids.",
                    5,
                    minValue=1,
                    maxValue=1000,
                ),
                kinds.length("RADIUS", "Reach of a sample", reach_help),
            ),
            kinds.layer_output(
                "OUTPUT", "Declustered samples", "Every row, with a 'weight' field.", by_default=True
            ),
            kinds.report_output("The scan of cell sizes, a map of the weights, and the histograms."),
            QgsProcessingOutputNumber("DECLUSTERED_MEAN", "Declustered mean"),
            QgsProcessingOutputNumber("NAIVE_MEAN", "Mean with equal weights"),
            QgsProcessingOutputNumber("OUTPUT_CELL_SIZE", "Cell size used"),
        ]
