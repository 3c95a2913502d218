"""Keeps a very smooth model without a nugget from giving wild estimates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..engine.layout import Layout
from ..engine.readings import read_estimate
from ..engine.search import Search
from ..engine.solver import Kriging
from ..notation.numbers import rounded
from ..runtime.journal import Journal
from ..space.tiles import Tile
from ..variography.model import Model, Structure

NUGGET_SHARES = (1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1)
ALLOWED_OVERSHOOT = 0.1  # of the data's range
PROBES = 2000


def stabilized(
    model: Model,
    coordinates: np.ndarray,
    values: np.ndarray,
    journal: Journal,
    errors: np.ndarray | None = None,
) -> Model:
    """The model itself, or with the smallest nugget that keeps trial estimates near the data's range.

    Such a model forces a perfectly smooth surface through every sample, and that surface swings far beyond
    them wherever close samples differ. Stated `errors` can do the nugget's work.
    """
    if errors is not None and errors.min() >= NUGGET_SHARES[0] * model.sill:
        return model
    rough = model.nugget + sum(s.sill for s in model.structures if not _is_very_smooth(s))
    if rough >= NUGGET_SHARES[0] * model.sill:
        if not model.nugget and all(map(_starts_flat, model.structures)):
            _warn_of_swings(model, coordinates, values, journal)
        return model
    for share in NUGGET_SHARES:
        journal.progress(0.0)
        trial = replace(model, nugget=rounded(share * model.sill, 3))
        if not _swings(trial, coordinates, values):
            break
    journal.warn(
        f"A Gaussian or equally smooth model with no nugget gives unstable estimates, so a nugget of "
        f"{trial.nugget:g} ({100 * share:g}% of the sill) was added. To choose your own, put one in the model."
    )
    return trial


def _warn_of_swings(model: Model, coordinates: np.ndarray, values: np.ndarray, journal: Journal) -> None:
    """These shapes are left as typed: on a smooth surface they are right to run on beyond the samples."""
    if swings := _swings(model, coordinates, values):
        journal.warn(
            f"The model is smooth and has no nugget, so trial estimates run from {swings[0]:.4g} to "
            f"{swings[1]:.4g}, though the values it describes run from {values.min():.4g} to {values.max():.4g}. "
            "Unless the variable really is that smooth, add a nugget or choose a spherical or exponential shape."
        )


def _swings(model: Model, coordinates: np.ndarray, values: np.ndarray) -> tuple[float, float] | None:
    """The lowest and highest of some trial estimates, if either is far beyond the values."""
    random = np.random.default_rng(0).random((PROBES, coordinates.shape[1]))
    probes = Tile(coordinates.min(axis=0) + random * np.ptp(coordinates, axis=0))
    kriging = Kriging.build(Layout.of(coordinates), model, Search(32))
    estimates = kriging.map(probes, lambda solution, tile: read_estimate(solution, values, False))["estimate"]
    low, high, slack = estimates.min(), estimates.max(), ALLOWED_OVERSHOOT * np.ptp(values)
    return None if values.min() - slack <= low and high <= values.max() + slack else (low, high)


def _is_very_smooth(structure: Structure) -> bool:
    return structure.shape == "gaussian" or (structure.shape == "matern" and (structure.parameter or 0) > 2)


def _starts_flat(structure: Structure) -> bool:
    """Matérn's smoothness and the power's exponent both give that above 1."""
    return structure.shape in ("gaussian", "cubic") or (structure.parameter or 0) > 1
