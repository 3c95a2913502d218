"""What the report of disjunctive kriging says of its anamorphosis and its probabilities."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..reports import plots
from ..reports.report import Report
from ..statistics.anamorphosis import Anamorphosis, hermite
from ..validation.outcome import Trial
from .exceedance import events
from .repairs import Repairs
from .skill import judge_skills

LEAST_IN_A_BIN = 10


def add_anamorphosis(report: Report, field: str, anamorphosis: Anamorphosis, support: float | None) -> None:
    """`support` is the blocks' coefficient, if there are blocks."""
    report.heading("Anamorphosis")
    figure, (curve, shares) = plots.panels(2)
    scores = np.linspace(anamorphosis.steps[0] - 0.3, anamorphosis.steps[-1] + 0.3, 400)
    stairs = anamorphosis.histogram.values[0] + np.append(0.0, np.cumsum(anamorphosis.rises))
    curve.plot(scores, stairs[np.searchsorted(anamorphosis.steps, scores)], color="black", label="Samples")
    fitted = anamorphosis.coefficients @ hermite(scores, anamorphosis.order)
    curve.plot(scores, fitted, color=plots.COLOURS[0], label="Polynomials")
    if support is not None:
        blocks = anamorphosis.block_values(scores, support)
        curve.plot(scores, blocks, "--", color=plots.COLOURS[1], label="Blocks")
    curve.legend(fontsize=8)
    plots.label(curve, "From normal scores to values", "Normal score", field)
    carried = 100 * np.cumsum(anamorphosis.coefficients[1:] ** 2) / anamorphosis.histogram.variance
    shares.plot(np.arange(1, len(carried) + 1), carried, "o-", color=plots.COLOURS[0], ms=3)
    shares.set_ylim(0, 102)
    plots.label(shares, "Variance carried", "Polynomials", "Share of the variance, %")
    report.figure(
        figure,
        f"The polynomials should follow the samples. They carry {anamorphosis.explained:.1%} of the declustered "
        "variance.",
    )


def add_probabilities(
    report: Report, names: Sequence[str], trial: Trial, exceeded: np.ndarray, repairs: Repairs
) -> None:
    """The cross-validated probabilities (samples, cutoffs), against whether each sample is above each cutoff."""
    report.verdict(judge_skills(events(names), exceeded, trial, "exceedance", report.journal))
    estimated = trial.found["exceedance"]
    known = np.isfinite(estimated[:, 0])
    if not known.any():
        return
    estimated, exceeded = estimated[known], exceeded[known].astype(float)
    report.heading("Do the probabilities come true?")
    bins = np.minimum(10 * estimated.ravel(), 9).astype(int)
    counts = np.bincount(bins)
    full = counts >= LEAST_IN_A_BIN
    figure, (axes,) = plots.panels(1)
    axes.plot([0, 1], [0, 1], color="black", lw=0.8)
    means = (np.bincount(bins, each.ravel())[full] / counts[full] for each in (estimated, exceeded))
    axes.plot(*means, "o-", color=plots.COLOURS[0])
    plots.label(axes, "Accuracy plot", "Estimated probability", "How often it was true")
    report.figure(figure, "Samples left out, all cutoffs together. Honest probabilities follow the line.")
    report.paragraph(
        "The Brier score is a probability's mean squared error. A useful map's is below the histogram's. "
        f"{repairs.describe()}"
    )
    columns = {
        "Share above": exceeded.mean(axis=0),
        "Mean probability": estimated.mean(axis=0),
        "Brier score": ((estimated - exceeded) ** 2).mean(axis=0),
        "Histogram's": exceeded.var(axis=0),
        "Share repaired": repairs.counts / max(repairs.targets, 1),
        "Largest repair": repairs.largest,
    }
    report.table(["", *columns], zip(names, *(column.round(3) for column in columns.values())))
