"""jazida:validateestimate"""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from ....algorithms.validation.findings import closure_faults, find_faults, find_other_ground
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
        survey = samples.read(run, fields, labels=[run.text("WEIGHT_FIELD")])
        with run.journal.stage(0.05, 0.9):
            estimates, closures = audited.read(run, survey)
        tolerance = (run.number("TOLERANCE") or 0) / 100
        faults = {each.name: find_faults(each.audit, tolerance) for each in estimates}
        table = {**summary_table(estimates), "faults": np.array([len(found) for found in faults.values()])}
        faults |= {name: closure_faults(closure) for name, closure in closures.items()}
        warnings = [f"{name}: {fault}" for name, found in faults.items() for fault in found]
        for warning in warnings:
            run.journal.warn(warning)
        for each in estimates:
            if caution := find_other_ground(each.audit, tolerance):
                run.journal.warn(f"{each.name}: {caution}")
        verdict = _verdict(faults, [each.name for each in estimates], list(closures))
        run.journal.note(verdict)
        biases = table["bias_pct"][np.isfinite(table["bias_pct"])].tolist()
        run.results.update(
            VERDICT=" ".join([verdict, *warnings]),
            MEAN=float(table["mean"][0]),
            NEAREST_MEAN=float(table["nearest"][0]),
            DECLUSTERED_MEAN=float(table["declust"][0]),
            BIAS=max(biases, key=abs, default=None),
            OUT_OF_RANGE=int((table["below"] + table["above"]).sum()),
            NEGATIVE=int(table["negative"].sum()),
            CLOSURE_GAP=max((abs(closure.worst) for closure in closures.values()), default=None),
            FAULTS=len(warnings),
        )
        title = tr("Validation of {fields}").format(fields=", ".join(fields))
        if run.wants("OUTPUT"):
            write_table(run, "OUTPUT", title, table)
        if run.wants("OUTPUT_SWATHS"):
            write_table(run, "OUTPUT_SWATHS", tr("Swaths"), swath_table(estimates))
        if run.wants("REPORT"):
            report = Report(run, title)
            report.verdict(verdict)
            add_audits(report, estimates, closures, tolerance)
            report.save()


def _verdict(faults: dict[str, list[str]], estimates: list[str], wholes: list[str]) -> str:
    groups = {
        tr("Look into {names} before use."): [name for name, found in faults.items() if found],
        tr("No fault was found in the mean, swaths or range of {names}."): [
            name for name in estimates if not faults[name]
        ],
        tr("The parts of {names} close in every cell."): [name for name in wholes if not faults[name]],
    }
    return " ".join(text.format(names=", ".join(names)) for text, names in groups.items() if names)
