"""A model fitted to noisy samples holds their errors. Kriging adds the stated ones itself, so they are taken out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import optimize
from scipy.spatial import cKDTree

from ..engine.layout import Layout
from ..engine.readings import read_estimate
from ..engine.search import Search
from ..engine.solver import Kriging
from ..notation.numbers import rounded
from ..runtime.journal import Journal
from ..space.tiles import Holdout, Tile
from ..variography.coregionalization import Coregionalization
from ..variography.model import Model

PROBES, NEIGHBOURS = 1000, 16
MOST_OF_SILL, MOST_OF_ERRORS = 0.98, 2.0  # that may be taken out
MARGIN = 0.998  # keeps cross sills clear of perfect correlation
FAR_NOISIER, MOSTLY_NOISE = 9, 0.25  # of the median error variance, and of the noisy samples' own variance
LEAST_FITTED = 30


def precise_enough(values: np.ndarray, errors: np.ndarray | None) -> np.ndarray:
    """Flags the samples to fit a model to. Those far noisier than most would hide the others' structure."""
    known = np.isfinite(values)
    if errors is None:
        return known
    usual = np.sort(errors[known])[(known.sum() - 1) // 2]
    noisy = known & (errors > FAR_NOISIER * usual)
    # Errors that merely grow with the grade are small beside it, and the high grades must stay.
    if errors[noisy].sum() <= MOSTLY_NOISE * ((values[noisy] - np.median(values[known])) ** 2).sum():
        return known
    precise = known & ~noisy
    return precise if precise.sum() >= LEAST_FITTED and np.ptp(values[precise]) else known


def less_errors(
    model: Model, coordinates: np.ndarray, values: np.ndarray, errors: np.ndarray, journal: Journal
) -> Model:
    """The model of the true values. `errors` are variances.

    A fitted nugget is too uncertain for their mean to be simply subtracted: what was left over would blur the
    precise samples. So the amount is that with which the samples, each with its own error, are likeliest.
    """
    most = min(MOST_OF_ERRORS * errors.mean(), MOST_OF_SILL * model.sill)
    if not most:
        return model
    ranked = np.column_stack(model.anisotropy.to_unit_sphere(coordinates - coordinates[0]))
    probes = np.lexsort(coordinates.T)[:: 1 + len(values) // PROBES]
    count = min(NEIGHBOURS + 1, len(values))
    near = np.unique(cKDTree(ranked, balanced_tree=False).query(ranked[probes], count)[1])
    layout, known = Layout.of(coordinates[near], errors=errors[near]), values[near]
    tile = Tile(coordinates[probes], holdout=Holdout(probes, near))

    def misfit(amount: float) -> float:
        journal.progress(1.0)
        kriging = Kriging.build(layout, _lowered(model, amount), Search(NEIGHBOURS))
        found = kriging.map(tile, lambda solution, _: read_estimate(solution, known, False))
        variance = found["variance"] + errors[probes] + 1e-12 * model.sill
        return float(np.mean(np.log(variance) + (values[probes] - found["estimate"]) ** 2 / variance))

    best = optimize.minimize_scalar(misfit, bounds=(0, most), method="bounded", options={"xatol": most / 100})
    lowered = _lowered(model, min([best.x, min(model.nugget, most)], key=misfit))
    journal.note(
        f"Automatic model: the stated errors have a mean variance of {errors.mean():.4g}. So that they do not count "
        f"twice, {model.sill - lowered.sill:.4g} was taken from the model, starting with its nugget."
    )
    return lowered


def with_primary(model: Coregionalization, direct: Model) -> Coregionalization:
    """With other sills for the first variable. Errors leave cross sills alone, so those shrink only if they must."""
    sills = model.sills.copy()
    for matrix, sill in zip(sills, [direct.nugget, *(each.sill for each in direct.structures)]):
        spreads = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1.0))[1:]
        cross, others = matrix[0, 1:] / spreads, matrix[1:, 1:] / np.outer(spreads, spreads)
        explained = cross @ np.linalg.pinv(others) @ cross if len(cross) else 0.0
        if explained > MARGIN * sill and sill < matrix[0, 0]:
            shrunk = matrix[0, 1:] * np.sqrt(MARGIN * sill / explained)
            matrix[0, 1:] = matrix[1:, 0] = [rounded(each, 7) for each in shrunk]
        matrix[0, 0] = sill
    return Coregionalization(model.structures, sills)


def _lowered(model: Model, amount: float) -> Model:
    """Less an amount of variance: from the nugget, and then from the structures, the shortest first."""
    sills = np.array([model.nugget, *(each.sill for each in model.structures)])
    order = np.argsort([0, *(each.ellipsoid.major for each in model.structures)], kind="stable")
    sills[order] = np.clip(np.cumsum(sills[order]) - amount, 0, sills[order])
    nugget, *rest = (rounded(sill, 5) for sill in sills)
    return Model(nugget, tuple(replace(each, sill=sill) for each, sill in zip(model.structures, rest)))
