"""The report of dispersion and estimation variances, block size by block size."""

from __future__ import annotations

import numpy as np

from ..reports.plots import COLOURS, label, panels
from ..reports.report import Report
from ..variography.support import Size, format_size

VARIANCES = {
    "sample_in_block": "Samples within a block",
    "block_in_domain": "Blocks within the domain",
    "sample_in_domain": "Samples within the domain",
    "variance_ratio": "Share left to blocks",
    "estimation_variance": "Estimation variance",
}
MEANS = {
    "gamma_sample": "Within a sample",
    "gamma_block": "Within a block",
    "gamma_domain": "Within the domain",
    "gamma_sample_block": "Between a block and its central sample",
}


def add_variances(report: Report, blocks: list[Size], table: dict[str, np.ndarray]) -> None:
    names, shares = [format_size(block).replace(" ", "") for block in blocks], table["variance_ratio"]
    ends = dict.fromkeys([shares.argmax(), shares.argmin()])
    report.verdict(
        " ".join(f"Blocks of {names[end]} keep {shares[end]:.0%} of the samples' variance." for end in ends)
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
    for axes, name in ((split, "Dispersion variance"), (error, VARIANCES["estimation_variance"])):
        axes.invert_yaxis()
        label(axes, name, y="Block")
    report.figure(
        figure, "Estimation variance is that of giving a block the grade of a sample at its centre."
    )
    for heading, columns in (("Variances", VARIANCES), ("Mean variograms", MEANS)):
        report.heading(heading)
        report.table(["Block", *columns.values()], zip(names, *(table[key] for key in columns)))
