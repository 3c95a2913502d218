"""The experimental variograms of a field, and a model of them."""

from __future__ import annotations

from dataclasses import dataclass

from ..methods.analysis import Analysis, Result
from ..results.tables import Outputs, Table, Wanted
from ..runtime.journal import Journal
from ..samples.survey import Source
from ..variography.experimental.measures import GivenMeasure
from ..variography.experimental.study import Plan, has_height, make_study
from .choice import GivenModel, advise_on_model, origin_of, settle
from .fitting import Fitting
from .variogram_report import add_study, table_columns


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
