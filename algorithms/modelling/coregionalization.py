"""Fits one model to several variables, for cokriging."""

from __future__ import annotations

from dataclasses import dataclass

from ..engine.regression import count_redundant
from ..methods.analysis import Analysis, Result
from ..reports.report import Report
from ..results.tables import Wanted
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..samples.external_drift import DriftSettings, note_redundant
from ..samples.survey import Source
from .choice import GivenModel
from .coregionalization_report import add_coregionalization
from .joint_model import ModelType, choose_coregionalization
from .secondaries import Secondaries


@dataclass(frozen=True)
class CoregionalizationAnalysis(Analysis):
    source: Source = Source()
    secondaries: Secondaries = Secondaries()
    drift: DriftSettings = DriftSettings(may_have_points=False)
    model: GivenModel = GivenModel()
    model_type: ModelType = ModelType.LINEAR

    def apply(self, wanted: Wanted, journal: Journal) -> Result:
        if not self.source.names:
            raise InputError("FIELDS is blank. Give it a value.")
        survey = self.secondaries.join(self.source.survey(journal, self.source.names), self.drift, journal)
        variables, names = survey.variables, survey.variables.names
        if len(names) < 2:
            raise InputError("Choose at least two variables. For one, use the Variogram tool.")
        note_redundant(count_redundant(variables.drift), journal)
        chosen = choose_coregionalization(self.model, self.model_type, survey, variables, journal)

        def describe(report: Report) -> None:
            correlations = chosen.model.correlations[0]
            closest = 1 + abs(correlations[1:]).argmax()
            report.verdict(
                f"{names[0]} is most closely linked to {names[closest]}, with a correlation of "
                f"{correlations[closest]:.2f}."
            )
            add_coregionalization(report, survey, variables, chosen.model)

        return Result(f"Coregionalization of {', '.join(names)}", chosen.outputs("OUTPUT"), describe)
