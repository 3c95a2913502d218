"""A model of several variables from the samples alone. docs/cokriging.md explains the method.

Samples are `values` (sites, variables) with NaN where one is missing. With `drift` (sites, terms), the model
is that of the residuals. The first variable matters most.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...notation.numbers import rounded
from ...runtime.errors import InputError
from ...runtime.journal import Journal, Silent
from ..automatic import automatic_model
from ..coregionalization import Coregionalization
from ..model import Model, Structure
from .codispersion import Pairs, codispersion, correlation_apart, share_sites

MOST_STRUCTURES = 3
DISTINCT = 0.15  # a structure is new if, at some lag, it differs by this share of its sill from every other
CLASSES = 8
PRIMARY_WEIGHT = 3.0
OUT_OF_STEP = 2.0  # on a trend, a smooth variable's model can lie far below its experimental variogram
# With these the kriging system has a solution even when variables are perfectly correlated.
LOOSENING, LEAST_NUGGET = 1e-3, 1e-4
MOST_SWEEPS, SETTLED = 1000, 1e-6


def automatic_coregionalization(
    coordinates: np.ndarray,
    values: np.ndarray,
    journal: Journal,
    drift: np.ndarray | None = None,
    names: Sequence[str] = (),
) -> Coregionalization:
    """The linear model nearest to each variable's automatic model and to the samples' codispersion."""
    names = names or _numbered(values)
    residuals = detrended(values, drift)[0]
    models = []
    for k, name in enumerate(names):
        with journal.stage(0.9 * k / len(names), 0.9 * (k + 1) / len(names)):
            models.append(own_model(coordinates, values[:, k], name, journal, drift))
    models[1:] = [
        _in_step(coordinates, residuals[:, [0, k]], models[0], models[k]) for k in range(1, len(models))
    ]
    known, ellipsoid = np.isfinite(values), models[0].anisotropy
    pairs = Pairs.between(coordinates, known[:, 0], known.any(axis=1), ellipsoid)
    edges = np.geomspace(*np.quantile(pairs.distances, [0.02, 0.9]), CLASSES - 1)
    probes = np.argsort(pairs.distances)[:: 1 + len(pairs.lags) // 2000]
    lags, classes = pairs.lags[probes], np.searchsorted(edges, pairs.distances[probes])

    direct = np.array([model.variogram(lags) for model in models]).T
    variograms = direct[:, :, None] * np.eye(len(names))
    for i, j in combinations(range(len(names)), 2):
        journal.progress(0.9)
        two = residuals[:, [i, j]]
        if share_sites(*two.T):
            share, parts = codispersion(coordinates, two, ellipsoid, edges)[classes], direct[:, [i, j]]
        else:
            share = np.full(len(lags), correlation_apart(coordinates, two, (models[i], models[j])))
            parts = np.maximum(direct[:, [i, j]] - [models[i].nugget, models[j].nugget], 0.0)
        variograms[:, i, j] = variograms[:, j, i] = share * np.sqrt(parts.prod(axis=1))
    _warn_of_unshared_sites(values, names, journal)

    structures = _distinct_structures(models, lags)
    shapes = np.array([np.ones(len(lags)), *(_unit(structure, lags) for structure in structures)])
    typical = direct.mean(axis=0)
    scales = np.append(PRIMARY_WEIGHT, np.ones(len(names) - 1)) / np.sqrt(typical)
    # Relative errors, and the classes nearly alike: short lags have few pairs but matter most to kriging.
    weights = (direct / typical).mean(axis=1) ** -2 / np.sqrt(np.bincount(classes)[classes])
    with journal.stage(0.9, 1.0):
        sills = fit_sills(shapes, variograms * np.outer(scales, scales), weights, journal)
    sills /= np.outer(scales, scales)
    sills[0] += np.diag(np.maximum(LEAST_NUGGET * typical - sills[0].diagonal(), 0.0))
    used = np.flatnonzero(sills[1:].any(axis=(1, 2)))
    journal.note(
        "Automatic model: a linear model of coregionalization, fitted to each variable's own automatic model "
        "and to how closely the variables vary together at each distance."
    )
    return _tidied(Coregionalization(tuple(structures[k] for k in used), sills[[0, *(used + 1)]]))


def intrinsic_coregionalization(
    coordinates: np.ndarray,
    values: np.ndarray,
    shape: Model,
    journal: Journal,
    drift: np.ndarray | None = None,
    names: Sequence[str] = (),
) -> Coregionalization:
    """One shape for all variables. The first keeps `shape` itself; the rest are scaled to their samples."""
    residuals = detrended(values, drift)[0]
    levels = np.array([_level(coordinates, column, shape) for column in residuals.T])
    matrix = np.eye(len(levels))
    for i, j in combinations(range(len(levels)), 2):
        journal.progress(0.0)
        two = residuals[:, [i, j]]
        matrix[i, j] = matrix[j, i] = (
            codispersion(coordinates, two, shape.anisotropy, np.empty(0))[0]
            if share_sites(*two.T)
            else correlation_apart(coordinates, two, (shape.scaled(levels[i]), shape.scaled(levels[j])))
        )
    _warn_of_unshared_sites(values, names or _numbered(values), journal)
    matrix = nearest_semidefinite(matrix)
    factors = np.sqrt(levels / levels[0] / matrix.diagonal())
    matrix = np.triu(matrix * np.outer(factors, factors))
    matrix += np.triu(matrix, 1).T
    journal.note(
        "Intrinsic model: one shape for all variables, with sills and correlations from the samples."
    )
    # The matrix is rounded, not the sills, so that they stay exactly in proportion.
    return Coregionalization.intrinsic(shape, _tidied(Coregionalization((), matrix[None])).sills[0])


def own_model(
    coordinates: np.ndarray, column: np.ndarray, name: str, journal: Journal, drift: np.ndarray | None = None
) -> Model:
    """One variable's automatic model, without the notes, which would not say which variable they are about."""
    known = np.isfinite(column)
    try:
        return automatic_model(
            coordinates[known], column[known], Silent(journal), None if drift is None else drift[known]
        )
    except InputError as problem:
        raise InputError(f"{name}: {problem}") from None


def detrended(values: np.ndarray, drift: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """Each variable's residuals from its own mean and drift, and its level where the drift is average."""
    columns = np.empty((len(values), 0)) if drift is None else drift - drift.mean(axis=0)
    columns = columns / np.where(columns.any(axis=0), np.abs(columns).max(axis=0), 1.0)
    residuals, levels = values - np.nanmean(values, axis=0), np.nanmean(values, axis=0)
    for k, known in enumerate(np.isfinite(values).T):
        centre = columns[known].mean(axis=0)
        slopes = np.linalg.lstsq(columns[known] - centre, residuals[known, k], rcond=1e-10)[0]
        residuals[:, k] -= (columns - centre) @ slopes
        levels[k] -= centre @ slopes
    return residuals, levels


def _distinct_structures(models: Sequence[Model], lags: np.ndarray) -> list[Structure]:
    """The first variable's structures, and those of the others that differ most from them."""
    chosen = list(models[0].structures)
    others = [structure for model in models[1:] for structure in model.structures]
    while others and len(chosen) < MOST_STRUCTURES:
        taken = np.array([np.ones(len(lags)), *(_unit(structure, lags) for structure in chosen)])
        novelty = [np.abs(taken - _unit(structure, lags)).max(axis=1).min() for structure in others]
        if max(novelty) < DISTINCT:
            break
        chosen.append(others.pop(int(np.argmax(novelty))))
    return sorted((replace(s, sill=1.0) for s in chosen), key=lambda structure: structure.ellipsoid.major)


def _unit(structure: Structure, lags: np.ndarray) -> np.ndarray:
    return structure.variogram(lags, np.zeros(lags.shape[1])) / structure.sill


def _level(coordinates: np.ndarray, column: np.ndarray, shape: Model) -> float:
    """The factor that takes the shape to a variable's experimental variogram."""
    known = np.isfinite(column)
    pairs = Pairs.between(coordinates, known, known, shape.anisotropy)
    return 0.5 * ((column[pairs.heads] - column[pairs.tails]) ** 2).sum() / shape.variogram(pairs.lags).sum()


def _in_step(coordinates: np.ndarray, two: np.ndarray, first: Model, second: Model) -> Model:
    """The second model, about as far above or below its samples as the first: their ratio sets the slope."""
    if not share_sites(*two.T):
        return second
    shared = np.isfinite(two).all(axis=1)
    own, others = (_level(coordinates[shared], *each) for each in zip(two[shared].T, (first, second)))
    is_astray = max(own, others) > OUT_OF_STEP * min(own, others) > 0
    return second.scaled(others / own) if is_astray else second


def _tidied(model: Coregionalization) -> Coregionalization:
    """Loosened, and then rounded by less than that."""
    sills = np.vectorize(lambda sill: rounded(sill, 5))(model.loosened(LOOSENING).sills)
    return Coregionalization(model.structures, np.triu(sills) + np.triu(sills, 1).transpose(0, 2, 1))


def _numbered(values: np.ndarray) -> list[str]:
    return [f"variable {number + 1}" for number in range(values.shape[1])]


def _warn_of_unshared_sites(values: np.ndarray, names: Sequence[str], journal: Journal) -> None:
    couples = combinations(zip(names, values.T), 2)
    if apart := [f"{a} and {b}" for (a, first), (b, second) in couples if not share_sites(first, second)]:
        journal.warn(
            f"{'; '.join(apart)} share too few sites for a cross-variogram, so their link was judged from "
            "neighbouring samples (cross-covariances). That is less certain: measure both at some sites if you can."
        )


def fit_sills(
    shapes: np.ndarray, variograms: np.ndarray, weights: np.ndarray, journal: Journal
) -> np.ndarray:
    """Positive semidefinite matrices, one for each row of `shapes` (structures, lags).

    `variograms` is (lags, variables, variables). Each matrix in turn is fitted by least squares to what the
    others leave (Goulard and Voltz 1992).
    """
    overlaps = np.einsum("sl,tl,l->st", shapes, shapes, weights)
    goals = np.einsum("sl,l,lij->sij", shapes, weights, variograms)
    sills = np.zeros_like(goals)
    for sweep in range(MOST_SWEEPS):
        journal.progress(sweep / MOST_SWEEPS)
        before = sills.copy()
        for s, overlap in enumerate(overlaps):
            left = goals[s] - np.einsum("t,tij->ij", overlap, sills)
            sills[s] = nearest_semidefinite(sills[s] + left / overlap[s])
        if np.abs(sills - before).max() <= SETTLED * np.abs(sills).max():
            break
    return sills


def nearest_semidefinite(matrix: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    root = vectors * np.sqrt(np.maximum(values, 0.0))
    return root @ root.T
