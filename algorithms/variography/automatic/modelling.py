"""The steps from samples to a model: tame the tails, weigh anisotropy, nest the structures, set the level."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...journal import Journal
from ..ellipsoid import Ellipsoid, principal_axes
from ..model import Model
from .likelihood import Neighbourhoods
from .mixture import HORIZONTAL, TILT, VERTICAL, Mixture, fit_mixture, stretch, stretched
from .nesting import nested_model

LEAST_SAMPLES = 8
PER_OCTAVE = 400
TAME = 2.0
EXCESS = 0.0
EVIDENCE = 2.0
NOISE = 0.0


def automatic_model(
    coordinates: np.ndarray, values: np.ndarray, journal: Journal, drift: np.ndarray | None = None
) -> Model:
    """A nugget and up to three structures for the values, or for their residuals from the `drift` columns."""
    if len(values) < LEAST_SAMPLES:
        raise InputError(
            f"A variogram cannot be fitted to {len(values)} samples: it takes at least {LEAST_SAMPLES}."
        )
    random = np.random.default_rng(0)
    order = np.lexsort(coordinates.T)[random.permutation(len(values))]
    size = np.ptp(coordinates, axis=0).max()
    points = (coordinates[order] - coordinates.mean(axis=0)) / size
    points += random.uniform(-1e-8, 1e-8, points.shape)
    residuals = values - values.mean()
    if drift is not None:
        columns = drift - drift.mean(axis=0)
        columns = columns / np.maximum(np.abs(columns).max(axis=0), 1e-300)
        residuals = residuals - columns @ np.linalg.lstsq(columns, residuals, rcond=None)[0]
    residuals = residuals[order]
    centred = residuals - np.median(residuals)
    tamed = np.arcsinh(centred / (TAME * np.abs(centred).mean()))
    mixture = _best_mixture(points, tamed, journal)
    if mixture.gain_over_noise < NOISE:
        return Model(_rounded(residuals.var(ddof=1)))
    excess = (
        EXCESS
        * (1 / np.corrcoef(tamed, residuals)[0, 1] ** 2 - 1)
        * np.average(mixture.variogram, weights=mixture.relevance)
    )
    model = nested_model(mixture.distances, mixture.variogram + excess, mixture.relevance)
    matrix = stretch(mixture.anisotropy, points.shape[1])
    groups = Neighbourhoods.of_others(
        stretched(matrix, points.T).T, residuals, np.arange(min(len(points), 10000))
    )
    model = model.scaled(groups.squared_z_scores(model.variogram(np.moveaxis(groups.lags, 0, -1))).mean())
    axes = _ellipsoid(matrix / size)
    structures = [
        replace(
            s,
            sill=_rounded(s.sill),
            ellipsoid=Ellipsoid(*(_rounded(r * s.ellipsoid.major) for r in axes.ranges), *axes.angles),
        )
        for s in model.structures
    ]
    return Model(_rounded(model.nugget), tuple(structures))


def _best_mixture(points, values, journal) -> Mixture:
    def fit(start, free):
        return fit_mixture(points, values, start, free, PER_OCTAVE, journal, 0.5)

    best = fit(np.zeros(5), [])
    stages = [HORIZONTAL] if points.shape[1] == 2 else [VERTICAL, VERTICAL + HORIZONTAL]
    for free in stages:
        trial = fit(best.anisotropy, free)
        if trial.misfit < best.misfit - EVIDENCE:
            best = trial
    return best


def _ellipsoid(matrix: np.ndarray) -> Ellipsoid:
    """The lags that the matrix takes to length 1."""
    dimensions = len(matrix)
    if not (matrix - np.diag(np.diag(matrix))).any():
        return Ellipsoid(1 / matrix[1, 1], 1 / matrix[0, 0], 1 / matrix[-1, -1])
    _, scales, axes = np.linalg.svd(matrix)
    ranges, axes = 1 / scales[::-1], axes[::-1]
    if dimensions == 2:
        return Ellipsoid(
            ranges[0], ranges[1], ranges[1], float(round(np.degrees(np.arctan2(*axes[0]))) % 180)
        )
    major = axes[0] if axes[0, 0] >= 0 else -axes[0]
    azimuth, dip = np.degrees([np.arctan2(major[0], major[1]), np.arcsin(major[2])])
    _, across, upward = principal_axes(azimuth, dip)
    rake = (np.degrees(np.arctan2(axes[1] @ upward, axes[1] @ across)) + 90) % 180 - 90
    return Ellipsoid(*ranges, *(round(float(a), 2) + 0.0 for a in (azimuth, dip, rake)))


def _rounded(number: float) -> float:
    return float(f"{number:.4g}")
