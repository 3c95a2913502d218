"""jazida:validateestimate"""

from __future__ import annotations

from itertools import chain

import numpy as np
from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from ....algorithms.checks import Outcome, not_checked, record
from ....algorithms.validation.findings import conclusion, examine, examine_closure, find_other_ground
from ... import compat
from ...outputs.layers import write_table
from ...outputs.reports.audits import add_audits, summary_table, swath_table
from ...outputs.reports.report import Report
from ...parameters import kinds, samples
from ...parameters.resources import audited
from ...run import Run
from ...tool import Tool
from ...translation import tr

NUMBERS = {
    "MEAN": tr("Mean of the first estimate"),
    "NEAREST_MEAN": tr("Its nearest-sample mean"),
    "DECLUSTERED_MEAN": tr("Its samples' declustered mean"),
    "BIAS": tr("Largest bias against the nearest samples (%)"),
    "OUT_OF_RANGE": tr("Estimates outside the samples' range"),
    "NEGATIVE": tr("Negative estimates"),
    "CLOSURE_GAP": tr("Largest gap between the parts' sum and the total"),
    "FAULTS": tr("Faults found"),
    "UNCHECKED": tr("Checks that could not run"),
}


class ValidateEstimateTool(Tool):
    NAME = "validateestimate"
    TITLE = tr("Validate an estimate")
    TAGS = tr("validation, swath plot, drift plot, nearest neighbour, bias, closure, block model, compare")
    HELP = (
        tr(
            "Checks finished maps or block models against the samples that they came from: the mean, swaths "
            "along each axis, the histogram, cells out of range or negative, and whether parts sum to their "
            "whole. Give several estimates to see them side by side, such as kriging and a raster of "
            "realizations, whose mean (E-type) is checked."
        ),
        tr(
            "The reference gives each cell its nearest sample's value. That is noisy, but neither smoothed nor "
            "swayed by clustering, so a sound estimate follows it on average. Passing does not show that single "
            "cells are accurate: cross-validation does that."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        fields = kinds.fields("FIELDS", tr("Fields"), tr("The variables that were estimated."), required=True)
        tolerance = tr(
            "How far the mean may be from the nearest-sample model's. A swath may be twice as far."
        )
        summary = tr("A row for each estimate: its means, range, counts of doubtful cells, and faults.")
        swaths = tr("A row for each estimate, axis and swath.")
        return [
            *samples.declare(fields),
            *audited.declare(),
            *kinds.advanced(kinds.number("TOLERANCE", tr("Tolerated bias (%)"), tolerance, 5, minValue=0)),
            kinds.layer_output(
                "OUTPUT", tr("Validation table"), summary, compat.TABLE_LAYER, by_default=True
            ),
            kinds.layer_output("OUTPUT_SWATHS", tr("Swath table"), swaths, compat.TABLE_LAYER),
            kinds.report_output(tr("The verdict, the means, swath plots and histograms.")),
            QgsProcessingOutputString("VERDICT", tr("Verdict")),
            *(QgsProcessingOutputNumber(name, title) for name, title in NUMBERS.items()),
        ]

    def execute(self, run: Run) -> None:
        fields = run.fields("FIELDS") or [run.required_text("FIELDS")]
        with run.journal.stage(0.05, 0.9), run.journal.gathering(fields):
            estimates, closures, unchecked = audited.read(run, fields)
        tolerance = (run.number("TOLERANCE") or 0) / 100
        examined = [examine(each.name, each.audit, tolerance, each.weighting) for each in estimates]
        table = summary_table(estimates, examined)
        checked = [*chain(*examined), *(examine_closure(*each) for each in closures.items())]
        findings = [*(finding for finding, _ in checked), *unchecked]
        warnings = [f"{finding.subject}: {fault}" for finding, faults in checked for fault in faults]
        for warning in warnings:
            run.journal.warn(warning)
        for each in estimates:
            if not each.weighting.is_lacking and (caution := find_other_ground(each.audit, tolerance)):
                run.journal.warn(f"{each.name}: {caution}")
        verdict = conclusion(findings)
        run.journal.note(verdict)
        record(run.journal, *findings)
        biases = table["bias_pct"][np.isfinite(table["bias_pct"])].tolist()
        run.results.update(
            VERDICT=" ".join(filter(None, [verdict, not_checked(findings), *warnings])),
            MEAN=float(table["mean"][0]),
            NEAREST_MEAN=float(table["nearest"][0]),
            DECLUSTERED_MEAN=float(table["declust"][0]),
            BIAS=max(biases, key=abs, default=None),
            OUT_OF_RANGE=int((table["below"] + table["above"]).sum()),
            NEGATIVE=int(table["negative"].sum()),
            CLOSURE_GAP=max((abs(closure.worst) for closure in closures.values()), default=None),
            FAULTS=len(warnings),
            UNCHECKED=sum(each.outcome is Outcome.NOT_RUN for each in findings),
        )
        title = tr("Validation of {fields}").format(fields=", ".join(fields))
        if run.wants("OUTPUT"):
            write_table(run, "OUTPUT", title, table)
        if run.wants("OUTPUT_SWATHS"):
            write_table(run, "OUTPUT_SWATHS", tr("Swaths"), swath_table(estimates))
        if run.wants("REPORT"):
            report = Report(run, title)
            report.verdict(verdict)
            add_audits(report, estimates, table, closures, tolerance)
            report.save()
