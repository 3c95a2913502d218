"""The report of a grade-tonnage table: one curve, or the spread of many realizations' curves."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ....algorithms.data.numbers import rounded
from ....algorithms.simulation.summaries import can_show_spread
from ....algorithms.validation.grade_tonnage import PERCENTILES
from ...translation import tr
from .plots import COLOURS, label, panels
from .report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Table = dict[str, np.ndarray]


def add_curves(report: Report, table: Table, curves: Table, unit: str) -> None:
    if table["tonnes"][0]:
        verdict = tr(
            "At or above a cutoff of {cutoff:.4g}, {blocks:,} blocks hold {mass} t at a mean grade of "
            "{grade:.4g} ({unit}), with {amount} t of metal."
        )
        first = {key: column[0] for key, column in table.items()}
        report.verdict(
            verdict.format(**first, unit=unit, mass=_amount(first["tonnes"]), amount=_amount(first["metal"]))
        )
    report.figure(
        _curves(table, curves, unit),
        tr("Dots are the table's cutoffs. A block whose grade equals the cutoff counts as above it."),
    )
    grade = tr("Mean grade ({unit})").format(unit=unit)
    header = [tr("Cutoff"), tr("Blocks"), tr("Volume (m³)"), tr("Tonnes"), grade, tr("Metal (t)")]
    report.table(header, zip(*table.values()))


def add_risk_curves(report: Report, table: Table, curves: Table, unit: str, count: int) -> None:
    # The lowest cutoff often takes in every block, and then its tonnes have no risk to tell.
    row = int(np.abs(table["tonnes"] - curves["tonnes"][0] / 2).argmin())
    verdict = tr(
        "At or above a cutoff of {cutoff:.4g} ({unit}), the median of {count:,} realizations is {tonnes_p50} t, "
        "and 80% of them give {tonnes_p10} to {tonnes_p90} t. The median metal is {metal_p50} t, and 80% give "
        "{metal_p10} to {metal_p90} t."
    )
    if not can_show_spread(count, report.journal):
        verdict = tr(
            "At or above a cutoff of {cutoff:.4g} ({unit}), the median of {count:,} realizations is {tonnes_p50} t, "
            "with {metal_p50} t of metal."
        )
    amounts = {key: _amount(column[row]) for key, column in table.items() if key != "cutoff"}
    report.verdict(verdict.format(**amounts, cutoff=table["cutoff"][row], unit=unit, count=count))
    caption = tr("The line is P50, and the band runs from P10 to P90. Dots are the table's cutoffs.")
    report.figure(_curves(table, curves, unit), caption)
    report.paragraph(
        tr(
            "P10 is the low case: 10% of the realizations give less. (Petroleum reserves are named the other way "
            "round.) Tonnes, grade and metal are each ranked by themselves, so the three do not multiply out. "
            "The spread leaves out any doubt about the variogram, the histogram and the domain."
        )
    )
    titles = {"tonnes": tr("Tonnes"), "grade": tr("Grade"), "metal": tr("Metal (t)")}
    columns = {
        f"{key}_{name}": f"{title} {name.upper()}" for key, title in titles.items() for name in PERCENTILES
    }
    report.table([tr("Cutoff"), *columns.values()], zip(table["cutoff"], *(table[key] for key in columns)))


def _amount(tonnes: float) -> str:
    """Four digits: more would claim a precision that no estimate has."""
    if tonnes >= 1e6:
        return tr("{amount:,g} million").format(amount=rounded(tonnes / 1e6))
    return f"{rounded(tonnes):,g}"


def _curves(table: Table, curves: Table, unit: str) -> Figure:
    figure, plots = panels(3, columns=3, height=3.4)
    titles = {"tonnes": tr("Tonnes"), "grade": tr("Mean grade"), "metal": tr("Metal")}
    for axes, (key, title), colour in zip(plots, titles.items(), COLOURS):
        scale, name = (
            (1e6, "Mt") if curves[key][0] >= 2e6 else (1e3, "kt") if curves[key][0] >= 2e3 else (1, "t")
        )
        scale, name = (1, unit) if key == "grade" else (scale, name)
        if f"{key}_p50" in curves:
            low, high = curves[f"{key}_p10"] / scale, curves[f"{key}_p90"] / scale
            axes.fill_between(curves["cutoff"], low, high, color=colour, alpha=0.3, lw=0)
        middle = f"{key}_p50" if f"{key}_p50" in curves else key
        axes.plot(curves["cutoff"], curves[middle] / scale, color=colour, lw=1)
        axes.plot(table["cutoff"], table[middle] / scale, "o", color=colour, ms=3)
        axes.grid(alpha=0.25)
        label(axes, title, tr("Cutoff ({unit})").format(unit=unit), name)
    return figure
