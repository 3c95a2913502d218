"""jazida:summarizerealizations"""

from __future__ import annotations

from ....algorithms.simulation.summarize import SummarizeRealizations
from ...driver import AnalysisTool
from ...parameters import kinds


class SummarizeRealizationsTool(AnalysisTool):
    NAME = "summarizerealizations"
    TITLE = "Summarize realizations"
    TAGS = "simulation, E-type, mean, uncertainty, risk, quantile, exceedance, probability, postsim"
    HELP = (
        "Turns a raster of realizations into maps of each cell's mean (the E-type), standard deviation, "
        "quantiles and chance of exceeding a cutoff. For classes it maps how often each one occurs, which "
        "Dynamic classification can turn into a class map.",
        "The mean is smooth, like kriging. Each cell is summarized by itself, so do not add up a map of "
        "quantiles: for the risk in tonnes and metal, give the realizations to Grade and tonnage.",
    )
    ANALYSIS = SummarizeRealizations

    def declare(self) -> list[kinds.Declaration]:
        source = "The output of a simulation, or any raster with a realization in each band."
        variable = "For realizations of several parts: the name or number of one. Blank: all."
        classes = "For a raster of class codes from another program. Jazida's own are recognized."
        mean = "Each cell's mean (E-type). For classes, a band for each: how often it occurs there."
        cutoffs = "For 'Probability of exceeding', which is skipped unless you ask for it below."
        above = "A band for each cutoff: the share of realizations above it."
        return [
            kinds.raster("INPUT", "Realizations", source, required=True),
            kinds.text("CUTOFFS", "Cutoffs, such as 0.5; 1; 2", cutoffs),
            kinds.text(
                "PROBABILITIES", "Probabilities of the quantiles", "Between 0 and 1. Blank: 0.1; 0.9."
            ),
            *kinds.advanced(
                kinds.text("VARIABLE", "Variable, if the raster has several", variable),
                kinds.flag("CLASSES", "The values are classes", classes),
            ),
            kinds.raster_output("OUTPUT", "Mean, or class frequencies", mean, by_default=True),
            kinds.raster_output(
                "STD_DEV", "Standard deviation", "The uncertainty, in the values' units.", True
            ),
            kinds.raster_output("QUANTILES", "Quantiles", "A band for each of the probabilities."),
            kinds.raster_output("EXCEEDANCE", "Probability of exceeding", above),
            kinds.raster_output(
                "COMMONEST", "Commonest class", "Numbered from 1. It shrinks the rare classes."
            ),
            kinds.report_output("The maps, and how much the whole map differs between realizations."),
        ]
