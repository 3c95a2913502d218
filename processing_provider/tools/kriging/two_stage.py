"""jazida:twostagekriging"""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ....algorithms.classification.cutoffs import grade_class_names
from ....algorithms.kriging.two_stage import Evidence, Recipe, TwoStageKriging, validate_two_stage
from ....algorithms.validation.advice import advise_on_model, advise_on_values, verdict
from ....algorithms.validation.contest import Contest
from ....algorithms.validation.cross_validation import REFIT_FOLDS, holdout_groups
from ....algorithms.validation.statistics import Comparison
from ...outputs import cross_validation, results
from ...outputs.estimates import Product, write_estimates
from ...outputs.reports import sections
from ...outputs.reports.contest import add_contest, outcome
from ...outputs.reports.factor_planes import add_correspondence
from ...outputs.reports.report import Report
from ...outputs.styles import Ramp
from ...parameters import kinds, model, samples, search, targets, validation
from ...parameters.kriging import stages
from ...parameters.samples import Survey
from ...run import Run
from ...tool import Tool
from ...translation import tr


class TwoStageKrigingTool(Tool):
    NAME = "twostagekriging"
    TITLE = tr("Two-stage kriging")
    TAGS = tr("kriging, auxiliary, lithology, logging, categories, external drift, synthetic index, estimate")
    HELP = (
        tr(
            "Maps a grade with the help of what else was logged, such as rock type, colour or alteration. Those "
            "fields become indices, the indices give the chances of low, middle and high grade, and the chances "
            "guide the kriging of the grade."
        ),
        tr(
            "It gains most when the assays are erratic and the geology controls the grade, or when rasters give the "
            "indices everywhere. Often it gains nothing. The report tests it against ordinary kriging on the same "
            "held-out samples: read that before you use the map."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        field = kinds.field(
            "FIELD", tr("Grade"), tr("A text field may hold numbers such as 1,5 or <0.5."), required=True
        )
        declarations = [
            *samples.declare(field, *stages.declare()),
            *model.declare(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            *(each for each in results.declare() if not each.name().startswith("DIAGNOSTIC")),
            kinds.raster_output(
                "PROBABILITIES",
                tr("Class probabilities"),
                tr("A band for each grade class, from low to high."),
            ),
            *cross_validation.declare_outputs(),
            QgsProcessingOutputNumber(
                "ORDINARY_MEAN_SQUARED_ERROR", tr("Ordinary kriging's mean squared error")
            ),
            QgsProcessingOutputNumber("P_VALUE", tr("p-value of the difference from ordinary kriging")),
            *model.declare_outputs(),
        ]
        folds = next(each for each in declarations if each.name() == "FOLDS")
        folds.setHelp(tr("Everything is fitted again for each fold, so more take longer. Blank: five."))
        return declarations

    def execute(self, run: Run) -> None:
        survey, evidence, covariates = stages.read_evidence(run)
        advise_on_values(survey.name, survey.values, run.journal)
        places = targets.read(run, survey, ["OUTPUT", "VARIANCE", "PROBABILITIES"], covariates)
        recipe, folds = stages.read_recipe(run, survey), _folds(run, survey)
        share = 1.0 if folds is None else 0.55
        with run.journal.stage(0.0, 0.2 * share):
            estimator = TwoStageKriging(evidence, recipe, run.journal)
        stages.check(estimator)
        advise_on_model(survey.name, survey.coordinates, estimator.model, run.journal)
        model.save(run, estimator.model, model.origin_of(survey))
        classes = grade_class_names(survey.name, estimator.cutoffs)
        run.journal.note(tr("The grade classes are: {classes}.").format(classes="; ".join(classes)))
        with run.journal.stage(0.2 * share, share):
            products = _products(run, survey, classes)
            previews = write_estimates(run, places, estimator, products, results.range_checks(survey))
        if folds is None:
            return
        with run.journal.stage(share, 0.95):
            contest = _validate(run, survey, evidence, recipe, folds)
        if run.wants("REPORT"):
            report = Report(run, tr("Two-stage kriging of {field}").format(field=survey.name))
            report.verdict(outcome(contest, run.journal))
            report.verdict(verdict(survey.name, contest.challenger.statistics(), len(survey.samples)))
            sections.add_maps(report, previews[:2], survey, places)
            add_contest(report, contest)
            if estimator.analysis:
                add_correspondence(report, estimator.analysis)
            sections.add_variogram(report, survey.coordinates, survey.values, estimator.model, run.journal)
            sections.add_samples(report, survey)
            report.save()


def _products(run: Run, survey: Survey, classes: list[str]) -> list[Product]:
    title = tr("{field} class probabilities").format(field=survey.name)
    fields = [f"p_class_{number + 1}" for number in range(len(classes))]
    probabilities = Product("probabilities", "PROBABILITIES", title, fields, Ramp.PROBABILITY, classes)
    return [*results.products(run, survey), probabilities]


def _folds(run: Run, survey: Survey) -> np.ndarray | None:
    folds = validation.read(run, survey, REFIT_FOLDS)
    if folds is not None:
        run.journal.note(
            tr(
                "For each fold, the indices, cutoffs and models are fitted again without it, and so is ordinary "
                "kriging. FOLDS sets their number; the groups of GROUP_FIELD stay whole."
            )
        )
        if run.given("INDEX_RASTERS"):
            run.journal.note(
                tr("INDEX_RASTERS are used whole. If these samples made them, the validation flatters.")
            )
    return folds


def _validate(run: Run, survey: Survey, evidence: Evidence, recipe: Recipe, folds: np.ndarray) -> Contest:
    found = validate_two_stage(evidence, recipe, folds, run.journal)
    two_stage = Comparison(survey.values, found["estimate"], found["variance"])
    ordinary = Comparison(survey.values, found["ordinary_estimate"], found["ordinary_variance"])
    cross_validation.publish(run, survey, two_stage, {"ordinary": ordinary.estimate, "fold": folds + 1})
    field = run.text("GROUP_FIELD")
    contest = Contest.of(
        two_stage, ordinary, holdout_groups(len(folds), survey.labels(field) if field else None)
    )
    error = contest.baseline.statistics()["mean_squared_error"]
    run.results.update(
        ORDINARY_MEAN_SQUARED_ERROR=None if np.isnan(error) else error, P_VALUE=contest.p_value
    )
    say = run.journal.warn if contest.is_decisive and contest.gain < 0 else run.journal.note
    say(outcome(contest, run.journal))
    return contest
