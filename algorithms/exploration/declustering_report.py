"""The report of declustering: the scan of cell sizes, the weights, and what they do to the histogram."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..reports import plots
from ..reports.report import Report
from ..results.colours import Ramp
from ..samples.survey import Survey
from ..statistics.distribution import Distribution

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Scan:
    """The declustered mean for each cell size."""

    sizes: np.ndarray
    means: np.ndarray


def describe_declustering(
    report: Report, survey: Survey, weights: np.ndarray, scan: Scan, size: float | None, verdict: str
) -> None:
    values = survey.values
    report.verdict(verdict)
    report.heading("Weights")
    figure, (curve, weight_map) = plots.panels(2)
    _draw_scan(curve, scan, values.mean(), weights @ values, size)
    plots.draw_points(weight_map, "Weights", survey.coordinates, weights * len(weights), Ramp.VALUE)
    caption = (
        "Very small and very large cells both tend to equal weights. The mean is well settled if the curve is "
        "flat around the spacing of the sparse samples."
    )
    report.figure(figure, caption)

    report.heading("Histograms")
    cases = {"Equal weights": np.full(len(values), 1 / len(values)), "Declustered": weights}
    figure, axes = plots.panels(2, height=3.0)
    axes[1].sharey(axes[0])
    bins = int(np.clip(2 * np.sqrt(len(values)), 5, 60))
    for plot, colour, (title, shares) in zip(axes, plots.COLOURS, cases.items()):
        plot.hist(values, bins, weights=100 * shares, color=colour)
        plot.axvline(shares @ values, color="black", lw=0.8)
        plots.label(plot, title, survey.name, "Share (%)")
    report.figure(figure, "The lines are the means.")
    header = ["Weights", "Mean", "Standard deviation", "Lower quartile", "Median", "Upper quartile"]
    rows = [[title, *_summary(values, shares)] for title, shares in cases.items()]
    report.table(header, rows)


def _draw_scan(axes: Axes, scan: Scan, naive: float, mean: float, size: float | None) -> None:
    axes.plot(scan.sizes, scan.means, ".-", color="#555", label="Cells of each size")
    axes.axhline(naive, color=plots.COLOURS[0], label="Equal weights")
    axes.axhline(mean, color=plots.COLOURS[1], label="Weights used")
    if size:
        axes.plot(size, mean, "o", color=plots.COLOURS[1])
    axes.legend(fontsize=8)
    plots.label(axes, "Scan of cell sizes", "Cell size", "Mean")


def _summary(values: np.ndarray, weights: np.ndarray) -> list[float]:
    histogram = Distribution.of(values, weights)
    return [histogram.mean, histogram.variance**0.5, *histogram.smooth_quantiles(np.array([0.25, 0.5, 0.75]))]
