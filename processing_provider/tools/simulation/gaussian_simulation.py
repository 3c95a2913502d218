"""jazida:gaussiansimulation"""

from __future__ import annotations

from dataclasses import replace

from ....algorithms.methods.method import Method
from ....algorithms.runtime.journal import Journal
from ....algorithms.samples.survey import Source, Survey
from ....algorithms.simulation.gaussian_simulation import GaussianSimulation
from ....algorithms.simulation.ground import Ground
from ....algorithms.targets.where import Where
from ... import compat
from ...inputs.given import Given
from ...parameters import drift, grades, kinds, model, samples, targets, weights
from . import realizations
from .simulation import SimulationTool


class GaussianSimulationTool(SimulationTool):
    NAME = "gaussiansimulation"
    TITLE = "Gaussian simulation"
    TAGS = "simulation, sequential, SGS, turning bands, realizations, risk, uncertainty, random field"
    HELP = (
        "Makes many equally likely maps of one variable. Each honours the samples, their histogram and their "
        "variogram, so it keeps the highs and lows that kriging smooths away. Use it to ask how likely a grade "
        "is, or how much ore lies above a cutoff.",
        "No single realization is a good estimate: read them together, with 'Summarize realizations' or a "
        "grade-tonnage curve. The report shows whether they reproduce the samples. For blocks, set the block "
        "points: points are simulated, and then averaged.",
        "With no samples, a model and an extent give unconditional random fields.",
    )
    METHOD = GaussianSimulation

    def declare(self) -> list[kinds.Declaration]:
        layer, field, *rest = samples.declare()
        for parameter in layer, field:
            parameter.setFlags(parameter.flags() | compat.OPTIONAL)
        layer.setHelp("A point layer of samples. Blank: unconditional fields from a model and an extent.")
        return [
            layer,
            field,
            *rest,
            *realizations.declare(),
            *_declare_transform(),
            *weights.declare(),
            *model.declare(),
            *grades.declare_cap(),
            *targets.declare(),
            *kinds.advanced(
                kinds.flag(
                    "CONDITIONAL",
                    "Honour the samples",
                    "Otherwise the samples give only the histogram, the model and any drift.",
                    default=True,
                ),
                kinds.choice(
                    "KRIGING",
                    "Kriging of the mean",
                    "Simple kriging keeps one mean or drift for the whole survey, and reproduces the histogram "
                    "best. The other fits it afresh in each neighbourhood.",
                    ["Simple", "Ordinary, or with the external drift"],
                ),
                *drift.declare(),
            ),
            *realizations.declare_search(),
            *realizations.declare_outputs(),
            *model.declare_outputs(),
        ]

    def survey(self, method: Method, given: Given, journal: Journal) -> Survey:
        if given("INPUT"):
            return super().survey(method, given, journal)
        where = given.make(Where)
        if not given.is_asked("OUTPUT_POINTS"):
            where = replace(where, points=None)
        return Ground.of(where, given.make(Source), journal)


def _declare_transform() -> list[kinds.Parameter]:
    tail = "With normal scores, where the histogram's tail ends. Blank: at the most extreme sample."
    return [
        kinds.choice(
            "TRANSFORM",
            "Transform",
            "Normal scores reproduce the samples' histogram, and a model of your own must then be that of the "
            "scores, with a sill of 1. With none, the values are taken to be normal already.",
            ["Normal scores", "None"],
        ),
        *kinds.advanced(
            kinds.number(
                "MEAN", "Mean", "With no transform. Blank: the declustered mean, or 0 without samples."
            ),
            kinds.number("LOWEST", "Lowest possible value", tail),
            kinds.number("HIGHEST", "Highest possible value", tail),
        ),
    ]
