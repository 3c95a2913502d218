"""jazida:factorialkriging"""

from __future__ import annotations

from functools import partial

import numpy as np

from ....algorithms.data.logarithms import logarithms
from ....algorithms.data.targets import Estimator, Tile
from ....algorithms.errors import InputError
from ....algorithms.kriging.cokriging import Variables
from ....algorithms.kriging.factorial import (
    FactorialKriging,
    local_structures,
    principal_factors,
    reaches,
    with_local_structure,
    with_plain_background,
)
from ....algorithms.validation.advice import advise_on_count, advise_on_model
from ....algorithms.validation.cross_validation import cross_validate
from ....algorithms.validation.statistics import Comparison
from ....algorithms.variography.automatic import automatic_model
from ....algorithms.variography.coregionalization import Coregionalization
from ...outputs import cross_validation
from ...outputs.components import component_products
from ...outputs.estimates import declare_points, write_estimates
from ...outputs.reports import components, sections
from ...outputs.reports.coregionalization import add_coregionalization
from ...outputs.reports.report import Report
from ...parameters import kinds, model, samples, search, targets, validation
from ...parameters.covariates import Covariates
from ...parameters.kriging import coregionalization
from ...parameters.kriging.secondaries import Table
from ...parameters.samples import Survey
from ...run import Run
from ...tool import Tool
from ...translation import tr

RASTERS = ["OUTPUT", "BACKGROUND", "ANOMALY", "ESTIMATE", "FACTORS"]
MOST_FIELDS = 10


class FactorialKrigingTool(Tool):
    NAME = "factorialkriging"
    TITLE = tr("Factorial kriging")
    TAGS = tr("background, anomaly, regional, local, residual, scale, filter, factors, geochemistry, kriging")
    HELP = (
        tr(
            "Splits a kriged map by scale, into a regional background and local anomalies. The scales are the "
            "variogram's nested structures. For trace elements, tick 'Work on logarithms'."
        ),
        tr(
            "On the anomaly map, red is above the local background and blue is below it. A high in one sample "
            "alone counts mostly as nugget, and shows faintly: use 'Find anomalies' to rank single samples."
        ),
        tr(
            "With several fields, it also maps factors: the groups of elements that go together at each scale."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        logarithm = tr(
            "Components are then in log10 units: an anomaly of 0.3 is twice the background. The background is in "
            "the field's units. A model of your own must be that of the logarithms."
        )
        local = tr(
            "Structures up to this range make the anomaly. Blank: split at the widest gap between ranges."
        )
        parts = tr("Bands for the local mean, each structure and the nugget. They add up to the estimate.")
        return [
            *samples.declare(
                kinds.field("FIELD", tr("Field"), tr("The variable, if there is only one.")),
                kinds.fields(
                    "FIELDS",
                    tr("Or several fields together"),
                    tr("Variables to split together, with factors."),
                ),
            ),
            kinds.flag("LOGARITHM", tr("Work on logarithms"), logarithm),
            kinds.length("LOCAL_RANGE", tr("Longest range of an anomaly"), local),
            *coregionalization.declare(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            kinds.raster_output("OUTPUT", tr("Components"), parts, by_default=True),
            kinds.raster_output(
                "BACKGROUND", tr("Regional background"), tr("The local mean and the long structures."), True
            ),
            kinds.raster_output("ANOMALY", tr("Local anomaly"), tr("The short structures."), True),
            kinds.report_output(tr("The scales, the factors' loadings, the variogram and cross-validation.")),
            kinds.raster_output(
                "FACTORS", tr("Factors"), tr("With several fields: each structure's factors.")
            ),
            kinds.raster_output("ESTIMATE", tr("Estimate"), tr("The sum of the components.")),
            declare_points(),
            *cross_validation.declare_outputs(),
            *model.declare_outputs(),
        ]

    def execute(self, run: Run) -> None:
        journal, fields, in_logs = run.journal, _read_fields(run), run.flag("LOGARITHM")
        survey = samples.read(run, fields, [run.text("GROUP_FIELD")])
        survey = _logarithms(survey) if in_logs else survey
        names, values, is_single = list(survey.samples.names), survey.samples.values, len(fields) == 1
        known = np.isfinite(values)
        advise_on_count(survey.name, known[:, 0].sum(), journal)
        where, nearby = (
            targets.read(run, survey, RASTERS),
            search.read(run, survey, known.sum(axis=0).tolist()),
        )
        groups, first = validation.read(run, survey), survey.take(known[:, 0])
        variables = Variables(survey.coordinates, values)
        table = Table(first, variables, names, Covariates(survey.frame, []), None, np.empty(0))
        with journal.stage(0.0, 0.15):
            fitted = _read_single_model(run, survey) if is_single else coregionalization.read(run, table)
        local = _read_local(run, fitted)
        factors = [] if is_single else principal_factors(fitted, np.nanstd(values, axis=0))
        mapped = tuple(factor for factor in factors if factor.structure)
        if run.wants("FACTORS") and not mapped:
            journal.warn(tr("FACTORS was not made: it takes several FIELDS, and a model with a structure."))
        kriging = FactorialKriging(survey.coordinates, values, fitted, nearby, local, mapped)
        estimator: Estimator = partial(with_plain_background, kriging) if in_logs else kriging
        with journal.stage(0.15, 0.85):
            previews = write_estimates(
                run, where, estimator, component_products(fields, names, fitted, mapped)
            )
        if groups is None:
            return
        with journal.stage(0.85, 0.92):
            found = cross_validate(kriging, Tile(survey.coordinates), groups, journal)
        comparison = Comparison(
            first.values, *(found[key][known[:, 0], 0] for key in ("estimate", "variance"))
        )
        cross_validation.publish(run, first, comparison)
        if run.wants("REPORT"):
            report = Report(run, tr("Factorial kriging of {field}").format(field=", ".join(names)))
            sections.add_maps(report, previews, survey, where)
            components.add_scales(report, names, fitted, local)
            sections.add_validation(report, first, comparison)
            if is_single:
                sections.add_variogram(report, survey.coordinates, survey.values, fitted.direct(0), journal)
                sections.add_samples(report, survey)
            else:
                components.add_factors(report, names, fitted, factors)
                add_coregionalization(report, table, fitted, journal)
            report.save()


def _read_fields(run: Run) -> list[str]:
    fields = list(dict.fromkeys(filter(None, [run.text("FIELD"), *run.fields("FIELDS")])))
    if not fields:
        raise InputError(tr("FIELD is blank. Choose a field, or several in FIELDS."))
    if len(fields) > MOST_FIELDS:
        message = tr("FIELDS has {count} fields. Choose at most {most}: those of one geological question.")
        raise InputError(message.format(count=len(fields), most=MOST_FIELDS))
    return fields


def _logarithms(survey: Survey) -> Survey:
    names = survey.samples.names
    values = np.column_stack(
        [logarithms(name, column) for name, column in zip(names, survey.samples.values.T)]
    )
    return survey.with_values(values, [f"log10 {name}" for name in names])


def _read_single_model(run: Run, survey: Survey) -> Coregionalization:
    """An automatic model that has no local structure is given one."""
    if model.is_given(run):
        return Coregionalization.of(model.read(run, survey))
    fitted = automatic_model(survey.coordinates, survey.values, run.journal)
    fitted = with_local_structure(fitted, survey.coordinates, run.length("LOCAL_RANGE"), run.journal)
    advise_on_model(survey.name, survey.coordinates, fitted, run.journal)
    model.save(run, fitted, model.origin_of(survey))
    return Coregionalization.of(fitted)


def _read_local(run: Run, fitted: Coregionalization) -> np.ndarray:
    local = local_structures(fitted, run.length("LOCAL_RANGE"))
    if not len(local):
        run.journal.warn(tr("The model is a pure nugget, so there are no scales to split: the anomaly is 0."))
    elif not local.any():
        message = tr("LOCAL_RANGE is below the model's shortest range, {reach:g}. Raise it, or clear it.")
        raise InputError(message.format(reach=reaches(fitted).min()))
    elif local.all():
        run.journal.warn(
            tr(
                "The model has no structure longer than the anomaly's, so the background is only the mean of each "
                "cell's neighbours (MAX_NEIGHBOURS), and flat if all samples are used. For two scales, give a model "
                "with a short and a long structure, and any LOCAL_RANGE between them."
            )
        )
    else:
        message = tr(
            "The anomaly has the structures with ranges up to {reach:g}, and the background the rest."
        )
        run.journal.note(message.format(reach=reaches(fitted)[local].max()))
    return local
