"""The report of dispersion and estimation variances, block size by block size."""

from __future__ import annotations

import numpy as np

from ...run import Run
from ...translation import tr
from .plots import COLOURS, label, panels
from .report import Report

VARIANCES = {
    "sample_in_block": tr("Samples within a block"),
    "block_in_domain": tr("Blocks within the domain"),
    "sample_in_domain": tr("Samples within the domain"),
    "variance_ratio": tr("Share left to blocks"),
    "estimation_variance": tr("Estimation variance"),
}
MEANS = {
    "gamma_sample": tr("Within a sample"),
    "gamma_block": tr("Within a block"),
    "gamma_domain": tr("Within the domain"),
    "gamma_sample_block": tr("Between a block and its central sample"),
}


def write_report(run: Run, title: str, names: list[str], table: dict[str, np.ndarray]) -> None:
    report = Report(run, title)
    verdict = tr("Blocks of {size} keep {share:.0%} of the samples' variance.")
    ends = dict.fromkeys([table["variance_ratio"].argmax(), table["variance_ratio"].argmin()])
    report.verdict(
        " ".join(verdict.format(size=names[end], share=table["variance_ratio"][end]) for end in ends)
    )
    figure, (split, error) = panels(2, height=max(2.6, 1.4 + 0.35 * len(names)))
    split.barh(names, table["block_in_domain"], color=COLOURS[0], label=VARIANCES["block_in_domain"])
    split.barh(
        names,
        table["sample_in_block"],
        left=table["block_in_domain"],
        color="#ccd",
        label=VARIANCES["sample_in_block"],
    )
    split.legend(fontsize=8, ncol=2, loc="upper center", bbox_to_anchor=(0.5, -0.12), frameon=False)
    error.barh(names, table["estimation_variance"], color=COLOURS[1])
    for axes, name in ((split, tr("Dispersion variance")), (error, VARIANCES["estimation_variance"])):
        axes.invert_yaxis()
        label(axes, name, y=tr("Block"))
    report.figure(
        figure, tr("Estimation variance is that of giving a block the grade of a sample at its centre.")
    )
    for heading, columns in ((tr("Variances"), VARIANCES), (tr("Mean variograms"), MEANS)):
        report.heading(heading)
        report.table([tr("Block"), *columns.values()], zip(names, *(table[key] for key in columns)))
    report.save()
