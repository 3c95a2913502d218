"""The steps shared by the tools that give one variable's estimate and variance."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....algorithms.data.targets import Estimator
from ....algorithms.validation.advice import advise_on_values
from ...outputs import cross_validation, results
from ...outputs.estimates import Check, Product, write_estimates
from ...outputs.reports import sections
from ...outputs.reports.report import Report
from ...parameters import search, targets, validation
from ...parameters.covariates import Covariates
from ...parameters.samples import Survey
from ...run import Run


class Estimation:
    """Reads the shared groups at once, so that a mistake in them is refused before any model is fitted."""

    def __init__(
        self,
        run: Run,
        survey: Survey,
        covariates: Covariates | None = None,
        counts: Sequence[int] = (),
        extras: Sequence[Product] = (),
    ) -> None:
        """`extras` are the tool's own products, written after the shared ones."""
        self._run, self._survey, self._extras = run, survey, extras
        advise_on_values(survey.name, survey.values, run.journal)
        rasters = [*results.RASTERS, *(product.output for product in extras)]
        self.targets = targets.read(run, survey, rasters, covariates)
        self.search = search.read(run, survey, counts)
        self.groups = validation.read(run, survey)
        self.diagnostics = results.wants_diagnostics(run)

    def deliver(
        self,
        estimator: Estimator,
        title: str,
        checks: Sequence[Check] = (),
        covariates: np.ndarray | None = None,
        support: np.ndarray | None = None,
    ) -> Report | None:
        """Write the maps and the cross-validation. A report, if one is wanted, is left for the tool to finish.

        `title` takes the {field}, and `covariates` and `support` are those at the samples.
        """
        run, survey = self._run, self._survey
        with run.journal.stage(0.15, 0.85):
            products, checks = results.products(run, survey), [*results.range_checks(survey), *checks]
            previews = write_estimates(run, self.targets, estimator, [*products, *self._extras], checks)
        if self.groups is None:
            return None
        with run.journal.stage(0.85, 0.92):
            self.comparison = cross_validation.validate(
                run, survey, estimator, self.groups, covariates, checks, support
            )
        if not run.wants("REPORT"):
            return None
        report = Report(run, title.format(field=survey.name))
        sections.add_maps(report, previews[:2], survey, self.targets)
        sections.add_validation(report, survey, self.comparison)
        return report
