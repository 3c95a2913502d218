"""A coregionalization as part of a report: the matrix of direct and cross variograms, and the correlations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..reports import plots, sections
from ..reports.report import Report
from ..samples.survey import Survey
from ..variography.coregionalization import Coregionalization
from ..variography.experimental.variograms import ExperimentalVariogram
from ..variography.formats.coregionalization_text import format_coregionalization
from ..variography.multivariate.automatic_coregionalization import detrended
from ..variography.multivariate.codispersion import cross_variograms
from .variables import Variables

MOST_DRAWN = 6


def add_coregionalization(
    report: Report, survey: Survey, variables: Variables, model: Coregionalization
) -> None:
    report.heading("Direct and cross variograms")
    _add_matrices(report, variables, model)
    report.code(format_coregionalization(model, variables.names, "\n"))
    report.paragraph("Correlations in the model, all structures together:")
    report.table(
        ["", *variables.names],
        [[name, *row.round(2)] for name, row in zip(variables.names, model.correlations)],
    )
    sections.add_samples(report, replace(survey, samples=variables.samples))


def _add_matrices(report: Report, variables: Variables, model: Coregionalization) -> None:
    """One matrix in the model's plane, and in 3D another across it."""
    names = variables.names[:MOST_DRAWN]
    residuals = detrended(variables.values, variables.drift)[0]
    found = {
        (i, j): cross_variograms(variables.coordinates, residuals[:, [i, j]], model.direct(0), report.journal)
        for i in range(len(names))
        for j in range(i + 1)
    }
    caption = [
        "Points come from the samples, and lines are the model. A cross-variogram near its dashed limit means "
        "close correlation at that distance; one near 0 means none. Variables that share too few sites have "
        "no points.",
        "The variograms are of the residuals from the drift." if variables.drift is not None else "",
        f"Only the first {MOST_DRAWN} variables are drawn." * (names != variables.names),
    ]
    for number, own in enumerate(found[0, 0]):
        size = len(names)
        figure, panels = plots.panels(size**2, size, height=min(3.0, 0.8 * plots.PAGE_WIDTH / size))
        reach = 1.04 * max(variogram.distance.max(initial=1e-9) for variogram in own)
        for (i, j), axes in zip(np.ndindex(size, size), panels):
            if j > i:
                axes.remove()
                continue
            points = [v for group in found[i, j] for v in group if v.direction in [o.direction for o in own]]
            _draw(axes, model.take([i, j]) if i != j else model.take([i]), own, points, reach)
            title = names[i] if i == j else f"{names[j]} × {names[i]}"
            plots.label(axes, title, "Distance" if i == size - 1 else "")
        panels[0].legend(fontsize=7, loc="lower right")
        report.figure(figure, "The same across the layers." if number else " ".join(filter(None, caption)))


def _draw(
    axes: plots.Axes,
    model: Coregionalization,
    own: Sequence[ExperimentalVariogram],
    points: Sequence[ExperimentalVariogram],
    reach: float,
) -> None:
    """The model of one variable or two, along the directions of the primary's `own` variograms."""
    distances = np.linspace(reach * 1e-6, reach, 200)
    for direction, colour in zip((variogram.direction for variogram in own), plots.COLOURS):
        curves = model.variogram(distances[:, None] * direction.vector)
        axes.plot(distances, curves[:, 0, -1], color=colour, lw=1.4, label=direction.label)
        if model.variable_count > 1:
            limit = np.copysign(np.sqrt(curves[:, 0, 0] * curves[:, 1, 1]), model.covariance[0, 1])
            axes.plot(distances, limit, color=colour, lw=0.7, ls="--")
        for variogram in (v for v in points if v.direction == direction):
            sizes = 4 + 18 * np.sqrt(variogram.pairs / variogram.pairs.max(initial=1))
            axes.scatter(variogram.distance, variogram.value, s=sizes, color=colour, alpha=0.8, linewidths=0)
    axes.axhline(0, color="black", lw=0.6)
    axes.set_xlim(0, reach)
    axes.locator_params(nbins=4)
    axes.grid(alpha=0.25)
