"""jazida:indicatorsimulation"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ....algorithms.data.numbers import rounded
from ....algorithms.journal import Journal
from ....algorithms.parallel import run_job
from ....algorithms.simulation.indicator import IndicatorField, commonest_in_blocks
from ....algorithms.simulation.nodes import Nodes
from ....algorithms.simulation.reproduction import Variograms
from ....algorithms.validation.advice import advise_on_count
from ....algorithms.variography.model import Model
from ...outputs.classes import Classes
from ...outputs.reports import reproduction, sections
from ...outputs.reports.report import Report
from ...outputs.reports.simulated_classes import add_proportions
from ...parameters import kinds, model, targets, weights
from ...parameters.classes import categories, indicators
from ...parameters.classes.indicators import Indicators
from ...parameters.simulation import realizations
from ...run import Run
from ...tool import Tool
from ...translation import tr
from . import simulation

BLOCKS = tr(
    "With blocks, each takes the class that fills most of its points, as if it were mined whole. That shrinks "
    "rare and thin classes: for their volumes, simulate points on finer cells instead."
)


class IndicatorSimulationTool(Tool):
    NAME = "indicatorsimulation"
    TITLE = tr("Indicator simulation")
    TAGS = tr(
        "simulation, sequential, SIS, class, category, lithology, rock type, facies, realizations, risk"
    )
    HELP = (
        tr(
            "Makes many equally likely maps of classes, such as rock types. Each honours the samples, and follows "
            "their proportions and each class's variogram. Use it to ask how uncertain a contact or a volume is."
        ),
        tr(
            "Each band is a realization, and holds class numbers from 1, in the order of their names. 'Summarize "
            "realizations' maps how often each class occurs. The method knows no rules of contact, and its "
            "boundaries are more ragged than most real ones."
        ),
        BLOCKS,
    )

    def declare(self) -> list[kinds.Declaration]:
        return [
            *categories.declare(),
            *realizations.declare(methods=False),
            *weights.declare(),
            *model.declare(),
            *indicators.declare_models([tr("One for each class"), tr("The main class's for all")], default=0),
            *targets.declare(),
            *kinds.advanced(
                kinds.flag(
                    "CONDITIONAL",
                    tr("Honour the samples"),
                    tr("Otherwise the samples give only the proportions and the models."),
                    default=True,
                )
            ),
            *realizations.declare_search(),
            *simulation.declare_outputs(),
            *model.declare_outputs(),
        ]

    def execute(self, run: Run) -> None:
        classes = categories.read(run, labels=[run.text("WEIGHT_FIELD")])
        journal, survey, conditional = run.journal, classes.survey, run.flag("CONDITIONAL")
        advise_on_count(classes.title, len(survey.samples), journal)
        with journal.stage(0.0, 0.03):
            job = simulation.Simulation(
                run, survey, [classes.title], models=len(classes.names), conditional=conditional
            )
            declustered = weights.read(run, survey)
        with journal.stage(0.03, 0.15):
            coded = indicators.read(
                run,
                survey,
                classes.title,
                classes.names,
                classes.shares,
                declustered,
                classes.most_even,
                True,
            )
        known = slice(None if conditional else 0)
        field = IndicatorField(
            survey.coordinates[known],
            coded.table[known],
            job.nodes.points,
            coded.means,
            coded.models,
            job.settings,
        )
        checks = _Checks(job.nodes, coded, journal) if run.wants("REPORT") else None

        def simulate(numbers: range, journal: Journal) -> np.ndarray:
            values = field(numbers, journal)
            if checks:
                checks.add(values, journal)
            return values

        if job.targets.has_blocks:
            journal.warn(BLOCKS)
        previews = job.deliver(
            simulate,
            lambda values: commonest_in_blocks(values) + 1,
            tr("{field} realizations").format(field=classes.title),
            next(filter(None, coded.models)).anisotropy,
            ramp=Classes(classes.names),
        )
        if checks:
            report = Report(run, tr("Indicator simulation of {field}").format(field=classes.title))
            with journal.stage(0.92, 1.0):
                sections.add_maps(report, previews, survey, job.targets)
                blocks = np.array(checks.blocks) if checks.blocks else None
                add_proportions(report, coded.names, coded.means, np.array(checks.points), blocks, journal)
                reproduction.add_variograms(
                    report, list(checks.indicators.values()), survey.coordinates, journal
                )
                report.paragraph(
                    tr("Only a model's shape matters here, so each is drawn with its class's sill, p(1 − p).")
                )
            report.save()


class _Checks:
    """Each realization's proportions among its points and blocks, and its indicator variograms."""

    def __init__(self, nodes: Nodes, coded: Indicators, journal: Journal) -> None:
        self._members, self._count = nodes.members, len(coded.names)
        self.points: list[np.ndarray] = []
        self.blocks: list[np.ndarray] = []
        self.indicators: dict[int, reproduction.Gaussian] = {}
        for number, (name, share, variogram) in enumerate(zip(coded.names, coded.means, coded.models)):
            if variogram and 0 < share < 1:
                scaled = _with_sill(variogram, share * (1 - share))
                curves = run_job(partial(Variograms, nodes.points, scaled), journal)
                self.indicators[number] = reproduction.Gaussian(name, curves, coded.table[:, number])

    def add(self, classes: np.ndarray, journal: Journal) -> None:
        for number, indicator in self.indicators.items():
            journal.progress(1.0)
            indicator.variograms.add((classes == number).view(np.int8))
        for column in classes.T:
            journal.progress(1.0)
            self.points.append(self._proportions(column))
            if self._members.shape[1] > 1:
                self.blocks.append(self._proportions(commonest_in_blocks(column[self._members, None])))

    def _proportions(self, classes: np.ndarray) -> np.ndarray:
        return np.bincount(classes.ravel(), minlength=self._count) / classes.size


def _with_sill(variogram: Model, sill: float) -> Model:
    """To four digits, since the report prints it."""
    scaled = variogram.scaled(sill / variogram.sill)
    structures = tuple(replace(each, sill=rounded(each.sill)) for each in scaled.structures)
    return Model(rounded(scaled.nugget), structures)
