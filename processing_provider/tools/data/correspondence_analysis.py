"""jazida:correspondenceanalysis"""

from __future__ import annotations

from ....algorithms.classification.correspondence_analysis import CorrespondenceAnalysis
from ...driver import AnalysisTool
from ...parameters import attributes, kinds, samples


class CorrespondenceAnalysisTool(AnalysisTool):
    NAME = "correspondenceanalysis"
    TITLE = "Correspondence analysis"
    TAGS = "correspondence, MCA, factor, categories, logging, lithology, synthetic index, multivariate"
    HELP = (
        "Sums up several descriptions of the samples, such as rock type, colour and alteration, in a few "
        "numbers that can be mapped. Use it to see which classes occur together, or to turn a log into indices "
        "for kriging.",
        "Each sample gets a place on each axis (axis_1, axis_2 and so on); samples with similar descriptions "
        "lie close together. The report shows which classes lie at each end of an axis. Add a grade as a "
        "supplementary field to see which axis follows it.",
    )
    ANALYSIS = CorrespondenceAnalysis

    def declare(self) -> list[kinds.Declaration]:
        supplementary = kinds.fields(
            "SUPPLEMENTARY_FIELDS",
            "Supplementary fields",
            "These are shown in the factor planes, but take no part in making the axes.",
        )
        return [
            *samples.declare_rows(*attributes.declare("FIELDS", "Fields"), supplementary),
            kinds.layer_output(
                "OUTPUT", "Samples with indices", "The samples, with a field for each axis.", by_default=True
            ),
            kinds.report_output("The inertia of each axis, the factor planes, and each class's place."),
        ]
