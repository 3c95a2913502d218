"""The report of a mass balance: the whole model's grades and recoveries, and its closure."""

from __future__ import annotations

import numpy as np

from ....algorithms.compositions.mass_balance import MassBalance, WholeBalance
from ...parameters.compositions.fractions import Fractions
from ...run import Run
from ...translation import tr
from ..rasters import Preview
from .report import Report
from .sections import draw_maps


def verdict(inputs: Fractions, summary: WholeBalance) -> str:
    message = tr(
        "All {count} balances close, in {cells:,} cells. The head grade is that of {assayed}: {share:.1%} of the mass."
    )
    return message.format(
        count=len(summary.audits),
        cells=summary.cells,
        assayed=" + ".join(inputs.assayed),
        share=summary.amounts[0].sum(),
    )


def write_report(
    run: Run, title: str, inputs: Fractions, summary: WholeBalance, previews: list[Preview]
) -> None:
    report, (shares, contents) = Report(run, title), summary.amounts
    whole = MassBalance.results(shares[None], contents[None])
    report.verdict(verdict(inputs, summary))
    if previews:
        report.heading(tr("Maps"))
        draw_maps(
            report,
            previews,
            tr("Recovery is drawn for the first part and fraction. 3D maps show the middle level."),
        )
    report.heading(tr("Grades of the whole model"))
    report.paragraph(tr("Every cell counts as the same mass of rock."))
    grades = contents / np.where(shares > 0, shares, np.nan)[:, None]
    rows = [[name, 100 * share, *row] for name, share, row in zip(inputs.assayed, shares, grades)]
    rows.append([tr("Together (head grade)"), whole["yield"][0], *whole["head"][0]])
    if inputs.unassayed:
        name = tr("{names} (no chemistry)").format(names=" + ".join(inputs.unassayed))
        rows.append([name, 100 - whole["yield"][0], *[np.nan] * len(inputs.parts)])
    report.table([tr("Fraction"), tr("Mass, %"), *inputs.parts], rows)
    report.heading(tr("Recovery, % of what the assayed fractions hold"))
    recovery = whole["recovery"].reshape(contents.shape)
    report.table(
        [tr("Fraction"), *inputs.parts], [[name, *row] for name, row in zip(inputs.assayed, recovery)]
    )
    report.heading(tr("Closure"))
    labels = [tr("Size fractions"), *(tr("Chemistry of {name}").format(name=name) for name in inputs.assayed)]
    report.table(
        [tr("Balance"), tr("Cells"), tr("Total"), tr("Largest gap, as a share of the total")],
        [[label, audit.cells, audit.total, audit.gap] for label, audit in zip(labels, summary.audits)],
    )
    report.paragraph(tr("Rasters keep seven digits, so gaps of about 1e-07 are rounding."))
    report.save()
