"""What the reports of compositions show: closure, range, means, and cross-validation part by part."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ....algorithms.checks import judge, record
from ....algorithms.compositions.closure import Composition
from ....algorithms.compositions.estimate_audit import Audit
from ....algorithms.journal import Journal
from ....algorithms.validation.advice import can_be_graded
from ....algorithms.validation.statistics import Comparison, SupportedComparison
from ...parameters.compositions.balances import Balances
from ...translation import tr
from . import plots
from .indicators import draw_model_set
from .report import Report
from .sections import add_error_shapes

FAR_OFF = 0.2  # of a part's mean
PLOTS_IN_A_FIGURE = 12


def add_closure(report: Report, parts: Composition, audit: Audit, plain: Audit) -> None:
    report.heading(tr("Closure and range"))
    report.verdict(
        tr(
            "In all {count:,} cells or points the parts sum to {total:,.10g}, to within {error:.1g} of it, and "
            "{negative:,.0f} estimates are negative."
        ).format(
            count=audit.count, total=parts.total, error=audit.closure_error, negative=audit.negative.sum()
        )
    )
    if plain.count:
        message = tr(
            "Kriged one by one (plain kriging), the parts sum to between {low:,.5g} and {high:,.5g}."
        )
        report.paragraph(
            message.format(low=plain.lowest_sum * parts.total, high=plain.highest_sum * parts.total)
        )
    header = [
        tr("Part"),
        tr("Lowest sample"),
        tr("Highest sample"),
        tr("Cells below"),
        tr("Cells above"),
        tr("Plain kriging: cells outside"),
        tr("Plain kriging: cells negative"),
    ]
    counts = audit.below, audit.above, plain.below + plain.above, plain.negative
    report.table(header, zip(parts.names, audit.lowest, audit.highest, *counts))


def add_means(
    report: Report, parts: Composition, weights: np.ndarray, audit: Audit, plain: Audit, journal: Journal
) -> None:
    report.heading(tr("Means"))
    report.paragraph(
        tr(
            "Each part is in its own unit. The map's mean should be near the declustered mean and plain kriging's, "
            "if the map covers the sampled ground and little else."
        )
    )
    known = np.isfinite(parts.grades)
    totals = weights @ known
    declustered = weights @ np.nan_to_num(parts.grades) / np.where(totals > 0, totals, np.nan)
    header = [
        tr("Part"),
        tr("Samples"),
        tr("Declustered mean"),
        tr("Plain kriging"),
        tr("This map"),
        tr("Against declustered"),
        tr("Against plain"),
    ]
    changes = (map(_change, audit.means / other - 1) for other in (declustered, plain.means))
    report.table(header, zip(parts.names, known.sum(axis=0), declustered, plain.means, audit.means, *changes))
    findings = (
        judge(tr("mapped mean"), name, abs(ratio - 1), tr("no sample has a weight"), high=FAR_OFF)
        for name, ratio in zip(parts.names, audit.means / declustered)
    )
    if far := record(journal, *findings):
        message = tr(
            "The map's mean of {parts} is over {share:.0%} from the declustered mean. That is to be expected if "
            "the map covers unsampled ground, or only part of the survey; otherwise check the model. Before "
            "taking totals, limit the map to the sampled ground with MASK or RADIUS."
        )
        journal.warn(message.format(parts=", ".join(far), share=FAR_OFF))


def add_validation(
    report: Report, comparisons: Mapping[str, Comparison], direct: np.ndarray, plain: np.ndarray
) -> None:
    """`direct` and `plain` (samples, parts) are the cross-validated estimates of the two other methods."""
    rows, explained = [], {}
    for (name, comparison), *others in zip(comparisons.items(), direct.T, plain.T):
        statistics = comparison.judged()
        rivals = [replace(comparison, estimate=estimate).judged() for estimate in others]
        biases = [_change(-each["relative_mean_bias"]) for each in (statistics, *rivals)]
        shares = [_share(statistics[key]) for key in ("variance_explained", "coverage_95")]
        rows.append([name, *biases, statistics["rmse"], rivals[1]["rmse"], *shares])
        if can_be_graded(statistics):
            explained[name] = max(statistics["variance_explained"], 0)
    if explained:
        worst, *_, best = sorted([*explained, *explained], key=explained.__getitem__)
        message = tr(
            "For samples left out, the map explains from {0:.0%} of the variance ({1}) to {2:.0%} ({3})."
        )
        report.verdict(message.format(explained[worst], worst, explained[best], best))
    report.heading(tr("Cross-validation"))
    report.paragraph(tr("Bias is how far the mean of the left-out estimates lies above the samples' mean."))
    if any(isinstance(each, SupportedComparison) for each in comparisons.values()):
        report.paragraph(tr("Each sample counts by its support."))
    header = [
        tr("Part"),
        tr("Bias"),
        tr("Bias, direct inverse"),
        tr("Bias, plain kriging"),
        tr("Root mean squared error"),
        tr("The same, plain kriging"),
        tr("Variance explained"),
        tr("Samples in their 95% interval"),
    ]
    report.table(header, rows)
    add_error_shapes(report, comparisons)
    _add_scatters(report, [(name, comparisons[name]) for name in explained])


def add_variograms(report: Report, coordinates: np.ndarray, balances: Balances, journal: Journal) -> None:
    report.heading(tr("Variograms of the balances"))
    draw_model_set(report, coordinates, balances.axes.names, balances.scores, balances.models, journal)


def _add_scatters(report: Report, comparisons: Sequence[tuple[str, Comparison]]) -> None:
    for start in range(0, len(comparisons), PLOTS_IN_A_FIGURE):
        shown = comparisons[start : start + PLOTS_IN_A_FIGURE]
        figure, axes = plots.panels(len(shown), columns=4, height=2.4)
        for plot, (name, each) in zip(axes, shown):
            known = np.isfinite(each.observed)
            plots.draw_scatter(
                plot, Comparison(each.observed[known], each.estimate[known], each.variance[known])
            )
            plot.set_title(plots.literal(name), fontsize=11)
        report.figure(
            figure, tr("Each sample against its estimate from the others. Points should follow the line.")
        )


def _change(share: float) -> str:
    return f"{share:+.1%}" if np.isfinite(share) else "–"


def _share(share: float) -> str:
    return f"{share:.0%}" if np.isfinite(share) else "–"
