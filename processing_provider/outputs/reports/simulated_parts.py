"""The report sections on simulated compositions: their closure, and their parts' correlations and variograms."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ....algorithms.checks import judge, record
from ....algorithms.compositions.estimate_audit import Audit
from ....algorithms.journal import Journal
from ....algorithms.simulation.matched_variograms import MatchedVariograms
from ...translation import tr
from . import plots
from .report import Report
from .reproduction import draw_ensemble, finish_panel

CORRELATION_TOLERANCE = 0.2
PAIRS_LISTED = 45  # all those of ten parts
ROUGHNESS_TOLERANCE = 1.5  # as a ratio of semivariances
TOO_ROUGH = tr(
    "The realizations are rougher than the ground in {parts}: that is their variogram over the samples', at a "
    "distance of about {distance:.3g}. Blocks may then vary too little, which understates risk. Simulate unlike rock "
    "types separately, and check the nugget of any model of your own."
)
TOO_SMOOTH = tr(
    "The realizations are smoother than the ground in {parts}: that is their variogram over the samples', at a "
    "distance of about {distance:.3g}. Rich and poor patches will look more continuous than they are. Look for a few "
    "extreme samples, and check the nugget of any model of your own."
)


def note_strays(strays: int, total: int, journal: Journal) -> None:
    message = tr(
        "{count:,} of {total:,} simulated points ({share:.1%}, counting every realization) had a composition unlike "
        "any sample's, and were drawn towards the most similar one."
    )
    journal.note(message.format(count=strays, total=total, share=strays / total))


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
    rows, findings, why_not = (
        [],
        [],
        tr("a part does not vary among the samples, or among the simulated points"),
    )
    for one, other in combinations(range(len(names)), 2):
        wanted, found, pair = sampled[one, other], simulated[:, one, other], f"{names[one]}, {names[other]}"
        if np.isfinite(wanted + found.mean()):
            rows.append((pair, wanted, found.mean(), found.min(), found.max(), found.mean() - wanted))
        miss, subject = abs(found.mean() - wanted), f"{names[one]} with {names[other]}"
        findings.append(judge(tr("correlation"), subject, miss, why_not, high=CORRELATION_TOLERANCE))
    is_off = record(journal, *findings)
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
    if is_off:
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


def add_roughness(
    report: Report, names: Sequence[str], variograms: MatchedVariograms, journal: Journal
) -> None:
    """The verdict on the parts' variograms at the shortest lag."""
    has_lags = len(variograms.distances) > 0
    ratios = variograms.ratios[0] if has_lags else np.full(len(names), np.nan)
    why_not = (
        tr("close samples do not differ")
        if has_lags
        else tr("too few simulated points lie among the samples")
    )
    limits = 1 / ROUGHNESS_TOLERANCE, ROUGHNESS_TOLERANCE
    record(
        journal,
        *(
            judge(tr("roughness"), *each, why_not, low=limits[0], high=limits[1])
            for each in zip(names, ratios)
        ),
    )
    if np.isnan(ratios).all():
        return
    distance = variograms.distances[0]
    message = tr(
        "At a distance of about {distance:.3g}, the parts' variograms are {low:.2f} to {high:.2f} times the samples'."
    )
    report.verdict(message.format(distance=distance, low=np.nanmin(ratios), high=np.nanmax(ratios)))
    for message, is_off in ((TOO_ROUGH, ratios > limits[1]), (TOO_SMOOTH, ratios < limits[0])):
        if is_off.any():
            parts = ", ".join(f"{names[part]} (× {ratios[part]:.2f})" for part in np.flatnonzero(is_off))
            journal.warn(message.format(parts=parts, distance=distance))


def add_variograms(report: Report, names: Sequence[str], variograms: MatchedVariograms) -> None:
    distances, simulated = variograms.distances, np.array(variograms.realizations)
    if not len(distances):
        return
    report.heading(tr("Variograms of the parts"))
    figure, panels = plots.panels(len(names), columns=3, height=2.8)
    for part, (axes, name) in enumerate(zip(panels, names)):
        curves = simulated[..., part]
        draw_ensemble(axes, [np.column_stack([distances, curve]) for curve in curves])
        axes.plot(distances, curves.mean(axis=0), "--", color=plots.COLOURS[0], label=tr("Their mean"))
        axes.scatter(
            distances, variograms.sampled[:, part], 18, plots.COLOURS[1], zorder=3, label=tr("Samples")
        )
        axes.set(xlim=(0, None), ylim=(0, 1.05 * axes.get_ylim()[1]))
        finish_panel(axes, name, tr("Distance"), tr("Semivariance of logarithms"))
    caption = tr(
        "Each pair of samples is matched by a pair of simulated points beside it, so both cover the same ground. "
        "Realizations above the first dots are too rough, and those below are too smooth. The variograms that "
        "follow are those of the factors, which the models describe."
    )
    report.figure(figure, caption)
