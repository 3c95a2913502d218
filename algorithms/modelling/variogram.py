"""The experimental variograms of a field and a model of them, as a table and as a report."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..methods.analysis import Analysis, Result
from ..reports import plots, sections
from ..reports.report import Report
from ..results.tables import Outputs, Table, Wanted
from ..runtime.journal import Journal
from ..samples.survey import Source, Survey
from ..variography.ellipsoid import Ellipsoid
from ..variography.experimental.measures import GivenMeasure, Measure
from ..variography.experimental.study import Plan, Study, has_height, make_study
from ..variography.experimental.variograms import ExperimentalVariogram
from ..variography.fitting.least_squares import Fit
from ..variography.formats.model_text import format_model
from ..variography.model import Model
from .choice import GivenModel, advise_on_model, origin_of, settle
from .fitting import Fitting

DIRECTIONS_PER_PLOT = 4


@dataclass(frozen=True)
class Variogram(Analysis):
    source: Source = Source()
    measure: GivenMeasure = GivenMeasure()
    plan: Plan = Plan()
    hole_field: str | None = None
    fitting: Fitting = Fitting()

    def apply(self, wanted: Wanted, journal: Journal) -> Result:
        survey = self.source.survey(journal)
        holes = survey.labels(self.hole_field) if self.hole_field else None
        measure = self.measure.choose(survey.values, journal)
        origin = origin_of(survey, measure.transform)
        least_squares = self.fitting.least_squares(measure, origin, journal)
        with journal.stage(0.0, 0.65):
            study = make_study(survey.coordinates, survey.values, self.plan, measure, journal, holes)
        title = f"Variogram of {survey.name}"
        outputs: Outputs = {"TABLE": Table(f"{survey.name} {measure.name}", table_columns(study))}
        if "TABLE" in wanted and not ("OUTPUT" in wanted or "REPORT" in wanted):
            return Result(title, outputs)

        fit = downhole = None
        with journal.stage(0.65, 1.0):
            if least_squares:
                downhole = least_squares.downhole(study, journal)
                fit = least_squares.fit(study, journal, downhole.nugget if downhole else None)
                advise_on_model(survey.name, survey.coordinates, fit.model, journal)
            if fit and fit.parameters and has_height(survey.coordinates) and not study.across:
                journal.warn(
                    "No vertical range was fitted, though it is usually the shortest. Set DIRECTIONS to 2 or more."
                )
            chosen = settle(fit.model, origin, journal) if fit else GivenModel().choose(survey, journal)
        return Result(
            title,
            {**outputs, **chosen.outputs("OUTPUT"), "AIC": fit.aic if fit else None},
            lambda report: add_study(report, survey, measure, study, chosen.model, fit, downhole),
        )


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
        report.heading("Model")
        report.code(format_model(model))
    else:
        sections.add_variogram(report, survey.coordinates, measure.prepare(survey.values), model)
    if fit is None:
        report.paragraph(
            "This is the automatic model, fitted to the samples themselves rather than to the points above, and "
            "so the same for any lags. To fit the points, set FIT to least squares."
        )
    else:
        report.paragraph(
            f"Weighted least squares fitted {fit.parameters} parameters. Akaike's criterion is {fit.aic:.1f}: "
            "between fits to the same points, lower is better."
        )

    count = 3 if survey.samples.dimension == 2 else 6
    rows = [
        ["nugget", model.nugget],
        *([s.shape, s.sill, *_geometry(s.ellipsoid)[:count]] for s in model.structures),
    ]
    header = ["Range", "Minor range", "Azimuth", "Vertical range", "Dip", "Rake"][:count]
    report.table(["Structure", "Sill", *header], rows)
    sections.add_samples(report, survey)


def _geometry(axes: Ellipsoid) -> list[float]:
    return [axes.major, axes.minor, axes.azimuth, axes.vertical, axes.dip, axes.rake]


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
    caption = ["Points are larger where they rest on more pairs.", "Lines are the model." if model else ""]
    if study.downhole and downhole:
        caption.append("The downhole line only finds the nugget.")
    report.figure(figure, " ".join([*caption, measure.scaling]))


def _summary(survey: Survey, model: Model) -> str:
    if not model.structures:
        return f"The model of {survey.name} is all nugget: near samples are no more alike than far ones."
    if not model.has_sill:
        return f"The model of {survey.name} has no sill: differences keep growing with distance."
    axes = model.anisotropy
    text = f"The nugget is {model.nugget / model.sill:.0%} of the sill of {model.sill:.4g}."
    if axes.major == axes.minor and not axes.dip:
        return f"{text} The main structure has a range of {axes.major:g} in every horizontal direction."
    return (
        f"{text} The main structure has a range of {axes.major:g} along azimuth {axes.azimuth:.0f}°, and "
        f"{axes.minor:g} across it."
    )
