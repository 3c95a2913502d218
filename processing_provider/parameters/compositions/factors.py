"""The Factors group: the Gaussian factors that stand for a composition in a simulation, and their models."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....algorithms.compositions.axes import Axes, main_component
from ....algorithms.compositions.closure import Composition
from ....algorithms.compositions.ilr_simulation import CompositionFactors, ratios_to_largest
from ....algorithms.compositions.missing_parts import Completion
from ....algorithms.compositions.partition import automatic_partition
from ....algorithms.journal import Silent
from ....algorithms.simulation.gaussian import require_sill
from ....algorithms.variography.automatic import automatic_model
from ....algorithms.variography.formats.model_file import Origin
from ....algorithms.variography.model import Model
from ...run import Run
from ...translation import tr
from .. import model, model_set, support, weights
from ..samples import Survey
from ..simulation.gaussian_variable import SILL_TOLERANCE
from . import balances, composition


@dataclass(frozen=True)
class Factors:
    """The samples' completed `shares` and declustering `weights`, and a model for each named factor."""

    shares: np.ndarray
    weights: np.ndarray
    transform: CompositionFactors
    models: dict[str, Model]


def read(run: Run, survey: Survey, parts: Composition) -> Factors:
    journal, coordinates, sizes = run.journal, survey.coordinates, support.read(run, survey)
    typed = composition.read_partition(run, parts) if run.given("PARTITION") else None
    axes = Axes.of(typed or automatic_partition(parts.names, parts.shares))
    with journal.stage(0.0, 0.2):
        shares, declustered = _completed(run, coordinates, parts, axes), weights.read(run, survey)
    with journal.stage(0.2, 0.3):
        axes = axes if typed else ratios_to_largest(shares)
        transform = CompositionFactors(coordinates, shares, axes, sizes, declustered, journal)
    scores = {f"factor {number}": column for number, column in enumerate(transform.scores.T, 1)}
    message = tr("The log-ratios were turned into {count} normal factors, the most continuous first.")
    journal.note(message.format(count=len(scores)))
    origin = Origin(", ".join(parts.names), "normal factors", survey.frame.units, survey.samples.dimension)
    with journal.stage(0.3, 1.0):
        models = model_set.read(run, coordinates, scores, origin, transform.scores[:, 0], weights=declustered)
    for each in models.values():
        require_sill(each)
        if model.is_given(run) and abs(each.sill - 1) > SILL_TOLERANCE:
            message = tr(
                "A model's sill is {sill:.4g}, but it describes normal factors, which call for 1. The realizations "
                "will miss the histograms and correlations. Rescale it or clear it."
            )
            journal.warn(message.format(sill=each.sill))
    return Factors(shares, declustered, transform, models)


def _completed(run: Run, coordinates: np.ndarray, parts: Composition, axes: Axes) -> np.ndarray:
    """Missing parts are drawn rather than predicted: predictions vary too little, and correlate too well."""
    completion = Completion(parts, run.journal)
    scores = axes.scores(completion.shares)
    balances.refuse_constant(scores)
    if parts.complete.all():
        return parts.shares
    fitted = automatic_model(coordinates, main_component(scores), Silent(run.journal))
    completion.refine(coordinates, axes, [fitted] * len(axes.names), run.journal)
    run.journal.note(tr("Each missing part was drawn once, and has that value in every realization."))
    return completion.drawn()
