"""What the tools that krige indicators say of their variograms, repairs and validation."""

from __future__ import annotations

from collections.abc import Sequence
from textwrap import shorten

import numpy as np

from ..reports import plots
from ..reports.distances import add_distances, start_cross_validation
from ..reports.report import Report
from ..results.colours import Ramp
from ..runtime.journal import Journal, Silent
from ..validation.intervals import PERCENTS, IntervalComparison
from ..validation.outcome import Validation
from ..variography.experimental.model_axes import variograms_along_axes
from ..variography.experimental.variograms import ExperimentalVariogram
from ..variography.formats.model_text import format_model
from ..variography.model import Model
from .categories import Categories
from .contingency import CLASS_STATISTICS, class_verdict
from .indicators import Indicators
from .repairs import Repairs
from .skill import judge_skills

PLOTS_IN_A_FIGURE = 6  # drawing more at once would delay cancelling
BY_DISTANCE = {
    "brier_score": "Squared error of the probabilities",
    "agreement": "Share classed correctly",
    "baseline_agreement": "By guessing the commonest",
}


def add_repairs(report: Report, indicators: Indicators, repairs: Repairs, method: str) -> None:
    report.heading("Proportions and repairs")
    report.paragraph(f"{method} {repairs.describe()}")
    header = ["", "Samples", "Declustered proportion", "Places repaired, %", "Mean repair", "Largest repair"]
    columns = [
        indicators.table.sum(axis=0),
        indicators.means.round(4),
        (100 * repairs.counts / max(repairs.targets, 1)).round(1),
        (repairs.sums / np.maximum(repairs.counts, 1)).round(4),
        repairs.largest.round(4),
    ]
    report.table(header, zip(indicators.names, *columns))


def add_variograms(report: Report, coordinates: np.ndarray, indicators: Indicators) -> None:
    report.heading("Indicator variograms")
    draw_model_set(report, coordinates, indicators.names, indicators.table, indicators.models, report.journal)


def draw_model_set(
    report: Report,
    coordinates: np.ndarray,
    names: Sequence[str],
    table: np.ndarray,
    models: Sequence[Model | None],
    journal: Journal,
) -> None:
    """The models of a table's columns as text, and each against its column's variograms."""
    names_of: dict[Model, list[str]] = {}
    drawn = []
    for number, (name, model) in enumerate(zip(names, models)):
        if model is None:
            continue
        names_of.setdefault(model, []).append(name)
        with journal.stage(number / len(names), (number + 1) / len(names)):
            groups = variograms_along_axes(coordinates, table[:, number], model, Silent(journal))
        shown = _scaled_to(groups, model) if models.count(model) > 1 else model
        drawn += [(name, group, shown) for group in groups]
    report.code(
        "\n".join(f"{'; '.join(users)}:\n  {format_model(model)}" for model, users in names_of.items())
    )
    caption = (
        "Points come from the samples; lines are the model. A shared model is scaled to each plot's points, "
        "since only its shape affects the estimates."
    )
    for start in range(0, len(drawn), PLOTS_IN_A_FIGURE):
        part = drawn[start : start + PLOTS_IN_A_FIGURE]
        figure, axes = plots.panels(len(part), columns=3, height=2.8)
        for plot, (name, group, model) in zip(axes, part):
            plots.draw_variograms(plot, group, model)
            plot.set_title(plots.literal(shorten(name, 40, placeholder=" …")), fontsize=11)
        report.figure(figure, caption)


def add_accuracy(report: Report, comparison: IntervalComparison) -> None:
    if np.isnan(comparison.estimate).all():
        return
    report.heading("Do the intervals hold what they claim?")
    figure, (accuracy, width) = plots.panels(2)
    accuracy.plot([0, 100], [0, 100], color="black", lw=0.8)
    accuracy.plot(
        PERCENTS, [100 * comparison.coverage(each) for each in PERCENTS], "o-", color=plots.COLOURS[0]
    )
    plots.label(accuracy, "Accuracy plot", "Interval, %", "Samples inside, %")
    widths = [np.nanmedian(np.diff(comparison.interval(each), axis=0)) for each in PERCENTS]
    overall = np.diff(np.percentile(comparison.observed, [50 - PERCENTS / 2, 50 + PERCENTS / 2]), axis=0)[0]
    width.plot(PERCENTS, widths, "o-", color=plots.COLOURS[0], label="Kriged, median")
    width.plot(PERCENTS, overall, "s--", color=plots.COLOURS[1], label="From the histogram alone")
    width.legend(fontsize=8)
    plots.label(width, "Width of the intervals", "Interval, %", "Width")
    caption = (
        "Left: on the line, intervals hold as many left-out samples as they claim; below it they are too narrow, "
        "and above it too wide. Right: the further below the dashed line, the more the map has learnt."
    )
    report.figure(figure, caption)


def add_class_validation(report: Report, categories: Categories, validation: Validation) -> None:
    trial, comparison = validation.trial, validation.comparison
    statistics = comparison.statistics()
    report.verdict(class_verdict(categories.title, trial.judged(comparison), len(comparison.shares)))
    report.verdict(judge_skills(categories.names, comparison.shares, trial, "probabilities", report.journal))
    if not statistics["validated"]:
        return
    add_distances(report, trial, comparison, BY_DISTANCE)
    start_cross_validation(report, trial)
    figure, (calibration, errors) = plots.panels(2)
    calibration.plot([0, 1], [0, 1], color="black", lw=0.8)
    calibration.plot(*comparison.calibration(), "o-", color=plots.COLOURS[0])
    plots.label(calibration, "Accuracy plot", "Estimated probability", "How often it was true")
    plots.draw_points(errors, "Error map", categories.coordinates, comparison.error, Ramp.PROBABILITY)
    caption = (
        "Each sample is estimated without itself. Left: honest probabilities follow the line. Right: the "
        "probability that went to wrong classes."
    )
    report.figure(figure, caption)
    report.table(["Statistic", "Value"], [[CLASS_STATISTICS[k], v] for k, v in statistics.items()])
    titles = {
        "": "Rows are the observed classes, and columns the likeliest estimated ones.",
        "_by_cutoffs": "The same, with estimated grades classed by the cutoffs.",
        "_by_frequencies": "The same, with estimated grades ranked into classes as large as the samples'.",
    }
    for key, table in comparison.tables().items():
        report.paragraph(titles[key])
        report.table(
            ["", *categories.names], ([name, *row] for name, row in zip(categories.names, table.counts))
        )


def _scaled_to(groups: Sequence[Sequence[ExperimentalVariogram]], model: Model) -> Model:
    variograms = [each for group in groups for each in group]
    seen = sum(each.pairs @ each.semivariance for each in variograms)
    modelled = sum(
        each.pairs @ model.variogram(each.distance[:, None] * each.direction.vector) for each in variograms
    )
    return model.scaled(seen / modelled) if seen and modelled else model
