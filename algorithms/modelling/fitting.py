"""How a model is fitted to the points of experimental variograms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

from ..notation import settings
from ..notation.settings import Settings
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..variography.experimental.measures import Measure, semivariogram
from ..variography.experimental.study import Study
from ..variography.fitting.fit import USUAL_SHAPES, advise_on_ranges, fit_model, parse_held, refit
from ..variography.fitting.least_squares import NUGGET, Fit, Parameter
from ..variography.fitting.structure_search import MAX_STRUCTURES
from ..variography.formats.model_file import Origin
from ..variography.model import Model
from .choice import GivenModel


class FitBy(IntEnum):
    AUTOMATIC = 0
    LEAST_SQUARES = 1


class FitShape(IntEnum):
    SPHERICAL_OR_EXPONENTIAL = 0
    SPHERICAL = 1
    EXPONENTIAL = 2
    GAUSSIAN = 3
    MATERN = 4
    CUBIC = 5
    POWER = 6


@dataclass(frozen=True)
class Fitting(Settings):
    fit: FitBy = FitBy.AUTOMATIC
    shape: FitShape = FitShape.SPHERICAL_OR_EXPONENTIAL
    structures: int | None = settings.whole(most=MAX_STRUCTURES)
    start: GivenModel = GivenModel()
    hold: Sequence[str] = settings.names()

    def least_squares(self, measure: Measure, origin: Origin, journal: Journal) -> LeastSquares | None:
        """None when nothing calls for it, and the model is the automatic one."""
        start = self.start.read(origin, journal)
        if self.hold and not start:
            raise InputError("HOLD needs values to hold. Give a starting model in MODEL_TEXT or MODEL.")
        if start and (self.shape or self.structures):
            raise InputError("A starting model brings its own structures. Clear it, or SHAPE and STRUCTURES.")
        if start:
            return LeastSquares(start, frozenset(parse_held(" ".join(self.hold), start)))
        if measure is semivariogram and not (self.fit or self.shape or self.structures):
            return None
        shapes = [self.shape.name.lower()] if self.shape else USUAL_SHAPES
        return LeastSquares(shapes=shapes, structures=self.structures or None)


@dataclass(frozen=True)
class LeastSquares:
    """Improves what is not `held` of a `start`, or else searches among the `shapes`."""

    start: Model | None = None
    held: frozenset[Parameter] = frozenset()
    shapes: Sequence[str] = USUAL_SHAPES
    structures: int | None = None

    def downhole(self, study: Study, journal: Journal) -> Model | None:
        """The model of the downhole variogram alone, if it is to give the nugget."""
        if study.downhole is None or NUGGET in self.held:
            return None
        found = fit_model([study.downhole], journal, self.shapes).model
        journal.note(f"The nugget, {found.nugget:g}, comes from the downhole variogram.")
        return found

    def fit(self, study: Study, journal: Journal, nugget: float | None = None) -> Fit:
        variograms = study.directional
        if self.start is None:
            found = fit_model(variograms, journal, self.shapes, self.structures, nugget)
        elif nugget is None:
            found = refit(self.start, variograms, journal, self.held)
        else:
            found = refit(replace(self.start, nugget=nugget), variograms, journal, self.held | {NUGGET})
        advise_on_ranges(found.model, variograms, journal)
        return found
