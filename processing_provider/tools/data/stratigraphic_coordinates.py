"""jazida:stratigraphiccoordinates"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ....algorithms.drillholes.stratigraphic_coordinates import StratigraphicCoordinates
from ...driver import AnalysisTool
from ...parameters import kinds


class StratigraphicCoordinatesTool(AnalysisTool):
    NAME = "stratigraphiccoordinates"
    TITLE = "Stratigraphic coordinates"
    TAGS = "flatten, unfold, unwrinkle, stratigraphy, seam, layer, bauxite, laterite, top, base, drillhole"
    HELP = (
        "In a seam or a weathering profile, grades follow the layer rather than the elevation. This tool adds "
        "'strat_z', the height within the layer. Use it as the elevation field for variograms and kriging.",
        "The top and base come from rasters, from fields, or else from each hole's own contacts. To bring a "
        "block model back to true elevations, run the tool on its points with 'Undo', the same method and "
        "mean thickness, and rasters of the surfaces. Kriging the 'top' and 'base' fields makes those.",
    )
    ANALYSIS = StratigraphicCoordinates

    def declare(self) -> list[kinds.Declaration]:
        methods = ["Proportional between top and base", "Distance from the top", "Distance from the base"]
        method_help = (
            "Proportional suits a layer that swells and thins as a whole. Measure from the top if the base is "
            "irregular, and from the base if the top is eroded."
        )
        z_help = "Blank: the field z (to undo, strat_z), or else the points' own Z."
        thickness_help = (
            "For the proportional method. Blank: the mean over the holes; to undo, the field mean_thick."
        )
        outside_help = "Otherwise points above the top or below the base get no value."
        raster_help = "A raster of elevations. Blank: a field, or else each hole's own contact."
        field_help = "The surface's elevation at each point. To undo, blank is the field {name}."
        domain_help = "Its name in the domain field; separate several by semicolons. Blank: the whole hole."
        return [
            kinds.layer("INPUT", "Points", "Composites, samples or a block model.", required=True),
            kinds.field("Z_FIELD", "Elevation field", z_help),
            kinds.choice("METHOD", "Method", method_help, methods),
            kinds.raster("TOP_SURFACE", "Top surface", raster_help),
            kinds.raster("BASE_SURFACE", "Base surface", raster_help),
            kinds.field("DOMAIN_FIELD", "Domain field", "Tells which points belong to the layer."),
            kinds.text("DOMAIN", "The layer's domain", domain_help),
            *kinds.advanced(
                kinds.field("HOLE_FIELD", "Hole field", "Blank: found by its usual name."),
                kinds.field("TOP_FIELD", "Top field", field_help.format(name="top")),
                kinds.field("BASE_FIELD", "Base field", field_help.format(name="base")),
            ),
            kinds.flag(
                "INVERSE",
                "Turn heights back into elevations",
                "Turn stratigraphic heights back into elevations.",
            ),
            kinds.length("MEAN_THICKNESS", "Mean thickness", thickness_help),
            *kinds.advanced(
                kinds.flag("KEEP_OUTSIDE", "Also transform points outside the layer", outside_help)
            ),
            kinds.layer_output(
                "OUTPUT", "Transformed points", "Every row, with 'strat_z' and 'true_z'.", by_default=True
            ),
            QgsProcessingOutputNumber("OUTPUT_MEAN_THICKNESS", "Mean thickness used"),
        ]
