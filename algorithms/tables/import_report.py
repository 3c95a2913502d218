"""The report of an import: where the samples are, and what each field holds."""

from __future__ import annotations

import numpy as np

from ..notation.censoring import NOT_DETECTED, is_mark
from ..notation.lab_cells import Flag, read_text
from ..notation.numbers import quoted
from ..reports.plots import MOST_POINTS, label, panels
from ..reports.report import Report
from .columns import Column
from .importing import SampleTable


def describe_import(report: Report, table: SampleTable, verdict: str) -> None:
    report.verdict(verdict)
    figure, (axes,) = panels(1, columns=1)
    axes.scatter(*table.points[:: 1 + len(table.points) // MOST_POINTS].T, s=9, color="#2a6f97")
    axes.set_aspect("equal", adjustable="datalim")
    axes.ticklabel_format(style="plain", useOffset=False)
    label(axes, "", *(("Longitude", "Latitude") if table.degrees else ("X", "Y")))
    report.figure(figure, "A stray point usually has a mistyped coordinate.")

    methods: dict[str, list[str]] = {}
    for name, column in table.columns.items():
        if column.method:
            methods.setdefault(column.method, []).append(name)
    if methods:
        report.heading("Laboratory methods")
        report.table(["Method", "Fields"], [[method, ", ".join(names)] for method, names in methods.items()])

    report.heading("Numeric fields")
    header = ["Field", "Measured", "Lowest", "Highest", "Below", "Above", NOT_DETECTED]
    report.table(
        [*header, "Empty", "Limits"],
        [
            [name if name.endswith(column.unit) else f"{name} ({column.unit})", *_summary(column)]
            for name, column in table.columns.items()
            if column.is_numeric
        ],
    )
    texts = {
        name: column.values[column.is_filled]
        for name, column in table.columns.items()
        if not column.is_numeric
    }
    if texts:
        report.heading("Text fields")
        report.table(
            ["Field", "Filled", "Values"],
            [[name, len(cells), quoted(cells)] for name, cells in texts.items()],
        )


def _summary(column: Column) -> list[object]:
    measured = column.values[column.is_filled & ~column.is_marked]
    marks = list(filter(is_mark, column.marks[column.is_marked]))
    limits = [mark for mark in marks if read_text(mark)[1] != Flag.NOT_DETECTED]
    return [
        len(measured),
        *((measured.min(), measured.max()) if len(measured) else (np.nan, np.nan)),
        *(sum(mark.startswith(sign) for mark in limits) for sign in "<>"),
        len(marks) - len(limits),
        len(column.values) - len(measured) - len(marks),
        " ".join(sorted(set(limits))[:5]) or column.limit,
    ]
