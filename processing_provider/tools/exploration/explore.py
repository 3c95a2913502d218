"""jazida:explore"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....algorithms.data.declustering import declustering_weights
from ....algorithms.data.moments import moments, varies
from ....algorithms.exploration.description import quartiles, weighted_mean
from ... import compat
from ...outputs.layers import write_table
from ...outputs.reports import exploration
from ...outputs.reports.report import Report
from ...parameters import elements, kinds, weights
from ...parameters.elements import Element
from ...parameters.samples import Survey
from ...run import Run
from ...tool import Tool
from ...translation import tr

_MEANS = {
    "count": tr("Samples"),
    "censored": tr("Share censored"),
    "mean": tr("Mean"),
    "weighted": tr("Weighted mean"),
    "declust": tr("Declustered mean"),
    "variance": tr("Variance"),
    "cv": tr("Coefficient of variation"),
}
_SHAPE = {
    "minimum": tr("Lowest"),
    "q1": tr("Lower quartile"),
    "median": tr("Median"),
    "q3": tr("Upper quartile"),
    "maximum": tr("Highest"),
    "skewness": tr("Skewness"),
    "kurtosis": tr("Excess kurtosis"),
}


class ExploreTool(Tool):
    NAME = "explore"
    TITLE = tr("Explore samples")
    TAGS = tr("statistics, summary, histogram, probability plot, correlation, variogram cloud, EDA, describe")
    HELP = (
        tr(
            "A first look at one field or at dozens, before any map: statistics, histograms, probability plots, "
            "sample maps, correlations and variograms."
        ),
        tr(
            "Distrust the statistics of a field that is much censored. A declustered mean far from the plain one "
            "means that rich or poor ground was sampled most. Fields with like correlations and like variograms "
            "probably share a cause."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        return [
            *elements.declare(tr("Blank: every numeric field. A text field may hold numbers such as <0.5.")),
            kinds.field(
                "WEIGHT_FIELD", tr("Weights"), tr("For the weighted mean: a length, a thickness or a mass.")
            ),
            kinds.report_output(tr("The statistics and all the plots.")),
            kinds.layer_output("TABLE", tr("Statistics"), tr("A row for each field."), compat.TABLE_LAYER),
        ]

    def execute(self, run: Run) -> None:
        survey, fields = elements.read(run, [run.text("WEIGHT_FIELD")], elements.numeric_fields(run))
        table = _statistics(run, survey, list(fields.values()))
        varied = [field for field in fields.values() if varies(field.values)]
        if idle := [name for name, field in fields.items() if not varies(field.values)]:
            run.journal.warn(
                tr("Constant or empty, so not plotted: {fields}.").format(fields=", ".join(idle))
            )
        if run.wants("TABLE"):
            write_table(run, "TABLE", tr("Statistics"), table)
        if run.wants("REPORT"):
            _write_report(run, survey, table, varied)


def _statistics(run: Run, survey: Survey, fields: Sequence[Element]) -> dict[str, np.ndarray]:
    given = weights.read(run, survey) if run.text("WEIGHT_FIELD") else np.zeros(len(survey.samples))
    declustered: dict[bytes, np.ndarray] = {}  # fields measured at the same samples share their weights
    rows = []
    for field in fields:
        values, pattern = field.values, field.known.tobytes()
        equal = np.ones(len(values))
        if pattern not in declustered:
            declustered[pattern] = (
                declustering_weights(field.coordinates, run.journal) if len(values) > 2 else equal
            )
        rows.append(
            {
                "field": field.name,
                "count": len(values),
                "censored": field.censored_share,
                "mean": weighted_mean(values, equal),
                "weighted": weighted_mean(values, given[field.known]),
                "declust": weighted_mean(values, declustered[pattern]),
                **moments(values),
                **quartiles(values),
            }
        )
    return {
        name: np.array([row[name] for row in rows], object if name == "field" else None) for name in rows[0]
    }


def _write_report(run: Run, survey: Survey, table: dict[str, np.ndarray], varied: Sequence[Element]) -> None:
    report = Report(run, tr("A first look at {count:,} samples").format(count=len(survey.samples)))
    report.heading(tr("Statistics"))
    for labels in (_MEANS, _SHAPE):
        shown = [name for name in labels if not np.isnan(table[name]).all()]
        rows = zip(table["field"], *(table[name] for name in shown))
        report.table([tr("Field"), *(labels[name] for name in shown)], rows)
    if varied:
        exploration.add_distributions(report, varied)
        exploration.add_maps(report, varied)
        if len(varied) > 1:
            names = [field.name for field in varied]
            columns = [survey.samples.names.index(name) for name in names]
            exploration.add_correlations(report, names, survey.samples.values[:, columns])
        with run.journal.stage(0.5, 0.9):
            exploration.add_variograms(report, varied, survey.coordinates, run.journal)
    report.save()
