"""Keeps a very smooth model without a nugget from giving wild estimates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..data.numbers import rounded
from ..data.targets import Tile
from ..journal import Journal
from ..variography.model import Model, Structure
from .ordinary import OrdinaryKriging
from .search import Search

NUGGET_SHARES = (1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1)
ALLOWED_OVERSHOOT = 0.1  # of the data's range
PROBES = 2000


def stabilized(model: Model, coordinates: np.ndarray, values: np.ndarray, journal: Journal) -> Model:
    """The model itself, or with the smallest nugget that keeps trial estimates near the data's range.

    Such a model forces a perfectly smooth surface through every sample, and that surface swings far beyond
    them wherever close samples differ.
    """
    rough = model.nugget + sum(s.sill for s in model.structures if not _is_very_smooth(s))
    if rough >= NUGGET_SHARES[0] * model.sill:
        return model
    probes = _probes(coordinates)
    slack = ALLOWED_OVERSHOOT * np.ptp(values)
    for share in NUGGET_SHARES:
        journal.progress(0.0)
        trial = replace(model, nugget=rounded(share * model.sill, 3))
        estimates = OrdinaryKriging(coordinates, values, trial, Search(32))(probes)["estimate"]
        if values.min() - slack <= estimates.min() and estimates.max() <= values.max() + slack:
            break
    journal.warn(
        f"A Gaussian or equally smooth model with no nugget gives unstable estimates, so a nugget of "
        f"{trial.nugget:g} ({100 * share:g}% of the sill) was added. To choose your own, put one in the model."
    )
    return trial


def _is_very_smooth(structure: Structure) -> bool:
    return structure.shape == "gaussian" or (structure.shape == "matern" and (structure.parameter or 0) > 2)


def _probes(coordinates: np.ndarray) -> Tile:
    random = np.random.default_rng(0).random((PROBES, coordinates.shape[1]))
    return Tile(coordinates.min(axis=0) + random * np.ptp(coordinates, axis=0))
