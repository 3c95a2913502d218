"""The part of a report that shows how the error grows with the distance from the samples."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..notation.numbers import roughly
from ..validation.at_map import FEWEST_AT_REACH, AtMap
from ..validation.outcome import Trial
from . import plots
from .report import Report

OF_VALUES = {
    "rmse": "Root mean squared error",
    "variance_explained": "Share of the variance explained",
    "coverage_95": "Share in their 95% interval",
}


def add_distances(
    report: Report, trial: Trial, comparison: Any, shown: Mapping[str, str] = OF_VALUES, subject: str = ""
) -> None:
    """`shown` labels some of the comparison's statistics, and the first is drawn."""
    at_map = trial.at_map
    if not at_map or len(at_map.distances) < FEWEST_AT_REACH:
        return
    report.heading(f"Error{subject} and distance from the samples")
    report.paragraph(_method(at_map))
    edges = _edges(at_map)
    names = [f"{roughly(low)} to {roughly(high)}" for low, high in zip([0, *edges], edges)]
    names.append(f"Over {roughly(edges[-1])}")
    shares = 100 * np.bincount(np.searchsorted(edges, at_map.cells), minlength=len(names)) / len(at_map.cells)
    bands, rows = np.searchsorted(edges, at_map.distances), []
    for band, (name, share) in enumerate(zip(names, shares)):
        tests = at_map.tests.take(bands == band)
        count = len(np.unique(tests.samples))
        statistics = comparison.at(*tests).judged() if count >= FEWEST_AT_REACH else {}
        if count or share:
            rows.append([name, round(share, 1), count, *(statistics.get(key, np.nan) for key in shown)])
    whole = (comparison.at(*at_map.stand_ins) if at_map.stand_ins else comparison).judged()
    count = len(np.unique(at_map.stand_ins.samples)) if at_map.stand_ins else whole["validated"]
    _draw(report, rows, *next((label, whole[key]) for key, label in shown.items()))
    report.table(
        ["Distance to the nearest sample", "Share of the map, %", "Samples tested", *shown.values()],
        [*rows, ["The whole map", 100, count, *(whole[key] for key in shown)]],
    )
    if at_map.stand_ins:
        report.paragraph(
            "Within a distance every test counts alike. For the whole map each counts by the ground that it stands "
            "for, and lies a little farther out than its cells, so the last row is not the mean of the others."
        )


def start_cross_validation(report: Report, trial: Trial) -> None:
    report.heading("Cross-validation")
    if trial.stand_ins:
        report.paragraph(
            "From here on each sample keeps its close neighbours, which the map's cells lack. These figures hold "
            "only near the samples: for the map's, see above."
        )


def _method(at_map: AtMap) -> str:
    usual = f"Half of the map lies more than {roughly(np.median(at_map.cells))} from the nearest sample."
    if at_map.stand_ins:
        return (
            f"{usual} Cross-validation alone tests shorter distances, so samples were also estimated with their "
            "neighbours withheld, and each counts by the ground that it stands for. The verdict rests on those tests."
        )
    return (
        f"{usual} Cross-validation already tests such distances, or longer ones, so the verdict rests on it. Close "
        "to the samples the map is likely to be better."
    )


def _edges(at_map: AtMap) -> np.ndarray:
    """Round distances that divide the cells and the tests into a few bands."""
    high = max(np.quantile(at_map.cells, 0.98), np.quantile(at_map.distances, 0.9))
    low = np.clip(min(np.quantile(at_map.cells, 0.1), np.median(at_map.distances)), high / 100, high / 3)
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    edges = np.outer(decades, [1, 2, 5]).ravel()
    return edges[(low <= edges) & (edges <= high)]


def _draw(report: Report, rows: list[list[Any]], label: str, whole: float) -> None:
    names, shares, _, figures, *_ = zip(*rows)
    figure, (errors, ground) = plots.panels(2, height=2.9, measured=False)
    figure.subplots_adjust(left=0.07, right=0.99, bottom=0.26, top=0.9)
    steps = np.arange(len(rows))
    errors.plot(steps, figures, "o-", color=plots.COLOURS[0])
    errors.axhline(whole, color="black", lw=0.8, ls="--")
    errors.set_ylim(0, 1.1 * np.nanmax([*figures, whole, 0]) or 1)
    ground.bar(steps, shares, color=plots.COLOURS[0])
    for axes, title in [(errors, label), (ground, "Share of the map, %")]:
        axes.set(xticks=steps, xlim=(-0.6, len(rows) - 0.4))
        axes.set_xticklabels([name.replace(" to ", " to\n") for name in names])
        plots.label(axes, title, "Distance to the nearest sample")
    caption = "The dashed line is the whole map's. A distance at which too few samples could be tested has no point."
    report.figure(figure, caption)
