"""jazida:dynamicclassification"""

from __future__ import annotations

from ....algorithms.classification.dynamic_classification import DynamicClassification
from ... import compat
from ...driver import AnalysisTool
from ...parameters import kinds


class DynamicClassificationTool(AnalysisTool):
    NAME = "dynamicclassification"
    TITLE = "Dynamic classification"
    TAGS = "classes, classify, categories, lithology, facies, proportions, quotas, Soares, class map"
    HELP = (
        "Turns a raster of class probabilities, such as Categorical kriging makes, into a map of classes in "
        "their true proportions. Taking each cell's likeliest class would shrink the rare ones.",
        "The proportions apply to all cells with data, so mask the probabilities to the surveyed area first. "
        "The uncertainty is near 1 where a cell's two likeliest classes nearly tie.",
    )
    ANALYSIS = DynamicClassification

    def declare(self) -> list[kinds.Declaration]:
        return [
            kinds.raster(
                "INPUT",
                "Probabilities",
                "A band for each class. A single band gives two classes: 1 is without it, and 2 with it.",
                required=True,
            ),
            kinds.text(
                "PROPORTIONS",
                "Proportions",
                "One for each class, summing to 1 or 100, such as 50; 30; 20. Blank: the samples' declustered "
                "proportions if the raster records them, or else its mean probabilities.",
            ),
            kinds.choice(
                "METHOD",
                "Method",
                "Soares's method serves the highest probabilities first. The optimal one has the largest total.",
                ["Soares", "Optimal"],
            ),
            kinds.raster_output("OUTPUT", "Classes", "Numbered from 1, in band order.", by_default=True),
            kinds.raster_output(
                "UNCERTAINTY", "Uncertainty", "1 less the gap between the two highest probabilities.", True
            ),
            kinds.report_output("The maps, and the quotas asked beside those met."),
            kinds.layer_output(
                "TABLE", "Table of class quotas", "The report's table of quotas.", compat.TABLE_LAYER
            ),
        ]
