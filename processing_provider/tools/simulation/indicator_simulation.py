"""jazida:indicatorsimulation"""

from __future__ import annotations

from ....algorithms.simulation.indicator_simulation import BLOCKS, IndicatorSimulation
from ...parameters import categories, kinds, model, targets, weights
from . import realizations
from .simulation import SimulationTool


class IndicatorSimulationTool(SimulationTool):
    NAME = "indicatorsimulation"
    TITLE = "Indicator simulation"
    TAGS = "simulation, sequential, SIS, class, category, lithology, rock type, facies, realizations, risk"
    HELP = (
        "Makes many equally likely maps of classes, such as rock types. Each honours the samples, and follows "
        "their proportions and each class's variogram. Use it to ask how uncertain a contact or a volume is.",
        "Each band is a realization, and holds class numbers from 1, in the order of their names. 'Summarize "
        "realizations' maps how often each class occurs. The method knows no rules of contact, and its "
        "boundaries are more ragged than most real ones.",
        BLOCKS,
    )
    METHOD = IndicatorSimulation

    def declare(self) -> list[kinds.Declaration]:
        return [
            *categories.declare(),
            *realizations.declare(methods=False),
            *weights.declare(),
            *model.declare(),
            *categories.declare_models(),
            *targets.declare(),
            *kinds.advanced(
                kinds.flag(
                    "CONDITIONAL",
                    "Honour the samples",
                    "Otherwise the samples give only the proportions and the models.",
                    default=True,
                )
            ),
            *realizations.declare_search(),
            *realizations.declare_outputs(),
            *model.declare_outputs(),
        ]
