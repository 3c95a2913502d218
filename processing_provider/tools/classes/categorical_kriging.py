"""jazida:categoricalkriging"""

from __future__ import annotations

import numpy as np

from ....algorithms.classification.categorical_kriging import CategoricalKriging
from ....algorithms.classification.local_distributions import Interpolation, WithinClasses
from ....algorithms.classification.repairs import Repairs
from ....algorithms.data.distribution import Distribution
from ....algorithms.data.targets import Tile
from ....algorithms.validation.advice import advise_on_count
from ....algorithms.validation.contingency import ClassComparison
from ....algorithms.validation.cross_validation import cross_validate
from ...inputs.raster_format import class_metadata
from ...outputs import cross_validation
from ...outputs.estimates import Product, declare_points, write_estimates
from ...outputs.reports import sections
from ...outputs.reports.indicators import (
    add_class_validation,
    add_repairs,
    add_variograms,
    note_repairs,
    repair_check,
)
from ...outputs.reports.report import Report
from ...outputs.styles import Ramp
from ...parameters import kinds, model, search, targets, validation, weights
from ...parameters.classes import categories, indicators
from ...run import Run
from ...tool import Tool
from ...translation import tr

BLOCKS = tr(
    "With blocks, a probability is the share of the block's ground that the class is expected to fill."
)


class CategoricalKrigingTool(Tool):
    NAME = "categoricalkriging"
    TITLE = tr("Categorical kriging")
    TAGS = tr("class, category, lithology, rock type, facies, domain, probability, indicator, shares")
    HELP = (
        tr(
            "Maps the probability of each class, such as a rock type. Classes come from a field of names or codes, "
            "from a share field for each class, or from a grade and its cutoffs."
        ),
        tr(
            "The result has a band for each class, and the bands sum to 1. Taking the likeliest class everywhere "
            "shrinks the rare ones: give the result to 'Dynamic classification' for a map in true proportions. "
            "The report shows which classes are mistaken for which."
        ),
        BLOCKS,
    )

    def declare(self) -> list[kinds.Declaration]:
        return [
            *categories.declare(),
            *weights.declare(),
            *model.declare(),
            *indicators.declare_models([tr("One for each class"), tr("The main class's for all")], default=0),
            *indicators.declare_kriging(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            kinds.raster_output("OUTPUT", tr("Probabilities"), tr("A band for each class."), by_default=True),
            kinds.report_output(
                tr("The classes, their variograms, and how well left-out samples are classed.")
            ),
            declare_points(),
            *cross_validation.declare_class_outputs(),
            *model.declare_outputs(),
        ]

    def execute(self, run: Run) -> None:
        classes = categories.read(run, labels=[run.text("GROUP_FIELD"), run.text("WEIGHT_FIELD")])
        journal, survey = run.journal, classes.survey
        advise_on_count(classes.title, len(survey.samples), journal)
        where, nearby = targets.read(run, survey, ["OUTPUT"]), search.read(run, survey)
        groups = validation.read(run, survey)
        with journal.stage(0.0, 0.03):
            declustered = weights.read(run, survey)
        with journal.stage(0.03, 0.15):
            coded = indicators.read(
                run, survey, classes.title, classes.names, classes.shares, declustered, classes.most_even
            )
        estimator = CategoricalKriging(indicators.read_kriging(run, survey, coded, nearby), coded.means)
        title = tr("{field} probabilities").format(field=classes.title)
        product = Product(
            "probabilities",
            "OUTPUT",
            title,
            classes.fields,
            Ramp.PROBABILITY,
            classes.names,
            class_metadata(classes.names, coded.means),
            shown=np.argsort(-coded.means, kind="stable").tolist(),  # the commonest first
        )
        if where.has_blocks:
            journal.note(BLOCKS)
        repairs = Repairs(len(classes.names))
        with journal.stage(0.15, 0.85):
            previews = write_estimates(run, where, estimator, [product], [repair_check(repairs)])
        if groups is None:
            note_repairs(repairs, None, journal)
            return
        with journal.stage(0.85, 0.92):
            validated = cross_validate(estimator, Tile(survey.coordinates), groups, journal)
            comparison = ClassComparison(classes.shares, validated["probabilities"])
            if classes.grades is not None and classes.cutoffs is not None:
                histogram = Distribution.of(classes.grades, declustered)
                means = WithinClasses(histogram, classes.cutoffs, Interpolation.HISTOGRAM).means
                comparison = comparison.with_grades(means, classes.cutoffs)
            cross_validation.publish_classes(run, classes, comparison)
        note_repairs(repairs, validated, journal)
        if run.wants("REPORT"):
            report = Report(run, tr("Categorical kriging of {field}").format(field=classes.title))
            with journal.stage(0.92, 1.0):
                sections.add_maps(report, previews, survey, where)
                add_class_validation(report, classes, comparison)
                add_repairs(
                    report, coded, repairs, tr("Kriged shares are clipped, and rescaled to sum to 1.")
                )
                add_variograms(report, survey.coordinates, coded, journal)
            report.save()
