"""jazida:driftkriging"""

from __future__ import annotations

import numpy as np

from ....algorithms.kriging.drift_guard import DROPPED, UNSTEADY
from ....algorithms.kriging.regression import Regression
from ....algorithms.kriging.universal import DriftKriging
from ...outputs import cross_validation, results
from ...outputs.estimates import Check
from ...outputs.reports import plots, sections
from ...outputs.reports.report import Report
from ...outputs.styles import Ramp
from ...parameters import drift, kinds, model, samples, search, targets, validation
from ...run import Run
from ...tool import Tool
from ...translation import tr
from .estimation import Estimation

CHECKS = (
    Check(
        lambda found: found[DROPPED] > 0,
        tr(
            "At {count:,} of {total:,} cells or points, a drift term is constant or collinear among the "
            "neighbours, and was dropped. Those estimates do not follow that term; more neighbours may restore it."
        ),
    ),
    Check(
        lambda found: found[UNSTEADY] > 0,
        tr(
            "At {count:,} of {total:,} cells or points, the drift lies too far beyond its values at the "
            "neighbours to be followed, so it was dropped and ordinary kriging used, with a larger variance. "
            "Raise MAX_NEIGHBOURS, or use fewer drift terms."
        ),
    ),
)


class DriftKrigingTool(Tool):
    NAME = "driftkriging"
    TITLE = tr("Kriging with a drift")
    TAGS = tr("kriging, universal, external drift, trend, regression, covariate, auxiliary, KED, map")
    HELP = (
        tr(
            "Makes a map of a variable that follows something known everywhere: a raster such as elevation or a "
            "geophysical grid (external drift), or a steady trend across the area (universal kriging)."
        ),
        tr(
            "The variogram is that of the residuals, which are what the drift does not explain. The map takes its "
            "fine detail from the drift, and can look sharper than it is: check in the report how much the drift "
            "explains, and compare the cross-validation with ordinary kriging's."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        return [
            *samples.declare(),
            *drift.declare(),
            *model.declare(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            *results.declare(),
            *cross_validation.declare_outputs(),
            *model.declare_outputs(),
        ]

    def execute(self, run: Run) -> None:
        given = drift.read(
            run, samples.read(run, labels=[run.text("GROUP_FIELD"), *run.fields("DRIFT_FIELDS")])
        )
        survey = given.survey
        job = Estimation(run, survey, given.covariates)
        fit = _fit(run, given)
        with run.journal.stage(0.0, 0.15):
            variogram = model.read(run, survey, fit)
        estimator = DriftKriging(
            survey.coordinates,
            survey.values,
            variogram,
            job.search,
            given.degree,
            given.at_samples,
            job.diagnostics,
        )
        if report := job.deliver(estimator, tr("Kriging of {field} with a drift"), CHECKS, given.as_targets):
            if fit:
                _add_drift(report, given, fit)
            residuals = fit.residuals if fit else survey.values
            sections.add_variogram(report, survey.coordinates, residuals, variogram, run.journal)
            sections.add_samples(report, survey)
            report.save()


def _fit(run: Run, given: drift.DriftInput) -> Regression | None:
    survey = given.survey
    if not (given.degree or given.covariates):
        run.journal.warn(
            tr("No drift was given, so this is ordinary kriging. Set DRIFT_RASTERS, TREND or DRIFT_FIELDS.")
        )
        return None
    fit = Regression.of(survey.coordinates, survey.values, given.degree, given.at_samples)
    message = tr(
        "The drift explains {share:.0%} of the variance of {field}. The model is that of the residuals."
    )
    run.journal.note(message.format(share=fit.explained, field=survey.name))
    if fit.unexplained < 1e-10:
        message = tr(
            "The drift gives {field} exactly, so the variance and the cross-validation mean nothing. Check that "
            "the drift was not made from {field} itself, and that the samples outnumber its terms."
        )
        run.journal.warn(message.format(field=survey.name))
    return fit


def _add_drift(report: Report, given: drift.DriftInput, fit: Regression) -> None:
    survey = given.survey
    fitted = survey.values - fit.residuals
    report.heading(tr("Drift"))
    message = tr(
        "Fitted to the whole survey, the drift explains {share:.0%} of the variance. The variogram below is that "
        "of the residuals. Kriging fits the slopes afresh in each neighbourhood."
    )
    report.paragraph(message.format(share=fit.explained))
    figure, (scatter, drift_map, residual_map) = plots.panels(3, columns=3, height=3.2)
    shown = slice(None, None, 1 + len(fitted) // plots.MOST_POINTS)
    scatter.scatter(
        fitted[shown], survey.values[shown], s=10, color=plots.COLOURS[0], alpha=0.5, linewidths=0
    )
    ends = fitted.min(), fitted.max()
    scatter.plot(ends, ends, color="black", lw=0.8)
    plots.label(scatter, tr("Observed against the drift"), tr("Fitted drift"), survey.name)
    plots.draw_points(drift_map, tr("Fitted drift"), survey.coordinates, fitted, Ramp.VALUE)
    plots.draw_points(residual_map, tr("Residuals"), survey.coordinates, fit.residuals, Ramp.DIVERGING)
    report.figure(
        figure, tr("Points that bend away from the line call for another drift, such as its logarithm.")
    )
    names = [*_monomials(survey.samples.dimension, given.degree), *given.covariates.names]
    rows = [
        [name, tr("redundant"), np.nan] if np.isnan(slope) else [name, slope, slope * spread]
        for name, slope, spread in zip(names, fit.slopes, fit.terms.std(axis=0))
    ]
    report.table([tr("Term"), tr("Slope"), tr("Change for one standard deviation of the term")], rows)


def _monomials(dimension: int, degree: int) -> list[str]:
    axes = "XYZ"[:dimension]
    products = [f"{first} × {second}" for i, first in enumerate(axes) for second in axes[i:]]
    return [[], [*axes], [*axes, *products]][degree]
