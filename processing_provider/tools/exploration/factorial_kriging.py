"""jazida:factorialkriging"""

from __future__ import annotations

from ....algorithms.exploration.factorial_kriging import FactorialKriging
from ...driver import MethodTool
from ...parameters import coregionalization, kinds, model, samples, search, targets, validation


class FactorialKrigingTool(MethodTool):
    NAME = "factorialkriging"
    TITLE = "Factorial kriging"
    TAGS = "background, anomaly, regional, local, residual, scale, filter, factors, geochemistry, kriging"
    HELP = (
        "Splits a kriged map by scale, into a regional background and local anomalies. The scales are the "
        "variogram's nested structures. For trace elements, tick 'Work on logarithms'.",
        "On the anomaly map, red is above the local background and blue is below it. A high in one sample "
        "alone counts mostly as nugget, and shows faintly: use 'Find anomalies' to rank single samples.",
        "With several fields, it also maps factors: the groups of elements that go together at each scale.",
    )
    METHOD = FactorialKriging

    def declare(self) -> list[kinds.Declaration]:
        logarithm = (
            "Components are then in log10 units: an anomaly of 0.3 is twice the background. The background is in "
            "the field's units. A model of your own must be that of the logarithms."
        )
        local = "Structures up to this range make the anomaly. Blank: split at the widest gap between ranges."
        parts = "Bands for the local mean, each structure and the nugget. They add up to the estimate."
        return [
            *samples.declare(
                kinds.field("FIELD", "Field", "The variable, if there is only one."),
                kinds.fields(
                    "FIELDS", "Or several fields together", "Variables to split together, with factors."
                ),
            ),
            kinds.flag("LOGARITHM", "Work on logarithms", logarithm),
            kinds.length("LOCAL_RANGE", "Longest range of an anomaly", local),
            *coregionalization.declare(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            kinds.raster_output("OUTPUT", "Components", parts, by_default=True),
            kinds.raster_output(
                "BACKGROUND", "Regional background", "The local mean and the long structures.", True
            ),
            kinds.raster_output("ANOMALY", "Local anomaly", "The short structures.", True),
            kinds.report_output("The scales, the factors' loadings, the variogram and cross-validation."),
            kinds.raster_output("FACTORS", "Factors", "With several fields: each structure's factors."),
            kinds.raster_output("ESTIMATE", "Estimate", "The sum of the components."),
            targets.declare_points(),
            *validation.declare_outputs(),
            *model.declare_outputs(),
        ]
