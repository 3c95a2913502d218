"""What the report of factorial kriging says of the scales and their factors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..reports import plots
from ..reports.report import Report
from ..variography.coregionalization import Coregionalization
from .factorial import Factor
from .factorial_maps import term_names


def add_scales(report: Report, names: Sequence[str], model: Coregionalization, local: np.ndarray) -> None:
    report.heading("Scales")
    report.paragraph(
        "Each component's share of the model's sill, in %. The background has the local mean too."
    )
    shares = (100 * np.einsum("svv->sv", model.sills) / model.covariance.diagonal()).round(1)
    places = ["Neither map", *("Anomaly" if is_local else "Background" for is_local in local)]
    rows = ([term, place, *row] for term, place, row in zip(term_names(model), places, shares))
    report.table(["Component", "Goes to", *names], rows)


def add_factors(
    report: Report, names: Sequence[str], model: Coregionalization, factors: Sequence[Factor]
) -> None:
    report.heading("Factors")
    terms, used = term_names(model), sorted({factor.structure for factor in factors})
    figure, panels = plots.panels(len(used), height=2.8)
    for axes, structure in zip(panels, used):
        leading = [factor for factor in factors if factor.structure == structure][:2]
        for k, factor in enumerate(leading):
            label = f"Factor {factor.number}, {factor.share:.0%}"
            axes.bar(
                np.arange(len(names)) + 0.4 * k, factor.loadings, 0.4, color=plots.COLOURS[k], label=label
            )
        axes.set_xticks(np.arange(len(names)) + 0.2 * (len(leading) - 1))
        axes.set_xticklabels([plots.literal(name) for name in names], rotation=20)
        axes.axhline(0, color="black", lw=0.6)
        axes.legend(fontsize=8)
        plots.label(axes, terms[structure], y="Loading")
    caption = (
        "A loading is the standard deviations by which a variable rises with one unit of the factor. Variables "
        "with large loadings of one sign go together at that scale. Factors under 1% of their scale are left out."
    )
    report.figure(figure, caption)
    total = sum(factor.loadings @ factor.loadings for factor in factors)
    rows = []
    for factor in factors:
        shares = np.round([100 * factor.share, 100 * factor.loadings @ factor.loadings / total], 1)
        rows.append([terms[factor.structure], factor.number, *shares, *factor.loadings.round(2)])
    report.table(["Component", "Factor", "% of its scale", "% of all", *names], rows)
