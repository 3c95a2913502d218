"""The parts of a report that several tools share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ....algorithms.journal import Journal
from ....algorithms.validation.advice import verdict
from ....algorithms.validation.statistics import STATISTICS, Comparison, SupportedComparison
from ....algorithms.variography.experimental.model_axes import variograms_along_axes
from ....algorithms.variography.formats.model_text import format_model
from ....algorithms.variography.model import Model
from ...parameters.samples import Survey
from ...parameters.targets import Targets
from ...translation import tr
from ..rasters import Preview
from ..styles import Ramp
from . import plots
from .report import Report

ERROR_SHAPE = (
    "mean_relative_bias",
    "relative_mean_bias",
    "error_variance",
    "error_skewness",
    "error_kurtosis",
    "lowest_error",
    "highest_error",
)
MAPS_IN_A_FIGURE = 6  # drawing more at once would delay cancelling


def add_maps(report: Report, previews: Sequence[Preview], survey: Survey | None, targets: Targets) -> None:
    if not previews or targets.grid is None:
        return
    report.heading(tr("Maps"))
    samples = (
        survey.frame.transform(survey.coordinates, survey.frame.crs, targets.grid.crs) if survey else None
    )
    caption = tr("An arrow on a scale means that values go beyond it.")
    if samples is not None and len(samples) <= plots.MOST_DOTS:
        caption = tr("Dots are samples.") + " " + caption
    draw_maps(report, previews, caption, samples)
    if sections := [preview.section for preview in previews[:2] if preview.section]:
        figure, axes = plots.panels(len(sections), height=3)
        for plot, section in zip(axes, sections):
            plots.draw_raster(plot, section)
            plot.set_aspect("auto")
        report.figure(
            figure, tr("From west to east through the middle of the grid. Heights are not to scale.")
        )


def draw_maps(
    report: Report, previews: Sequence[Preview], caption: str, samples: np.ndarray | None = None
) -> None:
    for start in range(0, len(previews), MAPS_IN_A_FIGURE):
        report.figure(plots.raster_panels(previews[start : start + MAPS_IN_A_FIGURE], samples), caption)


def add_samples(report: Report, survey: Survey) -> None:
    report.heading(tr("Samples"))
    header = ["Field", "Samples", "Lowest", "Median", "Mean", "Highest", "Standard deviation"]
    summaries = (len, np.min, np.median, np.mean, np.max, np.std)
    rows = [
        [name, *(summary(column[~np.isnan(column)]) for summary in summaries)]
        for name, column in zip(survey.samples.names, survey.samples.values.T)
    ]
    report.table([tr(text) for text in header], rows)


def add_variogram(
    report: Report, coordinates: np.ndarray, values: np.ndarray, model: Model, journal: Journal
) -> None:
    report.heading(tr("Variogram"))
    report.code(format_model(model))
    groups = variograms_along_axes(coordinates, values, model, journal)
    if not groups:
        report.paragraph(tr("The samples form too few pairs to draw a variogram."))
        return
    figure, axes = plots.panels(len(groups))
    for plot, group in zip(axes, groups):
        plots.draw_variograms(plot, group, model)
    caption = tr(
        "Points come from the samples, larger where they rest on more pairs; lines are the model. The fit at "
        "short distances matters most."
    )
    report.figure(figure, caption)


def add_validation(
    report: Report, survey: Survey, comparison: Comparison, subject: str = tr("The map")
) -> None:
    statistics = comparison.statistics()
    columns, text = (
        {tr("Value"): statistics},
        verdict(survey.name, comparison.judged(), len(survey.samples), subject),
    )
    if isinstance(comparison, SupportedComparison):
        columns[tr("Weighted by support")] = comparison.judged()
        text += " " + tr("Each sample counts by its support.")
    report.verdict(text)
    report.heading(tr("Cross-validation"))
    if statistics["validated"]:
        figure, (scatter, histogram, error_map) = plots.panels(3, columns=3, height=3.2)
        plots.draw_scatter(scatter, comparison)
        plots.draw_histogram(histogram, tr("Errors"), comparison.error, tr("Observed minus estimated"))
        plots.draw_points(error_map, tr("Error map"), survey.coordinates, comparison.error, Ramp.DIVERGING)
        caption = tr(
            "Each sample is estimated without itself or its group. In a good map the points follow the line, the "
            "errors centre on zero, and red (estimated too low) and blue (too high) are well mixed."
        )
        report.figure(figure, caption)
    rows = [
        [tr(label), *(each[name] for each in columns.values()), tr(good)]
        for name, (label, good) in STATISTICS.items()
    ]
    report.table([tr("Statistic"), *columns, tr("Should be")], rows)
    report.paragraph(tr("z is a sample and z* its estimate, so a positive error is an underestimate."))


def add_error_shapes(report: Report, comparisons: Mapping[str, Comparison]) -> None:
    """A row for each of several variables."""
    statistics = {name: comparison.judged() for name, comparison in comparisons.items()}
    report.table(
        ["", *(tr(STATISTICS[key][0]) for key in ERROR_SHAPE)],
        ([name, *(each[key] for key in ERROR_SHAPE)] for name, each in statistics.items()),
    )
