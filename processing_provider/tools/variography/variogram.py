"""jazida:variogram"""

from __future__ import annotations

from ....algorithms.validation.advice import advise_on_model
from ....algorithms.variography.experimental.study import has_height, make_study
from ... import compat
from ...outputs.layers import write_table
from ...outputs.reports import sections, variograms
from ...outputs.reports.report import Report
from ...parameters import kinds, model, samples
from ...parameters.variography import fit, lags, measure
from ...run import Run
from ...tool import Tool
from ...translation import tr


class VariogramTool(Tool):
    NAME = "variogram"
    TITLE = tr("Variogram")
    TAGS = tr(
        "semivariogram, correlogram, covariance, indicator, downhole, fit, model, nugget, range, anisotropy"
    )
    HELP = (
        tr(
            "Shows how samples differ with distance and direction, and fits a model that the kriging tools can "
            "use. With no settings, the model is the one that they would fit by themselves."
        ),
        tr(
            "The nugget is the difference between samples side by side, and the range is the distance beyond "
            "which samples say nothing about each other. In the report, the model should follow the points at "
            "short distances above all. To steer it, set Fit to least squares and choose the lags and directions."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        holes = tr(
            "Adds a variogram of pairs within one hole. A least-squares fit takes its nugget from that."
        )
        table = tr("A row for each direction and lag that has pairs.")
        return [
            *samples.declare(),
            *measure.declare(),
            *lags.declare(),
            *kinds.advanced(kinds.field("HOLE_FIELD", tr("Drillhole field"), holes)),
            *fit.declare(),
            *model.declare_outputs("OUTPUT", by_default=True),
            kinds.layer_output("TABLE", tr("Experimental variogram"), table, compat.TABLE_LAYER),
            kinds.report_output(tr("The variograms and their model.")),
            *fit.declare_outputs(),
        ]

    def execute(self, run: Run) -> None:
        journal, hole_field = run.journal, run.text("HOLE_FIELD")
        survey = samples.read(run, labels=[hole_field])
        chosen = measure.read(run, survey)
        origin = model.origin_of(survey, chosen.transform)
        least_squares = fit.read(run, chosen, origin)
        with journal.stage(0.0, 0.6):
            holes = survey.labels(hole_field) if hole_field else None
            study = make_study(survey.coordinates, survey.values, lags.read(run), chosen, journal, holes)
        if run.wants("TABLE"):
            write_table(run, "TABLE", f"{survey.name} {chosen.name}", variograms.table_columns(study))
            if not run.wants("OUTPUT", "REPORT"):
                return

        found = downhole = None
        with journal.stage(0.6, 0.9):
            if least_squares:
                downhole = least_squares.downhole(study, journal)
                found = least_squares.fit(study, downhole.nugget if downhole else None, journal)
                advise_on_model(survey.name, survey.coordinates, found.model, journal)
            fitted = found.model if found else model.read(run, survey)
        if found and found.parameters and has_height(survey.coordinates) and not study.across:
            journal.warn(
                tr(
                    "No vertical range was fitted, though it is usually the shortest. Set DIRECTIONS to 2 or more."
                )
            )
        model.save(run, fitted, origin, "OUTPUT")
        run.results["AIC"] = found.aic if found else None
        if run.wants("REPORT"):
            report = Report(run, tr("Variogram of {field}").format(field=survey.name))
            variograms.add_study(report, survey, chosen, study, fitted, found, downhole, journal)
            sections.add_samples(report, survey)
            report.save()
