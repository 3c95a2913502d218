"""What the methods that give one variable's estimate and variance have in common."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..engine.readings import DIAGNOSTICS
from ..engine.search import Search
from ..methods.capped import Capped
from ..methods.method import Fitted, Method, Wrapper
from ..modelling.choice import Chosen, GivenModel
from ..notation import settings
from ..reports import sections
from ..reports.report import Report
from ..results.colours import Ramp
from ..results.maps import Check, Maps, Product
from ..results.tables import Wanted
from ..runtime.journal import Journal
from ..samples.advice import advise_on_values
from ..samples.survey import Source, Survey
from ..space.tiles import Estimator
from ..statistics.moments import usual_sign
from ..targets.targets import Targets
from ..validation.outcome import Trial, Validation
from ..validation.statistics import compare
from .clamped import Clamped
from .noisy import Noisy

FAR_BEYOND = 0.25  # of the samples' range


@dataclass(frozen=True)
class KrigingMethod(Method):
    WRAPPERS: ClassVar[Sequence[type[Wrapper]]] = Clamped, Noisy, Capped

    model: GivenModel = GivenModel()
    search: Search = Search()
    diagnostic_fields: bool = False
    diagnostic_maps: bool = settings.asked("DIAGNOSTICS")

    @property
    def diagnostics(self) -> bool:
        return self.diagnostic_fields or self.diagnostic_maps

    def read(self, source: Source, journal: Journal) -> Survey:
        survey = source.survey(journal)
        advise_on_values(survey.name, survey.values, journal)
        return survey


class Estimate(Fitted):
    """Its estimator gives `estimate` and `variance`, and `diagnostics` if they are asked for."""

    CHECKS: Sequence[Check] = ()
    support: np.ndarray | None = None  # of each sample, if the estimate aims at their weighted mean

    def __init__(
        self,
        method: Method,
        survey: Survey,
        title: str,
        estimator: Estimator,
        model: Chosen,
        diagnostics: bool,
    ) -> None:
        super().__init__(method, survey, title, estimator, model.outputs())
        self.model, name = model.model, survey.name
        self.products = [
            Product("estimate", "OUTPUT", f"{name} estimate", ["estimate"]),
            Product("variance", "VARIANCE", f"{name} variance", ["variance"], Ramp.UNCERTAINTY),
            Product("diagnostics", "DIAGNOSTICS", f"{name} diagnostics", DIAGNOSTICS, bands=DIAGNOSTICS),
        ][: 2 + diagnostics]

    def maps(self, targets: Targets, wanted: Wanted, journal: Journal) -> Maps:
        return Maps(targets, self.estimator, self.products, [*range_checks(self.survey), *self.CHECKS])

    def judge(self, trial: Trial, journal: Journal) -> Validation:
        found, excused = trial.found, np.zeros(len(trial.groups), dtype=bool)
        for check in self.CHECKS:
            if check.explains_blanks and (flags := check.finds(found)).any():
                excused |= flags
                journal.warn(
                    f"In cross-validation, {check.message.format(count=flags.sum(), total=len(flags))}"
                )
        comparison = compare(self.survey.values, found["estimate"], found["variance"], self.support)
        return Validation.of_values(trial, self.survey, comparison, journal, excused=int(excused.sum()))

    def describe(self, report: Report, maps: Maps, validation: Validation) -> None:
        sections.add_maps(report, maps, self.survey, 2)
        sections.add_validation(report, self.survey, validation)
        self.describe_model(report)

    def describe_model(self, report: Report) -> None:
        sections.add_variogram(report, self.survey.coordinates, self.survey.values, self.model)
        sections.add_samples(report, self.survey)


def range_checks(survey: Survey) -> list[Check]:
    """Kriging weights can be negative, so estimates can leave the samples' range."""
    low, high = np.nanmin(survey.values), np.nanmax(survey.values)
    rounding, slack = 1e-9 * (high - low), FAR_BEYOND * (high - low)
    negative = Check(
        lambda results: results["estimate"] < min(low, 0) - rounding,
        (
            "{count:,} of {total:,} estimates are negative, though no sample is."
            if low >= 0
            else "{count:,} of {total:,} estimates are negative, and below every sample."
        )
        + " This happens beside very high samples, and a larger nugget lessens it. Set CLAMP to keep to "
        "the samples' range.",
    )
    beyond = Check(
        lambda results: (results["estimate"] < low - slack) | (results["estimate"] > high + slack),
        "{count:,} of {total:,} estimates lie far outside the samples' range. Do not trust them; check the model.",
    )
    return [negative, beyond] if usual_sign(survey.values) > 0 else [beyond]
