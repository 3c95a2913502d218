"""jazida:indicatorkriging"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....algorithms.classification import cutoffs as cutting
from ....algorithms.classification.indicator_kriging import IndicatorKriging
from ....algorithms.classification.local_distributions import Interpolation, WithinClasses
from ....algorithms.classification.repairs import Repairs
from ....algorithms.data.distribution import Distribution
from ....algorithms.data.targets import Tile
from ....algorithms.validation.advice import advise_on_count
from ....algorithms.validation.intervals import ENDS, IntervalComparison, advise_on_intervals
from ....algorithms.validation.skill import judge_skills
from ...outputs import cross_validation
from ...outputs.estimates import Product, Results, declare_points, write_estimates
from ...outputs.exceedance import declare_exceedance, events, exceedance_product, numbered_fields
from ...outputs.reports import sections
from ...outputs.reports.indicators import (
    add_accuracy,
    add_repairs,
    add_variograms,
    note_repairs,
    repair_check,
)
from ...outputs.reports.report import Report
from ...outputs.styles import Ramp
from ...parameters import kinds, model, samples, search, targets, validation, weights
from ...parameters.classes import cutoffs as limits, indicators
from ...parameters.samples import Survey
from ...run import Run
from ...tool import Tool
from ...translation import tr

RASTERS = ["OUTPUT", "EXCEEDANCE", "MEDIAN", "STD_DEV", "IQR", "QUANTILES"]
BLOCKS = tr(
    "With blocks, a probability is the expected share of the block's ground above the cutoff, not the chance that "
    "its mean grade is above it. The mean is the block's; spreads and quantiles are those of points within it."
)


class IndicatorKrigingTool(Tool):
    NAME = "indicatorkriging"
    TITLE = tr("Indicator kriging")
    TAGS = tr("probability, exceedance, cutoff, threshold, risk, quantile, skewed, multiple indicator, MIK")
    HELP = (
        tr(
            "Maps the chance that a grade exceeds each cutoff, and from those chances its mean, median, spread and "
            "quantiles. Use it for skewed grades, or when the question is whether a limit is passed."
        ),
        tr(
            "Each exceedance band runs from 0 to 1. The mean and quantiles need cutoffs over the whole range of "
            "values: with only one or two, use the exceedance maps alone. The report tests each of those, and "
            "whether the intervals hold as many samples as they claim."
        ),
        BLOCKS,
    )

    def declare(self) -> list[kinds.Declaration]:
        return [
            *samples.declare(),
            *_declare_distribution(),
            *weights.declare(),
            *model.declare(),
            *indicators.declare_models([tr("One for each cutoff"), tr("The median's for all")], default=1),
            *indicators.declare_kriging(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            *_declare_results(),
            *cross_validation.declare_outputs(),
            *model.declare_outputs(),
        ]

    def execute(self, run: Run) -> None:
        journal, probabilities = run.journal, run.probabilities("PROBABILITIES")
        survey = samples.read(run, labels=[run.text("GROUP_FIELD"), run.text("WEIGHT_FIELD")])
        advise_on_count(survey.name, len(survey.samples), journal)
        where, nearby = targets.read(run, survey, RASTERS), search.read(run, survey)
        groups = validation.read(run, survey)
        with journal.stage(0.0, 0.03):
            declustered = weights.read(run, survey)
        histogram = Distribution.of(survey.values, declustered)
        cutoffs = limits.read(run, survey, histogram)
        if run.numbers("CUTOFFS"):
            cutting.advise_on_cutoffs(cutoffs, histogram, journal)
        names = [f"{survey.name} ≤ {label}" for label in cutting.number_labels(cutoffs)]
        table = cutting.indicators(survey.values, cutoffs)
        median = cutting.median_indicator(survey.values, histogram)
        with journal.stage(0.03, 0.15):
            coded = indicators.read(run, survey, survey.name, names, table, declustered, median)
        products, repairs = _products(run, survey.name, cutoffs, probabilities), Repairs(len(cutoffs))
        estimator = IndicatorKriging(
            indicators.read_kriging(run, survey, coded, nearby),
            survey.values,
            WithinClasses(histogram, cutoffs, Interpolation(run.choice("INTERPOLATION"))),
            [product.key for product in products],
            probabilities,
        )
        if where.has_blocks:
            journal.note(BLOCKS)
        with journal.stage(0.15, 0.85):
            previews = write_estimates(run, where, estimator, products, [repair_check(repairs)])
        with journal.stage(0.85, 0.92):
            validated, comparison = (
                (None, None) if groups is None else _validate(run, survey, estimator, declustered, groups)
            )
        note_repairs(repairs, validated, journal)
        if not (validated and comparison):
            return
        exceeding = events(exceedance_product(survey.name, cutoffs).bands)
        skill = judge_skills(exceeding, 1 - table, validated["exceedance"], journal)
        if run.wants("REPORT"):
            report = Report(run, tr("Indicator kriging of {field}").format(field=survey.name))
            with journal.stage(0.92, 1.0):
                report.verdict(skill)
                sections.add_maps(report, previews, survey, where)
                sections.add_validation(report, survey, comparison, tr("The mean map"))
                add_accuracy(report, comparison)
                add_repairs(
                    report, coded, repairs, tr("Kriged indicators are clipped, and put in rising order.")
                )
                add_variograms(report, survey.coordinates, coded, journal)
            sections.add_samples(report, survey)
            report.save()


def _declare_distribution() -> list[kinds.Parameter]:
    return [
        *limits.declare(),
        *kinds.advanced(
            kinds.text(
                "PROBABILITIES", tr("Probabilities of the quantiles"), tr("Between 0 and 1. Blank: 0.1; 0.9.")
            ),
            kinds.choice(
                "INTERPOLATION",
                tr("Between cutoffs and in the tails"),
                tr("How values spread there. Linear tails overstate the mean of a skewed grade."),
                [tr("Follow the declustered histogram"), tr("Linear")],
            ),
        ),
    ]


def _declare_results() -> list[kinds.Parameter]:
    return [
        kinds.raster_output(
            "OUTPUT", tr("Mean grade"), tr("The mean of each cell's distribution."), by_default=True
        ),
        declare_exceedance(),
        kinds.report_output(
            tr("Each cutoff's variogram, the repairs, and whether the intervals can be trusted.")
        ),
        kinds.raster_output("MEDIAN", tr("Median"), tr("The value that is as likely too high as too low.")),
        kinds.raster_output(
            "STD_DEV", tr("Standard deviation"), tr("The uncertainty, in the field's units.")
        ),
        kinds.raster_output("IQR", tr("Interquartile range"), tr("The uncertainty, unswayed by extremes.")),
        kinds.raster_output("QUANTILES", tr("Quantiles"), tr("A band for each of the probabilities.")),
        declare_points(),
    ]


def _products(run: Run, field: str, cutoffs: np.ndarray, probabilities: Sequence[float]) -> list[Product]:
    """The mean, and whatever else is asked for. Points get everything."""
    percents = cutting.number_labels(100 * np.array(probabilities))

    def product(key: str, title: str, ramp: Ramp = Ramp.VALUE) -> Product:
        return Product(key, key.upper(), f"{field} {title}", [key], ramp)

    others = [
        exceedance_product(field, cutoffs),
        product("median", tr("median")),
        product("std_dev", tr("standard deviation"), Ramp.UNCERTAINTY),
        product("iqr", tr("interquartile range"), Ramp.UNCERTAINTY),
        replace(
            product("quantiles", tr("quantiles")),
            fields=numbered_fields("q", percents),
            bands=[tr("{field} {percent}% quantile").format(field=field, percent=each) for each in percents],
        ),
    ]
    mean = replace(product("estimate", tr("mean")), output="OUTPUT")
    return [mean, *(each for each in others if run.wants(each.output, "OUTPUT_POINTS"))]


def _validate(
    run: Run, survey: Survey, estimator: IndicatorKriging, declustered: np.ndarray, groups: np.ndarray
) -> tuple[Results, IntervalComparison]:
    estimator = replace(
        estimator, wanted=["variance", "quantiles", "exceedance"], probabilities=ENDS.tolist()
    )
    results = estimator.cross_validate(Tile(survey.coordinates), declustered, groups, run.journal)
    comparison = IntervalComparison(
        survey.values, *(results[k] for k in ("estimate", "variance", "quantiles"))
    )
    ends = dict(zip(["q10", "q90"], comparison.interval(80)))
    cross_validation.publish(run, survey, comparison, ends, advise_on_intervals)
    return results, comparison
