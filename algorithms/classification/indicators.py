"""The indicators of cutoffs or classes, and how they are modelled and kriged."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..engine.search import Search
from ..modelling.choice import Chosen, GivenModel, origin_of
from ..modelling.model_set import Sharing, choose_models
from ..notation import settings
from ..notation.settings import Settings
from ..runtime.journal import Journal
from ..samples.survey import Survey
from ..statistics.distribution import Distribution
from ..variography.automatic.nesting import ROUGH
from ..variography.model import Model
from .categories import Categories
from .columns import ColumnKriging
from .cutoffs import indicators, median_indicator, number_labels

LEAST_MINORITY = 8  # with fewer samples on one side, an indicator's variogram is mere chance


class KrigingType(IntEnum):
    ORDINARY = 0
    SIMPLE = 1


@dataclass(frozen=True)
class Indicators:
    """A `table` (samples, indicators) with the samples' weights, and a name for each. A constant one has no model."""

    names: Sequence[str]
    table: np.ndarray
    weights: np.ndarray
    chosen: Chosen[dict[str, Model]]

    @property
    def models(self) -> list[Model | None]:
        return [self.chosen.model.get(name) for name in self.names]

    @property
    def means(self) -> np.ndarray:
        return self.weights @ self.table

    def kriging(self, coordinates: np.ndarray, search: Search, kind: KrigingType) -> ColumnKriging:
        means = self.means if kind == KrigingType.SIMPLE else None
        return ColumnKriging(coordinates, self.table, self.models, search, means, self.weights)


@dataclass(frozen=True)
class IndicatorModels(Settings):
    given: GivenModel = GivenModel()
    sharing: Sharing = settings.setting(Sharing.SEPARATE, "MODELS")

    def of_classes(
        self, classes: Categories, weights: np.ndarray, journal: Journal, to_simulate: bool = False
    ) -> Indicators:
        names, shares = classes.names, classes.shares
        return self._of(
            classes, classes.title, names, shares, classes.most_even, weights, journal, to_simulate
        )

    def of_cutoffs(
        self, survey: Survey, cutoffs: np.ndarray, weights: np.ndarray, journal: Journal
    ) -> Indicators:
        names = [f"{survey.name} ≤ {label}" for label in number_labels(cutoffs)]
        table = indicators(survey.values, cutoffs)
        median = median_indicator(survey.values, Distribution.of(survey.values, weights))
        return self._of(survey, survey.name, names, table, median, weights, journal)

    def _of(
        self,
        survey: Survey,
        field: str,
        names: Sequence[str],
        table: np.ndarray,
        common: np.ndarray,
        weights: np.ndarray,
        journal: Journal,
        to_simulate: bool = False,
    ) -> Indicators:
        """`common` is the indicator whose model serves those without one."""
        varying = {name: column for name, column in zip(names, table.T) if np.ptp(column) > 0}
        # Two classes are one indicator and its complement, which have one variogram.
        shares_all = self.sharing == Sharing.SHARED or (
            len(varying) == 2 and np.allclose(sum(varying.values()), 1)
        )
        rare = [name for name, column in varying.items() if _minority(column) < LEAST_MINORITY]
        if rare and not (shares_all or self.given):
            journal.note(
                f"Too few samples to fit a model to {'; '.join(rare)}: the most evenly split indicator's is used."
            )
        origin, sharing = origin_of(survey, "indicator", field), varying if shares_all else rare
        sills = weights if to_simulate else None
        chosen = choose_models(
            self.given, survey.coordinates, varying, origin, common, journal, sharing, ROUGH, sills
        )
        return Indicators(names, table, weights, chosen)


def _minority(column: np.ndarray) -> int:
    return int(min((column > column.min()).sum(), (column < column.max()).sum()))
