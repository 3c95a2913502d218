"""A quick trial of a model: ordinary kriging's cross-validation, and a coarse map."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..methods.method import validate
from ..modelling.choice import GivenModel
from ..results.tables import Wanted
from ..runtime.journal import Journal
from ..samples.survey import Survey
from ..space.grid_layout import lay_out_grid
from ..space.tiles import Grid, Levels
from ..targets.targets import GridTargets, Targets
from ..validation.scheme import Scheme
from ..variography.formats.model_text import format_model
from ..variography.model import Model
from .ordinary import OrdinaryKriging

CELLS_ACROSS = 80


@dataclass(frozen=True)
class ModelTrial:
    """`estimate` is (rows, columns) of the grid. In 3D that is one level, at the samples' median height."""

    statistics: dict[str, float]
    grid: Grid
    estimate: np.ndarray


def try_model(survey: Survey, model: Model, scheme: Scheme, journal: Journal) -> ModelTrial:
    """With the default search, so the figures are those of the kriging tool."""
    fitted = OrdinaryKriging(GivenModel(format_model(model))).fit(survey, journal)
    statistics = validate(fitted, scheme, scheme.groups(survey, journal), journal).statistics
    cells = GridTargets(_coarse_grid(survey.coordinates), survey.frame.crs, survey.frame)
    estimate = np.empty(cells.grid.shape)
    for piece, results, _ in fitted.maps(Targets(cells), Wanted(), journal).on_grid(cells, journal):
        estimate[piece.window.slices] = results["estimate"].reshape(piece.window.shape)
    return ModelTrial(statistics, cells.grid, estimate[0])


def _coarse_grid(coordinates: np.ndarray) -> Grid:
    level = Levels(float(np.median(coordinates[:, 2])) - 0.5, 1.0, 1) if coordinates.shape[1] == 3 else None
    cell = float(np.ptp(coordinates[:, :2], axis=0).max()) / CELLS_ACROSS or 1.0
    return lay_out_grid(coordinates, None, cell, level)
