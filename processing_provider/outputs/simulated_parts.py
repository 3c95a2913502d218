"""The report sections on simulated compositions: their closure, and the correlations between their parts."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...algorithms.compositions.audit import Audit
from ...algorithms.journal import Journal
from ..translation import tr
from . import plots
from .report import Report

CORRELATION_TOLERANCE = 0.2
PAIRS_LISTED = 45  # all those of ten parts


def add_closure(report: Report, audit: Audit, total: float) -> None:
    message = tr(
        "At all {count:,} simulated points, counting every realization, the parts sum to {total:,.10g} to within "
        "{error:.1g} of it, and {negative:,.0f} values are negative."
    )
    report.verdict(
        message.format(
            count=audit.count, total=total, error=audit.closure_error, negative=audit.negative.sum()
        )
    )


def add_correlations(
    report: Report, names: Sequence[str], sampled: np.ndarray, simulated: np.ndarray, journal: Journal
) -> None:
    """`sampled` is a matrix of correlations, and `simulated` holds one for each realization."""
    rows = []
    for one, other in combinations(range(len(names)), 2):
        wanted, found = sampled[one, other], simulated[:, one, other]
        if np.isfinite(wanted + found.mean()):
            pair = f"{names[one]}, {names[other]}"
            rows.append((pair, wanted, found.mean(), found.min(), found.max(), found.mean() - wanted))
    if not rows:
        return
    rows.sort(key=lambda row: -abs(row[-1]))
    pairs, wanted, found, lowest, highest, differences = zip(*rows)
    words = {"pair": pairs[0], "most": abs(differences[0]), "mean": np.abs(differences).mean()}
    message = tr(
        "The correlations between parts differ from the samples' by {mean:.2f} on average, and by {most:.2f} at "
        "most ({pair})."
    )
    report.verdict(message.format(**words))
    if words["most"] > CORRELATION_TOLERANCE:
        message = tr(
            "The correlation of {pair} misses the samples' by {most:.2f}. The usual causes are a few extreme "
            "samples, mixed rock types, and a map of other ground than the samples cover."
        )
        journal.warn(message.format(**words))
    report.heading(tr("Correlations between parts"))
    figure, (axes,) = plots.panels(1, height=4.5)
    axes.plot([-1, 1], [-1, 1], color="black", lw=0.8)
    axes.vlines(wanted, lowest, highest, color="#999", lw=1)
    axes.scatter(wanted, found, 16, plots.COLOURS[0], zorder=3)
    axes.grid(alpha=0.25)
    plots.label(axes, "", tr("In the declustered samples"), tr("In the realizations"))
    caption = tr(
        "A dot for each pair of parts, and a bar from its lowest realization to its highest, before any averaging "
        "into blocks. Dots should follow the line. The table starts with the pairs that stray most."
    )
    report.figure(figure, caption)
    header = [tr("Parts"), tr("Samples"), tr("Realizations"), tr("Lowest"), tr("Highest"), tr("Difference")]
    # Adding 0 takes the sign off a rounded -0.
    report.table(header, [[pair, *np.round(numbers, 2) + 0.0] for pair, *numbers in rows[:PAIRS_LISTED]])
