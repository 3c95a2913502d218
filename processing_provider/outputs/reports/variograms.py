"""A variogram study as a table and as part of a report."""

from __future__ import annotations

import math

import numpy as np

from ....algorithms.journal import Journal
from ....algorithms.variography.experimental.measures import Measure
from ....algorithms.variography.experimental.study import Study
from ....algorithms.variography.experimental.variograms import ExperimentalVariogram
from ....algorithms.variography.fitting.least_squares import Fit
from ....algorithms.variography.formats.model_text import format_model
from ....algorithms.variography.model import Model, Structure
from ...parameters.samples import Survey
from ...translation import tr
from . import plots, sections
from .report import Report

DIRECTIONS_PER_PLOT = 4


def table_columns(study: Study) -> dict[str, np.ndarray]:
    """The vertical has no azimuth, and holes have neither azimuth nor dip."""
    parts = []
    for name, variogram in _named(study):
        dip = math.nan if variogram is study.downhole else variogram.direction.dip
        azimuth = variogram.direction.azimuth if abs(dip) < 90 else math.nan
        columns = azimuth, variogram.pairs, variogram.distance, variogram.value, dip, name
        parts.append(np.broadcast_arrays(*columns))
    names = "azimuth", "pairs", "distance", "value", "dip", "direction"
    return {name: np.concatenate(column) for name, column in zip(names, zip(*parts))}


def add_study(
    report: Report,
    survey: Survey,
    measure: Measure,
    study: Study,
    model: Model,
    fit: Fit | None,
    downhole: Model | None,
    journal: Journal,
) -> None:
    """`fit` is None for the automatic model, and `downhole` is the model that gave the nugget."""
    report.verdict(_summary(survey, model))
    # All directions together cannot be set beside a model that differs between them.
    is_round = all(len(set(s.ellipsoid.ranges[: survey.samples.dimension])) == 1 for s in model.structures)
    is_level = all(s.ellipsoid.major == s.ellipsoid.minor for s in model.structures) and study.across
    drawn = model if is_round or is_level or not study.main[0].direction.is_omnidirectional else None
    report.heading(measure.name[0].upper() + measure.name[1:])
    _add_plots(report, measure, study, drawn, downhole or (model if is_round else None))
    if drawn:
        report.heading(tr("Model"))
        report.code(format_model(model))
    else:
        sections.add_variogram(report, survey.coordinates, measure.prepare(survey.values), model, journal)
    if fit is None:
        text = tr(
            "This is the automatic model, fitted to the samples themselves rather than to the points above, and "
            "so the same for any lags. To fit the points, set FIT to least squares."
        )
    else:
        text = tr(
            "Weighted least squares fitted {count} parameters. Akaike's criterion is {aic:.1f}: between fits to the "
            "same points, lower is better."
        ).format(count=fit.parameters, aic=fit.aic)
    report.paragraph(text)
    rows = [
        [tr("nugget"), model.nugget],
        *([s.shape, s.sill, *_geometry(s, survey)] for s in model.structures),
    ]
    header = ["Range", "Minor range", "Azimuth"] + ["Vertical range", "Dip", "Rake"] * (
        survey.samples.dimension - 2
    )
    report.table([tr(text) for text in ("Structure", "Sill", *header)], rows)


def _geometry(structure: Structure, survey: Survey) -> list[float]:
    axes = structure.ellipsoid
    return [axes.major, axes.minor, axes.azimuth, axes.vertical, axes.dip, axes.rake][
        : 3 * survey.samples.dimension - 3
    ]


def _named(study: Study) -> list[tuple[str, ExperimentalVariogram]]:
    named = [(variogram.direction.label, variogram) for variogram in study.directional]
    return named + ([("downhole", study.downhole)] if study.downhole else [])


def _add_plots(
    report: Report, measure: Measure, study: Study, model: Model | None, downhole: Model | None
) -> None:
    named, count = _named(study), len(study.main)
    # Directions that share a plot are as far apart as they can be.
    step = math.ceil(count / DIRECTIONS_PER_PLOT)
    groups = [named[first:count:step] for first in range(step)] + [[one] for one in named[count:]]
    figure, panels = plots.panels(len(groups))
    for axes, group in zip(panels, groups):
        names, variograms = zip(*group)
        plots.draw_variograms(axes, variograms, downhole if variograms[0] is study.downhole else model)
        axes.legend(axes.collections, names, fontsize=8, loc="lower right")
    top = max(axes.get_ylim()[1] for axes in panels)
    for axes in panels:
        axes.set_ylim(0, top)
    caption = [
        tr("Points are larger where they rest on more pairs."),
        tr("Lines are the model.") if model else "",
    ]
    if study.downhole and downhole:
        caption.append(tr("The downhole line only finds the nugget."))
    report.figure(figure, " ".join([*caption, tr(measure.scaling)]))


def _summary(survey: Survey, model: Model) -> str:
    if not model.structures:
        return tr("The model of {field} is all nugget: near samples are no more alike than far ones.").format(
            field=survey.name
        )
    if not model.has_sill:
        return tr("The model of {field} has no sill: differences keep growing with distance.").format(
            field=survey.name
        )
    axes = model.anisotropy
    text = tr("The nugget is {share:.0%} of the sill of {sill:.4g}.").format(
        share=model.nugget / model.sill, sill=model.sill
    )
    reach = tr("The main structure has a range of {major:g} in every horizontal direction.")
    if axes.major != axes.minor or axes.dip:
        reach = tr(
            "The main structure has a range of {major:g} along azimuth {azimuth:.0f}°, and {minor:g} across it."
        )
    return f"{text} {reach.format(**vars(axes))}"
