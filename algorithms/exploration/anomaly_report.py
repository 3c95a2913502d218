"""The report on anomalies: the ranked list, the maps, and each field's cloud and background variogram."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..reports import plots
from ..reports.report import Report
from ..results.colours import Highlights
from ..results.maps import Maps
from ..samples.survey import Survey
from ..variography.experimental.model_axes import variograms_along_axes
from ..variography.formats.model_text import format_model
from .anomaly_scores import Scored
from .cloud import Cloud
from .description_report import draw_cloud
from .scale import Scale

MOST_LISTED, LEAST_LISTED, NUMBERED = 50, 10, 10
MOST_DETAILED = 6  # fields with a map, a cloud and a variogram


def add_ranking(
    report: Report, survey: Survey, columns: Mapping[str, np.ndarray], order: np.ndarray, count: int
) -> None:
    """`order` has the samples from the highest score down, and the first `count` are anomalies."""
    report.heading("Ranked samples")
    listed = order[: np.clip(count, LEAST_LISTED, MOST_LISTED)]
    report.paragraph(
        f"The {len(listed)} highest scores; the layer has them all. A score is the number of deviations by which a "
        "sample exceeds what the ground around it predicts."
    )
    places = survey.rows.points[survey.samples.rows]
    rows = (
        [
            rank,
            *(f"{value:.8g}" for value in places[sample, :2]),
            *(each[sample] for each in columns.values()),
        ]
        for rank, sample in enumerate(listed, 1)
    )
    report.table(["Rank", "X", "Y", *columns], rows)


def add_map(
    report: Report, survey: Survey, scores: np.ndarray, order: np.ndarray, style: Highlights, maps: Maps
) -> None:
    report.heading("Map")
    width, height = np.ptp(survey.coordinates[:, :2], axis=0)
    figure, (axes,) = plots.panels(
        1, height=float(np.clip(1.3 + 8 * height / (width or height or 1), 2.9, 7))
    )
    figure.set_figwidth(plots.PAGE_WIDTH)
    points, previews, cells = survey.coordinates, maps.previews, maps.targets.grid
    if previews and cells:
        points = survey.frame.transform(points, survey.frame.crs, cells.crs)
        plots.draw_raster(axes, previews[0])
    else:
        axes.set_aspect("equal")
        axes.ticklabel_format(style="plain", useOffset=False)
    for low, high, colour, size, name in style.classes:
        shown = np.flatnonzero((scores > low) & (scores <= high))[: plots.MOST_POINTS]
        look = {"s": (2.2 * size) ** 2, "c": colour, "edgecolors": "black", "linewidths": size / 8}
        axes.scatter(*points[shown, :2].T, label=name, **look)
    for rank, sample in enumerate(order[:NUMBERED], 1):
        if scores[sample] > style.threshold:
            box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0, "alpha": 0.85}
            axes.annotate(str(rank), points[sample, :2], (7, 7), textcoords="offset points", bbox=box)
    below = -0.35 / figure.get_figheight() ** 0.8
    axes.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, below), ncol=4, frameon=False)
    report.figure(figure, "The numbers are ranks. Anomalies that lie together are the better targets.")
    if len(previews) > 1:
        report.figure(plots.raster_panels(previews[1:]), "The backgrounds of the next fields.")


def add_backgrounds(report: Report, found: Mapping[str, Scored], threshold: float) -> None:
    caption = (
        "Left: pairs of close samples; those with an anomaly are orange. Right: the variogram without the "
        "samples that rule the cloud, and its model."
    )
    for name, each in list(found.items())[:MOST_DETAILED]:
        scale = "logarithms" if each.scaled.scale is Scale.LOGARITHM else "normal scores"
        report.heading(f"Background of {name}, in {scale}")
        report.code(format_model(each.model))
        figure, (cloud, variogram) = plots.panels(2, height=3.3)
        values, kept = each.scaled.scattered, each.in_model
        draw_cloud(cloud, "Variogram cloud", Cloud.of(each.coordinates, values), each.scores > threshold)
        for group in variograms_along_axes(each.coordinates[kept], values[kept], each.model, report.journal)[
            :1
        ]:
            plots.draw_variograms(variogram, group, each.model)
        variogram.set_title("Background variogram", fontsize=11)
        report.figure(figure, caption)
    if len(found) > MOST_DETAILED:
        report.paragraph(f"Only the first {MOST_DETAILED} fields are drawn.")
