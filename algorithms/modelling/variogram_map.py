"""The variogram map of a field, as a raster and a report."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..methods.analysis import Analysis, Result
from ..reports import plots, sections
from ..reports.report import Report
from ..results.colours import Ramp
from ..results.maps import Maps, Product
from ..results.previews import Preview
from ..results.tables import Wanted
from ..runtime.journal import Journal
from ..samples.survey import Source
from ..space.tiles import Grid
from ..variography.experimental.measures import GivenMeasure
from ..variography.experimental.study import Spacing
from ..variography.experimental.variogram_map import make_map

FEW_PAIRS = 30


@dataclass(frozen=True)
class VariogramMap(Analysis):
    source: Source = Source()
    measure: GivenMeasure = GivenMeasure()
    spacing: Spacing = Spacing()

    def apply(self, wanted: Wanted, journal: Journal) -> Result:
        survey = self.source.survey(journal)
        measure = self.measure.choose(survey.values, journal)
        found = make_map(survey.coordinates, survey.values, self.spacing, measure, journal)
        if (typical := np.median(found.pairs[found.pairs > 0])) < FEW_PAIRS:
            journal.warn(
                f"A typical cell has only {typical:.0f} pairs, so much of the pattern is chance. Use a longer LAG."
            )
        # Cells with few pairs are erratic, and would wash out the colours of the centre.
        well_informed = np.where(found.pairs >= typical, found.value, np.nan)
        title, side, edge = f"{survey.name} {measure.name}", len(found.pairs), found.half_width
        grid = Grid(-edge, edge, found.cell_size, found.cell_size, side, side)

        def describe(report: Report) -> None:
            pairs = np.where(found.pairs > 0, found.pairs, np.nan)
            previews = [
                Preview(title, found.value, grid.bounds, Ramp.VALUE),
                Preview("Pairs", pairs, grid.bounds, Ramp.UNCERTAINTY),
            ]
            _add_maps(report, previews, well_informed)
            sections.add_samples(report, survey)

        fields, bands = ["value", "pairs"], [title, "pairs"]
        product = Product("map", "OUTPUT", title, fields, bands=bands, shown=(0, 1), scale=well_informed)
        # Lags are no place on the Earth, so the raster has no CRS.
        maps = Maps.of_arrays(grid, None, [product], np.stack([found.value, found.pairs])[:, None])
        return Result(f"Variogram map of {survey.name}", {}, describe, maps)


def _add_maps(report: Report, previews: list[Preview], scale: np.ndarray) -> None:
    figure, panels = plots.panels(2, height=4.5)
    for axes, preview in zip(panels, previews):
        plots.draw_raster(axes, preview)
        axes.plot(0, 0, "+", color="red")
        plots.label(axes, preview.title, "Lag to the east", "Lag to the north")
    panels[0].images[0].set_clim(*Ramp.VALUE.limits(scale))
    caption = (
        "The cross is lag zero, where samples are most alike. If the colours there stretch out in one direction, "
        "that is the direction of greatest continuity. Trust the cells near the centre, and those with many pairs."
    )
    report.figure(figure, caption)
