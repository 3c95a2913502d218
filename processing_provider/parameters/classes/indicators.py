"""The Indicators group: how the indicators of cutoffs or classes are modelled and kriged."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....algorithms.kriging.columns import ColumnKriging
from ....algorithms.kriging.search import Search
from ....algorithms.variography.automatic.nesting import ROUGH
from ....algorithms.variography.formats.model_file import Origin
from ....algorithms.variography.model import Model
from ...run import Run
from ...translation import tr
from .. import kinds, model, model_set
from ..samples import Survey

LEAST_MINORITY = 8  # with fewer samples on one side, an indicator's variogram is mere chance


@dataclass(frozen=True)
class Indicators:
    """A `table` (samples, indicators) with the samples' weights, and a name and model (None if constant) for each."""

    names: Sequence[str]
    table: np.ndarray
    weights: np.ndarray
    models: Sequence[Model | None]

    @property
    def means(self) -> np.ndarray:
        return self.weights @ self.table


def declare_models(options: Sequence[str], default: int) -> list[kinds.Parameter]:
    """`options` word the choice between a model for each indicator and one for all."""
    help = tr(
        "For automatic models. One for all is quicker and needs fewer repairs; a model for each can follow "
        "differences in continuity. A typed model always serves all."
    )
    return kinds.advanced(kinds.choice("MODELS", tr("Models to fit"), help, options, default))


def declare_kriging() -> list[kinds.Parameter]:
    help = tr(
        "Far from samples, ordinary kriging returns to the proportions among the neighbours, and simple kriging "
        "to the declustered proportions of all the samples."
    )
    return kinds.advanced(kinds.choice("KRIGING", tr("Kriging type"), help, [tr("Ordinary"), tr("Simple")]))


def read(
    run: Run,
    survey: Survey,
    field: str,
    names: Sequence[str],
    table: np.ndarray,
    weights: np.ndarray,
    common: np.ndarray,
    to_simulate: bool = False,
) -> Indicators:
    """The table's columns with their models. `common` is the indicator whose model serves those without one."""
    varying = {name: column for name, column in zip(names, table.T) if np.ptp(column) > 0}
    # Two classes are one indicator and its complement, which have one variogram.
    shares_all = run.choice("MODELS") == 1 or (len(varying) == 2 and np.allclose(sum(varying.values()), 1))
    rare = [name for name, column in varying.items() if _minority(column) < LEAST_MINORITY]
    if rare and not (shares_all or model.is_given(run)):
        message = tr("Too few samples to fit a model to {names}: the most evenly split indicator's is used.")
        run.journal.note(message.format(names="; ".join(rare)))
    origin = Origin(field, "indicator", survey.frame.units, survey.samples.dimension)
    sharing = varying if shares_all else rare
    models = model_set.read(
        run, survey.coordinates, varying, origin, common, sharing, ROUGH, weights if to_simulate else None
    )
    return Indicators(names, table, weights, [models.get(name) for name in names])


def read_kriging(run: Run, survey: Survey, indicators: Indicators, search: Search) -> ColumnKriging:
    means = indicators.means if run.choice("KRIGING") == 1 else None
    return ColumnKriging(
        survey.coordinates, indicators.table, indicators.models, search, means, indicators.weights
    )


def _minority(column: np.ndarray) -> int:
    return int(min((column > column.min()).sum(), (column < column.max()).sum()))
