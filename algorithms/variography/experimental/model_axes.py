"""The experimental variograms against which a model is judged by eye: those along its own axes."""

from __future__ import annotations

import math

import numpy as np

from ...runtime.errors import InputError
from ...runtime.journal import Journal
from ..ellipsoid import angles_of, principal_axes
from ..model import Model
from .directions import Direction
from .lags import automatic_lags
from .measures import Measure, semivariogram
from .tally import PAIR_BUDGET
from .variograms import ExperimentalVariogram, experimental_variograms


def variograms_along_axes(
    coordinates: np.ndarray,
    values: np.ndarray,
    model: Model,
    journal: Journal,
    measure: Measure = semivariogram,
) -> list[list[ExperimentalVariogram]]:
    """Variograms in groups that share a scale of distance: the model's plane, and in 3D the axis across it."""
    groups = []
    for directions in model_directions(model, coordinates.shape[1]):
        try:
            lags = automatic_lags(coordinates, direction=directions[0])
            groups.append(
                experimental_variograms(
                    coordinates, values, lags, directions, journal, measure, pair_budget=PAIR_BUDGET
                )
            )
        except InputError:  # no pairs this way, as on a single bench; the map itself is still sound
            continue
    return groups


def model_directions(model: Model, dimension: int) -> list[list[Direction]]:
    """The directions of each group of variograms."""
    candidates = [model.anisotropy, *(structure.ellipsoid for structure in model.structures)]
    shown = next((e for e in candidates if e.major != e.minor), model.anisotropy)
    is_round = shown.major == shown.minor
    if dimension == 2:
        major, minor, up = principal_axes(shown.azimuth)
        return [[Direction()] if is_round else [_along(major, up), _along(minor, up)]]
    major, minor, across = principal_axes(*shown.angles)
    # In layered ground, a cone alone would mix the short range across the layers into those along them.
    band = min(min(e.vertical for e in candidates) / 4, shown.minor)
    if is_round and not (shown.dip or shown.rake):
        return [[Direction(vertical_bandwidth=band)], [_along(across, major)]]
    return [[_along(major, across, band), _along(minor, across, band)], [_along(across, major)]]


def _along(axis: np.ndarray, across: np.ndarray, band: float = math.inf) -> Direction:
    """A cone about an axis, whose pairs keep within the band in the direction `across`."""
    along = axis if axis[0] >= 0 else -axis
    azimuth, dip, rake = (round(angle, 1) for angle in angles_of(along, np.cross(across, along)))
    return Direction(azimuth, dip, tolerance=22.5, vertical_bandwidth=band, rake=rake)
