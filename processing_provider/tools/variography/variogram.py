"""jazida:variogram"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ....algorithms.modelling.variogram import Variogram
from ....algorithms.variography.fitting.structure_search import MAX_STRUCTURES
from ... import compat
from ...driver import AnalysisTool
from ...parameters import kinds, model, samples
from . import pairs

SHAPES = (
    "The better of spherical and exponential",
    "Spherical",
    "Exponential",
    "Gaussian",
    "Matérn",
    "Cubic",
    "Power",
)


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
            *pairs.declare_measure(),
            *pairs.declare(),
            *kinds.advanced(kinds.field("HOLE_FIELD", "Drillhole field", holes)),
            *_declare_fit(),
            *model.declare_outputs("OUTPUT", by_default=True),
            kinds.layer_output("TABLE", "Experimental variogram", table, compat.TABLE_LAYER),
            kinds.report_output("The variograms and their model."),
            QgsProcessingOutputNumber("AIC", "Akaike's criterion of a least-squares fit"),
        ]


def _declare_fit() -> list[kinds.Parameter]:
    method = (
        "Automatic gives the model that the kriging tools fit by themselves, whatever the lags and directions. "
        "Least squares fits the points of this variogram, and is used whenever another measure or a fitting "
        "setting needs it."
    )
    start = "A model for least squares to improve. It keeps its shapes."
    return [
        kinds.choice("FIT", "Fitting method", method, ["Automatic", "Least squares"]),
        *kinds.advanced(
            kinds.choice("SHAPE", "Shape", "The shape of every structure.", SHAPES),
            kinds.integer(
                "STRUCTURES",
                "Number of structures",
                "Besides the nugget. Blank: chosen by Akaike's criterion.",
                minValue=0,
                maxValue=MAX_STRUCTURES,
            ),
            kinds.model_file("MODEL", "Starting model file", start),
            kinds.text("MODEL_TEXT", "Starting model as text", start),
            kinds.text(
                "HOLD",
                "Parameters to hold fixed",
                "Those of the starting model to keep, such as: nugget range1 azimuth. A number picks one "
                "structure. 'all' only draws the model over the points.",
            ),
        ),
    ]
