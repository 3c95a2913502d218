"""The report of a raster of realizations: its summaries, and how the whole map differs between them."""

from __future__ import annotations

import numpy as np

from ....algorithms.simulation.summaries import can_show_spread, quantiles
from ....algorithms.validation.grade_tonnage import PERCENTILES
from ...run import Run
from ...translation import tr
from ..rasters import Preview
from .report import Report
from .sections import draw_maps


def write_report(run: Run, title: str, previews: list[Preview], names: list[str], means: np.ndarray) -> None:
    """`means` (names, realizations) are figures for the whole map."""
    report, spread = Report(run, title), quantiles(means, [0, *PERCENTILES.values(), 1])
    verdict = tr(
        "{name} over the whole map: {mean:.4g}, and from {low:.4g} to {high:.4g} in 80% of the realizations."
    )
    if not can_show_spread(means.shape[1], run.journal):
        verdict = tr("{name} over the whole map: {mean:.4g}.")
    report.verdict(verdict.format(name=names[0], mean=means[0].mean(), low=spread[0, 1], high=spread[0, 3]))
    if previews:
        caption = tr("Each cell is summarized by itself: a map of quantiles is not a possible deposit.")
        draw_maps(report, previews, caption)
    report.heading(tr("The whole map, from one realization to another"))
    report.paragraph(tr("P10 is the low case: 10% of the realizations give less."))
    header = ["", tr("Mean"), tr("Lowest"), *map(str.upper, PERCENTILES), tr("Highest")]
    report.table(header, zip(names, means.mean(axis=1), *spread.T))
    report.save()
