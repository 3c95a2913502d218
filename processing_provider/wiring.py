"""Which settings of a step the user of a ready-made model can reach, and under which names."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingAlgorithm

from .labels import Offer

if TYPE_CHECKING:
    from qgis.core import QgsProcessingModelChildAlgorithm as Step


def running_step(
    tool: QgsProcessingAlgorithm, given: Mapping[str, Any], ready_model: Any, chosen: Mapping[str, Any]
) -> Offer:
    """`tool` was `given` its values by a ready-made model, whose user has `chosen` the model's own."""

    def likeness(step: Step) -> tuple[bool, int]:
        unlike = sum(str(given.get(own)) != str(chosen.get(outer)) for own, outer in _wires(step).items())
        return step.algorithmId().endswith(f":{tool.name()}"), -unlike

    # Processing does not tell a step which one it is. Steps that share a tool differ in what they are given.
    model = ready_model.model()
    return step_offer(tool, max(model.childAlgorithms().values(), key=likeness), ready_model)


def step_offer(tool: QgsProcessingAlgorithm, step: Step, ready_model: QgsProcessingAlgorithm) -> Offer:
    settings = {each.name(): each for each in ready_model.parameterDefinitions()}
    own = {each.name(): each for each in tool.parameterDefinitions()}
    passed = [
        name for name, sources in step.parameterSources().items() if any(s.outputChildId() for s in sources)
    ]
    # A like setting that feeds an earlier step, such as the code for no value, serves this one too.
    reached = {
        name: each
        for name, each in settings.items()
        if name not in passed and own.get(name, each).type() == each.type()
    }
    reached.update({name: settings[outer] for name, outer in _wires(step).items()})
    withheld = {name: each.description() for name, each in own.items() if name not in reached}
    return Offer(reached, withheld, tool.displayName(), passed)


def _wires(step: Step) -> dict[str, str]:
    """The model's parameter that feeds each of a step's."""
    return {
        name: source.parameterName()
        for name, sources in step.parameterSources().items()
        for source in sources
        if source.parameterName()
    }
