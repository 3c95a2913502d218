"""jazida:disjunctivekriging"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....algorithms.classification.disjunctive_kriging import DisjunctiveKriging
from ....algorithms.classification.repairs import Repairs
from ....algorithms.data.anamorphosis import Anamorphosis
from ....algorithms.data.distribution import Distribution
from ....algorithms.data.targets import Tile
from ....algorithms.errors import InputError
from ....algorithms.kriging.hermite import HermiteKriging
from ....algorithms.validation.advice import advise_on_count
from ....algorithms.validation.statistics import Comparison
from ...outputs import cross_validation
from ...outputs.estimates import Check, Product, declare_points, write_estimates
from ...outputs.exceedance import declare_exceedance, exceedance_product
from ...outputs.reports import sections
from ...outputs.reports.anamorphosis import add_anamorphosis, add_probabilities
from ...outputs.reports.indicators import LARGE_REPAIR, note_repairs, repair_check
from ...outputs.reports.report import Report
from ...outputs.styles import Ramp
from ...parameters import kinds, model, samples, search, targets, validation, weights
from ...parameters.classes import cutoffs
from ...parameters.samples import Survey
from ...parameters.simulation.gaussian_variable import many_ties, normal_scores, read_model
from ...run import Run
from ...tool import Tool
from ...translation import tr

RASTERS = ["OUTPUT", "EXCEEDANCE", "STD_DEV"]
POLYNOMIALS = 30
CLAMPED = Check(
    lambda results: results["clamped"],
    tr(
        "{count:,} of {total:,} estimates fell outside the samples' range, and were set to its nearest end. This "
        "happens beside extreme samples; a larger nugget lessens it."
    ),
)
DOUBTFUL = tr(
    "At {{count:,}} of {{total:,}} cells or points a probability had to be repaired by more than {size:g}, so it "
    "is doubtful there. Check the model's nugget, and whether the values have a trend."
).format(size=LARGE_REPAIR)


class DisjunctiveKrigingTool(Tool):
    NAME = "disjunctivekriging"
    TITLE = tr("Disjunctive kriging")
    TAGS = tr("probability, exceedance, cutoff, threshold, risk, Hermite, anamorphosis, change of support")
    HELP = (
        tr(
            "Maps the chance that a grade exceeds each cutoff, and its mean, from one variogram: that of its normal "
            "scores. With blocks it gives the chance that a whole block's mean grade is above the cutoff, which "
            "indicator kriging cannot."
        ),
        tr(
            "Each exceedance band runs from 0 to 1. Far from samples the maps return to the survey's histogram, so "
            "use it within one domain, without a strong trend. A model of your own must be that of the normal "
            "scores. The report tests whether the probabilities come true."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        polynomials = tr("More follow the histogram more closely, and take longer.")
        deviation = tr("The typical error for this layout of samples. It does not grow with the local grade.")
        return [
            *samples.declare(),
            *cutoffs.declare(),
            *kinds.advanced(
                kinds.integer(
                    "POLYNOMIALS",
                    tr("Hermite polynomials"),
                    polynomials,
                    POLYNOMIALS,
                    minValue=3,
                    maxValue=100,
                )
            ),
            *weights.declare(),
            *model.declare(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            kinds.raster_output("OUTPUT", tr("Mean grade"), tr("The estimated grade."), by_default=True),
            declare_exceedance(),
            kinds.report_output(
                tr("The anamorphosis, the variogram, and whether the probabilities come true.")
            ),
            kinds.raster_output("STD_DEV", tr("Standard deviation"), deviation),
            declare_points(),
            *cross_validation.declare_outputs(),
            *model.declare_outputs(),
        ]

    def execute(self, run: Run) -> None:
        journal = run.journal
        survey = samples.read(run, labels=[run.text("GROUP_FIELD"), run.text("WEIGHT_FIELD")])
        advise_on_count(survey.name, len(survey.samples), journal)
        where, nearby = targets.read(run, survey, RASTERS), search.read(run, survey)
        groups = validation.read(run, survey)
        with journal.stage(0.0, 0.03):
            declustered = weights.read(run, survey)
            scores, anamorphosis = _transform(run, survey, declustered)
        limits = cutoffs.read(run, survey, anamorphosis.histogram)
        with journal.stage(0.03, 0.15):
            variogram = read_model(run, survey, scores, rescale=True)
        kriging = HermiteKriging(survey.coordinates, variogram, nearby)
        estimator = DisjunctiveKriging(kriging, survey.values, scores, anamorphosis, limits)
        support = _block_support(run, where, kriging, anamorphosis)
        exceedance, repairs = exceedance_product(survey.name, limits), Repairs(len(limits))
        deviation = f"{survey.name} {tr('standard deviation')}"
        products = [
            Product("estimate", "OUTPUT", f"{survey.name} {tr('mean')}", ["estimate"]),
            exceedance,
            Product("std_dev", "STD_DEV", deviation, ["std_dev"], Ramp.UNCERTAINTY),
        ]
        checks = [replace(repair_check(repairs), message=DOUBTFUL), CLAMPED]
        with journal.stage(0.15, 0.85):
            previews = write_estimates(run, where, estimator, products, checks)
        if groups is None:
            note_repairs(repairs, None, journal)
            return
        with journal.stage(0.85, 0.92):
            found = estimator.cross_validate(Tile(survey.coordinates), declustered, groups, journal)
        comparison = Comparison(survey.values, found["estimate"], found["variance"])
        cross_validation.publish(run, survey, comparison, dict(zip(exceedance.fields, found["exceedance"].T)))
        note_repairs(repairs, found, journal)
        if run.wants("REPORT"):
            report = Report(run, tr("Disjunctive kriging of {field}").format(field=survey.name))
            sections.add_maps(report, previews, survey, where)
            sections.add_validation(report, survey, comparison)
            exceeded = survey.values[:, None] > limits
            add_probabilities(report, exceedance.bands, found["exceedance"], exceeded, repairs)
            add_anamorphosis(report, survey.name, anamorphosis, support)
            sections.add_variogram(report, survey.coordinates, scores, variogram, journal)
            report.paragraph(tr("This is the variogram of the normal scores."))
            sections.add_samples(report, survey)
            report.save()


def _transform(run: Run, survey: Survey, declustered: np.ndarray) -> tuple[np.ndarray, Anamorphosis]:
    if np.ptp(survey.values[declustered > 0]) == 0:
        raise InputError(tr("The samples that have a weight above 0 are constant. Check WEIGHT_FIELD."))
    if ties := many_ties(survey):
        message = tr(
            "{count:,} samples equal {value:g}, and their normal scores are ranked by the samples around them. If "
            "they are below a detection limit, only cutoffs from that limit up mean anything."
        )
        run.journal.warn(message.format(**ties))
    histogram = Distribution.of(survey.values, declustered)
    scores = normal_scores(run, survey, declustered).scores
    return scores, Anamorphosis.of(histogram, run.integer("POLYNOMIALS") or POLYNOMIALS)


def _block_support(
    run: Run, where: targets.Targets, kriging: HermiteKriging, anamorphosis: Anamorphosis
) -> float | None:
    if where.block is None:
        return None
    support = kriging.support(where.block)
    kept = (anamorphosis.block_coefficients(support)[1:] ** 2).sum() / anamorphosis.histogram.variance
    message = tr(
        "A probability is the chance that the block's mean grade is above the cutoff. By the discrete Gaussian "
        "model (r = {support:.3f}), blocks have {kept:.0%} of the samples' variance."
    )
    run.journal.note(message.format(support=support, kept=kept))
    return support
