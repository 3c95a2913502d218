"""The shortest nested model that follows a tabulated variogram."""

from __future__ import annotations

from itertools import combinations_with_replacement, product

import numpy as np
from scipy import optimize

from ..ellipsoid import Ellipsoid
from ..model import Model, Structure
from ..shapes import SHAPES

CANDIDATES = ("spherical", "exponential", "cubic")
MOST_STRUCTURES = 3
# A further structure is added only while the relative error, as a root mean square, is above this.
TOLERANCE = 0.015
# The least nugget, as a share of the variogram's highest value. It keeps kriging systems well conditioned.
LEAST_NUGGET = 5e-4


def nested_model(distances: np.ndarray, variogram: np.ndarray, relevance: np.ndarray) -> Model:
    """An isotropic model, fitted by least squares on relative errors weighted by `relevance`."""
    used = relevance > 0
    distances, variogram = distances[used], variogram[used]
    weights = np.sqrt(relevance[used] / relevance.sum()) / variogram
    for count in range(1, MOST_STRUCTURES + 1):
        choices = (
            combinations_with_replacement(CANDIDATES, count)
            if count == 3
            else product(CANDIDATES, repeat=count)
        )
        error, model = min(
            (_fit(shapes, distances, variogram, weights) for shapes in choices), key=lambda fit: fit[0]
        )
        if error < TOLERANCE:
            break
    return model


def _fit(
    shapes: tuple[str, ...], distances: np.ndarray, variogram: np.ndarray, weights: np.ndarray
) -> tuple[float, Model]:
    floor = LEAST_NUGGET * variogram.max()
    target = (variogram - floor) * weights

    def solve(log_ranges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        columns = [SHAPES[shape].function(distances / a) for shape, a in zip(shapes, np.exp(log_ranges))]
        design = (np.array([np.ones_like(distances), *columns]) * weights).T
        sills = optimize.nnls(design, target, maxiter=100)[0]
        return sills, design @ sills - target

    shortest, longest = np.log(distances[0]), np.log(3 * distances[-1])
    start = np.linspace(np.log(np.median(distances)) - 1, longest, len(shapes) + 2)[1:-1]
    best = optimize.least_squares(
        lambda x: solve(x)[1], start, bounds=(shortest - 1, longest), ftol=1e-3, max_nfev=20
    )
    sills, residuals = solve(best.x)
    structures = [
        Structure(shapes[k], sills[k + 1], Ellipsoid.sphere(np.exp(best.x[k])))
        for k in np.argsort(best.x)
        if sills[k + 1] > 0
    ]
    return float(np.linalg.norm(residuals)), Model(sills[0] + floor, tuple(structures))
