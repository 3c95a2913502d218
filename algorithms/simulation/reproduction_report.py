"""The report sections that set realizations beside the samples and the model, for any simulated variables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..reports import plots
from ..reports.report import Report
from ..reports.unplotted import Unplotted
from ..runtime.checks import judge, not_run
from ..runtime.journal import Journal
from ..statistics.distribution import Distribution
from ..variography.experimental.measures import Measure
from ..variography.experimental.model_axes import variograms_along_axes
from ..variography.experimental.variograms import ExperimentalVariogram
from ..variography.formats.model_text import format_model
from .reproduction import PROBABILITIES, Histograms, Variograms, normality_ratio

MEAN_TOLERANCE = 0.15  # in standard deviations of the samples
SPREAD_TOLERANCE = 1.25  # as a ratio of standard deviations
NORMALITY_TOLERANCE = 0.1
_FEWEST_PAIRS = 30


@dataclass(frozen=True)
class Grade:
    """A variable in its own units. Without samples there is no `distribution`."""

    name: str
    histograms: Histograms
    distribution: Distribution | None


@dataclass(frozen=True)
class Gaussian:
    """A variable as it was simulated, with its `values` at the samples if there are any."""

    name: str
    variograms: Variograms
    values: np.ndarray | None


def add_histograms(report: Report, grades: Sequence[Grade], journal: Journal) -> None:
    report.heading("Histograms")
    figure, panels = plots.panels(len(grades), columns=3, height=3.7 if len(grades) == 1 else 2.8)
    rows = []
    for axes, grade in zip(panels, grades):
        histograms, data = grade.histograms, grade.distribution
        _draw_ensemble(axes, [np.column_stack([values, PROBABILITIES]) for values in histograms.quantiles])
        mean, spread = np.mean(histograms.means), np.sqrt(np.mean(histograms.variances))
        wanted = (data.mean, np.sqrt(data.variance)) if data else (np.nan, np.nan)
        rows.append(
            [grade.name, wanted[0], mean, min(histograms.means), max(histograms.means), wanted[1], spread]
        )
        if data:
            axes.plot(data.quantiles(PROBABILITIES), PROBABILITIES, color=plots.COLOURS[1], label="Samples")
            _advise_on_histogram(grade.name, mean, spread, data, journal)
        finish_panel(axes, "", grade.name, "Share below")
    report.figure(
        figure,
        "Cumulative histograms of the simulated points, before any averaging into blocks. The samples, with "
        "their declustering weights, should run among the realizations.",
    )
    means = ["Mean of the samples", "Simulated mean", "Lowest", "Highest"]
    report.table(["Variable", *means, "Deviation of the samples", "Simulated deviation"], rows)


def add_variograms(
    report: Report, variables: Sequence[Gaussian], coordinates: np.ndarray, journal: Journal
) -> None:
    report.heading("Variograms")
    report.code("\n".join(f"{each.name}: {format_model(each.variograms.model)}" for each in variables))
    count = sum(len(variable.variograms.curves) for variable in variables)
    why_not = "the simulated points form too few pairs"
    journal.checked(
        *(not_run("variogram", each.name, why_not) for each in variables if not each.variograms.curves),
    )
    if not count:
        report.paragraph("The simulated points form too few pairs to draw a variogram.")
        return
    figure, panels = plots.panels(count, columns=2 if count in (2, 4) else 3, height=3.7 if count < 3 else 3)
    for variable in variables:
        observed = {each.direction: each for each in _of_samples(variable, coordinates, journal)}
        for curves in variable.variograms.curves:
            axes = panels.pop(0)
            draw_realized(axes, curves.distances, curves.realizations)
            axes.plot(curves.distances, curves.expected, color="black", lw=1.2, label="Model")
            reach = 1.04 * max(curves.distances)
            if data := observed.get(curves.direction):
                near = data.distance <= reach
                draw_sampled(axes, data.distance[near], data.semivariance[near])
            axes.set(xlim=(0, reach), ylim=(0, None))
            finish_panel(axes, f"{variable.name}\n{curves.direction.label}", "Distance", "Semivariance")
    report.figure(
        figure,
        "Realizations scatter about the model, more widely where the range is long beside the grid. "
        "Conditioning draws them from the model towards the samples.",
    )


def add_normality(
    report: Report, variables: Sequence[Gaussian], coordinates: np.ndarray, journal: Journal
) -> None:
    """The ratio of the madogram to the root of the variogram, scaled so that a Gaussian field gives 1."""
    report.heading("Bivariate normality")
    figure, panels = plots.panels(len(variables), columns=3, height=3)
    is_drawn = False
    for axes, variable in zip(panels, variables):
        ratios = _of_samples(variable, coordinates, journal, measure=normality_ratio)
        axes.axhspan(1 - NORMALITY_TOLERANCE, 1 + NORMALITY_TOLERANCE, color="#eee")
        axes.axhline(1, color="black", lw=1.2, label="Gaussian")
        nearest = []
        for each, colour in zip(ratios, plots.COLOURS):
            solid = each.pairs >= _FEWEST_PAIRS
            axes.plot(
                each.distance[solid], each.value[solid], "o", ms=4, color=colour, label=each.direction.label
            )
            nearest += list(zip(each.value[solid][:3], each.pairs[solid][:3]))
        is_drawn |= bool(nearest)
        axes.set(xlim=(0, None), ylim=(min(0.6, axes.get_ylim()[0]), 1.3))
        finish_panel(axes, variable.name, "Distance", "Ratio")
        _advise_on_normality(variable.name, nearest, journal)
    if not is_drawn:
        report.paragraph("The samples form too few pairs to check this.")
        return
    report.figure(
        figure,
        "The mean absolute difference between samples, over what a Gaussian variable with the same variogram "
        "would give. The method assumes 1. Lower values mean quiet ground broken by sharp jumps.",
    )


def _of_samples(
    variable: Gaussian, coordinates: np.ndarray, journal: Journal, **options: Measure
) -> list[ExperimentalVariogram]:
    if variable.values is None:
        return []
    groups = variograms_along_axes(
        coordinates, variable.values, variable.variograms.model, journal, **options
    )
    return [each for group in groups for each in group]


def _advise_on_histogram(name: str, mean: float, spread: float, data: Distribution, journal: Journal) -> None:
    wanted = np.sqrt(data.variance)
    why_not, tolerance = "the weighted samples do not vary", SPREAD_TOLERANCE
    shift, ratio = np.array([abs(mean - data.mean), spread]) / (wanted or np.nan)
    if journal.checked(
        judge("simulated mean", name, shift, why_not, high=MEAN_TOLERANCE),
        judge("simulated deviation", name, ratio, why_not, low=1 / tolerance, high=tolerance),
    ):
        journal.warn(
            f"The realizations of {name} have a mean of {mean:.4g} and a deviation of {spread:.4g}, against the "
            f"samples' {data.mean:.4g} and {wanted:.4g}. That is to be expected if they cover other ground than the "
            "samples do; otherwise check the declustering and the model's sill."
        )


def _advise_on_normality(name: str, nearest: list[tuple[float, int]], journal: Journal) -> None:
    """`nearest` has the ratio and the pairs of each of the first lags."""
    ratios, pairs = np.reshape(nearest, (-1, 2)).T
    ratio, why_not = ratios @ pairs / (pairs.sum() or np.nan), "too few pairs of close samples differ"
    if journal.checked(judge("bivariate normality", name, abs(ratio - 1), why_not, high=NORMALITY_TOLERANCE)):
        journal.warn(
            f"Close pairs of {name} are not bivariate normal (a ratio of {ratio:.2f} instead of 1), as when domains "
            "with sharp contacts are mixed. The realizations will be more evenly rough than the ground. Simulate "
            "the domains separately, or give them as a drift."
        )


def _draw_ensemble(axes: plots.Axes, lines: list[np.ndarray]) -> None:
    if isinstance(axes, Unplotted):
        return
    from matplotlib.collections import LineCollection

    alpha = float(np.clip(3 / np.sqrt(len(lines)), 0.15, 1))
    axes.add_collection(
        LineCollection(lines, colors="#999", linewidths=0.6, alpha=alpha, label="Realizations")
    )
    axes.autoscale_view()


def draw_realized(axes: plots.Axes, distances: Sequence[float], variograms: Sequence[np.ndarray]) -> None:
    _draw_ensemble(axes, [np.column_stack([distances, each]) for each in variograms])
    axes.plot(distances, np.mean(variograms, axis=0), "--", color=plots.COLOURS[0], label="Their mean")


def draw_sampled(axes: plots.Axes, distances: np.ndarray, semivariances: np.ndarray) -> None:
    axes.scatter(distances, semivariances, 18, plots.COLOURS[1], zorder=3, label="Samples")


def finish_panel(axes: plots.Axes, title: str, x: str, y: str) -> None:
    axes.legend(fontsize=8, loc="lower right")
    axes.grid(alpha=0.25)
    plots.label(axes, title, x, y)
