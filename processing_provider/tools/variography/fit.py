"""The Fit group: how a model is fitted to experimental variograms."""

from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ....algorithms.variography.fitting.structure_search import MAX_STRUCTURES
from ...parameters import kinds

SHAPES = (
    "The better of spherical and exponential",
    "Spherical",
    "Exponential",
    "Gaussian",
    "Matérn",
    "Cubic",
    "Power",
)


def declare() -> list[kinds.Parameter]:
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


def declare_outputs() -> list[kinds.Declaration]:
    return [QgsProcessingOutputNumber("AIC", "Akaike's criterion of a least-squares fit")]
