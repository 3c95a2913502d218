"""jazida:variogrammap"""

from __future__ import annotations

import math

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....algorithms.data.targets import Grid
from ....algorithms.variography.experimental.study import has_height, vertical_bandwidth
from ....algorithms.variography.experimental.variogram_map import VariogramMap, map_lags, variogram_map
from ...outputs.rasters import Preview, RasterWriter
from ...outputs.reports import plots, sections
from ...outputs.reports.report import Report
from ...outputs.styles import Ramp
from ...parameters import kinds, samples
from ...parameters.variography import lags, measure
from ...run import Run
from ...tool import Tool
from ...translation import tr

FEW_PAIRS = 30


class VariogramMapTool(Tool):
    NAME = "variogrammap"
    TITLE = tr("Variogram map")
    TAGS = tr("variogram surface, anisotropy, direction, continuity, azimuth")
    HELP = (
        tr(
            "Shows the variogram in every horizontal direction at once, to find the direction of greatest "
            "continuity before fitting a model."
        ),
        tr(
            "A cell holds the pairs of samples that are that far east and north of each other, so the centre is "
            "no distance at all, and the raster lies at (0, 0) rather than over the survey. Contours drawn out "
            "into an ellipse mean anisotropy along its long axis. Band 2 counts the pairs."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        raster = tr("The measure by lag vector, and the number of pairs.")
        return [
            *samples.declare(),
            *measure.declare(),
            *lags.declare_lags(),
            *kinds.advanced(lags.declare_vertical_bandwidth()),
            kinds.raster_output("OUTPUT", tr("Variogram map"), raster, by_default=True),
            kinds.report_output(tr("The map beside its pair counts, and how to read it.")),
        ]

    def execute(self, run: Run) -> None:
        journal, survey, plan = run.journal, samples.read(run), lags.read_lags(run)
        chosen, points = measure.read(run, survey), survey.coordinates
        cells = map_lags(points, plan.lag, plan.lag_count)
        journal.note(
            tr("The map reaches {count} cells of {size:g} each way.").format(
                count=cells.count, size=cells.width
            )
        )
        height = vertical_bandwidth(points, plan, journal) if has_height(points) else math.inf
        with journal.stage(0.0, 0.9):
            found = variogram_map(points, survey.values, cells, journal, chosen, height, plan.pair_budget)
        if (typical := np.median(found.pairs[found.pairs > 0])) < FEW_PAIRS:
            message = tr(
                "A typical cell has only {count:.0f} pairs, so much of the pattern is chance. Use a longer LAG."
            )
            journal.warn(message.format(count=typical))

        side, edge = len(found.pairs), found.half_width
        grid = Grid(-edge, edge, found.cell_size, found.cell_size, side, side)
        title = f"{survey.name} {chosen.name}"
        if run.wants("OUTPUT"):
            _write_raster(run, title, grid, found)
        if run.wants("REPORT"):
            report = Report(run, tr("Variogram map of {field}").format(field=survey.name))
            _add_maps(report, title, grid, found)
            sections.add_samples(report, survey)
            report.save()


def _well_informed(found: VariogramMap) -> np.ndarray:
    """The cells that set the colours. Those with few pairs are erratic, and would wash out the centre."""
    return np.where(found.pairs >= np.median(found.pairs[found.pairs > 0]), found.value, np.nan)


def _write_raster(run: Run, title: str, grid: Grid, found: VariogramMap) -> None:
    # Lags are no place on the Earth, so the raster has no CRS.
    nowhere, bands = QgsCoordinateReferenceSystem(), np.dstack([found.value, found.pairs])
    with RasterWriter(run, "OUTPUT", title, grid, nowhere, [title, "pairs"], Ramp.VALUE) as raster:
        for window in grid.windows():
            raster.write(window, bands[np.ix_(window.rows, window.columns)].reshape(-1, 2))
        raster.previews[0].values[:] = _well_informed(found)


def _add_maps(report: Report, title: str, grid: Grid, found: VariogramMap) -> None:
    pairs = np.where(found.pairs > 0, found.pairs, np.nan)
    previews = (
        Preview(title, found.value, grid.bounds, Ramp.VALUE),
        Preview(tr("Pairs"), pairs, grid.bounds, Ramp.UNCERTAINTY),
    )
    figure, panels = plots.panels(2, height=4.5)
    for axes, preview in zip(panels, previews):
        plots.draw_raster(axes, preview)
        axes.plot(0, 0, "+", color="red")
        plots.label(axes, preview.title, tr("Lag to the east"), tr("Lag to the north"))
    panels[0].images[0].set_clim(*Ramp.VALUE.limits(_well_informed(found)))
    caption = tr(
        "The cross is lag zero, where samples are most alike. If the colours there stretch out in one direction, "
        "that is the direction of greatest continuity. Trust the cells near the centre, and those with many pairs."
    )
    report.figure(figure, caption)
