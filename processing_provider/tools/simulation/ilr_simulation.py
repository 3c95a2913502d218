"""jazida:ilrsimulation"""

from __future__ import annotations

from functools import partial

import numpy as np

from ....algorithms.compositions.closure import Composition
from ....algorithms.compositions.estimate_audit import Audit
from ....algorithms.compositions.ilr_simulation import CompositionField, correlations
from ....algorithms.data.distribution import Distribution
from ....algorithms.journal import Journal
from ....algorithms.parallel import run_job
from ....algorithms.simulation.matched_variograms import MatchedVariograms
from ....algorithms.simulation.reproduction import Histograms, Variograms
from ....algorithms.validation.advice import advise_on_count
from ...outputs.reports import reproduction, sections, simulated_parts
from ...outputs.reports.report import Report
from ...parameters import kinds, model, support, targets, weights
from ...parameters.compositions import composition, factors
from ...parameters.compositions.factors import Factors
from ...parameters.simulation import realizations
from ...run import Run
from ...tool import Tool
from ...translation import tr
from . import simulation


class IlrSimulationTool(Tool):
    NAME = "ilrsimulation"
    TITLE = tr("Compositional (ilr) simulation")
    TAGS = tr(
        "simulation, composition, log-ratio, ilr, closure, oxides, multivariate, PPMT, realizations, risk"
    )
    HELP = (
        tr(
            "Makes many equally likely maps of the parts of a whole, such as oxides. In every cell of every "
            "realization the parts are positive and sum to the total, and they keep the samples' histograms and "
            "correlations. Use it to ask how likely a block is to meet several specifications at once."
        ),
        tr(
            "The result has a band for each part of each realization: read them with 'Summarize realizations'. "
            "What is simulated is a set of normal factors of the log-ratios, so a model of your own needs a sill of "
            "1. For blocks, set the block points: points are simulated, and then averaged."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        (sizes,) = support.declare()
        sizes.setHelp(
            tr(
                "The length, thickness or mass that each sample stands for. It is simulated with the parts, and "
                "weights the points of each block. Blank: all points count the same."
            )
        )
        parts = {parameter.name(): parameter for parameter in composition.declare()}
        parts["PARTITION"].setHelp(
            tr(
                "The balances to simulate, such as: Fe, SiO2 | remainder; Fe | SiO2. Blank: each part against the "
                "largest, which usually keeps the histograms best."
            )
        )
        return [
            *parts.values(),
            sizes,
            *realizations.declare(),
            *weights.declare(),
            *model.declare(),
            *targets.declare(),
            *realizations.declare_search(),
            *simulation.declare_outputs(),
            *model.declare_outputs(),
        ]

    def execute(self, run: Run) -> None:
        survey, parts = composition.read(run, labels=[run.text("WEIGHT_FIELD")])
        journal, title, has_support = run.journal, ", ".join(parts.names), run.given("SUPPORT_FIELD")
        advise_on_count(title, len(survey.samples), journal)
        with journal.stage(0.0, 0.02):
            job = simulation.Simulation(run, survey, parts.names, models=len(parts.names) - 1 + has_support)
        if has_support and not job.targets.has_blocks:
            journal.warn(
                tr("SUPPORT_FIELD weights the points of a block, and there are none: set BLOCK_POINTS.")
            )
        with journal.stage(0.02, 0.15):
            modelled = factors.read(run, survey, parts)
        models = list(modelled.models.values())
        field = CompositionField(
            survey.coordinates, modelled.transform, job.nodes.points, models, job.settings
        )
        checks = (
            _Checks(survey.coordinates, job.nodes.points, parts, modelled, journal)
            if run.wants("REPORT")
            else None
        )

        def simulate(numbers: range, journal: Journal) -> np.ndarray:
            values = field(numbers, journal, checks.add_factor if checks else None)
            if checks:
                checks.add_parts(values, journal)
            return values

        previews = job.deliver(
            simulate,
            lambda values: modelled.transform.block_means(values) * parts.wholes,
            tr("{parts} realizations").format(parts=composition.title(parts)),
            models[0].anisotropy,
            modelled.shares * parts.wholes,
        )
        simulated_parts.note_strays(field.strays, len(job.nodes) * job.settings.count, journal)
        if checks:
            report = Report(run, tr("Compositional simulation of {parts}").format(parts=title))
            with journal.stage(0.92, 1.0):
                sections.add_maps(report, previews, survey, job.targets)
                checks.add_sections(report, survey.coordinates, journal)
            report.save()


class _Checks:
    """Each realization's closure, histograms, variograms and correlations, and the variograms of its factors."""

    def __init__(
        self, samples: np.ndarray, nodes: np.ndarray, parts: Composition, modelled: Factors, journal: Journal
    ) -> None:
        self._parts, self._audit = parts, Audit(parts)
        self._sampled = correlations(modelled.shares, modelled.weights)
        self._correlations: list[np.ndarray] = []
        self._grades = [
            reproduction.Grade(name, Histograms(len(nodes)), Distribution.of(column, modelled.weights))
            for name, column in zip(parts.names, (modelled.shares * parts.wholes).T)
        ]
        logs = np.log(modelled.shares * parts.wholes)
        self._variograms = run_job(partial(MatchedVariograms, samples, logs, nodes), journal)
        self._factors = [
            reproduction.Gaussian(name, run_job(partial(Variograms, nodes, variogram), journal), scores)
            for (name, variogram), scores in zip(modelled.models.items(), modelled.transform.scores.T)
        ]

    def add_factor(self, number: int, values: np.ndarray) -> None:
        self._factors[number].variograms.add(values)

    def add_parts(self, values: np.ndarray, journal: Journal) -> None:
        for realization in values.transpose(1, 0, 2):
            journal.progress(1.0)
            grades = realization[:, : len(self._grades)] * self._parts.wholes
            self._audit.add(grades)
            self._variograms.add(np.log(grades))
            self._correlations.append(correlations(grades))
            for grade, column in zip(self._grades, grades.T):
                grade.histograms.add(column[grade.histograms.rows, None])

    def add_sections(self, report: Report, coordinates: np.ndarray, journal: Journal) -> None:
        simulated_parts.add_closure(report, self._audit, self._parts.total)
        simulated_parts.add_roughness(report, self._parts.names, self._variograms, journal)
        simulated = np.array(self._correlations)
        simulated_parts.add_correlations(report, self._parts.names, self._sampled, simulated, journal)
        reproduction.add_histograms(report, self._grades, journal)
        simulated_parts.add_variograms(report, self._parts.names, self._variograms)
        reproduction.add_variograms(report, self._factors, coordinates, journal)
        reproduction.add_normality(report, self._factors, coordinates, journal)
