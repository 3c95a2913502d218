"""The parts of a report that several tools share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..results.colours import Ramp
from ..results.maps import Maps
from ..results.previews import Preview
from ..samples.survey import Survey
from ..validation.advice import verdict
from ..validation.outcome import Validation
from ..validation.statistics import STATISTICS, Comparison, SupportedComparison
from ..variography.experimental.model_axes import variograms_along_axes
from ..variography.formats.model_text import format_model
from ..variography.model import Model
from . import plots
from .distances import add_distances, start_cross_validation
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


def add_maps(report: Report, maps: Maps, survey: Survey | None, most: int | None = None) -> None:
    """The first few maps that were made as rasters, or all of them."""
    previews, targets = maps.previews[:most], maps.targets
    if not previews or targets.grid is None:
        return
    report.heading("Maps")
    samples = (
        survey.frame.transform(survey.coordinates, survey.frame.crs, targets.grid.crs) if survey else None
    )
    caption = "An arrow on a scale means that values go beyond it."
    if samples is not None and len(samples) <= plots.MOST_DOTS:
        caption = f"Dots are samples. {caption}"
    draw_maps(report, previews, caption, samples)
    if sections := [preview.section for preview in previews[:2] if preview.section]:
        figure, axes = plots.panels(len(sections), height=3)
        for plot, section in zip(axes, sections):
            plots.draw_raster(plot, section)
            plot.set_aspect("auto")
        report.figure(figure, "From west to east. Heights are not to scale.")


def draw_maps(
    report: Report, previews: Sequence[Preview], caption: str, samples: np.ndarray | None = None
) -> None:
    for start in range(0, len(previews), MAPS_IN_A_FIGURE):
        report.figure(plots.raster_panels(previews[start : start + MAPS_IN_A_FIGURE], samples), caption)


def add_samples(report: Report, survey: Survey) -> None:
    report.heading("Samples")
    header = ["Field", "Samples", "Lowest", "Median", "Mean", "Highest", "Standard deviation"]
    summaries = (len, np.min, np.median, np.mean, np.max, np.std)
    rows = [
        [name, *(summary(column[~np.isnan(column)]) for summary in summaries)]
        for name, column in zip(survey.samples.names, survey.samples.values.T)
    ]
    report.table(header, rows)


def add_variogram(report: Report, coordinates: np.ndarray, values: np.ndarray, model: Model) -> None:
    report.heading("Variogram")
    report.code(format_model(model))
    groups = variograms_along_axes(coordinates, values, model, report.journal)
    if not groups:
        report.paragraph("The samples form too few pairs to draw a variogram.")
        return
    figure, axes = plots.panels(len(groups))
    for plot, group in zip(axes, groups):
        plots.draw_variograms(plot, group, model)
    caption = (
        "Points come from the samples, larger where they rest on more pairs; lines are the model. The fit at "
        "short distances matters most."
    )
    report.figure(figure, caption)


def add_validation(report: Report, survey: Survey, validation: Validation, subject: str = "The map") -> None:
    trial, comparison = validation.trial, validation.comparison
    statistics = comparison.statistics()
    columns, text = (
        {"Value": statistics},
        verdict(survey.name, trial.judged(comparison), len(survey.samples), subject),
    )
    if isinstance(comparison, SupportedComparison):
        columns["Weighted by support"] = comparison.judged()
        text += " Each sample counts by its support."
    report.verdict(text)
    add_distances(report, trial, comparison)
    start_cross_validation(report, trial)
    if statistics["validated"]:
        figure, (scatter, histogram, error_map) = plots.panels(3, columns=3, height=3.2)
        plots.draw_scatter(scatter, comparison)
        plots.draw_histogram(histogram, "Errors", comparison.error, "Observed minus estimated")
        plots.draw_points(error_map, "Error map", survey.coordinates, comparison.error, Ramp.DIVERGING)
        caption = (
            "Each sample is estimated without itself or its group. In a good map the points follow the line, the "
            "errors centre on zero, and red (estimated too low) and blue (too high) are well mixed."
        )
        report.figure(figure, caption)
    rows = [
        [label, *(each[name] for each in columns.values()), good]
        for name, (label, good) in STATISTICS.items()
    ]
    report.table(["Statistic", *columns, "Should be"], rows)
    report.paragraph("z is a sample and z* its estimate, so a positive error is an underestimate.")


def add_error_shapes(report: Report, comparisons: Mapping[str, Comparison]) -> None:
    """A row for each of several variables."""
    statistics = {name: comparison.judged() for name, comparison in comparisons.items()}
    report.table(
        ["", *(STATISTICS[key][0] for key in ERROR_SHAPE)],
        ([name, *(each[key] for key in ERROR_SHAPE)] for name, each in statistics.items()),
    )
