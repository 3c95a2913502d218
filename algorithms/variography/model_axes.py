"""The experimental variograms against which a model is judged by eye: those along its own axes."""

from __future__ import annotations

import math

import numpy as np

from ..errors import InputError
from ..journal import Journal
from .ellipsoid import principal_axes
from .experimental import (
    PAIR_BUDGET,
    Direction,
    ExperimentalVariogram,
    automatic_lags,
    experimental_variograms,
)
from .measures import Measure, semivariogram
from .model import Model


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
        return [[Direction()] if is_round else [_along(axis) for axis in principal_axes(shown.azimuth)[:2]]]
    major, minor, across = principal_axes(*shown.angles)
    # In layered ground, a cone alone would mix the short range across the layers into those along them.
    band = min(min(e.vertical for e in candidates) / 4, shown.minor)
    if is_round and not (shown.dip or shown.rake):
        return [[Direction(vertical_bandwidth=band)], [_along(across)]]
    return [[_along(major, band), _along(minor, band)], [_along(across)]]


def _along(axis: np.ndarray, band: float = math.inf) -> Direction:
    east, north, up = axis if axis[0] >= 0 else -axis
    azimuth, dip = (
        math.degrees(math.atan2(east, north)),
        math.degrees(math.atan2(up, math.hypot(east, north))),
    )
    return Direction(round(azimuth, 1), round(dip, 1), tolerance=22.5, vertical_bandwidth=band)
