"""Ordinary kriging with a SUPPORT_FIELD: its settings, its run and its part of the report."""

from __future__ import annotations

import numpy as np

from ....algorithms.data.samples import refuse_constant
from ....algorithms.errors import InputError
from ....algorithms.kriging.accumulation import AccumulationKriging, accumulate
from ....algorithms.kriging.stability import stabilized
from ....algorithms.variography.automatic import automatic_model
from ....algorithms.variography.formats.model_text import format_model, parse_model
from ....algorithms.variography.model import Model
from ...outputs.estimates import Check, Product
from ...outputs.reports import sections
from ...outputs.reports.report import Report
from ...parameters import kinds, model, samples, support
from ...parameters.samples import Survey
from ...run import Run
from ...translation import tr
from .estimation import Estimation

SILL_FACTOR = 5  # a sill this many times from the accumulation's variance is probably the grade's

CHECKS = [
    Check(
        lambda results: results["barren"],
        tr(
            "{count:,} of {total:,} cells or points have a kriged support of 0 or less, and so no grade (NoData)."
        ),
        explains_blanks=True,
    ),
    Check(
        lambda results: results["clamped"],
        tr(
            "{count:,} of {total:,} grades lay outside the samples' range, and were moved to its edge (CLAMP)."
        ),
    ),
]


def declare() -> list[kinds.Parameter]:
    return [
        *support.declare(),
        *kinds.advanced(
            kinds.flag(
                "OWN_SUPPORT_MODEL",
                tr("Fit the support its own model"),
                tr(
                    "With a support, the main model is that of grade × support. By default the support shares it, "
                    "which keeps the ratio steady."
                ),
            ),
            kinds.text(
                "SUPPORT_MODEL_TEXT",
                tr("The support's own model, as text"),
                tr("Written like the main model. Blank: the main model, or a fitted one if that is ticked."),
            ),
            kinds.flag(
                "CLAMP",
                tr("With a support, keep to the samples' range"),
                tr("A ratio can run wild where the support is thin. The cells that are changed are counted."),
            ),
        ),
    ]


def declare_outputs() -> list[kinds.Parameter]:
    help = tr("The kriged length, thickness or mass, when there is a support field.")
    return [kinds.raster_output("OUTPUT_SUPPORT", tr("Estimated support"), help)]


def is_asked(run: Run) -> bool:
    """Whether there is a support. If not, the settings that need one draw a warning."""
    if run.text("SUPPORT_FIELD"):
        return True
    idle = {
        "OWN_SUPPORT_MODEL": run.flag("OWN_SUPPORT_MODEL"),
        "SUPPORT_MODEL_TEXT": run.text("SUPPORT_MODEL_TEXT"),
        "CLAMP": run.flag("CLAMP"),
        "OUTPUT_SUPPORT": run.wants("OUTPUT_SUPPORT"),
    }
    if names := [name for name, is_set in idle.items() if is_set]:
        run.journal.warn(
            tr("Ignored, because SUPPORT_FIELD is blank: {names}.").format(names=", ".join(names))
        )
    return False


def execute(run: Run) -> None:
    sites = _read_sites(run)
    (field, support_field), (grades, supports) = sites.samples.names, sites.samples.values.T
    graded = sites.with_values(grades[:, None], [field]).take(supports > 0)
    accumulated = sites.with_values(accumulate(grades, supports)[:, None], [f"{field} × {support_field}"])
    refuse_constant(graded.samples)
    refuse_constant(accumulated.samples)
    title = tr("{field} estimate").format(field=support_field)
    job = Estimation(run, graded, extras=[Product("support", "OUTPUT_SUPPORT", title, ["support"])])
    with run.journal.stage(0.0, 0.05):
        own = _support_model(run, sites.with_values(supports[:, None], [support_field]))
    with run.journal.stage(0.05, 0.15):
        variogram = model.read(run, accumulated)
    _advise_on_sill(run, accumulated, variogram)
    order = np.argsort(supports == 0, kind="stable")  # only the samples with a grade are cross-validated
    data = sites.coordinates[order], grades[order], supports[order]
    estimator = AccumulationKriging(*data, variogram, job.search, own, run.flag("CLAMP"), job.diagnostics)
    title = tr("Ordinary kriging of {field}, by accumulation")
    if report := job.deliver(estimator, title, CHECKS, support=supports[supports > 0]):
        _add_accumulation(report, graded, accumulated, supports)
        sections.add_variogram(report, sites.coordinates, accumulated.values, variogram, run.journal)
        if own:
            report.paragraph(tr("The support has a model of its own:"))
            report.code(format_model(own))
        sections.add_samples(report, sites)
        report.save()


def _read_sites(run: Run) -> Survey:
    """Grade and support. A barren hole is kept without a grade, or the support would be mapped too high."""
    field, support_field = run.required_text("FIELD"), run.required_text("SUPPORT_FIELD")
    if field == support_field:
        raise InputError(
            tr("FIELD and SUPPORT_FIELD are both {field}. Clear SUPPORT_FIELD.").format(field=field)
        )
    rows = samples.read_input(run, [field, support_field, run.text("GROUP_FIELD")])
    barren = np.where(samples.read_measurements(run, rows, support_field) == 0, 0.0, np.nan)
    sites = support.locate(run, rows, {field: samples.read_values(run, rows, field), support_field: barren})
    supports = np.asarray(support.read(run, sites))
    values = np.column_stack([np.where(supports > 0, sites.values, np.nan), supports])
    return sites.with_values(values)


def _support_model(run: Run, survey: Survey) -> Model | None:
    text = run.text("SUPPORT_MODEL_TEXT")
    if not (text or run.flag("OWN_SUPPORT_MODEL")) or not np.ptp(survey.values):
        run.journal.note(tr("The support is kriged with the same weights as the accumulation."))
        return None
    try:
        own = parse_model(text) if text else automatic_model(survey.coordinates, survey.values, run.journal)
    except InputError as error:
        raise InputError(
            tr("The support's model (SUPPORT_MODEL_TEXT): {error}").format(error=error)
        ) from error
    own = stabilized(own, survey.coordinates, survey.values, run.journal)
    run.journal.note(tr("Model of {field}: {model}").format(field=survey.name, model=format_model(own)))
    return own


def _advise_on_sill(run: Run, accumulated: Survey, variogram: Model) -> None:
    variance = accumulated.values.var()
    if (
        model.is_given(run)
        and variogram.has_sill
        and not 1 / SILL_FACTOR < variogram.sill / variance < SILL_FACTOR
    ):
        message = tr(
            "The model's sill is {sill:.3g}, but the variance of {name} is {variance:.3g}. With a support, the model "
            "must be that of grade × support. Its scale leaves the grades unchanged, but their variance is wrong."
        )
        run.journal.warn(message.format(sill=variogram.sill, name=accumulated.name, variance=variance))


def _add_accumulation(report: Report, graded: Survey, accumulated: Survey, supports: np.ndarray) -> None:
    report.heading(tr("Accumulation"))
    message = tr(
        "Each grade is the kriged {name} over the kriged support. The samples' mean grade is {weighted:.4g} when "
        "weighted by support, and {plain:.4g} when not. The variogram below is that of {name}."
    )
    weighted = accumulated.values.sum() / supports.sum()
    report.paragraph(message.format(name=accumulated.name, weighted=weighted, plain=graded.values.mean()))
