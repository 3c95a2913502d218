"""Declustering: a weight for each sample, by the ground that it stands for."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..methods.analysis import Analysis, Result
from ..notation import settings
from ..reports import plots
from ..reports.report import Report
from ..results.colours import Ramp
from ..results.tables import Outputs, Table, Wanted
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..samples.declustering import automatic_cell, declustering_weights, gslib_weights
from ..samples.influence import influence_weights
from ..samples.survey import Source, Survey
from ..space.mask import Polygons
from ..statistics.distribution import Distribution

DOMINANT = 0.1  # one sample's share of all the weight


class Declustering(IntEnum):
    CELLS = 0
    VORONOI = 1
    LOWEST_MEAN = 2
    HIGHEST_MEAN = 3


@dataclass(frozen=True)
class Decluster(Analysis):
    source: Source = Source()
    method: Declustering = Declustering.CELLS
    cell_size: float | None = settings.length()
    mask: Polygons | None = None
    cell_height: float | None = settings.length()
    min_size: float | None = settings.length()
    max_size: float | None = settings.length()
    sizes: int = settings.whole(25, 2, 1000)
    offsets: int = settings.whole(5, 1, 1000)
    radius: float | None = settings.length()

    def apply(self, wanted: Wanted, journal: Journal) -> Result:
        survey = self.source.survey(journal)
        self._warn_of_unused(survey.samples.dimension, journal)
        cell, scan = automatic_cell(survey.coordinates, journal), None
        cell[:2] = self.cell_size or cell[0]
        cell[2:] = self.cell_height or cell[2:]
        if self.method >= Declustering.LOWEST_MEAN:
            scan = self._scan(survey, cell, journal)
            best = np.argmin if self.method is Declustering.LOWEST_MEAN else np.argmax
            cell[:2] = scan.sizes[best(scan.means)]
        weights = self._weigh(survey, cell, journal)
        if weights.max() > max(DOMINANT, 5 / len(weights)):
            journal.warn(
                f"One sample carries {weights.max():.0%} of the weight, so the mean rests on it. Use smaller cells "
                "or a tighter boundary."
            )
        size = None if self.method is Declustering.VORONOI else float(cell[0])
        mean, naive = float(weights @ survey.values), float(survey.values.mean())
        verdict = (
            f"The declustered mean of {survey.name} is {mean:.4g}, against {naive:.4g} with equal weights."
        )
        journal.note(verdict)

        def describe(report: Report) -> None:
            curve = scan or self._scan(survey, cell, report.journal)
            describe_declustering(report, survey, weights, curve, size, verdict)

        outputs: Outputs = {
            "OUTPUT": _weighted_rows(survey, weights),
            "DECLUSTERED_MEAN": mean,
            "NAIVE_MEAN": naive,
            "OUTPUT_CELL_SIZE": size,
        }
        return Result(f"Declustering of {survey.name}", outputs, describe)

    def _scan(self, survey: Survey, cell: np.ndarray, journal: Journal) -> Scan:
        smallest, largest = self.min_size or cell[0] / 5, self.max_size or cell[0] * 5
        if smallest >= largest:
            raise InputError(
                f"The scan would run from {smallest:g} to {largest:g}. Set MIN_SIZE below MAX_SIZE."
            )
        sizes = np.linspace(smallest, largest, self.sizes)
        cells = (np.array([size, size, *cell[2:]]) for size in sizes)
        means = [
            gslib_weights(survey.coordinates, each, self.offsets, journal) @ survey.values for each in cells
        ]
        return Scan(sizes, np.array(means))

    def _weigh(self, survey: Survey, cell: np.ndarray, journal: Journal) -> np.ndarray:
        if self.method is Declustering.VORONOI:
            boundary = self.mask.mask(survey.frame, survey.frame.crs, journal) if self.mask else None
            return influence_weights(survey.coordinates, boundary, self.radius, journal)
        journal.note(f"The cells measure {' × '.join(f'{side:.4g}' for side in cell)}.")
        if self.method is Declustering.CELLS and not (self.cell_size or self.cell_height):
            return declustering_weights(survey.coordinates, journal)  # as in every other tool
        return gslib_weights(survey.coordinates, cell, self.offsets, journal)

    def _warn_of_unused(self, dimension: int, journal: Journal) -> None:
        is_voronoi = self.method is Declustering.VORONOI
        unused = {
            "MASK": self.mask and not is_voronoi,
            "RADIUS": self.radius and (not is_voronoi or dimension == 2),
            "CELL_SIZE": self.cell_size and self.method is not Declustering.CELLS,
            "CELL_HEIGHT": self.cell_height and (is_voronoi or dimension == 2),
        }
        for id in filter(unused.get, unused):
            journal.warn(f"{id} does not set the weights under this METHOD in {dimension}D.")


def _weighted_rows(survey: Survey, weights: np.ndarray) -> Table:
    """The rows at one site share its weight, and the weights average 1."""
    rows_at_site = survey.samples.merged(np.ones(len(survey.rows)), "sum")
    columns = {"weight": survey.samples.spread(weights / rows_at_site) * rows_at_site.sum()}
    return Table(
        f"{survey.name} declustering weights", columns, survey.rows, colouring=("weight", Ramp.VALUE)
    )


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


def _draw_scan(axes: plots.Axes, scan: Scan, naive: float, mean: float, size: float | None) -> None:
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
