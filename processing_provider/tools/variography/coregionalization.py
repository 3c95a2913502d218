"""jazida:coregionalization"""

from __future__ import annotations

from ....algorithms.errors import InputError
from ....algorithms.kriging.regression import count_redundant
from ...outputs.reports.coregionalization import add_coregionalization
from ...outputs.reports.report import Report
from ...parameters import drift, kinds, model, samples
from ...parameters.kriging import coregionalization, secondaries
from ...run import Run
from ...tool import Tool
from ...translation import tr


class CoregionalizationTool(Tool):
    NAME = "coregionalization"
    TITLE = tr("Coregionalization")
    TAGS = tr("cross-variogram, multivariate, linear model, LMC, intrinsic, cokriging, correlation, fit")
    HELP = (
        tr(
            "Shows how several variables vary together with distance, and fits one model to them all, for "
            "cokriging. They need not be measured at the same sites. The first field is fitted most closely."
        ),
        tr(
            "In the report, each variable's variogram is on the diagonal, with the cross-variograms below. A "
            "secondary variable helps most when its cross-variogram with the primary lies near the dashed limit "
            "at short distances."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        fields = tr("The variables, the most important first. Any may be blank in some rows.")
        return [
            *samples.declare(kinds.fields("FIELDS", tr("Fields"), fields, required=True)),
            *secondaries.declare(),
            *kinds.advanced(*drift.declare()),
            *coregionalization.declare(),
            *model.declare_outputs("OUTPUT", by_default=True),
            kinds.report_output(tr("The direct and cross variograms, and their model.")),
        ]

    def execute(self, run: Run) -> None:
        table = secondaries.read(run, run.fields("FIELDS") or [run.required_text("FIELDS")])
        if len(table.names) < 2:
            raise InputError(tr("Choose at least two variables. For one, use the Variogram tool."))
        drift.note_redundant(run, count_redundant(table.variables.drift))
        with run.journal.stage(0.0, 0.7):
            fitted = coregionalization.read(run, table, "OUTPUT")
        if run.wants("REPORT"):
            report = Report(run, tr("Coregionalization of {fields}").format(fields=", ".join(table.names)))
            closest = 1 + abs(fitted.correlations[0, 1:]).argmax()
            verdict = tr("{field} is most closely linked to {other}, with a correlation of {value:.2f}.")
            report.verdict(
                verdict.format(
                    field=table.names[0], other=table.names[closest], value=fitted.correlations[0, closest]
                )
            )
            add_coregionalization(report, table, fitted, run.journal)
            report.save()
