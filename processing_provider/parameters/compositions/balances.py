"""The Balances group: which variables of a composition are modelled, and their models."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....algorithms.compositions.axes import Axes, autocorrelation_factors, main_component
from ....algorithms.compositions.closure import Composition
from ....algorithms.compositions.missing_parts import Completion
from ....algorithms.errors import InputError
from ....algorithms.variography.formats.model_file import Origin
from ....algorithms.variography.model import Model
from ...run import Run
from ...translation import tr
from .. import kinds, model_set
from ..samples import Survey
from . import composition

_ROUNDING = 1e-5  # a score that varies less than this is constant


@dataclass(frozen=True)
class Balances:
    """The `axes`, the samples' `scores` (samples, axes) on them, and a model for each."""

    axes: Axes
    scores: np.ndarray
    models: list[Model]


def declare() -> list[kinds.Parameter]:
    return kinds.advanced(
        kinds.choice(
            "MODELS",
            tr("Models to fit"),
            tr(
                "For automatic models. One for all is quicker, and makes the partition irrelevant. A typed model "
                "always serves all."
            ),
            [tr("One for each balance"), tr("One for all")],
        ),
        kinds.flag(
            "AUTOCORRELATION_FACTORS",
            tr("Use min/max autocorrelation factors"),
            tr("Recombines the balances into factors that are nearly independent, and models those instead."),
        ),
    )


def read(run: Run, survey: Survey, parts: Composition) -> Balances:
    axes = Axes.of(composition.read_partition(run, parts))
    shares = Completion(parts, run.journal).shares
    refuse_constant(axes.scores(shares))
    if run.flag("AUTOCORRELATION_FACTORS"):
        axes = autocorrelation_factors(axes, survey.coordinates, shares)
    scores = axes.scores(shares)
    varying = {name: column for name, column in zip(axes.names, scores.T) if np.ptp(column) > _ROUNDING}
    origin = Origin(", ".join(parts.names), "ilr", survey.frame.units, survey.samples.dimension)
    sharing = varying if run.choice("MODELS") else ()
    models = model_set.read(run, survey.coordinates, varying, origin, main_component(scores), sharing)
    # Any model kriges a constant to itself.
    return Balances(axes, scores, [models.get(name, models[next(iter(models))]) for name in axes.names])


def refuse_constant(scores: np.ndarray) -> None:
    if not (np.ptp(scores, axis=0) > _ROUNDING).any():
        raise InputError(
            tr("The parts' proportions are constant, so there is nothing to map. Check FIELDS and CLOSURE.")
        )
