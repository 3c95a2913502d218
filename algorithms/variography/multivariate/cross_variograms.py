"""Experimental direct and cross variograms of two variables, to set beside a coregionalization."""

from __future__ import annotations

import numpy as np

from ...runtime.journal import Journal
from ..experimental.measures import Measure
from ..experimental.model_axes import variograms_along_axes
from ..experimental.variograms import ExperimentalVariogram
from ..model import Model
from .codispersion import share_sites


def _products(tail: np.ndarray, head: np.ndarray) -> list[np.ndarray]:
    return [(head[0] - tail[0]) * (head[1] - tail[1])]


cross_variogram = Measure("cross-variogram", _products, lambda means, pairs: means[0] / 2, prepare=np.asarray)


def cross_variograms(
    coordinates: np.ndarray, two: np.ndarray, axes: Model, journal: Journal
) -> list[list[ExperimentalVariogram]]:
    """Those of two columns at their shared sites, along a model's axes. None if they share too few."""
    if not share_sites(*two.T):
        return []
    shared = np.isfinite(two).all(axis=1)
    return variograms_along_axes(coordinates[shared], two[shared], axes, journal, cross_variogram)
