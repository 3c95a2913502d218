"""The plots that describe many fields at once."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import numpy as np
from scipy.special import ndtri

from ..reports import plots
from ..reports.report import Report
from ..results.colours import Ramp
from ..results.tables import Columns
from ..samples.survey import Survey
from ..variography.experimental.lags import automatic_lags
from . import description
from .description import Cloud
from .elements import Element

MOST_MAPS = 6
PER_FIGURE = 12  # fields; drawing more at once would keep Cancel waiting
MOST_PLOTTED = 400  # points of a probability plot, besides its tails
MOST_NUMBERED = 10  # fields in a correlation matrix that shows its numbers
_MEANS = {
    "count": "Samples",
    "censored": "Share censored",
    "mean": "Mean",
    "weighted": "Weighted mean",
    "declust": "Declustered mean",
    "variance": "Variance",
    "cv": "Coefficient of variation",
}
_SHAPE = {
    "minimum": "Lowest",
    "q1": "Lower quartile",
    "median": "Median",
    "q3": "Upper quartile",
    "maximum": "Highest",
    "skewness": "Skewness",
    "kurtosis": "Excess kurtosis",
}


def add_description(report: Report, survey: Survey, table: Columns, varied: Sequence[Element]) -> None:
    report.heading("Statistics")
    for labels in (_MEANS, _SHAPE):
        shown = [name for name in labels if not np.isnan(table[name]).all()]
        rows = zip(table["field"], *(table[name] for name in shown))
        report.table(["Field", *(labels[name] for name in shown)], rows)
    if varied:
        _add_distributions(report, varied)
        _add_maps(report, varied)
        if len(varied) > 1:
            names = [field.name for field in varied]
            columns = [survey.samples.names.index(name) for name in names]
            _add_correlations(report, names, survey.samples.values[:, columns])
        with report.journal.stage(0.5, 0.9):
            _add_variograms(report, varied, survey.coordinates)


def _add_distributions(report: Report, elements: Sequence[Element]) -> None:
    report.heading("Histograms and normal probability plots")
    caption = (
        "A single normal population follows the line; a bend or a break suggests another one. Orange is below "
        "detection. Skewed fields are in base-10 logarithms."
    )
    for start in range(0, len(elements), PER_FIGURE):
        group = elements[start : start + PER_FIGURE]
        figure, axes = _small_panels(
            2 * len(group), 2 if len(elements) < 3 else 4 if len(elements) < 9 else 6
        )
        for element, histogram, probability in zip(group, axes[::2], axes[1::2]):
            name, values = _shown(element)
            censored = np.isfinite(element.limits)
            edges = np.histogram_bin_edges(values, int(np.clip(np.sqrt(len(values)), 5, 30)))
            for part, colour in zip((values, values[censored]), plots.COLOURS):
                heights = np.append(np.histogram(part, edges)[0], 0)
                histogram.fill_between(edges, heights, step="post", color=colour, linewidth=0)
            histogram.set_ylim(bottom=0)
            _title(histogram, name)
            _draw_probability(probability, values, censored)
        report.figure(figure, caption)


def _add_maps(report: Report, elements: Sequence[Element]) -> None:
    report.heading("Sample maps and variogram clouds")
    caption = (
        "Each point of the cloud is a pair of close samples. High points at short distances come from samples "
        "unlike their neighbours: anomalies, or mistakes."
    )
    for element in elements[:MOST_MAPS]:
        figure, (places, cloud) = plots.panels(2)
        name, values = _shown(element)
        plots.draw_points(places, name, element.coordinates, values, Ramp.VALUE)
        draw_cloud(cloud, name, Cloud.of(element.coordinates, values))
        report.figure(figure, caption)
    if len(elements) > MOST_MAPS:
        report.paragraph(f"Only the first {MOST_MAPS} fields are drawn.")


def _add_correlations(report: Report, names: Sequence[str], values: np.ndarray) -> None:
    report.heading("Correlations")
    caption = (
        "Pearson's correlation of the values, with like fields side by side. A few high samples can rule it, "
        "and parts of one whole are correlated even by chance. Grey has too few samples."
    )
    report.figure(_matrix("Raw values", names, description.correlations(values)), caption)
    is_part, ratios = description.centred_log_ratios(values)
    if ratios.shape[1] < 3 or len(ratios) < description.LEAST_PAIRS:
        report.paragraph("Log-ratio correlations need three positive fields, measured at the same samples.")
        return
    caption = (
        f"Each field over the geometric mean of these {ratios.shape[1]}, at the {len(ratios):,} samples that have "
        "them all. Units and dilution drop out, but the result depends on which fields are chosen."
    )
    parts = list(compress(names, is_part))
    report.figure(_matrix("Centred log-ratios", parts, description.correlations(ratios)), caption)


def _add_variograms(report: Report, elements: Sequence[Element], sites: np.ndarray) -> None:
    report.heading("Standardized variograms")
    lags, curves = automatic_lags(sites), []
    for element in elements:
        name, values = _shown(element)
        variogram = description.standardized_variogram(element.coordinates, values, lags, report.journal)
        if len(variogram.pairs):
            curves.append((name, variogram.distance, variogram.semivariance))
    if not curves:
        report.paragraph("The samples form too few pairs to draw a variogram.")
        return
    steps = lags.width * np.arange(1, lags.count + 1)
    order = description.alike_order([np.interp(steps, *curve[1:]) for curve in curves])
    top = min(1.05 * max(1.0, *(curve[2].max() for curve in curves)), 2.5)
    caption = (
        "Semivariance over variance, against distance, with like curves side by side. A curve that starts low "
        "belongs to a field that maps well; fields that level off together may share a cause."
    )
    for start in range(0, len(order), 2 * PER_FIGURE):
        group = order[start : start + 2 * PER_FIGURE]
        figure, axes = _small_panels(len(group), 3 if len(order) < 10 else 6)
        for plot, (name, *points) in zip(axes, (curves[number] for number in group)):
            plot.axhline(1, color="#999", lw=0.8)
            plot.plot(*points, ".-", color=plots.COLOURS[0], lw=1, ms=4)
            plot.set(xlim=(0, steps[-1]), ylim=(0, top))
            _title(plot, name)
        report.figure(figure, caption)


def draw_cloud(axes: plots.Axes, title: str, cloud: Cloud, marked: np.ndarray | None = None) -> None:
    """Pairs with a `marked` sample get a second colour."""
    groups = [slice(None)] if marked is None else [slice(None), marked[cloud.pairs].any(axis=0)]
    for group, colour in zip(groups, plots.COLOURS):
        axes.plot(cloud.distance[group], cloud.semivariance[group], ".", color=colour, ms=3, mew=0, alpha=0.6)
    axes.set(xlim=(0, None), ylim=(0, None))
    plots.label(axes, title, "Distance", "Half the squared difference")


def _shown(element: Element) -> tuple[str, np.ndarray]:
    if description.suits_logarithms(element.values):
        return f"log {element.name}", np.log10(element.values)
    return element.name, element.values


def _small_panels(count: int, columns: int) -> tuple[plots.Figure, list[plots.Axes]]:
    """With fixed margins: measuring every label of so many plots takes longer than drawing them."""
    rows, height = -(-count // columns), min(3.0, 9.0 / columns)
    figure, axes = plots.panels(count, columns, height, measured=False)
    margin = 0.3 / (rows * height)
    figure.subplots_adjust(0.06, margin, 0.98, 1 - margin, 0.07 * columns, 0.65 / height + 0.05)
    for plot in axes:
        plot.locator_params(nbins=2 if columns > 4 else 4)
        plot.tick_params(labelsize=7, pad=1)
    return figure, axes


def _title(axes: plots.Axes, text: str) -> None:
    axes.set_title(plots.literal(text[:22]), fontsize=9, y=1.0, pad=3)


def _draw_probability(axes: plots.Axes, values: np.ndarray, censored: np.ndarray) -> None:
    order = np.argsort(values, kind="stable")
    scores = ndtri((np.arange(len(values)) + 0.5) / len(values))
    shown = np.unique(np.searchsorted(scores, np.linspace(scores[0], scores[-1], 2 * MOST_PLOTTED)))
    for part, colour in zip((shown, shown[censored[order[shown]]]), plots.COLOURS):
        axes.plot(scores[part], values[order[part]], ".", color=colour, ms=3)
    axes.set_ylim(axes.get_ylim())
    low, high = np.quantile(values, [0.25, 0.75])
    ends = scores[[0, -1]]
    axes.plot(ends, (low + high) / 2 + ends * (high - low) / (2 * ndtri(0.75)), color="black", lw=0.7)
    _title(axes, "by normal score")


def _matrix(title: str, fields: Sequence[str], correlations: np.ndarray) -> plots.Figure:
    order = description.alike_order(correlations)
    names = [plots.literal(fields[number][:22]) for number in order]
    values = correlations[np.ix_(order, order)]
    figure, (axes,) = plots.panels(1, height=float(np.clip(2.5 + 0.2 * len(names), 3.5, 8.5)))
    figure.set_figwidth(figure.get_figheight() + 1)
    axes.set_facecolor("#bbb")
    figure.colorbar(axes.imshow(values, cmap=Ramp.DIVERGING.value, vmin=-1, vmax=1), ax=axes, shrink=0.7)
    axes.set(xticks=range(len(names)), yticks=range(len(names)), xticklabels=names, yticklabels=names)
    axes.tick_params(axis="x", labelrotation=90)
    if len(names) <= MOST_NUMBERED:
        for row, column in np.argwhere(np.isfinite(values)):
            colour = "white" if abs(values[row, column]) > 0.6 else "black"
            axes.text(column, row, f"{values[row, column]:.2f}", ha="center", va="center", size=8, c=colour)
    plots.label(axes, title)
    return figure
