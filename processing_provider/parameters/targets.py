"""The Target group: where to estimate. That is a grid, a point layer or both, as points or as blocks."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterExtent

from .. import compat
from . import kinds


def declare() -> list[kinds.Parameter]:
    extent_help = "The grid's outer edges. Blank: those of the mask, or else of the samples."
    block_help = (
        "1 estimates the cell's centre. More estimates the mean of the whole cell; 4 is usually enough."
    )
    surface_help = "In 3D, a raster of elevations. Only cells with their centre {side} it are estimated."
    return [
        kinds.described(QgsProcessingParameterExtent("EXTENT", "Extent", optional=True), extent_help),
        kinds.length(
            "CELL_SIZE",
            "Cell size",
            "In the working CRS's units: usually the layer's, or metres for longitude and latitude. Blank: chosen "
            "from the samples.",
        ),
        kinds.layer(
            "MASK",
            "Mask",
            "Only cells with their centre in these polygons are estimated. All samples are still used.",
            compat.POLYGON_LAYER,
        ),
        _declare_footprint(),
        *kinds.advanced(
            kinds.length(
                "FOOTPRINT_DISTANCE",
                "Reach of the sampled ground",
                "The sampled ground is all that lies within this distance of a sample, and in 3D below the "
                "collars. Blank: its outline follows from the spacing of the samples, lines or holes.",
            ),
            kinds.raster(
                "TEMPLATE", "Template raster", "The result gets exactly this raster's cells and CRS."
            ),
            kinds.number("Z_MIN", "Bottom of the grid", "In 3D. Blank: the lowest sample."),
            kinds.number("Z_MAX", "Top of the grid", "In 3D. Blank: the highest sample."),
            kinds.length(
                "CELL_HEIGHT",
                "Cell height",
                "In 3D; each level is a band. Blank: like benches, or about 20 levels.",
            ),
            kinds.raster("TOP_SURFACE", "Top surface", surface_help.format(side="below")),
            kinds.raster("BASE_SURFACE", "Base surface", surface_help.format(side="above")),
            kinds.integer("BLOCK_POINTS", "Block points along X and Y", block_help, 1, minValue=1),
            kinds.integer("BLOCK_POINTS_Z", "Block points along Z", block_help, 1, minValue=1),
            kinds.layer(
                "TARGETS",
                "Target points",
                "Estimate at these points, into 'Estimates as points'. Blocks take their size from the cell size.",
            ),
            kinds.field(
                "TARGET_Z_FIELD",
                "Elevation field of the target points",
                "In 3D. Blank: the field named like the samples' elevation field, or else the points' own Z.",
                parent="TARGETS",
            ),
        ),
    ]


def _declare_footprint() -> kinds.Parameter:
    footprint = kinds.choice(
        "FOOTPRINT",
        "Ground to map",
        "The sampled ground follows the survey's bays and holes, and in 3D is the drilled volume below the collars. "
        "Other cells get no value, so they count in no tonnes or class shares.",
        ["The whole extent", "The sampled ground"],
    )
    footprint.setGuiDefaultValueOverride(1)
    return kinds.optional(footprint)


def declare_points() -> kinds.Parameter:
    help = (
        "The target points with the results added; without target points, the cell centres (a block model)."
    )
    return kinds.layer_output("OUTPUT_POINTS", "Estimates as points", help)
