"""jazida:supportvariance"""

from __future__ import annotations

from ....algorithms.modelling.support_variance import SupportVariance
from ... import compat
from ...driver import AnalysisTool
from ...parameters import kinds, model, samples


class SupportVarianceTool(AnalysisTool):
    NAME = "supportvariance"
    TITLE = "Support and variance"
    TAGS = "dispersion variance, estimation, extension, change of support, block size, gammabar, Krige, SMU"
    HELP = (
        "Shows how much less blocks vary than samples, for several block sizes. Use it to choose a block "
        "size, or to judge how smooth a block model should be. Give a variogram model, or samples to fit one to.",
        "The variance of samples within the domain splits into that of samples within a block and that of "
        "blocks within the domain. The estimation variance is the expected squared error when a block is "
        "given the grade of one sample at its centre.",
    )
    ANALYSIS = SupportVariance

    def declare(self) -> list[kinds.Declaration]:
        blocks = (
            "Along X, Y and Z, such as 10x10x5; 25x25x10. One number is a square, or in 3D a cube. Blank: a "
            "series from the sample spacing or the range."
        )
        domain = "Such as 2000x1500x100. Blank: the samples' extent, or without samples endless ground."
        core = (
            "The length of a vertical core, in 3D, if the model describes points. Leave it blank if the model "
            "was fitted to such cores: it has their support already."
        )
        table = "The mean variograms and the variances, with a row for each block size."
        _, *settings = samples.declare(kinds.field("FIELD", "Field", "The samples' variable."))
        return [
            kinds.layer("INPUT", "Samples", "A point layer. It is not needed if you give a model."),
            *settings,
            *model.declare(),
            kinds.text("BLOCK_SIZES", "Block sizes", blocks),
            kinds.text("DOMAIN_SIZE", "Domain size", domain),
            kinds.length("SAMPLE_LENGTH", "Sample length", core),
            kinds.layer_output("OUTPUT", "Table of variances", table, compat.TABLE_LAYER, by_default=True),
            kinds.report_output("The variances against block size."),
        ]
