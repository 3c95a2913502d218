"""Two-stage estimation (Luís and Sousa): indices, then the chances of each grade class, then the grade.

At a sample the chances are its true class, which explains far more of the grade than a target's chances
do. A variogram of the residuals would therefore make the variance much too small, so the last stage uses
the grade's own. The estimate is then ordinary kriging's, corrected by as much as the indices change the
chances. docs/two-stage.md measures the alternatives.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..classification.attributes import DEFAULT_CLASSES, Attribute, equal_frequency_cutoffs
from ..classification.correspondence import DEFAULT_AXES, Correspondence, analyse
from ..classification.cutoffs import grade_classes
from ..engine.search import Search
from ..kriging.ordinary import OrdinaryEstimator
from ..modelling.choice import fitted_model
from ..modelling.stability import stabilized
from ..runtime.errors import InputError
from ..runtime.journal import Journal, Silent
from ..samples.samples import refuse_constant
from ..samples.survey import Survey
from ..space.tiles import Tile
from ..variography.automatic import automatic_model
from ..variography.coregionalization import Coregionalization
from ..variography.model import Model
from ..variography.multivariate.automatic_coregionalization import automatic_coregionalization
from .steady_drift import SteadyDriftKriging

GRADE_CLASSES = 3


@dataclass(frozen=True)
class Evidence(Survey):
    """All that the method may learn from. The indices are its covariates, or else come from the `attributes`."""

    attributes: Sequence[Attribute] = ()  # with a value for each input row


@dataclass(frozen=True)
class Recipe:
    """The user's choices. `model` is the grade's, and with `one_model` its shape serves every stage."""

    search: Search
    cutoffs: Sequence[float] = ()
    model: Model | None = None
    one_model: bool = False
    axes: int = DEFAULT_AXES
    class_count: int = DEFAULT_CLASSES


class TwoStageEstimator:
    """Gives `estimate`, `variance` and `probabilities` (targets, classes)."""

    def __init__(self, evidence: Evidence, recipe: Recipe, journal: Journal) -> None:
        samples, self.recipe = evidence.samples, recipe
        refuse_constant(samples)
        coordinates, grades = samples.coordinates, samples.values[:, 0]
        self.cutoffs = np.unique(recipe.cutoffs or equal_frequency_cutoffs(grades, GRADE_CLASSES))
        indicators = self._choose_indicators(grades)
        with journal.stage(0.0, 0.2):
            model = recipe.model or fitted_model(evidence, journal)
            self.model = stabilized(model, coordinates, grades, journal, evidence.errors)

        self.analysis: Correspondence | None = None
        with journal.stage(0.2, 0.7):
            given = evidence.at_samples
            self.indices = self._fit_indices(evidence, journal) if given is None else given
        with journal.stage(0.7, 1.0):
            classes = self._class_model(coordinates, indicators, Silent(journal))
        doubts = None if evidence.errors is None else self._doubts(grades, evidence.errors, indicators)
        self._classes = SteadyDriftKriging(
            coordinates, indicators, self.indices, classes, recipe.search, doubts
        )
        self._grade = SteadyDriftKriging(
            coordinates, grades[:, None], indicators, self.model, recipe.search, evidence.errors
        )

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        if tile.holdout:
            raise ValueError("Every stage has seen every sample: validate with cross_validate_refitting.")
        if self.analysis:
            tile = replace(tile, covariates=self._indices_at(tile))
        probabilities = self._probabilities(self._classes(tile)["estimate"])
        grade = self._grade(replace(tile, covariates=probabilities[:, self._kriged]))
        # The stages' searches follow different models, so they may not all reach a target.
        probabilities[np.isnan(grade["estimate"][:, 0])] = np.nan
        return {**{name: column[:, 0] for name, column in grade.items()}, "probabilities": probabilities}

    def _choose_indicators(self, grades: np.ndarray) -> np.ndarray:
        """The classes sum to 1, so a middle one is left to follow from the others."""
        classes = grade_classes(grades, self.cutoffs)
        present = np.unique(classes)
        if len(present) < 2:
            raise InputError(
                f"CUTOFFS leave all the samples in one class: they run from {grades.min():g} to "
                f"{grades.max():g}. Give cutoffs within that range, or leave them blank."
            )
        self._implied = present[len(present) // 2]
        self._kriged = present[present != self._implied]
        return (classes[:, None] == self._kriged).astype(float)

    def _doubts(self, grades: np.ndarray, errors: np.ndarray, indicators: np.ndarray) -> np.ndarray:
        """The error variance of each indicator: the chance that a normal error has made it wrong."""
        spreads = np.sqrt(errors)[:, None]
        scores = np.where(grades[:, None] > self.cutoffs, -np.inf, np.inf)
        np.divide(self.cutoffs - grades[:, None], spreads, out=scores, where=spreads > 0)
        chances = np.diff(special.ndtr(scores), prepend=0.0, append=1.0)
        return np.abs(indicators - chances[:, self._kriged])

    def _fit_indices(self, evidence: Evidence, journal: Journal) -> np.ndarray:
        """The indices at the samples, kriged for those that have no auxiliary value."""
        samples, recipe = evidence.samples, self.recipe
        used = samples.owners >= 0
        attributes = [attribute.take(used) for attribute in evidence.attributes]
        self.analysis = analyse(attributes, journal, recipe.axes, recipe.class_count)
        axes, logged = self.analysis.coordinates.T, replace(samples, owners=samples.owners[used])
        indices = np.reshape([logged.merged(axis) for axis in axes], (len(axes), len(samples))).T
        known, quiet = ~np.isnan(indices).any(axis=1), Silent(journal)
        if (~known).any():
            journal.note(f"{(~known).sum():,} samples have no auxiliary value, so their indices were kriged.")
        sites, self._index_maps = samples.coordinates[known], []
        for axis, index in enumerate(indices[known].T):
            with quiet.stage(axis / len(axes), (axis + 1) / len(axes)):
                model = self.model if recipe.one_model else automatic_model(sites, index, quiet)
            self._index_maps.append(OrdinaryEstimator(sites, index, model, recipe.search))
        if (~known).any():  # beyond the search's reach they take the mean, which is 0
            indices[~known] = np.nan_to_num(self._indices_at(Tile(samples.coordinates[~known])))
        return indices

    def _indices_at(self, tile: Tile) -> np.ndarray:
        columns = [index(tile)["estimate"] for index in self._index_maps]
        return np.reshape(columns, (len(columns), len(tile))).T

    def _class_model(
        self, coordinates: np.ndarray, indicators: np.ndarray, journal: Journal
    ) -> Coregionalization:
        if self.recipe.one_model:
            return Coregionalization.intrinsic(self.model, np.atleast_2d(np.cov(indicators.T)))
        return automatic_coregionalization(
            coordinates, indicators, journal, self.indices if self.indices.size else None
        )

    def _probabilities(self, estimates: np.ndarray) -> np.ndarray:
        table = np.zeros((len(estimates), len(self.cutoffs) + 1))
        table[:, self._kriged], table[:, self._implied] = estimates, 1 - estimates.sum(axis=1)
        table = np.clip(table, 0.0, 1.0)
        return table / table.sum(axis=1, keepdims=True)


class SideBySide:
    """Two-stage results, and ordinary kriging's with the same samples and model as `ordinary_estimate` and so on."""

    def __init__(self, two_stage: TwoStageEstimator, survey: Survey) -> None:
        self._two_stage = two_stage
        self._ordinary = OrdinaryEstimator(
            survey.coordinates, survey.values, two_stage.model, two_stage.recipe.search, errors=survey.errors
        )

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        ordinary = {f"ordinary_{name}": values for name, values in self._ordinary(tile).items()}
        own = self._two_stage(tile)
        del own["probabilities"]  # each fold has cutoffs of its own, and with equal values not always as many
        return {**own, **ordinary}
