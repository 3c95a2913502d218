"""jazida:gaussiansimulation"""

from __future__ import annotations

from functools import partial

import numpy as np

from ....algorithms.data.targets import Tile
from ....algorithms.errors import InputError
from ....algorithms.journal import Journal
from ....algorithms.kriging.drift import Means
from ....algorithms.parallel import run_job
from ....algorithms.simulation.gaussian import GaussianField
from ....algorithms.simulation.reproduction import Histograms, Variograms
from ... import compat
from ...outputs.rasters import Preview
from ...outputs.reports import reproduction, sections
from ...outputs.reports.report import Report
from ...parameters import drift, kinds, model, samples, targets
from ...parameters.simulation import gaussian_variable, no_samples, realizations
from ...parameters.simulation.gaussian_variable import GaussianVariable
from ...run import Run
from ...tool import Tool
from ...translation import tr
from . import simulation


class GaussianSimulationTool(Tool):
    NAME = "gaussiansimulation"
    TITLE = tr("Gaussian simulation")
    TAGS = tr("simulation, sequential, SGS, turning bands, realizations, risk, uncertainty, random field")
    HELP = (
        tr(
            "Makes many equally likely maps of one variable. Each honours the samples, their histogram and their "
            "variogram, so it keeps the highs and lows that kriging smooths away. Use it to ask how likely a grade "
            "is, or how much ore lies above a cutoff."
        ),
        tr(
            "No single realization is a good estimate: read them together, with 'Summarize realizations' or a "
            "grade-tonnage curve. The report shows whether they reproduce the samples. For blocks, set the block "
            "points: points are simulated, and then averaged."
        ),
        tr("With no samples, a model and an extent give unconditional random fields."),
    )

    def declare(self) -> list[kinds.Declaration]:
        layer, field, *rest = samples.declare()
        for parameter in layer, field:
            parameter.setFlags(parameter.flags() | compat.OPTIONAL)
        layer.setHelp(tr("A point layer of samples. Blank: unconditional fields from a model and an extent."))
        return [
            layer,
            field,
            *rest,
            *realizations.declare(),
            *gaussian_variable.declare(),
            *model.declare(),
            *targets.declare(),
            *kinds.advanced(
                kinds.flag(
                    "CONDITIONAL",
                    tr("Honour the samples"),
                    tr("Otherwise the samples give only the histogram, the model and any drift."),
                    default=True,
                ),
                kinds.choice(
                    "KRIGING",
                    tr("Kriging of the mean"),
                    tr(
                        "Simple kriging keeps one mean or drift for the whole survey, and reproduces the histogram "
                        "best. The other fits it afresh in each neighbourhood."
                    ),
                    [tr("Simple"), tr("Ordinary, or with the external drift")],
                ),
                *drift.declare(),
            ),
            *realizations.declare_search(),
            *simulation.declare_outputs(),
            *model.declare_outputs(),
        ]

    def execute(self, run: Run) -> None:
        conditional = run.given("INPUT") and run.flag("CONDITIONAL")
        with run.journal.stage(0.0, 0.15):
            if run.given("INPUT"):
                labels = [run.text("WEIGHT_FIELD"), *run.fields("DRIFT_FIELDS")]
                given = drift.read(run, samples.read(run, labels=labels))
                survey = given.survey
                job = simulation.Simulation(
                    run, survey, [survey.name], given.covariates, conditional=conditional
                )
                variable = gaussian_variable.read(run, given)
            else:
                _refuse_settings_of_samples(run)
                survey = no_samples.stand_in(run, tr("value"))
                job = simulation.Simulation(run, survey, [survey.name], conditional=False)
                variable = gaussian_variable.read_without_samples(run, survey)
        known = Tile(survey.coordinates, covariates=given.at_samples if variable.drift else None)
        simulate = _Simulator(run, job, variable, known if conditional else None)
        previews = job.deliver(
            simulate,
            lambda values: variable.back(values).mean(axis=1, dtype=float),
            tr("{field} realizations").format(field=survey.name),
            variable.model.anisotropy,
            survey.samples.values if conditional else None,
        )
        if simulate.checks:
            with run.journal.stage(0.92, 1.0):
                _report(run, job, survey, variable, previews, *simulate.checks)


class _Simulator:
    """Makes a batch of the variable with its drift, and measures it for the report."""

    def __init__(
        self, run: Run, job: simulation.Simulation, variable: GaussianVariable, known: Tile | None
    ) -> None:
        nodes, fit, self._variable = job.nodes, variable.drift, variable
        means, terms, self._drift = Means.KNOWN, None, None
        if fit:
            terms = run_job(partial(fit.terms, Tile(nodes.points, covariates=nodes.covariates)), run.journal)
            self._drift = fit.of(terms).astype(np.float32)[:, None]
        if run.choice("KRIGING") and known is None:
            run.journal.warn(
                tr("KRIGING was ignored: an unconditional run has no samples to find a local mean from.")
            )
        elif run.choice("KRIGING"):
            means = Means.SEPARATE
        covariates = (
            np.vstack([fit.terms(known), terms]) if fit and known and means is Means.SEPARATE else None
        )
        places, values = (known.points, variable.residuals) if known else (nodes.points[:0], np.empty(0))
        self._field = GaussianField(
            places, values, nodes.points, variable.model, job.settings, 0, means, covariates
        )
        self.checks = None
        if run.wants("REPORT"):
            self.checks = (
                Histograms(len(nodes)),
                run_job(partial(Variograms, nodes.points, variable.model), run.journal),
            )

    def __call__(self, numbers: range, journal: Journal) -> np.ndarray:
        values = self._field(numbers, journal)
        if self.checks:
            self.checks[1].add(values)
        if self._drift is not None:
            values += self._drift
        if self.checks:
            self.checks[0].add(self._variable.back(values[self.checks[0].rows]))
        return values


def _refuse_settings_of_samples(run: Run) -> None:
    names = [name for name in ("FIELD", "Z_FIELD", "DRIFT_RASTERS", "DRIFT_FIELDS") if run.given(name)]
    if names := names + ["TREND"] * bool(run.choice("TREND")):
        message = tr("INPUT is blank, and {name} needs samples. Choose a point layer, or clear {name}.")
        raise InputError(message.format(name=names[0]))


def _report(
    run: Run,
    job: simulation.Simulation,
    survey: samples.Survey,
    variable: GaussianVariable,
    previews: list[Preview],
    histograms: Histograms,
    variograms: Variograms,
) -> None:
    report = Report(run, tr("Gaussian simulation of {field}").format(field=survey.name))
    verdict = tr(
        "Realizations: {count:,}. Their mean is {mean:.4g}, and runs from {low:.4g} to {high:.4g} between them."
    )
    means = histograms.means
    report.verdict(verdict.format(count=len(means), mean=np.mean(means), low=min(means), high=max(means)))
    sections.add_maps(report, previews, survey if variable.distribution else None, job.targets)
    reproduction.add_histograms(
        report, [reproduction.Grade(survey.name, histograms, variable.distribution)], run.journal
    )
    gaussians = [reproduction.Gaussian(variable.name, variograms, variable.residuals)]
    reproduction.add_variograms(report, gaussians, survey.coordinates, run.journal)
    if variable.distribution:
        reproduction.add_normality(report, gaussians, survey.coordinates, run.journal)
        sections.add_samples(report, survey)
    report.save()
