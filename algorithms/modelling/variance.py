"""Gives a model that was fitted to predict the total sill that a simulation has to reproduce."""

from __future__ import annotations

import math

import numpy as np

from ..notation.numbers import rounded
from ..variography.model import Model, Structure

_NEAR = np.array([0.01, 0.02])  # in ranges
_NEGLIGIBLE = 1e-3  # of the variance


def with_variance(model: Model, variance: float) -> Model:
    """The model with this total sill, and as nearly as possible the same rise near the origin.

    Cross-validation fixes that rise well and the sill hardly at all, so scaling the whole model would spoil the
    better known part. A shortfall is shared by all structures, and an excess is taken from the longest.
    """
    room, structured = variance - model.nugget, model.sill - model.nugget
    if room <= _NEGLIGIBLE * variance or not structured:
        return Model(rounded(variance))
    growth, structures = max(room / structured, 1.0), []
    for structure in sorted(model.structures, key=lambda structure: math.prod(structure.ellipsoid.ranges)):
        sill = min(structure.sill * growth, room)
        if sill > _NEGLIGIBLE * variance:
            structures.append(_with_sill(structure, sill))
            room -= sill
    return Model(model.nugget, tuple(structures))


def _with_sill(structure: Structure, sill: float) -> Structure:
    near, twice = structure.unit_variogram(_NEAR)
    stretch = (sill / structure.sill) ** (1 / math.log2(twice / near))
    return structure.resized(sill, stretch)
