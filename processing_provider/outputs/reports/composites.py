"""The report of a compositing run: where the metal went, what was wrong, and where the holes go."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ....algorithms.data.drillholes.compositing import Average, Composites
from ....algorithms.data.drillholes.faults import Fault
from ...run import Run
from ...translation import tr
from ..styles import Ramp
from . import plots
from .report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_FAULTS = 200
MOST_HISTOGRAMS = 6
WORRYING_LOSS = 0.05  # of a field's assayed length
WORRYING_GAPS = 0.1  # of the drilled length


def fault_columns(faults: Sequence[Fault]) -> dict[str, np.ndarray]:
    rows = sorted(faults, key=lambda fault: fault.hole)
    cells = [(row.hole, row.problem.label, row.detail, row.problem.action) for row in rows]
    return dict(zip(("hole", "problem", "detail", "action"), np.array(cells, dtype=object).reshape(-1, 4).T))


def account_for_losses(run: Run, composites: Composites, averages: Mapping[str, Average]) -> None:
    for name, each in averages.items():
        if each.dropped_length:
            share = each.dropped_length / (each.length + each.dropped_length)
            message = tr(
                "MIN_RECOVERY dropped {share:.2%} of the length assayed for {field}, with a mean of {mean:.4g}."
            ).format(share=share, field=name, mean=each.dropped_metal / each.dropped_length)
            (run.journal.warn if share > WORRYING_LOSS else run.journal.note)(message)
    if averages:
        gaps = 1 - max(each.lengths.sum() for each in averages.values()) / composites.piece_lengths.sum()
        if gaps > WORRYING_GAPS:
            message = tr(
                "At least {share:.0%} of the logged length was not assayed. If that rock was passed over as "
                "barren, kriging will spread grade into it: set UNASSAYED_VALUE to a background grade, or "
                "estimate only within the mineralized domain."
            )
            run.journal.warn(message.format(share=gaps))


def write_report(
    run: Run,
    verdict: str,
    composites: Composites,
    averages: Mapping[str, Average],
    assays: Mapping[str, np.ndarray],
    faults: Sequence[Fault],
) -> None:
    """`assays` are the interval table's columns of numbers; the other `averages` are shares of classes."""
    report = Report(run, tr("Drillhole composites"))
    report.verdict(verdict)
    _add_balance(report, averages)
    report.heading(tr("Problems in the tables"))
    columns = fault_columns(faults)
    if faults:
        report.table(
            [tr("Hole"), tr("Problem"), tr("Detail"), tr("Action")], [*zip(*columns.values())][:MOST_FAULTS]
        )
    if len(faults) > MOST_FAULTS:
        report.paragraph(tr("The PROBLEMS table lists all {count:,}.").format(count=len(faults)))
    if not faults:
        report.paragraph(tr("None was found."))
    report.heading(tr("The holes"))
    name = next(iter(averages))
    caption = tr("Check that the holes point the right way. Grey has no value of {field}.").format(field=name)
    report.figure(_views(composites, name, averages[name].values), caption)
    assayed = [name for name in assays if averages[name].length]
    shown = assayed[:MOST_HISTOGRAMS]
    if shown:
        report.heading(tr("Values before and after"))
        report.figure(
            _histograms(composites, {name: (assays[name], averages[name]) for name in shown}),
            tr("Weighted by length. The last bar also holds the highest 1%. No value is capped."),
        )
    if shown != assayed:
        report.paragraph(tr("Only the first {count} fields are drawn.").format(count=MOST_HISTOGRAMS))
    report.save()


def _add_balance(report: Report, averages: Mapping[str, Average]) -> None:
    report.heading(tr("Metal balance"))
    report.paragraph(
        tr(
            "Metal is value × assayed length. That of the usable intervals is either in the composites, or was "
            "dropped with those under the minimum recovery, or was counted twice where intervals overlap."
        )
    )
    header = [tr("Field"), tr("Metal in intervals"), tr("In composites"), tr("Dropped"), tr("Counted twice")]
    report.table(
        header,
        (
            [name, each.interval_metal, each.metal, each.dropped_metal, each.overlap_metal]
            for name, each in averages.items()
        ),
    )
    header = [tr("Field"), tr("Composites"), tr("Assayed length"), tr("Length dropped")]
    report.table(
        [*header, tr("Mean of intervals"), tr("Mean of composites"), tr("Highest composite")],
        (
            [
                name,
                np.isfinite(each.values).sum(),
                each.length + each.dropped_length,
                each.dropped_length,
                each.interval_metal / (each.interval_length or np.nan),
                each.metal / (each.length or np.nan),
                np.fmax.reduce(each.values),
            ]
            for name, each in averages.items()
        ),
    )


def _views(composites: Composites, name: str, values: np.ndarray) -> Figure:
    figure, (plan, section) = plots.panels(2, columns=1, height=4.2)
    middles = composites.points[:, 1]
    views = {tr("{field} in plan"): (plan, [0, 1]), tr("{field} looking north"): (section, [0, 2])}
    for title, (axes, pair) in views.items():
        blank = middles[np.isnan(values)][:, pair]
        axes.scatter(*blank[:: 1 + len(blank) // plots.MOST_POINTS].T, s=2, color="#ccc", linewidths=0)
        plots.draw_points(axes, title.format(field=name), middles[:, pair], values, Ramp.VALUE)
    return figure


def _histograms(composites: Composites, fields: Mapping[str, tuple[np.ndarray, Average]]) -> Figure:
    figure, panels = plots.panels(len(fields), columns=2 if len(fields) == 4 else 3, height=2.8)
    for axes, (name, (assays, average)) in zip(panels, fields.items()):
        before = assays[composites.rows]
        edges = np.histogram_bin_edges([], 30, tuple(np.nanpercentile(before, [0, 99])))
        series = {
            tr("Intervals"): (before, composites.row_lengths),
            tr("Composites"): (average.values, average.lengths),
        }
        for colour, (title, (values, lengths)) in zip(plots.COLOURS, series.items()):
            known = np.isfinite(values)
            values = np.clip(values[known], edges[0], edges[-1])
            axes.hist(values, edges, weights=lengths[known], histtype="step", color=colour, label=title)
        plots.label(axes, name, y=tr("Length"))
    panels[0].legend(fontsize=8)
    return figure
